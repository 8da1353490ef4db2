//! The plot of where a method is certified, where it is really stable, and where it is best.

use dagt_algos::theory::{Iteration, Theorem};
use rayon::prelude::*;

use crate::plot::{Axis, Figure, Mark, Panel, Series};
use crate::{Solver, Tuning};

/// The plot takes some 200 eigenvalue problems, so its limit is lower than that of one rate.
const MAX_STATE: usize = 500;

/// The figure, or why it cannot be drawn. `own` are the spec's runs.
pub(crate) fn stability_figure(
    name: &str,
    title: &str,
    solver: &Solver,
    own: &[Tuning],
) -> Result<Figure, String> {
    let (iteration, setup) = (Iteration::new(solver)?, solver.setup());
    if iteration.size() > MAX_STATE {
        return Err(format!(
            "the state has {} numbers, and the plot's limit is {MAX_STATE}",
            iteration.size()
        ));
    }
    let (curvature, global) = setup.model.instance().curvature();
    let best = solver.best_tuning();
    let momenta: Vec<f64> = (0..20).map(|k| f64::from(k) / 20.0).chain([0.99]).collect();
    let edge = |momentum: f64| edge_of_stability(&iteration, momentum, 4.0 / curvature.hessian.1);
    let stable: Vec<(f64, f64)> = if setup.method.has_momentum() {
        momenta
            .par_iter()
            .map(|&momentum| (momentum, edge(momentum)))
            .collect()
    } else {
        let step = edge(0.0);
        momenta.iter().map(|&momentum| (momentum, step)).collect()
    };
    let theorem = Theorem::of(solver).ok().filter(|_| global);
    let certified = |momentum: f64| Some((momentum, theorem?.largest_step(momentum).0));
    let certified: Vec<(f64, f64)> = (0..=198)
        .into_par_iter()
        .filter_map(|k| certified(f64::from(k) / 200.0))
        .collect();

    let steps = stable
        .iter()
        .chain(certified.first())
        .map(|point| point.1)
        .chain(own.iter().chain([&best]).map(|tuning| tuning.step));
    let (low, high) = steps
        .filter(|&step| step > 0.0)
        .fold((f64::MAX, 0.0), |(low, high), step| {
            (step.min(low), step.max(high))
        });
    let floor = low / 10.0;
    let region = |label: &str, style: usize, edge: &[(f64, f64)]| {
        let edge: Vec<_> = edge
            .iter()
            .map(|&(momentum, step)| (momentum, step.max(floor / 2.0)))
            .collect();
        [
            Series::area(
                label,
                style,
                edge.iter()
                    .map(|&(momentum, step)| (momentum, floor / 2.0, step))
                    .collect(),
            ),
            Series::line("", style, edge),
        ]
    };
    let place = |tuning: &Tuning| (tuning.momentum, tuning.step);
    let mut series = [
        region("stable", 0, &stable),
        region("certified", 1, &certified),
    ]
    .concat();
    series.push(Series::marks(
        "the spec's runs",
        2,
        own.iter().map(place).collect(),
    ));
    series.push(Series::marks("fewest iterations", 6, vec![place(&best)]).marked(Mark::Star));
    let panel = Panel::new(
        title,
        Axis::linear("momentum").within(-0.02, 1.0),
        Axis::log("step").within(floor, 2.0 * high),
        series,
    );
    Ok(Figure::new(
        name,
        "The steps and momenta that the theorem certifies, and those that are really stable.",
        vec![panel],
    ))
}

/// The largest stable step below `top`, to about 2%, taking the stable steps to form an interval.
fn edge_of_stability(iteration: &Iteration, momentum: f64, top: f64) -> f64 {
    let stable = |step: f64| {
        iteration
            .rate(Tuning::new(step, momentum))
            .is_some_and(|rate| rate < 1.0)
    };
    let Some(mut step) = (1..12)
        .map(|k| libm::ldexp(top, -2 * k))
        .find(|&step| stable(step))
    else {
        return 0.0;
    };
    let mut factor: f64 = 2.0;
    for _ in 0..6 {
        step *= if stable(step * factor) { factor } else { 1.0 };
        factor = factor.sqrt();
    }
    step
}
