//! Differential evolution, for a method with parameters of its own, or for several seeds at once.
//!
//! Nothing is known of such parameters but their ranges, and the good values lie along narrow ridges
//! at the edge of stability. A population follows those, since its differences point along them. The
//! variant is "current to p-best" (Zhang and Sanderson 2009), with random numbers of a fixed seed.

use dagt_problems::Result;
use dagt_problems::internal::Stream;

use super::effort::RACE_GROWTH;
use super::evaluator::Evaluator;
use super::population::{Member, Task, run_batches};
use super::score::Trial;
use super::space::Space;
use super::stability::{Stability, stability_of};
use super::tolerances::TOLERANCES;

/// The population is picked from an initial sample of this many times its size, which fills the space
/// evenly.
const SAMPLES_PER_MEMBER: usize = 6;

/// A member is drawn towards one of this share of the best.
const ELITE: f64 = 0.2;

/// The chance that a child takes a parameter from the move, and not from its parent. It is high,
/// since a ridge runs across the parameters.
const CROSSOVER: f64 = 0.9;

/// The range of the factor on each move.
const LEAST_FACTOR: f64 = 0.4;
const GREATEST_FACTOR: f64 = 0.9;

/// The generations for each free parameter, unless they take more arithmetic than `MAX_WORK`.
const GENERATIONS_PER_PARAMETER: usize = 40;
const MAX_WORK: u64 = 20_000_000_000;

/// From this much arithmetic on, the search also ends once it has been idle for so many generations.
const MUCH_WORK: u64 = 3_000_000_000;
const IDLE_GENERATIONS: usize = 16;

/// Whatever they cost, there are this many generations.
const MIN_GENERATIONS: usize = 6;

/// The best candidate that stays converged, or else the one that gains most quickly. Each is judged
/// by its runs on all the `evaluators`.
pub(super) fn evolve(evaluators: &[Evaluator], space: &Space) -> Result<Trial> {
    let evolution = |is_checked: bool| Evolution {
        evaluators,
        space,
        is_checked,
        stream: Stream::new(0, "evolution"),
        members: Vec::new(),
        work: 0,
        tried: 0,
    };
    // Transient convergence is rare and the check is dear, so at first only the final winner gets it.
    let mut unchecked = evolution(false);
    let winner = unchecked.run()?;
    if winner.score.has_converged() && !unchecked.is_stable(&winner)? {
        return evolution(true).run();
    }
    Ok(winner)
}

struct Evolution<'a> {
    evaluators: &'a [Evaluator<'a>],
    space: &'a Space,
    /// Whether a run that converges must pass the stability check before it can take the lead.
    is_checked: bool,
    stream: Stream,
    /// Best first.
    members: Vec<Member>,
    /// The arithmetic so far.
    work: u64,
    /// The candidates so far.
    tried: usize,
}

impl Evolution<'_> {
    fn run(&mut self) -> Result<Trial> {
        self.initialise()?;
        let mut lengths = Vec::new();
        loop {
            let length = self.members[0].length;
            let is_over = match self.space.effort.budget {
                _ if !self.space.effort.breeds => true,
                Some(budget) => {
                    self.tried + self.members.len() > budget.candidates || self.has_agreed()
                }
                None => self.has_worked_enough(&lengths),
            };
            let is_cancelled = (self.evaluators[0].cancelled)();
            if is_over || is_cancelled || self.space.dimensions() == 0 || length == 0.0 {
                return Ok(self.members[0].trial.clone());
            }
            lengths.push(length);
            self.breed()?;
        }
    }

    /// `lengths` holds the best length before each generation so far.
    fn has_worked_enough(&self, lengths: &[f64]) -> bool {
        let generations = lengths.len();
        let is_idle = generations >= IDLE_GENERATIONS
            && self.members[0].length
                > TOLERANCES.little_gain * lengths[generations - IDLE_GENERATIONS];
        let allowed = if is_idle { MUCH_WORK } else { MAX_WORK };
        let is_spent = generations >= MIN_GENERATIONS && self.work > allowed;
        is_spent || generations == GENERATIONS_PER_PARAMETER * self.space.dimensions()
    }

    /// Whether the members are all as good as the best. Those that stand still agree on nothing.
    fn has_agreed(&self) -> bool {
        let best = &self.members[0];
        let worst = &self.members[self.members.len() - 1];
        best.has_gained() && worst.length <= (1.0 + self.space.effort.agreement) * best.length
    }

    /// Short races come first, since a long one is needed only if nothing finishes them. The worse
    /// half drops out of each.
    fn initialise(&mut self) -> Result<()> {
        let effort = self.space.effort;
        let mut size = effort.members_per_parameter * self.space.dimensions();
        if let Some(budget) = effort.budget {
            // The initial sample gets no more than half of it.
            size = size
                .min(budget.candidates / (2 * SAMPLES_PER_MEMBER))
                .max(1);
        }
        self.tried = size * SAMPLES_PER_MEMBER;
        let indices = 0..self.tried as u64;
        let mut places: Vec<_> = indices.map(|index| self.space.even_place(index)).collect();
        let max_iterations = self.evaluators[0].setup().stop.max_iterations;
        let mut limit = effort.first_sample_race.min(max_iterations);
        loop {
            let mut sample = self.unrun(places);
            self.work = self.work_after(&mut sample, Task::Race { limit });
            self.fail_the_unstable(&mut sample, f64::INFINITY)?;
            sample.sort_by(|a, b| a.length.total_cmp(&b.length));
            if sample[0].trial.score.has_converged() || limit == max_iterations {
                sample.truncate(size);
                self.members = sample;
                return Ok(());
            }
            sample.truncate(size.max(sample.len() / 2));
            places = sample.into_iter().map(|member| member.place).collect();
            limit = limit.saturating_mul(RACE_GROWTH).min(max_iterations);
        }
    }

    /// Each member has a child, which takes its place if it is no worse.
    fn breed(&mut self) -> Result<()> {
        let places = (0..self.members.len()).map(|k| self.child_of(k)).collect();
        let mut children = self.unrun(places);
        let parents = &self.members;
        self.work = self.work_after(&mut children, Task::Beat { parents });
        self.tried += children.len();
        let best = self.members[0].length;
        self.fail_the_unstable(&mut children, best)?;
        for (parent, child) in self.members.iter_mut().zip(children) {
            if child.length <= parent.length {
                *parent = child;
            }
        }
        self.members.sort_by(|a, b| a.length.total_cmp(&b.length));
        Ok(())
    }

    fn child_of(&mut self, parent: usize) -> Vec<f64> {
        let size = self.members.len();
        let elite = (ELITE * size as f64).ceil() as usize;
        let leader = &self.members[self.stream.below(elite)].place;
        let one = &self.members[self.stream.below(size)].place;
        let other = &self.members[self.stream.below(size)].place;
        let factor = self.stream.uniform(LEAST_FACTOR, GREATEST_FACTOR);
        let mut place = self.members[parent].place.clone();
        let always_moved = self.stream.below(place.len());
        for (c, share) in place.iter_mut().enumerate() {
            if self.stream.chance(CROSSOVER) || c == always_moved {
                let moved = *share + factor * (leader[c] - *share + one[c] - other[c]);
                // A move beyond an end goes halfway there, so that the members stay apart.
                let end = moved.clamp(0.0, 1.0);
                *share = if moved == end {
                    moved
                } else {
                    0.5 * (*share + end)
                };
            }
        }
        place
    }

    fn unrun(&self, places: Vec<Vec<f64>>) -> Vec<Member> {
        let member_at = |place: Vec<f64>| {
            let candidate = self.space.candidate_at(&place);
            Member::unrun(place, candidate)
        };
        places.into_iter().map(member_at).collect()
    }

    /// Runs `members`, and returns the arithmetic so far with theirs.
    fn work_after(&self, members: &mut [Member], task: Task) -> u64 {
        let work = run_batches(self.evaluators, self.space, members, task);
        self.work.saturating_add(work)
    }

    /// Marks as failed those that would take the lead from `best` by transient convergence.
    fn fail_the_unstable(&self, members: &mut [Member], best: f64) -> Result<()> {
        let is_ahead =
            |member: &&mut Member| member.trial.score.has_converged() && member.length <= best;
        let mut ahead: Vec<&mut Member> = members.iter_mut().filter(is_ahead).collect();
        ahead.sort_by(|a, b| a.length.total_cmp(&b.length));
        let mut leader = f64::INFINITY;
        for member in ahead {
            if !self.is_checked || member.length > leader {
                break;
            } else if self.is_stable(&member.trial)? {
                leader = member.length;
            } else {
                member.fail();
            }
        }
        Ok(())
    }

    fn is_stable(&self, winner: &Trial) -> Result<bool> {
        let winners = std::slice::from_ref(winner);
        for evaluator in self.evaluators {
            if stability_of(evaluator, winners, self.space.unit_step)? == [Stability::Transient] {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
