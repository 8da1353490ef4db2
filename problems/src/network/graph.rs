//! A sparse graph of agents.

use std::ops::Range;

use crate::data::MAX_AGENTS;
use crate::{Error, Result};

/// The most one-way links that are ever stored or simulated one by one.
pub const MAX_LINKS: usize = 200_000_000;

/// `(from, to)` pairs of agents.
pub(super) type Edges = Vec<(usize, usize)>;

/// For each agent, the agents that it hears. An undirected edge is two links.
///
/// A complete graph stores nothing, so it costs no more than a ring.
#[derive(Clone, Debug)]
pub struct Graph {
    nodes: usize,
    directed: bool,
    /// `None` when the graph is complete.
    rows: Option<Rows>,
    /// If it is the union of graphs that take turns: for each of those, whether it has each link.
    turns: Vec<Vec<bool>>,
}

/// The links in compressed rows, one row for each agent that hears.
#[derive(Clone, Debug)]
struct Rows {
    /// Where each agent's sources begin, and then the number of links.
    starts: Vec<u32>,
    sources: Vec<u32>,
}

impl Rows {
    /// Compresses sorted `(to, from)` pairs.
    fn new(nodes: usize, links: &[(u32, u32)]) -> Self {
        let mut starts = vec![0; nodes + 1];
        for &(to, _) in links {
            starts[to as usize + 1] += 1;
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let sources = links.iter().map(|&(_, from)| from).collect();
        Self { starts, sources }
    }
}

/// What a breadth-first search finds.
pub(super) struct Search {
    /// The nodes that reach the root, nearest first.
    pub order: Vec<usize>,
    /// The number of links from each node to the root, if it has a path there.
    pub distance: Vec<Option<u32>>,
}

impl Search {
    /// The first node that has no path to the root.
    fn first_missed(&self) -> Option<usize> {
        self.distance.iter().position(Option::is_none)
    }
}

impl Graph {
    /// A graph from `(from, to)` pairs. Repeated edges count once and self-loops are dropped.
    pub fn new(nodes: usize, edges: &[(usize, usize)], directed: bool) -> Result<Self> {
        if !(1..=MAX_AGENTS).contains(&nodes) {
            return Err(Error::new(format!(
                "a graph needs 1 to {MAX_AGENTS} nodes, not {nodes}"
            )));
        }
        if let Some((from, to)) = edges.iter().find(|(from, to)| *from.max(to) >= nodes) {
            return Err(Error::new(format!(
                "the edge ({from}, {to}) is outside the {nodes} nodes"
            )));
        }
        check_links(2.0 * edges.len() as f64)?;
        let mut links = Vec::with_capacity(edges.len() * 2);
        for &(from, to) in edges.iter().filter(|(from, to)| from != to) {
            links.push((to as u32, from as u32));
            if !directed {
                links.push((from as u32, to as u32));
            }
        }
        links.sort_unstable();
        links.dedup();
        if !directed && links.len() == nodes * (nodes - 1) {
            return Ok(Self::complete(nodes));
        }
        Ok(Self {
            nodes,
            directed,
            rows: Some(Rows::new(nodes, &links)),
            turns: Vec::new(),
        })
    }

    pub(super) fn complete(nodes: usize) -> Self {
        Self {
            nodes,
            directed: false,
            rows: None,
            turns: Vec::new(),
        }
    }

    /// The union of some `graphs` that take turns. They must have the same nodes.
    #[doc(hidden)]
    pub fn in_turns(graphs: &[Self]) -> Result<Self> {
        let reversed = |(to, from)| (from, to);
        let edges: Edges = graphs.iter().flat_map(Self::pairs).map(reversed).collect();
        let is_directed = graphs.iter().any(Self::is_directed);
        let mut union = Self::new(graphs[0].nodes, &edges, is_directed)?;
        for graph in graphs {
            let is_on = |(to, from)| graph.link_between(from, to).is_some();
            union.turns.push(union.pairs().map(is_on).collect());
        }
        Ok(union)
    }

    /// For each graph that takes a turn, whether it has each link.
    #[doc(hidden)]
    pub fn turns(&self) -> &[Vec<bool>] {
        &self.turns
    }

    /// The number of the link on which `to` hears `from`, if there is one.
    #[doc(hidden)]
    pub fn link_between(&self, from: usize, to: usize) -> Option<usize> {
        let links = self.links_of(to);
        let place = match &self.rows {
            Some(rows) => rows.sources[links.clone()]
                .binary_search(&(from as u32))
                .ok()?,
            None if from == to => return None,
            None => from - usize::from(from > to),
        };
        Some(links.start + place)
    }

    /// A link `(from, to)` that has none in the other direction, if there is any.
    #[doc(hidden)]
    pub fn one_way_link(&self) -> Option<(usize, usize)> {
        let mut links = self.directed.then(|| self.pairs())?;
        let (to, from) = links.find(|&(to, from)| self.link_between(to, from).is_none())?;
        Some((from, to))
    }

    /// The number of agents.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The number of one-way links.
    pub fn links(&self) -> usize {
        self.links_of(self.nodes - 1).end
    }

    /// Whether links may be one-way.
    pub fn is_directed(&self) -> bool {
        self.directed
    }

    /// Whether the graph is undirected and joins every pair.
    pub fn is_complete(&self) -> bool {
        self.rows.is_none()
    }

    /// The agents that `node` hears, in increasing order.
    #[inline]
    pub fn sources(&self, node: usize) -> impl ExactSizeIterator<Item = usize> + '_ {
        let links = self.links_of(node);
        let first = links.start;
        links.map(move |link| match &self.rows {
            Some(rows) => rows.sources[link] as usize,
            // Every agent in turn, stepping over `node` itself.
            None => link - first + usize::from(link - first >= node),
        })
    }

    /// `(i, j)` for each agent `i` and each `j` that it hears, in the order of the links.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.nodes).flat_map(|i| self.sources(i).map(move |j| (i, j)))
    }

    /// How many agents each agent hears.
    pub(super) fn in_degrees(&self) -> Vec<usize> {
        (0..self.nodes)
            .map(|node| self.links_of(node).len())
            .collect()
    }

    /// How many agents hear each agent.
    #[doc(hidden)]
    pub fn out_degrees(&self) -> Vec<usize> {
        if !self.directed {
            return self.in_degrees();
        }
        let mut degrees = vec![0; self.nodes];
        for (_, source) in self.pairs() {
            degrees[source] += 1;
        }
        degrees
    }

    /// The numbers of the links into `node`.
    #[inline]
    pub(super) fn links_of(&self, node: usize) -> Range<usize> {
        match &self.rows {
            Some(Rows { starts, .. }) => starts[node] as usize..starts[node + 1] as usize,
            None => node * (self.nodes - 1)..(node + 1) * (self.nodes - 1),
        }
    }

    /// Follows the links backwards from `root`, breadth first.
    pub(super) fn search(&self, root: usize) -> Search {
        let mut distance = vec![None; self.nodes];
        distance[root] = Some(0);
        let mut order = vec![root];
        let mut next = 0;
        // Stopping once all are found spares a complete graph its N² links.
        while next < order.len() && order.len() < self.nodes {
            let further = distance[order[next]].map(|d| d + 1);
            for source in self.sources(order[next]) {
                if distance[source].is_none() {
                    distance[source] = further;
                    order.push(source);
                }
            }
            next += 1;
        }
        Search { order, distance }
    }

    /// Whether the lengths of the cycles of this connected graph have no common factor.
    pub(super) fn is_aperiodic(&self) -> bool {
        // Three agents that all hear each other have cycles of lengths 2 and 3.
        if self.is_complete() && self.nodes > 2 {
            return true;
        }
        // A link from j to i gives j a second way to the root, longer than its shortest by the
        // detour. The detours have the same common factors as the lengths of the cycles.
        let distance = self.search(0).distance;
        let level = |node: usize| distance[node].unwrap_or(0);
        let mut period = 0;
        for (i, j) in self.pairs() {
            let detour = (level(i) + 1).abs_diff(level(j));
            period = greatest_common_divisor(period, detour);
        }
        period == 1
    }

    /// A pair `(from, to)` with no path between them, unless the graph is strongly connected.
    #[doc(hidden)]
    pub fn unreachable_pair(&self) -> Option<(usize, usize)> {
        if let Some(node) = self.search(0).first_missed() {
            return Some((node, 0));
        }
        if !self.directed {
            return None;
        }
        // Every node reaches node 0. Node 0 reaches them all if the same holds with links reversed.
        let reversed_links: Edges = self.pairs().collect();
        let reversed = Self::new(self.nodes, &reversed_links, true).ok()?;
        let node = reversed.search(0).first_missed()?;
        Some((0, node))
    }
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}

/// Refuses a graph that would have more than [`MAX_LINKS`] links.
pub(super) fn check_links(links: f64) -> Result<()> {
    if links <= MAX_LINKS as f64 {
        return Ok(());
    }
    Err(Error::new(format!(
        "the graph would have {links:.3e} links; the limit is {MAX_LINKS}"
    ))
    .remedy("use fewer agents, or a lower `probability`, `radius` or `degree`"))
}
