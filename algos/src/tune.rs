//! The search for the step, momentum and gossip that reach the tolerance soonest.
//!
//! A coarse grid finds the right region, and ever smaller boxes around the best run refine it. Each
//! stage keeps only its winner. A run is cut off once it cannot win, which saves most of the work
//! and cannot change the winner, so the result does not depend on the number of lanes.

use dagt_problems::Result;
use dagt_problems::internal::{Linearization, Measured};

use crate::compatibility::MAX_GOSSIP;
use crate::kernel::{Job, Queue};
use crate::network::Chebyshev;
use crate::{Metric, Outcome, Record, Setup, Solver, Status, Tuning};

/// The half-widths of the boxes, in `ln α` and in `−ln(1 − β)`.
const BOXES: [(f64, f64); 7] = [
    (0.9, 0.9),
    (0.6, 0.6),
    (0.35, 0.35),
    (0.2, 0.2),
    (0.1, 0.1),
    (0.05, 0.05),
    (0.02, 0.02),
];

/// Longer races of the coarse grid enter only the steps near each momentum's best so far.
const FULL_RACE: u64 = 192;

/// The arithmetic that one box may cost, and the fewest and most runs that it has.
const WORK_PER_BOX: u64 = 20_000_000;
const RUNS_PER_BOX: (u64, u64) = (16, 480);

/// The parameters of a run. `None` is to be chosen.
#[derive(Clone, Copy, Debug)]
pub struct Free {
    /// The step.
    pub step: Option<f64>,
    /// The momentum.
    pub momentum: Option<f64>,
    /// The rounds of gossip.
    pub gossip: Option<usize>,
}

impl Free {
    /// The step and momentum, if both are given.
    pub fn tuning(self) -> Option<Tuning> {
        Some(Tuning::new(self.step?, self.momentum?))
    }
}

/// The parameters that were chosen.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    /// The step and momentum.
    pub tuning: Tuning,
    /// The rounds of gossip.
    pub gossip: usize,
}

/// What a run's iterations count for, for each unit of `−ln(1 − β)`. Where the network is the limit,
/// momenta near 1 can save a few iterations in a thousand, and would be poor advice.
const PRICE_OF_MOMENTUM: f64 = 0.003;

/// Runs that converge come first, by their cost; then those that do not, by their error.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
struct Score {
    diverged: bool,
    /// The iterations with the price of momentum, or infinity.
    cost: f64,
    error: f64,
}

/// Chooses what is `free` for the fewest rounds of communication. If nothing converges, it chooses
/// for the least final error. After `cancelled` has returned true, the result means nothing.
pub fn tune(setup: &Setup, free: Free, cancelled: &dyn Fn() -> bool) -> Result<Choice> {
    let free = Free {
        momentum: if setup.method.has_momentum() {
            free.momentum
        } else {
            Some(0.0)
        },
        ..free
    };
    let mut setup = setup.clone();
    setup.record = Record {
        state: false,
        ..Record::default()
    };
    let mut options = match free.gossip {
        Some(rounds) => vec![rounds],
        None if setup.method.is_central() => vec![1],
        None => {
            let rounds = |factor| Chebyshev::rounds_for(&setup.weights, factor).min(MAX_GOSSIP);
            [0.3, 0.15, 0.45, 0.6, 0.8]
                .map(rounds)
                .into_iter()
                .chain([1])
                .collect()
        }
    };
    let mut seen = std::collections::HashSet::new();
    options.retain(|rounds| seen.insert(*rounds));

    let mut best: Option<(Score, Choice)> = None;
    for gossip in options {
        let mut trial = Setup {
            gossip,
            ..setup.clone()
        };
        if let Some((score, _)) = best.filter(|(score, _)| score.cost.is_finite()) {
            trial.stop.max_iterations = trial
                .stop
                .max_iterations
                .min(2 * score.cost as u64 / gossip as u64);
        }
        let mut solver = Solver::new(trial)?;
        // With no tolerance, or one beyond rounding, aim for ten digits.
        let digits = if setup.stop.metric == Metric::Mse {
            1e-20
        } else {
            1e-10
        };
        if setup.stop.tolerance < solver.start.scale * digits * 1e-8 {
            solver.setup.stop.tolerance = solver.start.scale * digits;
        }
        let (mut score, tuning) = search(&solver, free, cancelled);
        score.cost *= gossip as f64;
        if best.is_none_or(|(best, _)| score < best) {
            best = Some((score, Choice { tuning, gossip }));
        }
    }
    Ok(best.expect("there is at least one option").1)
}

fn search(solver: &Solver, free: Free, cancelled: &dyn Fn() -> bool) -> (Score, Tuning) {
    let setup = &solver.setup;
    let instance = setup.model.instance();
    let Measured { curvature, global } = instance.curvature();
    // A cost may be far steeper at the start than at the optimum, or the reverse.
    let everywhere = vec![true; instance.start.len()];
    let at_start = (!global).then(|| {
        Linearization::at(instance, &instance.start)
            .hessian_extremes(&everywhere)
            .radius()
    });
    let units = || {
        [Some(curvature.hessian.1), at_start]
            .into_iter()
            .flatten()
            .filter(|l| l.is_normal() && *l > 0.0)
            .map(f64::recip)
    };
    let [unit, top] = [f64::min, f64::max].map(|pick| units().reduce(pick).unwrap_or(1.0));
    let above = libm::log2(top / unit).min(10.0) as i32;
    let steps = free.step.map_or_else(
        || {
            (-above..26)
                .map(|k| rounded(libm::ldexp(3.0 * unit, -k)))
                .collect()
        },
        |step| vec![step],
    );
    let momenta = match (free.momentum, free.step) {
        (Some(momentum), _) => vec![momentum],
        (None, Some(_)) => (0..48).map(|k| momentum_at(f64::from(k) / 8.0)).collect(),
        (None, None) => vec![0.0, 0.3, 0.55, 0.75, 0.9, 0.97, 0.99],
    };
    let grid = momenta
        .iter()
        .flat_map(|&momentum| steps.iter().map(move |&step| Tuning::new(step, momentum)));
    let mut alive: Vec<Tuning> = grid.collect();
    let worst = (
        Score {
            diverged: true,
            cost: f64::INFINITY,
            error: f64::INFINITY,
        },
        alive[steps.len() - 1],
    );
    let mut race = Race {
        solver,
        cancelled,
        best: worst,
        entrants: Vec::new(),
        dealt: 0,
        limit: 0,
        diverged: Vec::new(),
        unfinished: Vec::new(),
    };

    // Short races first, since a long one is needed only if nothing finishes them.
    while race.best.0.cost.is_infinite()
        && (race.limit < setup.stop.max_iterations || race.limit == 0)
    {
        race.limit = (race.limit.saturating_mul(4)).max(48);
        race.best = worst;
        let horizon = race.limit.min(setup.stop.max_iterations).max(1) as f64;
        let can_move =
            |t: &&Tuning| free.step.is_some() || t.step * horizon >= unit * (1.0 - t.momentum);
        let mut entrants: Vec<Tuning> = alive.iter().filter(can_move).copied().collect();
        if race.limit > FULL_RACE && free.step.is_none() {
            entrants = entrants
                .chunk_by(|a, b| a.momentum == b.momentum)
                .flat_map(|steps| race.promising(steps))
                .collect();
        }
        race.unfinished.clear();
        race.run(entrants);
        alive.retain(|tuning| !race.diverged.contains(tuning));
    }

    let mut drawn = 0;
    let (mut boxes, mut repeats) = (&BOXES[..], 0);
    while let Some(&(step_reach, momentum_reach)) = boxes.first() {
        let (score, centre) = race.best;
        let length = (score.cost as u64).min(setup.stop.max_iterations).max(1);
        let both = free.step.is_none() && free.momentum.is_none();
        let most = if both {
            RUNS_PER_BOX.1
        } else {
            RUNS_PER_BOX.1 / 8
        };
        let runs = (WORK_PER_BOX / length.saturating_mul(setup.work())).clamp(RUNS_PER_BOX.0, most);
        let entrant = |k: u64| {
            // Roberts's sequence, from the plastic number, covers a square evenly at any length.
            let [a, b] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2]
                .map(|ratio| 2.0 * (0.5 + ratio * k as f64).fract() - 1.0);
            let reach = reach_of(centre.momentum) + b * momentum_reach;
            Tuning::new(
                free.step
                    .unwrap_or_else(|| rounded(centre.step * libm::exp(a * step_reach))),
                free.momentum.unwrap_or_else(|| momentum_at(reach)),
            )
        };
        if score.cost > 0.0 && free.tuning().is_none() {
            race.run((drawn + 1..=drawn + runs).map(entrant).collect());
        }
        drawn += runs;
        // A box that gains much is on a slope or a ridge, and is moved along it before it shrinks.
        if race.best.0.cost < 0.98 * score.cost && repeats < BOXES.len() {
            repeats += 1;
        } else {
            boxes = &boxes[1..];
        }
    }
    race.best
}

/// Four significant digits, so that a chosen value can be typed into a spec.
fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

/// `−ln(1 − β)`, in which equal changes of momentum matter about equally.
fn reach_of(momentum: f64) -> f64 {
    -libm::log((1.0 - momentum).max(1e-4))
}

/// The momentum `1 − exp(−reach)`, to four decimals.
fn momentum_at(reach: f64) -> f64 {
    ((1.0 - libm::exp(-reach.max(0.0))) * 1e4)
        .round()
        .min(9999.0)
        / 1e4
}

struct Race<'a> {
    solver: &'a Solver,
    cancelled: &'a dyn Fn() -> bool,
    best: (Score, Tuning),
    entrants: Vec<Tuning>,
    dealt: usize,
    limit: u64,
    diverged: Vec<Tuning>,
    /// With their final errors.
    unfinished: Vec<(f64, Tuning)>,
}

impl Race<'_> {
    /// Of one momentum's steps, largest first, those around the one that got furthest last time.
    /// Most are smaller, since a step that is slowly unstable looks good in a short race.
    fn promising(&self, steps: &[Tuning]) -> Vec<Tuning> {
        let error = |tuning: &Tuning| {
            self.unfinished
                .iter()
                .find(|(_, own)| own == tuning)
                .map_or(f64::INFINITY, |(error, _)| *error)
        };
        let best = (0..steps.len())
            .min_by(|&a, &b| error(&steps[a]).total_cmp(&error(&steps[b])))
            .unwrap_or(0);
        steps
            .iter()
            .copied()
            .skip(best.saturating_sub(1))
            .take(5)
            .collect()
    }

    fn run(&mut self, entrants: Vec<Tuning>) {
        let (solver, count) = (self.solver, entrants.len());
        (self.entrants, self.dealt) = (entrants, 0);
        solver.run(self, count);
    }
}

impl Queue for Race<'_> {
    fn next(&mut self) -> Option<Job> {
        let tuning = *self
            .entrants
            .get(self.dealt)
            .filter(|_| !(self.cancelled)())?;
        self.dealt += 1;
        let finished = self.best.0.cost.is_finite();
        Some(Job {
            id: 0,
            tuning,
            limit: if finished {
                self.best.0.cost as u64
            } else {
                self.limit
            },
        })
    }

    fn finish(&mut self, job: Job, outcome: Outcome) {
        let score = match outcome.status {
            Status::Converged => Score {
                diverged: false,
                cost: outcome.iterations as f64
                    * (1.0 + PRICE_OF_MOMENTUM * reach_of(job.tuning.momentum)),
                error: outcome.error,
            },
            Status::MaxIterations => {
                self.unfinished.push((outcome.error, job.tuning));
                Score {
                    diverged: false,
                    cost: f64::INFINITY,
                    error: outcome.error,
                }
            }
            Status::Diverged => return self.diverged.push(job.tuning),
        };
        // Ties go to the gentler parameters, whichever run ended first.
        let rank = |(score, tuning): (Score, Tuning)| (score, tuning.momentum, tuning.step);
        if rank((score, job.tuning)) < rank(self.best) {
            self.best = (score, job.tuning);
        }
    }

    fn cancelled(&mut self) -> bool {
        (self.cancelled)()
    }
}
