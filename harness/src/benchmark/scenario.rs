//! One problem on one network, and the league that it counts for.

use std::sync::Arc;

use dagt_equations::Primitive::ProjectAggregate;
use dagt_problems::internal::Goal;

use crate::files::NamedBytes;
use crate::plan::Group;
use crate::spec::Spec;
use crate::{Registry, Result};

/// The scenarios on which methods are ranked together.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum League {
    Optimum,
    Bounds,
    Games,
    Moving,
    /// Only a user's own problems seek one.
    Consensus,
}

impl League {
    pub(super) const ALL: [Self; 5] = [
        Self::Optimum,
        Self::Bounds,
        Self::Games,
        Self::Moving,
        Self::Consensus,
    ];

    /// What the files call it.
    pub(super) fn name(self) -> &'static str {
        ["optimum", "bounds", "games", "moving", "consensus"][self as usize]
    }

    pub(super) fn title(self) -> &'static str {
        [
            "The optimum",
            "Bounds on u",
            "Games",
            "Costs that move",
            "Consensus",
        ][self as usize]
    }
}

#[derive(Clone)]
pub(super) struct Scenario {
    pub problem: String,
    pub network: String,
    /// The place of that among all the networks.
    pub network_place: usize,
    /// An ordinary spec, with no method.
    pub spec: String,
    /// The files that it names.
    pub inputs: Arc<[NamedBytes]>,
    pub league: League,
    /// The point that it asks for.
    pub goal: Goal,
    /// The method that all others are measured against: the first that the spec would run by default.
    pub baseline: String,
    pub has_faults: bool,
    /// Whether a method may read the data's columns and call `average`.
    pub allows_shortcuts: bool,
}

impl Scenario {
    pub(super) fn new(
        problem: &str,
        network: &str,
        network_place: usize,
        spec: String,
        inputs: Arc<[NamedBytes]>,
        registry: &Arc<Registry>,
    ) -> Result<Self> {
        let read = Spec::stored(problem, &spec, &inputs, registry)?;
        let group = Group::of(&read, 0);
        let baseline = group.method.chosen;
        let equations = baseline.method.equations();
        let league = match baseline.seeks {
            _ if group.problem.family.time_step().is_some() => League::Moving,
            Goal::Nash => League::Games,
            Goal::Consensus => League::Consensus,
            _ if equations.is_some_and(|all| all.calls(ProjectAggregate)) => League::Bounds,
            Goal::Optimum => League::Optimum,
        };
        Ok(Self {
            problem: problem.to_owned(),
            network: network.to_owned(),
            network_place,
            league,
            goal: baseline.seeks,
            baseline: baseline.name.clone(),
            has_faults: !group.network.channel().is_perfect(),
            allows_shortcuts: true,
            spec,
            inputs,
        })
    }

    pub(super) fn name(&self) -> String {
        format!("{}-{}", self.problem, self.network)
    }
}
