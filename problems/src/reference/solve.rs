//! Searches and checks in turn, until the check is content or nothing is gained.

use super::check::{EXACT, Flaw, Verdict, check, exact_for};
use super::descent::Ending;
use super::multiplier::search;
use super::scaling::{Algorithm, LEAST_SIZE, Scaling};
use crate::objective::Objective;
use crate::solution::{ACCURACY, Solution};
use crate::task::Goal;
use crate::{Error, Result, advice};

/// A search that the check finds wanting goes on from where it was, at most this often.
const MAX_ATTEMPTS: usize = 30;

/// It ends sooner after this many attempts in a row that neither came nearer nor went further.
const MAX_IDLE_ATTEMPTS: usize = 2;

/// An attempt has gone further if it moved a variable by this share of its size.
const FURTHER: f64 = 1e-3;

/// A point that the check has judged.
pub(super) struct Answer {
    pub solution: Solution,
    pub verdict: Verdict,
}

/// An answer that passes the check. Most games are near enough to a minimisation for momentum, which
/// is far quicker.
pub(super) fn solve(
    objective: &mut Objective<f64>,
    guess: &Solution,
    scaling: &mut Scaling,
) -> Result<Answer> {
    let posed = objective.posed;
    let is_a_game = posed.goal == Goal::Nash;
    let mut solve_with = |scaling: &mut Scaling| {
        let answer = refine(objective, guess.clone(), scaling)?;
        accepted(objective, answer)
    };
    match solve_with(scaling) {
        Err(_) if is_a_game && scaling.algorithm == Algorithm::Momentum => {
            *scaling = Scaling::uniform(posed);
            scaling.may_hurry = false;
            scaling.algorithm = Algorithm::Extragradient;
            solve_with(scaling)
        }
        ended => ended,
    }
}

pub(super) fn accepted(objective: &mut Objective<f64>, mut answer: Answer) -> Result<Answer> {
    if let Some(flaw) = &answer.verdict.flaw {
        return Err(flaw.explain(objective.posed, answer.verdict.error));
    }
    answer.solution.cost = objective.value(&answer.solution.x);
    answer.solution.spread = answer.verdict.error;
    Ok(answer)
}

/// Searches and checks in turn, each time in the units of the last point, and returns the best answer.
fn refine(
    objective: &mut Objective<f64>,
    mut solution: Solution,
    scaling: &mut Scaling,
) -> Result<Answer> {
    let posed = objective.posed;
    let mut best: Option<Answer> = None;
    let mut idle_attempts = 0;
    for _ in 0..MAX_ATTEMPTS {
        let before = solution.x.clone();
        let ending = search(objective, &mut solution, scaling)?;
        round_to_zero(objective, &mut solution.x);
        let verdict = check(objective, &solution);
        let answer_solution = solution.clone();

        let has_moved = |k: usize| (solution.x[k] - before[k]).abs() > FURTHER * verdict.sizes[k];
        let least_error = best
            .as_ref()
            .map_or(f64::INFINITY, |best| best.verdict.error);
        let is_progress = verdict.error < 0.5 * least_error || (0..before.len()).any(has_moved);
        idle_attempts = if is_progress { 0 } else { idle_attempts + 1 };
        let is_done = match &verdict.flaw {
            None => verdict.error <= exact_for(posed) || !is_progress,
            Some(Flaw::Undefined) => true,
            Some(Flaw::Fall(fall)) => {
                if fall.is_hilltop && posed.is_plain() && solution.x == *posed.start {
                    return Err(started_on_a_hilltop());
                }
                solution.x.clone_from(&fall.onwards);
                false
            }
            Some(_) => false,
        };
        scaling.sizes = Some(verdict.sizes.clone());
        // The rough curvatures of long vectors would only slow a search that has come so near.
        let is_well_scaled = scaling.may_hurry && verdict.error <= ACCURACY;
        // A flawed answer is kept only for what it says of the last attempt.
        let has_a_sound_one = best
            .as_ref()
            .is_some_and(|best| best.verdict.flaw.is_none());
        if !has_a_sound_one || (verdict.flaw.is_none() && verdict.error < least_error) {
            best = Some(Answer {
                solution: answer_solution,
                verdict,
            });
        }
        if is_done || ending == Ending::OutOfIterations || idle_attempts == MAX_IDLE_ATTEMPTS {
            break;
        }
        // With bounds on u, every search measures the curvatures for itself.
        if posed.aggregate_bounds.is_none() && !is_well_scaled {
            scaling.measure(objective, &solution.x);
        }
    }
    Ok(best.expect("there is at least one attempt"))
}

/// A descent towards 0 never arrives, so what is left of it is dropped.
fn round_to_zero(objective: &mut Objective<f64>, x: &mut Vec<f64>) {
    let is_left_over = |value: f64| value != 0.0 && value.abs() < EXACT * LEAST_SIZE;
    if x.iter().copied().any(is_left_over) {
        let rounded = x.iter().map(|&x| if is_left_over(x) { 0.0 } else { x });
        let mut rounded: Vec<f64> = rounded.collect();
        objective.project(&mut rounded);
        if objective.is_defined_at(&rounded) {
            *x = rounded;
        }
    }
}

/// No method would leave such a start, and it lies between two minima with no claim to either.
fn started_on_a_hilltop() -> Error {
    let cause = "no reference optimum was found: the start is a stationary point, \
                 at which the cost curves downwards";
    Error::new(cause).remedy(advice::START_ELSEWHERE)
}
