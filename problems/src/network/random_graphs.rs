//! The edges of random graphs. Stored results depend on the order of every draw here.

use std::collections::HashSet;
use std::ops::Range;

use super::graph::Edges;
use crate::random::Stream;

/// How often the stubs that clash are shuffled again. Those left by then can most likely not be
/// paired at all, as when they belong to one agent.
const PAIRING_ROUNDS: usize = 50;

/// Each pair `j < i` with the given probability, by skipping ahead (Batagelj and Brandes 2005).
pub(super) fn bernoulli(n: usize, probability: f64, stream: &mut Stream) -> Edges {
    let mut edges = Vec::new();
    let log_miss = libm::log1p(-probability);
    let mut i = 1;
    let mut j: usize = 0;
    while i < n && probability > 0.0 {
        // The number of pairs before the next edge is geometric, and this inverts its distribution.
        let skipped = (libm::log(1.0 - stream.unit()) / log_miss) as usize;
        j = j.saturating_add(skipped);
        // Row i holds i pairs, and what is left over runs on into the next row.
        while j >= i && i < n {
            j -= i;
            i += 1;
        }
        if i < n {
            edges.push((i, j));
        }
        j = j.saturating_add(1);
    }
    edges
}

/// Each one-way link with the given probability: first those to lower agents, then the others.
pub(super) fn directed_bernoulli(n: usize, probability: f64, stream: &mut Stream) -> Edges {
    let mut edges = bernoulli(n, probability, stream);
    for (i, j) in bernoulli(n, probability, stream) {
        edges.push((j, i));
    }
    edges
}

/// Joins each agent to the `degree / 2` after it. With the chance `rewiring`, an edge leads
/// instead to any other agent.
pub(super) fn small_world(n: usize, degree: usize, rewiring: f64, stream: &mut Stream) -> Edges {
    let mut edges = Vec::new();
    for lattice_hop in 1..=degree / 2 {
        for i in 0..n {
            let hop = if stream.chance(rewiring) {
                1 + stream.below(n - 1)
            } else {
                lattice_hop
            };
            edges.push((i, (i + hop) % n));
        }
    }
    edges
}

/// A graph in which every agent has `degree` neighbours, or `None` if the draw got stuck.
pub(super) fn regular(n: usize, degree: usize, stream: &mut Stream) -> Option<Edges> {
    if 2 * degree <= n {
        return Some(pair_stubs(n, degree, stream)?.into_iter().collect());
    }
    // Clashes rule a dense graph, so it is drawn as the complement of a sparse one.
    let absent = pair_stubs(n, n - 1 - degree, stream)?;
    let pairs = (0..n).flat_map(|i| (0..i).map(move |j| (i, j)));
    Some(pairs.filter(|pair| !absent.contains(pair)).collect())
}

/// Gives each agent `degree` stubs, pairs them at random, and shuffles again those that clash by
/// making a loop or a repeated edge (Steger and Wormald 1999). Each edge has its higher end first.
fn pair_stubs(n: usize, degree: usize, stream: &mut Stream) -> Option<HashSet<(usize, usize)>> {
    let mut stubs: Vec<usize> = (0..n * degree).map(|stub| stub / degree).collect();
    let mut edges = HashSet::with_capacity(stubs.len() / 2);
    for _ in 0..PAIRING_ROUNDS {
        for k in 1..stubs.len() {
            stubs.swap(k, stream.below(k + 1));
        }
        let mut clashing = Vec::new();
        for pair in stubs.chunks(2) {
            let high = pair[0].max(pair[1]);
            let low = pair[0].min(pair[1]);
            let joined = high != low && edges.insert((high, low));
            if !joined {
                clashing.extend_from_slice(pair);
            }
        }
        stubs = clashing;
    }
    stubs.is_empty().then_some(edges)
}

/// A point of the unit square.
struct Point {
    x: f64,
    y: f64,
}

impl Point {
    fn is_within(&self, radius: f64, other: &Self) -> bool {
        let dx = self.x - other.x;
        let dy = self.y - other.y;
        dx * dx + dy * dy <= radius * radius
    }
}

/// Joins random points that lie within `radius`. They are sorted into square cells at least that
/// wide, so that only points of adjacent cells need to be compared.
pub(super) fn geometric(n: usize, radius: f64, stream: &mut Stream) -> Edges {
    let points: Vec<Point> = (0..n)
        .map(|_| Point {
            x: stream.unit(),
            y: stream.unit(),
        })
        .collect();
    // More cells than points would only take memory.
    let side = ((1.0 / radius) as usize).clamp(1, n.isqrt().max(1));
    let cell_of = |coordinate: f64| ((coordinate * side as f64) as usize).min(side - 1);
    let mut cells: Vec<Vec<usize>> = vec![Vec::new(); side * side];
    let mut edges = Vec::new();
    for (i, point) in points.iter().enumerate() {
        let home_row = cell_of(point.x);
        let home_column = cell_of(point.y);
        for row in adjacent(home_row, side) {
            for column in adjacent(home_column, side) {
                for &j in &cells[row * side + column] {
                    if point.is_within(radius, &points[j]) {
                        edges.push((i, j));
                    }
                }
            }
        }
        cells[home_row * side + home_column].push(i);
    }
    edges
}

/// `index` and its neighbours within `0..count`.
fn adjacent(index: usize, count: usize) -> Range<usize> {
    index.saturating_sub(1)..(index + 2).min(count)
}
