//! The parts of a graph within which every node reaches every other.

use std::cmp::Reverse;

use super::graph::{Edges, Graph};
use crate::words::join_with_and;
use crate::{Error, Result, advice};

/// The most sizes that a message lists.
const MAX_SIZES: usize = 8;

impl Graph {
    /// The nodes of each component, in increasing order. Where links are one-way, these are the
    /// strongly connected components. The largest comes first, and of equal ones the earliest.
    #[doc(hidden)]
    pub fn components(&self) -> Result<Vec<Vec<usize>>> {
        // Kosaraju's method: a search against the links, from the node that a search along them
        // finishes last, stays within that node's component.
        let reversed_links: Edges = self.pairs().collect();
        let reversed = Self::new(self.nodes(), &reversed_links, true)?;
        let mut seen = vec![false; self.nodes()];
        let mut finished = Vec::new();
        for root in 0..self.nodes() {
            finished.extend(reversed.finishing_order(root, &mut seen));
        }
        seen.fill(false);
        let mut components = Vec::new();
        for &root in finished.iter().rev() {
            let mut nodes = self.finishing_order(root, &mut seen);
            if !nodes.is_empty() {
                nodes.sort_unstable();
                components.push(nodes);
            }
        }
        components.sort_by_key(|nodes| (Reverse(nodes.len()), nodes[0]));
        Ok(components)
    }

    /// The nodes that reach `root` and are not yet `seen`, as a depth-first search leaves them.
    fn finishing_order(&self, root: usize, seen: &mut [bool]) -> Vec<usize> {
        let mut order = Vec::new();
        if seen[root] {
            return order;
        }
        seen[root] = true;
        // A path may be as long as the graph, which is too deep for recursion.
        let mut path = vec![(root, self.sources(root))];
        while let Some((node, sources)) = path.last_mut() {
            if let Some(next) = sources.find(|&source| !seen[source]) {
                seen[next] = true;
                path.push((next, self.sources(next)));
            } else {
                order.push(*node);
                path.pop();
            }
        }
        order
    }

    /// Fails unless every agent can reach every other. `name` gives a node's name for the message.
    #[doc(hidden)]
    pub fn check_connected(&self, name: impl Fn(usize) -> String) -> Result<()> {
        let Some((from, to)) = self.unreachable_pair() else {
            return Ok(());
        };
        let sizes = sizes(&self.components()?);
        let gap = format!(
            "{sizes}, and no path leads from {} to {}",
            name(from),
            name(to)
        );
        Err(if self.is_directed() {
            Error::new(format!("the graph is not strongly connected: {gap}"))
                .remedy(advice::READ_AS_TWO_WAY)
        } else {
            Error::new(format!("the graph is disconnected: {gap}")).remedy(advice::KEEP_THE_LARGEST)
        })
    }
}

/// "its 2 components have 3 and 1 nodes". There must be two at least.
fn sizes(components: &[Vec<usize>]) -> String {
    let count = components.len();
    let largest = components.iter().take(MAX_SIZES);
    let sizes = join_with_and(largest.map(|nodes| nodes.len().to_string()).collect());
    if count > MAX_SIZES {
        format!("the largest of its {count} components have {sizes} nodes")
    } else {
        format!("its {count} components have {sizes} nodes")
    }
}
