//! The reference optimum of a problem that has no closed form.
//!
//! The method is accelerated projected gradient descent (Beck and Teboulle's FISTA) with
//! O'Donoghue and Candès's gradient restart. The step is found from gradients alone, because
//! values of `F` stop telling points apart at half the digits that gradients resolve.

use crate::instance::Instance;
use crate::linearization::Linearization;
use crate::spectrum::dot;
use crate::{Error, Result, advice};

/// The search gives up after this many coordinates have been updated, or after `MAX_STEPS`.
const MAX_WORK: usize = 30_000_000;
const MAX_STEPS: usize = 200_000;
const MIN_STEPS: usize = 2_000;

/// A strict local minimiser of `instance`, to the precision of its gradients.
pub(crate) fn minimize(instance: &Instance) -> Result<Vec<f64>> {
    let not_found = |why: &str| {
        Error::new(format!("no reference optimum was found: {why}"))
            .remedy(advice::STOP_ON_THE_GRADIENT)
    };
    let x = descend(instance).map_err(not_found)?;
    let free = instance.free_coordinates(&x);
    if free.contains(&true) {
        let curvature = Linearization::at(instance, &x).hessian_extremes(&free);
        let strict = curvature.least > 1e-9 * curvature.greatest.abs();
        if !strict {
            return Err(not_found(
                "the search ended where the cost is flat or curves downwards in some direction, \
                 so the minimum is missing or not unique",
            ));
        }
    }
    Ok(x)
}

fn descend(instance: &Instance) -> std::result::Result<Vec<f64>, &'static str> {
    let norm = |v: &[f64]| dot(v, v).sqrt();
    let mut objective = instance.objective();
    let mut x = instance.start.clone();
    let (mut y, mut next, mut slope) = (x.clone(), x.clone(), x.clone());
    let (mut step, mut streak) = (1.0, 0.0);
    let mut travelled: f64 = 0.0;
    let (mut best, mut best_move, mut best_at) = (x.clone(), f64::INFINITY, 0);
    let mut largest_residual: f64 = 0.0;
    let mut best_residual = f64::INFINITY;

    for k in 0..(MAX_WORK / x.len()).clamp(MIN_STEPS, MAX_STEPS) {
        slope.copy_from_slice(objective.gradient(&y));
        if !slope.iter().all(|value| value.is_finite()) || !objective.value(&y).is_finite() {
            if streak == 0.0 {
                return Err("the search left the domain of the cost");
            }
            streak = 0.0;
            y.copy_from_slice(&x);
            continue;
        }
        step *= 1.05;
        if step > 1e100 {
            return Err("the cost flattens out without reaching a minimum");
        }
        let moved = loop {
            for (k, next) in next.iter_mut().enumerate() {
                let free = y[k] - step * slope[k];
                *next = instance
                    .bounds
                    .as_ref()
                    .map_or(free, |bounds| bounds[k].project(free));
            }
            let (mut square, mut bend) = (0.0, 0.0);
            for (k, after) in objective.gradient(&next).iter().enumerate() {
                square += (next[k] - y[k]) * (next[k] - y[k]);
                bend += (after - slope[k]) * (after - slope[k]);
            }
            let moved = square.sqrt();
            if step * bend.sqrt() <= moved && objective.value(&next).is_finite() {
                break moved;
            }
            step *= 0.5;
            if step < 1e-100 {
                return Err("the cost is not smooth, or not defined, near the points searched");
            }
        };
        let size = norm(&next);
        if size > 1e60 {
            return Err("the cost decreases without bound");
        }
        travelled = travelled.max(size).max(moved);
        let residual = moved / step;
        largest_residual = largest_residual.max(residual);
        if residual < best_residual && moved <= 1e-9 * travelled {
            (best_residual, best_move, best_at) = (residual, moved, k);
            best.copy_from_slice(&next);
        }
        // The end is rounding noise, which shows as a residual that no longer improves.
        let settled = best_move <= 1e-14 * travelled && k > best_at + 20 + k / 3;
        if best_move <= 1e-20 * travelled || settled {
            // At a kink the step collapses while the gradient stays large.
            let stationary = best_residual <= 1e-6 * largest_residual
                && objective.stationarity(&best) <= 1e-6 * largest_residual.max(1.0);
            let at_start = k < 40 && x == instance.start;
            return if stationary || at_start {
                Ok(best)
            } else {
                Err("the search stalled where the cost is not smooth")
            };
        }
        let uphill: f64 = (0..x.len())
            .map(|k| (y[k] - next[k]) * (next[k] - x[k]))
            .sum();
        streak = if uphill > 0.0 { 0.0 } else { streak + 1.0 };
        let momentum = streak / (streak + 3.0);
        for k in 0..x.len() {
            y[k] = next[k] + momentum * (next[k] - x[k]);
        }
        x.copy_from_slice(&next);
    }
    Err("the search did not settle")
}
