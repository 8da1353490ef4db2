//! The share of a grid that one job of an array runs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::decoded::GraphChoice;
use super::group::{Group, GroupFinder};
use crate::Topology;
use crate::spec::Spec;
use crate::store::Shard;

/// Runs are balanced this many at a time, so that memory does not grow with the grid.
const WINDOW: usize = 1 << 16;

/// Some runs of a spec, in order. A run's *row* is its place among them.
pub(crate) enum Selection {
    First(u64),
    Listed(Vec<u64>),
}

/// What has been dealt to one shard. Ties in load go to the shard with the lower index.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Load {
    cost: u128,
    shard: u64,
}

impl Selection {
    /// A shard's part of the whole grid.
    pub(crate) fn of(spec: &Spec, shard: Shard) -> Self {
        if shard == Shard::WHOLE {
            return Self::First(spec.runs());
        }
        Self::Listed(Self::deal(spec, 0..spec.runs(), shard))
    }

    /// Deals the costliest of `runs` to the least loaded shard, again and again (Graham 1969). Every
    /// shard makes the same deal, and keeps its own runs.
    pub(crate) fn deal(spec: &Spec, mut runs: impl Iterator<Item = u64>, shard: Shard) -> Vec<u64> {
        let unloaded = (1..=shard.count).map(|shard| Reverse(Load { cost: 0, shard }));
        let mut lightest_first: BinaryHeap<_> = unloaded.collect();
        let mut groups = GroupFinder::new(spec);
        let mut selected = Vec::new();
        loop {
            let mut costliest_first = Vec::new();
            for run in runs.by_ref().take(WINDOW) {
                let cost = expected_cost(groups.group_of(run), run) as u64;
                costliest_first.push((Reverse(cost), run));
            }
            if costliest_first.is_empty() {
                selected.sort_unstable();
                return selected;
            }
            costliest_first.sort_unstable();
            for (Reverse(cost), run) in costliest_first {
                let mut top = lightest_first.peek_mut().expect("there is a shard");
                let Reverse(lightest) = &mut *top;
                lightest.cost += u128::from(cost.max(1));
                if lightest.shard == shard.index {
                    selected.push(run);
                }
            }
        }
    }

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

// The guesses below only balance the shards.

/// An agent's own arithmetic in an iteration, in units of mixing one neighbour's value.
const OWN_WORK: f64 = 8.0;

/// The work of a link that is simulated on its own, in the same units.
const SIMULATED_LINK_WORK: f64 = 8.0;

/// The rounds of gossip that `auto` is taken to choose.
const GUESSED_GOSSIP: usize = 5;

/// A run is taken to end when its error has fallen by this many factors of e.
const E_FOLDS: f64 = 10.0;

/// However large its step, a run is taken to need this many iterations.
const FEWEST_ITERATIONS: f64 = 50.0;

/// A search is taken to make this many trial runs, of at most this many iterations.
const TRIAL_RUNS: f64 = 300.0;
const TRIAL_ITERATIONS: f64 = 1000.0;

/// The work of an iteration times a guess at their number, from the spec alone.
fn expected_cost(group: &Group, run: u64) -> f64 {
    work_per_iteration(group) * expected_iterations(group, run)
}

fn work_per_iteration(group: &Group) -> f64 {
    let is_per_link = group.network.channel().is_per_link();
    let degree = match &group.network.graph {
        // Mixing on the complete graph takes one mean, whatever the number of neighbours.
        GraphChoice::BuiltIn {
            topology: Topology::Complete,
            ..
        } if !is_per_link => 1.0,
        GraphChoice::BuiltIn { topology, .. } => topology.mean_degree(group.agents),
        GraphChoice::File(settings) => {
            let file = &settings.input().contents;
            2.0 * file.edges() as f64 / file.nodes() as f64
        }
    };
    let rounds = group.method.gossip.given().unwrap_or(GUESSED_GOSSIP) as f64;
    let per_link = if is_per_link {
        SIMULATED_LINK_WORK * rounds
    } else {
        rounds
    };
    let variables = group.agents * group.problem.family.dim().unwrap_or(1);
    variables as f64 * (OWN_WORK + degree * per_link)
}

fn expected_iterations(group: &Group, run: u64) -> f64 {
    let limit = group.stop.max_iterations as f64;
    if group.stop.tolerance == 0.0 && !group.has_auto() {
        return limit;
    }
    match group.free(run).tuning() {
        // At unit curvature the error shrinks by about α / (1 − β) in each iteration.
        Some(tuning) => {
            let iterations = E_FOLDS * (1.0 - tuning.momentum) / tuning.step;
            iterations.max(FEWEST_ITERATIONS).min(limit)
        }
        None => TRIAL_RUNS * limit.min(TRIAL_ITERATIONS),
    }
}
