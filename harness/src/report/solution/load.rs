//! An aggregate with many coordinates, such as the load in each hour of a day.

use dagt_plot::{Axis, BLACK, Band, Panel, Point, Series};
use dagt_problems::internal::{Bound, Instance};

use super::scene::Scene;

/// Fewer coordinates are more likely those of a place.
const MIN_SLOTS: usize = 4;

/// A shared vector with one of these in its name is what `u` comes on top of.
const NAMES_OF_A_BASE: [&str; 3] = ["load", "base", "demand"];

/// The panel, if `u` is long enough.
pub(super) fn panel(scene: &Scene) -> Option<Panel> {
    let instance = scene.instance();
    let slots = instance.aggregate_dim;
    if slots < MIN_SLOTS {
        return None;
    }
    let mut shared = instance.columns.shared_vectors(slots).into_iter();
    let base = shared.find(|(name, _)| NAMES_OF_A_BASE.iter().any(|word| name.contains(word)));
    let zeros = vec![0.0; slots];
    let mut series = Vec::new();
    let (label, base) = match base {
        Some((name, base)) => {
            let band = between(&zeros, &base);
            series.push(Series::area(&format!("{name} alone"), BLACK, band));
            (format!("{name} + u"), base)
        }
        None => ("u".to_owned(), zeros),
    };
    let on_top = |heights: Vec<f64>| -> Vec<f64> {
        let pairs = heights.iter().zip(&base);
        pairs.map(|(height, base)| height + base).collect()
    };

    for (place, shown) in scene.points().iter().enumerate() {
        let total = on_top(aggregate(instance, shown.x));
        let mut line = Series::line(shown.name, shown.style, stairs(&total));
        if place == 0 {
            line.band = between(&base, &total);
        }
        series.push(line);
    }
    if let Some(bounds) = &instance.aggregate_bounds {
        for end in [|bound: &Bound| bound.lower, |bound: &Bound| bound.upper] {
            let heights = on_top(bounds.iter().map(end).collect());
            if heights.iter().any(|height| height.is_finite()) {
                series.push(Series::line("bounds on u", 2, stairs(&heights)));
            }
        }
    }
    let x_axis = Axis::linear("time slot, or coordinate of u");
    let title = scene.title_at_the_start();
    Some(Panel::new(&title, x_axis, Axis::linear(&label), series))
}

fn aggregate(instance: &Instance, x: &[f64]) -> Vec<f64> {
    let mut objective = instance.objective();
    objective.aggregate(x);
    objective.u[..instance.aggregate_dim].to_vec()
}

/// Slot `k` reaches from `k` to `k + 1`.
fn stairs(heights: &[f64]) -> Vec<Point> {
    let stair = |(k, &height): (usize, &f64)| [(k as f64, height), (k as f64 + 1.0, height)];
    heights.iter().enumerate().flat_map(stair).collect()
}

fn between(lows: &[f64], highs: &[f64]) -> Vec<Band> {
    let band = |((x, low), (_, high))| Band { x, low, high };
    stairs(lows)
        .into_iter()
        .zip(stairs(highs))
        .map(band)
        .collect()
}
