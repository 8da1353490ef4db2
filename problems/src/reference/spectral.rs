//! A quick end to a descent that is near its goal: projected gradient steps whose length is the inverse
//! of the curvature along the last one (Barzilai and Borwein 1988; Birgin, Martínez and Raydan 2000).
//!
//! A step takes one gradient, and few are needed if the curvatures lie in clusters, as those of agents
//! and of their aggregate do. Every step is downhill, so none leads back to a saddle or along a tie.
//! The method has no guarantee, and is given up as soon as it stops gaining.

use super::poles::can_move;
use super::scaling::Scaling;
use crate::objective::Objective;

/// It is given up after this many steps that do not halve the residual.
const PATIENCE: usize = 12;

/// Below this share of the variables' sizes a residual may be rounding, and it ends after this many.
const NOISY_RESIDUAL: f64 = 3e-14;
const PATIENCE_AT_THE_END: usize = 4;

/// It has then arrived, unless its longest step would make this many times as much of the residual, as
/// along a valley.
const ALONG_A_VALLEY: f64 = 100.0;

/// No step may move a variable by more than this share of its size, lest it reach another valley.
const LONGEST_MOVE: f64 = 0.1;

/// Moves `x` on, with these `rates` and `sizes` of its variables. Says whether only rounding is left.
pub(super) fn finish(
    objective: &mut Objective<f64>,
    x: &mut Vec<f64>,
    scaling: &Scaling,
    rates: &[f64],
    sizes: &[f64],
) -> bool {
    let posed = objective.posed;
    let inverse_sizes: Vec<f64> = sizes.iter().map(|size| 1.0 / size).collect();
    let mut scratch = Vec::new();
    let mut point = x.clone();
    let mut next = x.clone();
    let mut gradient = objective.lagrangian_gradient(x).to_vec();
    let mut step = scaling.step;
    let mut longest_step = step;
    let mut best = x.clone();
    let mut least_residual = f64::INFINITY;
    let mut idle_steps = 0;
    loop {
        for (k, next) in next.iter_mut().enumerate() {
            *next = point[k] - step * rates[k] * gradient[k];
        }
        posed.project_scaled(&mut next, rates, &mut scratch);
        let at_next = objective.lagrangian_gradient(&next);
        let secant = Secant::of(&point, &next, &gradient, at_next, rates, &inverse_sizes);
        gradient.copy_from_slice(at_next);

        // The move that a step of the safe length would have made.
        let residual = secant.longest_move * scaling.step / step;
        idle_steps += 1;
        if residual < 0.5 * least_residual {
            least_residual = residual;
            best.copy_from_slice(&point);
            idle_steps = 0;
        }
        let patience = match least_residual <= NOISY_RESIDUAL {
            true => PATIENCE_AT_THE_END,
            false => PATIENCE,
        };
        step = secant.rise / secant.squared_change;
        let is_sound = step > 0.0 && step.is_finite() && secant.longest_move <= LONGEST_MOVE;
        if !is_sound || idle_steps >= patience || residual <= scaling.negligible {
            break;
        }
        longest_step = longest_step.max(step);
        std::mem::swap(&mut point, &mut next);
    }
    if !can_move(objective, x, &best) {
        return false;
    }
    *x = best;
    let allowed = NOISY_RESIDUAL.max(2.0 * scaling.negligible);
    let along_a_valley = least_residual * longest_step / scaling.step;
    least_residual <= allowed && along_a_valley <= ALONG_A_VALLEY * allowed
}

/// What one step showed, in the variables that it moved.
struct Secant {
    /// The move times the change of the gradient.
    rise: f64,
    /// The square of that change, in the units of the rates.
    squared_change: f64,
    /// As a share of a variable's size.
    longest_move: f64,
}

impl Secant {
    fn of(
        from: &[f64],
        to: &[f64],
        at_from: &[f64],
        at_to: &[f64],
        rates: &[f64],
        inverse_sizes: &[f64],
    ) -> Self {
        let mut secant = Self {
            rise: 0.0,
            squared_change: 0.0,
            longest_move: 0.0,
        };
        for k in 0..from.len() {
            let moved = to[k] - from[k];
            let change = if moved == 0.0 {
                0.0
            } else {
                at_to[k] - at_from[k]
            };
            secant.rise += moved * change;
            secant.squared_change += change * change * rates[k];
            let share = moved.abs() * inverse_sizes[k];
            if share > secant.longest_move {
                secant.longest_move = share;
            }
        }
        secant
    }
}
