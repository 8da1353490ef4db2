//! Tells a winner that stays converged from one that was lucky.
//!
//! Unstable parameters can reach the tolerance first: a step may cancel the very mode that it makes
//! grow, bounds may clip `x` onto the optimum while the trackers are still wrong, or noise may carry
//! the error through the tolerance once. So a winner is run on, far beyond its end. It begins a
//! hair away from the true start, so that every mode has something to grow from, even where all
//! agents are alike. Only runs are used, so this serves any problem, rule, tracker and channel.

use std::cell::RefCell;

use dagt_problems::Result;
use dagt_problems::internal::{Instance, Stream};

use super::score::Trial;
use crate::trend::Trend;
use crate::{Outcome, Quantity, Setup, Solver, Status, Tuning};

/// The start is moved by up to this share of the problem's length: far above rounding, and far below
/// the usual tolerances.
const NUDGE: f64 = 1e-7;

/// What is left of the nudge may be this large, though the tolerance is smaller.
const NUDGE_ALLOWANCE: f64 = 10.0 * NUDGE;

/// A stable run may swing back over the tolerance just after it got there. From this many times its
/// length on, it must stay below.
const GRACE: u64 = 2;

/// A run goes on to this many times its length, and at least for this many iterations.
const STRETCH: u64 = 4;
const MIN_ITERATIONS: u64 = 64;

/// A mode that grows slowly takes long to show, so a run goes on to this many iterations, if that
/// takes no more than this much arithmetic.
const LONG_ITERATIONS: u64 = 4096;
const LONG_WORK: u64 = 4_000_000;

/// An error is contracting if its peak falls below this share, from one quarter to the next.
const CONTRACTING: f64 = 0.5;

/// One that has levelled off may still rise by this factor.
const LEVEL: f64 = 1.001;

/// What the error of a winner must go on to do, below the tolerance.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Demand {
    /// Not grow, which is all that a biased tracker, or a very slow mode, can be seen to do.
    StayLevel,
    /// Keep falling. That also rules out a small cycle around an optimum that is itself unstable.
    Contract,
}

/// Some runs of one length.
#[derive(Default)]
struct Runs {
    tunings: Vec<Tuning>,
    iterations: u64,
    outcomes: Vec<Outcome>,
}

/// Runs the winners of one solver on.
pub(super) struct RunOn<'a> {
    solver: &'a Solver,
    /// Its setup with a nudged start, and with no noise or quantization to hide a growing mode.
    quiet: Setup,
    /// The latest long runs on `quiet`. A winner that meets one demand is held to the next.
    latest: RefCell<Runs>,
    cancelled: &'a dyn Fn() -> bool,
}

impl<'a> RunOn<'a> {
    /// `unit_step` is `1/L`, which turns a gradient into a length.
    pub(super) fn new(solver: &'a Solver, unit_step: f64, cancelled: &'a dyn Fn() -> bool) -> Self {
        let mut quiet = solver.setup().clone();
        let start = nudged_start(quiet.model.instance(), unit_step);
        quiet.model = quiet.model.started_at(start);
        quiet.channel = quiet.channel.with_exact_numbers();
        Self {
            solver,
            quiet,
            latest: RefCell::default(),
            cancelled,
        }
    }

    /// Whether an error that stays level may be that of a cycle. A linear iteration has none, and
    /// the error of a biased tracker, or on a problem that moves, stays level in any case.
    pub(super) fn may_cycle(&self) -> bool {
        let instance = self.quiet.model.instance();
        let is_linear = instance.quadratic && !instance.is_constrained();
        !is_linear && instance.time_step.is_none() && self.quiet.bias().is_none()
    }

    /// Those of `winners` that stay converged, in the same order. Each must have converged.
    pub(super) fn survivors(&self, winners: &[Trial], demand: Demand) -> Result<Vec<Trial>> {
        let setup = self.solver.setup();
        let length = winners.iter().map(|trial| trial.iterations).max();
        let length = length.unwrap_or(0);
        // Runs that began within the tolerance never used their parameters.
        if length == 0 {
            return Ok(winners.to_vec());
        }
        let short = length.saturating_mul(STRETCH).max(MIN_ITERATIONS);
        let long = LONG_ITERATIONS.min(LONG_WORK / setup.work()).max(short);

        let tolerance = setup.stop.tolerance;
        let ceiling = tolerance.max(self.solver.error_at(NUDGE_ALLOWANCE));
        let stays_below = |errors: &[f64]| errors.iter().all(|&error| error < ceiling);
        let is_stable = |errors: &[f64]| stays_below(errors) && self.meets(demand, errors);

        let mut left = winners.to_vec();
        // Most luck runs out soon, and a short run finds that cheaply.
        if short < long {
            left = keep(&left, &self.run(&left, &self.quiet, short)?, stays_below);
        }
        let mut latest = self.latest.borrow_mut();
        if latest.iterations != long || latest.tunings != tunings_of(&left) {
            *latest = self.run(&left, &self.quiet, long)?;
        }
        left = keep(&left, &latest, is_stable);
        // Noise leaves a floor, which must lie below the tolerance. A tracker that adds up the
        // noise has none, whatever its parameters, so they are not blamed for that.
        if setup.channel.is_inexact() && setup.bias().is_none() {
            let is_low = |errors: &[f64]| median(errors) < tolerance;
            left = keep(&left, &self.run(&left, setup, long)?, is_low);
        }
        Ok(left)
    }

    /// Runs `trials` on `setup` for `iterations`, whatever their errors.
    fn run(&self, trials: &[Trial], setup: &Setup, iterations: u64) -> Result<Runs> {
        if trials.is_empty() {
            return Ok(Runs::default());
        }
        let mut setup = setup.clone();
        setup.stop.tolerance = 0.0;
        setup.sample_errors(iterations);

        let tunings = tunings_of(trials);
        let solver = self.solver.for_setup(setup)?;
        let outcomes = solver.sweep_unless(&tunings, self.cancelled);
        Ok(Runs {
            tunings,
            iterations,
            outcomes: outcomes.unwrap_or_default(),
        })
    }

    fn meets(&self, demand: Demand, errors: &[f64]) -> bool {
        // The lag behind a solution that moves rises and falls with the motion, and has no trend.
        if self.quiet.model.instance().time_step.is_some() {
            return true;
        }
        let trend = Trend::of(errors);
        // A reference optimum that was searched for has an error of its own, at which runs level off.
        let may_level_off =
            demand == Demand::StayLevel || trend.later < self.solver.error_at(NUDGE_ALLOWANCE);
        let share = if may_level_off { LEVEL } else { CONTRACTING };
        trend.is_below(share) || trend.later <= self.solver.finest_error()
    }
}

fn tunings_of(trials: &[Trial]) -> Vec<Tuning> {
    trials.iter().map(|trial| trial.tuning).collect()
}

/// Those of `trials` whose errors in `runs`, after their time of grace, pass `test`.
fn keep(trials: &[Trial], runs: &Runs, test: impl Fn(&[f64]) -> bool) -> Vec<Trial> {
    let mut kept = Vec::new();
    for (trial, outcome) in trials.iter().zip(&runs.outcomes) {
        let errors = errors_from(outcome, GRACE * trial.iterations);
        if outcome.status != Status::Diverged && test(errors) {
            kept.push(*trial);
        }
    }
    kept
}

/// The start, with each coordinate moved a little, and each by another amount. They move downhill,
/// which leads away from a bound that does not hold them, and from the edge of the cost's domain.
fn nudged_start(instance: &Instance, unit_step: f64) -> Vec<f64> {
    let mut objective = instance.objective();
    let slopes = objective.slope(&instance.start);
    let typical =
        |values: &[f64]| values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64;
    let length = typical(&instance.start).max(unit_step * typical(slopes));
    let mut stream = Stream::new(0, "nudge");
    let nudge = |(x, slope): (&f64, &f64)| x - (NUDGE * length * stream.unit()).copysign(*slope);
    instance.start.iter().zip(slopes).map(nudge).collect()
}

fn errors_from(outcome: &Outcome, iteration: u64) -> &[f64] {
    let first = outcome.samples.partition_point(|&k| k < iteration);
    &outcome.trace(Quantity::Error)[first..]
}

fn median(errors: &[f64]) -> f64 {
    let mut sorted = errors.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() / 2]
}
