//! Drawings of the graphs themselves.

use std::collections::{HashSet, VecDeque};
use std::f64::consts::TAU;

use crate::plot::{Axis, Figure, Panel, Series};

use crate::store::StoredGraph;

type Point = (f64, f64);

pub(super) fn figure(graphs: &[StoredGraph]) -> Figure {
    let panels: Vec<Panel> = graphs
        .iter()
        .map(|graph| panel(&graph.name, graph.links.as_chunks().0))
        .collect();
    let columns = panels.len().clamp(1, 3);
    Figure {
        columns,
        ..Figure::new(
            "graphs",
            "The graphs of the first seed. An arrow marks a one-way link.",
            panels,
        )
    }
}

fn panel(name: &str, links: &[[u64; 2]]) -> Panel {
    let links: Vec<[usize; 2]> = links
        .iter()
        .filter(|link| link.iter().all(|&node| node < 1000))
        .map(|link| link.map(|node| node as usize))
        .collect();
    let places = layout(
        links.iter().flatten().max().map_or(1, |last| last + 1),
        &links,
    );
    let (all, mut strokes): (HashSet<_>, _) = (links.iter().collect(), Vec::new());
    let gap = (f64::NAN, f64::NAN);
    for &[from, to] in &links {
        let ((x0, y0), (x1, y1), two_way) = (places[from], places[to], all.contains(&[to, from]));
        strokes.extend(
            (!two_way || from < to)
                .then_some([(x0, y0), (x1, y1), gap])
                .into_iter()
                .flatten(),
        );
        if !two_way {
            let length = libm::hypot(x1 - x0, y1 - y0).max(1e-9);
            let ((dx, dy), tip) = (
                ((x1 - x0) * 0.04 / length, (y1 - y0) * 0.04 / length),
                (0.3 * x0 + 0.7 * x1, 0.3 * y0 + 0.7 * y1),
            );
            let barb = |side: f64| (tip.0 - dx + side * dy, tip.1 - dy - side * dx);
            strokes.extend([barb(0.45), tip, barb(-0.45), gap]);
        }
    }
    let (axis, series) = (
        Axis::linear("").within(-1.06, 1.06),
        vec![
            Series::guide("", strokes).thinned(if links.len() > 400 { 0.25 } else { 1.0 }),
            Series::marks("", 0, places),
        ],
    );
    Panel {
        bare: true,
        ..Panel::new(name, axis.clone(), axis, series)
    }
}

/// Stress majorization (Gansner, Koren and North 2004) from a circle, scaled into the unit disc.
fn layout(n: usize, links: &[[usize; 2]]) -> Vec<Point> {
    let mut neighbours = vec![Vec::new(); n];
    for &[a, b] in links {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let hops_from = |root: usize| {
        let (mut hops, mut queue) = (vec![0.0; n], VecDeque::from([root]));
        while let Some(node) = queue.pop_front() {
            for &next in &neighbours[node] {
                if next != root && hops[next] == 0.0 {
                    hops[next] = hops[node] + 1.0;
                    queue.push_back(next);
                }
            }
        }
        hops
    };
    let hops: Vec<Vec<f64>> = (0..n).map(hops_from).collect();
    let radius = 0.5 * hops.iter().flatten().copied().fold(1.0, f64::max);
    let on_circle = |k: usize| libm::sincos(TAU * k as f64 / n as f64);
    let mut places: Vec<Point> = (0..n)
        .map(on_circle)
        .map(|(x, y)| (radius * x, radius * y))
        .collect();
    // A dense graph has no shape to find, and reads best on the circle.
    for i in (0..if links.len() > n * n / 5 && n > 12 {
        0
    } else {
        150 * n
    })
        .map(|step| step % n)
    {
        let (mut x, mut y, mut total) = (0.0, 0.0, 0.0);
        for (&(xj, yj), &wanted) in places
            .iter()
            .zip(&hops[i])
            .filter(|(_, wanted)| **wanted > 0.0)
        {
            let (dx, dy, weight) = (places[i].0 - xj, places[i].1 - yj, 1.0 / (wanted * wanted));
            let stretch = wanted / (dx * dx + dy * dy).sqrt().max(1e-9);
            (x, y, total) = (
                x + weight * (xj + stretch * dx),
                y + weight * (yj + stretch * dy),
                total + weight,
            );
        }
        if total > 0.0 {
            places[i] = (x / total, y / total);
        }
    }
    let centre = places.iter().fold((0.0, 0.0), |sum, place| {
        (sum.0 + place.0 / n as f64, sum.1 + place.1 / n as f64)
    });
    let reach = places
        .iter()
        .map(|place| libm::hypot(place.0 - centre.0, place.1 - centre.1))
        .fold(1e-9, f64::max);
    places
        .iter()
        .map(|place| ((place.0 - centre.0) / reach, (place.1 - centre.1) / reach))
        .collect()
}
