//! A sparse graph of agents.

use std::ops::Range;

use crate::data::MAX_AGENTS;
use crate::{Error, Result, advice};

/// The most one-way links that are ever stored or simulated one by one.
pub const MAX_LINKS: usize = 200_000_000;

/// For each agent, the agents that it hears. An undirected edge is two links.
///
/// A complete graph stores nothing, so it costs no more than a ring.
#[derive(Clone, Debug)]
pub struct Graph {
    nodes: usize,
    directed: bool,
    /// Compressed rows: where each agent's sources begin, and the sources. `None` when complete.
    rows: Option<(Vec<u32>, Vec<u32>)>,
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
        let mut starts = vec![0; nodes + 1];
        links
            .iter()
            .for_each(|&(to, _)| starts[to as usize + 1] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let sources = links.iter().map(|&(_, from)| from).collect();
        Ok(Self {
            nodes,
            directed,
            rows: Some((starts, sources)),
        })
    }

    pub(super) fn complete(nodes: usize) -> Self {
        Self {
            nodes,
            directed: false,
            rows: None,
        }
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
            Some((_, sources)) => sources[link] as usize,
            None => link - first + usize::from(link - first >= node),
        })
    }

    /// The numbers of the links into `node`.
    #[inline]
    pub(super) fn links_of(&self, node: usize) -> Range<usize> {
        match &self.rows {
            Some((starts, _)) => starts[node] as usize..starts[node + 1] as usize,
            None => node * (self.nodes - 1)..(node + 1) * (self.nodes - 1),
        }
    }

    /// The nodes that reach `root`, breadth first, and each node's distance to it.
    pub(super) fn search(&self, root: usize) -> (Vec<usize>, Vec<Option<u32>>) {
        let mut distance = vec![None; self.nodes];
        distance[root] = Some(0);
        let (mut order, mut next) = (vec![root], 0);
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
        (order, distance)
    }

    /// A pair `(from, to)` with no path between them, unless the graph is strongly connected.
    pub(crate) fn unreachable_pair(&self) -> Option<(usize, usize)> {
        let missed = |graph: &Self| graph.search(0).1.iter().position(Option::is_none);
        if let Some(node) = missed(self) {
            return Some((node, 0));
        }
        if !self.directed {
            return None;
        }
        let flip = |to| self.sources(to).map(move |from| (to, from));
        let flipped: Vec<_> = (0..self.nodes).flat_map(flip).collect();
        Some((0, missed(&Self::new(self.nodes, &flipped, true).ok()?)?))
    }

    /// Fails unless every agent can reach every other. `name` gives a node's name for the message.
    pub(crate) fn check_connected(&self, name: impl Fn(usize) -> String) -> Result<()> {
        let Some((from, to)) = self.unreachable_pair() else {
            return Ok(());
        };
        let (state, remedy) = if self.directed {
            ("not strongly connected", advice::READ_AS_TWO_WAY)
        } else {
            (
                "disconnected",
                "add edges until it is connected: agents cannot agree across a gap",
            )
        };
        let (from, to) = (name(from), name(to));
        Err(Error::new(format!(
            "the graph is {state}: no path leads from {from} to {to}"
        ))
        .remedy(remedy))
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
