//! A coarse grid finds the right region, and ever smaller boxes around the best run refine it.

use dagt_problems::Result;

use super::effort::RACE_GROWTH;
use super::evaluator::Evaluator;
use super::score::Trial;
use super::space::{Candidate, Space};
use super::stability::{Stability, may_cycle, stability_of};
use super::tolerances::TOLERANCES;
use crate::Tuning;

/// The most runs that a box may have, if one parameter is free.
const MAX_RUNS_ON_A_LINE: u64 = 60;

/// Each further parameter multiplies that, and the arithmetic that a box may cost, by this.
const ROOM_PER_PARAMETER: u64 = 8;

/// So many winners get their stability check at once: enough to fill the lanes.
const CHECKED_AT_ONCE: usize = 8;

/// The best trial that stays converged, or else the one with the least error. With a `centre`, only
/// the boxes around that are searched. A trial that is not `wanted` is returned unchecked.
pub(super) fn grid_search(
    evaluator: &Evaluator,
    space: &Space,
    centre: Option<Tuning>,
    wanted: impl Fn(&Trial) -> bool,
) -> Result<Trial> {
    let search = |least_stability: Stability| {
        let search = Search {
            evaluator,
            space,
            least_stability,
            best: Trial::failed(centre.unwrap_or(space.gentlest()).into()),
        };
        search.run(centre)
    };
    let check = |winner: &Trial| -> Result<Stability> {
        Ok(stability_of(evaluator, std::slice::from_ref(winner), space.unit_step)?[0])
    };
    // Transient convergence is rare and the check is dear, so at first only the final winner gets it.
    let mut winner = search(Stability::Transient)?;
    if !winner.score.has_converged() || !wanted(&winner) {
        return Ok(winner);
    }
    let stability = check(&winner)?;
    if stability == Stability::Transient {
        winner = search(Stability::Level)?;
    }
    let is_settled = stability == Stability::Contracting
        || !winner.score.has_converged()
        || !may_cycle(evaluator.setup())
        || (stability == Stability::Transient && check(&winner)? == Stability::Contracting);
    if is_settled {
        return Ok(winner);
    }
    let contracting = search(Stability::Contracting)?;
    let is_near = contracting.score.cost <= TOLERANCES.cost_of_contraction * winner.score.cost;
    Ok(if is_near { contracting } else { winner })
}

struct Search<'a> {
    evaluator: &'a Evaluator<'a>,
    space: &'a Space,
    /// A trial that converges becomes the best only if it is this stable.
    least_stability: Stability,
    best: Trial,
}

impl Search<'_> {
    fn run(mut self, centre: Option<Tuning>) -> Result<Trial> {
        match centre {
            Some(centre) => {
                self.enter(&[centre], u64::MAX)?;
            }
            None => self.race_the_grid()?,
        }
        self.shrink_boxes()?;
        Ok(self.best)
    }

    /// Short races come first, since a long one is needed only if nothing finishes them.
    fn race_the_grid(&mut self) -> Result<()> {
        let max_iterations = self.evaluator.setup().stop.max_iterations;
        let mut step_grids = self.space.step_grids();
        let mut trials = Vec::new();
        let mut length = self.space.effort.first_race;
        loop {
            let limit = length.min(max_iterations);
            let mut entrants = Vec::new();
            for step_grid in &step_grids {
                let mut steps = step_grid.clone();
                steps.retain(|&tuning| !self.space.is_too_short(tuning, limit));
                if length > self.space.effort.longest_full_race {
                    steps = self.promising(steps, &trials);
                }
                entrants.extend(steps);
            }
            // The errors of a shorter race cannot be compared with those of this one.
            self.best = Trial::failed(self.space.gentlest().into());
            trials = self.enter(&entrants, limit)?;
            if self.best.score.has_converged() || limit == max_iterations {
                return Ok(());
            }
            for trial in trials.iter().filter(|trial| trial.score.failed) {
                for step_grid in &mut step_grids {
                    step_grid.retain(|&tuning| tuning != trial.tuning());
                }
            }
            length = length.saturating_mul(RACE_GROWTH);
        }
    }

    fn shrink_boxes(&mut self) -> Result<()> {
        if self.space.dimensions() == 0 || self.best.score.cost == 0.0 {
            return Ok(());
        }
        let mut drawn = 0;
        let mut moves = 0;
        for &half_width in self.space.effort.boxes {
            loop {
                let centre = self.best.clone();
                let runs = self.runs_in_a_box();
                let point = |index| self.space.point_in_box(centre.tuning(), half_width, index);
                let entrants: Vec<Tuning> = (drawn + 1..=drawn + runs).map(point).collect();
                drawn += runs;
                self.enter(&entrants, u64::MAX)?;
                // A box that gains much is on a slope or a ridge, and is moved along it.
                if !self.best.score.clearly_beats(centre.score)
                    || moves == self.space.effort.max_moves
                {
                    break;
                }
                moves += 1;
            }
        }
        Ok(())
    }

    fn runs_in_a_box(&self) -> u64 {
        let setup = self.evaluator.setup();
        let iterations = (self.best.score.cost as u64).min(setup.stop.max_iterations);
        let work_of_a_run = iterations.max(1).saturating_mul(setup.work());
        let dimensions = self.space.dimensions() as u32;
        let room = ROOM_PER_PARAMETER.pow(dimensions - 1);
        (room * self.space.effort.work_on_a_line / work_of_a_run).clamp(
            self.space.effort.min_runs_per_parameter * u64::from(dimensions),
            MAX_RUNS_ON_A_LINE * room,
        )
    }

    /// Races `entrants` against the best so far, and returns their trials. Those that the stability
    /// check has thrown out are marked as failed.
    fn enter(&mut self, entrants: &[Tuning], limit: u64) -> Result<Vec<Trial>> {
        let entrants = entrants.iter().copied().map(Candidate::from).collect();
        let limit = limit.min(self.best.score.cost as u64);
        let is_checked = self.least_stability > Stability::Transient;
        // A leader that may be thrown out must not cut the others off.
        let mut trials = self.evaluator.race(entrants, limit, !is_checked);
        if is_checked {
            let is_ahead = |trial: &Trial| trial.score.has_converged() && trial.beats(&self.best);
            let ahead = trials.partition_point(is_ahead);
            self.fail_the_unstable(&mut trials[..ahead])?;
        }
        if let Some(winner) = trials.iter().find(|trial| trial.beats(&self.best)) {
            self.best = winner.clone();
        }
        Ok(trials)
    }

    /// Marks `winners` as failed, from the first up to one that is stable enough.
    fn fail_the_unstable(&self, winners: &mut [Trial]) -> Result<()> {
        for batch in winners.chunks_mut(CHECKED_AT_ONCE) {
            let found = stability_of(self.evaluator, batch, self.space.unit_step)?;
            for (trial, stability) in batch.iter_mut().zip(found) {
                if stability >= self.least_stability {
                    return Ok(());
                }
                *trial = Trial::failed(trial.candidate.clone());
            }
        }
        Ok(())
    }

    /// The steps of a step grid around the one that did best in `trials`, which are ranked.
    fn promising(&self, step_grid: Vec<Tuning>, trials: &[Trial]) -> Vec<Tuning> {
        let first_error = self.evaluator.solver.first_error();
        let leader = trials
            .iter()
            .find(|trial| step_grid.contains(&trial.tuning()));
        let Some(leader) =
            leader.filter(|leader| leader.score.error < TOLERANCES.headway * first_error)
        else {
            return step_grid;
        };
        let larger = step_grid
            .iter()
            .take_while(|&&step| step != leader.tuning())
            .count();
        let from_one_larger = step_grid.into_iter().skip(larger.saturating_sub(1));
        from_one_larger
            .take(self.space.effort.promising_steps)
            .collect()
    }
}
