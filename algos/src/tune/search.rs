//! A coarse grid finds the right region, and ever smaller boxes around the best run refine it.

use dagt_problems::Result;

use super::race::{Cutoff, race};
use super::run_on::{Demand, RunOn};
use super::score::Trial;
use super::space::Space;
use crate::{Solver, Tuning};

/// Each race of the coarse grid has this many times the iterations of the one before.
const RACE_GROWTH: u64 = 4;

/// All the steps of a ladder stay in until its leader has cut the error to this share. From a start
/// near the optimum, good steps first lead away while the trackers settle, and the leader merely
/// stands still.
const HEADWAY: f64 = 0.1;

/// The most runs that a box may have, if one parameter is free.
const MAX_RUNS_ON_A_LINE: u64 = 60;

/// Each further parameter multiplies that, and the arithmetic that a box may cost, by this.
const ROOM_PER_PARAMETER: u64 = 8;

/// Winners are run on this many at a time: enough to fill the widest lanes.
const RUN_ON_AT_ONCE: usize = 8;

/// Beside parameters that cycle there are stable ones of nearly their cost. If contraction costs
/// more than this many times as much, it is the problem that has a mode too slow to be seen falling.
const PRICE_OF_CONTRACTION: f64 = 2.0;

/// The best trial that stays converged, or else the one with the least error. With a `centre`, only
/// the boxes around that are searched. A trial that is not `wanted` is returned unchecked.
pub(super) fn search(
    solver: &Solver,
    space: &Space,
    centre: Option<Tuning>,
    wanted: impl Fn(&Trial) -> bool,
    cancelled: &dyn Fn() -> bool,
) -> Result<Trial> {
    let trusting = Search {
        solver,
        space,
        check: None,
        cancelled,
        best: Trial::failed(centre.unwrap_or(space.gentlest())),
    };
    // Luck is rare and running on is dear, so at first only the final winner is checked.
    let winner = trusting.clone().run(centre)?;
    if !winner.score.has_converged() || !wanted(&winner) {
        return Ok(winner);
    }
    let run_on = RunOn::new(solver, space.unit_step(), cancelled);
    let insisting_on = |demand: Demand, winner: Trial| {
        let check = Check {
            run_on: &run_on,
            demand,
        };
        if check.first_survivor(&[winner])?.is_some() {
            return Ok(winner);
        }
        let wary = Search {
            check: Some(check),
            ..trusting.clone()
        };
        wary.run(centre)
    };
    let level = insisting_on(Demand::StayLevel, winner)?;
    if !level.score.has_converged() || !run_on.may_cycle() {
        return Ok(level);
    }
    let contracting = insisting_on(Demand::Contract, level)?;
    let is_near = contracting.score.cost <= PRICE_OF_CONTRACTION * level.score.cost;
    Ok(if is_near { contracting } else { level })
}

/// What a trial that converges must pass.
#[derive(Clone, Copy)]
struct Check<'a> {
    run_on: &'a RunOn<'a>,
    demand: Demand,
}

impl Check<'_> {
    fn first_survivor(self, winners: &[Trial]) -> Result<Option<Tuning>> {
        let survivors = self.run_on.survivors(winners, self.demand)?;
        Ok(survivors.first().map(|trial| trial.tuning))
    }

    /// Marks `winners` as failed, from the first up to one that passes.
    fn fail_the_lucky(self, winners: &mut [Trial]) -> Result<()> {
        for batch in winners.chunks_mut(RUN_ON_AT_ONCE) {
            let survivor = self.first_survivor(batch)?;
            for trial in batch {
                if Some(trial.tuning) == survivor {
                    return Ok(());
                }
                *trial = Trial::failed(trial.tuning);
            }
        }
        Ok(())
    }
}

#[derive(Clone)]
struct Search<'a> {
    solver: &'a Solver,
    space: &'a Space,
    /// If there is one, no trial that converges becomes the best before it has passed it.
    check: Option<Check<'a>>,
    cancelled: &'a dyn Fn() -> bool,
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
        let max_iterations = self.solver.setup().stop.max_iterations;
        let mut ladders = self.space.ladders();
        let mut trials = Vec::new();
        let mut length = self.space.effort.first_race;
        loop {
            let limit = length.min(max_iterations);
            let mut entrants = Vec::new();
            for ladder in &ladders {
                let mut steps = ladder.clone();
                steps.retain(|&tuning| !self.space.is_too_timid(tuning, limit));
                if length > self.space.effort.longest_full_race {
                    steps = self.promising(steps, &trials);
                }
                entrants.extend(steps);
            }
            // The errors of a shorter race cannot be compared with those of this one.
            self.best = Trial::failed(self.space.gentlest());
            trials = self.enter(&entrants, limit)?;
            if self.best.score.has_converged() || limit == max_iterations {
                return Ok(());
            }
            for trial in trials.iter().filter(|trial| trial.score.failed) {
                for ladder in &mut ladders {
                    ladder.retain(|&tuning| tuning != trial.tuning);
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
                let centre = self.best;
                let runs = self.runs_in_a_box();
                let point = |index| self.space.point_in_box(centre.tuning, half_width, index);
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
        let setup = self.solver.setup();
        let iterations = (self.best.score.cost as u64).min(setup.stop.max_iterations);
        let work_of_a_run = iterations.max(1).saturating_mul(setup.work());
        let dimensions = self.space.dimensions() as u32;
        let room = ROOM_PER_PARAMETER.pow(dimensions - 1);
        (room * self.space.effort.work_on_a_line / work_of_a_run).clamp(
            self.space.effort.min_runs_per_parameter * u64::from(dimensions),
            MAX_RUNS_ON_A_LINE * room,
        )
    }

    /// Races `entrants` against the best so far, and returns their trials. Those that were found
    /// to be lucky are marked as failed.
    fn enter(&mut self, entrants: &[Tuning], limit: u64) -> Result<Vec<Trial>> {
        let cutoff = Cutoff {
            limit: limit.min(self.best.score.cost as u64),
            // A leader that may be thrown out must not cut the others off.
            follows_the_leader: self.check.is_none(),
        };
        let mut trials = race(self.solver, entrants, cutoff, self.cancelled);
        if let Some(check) = self.check {
            let is_ahead = |trial: &Trial| trial.score.has_converged() && trial.beats(&self.best);
            let ahead = trials.partition_point(is_ahead);
            check.fail_the_lucky(&mut trials[..ahead])?;
        }
        if let Some(winner) = trials.iter().find(|trial| trial.beats(&self.best)) {
            self.best = *winner;
        }
        Ok(trials)
    }

    /// The steps of a ladder around the one that did best in `trials`, which are ranked.
    fn promising(&self, ladder: Vec<Tuning>, trials: &[Trial]) -> Vec<Tuning> {
        let first_error = self.solver.first_error();
        let leader = trials.iter().find(|trial| ladder.contains(&trial.tuning));
        let Some(leader) = leader.filter(|leader| leader.score.error < HEADWAY * first_error)
        else {
            return ladder;
        };
        let larger = ladder
            .iter()
            .take_while(|&&step| step != leader.tuning)
            .count();
        let from_one_larger = ladder.into_iter().skip(larger.saturating_sub(1));
        from_one_larger
            .take(self.space.effort.promising_steps)
            .collect()
    }
}
