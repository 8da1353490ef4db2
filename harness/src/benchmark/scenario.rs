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
    // Only a user's own problems are in the rest.
    Consensus,
    MovingGames,
    MovingConsensus,
}

impl League {
    pub(super) const ALL: [Self; 7] = [
        Self::Optimum,
        Self::Bounds,
        Self::Games,
        Self::Moving,
        Self::Consensus,
        Self::MovingGames,
        Self::MovingConsensus,
    ];

    /// What the files call it.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Optimum => "optimum",
            Self::Bounds => "bounds",
            Self::Games => "games",
            Self::Moving => "moving",
            Self::Consensus => "consensus",
            Self::MovingGames => "moving-games",
            Self::MovingConsensus => "moving-consensus",
        }
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Optimum => "The optimum",
            Self::Bounds => "Bounds on u",
            Self::Games => "Games",
            Self::Moving => "Costs that move",
            Self::Consensus => "Consensus",
            Self::MovingGames => "Games that move",
            Self::MovingConsensus => "A consensus that moves",
        }
    }

    pub(super) fn moves(self) -> bool {
        matches!(
            self,
            Self::Moving | Self::MovingGames | Self::MovingConsensus
        )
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
        let moves = group.problem.family.time_step().is_some();
        let league = match baseline.seeks {
            Goal::Optimum if moves => League::Moving,
            Goal::Optimum if equations.is_some_and(|all| all.calls(ProjectAggregate)) => {
                League::Bounds
            }
            Goal::Optimum => League::Optimum,
            Goal::Nash if moves => League::MovingGames,
            Goal::Nash => League::Games,
            Goal::Consensus if moves => League::MovingConsensus,
            Goal::Consensus => League::Consensus,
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
