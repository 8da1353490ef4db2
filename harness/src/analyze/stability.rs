//! The plot of where a method is certified, where it is really stable, and where it is best.

use dagt_algos::theory::{Iteration, Theorem};
use dagt_plot::{Axis, BLACK, Band, Figure, Interval, Panel, Point, Series};
use dagt_problems::internal::Measured;
use rayon::prelude::*;

use crate::{Solver, Tuning};

/// The plot takes some 200 eigenvalue problems, so its limit is lower than that of one rate.
const MAX_STATE: usize = 500;

/// With exact gradients, heavy ball is stable for `α < 2(1 + β)/L`, and the other rules for no
/// more. So the search for the edge begins below this multiple of `1/L`.
const MAX_STEP: f64 = 4.0;

/// The search divides the step by 4 up to this many times, until it is stable.
const QUARTERINGS: i32 = 11;

/// It then halves the logarithm of that factor this many times: `4^(1/64)` is about 1.02.
const BISECTIONS: usize = 6;

/// The figure, or why it cannot be drawn. `marked` are the spec's runs.
pub(crate) fn stability_figure(
    name: &str,
    title: &str,
    solver: &Solver,
    marked: &[Tuning],
) -> Result<Figure, String> {
    if !solver.setup().method.has_step() {
        return Err("the method has no step".to_owned());
    }
    let iteration = Iteration::new(solver)?;
    if iteration.size() > MAX_STATE {
        return Err(format!(
            "the state has {} numbers, and the plot's limit is {MAX_STATE}",
            iteration.size()
        ));
    }
    let Measured { curvature, global } = solver.setup().model.instance().curvature();
    let (_, greatest_curvature) = curvature.hessian;
    let best = solver.best_tuning();
    let mut top = MAX_STEP / greatest_curvature;
    if solver.setup().method.paper_rule().is_none() {
        // Other equations may have no rate at all, or bear far longer steps.
        iteration.rate_or_why_not(best)?;
        top = top.max(best.step * MAX_STEP) * MAX_STEP;
    }
    let stable = stable_edge(solver, &iteration, top);
    // A curvature that holds only near the optimum certifies nothing.
    let certified = match Theorem::of(solver) {
        Ok(theorem) if global => certified_edge(&theorem),
        _ => Vec::new(),
    };

    // The certified steps fall towards zero as the momentum grows, so only the first must be seen.
    let in_view = stable
        .iter()
        .chain(certified.first())
        .chain(marked)
        .chain([&best]);
    let steps = Interval::spanning(in_view.map(|tuning| tuning.step).filter(|&step| step > 0.0));
    let floor = steps.low / 10.0;

    let mut series = Vec::new();
    series.extend(region("stable", 0, &stable, floor));
    series.extend(region("certified", 1, &certified, floor));
    let runs = marked.iter().map(point).collect();
    series.push(Series::marks("the spec's runs", 2, runs));
    series.push(Series::star("fewest iterations", BLACK, Some(point(&best))));
    let x = Axis::linear("momentum").within(-0.02, 1.0);
    let y = Axis::log("step").within(floor, 2.0 * steps.high);
    let caption =
        "The steps and momenta that the theorem certifies, and those that are really stable.";
    let panel = Panel::new(title, x, y, series);
    Ok(Figure::new(name, caption, vec![panel]))
}

fn point(tuning: &Tuning) -> Point {
    (tuning.momentum, tuning.step)
}

/// The area below an edge, and the line along it. Both reach below the `floor` of the axis.
pub(crate) fn region(label: &str, style: usize, edge: &[Tuning], floor: f64) -> [Series; 2] {
    let low = floor / 2.0;
    let line: Vec<Point> = edge
        .iter()
        .map(|tuning| (tuning.momentum, tuning.step.max(low)))
        .collect();
    let band = line
        .iter()
        .map(|&(x, high)| Band { x, low, high })
        .collect();
    [
        Series::area(label, style, band),
        Series::line("", style, line),
    ]
}

/// The largest certified step at the momenta 0, 0.005, ..., 0.99.
pub(crate) fn certified_edge(theorem: &Theorem) -> Vec<Tuning> {
    let edge_at = |k: i32| {
        let momentum = f64::from(k) / 200.0;
        let (step, _) = theorem.largest_step(momentum);
        Tuning::new(step, momentum)
    };
    (0..=198).into_par_iter().map(edge_at).collect()
}

/// The largest stable step below `top` at the momenta 0, 0.05, ..., 0.95 and 0.99.
fn stable_edge(solver: &Solver, iteration: &Iteration, top: f64) -> Vec<Tuning> {
    let momenta: Vec<f64> = (0..20).map(|k| f64::from(k) / 20.0).chain([0.99]).collect();
    if solver.setup().method.has_momentum() {
        let edge_at = |&momentum: &f64| {
            Tuning::new(
                largest_stable_step(iteration, momentum, top, BISECTIONS),
                momentum,
            )
        };
        momenta.par_iter().map(edge_at).collect()
    } else {
        let step = largest_stable_step(iteration, 0.0, top, BISECTIONS);
        momenta
            .iter()
            .map(|&momentum| Tuning::new(step, momentum))
            .collect()
    }
}

/// The largest stable step below `top`, taking the stable steps to form an interval.
pub(crate) fn largest_stable_step(
    iteration: &Iteration,
    momentum: f64,
    top: f64,
    bisections: usize,
) -> f64 {
    let is_stable = |step: f64| {
        let rate = iteration.rate(Tuning::new(step, momentum));
        rate.is_some_and(|rate| rate < 1.0)
    };
    let mut quartered = (1..=QUARTERINGS).map(|k| libm::ldexp(top, -2 * k));
    let Some(mut step) = quartered.find(|&step| is_stable(step)) else {
        return 0.0;
    };
    let mut factor: f64 = 2.0;
    for _ in 0..bisections {
        if is_stable(step * factor) {
            step *= factor;
        }
        factor = factor.sqrt();
    }
    step
}
