//! Differential evolution, for a method with parameters of its own.
//!
//! Nothing is known of such parameters but their ranges, and the good values lie along narrow ridges
//! at the edge of stability. A population follows those, since its differences point along them. The
//! variant is "current to p-best" (Zhang and Sanderson 2009), with random numbers of a fixed seed.

use dagt_problems::Result;
use dagt_problems::internal::Stream;

use super::run_on::{Demand, RunOn};
use super::score::{Trial, lasting_error};
use super::space::{Candidate, Space};
use crate::kernel::{Job, Queue};
use crate::{Outcome, Solver, Status};

/// The population is picked from this many times as many candidates, which fill the space evenly.
const SCOUTS_PER_MEMBER: usize = 6;

/// Each race of the scouts has this many times the iterations of the one before.
const RACE_GROWTH: u64 = 4;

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

/// From this much arithmetic on, the search also ends once so many generations have left the best
/// length above this share of what it was.
const MUCH_WORK: u64 = 3_000_000_000;
const IDLE_GENERATIONS: usize = 16;
const LITTLE_GAIN: f64 = 0.99;

/// Whatever they cost, there are this many generations.
const MIN_GENERATIONS: usize = 6;

/// No run goes on for more than this many times the length of the best.
const PATIENCE: u64 = 2;

/// A run whose error has grown counts as longer than this, and so than any whose error has fallen.
const LOST_GROUND: f64 = 1e100;

#[derive(Clone)]
struct Member {
    /// Its place in the unit cube.
    place: Vec<f64>,
    candidate: Candidate,
    trial: Trial,
    /// The iterations that it took or would take, with fractions. Less is better.
    length: f64,
}

/// The best candidate that stays converged, or else the one that gains most quickly.
pub(super) fn evolve(
    solver: &Solver,
    space: &Space,
    cancelled: &dyn Fn() -> bool,
) -> Result<(Candidate, Trial)> {
    let evolution = |is_wary: bool| Evolution {
        solver,
        space,
        cancelled,
        is_wary,
        stream: Stream::new(0, "evolution"),
        members: Vec::new(),
        work: 0,
    };
    // Luck is rare and running on is dear, so at first only the final winner is checked.
    let mut trusting = evolution(false);
    trusting.run()?;
    let mut winner = trusting.members[0].clone();
    if winner.trial.score.has_converged() && !trusting.stays_converged(&winner)? {
        let mut wary = evolution(true);
        wary.run()?;
        winner = wary.members.swap_remove(0);
    }
    Ok((winner.candidate, winner.trial))
}

struct Evolution<'a> {
    solver: &'a Solver,
    space: &'a Space,
    cancelled: &'a dyn Fn() -> bool,
    /// Whether a run that converges must be run on before it can take the lead.
    is_wary: bool,
    stream: Stream,
    /// Best first.
    members: Vec<Member>,
    /// The arithmetic so far.
    work: u64,
}

impl Evolution<'_> {
    fn run(&mut self) -> Result<()> {
        self.scout()?;
        let mut lengths = Vec::new();
        for generation in 0..GENERATIONS_PER_PARAMETER * self.space.dimensions() {
            let length = self.members[0].length;
            lengths.push(length);
            let is_idle = generation >= IDLE_GENERATIONS
                && length > LITTLE_GAIN * lengths[generation - IDLE_GENERATIONS];
            let allowed = if is_idle { MUCH_WORK } else { MAX_WORK };
            let is_spent = generation >= MIN_GENERATIONS && self.work > allowed;
            if is_spent || length == 0.0 || (self.cancelled)() {
                break;
            }
            self.breed()?;
        }
        Ok(())
    }

    /// Short races come first, since a long one is needed only if nothing finishes them. The worse
    /// half drops out of each.
    fn scout(&mut self) -> Result<()> {
        let effort = self.space.effort;
        let size = effort.members_per_parameter * self.space.dimensions();
        let indices = 0..(size * SCOUTS_PER_MEMBER) as u64;
        let mut places: Vec<_> = indices.map(|index| self.space.even_place(index)).collect();
        let max_iterations = self.solver.setup().stop.max_iterations;
        let mut limit = effort.first_scouting.min(max_iterations);
        loop {
            let mut scouts = self.race(places, |_| limit);
            self.fail_the_lucky(&mut scouts, f64::INFINITY)?;
            scouts.sort_by(|a, b| a.length.total_cmp(&b.length));
            if scouts[0].trial.score.has_converged() || limit == max_iterations {
                scouts.truncate(size);
                self.members = scouts;
                return Ok(());
            }
            scouts.truncate(size.max(scouts.len() / 2));
            places = scouts.into_iter().map(|scout| scout.place).collect();
            limit = limit.saturating_mul(RACE_GROWTH).min(max_iterations);
        }
    }

    /// Each member has a child, which takes its place if it is no worse.
    fn breed(&mut self) -> Result<()> {
        let places = (0..self.members.len()).map(|k| self.child_of(k)).collect();
        let best = self.members[0].length;
        // A child that is still running when its parent had finished has lost.
        let longest = (best as u64).saturating_add(1).saturating_mul(PATIENCE);
        let limit_of = |parent: &Member| (parent.length.ceil() as u64).min(longest);
        let limits: Vec<u64> = self.members.iter().map(limit_of).collect();
        let mut children = self.race(places, |k| limits[k]);
        self.fail_the_lucky(&mut children, best)?;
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
        for (c, own) in place.iter_mut().enumerate() {
            if self.stream.chance(CROSSOVER) || c == always_moved {
                let moved = *own + factor * (leader[c] - *own + one[c] - other[c]);
                // A move beyond an end goes halfway there, so that the members stay apart.
                let end = moved.clamp(0.0, 1.0);
                *own = if moved == end {
                    moved
                } else {
                    0.5 * (*own + end)
                };
            }
        }
        place
    }

    /// Runs the candidates at `places`, each up to its own limit.
    fn race(&mut self, places: Vec<Vec<f64>>, limit: impl Fn(usize) -> u64) -> Vec<Member> {
        let unrun = |place: Vec<f64>| {
            let candidate = self.space.candidate_at(&place);
            Member {
                trial: Trial::failed(candidate.tuning),
                place,
                candidate,
                length: f64::INFINITY,
            }
        };
        let mut heat = Heat {
            solver: self.solver,
            members: places.into_iter().map(unrun).collect(),
            limit: &limit,
            cancelled: self.cancelled,
            started: 0,
            iterations: 0,
        };
        let size = heat.members.len();
        self.solver.run(&mut heat, size);
        let work = heat.iterations.saturating_mul(self.solver.setup().work());
        self.work = self.work.saturating_add(work);
        heat.members
    }

    /// Marks as failed those that would take the lead from `best` by luck.
    fn fail_the_lucky(&self, members: &mut [Member], best: f64) -> Result<()> {
        let is_ahead = |own: &&mut Member| own.trial.score.has_converged() && own.length <= best;
        let mut ahead: Vec<&mut Member> = members.iter_mut().filter(is_ahead).collect();
        ahead.sort_by(|a, b| a.length.total_cmp(&b.length));
        let mut leader = f64::INFINITY;
        for member in ahead {
            if !self.is_wary || member.length > leader {
                break;
            } else if self.stays_converged(member)? {
                leader = member.length;
            } else {
                member.trial = Trial::failed(member.candidate.tuning);
                member.length = f64::INFINITY;
            }
        }
        Ok(())
    }

    fn stays_converged(&self, member: &Member) -> Result<bool> {
        let mut setup = self.solver.setup().clone();
        setup.method = setup.method.with_parameters(&member.candidate.parameters);
        let solver = self.solver.for_setup(setup)?;
        let run_on = RunOn::new(&solver, self.space.unit_step(), self.cancelled);
        Ok(!run_on
            .survivors(&[member.trial], Demand::StayLevel)?
            .is_empty())
    }
}

/// The runs of one race.
struct Heat<'a> {
    solver: &'a Solver,
    members: Vec<Member>,
    limit: &'a dyn Fn(usize) -> u64,
    cancelled: &'a dyn Fn() -> bool,
    started: usize,
    iterations: u64,
}

impl Queue for Heat<'_> {
    fn next(&mut self) -> Option<Job> {
        let candidate = &self.members.get(self.started)?.candidate;
        let job = Job {
            id: self.started as u64,
            tuning: candidate.tuning,
            parameters: candidate.parameters.clone(),
            guest: None,
            limit: (self.limit)(self.started),
        };
        self.started += 1;
        (!(self.cancelled)()).then_some(job)
    }

    fn finish(&mut self, job: Job, outcome: Outcome) {
        self.iterations += outcome.iterations;
        let member = &mut self.members[job.id as usize];
        member.trial = Trial::new(job.tuning, &outcome);
        member.length = length_of(self.solver, &outcome);
    }

    fn cancelled(&mut self) -> bool {
        (self.cancelled)()
    }
}

/// The iterations that a run takes to the tolerance, if its error goes on falling as it has. The
/// fraction tells apart runs that end at the same iteration.
fn length_of(solver: &Solver, outcome: &Outcome) -> f64 {
    let iterations = outcome.iterations as f64;
    let wanted = libm::log(solver.first_error() / solver.setup().stop.tolerance);
    let gained = libm::log(solver.first_error() / lasting_error(outcome));
    let estimate = iterations * wanted / gained;
    match outcome.status {
        Status::Converged if iterations == 0.0 => 0.0,
        Status::Converged => estimate.max(iterations - 1.0 + f64::EPSILON * iterations),
        Status::MaxIterations if gained > 0.0 && estimate.is_finite() => {
            estimate.max(iterations + 1.0)
        }
        // Of runs that have lost ground, the one that lost least is the best.
        Status::MaxIterations if gained.is_finite() => LOST_GROUND * (1.0 + gained.abs()),
        _ => f64::INFINITY,
    }
}
