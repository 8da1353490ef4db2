//! The settings of every problem, and what a family of problems adds to them.

use std::sync::Arc;

use dagt_problems::internal::{Instance, MAX_AGENTS, Unfinished};

use super::declare::{Settings, real, settings, size, table};
use super::input::TableInput;
use super::key::Key;
use super::point::Point;
use super::value::Value;
use crate::{Data, Model, Result};

/// The key that picks a family.
pub(crate) const KIND: &str = "kind";

/// The number of agents when nothing else gives it, as in the paper's market.
pub(crate) const USUAL_AGENTS: usize = 50;

settings! {
    pub(crate) struct ProblemSettings {
        /// how many to draw; otherwise as `data` or the graph file has
        agents: Option<usize> = size(1..=MAX_AGENTS).optional().in_fixed_column(),
        /// a CSV, .xlsx, .npz, .mat or MATPOWER file, or a table of columns: one row per agent
        data: Option<Arc<TableInput>> = table().optional(),
        /// a lower bound on every coordinate that no column bounds
        lower: Option<f64> = real(f64::NEG_INFINITY..=f64::MAX).optional(),
        /// an upper bound on every coordinate that no column bounds
        upper: Option<f64> = real(f64::MIN..=f64::INFINITY).optional(),
    }
}

impl ProblemSettings {
    /// Whether the spec says nothing about who the agents are.
    pub(crate) fn leaves_agents_open(&self) -> bool {
        self.agents.is_none() && self.data.is_none()
    }
}

/// The values that a spec writes for each key of a family, before its grid is spread out.
pub(crate) type Written<'a> = dyn Fn(&str) -> &'a [Value] + 'a;

/// What a family's problems ask of the methods and the stopping rule that a spec leaves open.
#[derive(Default)]
pub(crate) struct Traits {
    /// Whether they bound `u` without being told to.
    pub bounds_aggregate: bool,
    pub moves: bool,
    /// Why `x*` may not be unique, if it may not.
    pub tie: Option<&'static str>,
}

/// What a family says of an optimum at which bounds hold every variable.
pub(crate) struct Corner {
    pub state: String,
    pub remedy: String,
}

impl Default for Corner {
    fn default() -> Self {
        Self {
            state: "every variable is at a bound".to_owned(),
            remedy: "widen `lower` and `upper`".to_owned(),
        }
    }
}

/// How many numbers an agent has, on average.
#[derive(Clone, Copy)]
pub(crate) struct AgentSize {
    pub dim: f64,
    pub aggregate_dim: f64,
    pub data: f64,
}

/// The decoded settings of one family, which know how to make its problem.
pub(crate) trait BuildProblem: Send + Sync {
    fn build(&self, data: &mut Data, common: &ProblemSettings) -> Result<Model>;

    fn traits(_written: &Written) -> Traits
    where
        Self: Sized,
    {
        Traits::default()
    }

    /// What to say of an `optimum` that is a corner of the bounds, if anything.
    fn corner(&self, _instance: &Instance, _optimum: &[f64]) -> Option<Corner> {
        Some(Corner::default())
    }

    /// Whether `x` and the trackers have no feedback on each other, so that the slower sets the rate.
    fn is_decoupled(&self) -> bool {
        false
    }

    /// The number of agents when nothing else gives it.
    fn usual_agents(&self) -> usize {
        USUAL_AGENTS
    }

    /// The length of each `x_i`, if a setting gives it.
    fn dim(&self) -> Option<usize> {
        None
    }

    /// The size of an agent, if even a problem with few agents can be too dear to build for a look.
    fn agent_size(&self) -> Option<AgentSize> {
        None
    }

    /// The numbers that its formulas know by name.
    fn constants(&self) -> Vec<(&str, f64)> {
        Vec::new()
    }

    /// The time from one iteration to the next, if its costs move.
    fn time_step(&self) -> Option<f64> {
        None
    }

    /// Its formulas, if it has any.
    fn formulas(&self) -> Option<Unfinished<'_>> {
        None
    }
}

type DecodeProblem = dyn Fn(&Point) -> Box<dyn BuildProblem> + Send + Sync;

/// A family of problems: its own keys, and how they are decoded.
#[derive(Clone)]
pub(crate) struct Family {
    pub keys: Vec<Key>,
    pub decode: Arc<DecodeProblem>,
    pub traits: fn(&Written) -> Traits,
}

impl Family {
    pub(super) fn of<S: Settings + BuildProblem + 'static>() -> Self {
        Self {
            keys: S::keys(),
            decode: Arc::new(|point| Box::new(S::decode(point))),
            traits: S::traits,
        }
    }
}
