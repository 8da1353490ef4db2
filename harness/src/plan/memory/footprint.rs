//! The bytes that one group takes, part by part.
//!
//! The factors are fitted to the peaks that `benches/memory.py` measures.

use dagt_algos::internal::{
    MAX_FOOTPRINT_IN_LANES, MAX_PATH, MAX_PERRON_AGENTS, MAX_TRACE_IN_LANES,
};

use super::sample::Sample;
use crate::plan::decoded::GraphChoice;
use crate::plan::group::Group;
use crate::text::counted;
use crate::{Metric, Quantity, Topology};

/// The bytes of one number.
const NUMBER: f64 = 8.0;

/// A problem keeps its data as they were given and as it computes with them. As many copies
/// again come and go while they are drawn.
const COPIES_OF_DATA: f64 = 2.0;

/// So many vectors of the length of `x` stay with a problem, such as its start and its solution.
const VECTORS_OF_A_PROBLEM: f64 = 4.0;

/// The search for a solution holds about so many.
const VECTORS_OF_THE_SEARCH: f64 = 40.0;

/// Measuring a run, and finding its curvature, hold so many beside the run's own state.
const VECTORS_OF_A_RUN: f64 = 4.0;

/// What one coordinate of `x` or `u` takes, however few the agents are: the spare ends of its planes,
/// and their places in the plan.
const BYTES_PER_COORDINATE: f64 = 2e3;

/// What a graph with its weights keeps, in bytes.
const BYTES_PER_NODE: f64 = 32.0;
const BYTES_PER_LINK: f64 = 20.0;

/// What it takes beyond that while it is drawn and sorted.
const BYTES_PER_NEW_LINK: f64 = 8.0;
const BYTES_PER_NEW_ONE_WAY_LINK: f64 = 36.0;

/// Only a run that fits in the cache gets more lanes than this, and their traces are then shorter.
const LANES: f64 = 4.0;
const LANES_OF_TRACES: f64 = 8.0;

/// A long trace has room for a sixteenth more.
const SLACK_OF_A_TRACE: f64 = 17.0 / 16.0;

#[derive(Clone)]
pub(super) struct Footprint {
    /// The problem and the graph, for as long as they are used.
    pub kept: f64,
    /// What comes on top of that while they are built, or while the solution is searched for.
    pub building: f64,
    /// Or while one thread runs it.
    pub running: f64,
    /// What comes on top of running if traces are recorded.
    pub traces: f64,
    agents: usize,
    /// Whether the links take more than the agents.
    is_dense: bool,
    is_delayed: bool,
}

impl Footprint {
    pub(super) fn of(group: &Group, sample: &Sample) -> Self {
        let spec = group.spec;
        let agents = group.agents as f64;
        let size = sample.agent;
        let vector = NUMBER * agents * size.dim;
        let channel = group.network.channel();
        let links = links(group);
        // The arrays of a table are in memory already, and gain only the engine's copy.
        let table = group.problem.common.data.as_ref();
        let given = table.map_or(0.0, |data| sample.arrays.min(data.table.width() as f64));
        let data = COPIES_OF_DATA * NUMBER * agents * (size.data + sample.arrays - given);
        let problem = data + NUMBER * agents * given + VECTORS_OF_A_PROBLEM * vector;
        let graph = BYTES_PER_NODE * agents + BYTES_PER_LINK * stored_links(group);
        let path = match group.problem.family.time_step() {
            Some(_) => (NUMBER * MAX_PATH).min(vector * group.stop.max_iterations as f64),
            None => 0.0,
        };
        // A search on seeds that are set aside holds all their problems.
        let problems = match group.has_auto() {
            true => 1.0 + spec.tuning.seeds.len() as f64,
            false => 1.0,
        };

        let per_new_link = if group.network.graph.is_directed() {
            BYTES_PER_NEW_ONE_WAY_LINK
        } else {
            BYTES_PER_NEW_LINK
        };
        let is_searched = !sample.is_solved && needs_solution(group);
        let search = if is_searched {
            VECTORS_OF_THE_SEARCH * vector
        } else {
            0.0
        };

        let runs = if group.has_auto() {
            f64::INFINITY
        } else {
            spec.runs() as f64
        };
        let of_links = NUMBER * links * sample.run.per_link;
        let state = NUMBER * agents * sample.run.per_agent + of_links;
        let lanes = if state <= NUMBER * MAX_FOOTPRINT_IN_LANES {
            LANES.min(runs)
        } else {
            1.0
        };
        let of_plan = BYTES_PER_COORDINATE * (size.dim + size.aggregate_dim);
        let traces = SLACK_OF_A_TRACE * trace_bytes(group, sample);
        let lanes_of_traces = if traces <= NUMBER * MAX_TRACE_IN_LANES {
            LANES_OF_TRACES.min(spec.runs() as f64)
        } else {
            1.0
        };
        Self {
            kept: problems * (problem + graph + path) + of_plan,
            building: search.max(data).max(per_new_link * stored_links(group)),
            running: lanes * state + perron_bytes(group) + VECTORS_OF_A_RUN * vector,
            traces: lanes_of_traces * traces,
            agents: group.agents,
            is_dense: graph + of_links > problem + state - of_links,
            is_delayed: channel.delay + channel.jitter > 10,
        }
    }

    /// The sum of its parts, which grows with any of them.
    pub(super) fn rank(&self) -> f64 {
        self.kept + self.building + self.running + self.traces
    }

    /// What takes it, in words.
    pub(super) fn subject(&self) -> String {
        format!("one run with {}", counted(self.agents as u64, "agent"))
    }

    /// How to shrink its largest part, other than the traces.
    pub(super) fn remedy(&self) -> &'static str {
        if self.is_dense {
            "use a sparser graph, or lower `agents`"
        } else if self.is_delayed {
            "lower `delay`, `jitter` or `agents`"
        } else {
            "lower `agents` or `dim`"
        }
    }
}

/// The one-way links of a group's graph.
fn links(group: &Group) -> f64 {
    match &group.network.graph {
        GraphChoice::BuiltIn { topology, .. } => {
            topology.mean_degree(group.agents) * group.agents as f64
        }
        graph @ GraphChoice::File(settings) => {
            let ways = if graph.is_directed() { 1.0 } else { 2.0 };
            ways * settings.input().contents.edges() as f64
        }
    }
}

/// A graph that joins every pair stores no link.
fn stored_links(group: &Group) -> f64 {
    let is_complete = match group.network.graph {
        GraphChoice::BuiltIn {
            topology: Topology::Geometric(_),
            ..
        }
        | GraphChoice::File(_) => false,
        GraphChoice::BuiltIn { topology, .. } => {
            !topology.is_directed()
                && topology.mean_degree(group.agents) >= group.agents as f64 - 1.0
        }
    };
    if is_complete { 0.0 } else { links(group) }
}

/// The `row-stochastic` tracker mixes a matrix with a row for each agent, and holds two of them.
fn perron_bytes(group: &Group) -> f64 {
    let agents = group.agents as f64;
    match group.method.tracker {
        Some(tracker) if tracker.name == "row-stochastic" && group.agents <= MAX_PERRON_AGENTS => {
            2.0 * NUMBER * agents * agents
        }
        _ => 0.0,
    }
}

/// Even the gradient is measured with the solution's multipliers, under bounds on `u`.
fn needs_solution(group: &Group) -> bool {
    let task = &group.problem.task;
    let compares_costs = |quantity| matches!(quantity, &Quantity::ObjectiveGap | &Quantity::Regret);
    matches!(group.stop.metric, Metric::Mse | Metric::Gap)
        || group.spec.measures_read_the_solution()
        || task.aggregate_lower.is_some()
        || task.aggregate_upper.is_some()
        || group.spec.record.traces.iter().any(compares_costs)
}

/// The traces of one run that goes to `max_iterations`, with their iterations.
fn trace_bytes(group: &Group, sample: &Sample) -> f64 {
    let record = &group.spec.record;
    if record.traced().next().is_none() {
        return 0.0;
    }
    let width = |quantity: &Quantity| match quantity {
        Quantity::X => group.agents as f64 * sample.agent.dim,
        Quantity::U => group.agents as f64 * sample.agent.aggregate_dim,
        _ => 1.0,
    };
    let named = group.agents as f64 * sample.named.per_agent + links(group) * sample.named.per_link;
    let numbers = 1.0 + record.traces.iter().map(width).sum::<f64>() + named;
    // A run may cross a target in every iteration.
    let every = group.stop_settings.targets.map_or(record.every, |_| 1);
    NUMBER * numbers * ((group.stop.max_iterations / every) as f64 + 2.0)
}
