//! What a group holds for each agent and each link, found without building anything large.
//!
//! A formula, a draw or a plug-in tells its size only by being built, and a method only by being
//! compiled. So the group is built with a few agents.

use std::cmp::Ordering;
use std::sync::Arc;

use dagt_problems::internal::Field;

use crate::plan::build::Builder;
use crate::plan::decoded::GraphChoice;
use crate::plan::group::Group;
use crate::plan::problems::BuiltProblem;
use crate::settings::network::Weighting;
use crate::settings::problem::AgentSize;
use crate::settings::{Source, TableInput};
use crate::{Metric, Record, Scheme, Solver, Topology};

/// A problem with no more variables than this is simply built, since the builder then keeps it.
const FEW_VARIABLES: usize = 256;

/// A larger one is tried with at most so many agents.
const SAMPLED_AGENTS: usize = 16;

/// What the paper's methods hold for each coordinate of `x` and of `u`, in numbers.
const USUAL_PLANES: f64 = 8.0;

/// What they hold for each link that is simulated, beside its messages.
const USUAL_LINK_STATE: f64 = 7.0;

/// Sizes are counted in numbers.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// Its data is that which every lane has a copy of.
    pub agent: AgentSize,
    /// The numbers in an agent's vectors and matrices, which are stored once, whatever the lanes.
    pub arrays: f64,
    /// Whether the solution has a closed form.
    pub is_solved: bool,
    pub run: RunSize,
    /// One sample of all the names of the equations that are traced.
    pub named: RunSize,
}

/// What one run holds.
#[derive(Clone, Copy, Default)]
pub(super) struct RunSize {
    pub per_agent: f64,
    pub per_link: f64,
}

/// The spec's own builder, and one that keeps its problems in miniature.
pub(super) struct Builders<'a> {
    real: &'a Builder,
    miniature: Builder,
}

impl<'a> Builders<'a> {
    pub(super) fn beside(real: &'a Builder) -> Self {
        Self {
            real,
            miniature: Builder::new(Some(real.simd())),
        }
    }
}

impl Sample {
    /// A mistake in the spec leaves only a guess here, and is reported when the group is built.
    pub(super) fn of(group: &Group, builders: &Builders) -> Self {
        Self {
            named: named_size(group, builders).unwrap_or_default(),
            ..Self::without_names(group, builders)
        }
    }

    fn without_names(group: &Group, builders: &Builders) -> Self {
        if let Some(agent) = group.problem.family.agent_size() {
            return Self::with_usual_run(group, agent, false);
        }
        let variables = group.agents * group.problem.family.dim().unwrap_or(1);
        if variables <= FEW_VARIABLES || group.agents <= SAMPLED_AGENTS {
            return Self::of_problem(group, builders.real);
        }
        let builder = &builders.miniature;
        // The sample's data is a copy, and so must be a small part of the whole.
        let agents = (group.agents / SAMPLED_AGENTS).clamp(2, SAMPLED_AGENTS);
        let mut sample = Self::of_problem(&in_miniature(group, agents, Topology::Path), builder);
        if group.agents > FEW_VARIABLES
            && let Some(run) = run_size(group, builder)
        {
            sample.run = run;
        }
        sample
    }

    fn of_problem(group: &Group, builder: &Builder) -> Self {
        match builder.problem(group) {
            Ok(problem) => {
                let is_solved = problem.model.instance().is_solved();
                let arrays = problem.columns.iter().filter(|field| is_array(field));
                Self {
                    arrays: arrays.map(Field::size).sum::<usize>() as f64,
                    ..Self::with_usual_run(group, agent_size(&problem), is_solved)
                }
            }
            Err(_) => Self::with_usual_run(group, guessed_size(group), false),
        }
    }

    fn with_usual_run(group: &Group, agent: AgentSize, is_solved: bool) -> Self {
        let channel = group.network.channel();
        let sent = 2.0 * agent.aggregate_dim;
        let rounds = (channel.delay + channel.jitter) as f64;
        let run = RunSize {
            per_agent: USUAL_PLANES * (agent.dim + agent.aggregate_dim)
                + agent.data
                + sent * rounds,
            per_link: if group.method.uses_links() {
                sent * (USUAL_PLANES + rounds) + 2.0 * (rounds + USUAL_LINK_STATE)
            } else if channel.is_per_link() {
                sent + rounds + USUAL_LINK_STATE
            } else {
                0.0
            },
        };
        Self {
            agent,
            arrays: 0.0,
            is_solved,
            run,
            named: RunSize::default(),
        }
    }
}

fn is_array(field: &Field) -> bool {
    !field.lengths.is_empty()
}

fn agent_size(problem: &BuiltProblem) -> AgentSize {
    let instance = problem.model.instance();
    let agents = instance.agents() as f64;
    // Rounding down leaves out the lone numbers that all agents share.
    let lengths = problem
        .columns
        .iter()
        .filter(|field| !is_array(field))
        .map(|field| field.numbers.len() / instance.agents());
    AgentSize {
        dim: instance.start.len() as f64 / agents,
        aggregate_dim: instance.aggregate_dim as f64,
        data: lengths.sum::<usize>() as f64,
    }
}

fn guessed_size(group: &Group) -> AgentSize {
    let problem = &group.problem;
    let dim = problem.family.dim().unwrap_or(1) as f64;
    let table = problem.common.data.iter();
    let given = table.flat_map(|data| data.table.names()).count();
    AgentSize {
        dim,
        aggregate_dim: dim,
        // The start, and each draw, may be as long as x.
        data: given as f64 + dim * (1 + problem.task.draw.0.len()) as f64,
    }
}

/// A run's size is linear in its agents and its links, so two graphs give both factors.
fn run_size(group: &Group, builder: &Builder) -> Option<RunSize> {
    let agents = SAMPLED_AGENTS as f64;
    let footprint = |topology| {
        // A builder takes two graphs at one place of the grid for the same.
        let builder = builder.for_the_same_problems();
        let mut setup = builder
            .setup(&in_miniature(group, SAMPLED_AGENTS, topology))
            .ok()?;
        // These would only start a search for the solution.
        setup.stop.metric = Metric::Gradient;
        setup.stop.max_iterations = 0;
        setup.record = Record::default();
        Some(Solver::new(setup).ok()?.footprint())
    };
    let on_path = footprint(Topology::Path)?;
    let links_of_path = 2.0 * (agents - 1.0);
    let mut per_link = 0.0;
    if group.network.channel().is_per_link() || group.method.uses_links() {
        let more_links = agents * (agents - 1.0) - links_of_path;
        per_link = (footprint(Topology::Complete)? - on_path) / more_links;
    }
    Some(RunSize {
        per_agent: (on_path - per_link * links_of_path) / agents,
        per_link,
    })
}

/// A group with few agents has small traces, and is spared the look.
fn named_size(group: &Group, builders: &Builders) -> Option<RunSize> {
    if group.spec.record.names.is_empty() || group.agents <= SAMPLED_AGENTS {
        return None;
    }
    let builder = Builder::new(Some(builders.real.simd()));
    let small = in_miniature(group, SAMPLED_AGENTS, Topology::Path);
    let mut size = RunSize::default();
    for named in builder.unchecked_setup(&small).ok()?.named_sizes() {
        match named.holders.cmp(&SAMPLED_AGENTS) {
            Ordering::Less => {}
            Ordering::Equal => size.per_agent += named.coordinates as f64,
            Ordering::Greater => size.per_link += named.coordinates as f64,
        }
    }
    Some(size)
}

/// The group with only its first agents, on another graph.
fn in_miniature<'a>(group: &Group<'a>, agents: usize, topology: Topology) -> Group<'a> {
    let mut small = Group::of(group.spec, group.runs.start);
    small.agents = agents;
    small.network.graph = GraphChoice::BuiltIn { name: "", topology };
    small.weighting = Weighting::Scheme(Scheme::Metropolis);
    let settings = &mut small.problem.common;
    settings.agents = Some(agents);
    if let Some(data) = &mut settings.data {
        let rows: Vec<usize> = (0..agents).collect();
        let source = Source::new("", Vec::new());
        *data = Arc::new(TableInput::new(source, data.table.with_rows(&rows)));
    }
    small
}
