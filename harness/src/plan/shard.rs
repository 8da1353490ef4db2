//! The share of a grid that one job of an array runs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::str::FromStr;

use super::{Group, Walker};
use crate::spec::{Content, Spec, schema};

/// Runs are balanced this many at a time, so that memory does not grow with the grid.
const WINDOW: u64 = 1 << 16;

/// Part `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub index: u64,
    pub count: u64,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text
            .split_once('/')
            .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let valid =
            parts.filter(|&(index, count)| 1 <= index && index <= count && count <= 1_000_000);
        valid
            .map(|(index, count)| Self { index, count })
            .ok_or("write it as I/N, with I from 1 to N, and N at most 1000000")
    }
}

/// Some runs of a spec, in order.
pub(crate) enum Selection {
    First(u64),
    Listed(Vec<u64>),
}

impl Selection {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::First(count) => *count as usize,
            Self::Listed(runs) => runs.len(),
        }
    }

    pub(crate) fn run(&self, row: usize) -> u64 {
        match self {
            Self::First(_) => row as u64,
            Self::Listed(runs) => runs[row],
        }
    }

    pub(crate) fn row(&self, run: u64) -> Option<usize> {
        match self {
            Self::First(count) => (run < *count).then_some(run as usize),
            Self::Listed(runs) => runs.binary_search(&run).ok(),
        }
    }
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { index: 1, count: 1 };

    /// Deals the costliest run to the least loaded shard, again and again (Graham 1969). Every shard
    /// makes the same deal, and keeps its own runs.
    pub(crate) fn select(self, spec: &Spec) -> Selection {
        if self == Self::WHOLE {
            return Selection::First(spec.runs());
        }
        let mut loads: BinaryHeap<_> = (1..=self.count)
            .map(|shard| Reverse((0u128, shard)))
            .collect();
        let (mut walker, mut own) = (Walker::new(spec), Vec::new());
        for first in (0..spec.runs()).step_by(WINDOW as usize) {
            let runs = first..spec.runs().min(first + WINDOW);
            let mut costs: Vec<_> = runs
                .map(|run| {
                    (
                        Reverse(expected_cost(walker.group_of(run), run) as u64),
                        run,
                    )
                })
                .collect();
            costs.sort_unstable();
            for (Reverse(cost), run) in costs {
                let Some(mut lightest) = loads.peek_mut() else {
                    break;
                };
                lightest.0.0 += u128::from(cost.max(1));
                own.extend((lightest.0.1 == self.index).then_some(run));
            }
        }
        own.sort_unstable();
        Selection::Listed(own)
    }
}

/// The work of an iteration times a guess at their number, from the spec alone.
fn expected_cost(group: &Group, run: u64) -> f64 {
    let (free, stop, channel) = (
        group.free(run),
        schema::stop(&group.stop),
        schema::channel(&group.network),
    );
    let degree = match (
        group.topology,
        group.network.input("file").map(|input| &input.content),
    ) {
        (Some(crate::Topology::Complete), _) if !channel.is_per_link() => 1.0,
        (Some(topology), _) => topology.mean_degree(group.agents),
        (_, Some(Content::Graph(file))) => 2.0 * file.edges() as f64 / file.nodes() as f64,
        _ => 0.0,
    };
    let per_link = if channel.is_per_link() { 8.0 } else { 1.0 } * free.gossip.unwrap_or(5) as f64;
    let work =
        (group.agents * group.problem.count("dim").max(1)) as f64 * (8.0 + degree * per_link);
    let limit = stop.max_iterations as f64;
    let iterations = match (free.step, free.momentum) {
        _ if !group.has_auto() && stop.tolerance == 0.0 => limit,
        // Ten e-folds at unit curvature.
        (Some(step), Some(momentum)) => (10.0 * (1.0 - momentum) / step).max(50.0).min(limit),
        _ => 300.0 * limit.min(1000.0),
    };
    work * iterations
}
