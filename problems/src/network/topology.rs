//! Families of graphs.

use std::f64::consts::PI;

use super::graph::{Graph, check_links};
use crate::random::Stream;
use crate::{Error, Result, advice};

type Edges = Vec<(usize, usize)>;

/// A family of connected graphs with one member for each size and seed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Topology {
    /// Agent `i` is joined to `i + 1`, and the last to the first.
    Ring,
    /// A ring without its closing edge.
    Path,
    /// Agent 0 is the hub.
    Star,
    /// Every pair is joined.
    Complete,
    /// A nearly square lattice, filled row by row.
    Grid,
    /// A grid whose rows and columns wrap around.
    Torus,
    /// Erdős–Rényi: each edge is present with this probability.
    Random(f64),
    /// Random, with this many neighbours each; complete if there are too few agents for that.
    Regular(usize),
    /// Points of the unit square, joined within this radius; by default `√(2 ln N / πN)`.
    Geometric(Option<f64>),
    /// Watts–Strogatz: a ring lattice of this even degree, with this chance to rewire an edge.
    SmallWorld(usize, f64),
    /// Agent `i` sends to `i + 1` only.
    DirectedRing,
    /// Agent `i` sends to `i + 1`, `i + 2`, `i + 4`, and so on.
    Exponential,
    /// Each one-way link is present with this probability.
    DirectedRandom(f64),
}

impl Topology {
    /// Whether its links are one-way.
    pub fn is_directed(self) -> bool {
        matches!(
            self,
            Self::DirectedRing | Self::Exponential | Self::DirectedRandom(_)
        )
    }

    /// Whether the graph depends on the seed.
    pub fn is_random(self) -> bool {
        use Topology::{DirectedRandom, Geometric, Random, Regular, SmallWorld};
        matches!(
            self,
            Random(_) | Regular(_) | Geometric(_) | SmallWorld(..) | DirectedRandom(_)
        )
    }

    /// About how many neighbours an agent has among `nodes`.
    pub fn mean_degree(self, nodes: usize) -> f64 {
        let others = nodes.saturating_sub(1) as f64;
        let degree = match self {
            Self::DirectedRing => 1.0,
            Self::Ring | Self::Path | Self::Star => 2.0,
            Self::Grid | Self::Torus => 4.0,
            Self::Complete => others,
            Self::Random(probability) | Self::DirectedRandom(probability) => probability * others,
            Self::Regular(degree) | Self::SmallWorld(degree, _) => degree as f64,
            Self::Geometric(given) => PI * radius(given, nodes) * radius(given, nodes) * others,
            Self::Exponential => libm::log2(others + 1.0),
        };
        degree.min(others)
    }

    /// The graph on `nodes` agents. A random one is drawn again until it is connected, at most
    /// 1,000 times, and fewer if it is large.
    pub fn build(self, nodes: usize, seed: u64) -> Result<Graph> {
        let saturated = match self {
            Self::Regular(degree) | Self::SmallWorld(degree, _) => degree + 1 >= nodes,
            Self::Random(probability) => probability >= 1.0,
            _ => self == Self::Complete,
        };
        if saturated && nodes > 0 {
            return Ok(Graph::complete(nodes));
        }
        let links = self.mean_degree(nodes) * nodes as f64;
        check_links(links)?;
        let mut stream = Stream::new(seed, "graph");
        let draws = (4e6 / (links + nodes as f64)).clamp(3.0, 1000.0) as usize;
        for _ in 0..draws {
            let Some(edges) = self.edges(nodes, &mut stream)? else {
                continue;
            };
            let graph = Graph::new(nodes, &edges, self.is_directed())?;
            if graph.unreachable_pair().is_none() {
                return Ok(graph);
            }
        }
        let (name, value, remedy) = match self {
            Self::Random(p) | Self::DirectedRandom(p) => {
                ("probability", p, advice::RAISE_THE_PROBABILITY)
            }
            Self::Geometric(given) => ("radius", radius(given, nodes), advice::RAISE_THE_RADIUS),
            _ => ("degree", self.mean_degree(nodes), advice::RAISE_THE_DEGREE),
        };
        Err(Error::new(format!(
            "{draws} random graphs on {nodes} agents with {name} {value} were all disconnected"
        ))
        .remedy(remedy))
    }

    /// One draw, or `None` if it got stuck.
    fn edges(self, n: usize, stream: &mut Stream) -> Result<Option<Edges>> {
        let hops = |hop: usize| (0..n).map(move |i| (i, (i + hop) % n));
        Ok(Some(match self {
            Self::Ring | Self::DirectedRing => hops(1).collect(),
            Self::Path => (1..n).map(|i| (i - 1, i)).collect(),
            Self::Star => (1..n).map(|i| (0, i)).collect(),
            Self::Complete => Vec::new(),
            Self::Grid | Self::Torus => lattice(n, self == Self::Torus),
            Self::Random(probability) => bernoulli(n, probability, stream),
            Self::DirectedRandom(probability) => {
                let mut edges = bernoulli(n, probability, stream);
                edges.extend(
                    bernoulli(n, probability, stream)
                        .into_iter()
                        .map(|(i, j)| (j, i)),
                );
                edges
            }
            Self::Exponential => (0..40)
                .map(|power| 1 << power)
                .take_while(|&hop| hop < n)
                .flat_map(hops)
                .collect(),
            Self::Geometric(given) => geometric(n, radius(given, n), stream),
            Self::Regular(degree) if n * degree % 2 == 1 => {
                return Err(
                    Error::new(format!("no graph on {n} agents has degree {degree}"))
                        .remedy("make `degree` or the number of agents even"),
                );
            }
            Self::Regular(degree) => return Ok(regular(n, degree, stream)),
            Self::SmallWorld(degree, _) if degree % 2 == 1 => {
                return Err(Error::new(format!(
                    "a small world cannot have the odd degree {degree}"
                ))
                .remedy("make `degree` even"));
            }
            Self::SmallWorld(degree, rewiring) => {
                let rewire = |(i, j)| {
                    (
                        i,
                        if stream.chance(rewiring) {
                            (i + 1 + stream.below(n - 1)) % n
                        } else {
                            j
                        },
                    )
                };
                (1..=degree / 2).flat_map(hops).map(rewire).collect()
            }
        }))
    }
}

fn radius(given: Option<f64>, nodes: usize) -> f64 {
    given.unwrap_or_else(|| (2.0 * libm::log(nodes as f64) / (PI * nodes as f64)).sqrt())
}

/// A full rectangle if one exists that is at most four times as wide as high; otherwise a square
/// with a short last row.
fn lattice(n: usize, wrap: bool) -> Edges {
    let side = n.isqrt();
    let rows = (1..=side)
        .rev()
        .find(|rows| n.is_multiple_of(*rows) && 4 * rows * rows >= n);
    let width = rows.map_or(side + 1, |rows| n / rows);
    let mut edges = Vec::new();
    for i in 0..n {
        let right = (i % width + 1 < width && i + 1 < n).then_some(i + 1);
        let below = (i + width < n).then_some(i + width);
        edges.extend(right.or(wrap.then_some(i - i % width)).map(|j| (i, j)));
        edges.extend(below.or(wrap.then_some(i % width)).map(|j| (i, j)));
    }
    edges
}

/// Each pair `j < i` with the given probability, by skipping ahead (Batagelj and Brandes 2005).
fn bernoulli(n: usize, probability: f64, stream: &mut Stream) -> Edges {
    let mut edges = Vec::new();
    let log_miss = libm::log1p(-probability);
    let (mut i, mut j) = (1, 0usize);
    while i < n && probability > 0.0 {
        j = j.saturating_add((libm::log(1.0 - stream.unit()) / log_miss) as usize);
        while j >= i && i < n {
            (i, j) = (i + 1, j - i);
        }
        edges.extend((i < n).then_some((i, j)));
        j = j.saturating_add(1);
    }
    edges
}

/// Pairs up stubs at random and shuffles again those that clash (Steger and Wormald 1999).
fn regular(n: usize, degree: usize, stream: &mut Stream) -> Option<Edges> {
    // Clashes rule a dense graph, so it is drawn as the complement of a sparse one.
    let dense = 2 * degree > n;
    let drawn = if dense { n - 1 - degree } else { degree };
    let mut stubs: Vec<usize> = (0..n * drawn).map(|stub| stub / drawn).collect();
    let mut edges = std::collections::HashSet::with_capacity(stubs.len() / 2);
    for _ in 0..50 {
        (1..stubs.len()).for_each(|k| stubs.swap(k, stream.below(k + 1)));
        let mut clashes = |a: usize, b: usize| a == b || !edges.insert((a.max(b), a.min(b)));
        stubs = stubs
            .chunks(2)
            .filter(|pair| clashes(pair[0], pair[1]))
            .flatten()
            .copied()
            .collect();
    }
    stubs.is_empty().then(|| {
        if dense {
            let pairs = (0..n).flat_map(|i| (0..i).map(move |j| (i, j)));
            pairs.filter(|pair| !edges.contains(pair)).collect()
        } else {
            edges.into_iter().collect()
        }
    })
}

/// Sorts the points into square cells at least `radius` wide, so that only adjacent cells meet.
fn geometric(n: usize, radius: f64, stream: &mut Stream) -> Edges {
    let points: Vec<[f64; 2]> = (0..n).map(|_| [stream.unit(), stream.unit()]).collect();
    let side = ((1.0 / radius) as usize).clamp(1, n.isqrt().max(1));
    let mut cells = vec![Vec::new(); side * side];
    let mut edges = Vec::new();
    for (i, point) in points.iter().enumerate() {
        let [row, column] = point.map(|z| ((z * side as f64) as usize).min(side - 1));
        let around = |k: usize| k.saturating_sub(1)..(k + 2).min(side);
        for cell in around(row).flat_map(|row| around(column).map(move |c| row * side + c)) {
            let near = |&&j: &&usize| {
                let [dx, dy] = [0, 1].map(|c| point[c] - points[j][c]);
                dx * dx + dy * dy <= radius * radius
            };
            edges.extend(cells[cell].iter().filter(near).map(|&j| (i, j)));
        }
        cells[row * side + column].push(i);
    }
    edges
}
