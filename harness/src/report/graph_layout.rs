//! Where to draw the nodes of a graph, by stress majorization (Gansner, Koren and North 2004).
//!
//! The stress is `Σ (‖p_i − p_j‖ − d_ij)² / d_ij²`, where `d_ij` counts the hops between two nodes.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use dagt_plot::Point;

/// A distance counts as at least this, so that it can be divided by.
pub(super) const MIN_DISTANCE: f64 = 1e-9;

/// How many times each node is moved.
const SWEEPS: usize = 150;

/// A graph is dense if it has more than this many nodes, and more than a fifth of all possible
/// links.
const FEW_NODES: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Link {
    pub from: usize,
    pub to: usize,
}

/// A place within the unit disc for each of the nodes.
pub(super) fn layout(nodes: usize, links: &[Link]) -> Vec<Point> {
    let hops = hops(nodes, links);
    let diameter = hops.iter().flatten().copied().fold(1.0, f64::max);
    let mut places = circle(nodes, 0.5 * diameter);
    // A dense graph has no shape to find, and reads best on the circle.
    let is_dense = nodes > FEW_NODES && links.len() > nodes * nodes / 5;
    if !is_dense {
        for _ in 0..SWEEPS {
            for node in 0..nodes {
                places[node] = better_place(places[node], &places, &hops[node]);
            }
        }
    }
    within_unit_disc(&places)
}

/// The hops between each two nodes, along links in either direction; 0 if no path joins them.
fn hops(nodes: usize, links: &[Link]) -> Vec<Vec<f64>> {
    let mut neighbours = vec![Vec::new(); nodes];
    for link in links {
        neighbours[link.from].push(link.to);
        neighbours[link.to].push(link.from);
    }
    (0..nodes)
        .map(|root| hops_from(root, &neighbours))
        .collect()
}

fn hops_from(root: usize, neighbours: &[Vec<usize>]) -> Vec<f64> {
    let mut hops = vec![0.0; neighbours.len()];
    let mut queue = VecDeque::from([root]);
    while let Some(node) = queue.pop_front() {
        for &next in &neighbours[node] {
            if next != root && hops[next] == 0.0 {
                hops[next] = hops[node] + 1.0;
                queue.push_back(next);
            }
        }
    }
    hops
}

fn circle(nodes: usize, radius: f64) -> Vec<Point> {
    let place = |node: usize| {
        let (sin, cos) = libm::sincos(TAU * node as f64 / nodes as f64);
        (radius * sin, radius * cos)
    };
    (0..nodes).map(place).collect()
}

/// Each other node would have the node at `(x, y)` in its present direction, but as far away as
/// their hops. The weighted mean of those places never raises the stress.
fn better_place((x, y): Point, places: &[Point], hops: &[f64]) -> Point {
    let mut sum_x = 0.0;
    let mut sum_y = 0.0;
    let mut total_weight = 0.0;
    for (&(other_x, other_y), &wanted) in places.iter().zip(hops) {
        if wanted == 0.0 {
            continue;
        }
        let dx = x - other_x;
        let dy = y - other_y;
        let weight = 1.0 / (wanted * wanted);
        let stretch = wanted / (dx * dx + dy * dy).sqrt().max(MIN_DISTANCE);
        sum_x += weight * (other_x + stretch * dx);
        sum_y += weight * (other_y + stretch * dy);
        total_weight += weight;
    }
    if total_weight > 0.0 {
        (sum_x / total_weight, sum_y / total_weight)
    } else {
        (x, y)
    }
}

/// Moves the mean of `places` to the origin, and scales the furthest onto the unit circle.
fn within_unit_disc(places: &[Point]) -> Vec<Point> {
    let mut mean_x = 0.0;
    let mut mean_y = 0.0;
    for (x, y) in places {
        mean_x += x / places.len() as f64;
        mean_y += y / places.len() as f64;
    }
    let centred = places.iter().map(|(x, y)| (x - mean_x, y - mean_y));
    let radius = centred
        .clone()
        .map(|(x, y)| libm::hypot(x, y))
        .fold(MIN_DISTANCE, f64::max);
    centred.map(|(x, y)| (x / radius, y / radius)).collect()
}
