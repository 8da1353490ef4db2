//! The stability check, which tells a winner that stays converged from transient convergence.
//!
//! Unstable parameters can reach the tolerance first: a step may cancel the very mode that it makes
//! grow, bounds may clip `x` onto the optimum while the trackers are still wrong, or noise may carry
//! the error through the tolerance once. So a winner is run far beyond its end. Its start is
//! perturbed, so that every mode has something to grow from, even where all agents are alike. Only
//! runs are used, so this serves any problem, rule, tracker and channel.

use dagt_problems::Result;
use dagt_problems::internal::{Instance, Stream};

use super::evaluator::Evaluator;
use super::score::Trial;
use super::tolerances::TOLERANCES;
use crate::trend::Trend;
use crate::{Quantity, Setup, Solver, Status};

/// A run goes on to this many times its length, and at least for this many iterations.
const STRETCH: u64 = 4;
const MIN_ITERATIONS: u64 = 64;

/// A mode that grows slowly takes long to show, so a run goes on to this many iterations, if that
/// takes no more than this much arithmetic.
const LONG_ITERATIONS: u64 = 4096;
const LONG_WORK: u64 = 4_000_000;

/// What the error of a run does after it has reached the tolerance. Greater is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stability {
    /// It rises again.
    Transient,
    /// It does not grow, which is all that a biased tracker, or a very slow mode, can be seen to do.
    Level,
    /// It keeps falling. That also rules out a small cycle around an optimum that is itself unstable.
    Contracting,
}

/// Whether an error that stays level may be that of a cycle. A linear iteration has none, and the
/// error of a biased tracker, or on a problem that moves, stays level in any case.
pub(super) fn may_cycle(setup: &Setup) -> bool {
    let instance = setup.model.instance();
    let is_linear = instance.quadratic && !instance.is_constrained();
    !is_linear && instance.time_step.is_none() && setup.with_exact_numbers().bias().is_none()
}

/// The stability of each of `winners`, which must have converged. `unit_step` is `1/L`, which turns
/// a gradient into a length.
pub(super) fn stability_of(
    evaluator: &Evaluator,
    winners: &[Trial],
    unit_step: f64,
) -> Result<Vec<Stability>> {
    let mut found = vec![Stability::Contracting; winners.len()];
    let lengths = winners.iter().map(|trial| trial.iterations);
    let length = lengths.max().unwrap_or(0);
    // Runs that began within the tolerance never used their parameters.
    if length == 0 {
        return Ok(found);
    }
    let solver = &evaluator.solver;
    let setup = solver.setup();
    let short = length.saturating_mul(STRETCH).max(MIN_ITERATIONS);
    let long = LONG_ITERATIONS.min(LONG_WORK / setup.work()).max(short);
    let mut check = |setup: &Setup, iterations: u64, judge: &dyn Fn(&[f64]) -> Stability| {
        continue_runs(evaluator, setup, iterations, winners, &mut found, judge)
    };

    // Noise or quantization could hide a growing mode.
    let mut perturbed = setup.with_exact_numbers();
    let start = perturbed_start(setup.model.instance(), &solver.prepared.start.x, unit_step);
    perturbed.method = perturbed.method.without_start();
    perturbed.model = perturbed.model.started_at(start);
    // Most transients end soon, and a short run finds that cheaply.
    if short < long {
        check(&perturbed, short, &|errors| {
            passed_if(stays_low(solver, errors))
        })?;
    }
    check(&perturbed, long, &|errors| by_trend(solver, errors))?;
    // Noise leaves a floor, which must lie below the tolerance. A tracker that adds up the noise has
    // none, whatever its parameters, so they are not blamed for that.
    if setup.channel.is_inexact() && setup.bias().is_none() {
        check(setup, long, &|errors| {
            passed_if(median(errors) < setup.stop.tolerance)
        })?;
    }
    Ok(found)
}

/// Runs the `winners` that are not yet known to be transient for `iterations`, whatever their errors.
/// What is `found` of each falls to what `judge` makes of its errors, after its time of grace.
fn continue_runs(
    evaluator: &Evaluator,
    setup: &Setup,
    iterations: u64,
    winners: &[Trial],
    found: &mut [Stability],
    judge: &dyn Fn(&[f64]) -> Stability,
) -> Result<()> {
    let left: Vec<usize> = (0..winners.len())
        .filter(|&k| found[k] > Stability::Transient)
        .collect();
    if left.is_empty() {
        return Ok(());
    }
    let mut setup = setup.clone();
    setup.stop.tolerance = 0.0;
    setup.sample_errors(iterations);
    let jobs = left.iter().map(|&k| winners[k].candidate.job(u64::MAX));
    let outcomes = evaluator.for_setup(setup)?.run(jobs.collect());
    for (k, outcome) in left.into_iter().zip(outcomes) {
        let grace = TOLERANCES.grace * winners[k].iterations;
        let first = outcome.samples.partition_point(|&sample| sample < grace);
        found[k] = found[k].min(match outcome.status {
            Status::Diverged => Stability::Transient,
            _ => judge(&outcome.trace(Quantity::Error)[first..]),
        });
    }
    Ok(())
}

fn passed_if(has_passed: bool) -> Stability {
    if has_passed {
        Stability::Contracting
    } else {
        Stability::Transient
    }
}

/// The error that the perturbation of the start may leave.
fn residue(solver: &Solver) -> f64 {
    solver.error_at(TOLERANCES.amplification * TOLERANCES.perturbation)
}

fn stays_low(solver: &Solver, errors: &[f64]) -> bool {
    let ceiling = solver.setup().stop.tolerance.max(residue(solver));
    errors.iter().all(|&error| error < ceiling)
}

fn by_trend(solver: &Solver, errors: &[f64]) -> Stability {
    let trend = Trend::of(errors);
    // The lag behind a solution that moves rises and falls with the motion, and has no trend.
    let moves = solver.setup().model.instance().time_step.is_some();
    if !stays_low(solver, errors) {
        Stability::Transient
    } else if moves || trend.later <= solver.finest_error() {
        Stability::Contracting
    } else if !trend.is_below(TOLERANCES.level) {
        Stability::Transient
    } else if trend.is_below(TOLERANCES.contracting) || trend.later < residue(solver) {
        // A reference optimum that was searched for has an error of its own, at which runs level off.
        Stability::Contracting
    } else {
        Stability::Level
    }
}

/// The start, with each coordinate moved a little, and each by another amount. They move downhill,
/// which leads away from a bound that does not hold them, and from the edge of the cost's domain.
fn perturbed_start(instance: &Instance, start: &[f64], unit_step: f64) -> Vec<f64> {
    let mut objective = instance.objective();
    let gradient = objective.lagrangian_gradient(start);
    let typical =
        |values: &[f64]| values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64;
    let length = typical(start).max(unit_step * typical(gradient));
    let mut stream = Stream::new(0, "nudge");
    let moved = |(x, partial): (&f64, &f64)| {
        x - (TOLERANCES.perturbation * length * stream.unit()).copysign(*partial)
    };
    start.iter().zip(gradient).map(moved).collect()
}

fn median(errors: &[f64]) -> f64 {
    let mut sorted = errors.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() / 2]
}
