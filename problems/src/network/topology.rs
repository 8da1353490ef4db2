//! Families of graphs.

use std::f64::consts::PI;

use super::graph::{Edges, Graph, check_links};
use super::random_graphs::{bernoulli, directed_bernoulli, geometric, regular, small_world};
use crate::random::Stream;
use crate::{Error, Result, advice};

/// The links and nodes that may be drawn in all while looking for a connected graph. It bounds the
/// wait for the error when the family is too sparse to be connected.
const DRAW_BUDGET: f64 = 4e6;

/// The draws that even the largest graph is allowed.
const MIN_DRAWS: f64 = 3.0;

/// The draws that even the smallest graph is limited to.
const MAX_DRAWS: f64 = 1000.0;

/// A lattice is at most this many times as wide as high. A longer one would mix like a path.
const MAX_ASPECT: usize = 4;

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
        if nodes > 0 && self.joins_every_pair(nodes) {
            return Ok(Graph::complete(nodes));
        }
        let links = self.mean_degree(nodes) * nodes as f64;
        check_links(links)?;
        self.check_degree(nodes)?;
        let mut stream = Stream::new(seed, "graph");
        let draws = (DRAW_BUDGET / (links + nodes as f64)).clamp(MIN_DRAWS, MAX_DRAWS) as usize;
        for _ in 0..draws {
            let Some(edges) = self.edges(nodes, &mut stream) else {
                continue;
            };
            let graph = Graph::new(nodes, &edges, self.is_directed())?;
            if graph.unreachable_pair().is_none() {
                return Ok(graph);
            }
        }
        Err(self.never_connected(nodes, draws))
    }

    fn joins_every_pair(self, nodes: usize) -> bool {
        match self {
            Self::Regular(degree) | Self::SmallWorld(degree, _) => degree + 1 >= nodes,
            Self::Random(probability) => probability >= 1.0,
            _ => self == Self::Complete,
        }
    }

    /// Fails if no graph of the family has the degree that is asked for.
    fn check_degree(self, nodes: usize) -> Result<()> {
        match self {
            // Every edge has two ends, so the degrees have an even sum.
            Self::Regular(degree) if nodes * degree % 2 == 1 => {
                let cause = format!("no graph on {nodes} agents has degree {degree}");
                Err(Error::new(cause).remedy("make `degree` or the number of agents even"))
            }
            // The lattice gives an agent as many neighbours on one side as on the other.
            Self::SmallWorld(degree, _) if degree % 2 == 1 => {
                let cause = format!("a small world cannot have the odd degree {degree}");
                Err(Error::new(cause).remedy("make `degree` even"))
            }
            _ => Ok(()),
        }
    }

    fn never_connected(self, nodes: usize, draws: usize) -> Error {
        let error = |setting: &str, value: f64| {
            Error::new(format!(
                "{draws} random graphs on {nodes} agents with {setting} {value} \
                 were all disconnected"
            ))
        };
        match self {
            Self::Random(probability) | Self::DirectedRandom(probability) => {
                error("probability", probability).remedy(advice::RAISE_THE_PROBABILITY)
            }
            Self::Geometric(given) => {
                error("radius", radius(given, nodes)).remedy(advice::RAISE_THE_RADIUS)
            }
            _ => error("degree", self.mean_degree(nodes)).remedy(advice::RAISE_THE_DEGREE),
        }
    }

    /// One draw, or `None` if it got stuck.
    fn edges(self, n: usize, stream: &mut Stream) -> Option<Edges> {
        Some(match self {
            Self::Ring | Self::DirectedRing => hops(n, 1).collect(),
            Self::Path => (1..n).map(|i| (i - 1, i)).collect(),
            Self::Star => (1..n).map(|i| (0, i)).collect(),
            Self::Complete => Vec::new(),
            Self::Grid => lattice(n, Border::Open),
            Self::Torus => lattice(n, Border::Wrapped),
            Self::Exponential => exponential(n),
            Self::Random(probability) => bernoulli(n, probability, stream),
            Self::DirectedRandom(probability) => directed_bernoulli(n, probability, stream),
            Self::Geometric(given) => geometric(n, radius(given, n), stream),
            Self::Regular(degree) => regular(n, degree, stream)?,
            Self::SmallWorld(degree, rewiring) => small_world(n, degree, rewiring, stream),
        })
    }
}

/// The default gives an agent about `2 ln N` neighbours: twice the number at which a large
/// geometric graph becomes connected.
fn radius(given: Option<f64>, nodes: usize) -> f64 {
    given.unwrap_or_else(|| (2.0 * libm::log(nodes as f64) / (PI * nodes as f64)).sqrt())
}

/// An edge from each agent to the one `hop` places further round the ring.
fn hops(n: usize, hop: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..n).map(move |i| (i, (i + hop) % n))
}

fn exponential(n: usize) -> Edges {
    let mut edges = Vec::new();
    let mut hop = 1;
    while hop < n {
        edges.extend(hops(n, hop));
        hop *= 2;
    }
    edges
}

/// What happens at the end of a row or column of a lattice.
#[derive(Clone, Copy, PartialEq)]
enum Border {
    Open,
    Wrapped,
}

/// Joins each agent to the one on its right and the one below it.
fn lattice(n: usize, border: Border) -> Edges {
    let width = lattice_width(n);
    let mut edges = Vec::new();
    for i in 0..n {
        let column = i % width;
        if column + 1 < width && i + 1 < n {
            edges.push((i, i + 1));
        } else if border == Border::Wrapped {
            edges.push((i, i - column));
        }
        if i + width < n {
            edges.push((i, i + width));
        } else if border == Border::Wrapped {
            edges.push((i, column));
        }
    }
    edges
}

/// The width of the squarest full rectangle, unless that is too long: then the width of a square
/// with a short last row.
fn lattice_width(n: usize) -> usize {
    let side = n.isqrt();
    for rows in (1..=side).rev() {
        if n.is_multiple_of(rows) && MAX_ASPECT * rows * rows >= n {
            return n / rows;
        }
    }
    side + 1
}
