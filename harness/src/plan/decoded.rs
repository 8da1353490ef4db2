//! One point of each section's grid, decoded into structs.

use crate::settings::method::{self, ChosenMethod, MixingSettings};
use crate::settings::network::{self, FileSettings, NetworkSettings, UsedGraph};
use crate::settings::problem::{self, BuildProblem, ProblemSettings};
use crate::settings::task::TaskSettings;
use crate::settings::{NamedItem, NamedList, OrAuto, Point, Settings};
use crate::{Channel, Registry, Topology, Tracking};

/// The entry that a point picks under `key`, if it has that key.
fn picked<'a, T>(point: &Point, key: &str, list: &'a NamedList<T>) -> Option<&'a NamedItem<T>> {
    let name = point.get(key)?.text()?;
    Some(list.get(name))
}

pub(crate) struct ProblemChoice {
    pub kind: &'static str,
    pub common: ProblemSettings,
    pub task: TaskSettings,
    /// The settings of its family.
    pub family: Box<dyn BuildProblem>,
}

impl ProblemChoice {
    pub(super) fn decode(point: &Point, registry: &Registry) -> Self {
        let family = picked(point, problem::KIND, &registry.problems);
        let family = family.expect("every problem has a kind");
        Self {
            kind: family.name,
            common: ProblemSettings::decode(point),
            task: family.item.decode_task(point),
            family: (family.item.decode)(point),
        }
    }
}

pub(crate) struct NetworkChoice {
    pub graph: GraphChoice,
    pub common: NetworkSettings,
}

pub(crate) enum GraphChoice {
    BuiltIn {
        name: &'static str,
        topology: Topology,
    },
    File(FileSettings),
}

impl NetworkChoice {
    pub(super) fn decode(point: &Point, registry: &Registry) -> Self {
        let graph = match picked(point, network::TOPOLOGY, &registry.topologies) {
            Some(family) => GraphChoice::BuiltIn {
                name: family.name,
                topology: (family.item.decode)(point),
            },
            None => GraphChoice::File(FileSettings::decode(point)),
        };
        Self {
            graph,
            common: NetworkSettings::decode(point),
        }
    }

    pub(crate) fn channel(&self) -> Channel {
        let mut channel = self.common.channel();
        channel.takes_turns =
            matches!(&self.graph, GraphChoice::File(file) if file.sequence.is_some());
        channel
    }

    /// The graph, if it comes from a file. Its nodes then do not follow the problem's agents.
    pub(super) fn used_file(&self) -> Option<UsedGraph<'_>> {
        match &self.graph {
            GraphChoice::BuiltIn { .. } => None,
            GraphChoice::File(settings) => Some(settings.used(self.common.weights)),
        }
    }
}

impl GraphChoice {
    /// The topology's name, or the file's.
    pub(crate) fn name(&self) -> &str {
        match self {
            Self::BuiltIn { name, .. } => name,
            Self::File(settings) => &settings.input().source.name,
        }
    }

    pub(crate) fn is_directed(&self) -> bool {
        match self {
            Self::BuiltIn { topology, .. } => topology.is_directed(),
            Self::File(settings) => settings
                .directed
                .unwrap_or(settings.input().contents.is_directed()),
        }
    }

    /// Whether it depends on the seed.
    pub(super) fn is_random(&self) -> bool {
        matches!(self, Self::BuiltIn { topology, .. } if topology.is_random())
    }
}

pub(crate) struct MethodChoice<'a> {
    pub chosen: &'a ChosenMethod,
    /// `None` for a method that needs none.
    pub tracker: Option<&'a NamedItem<Tracking>>,
    pub gossip: OrAuto<usize>,
}

impl<'a> MethodChoice<'a> {
    /// Whether the method or its tracker holds values on links.
    pub(crate) fn uses_links(&self) -> bool {
        let is_admm = |tracker: &NamedItem<_>| tracker.name == method::ADMM && !tracker.is_plug_in;
        self.chosen.method.uses_links() || self.tracker.is_some_and(is_admm)
    }

    pub(super) fn decode(point: &Point, chosen: &'a ChosenMethod, registry: &'a Registry) -> Self {
        let gossip = if method::uses_network(&chosen.method) {
            MixingSettings::decode(point).gossip
        } else {
            OrAuto::Given(1)
        };
        Self {
            chosen,
            tracker: picked(point, method::TRACKER, &registry.trackers),
            gossip,
        }
    }
}
