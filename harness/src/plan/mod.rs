//! The runs of a spec, by number, without ever listing them.
//!
//! Consecutive runs that differ only in step and momentum form a `Group`, which one solver runs on
//! its lanes.

mod build;
mod columns;
mod preflight;
mod shard;

use std::fmt::Write;
use std::ops::Range;

pub(crate) use build::{Builder, Built};
pub(crate) use columns::Columns;
use dagt_algos::internal::Free;
pub(crate) use preflight::{Survey, preflight};
pub(crate) use shard::{Selection, Shard};
use xxhash_rust::xxh3::xxh3_128;

use crate::spec::{Axis, Content, Settings, Spec, Value, schema};
use crate::{Error, Topology};

pub(crate) struct Group<'a> {
    pub spec: &'a Spec,
    pub runs: Range<u64>,
    pub seed: u64,
    pub problem: Settings,
    pub network: Settings,
    pub stop: Settings,
    /// The step and momentum here are those of the first run.
    pub method: Settings,
    /// The places of the problem and the network in their grids.
    pub places: [u64; 2],
    pub agents: usize,
    /// `None` for a graph from a file.
    pub topology: Option<Topology>,
    /// The name of the weights, with `auto` settled.
    pub weights: String,
    /// A hash of all that decides the outcomes, apart from step and momentum.
    pub key: u128,
    tunings: [&'a Axis; 2],
}

impl Spec {
    pub(crate) fn group_of(&self, run: u64) -> Group<'_> {
        let mut rest = run;
        let [method, stop, network, problem] =
            [&self.methods, &self.stops, &self.networks, &self.problems].map(|grid| {
                let place = rest % grid.len();
                rest /= grid.len();
                place
            });
        let (branch, within) = self.methods.locate(method);
        let tunings = [2, 1].map(|back| &branch.0[branch.0.len() - back].axis);
        let size = tunings[0].len() * tunings[1].len();
        let first = run - within % size;
        let mut group = Group {
            spec: self,
            runs: first..first + size,
            seed: self.seeds.at(rest).count().unwrap_or(0),
            problem: self.problems.at(problem),
            network: self.networks.at(network),
            stop: self.stops.at(stop),
            method: branch.at(within - within % size),
            places: [problem, network],
            agents: 0,
            topology: None,
            weights: String::new(),
            key: 0,
            tunings,
        };
        group.settle();
        group
    }

    /// Whether it uses a problem, method or tracker that is not built in.
    pub(crate) fn uses_plug_ins(&self) -> bool {
        let registry = &self.registry;
        self.written("kind").any(|name| {
            registry
                .problems
                .get(name.text())
                .is_ok_and(|entry| entry.plug_in)
        }) || self.written("name").any(|name| {
            registry
                .methods
                .get(name.text())
                .is_ok_and(|entry| entry.plug_in)
        }) || self.written("tracker").any(|name| {
            registry
                .trackers
                .get(name.text())
                .is_ok_and(|entry| entry.plug_in)
        })
    }
}

/// Finds the groups of runs that are asked for more or less in order.
pub(crate) struct Walker<'a>(Group<'a>);

impl<'a> Walker<'a> {
    pub(crate) fn new(spec: &'a Spec) -> Self {
        Self(spec.group_of(0))
    }

    pub(crate) fn group_of(&mut self, run: u64) -> &Group<'a> {
        if !self.0.runs.contains(&run) {
            self.0 = self.0.spec.group_of(run);
        }
        &self.0
    }
}

impl Group<'_> {
    /// Works out what the spec leaves to follow from other settings, and then the key.
    fn settle(&mut self) {
        static TOPOLOGIES: std::sync::LazyLock<crate::registry::Shelf<schema::Shape>> =
            std::sync::LazyLock::new(schema::topologies);
        let shape = TOPOLOGIES
            .entries
            .iter()
            .find(|entry| entry.name == self.network.text("topology"));
        self.topology = shape.map(|entry| (entry.item.1)(&self.network));
        let (mut nodes, mut directed) = (None, self.topology.is_some_and(Topology::is_directed));
        if let Some(Content::Graph(file)) = self.network.input("file").map(|input| &input.content) {
            (nodes, directed) = (
                Some(file.nodes()),
                self.directed().unwrap_or(file.is_directed()),
            );
        }
        let family = self.spec.registry.problems.get(self.problem.text("kind"));
        self.agents = match self.problem.input("data").map(|input| &input.content) {
            Some(Content::Table(table)) => table.rows(),
            _ if !self.is_bare() => self.problem.count("agents"),
            _ => nodes.unwrap_or(family.map_or(0, |family| family.item.agents)),
        };
        self.weights = match (
            self.network.text("weights"),
            directed,
            self.method.text("tracker"),
        ) {
            ("", false, _) => "metropolis",
            ("", true, "push-sum") => "column-stochastic",
            ("", true, _) => "row-stochastic",
            (given, ..) => given,
        }
        .to_owned();

        // Defaults are left out, so that a key added in a later release changes no run's key.
        let paper = self.is_bare() && self.problem.text("kind") == "placement";
        let mut text = format!("{} {} {paper} {}", self.seed, self.agents, self.weights);
        for (section, settings) in [&self.problem, &self.network, &self.stop, &self.method]
            .iter()
            .enumerate()
        {
            for (name, value) in settings.unusual() {
                let _ = match value {
                    _ if matches!(name, "agents" | "weights" | "step" | "momentum") => Ok(()),
                    Value::Input(input) => write!(text, "\n{section} {name} {:x}", input.hash),
                    _ => write!(text, "\n{section} {name} {}", value.toml()),
                };
            }
        }
        self.key = xxh3_128(text.as_bytes());
    }

    /// Whether the spec gives neither `agents` nor `data`.
    fn is_bare(&self) -> bool {
        self.problem.get("agents").is_none() && self.problem.get("data").is_none()
    }

    fn directed(&self) -> Option<bool> {
        self.network
            .get("directed")
            .map(|flag| *flag == Value::Flag(true))
    }

    /// The topology's name, or the file's.
    pub(crate) fn graph_name(&self) -> &str {
        self.network.text(if self.topology.is_some() {
            "topology"
        } else {
            "file"
        })
    }

    /// The parameters that the spec gives a run.
    pub(crate) fn free(&self, run: u64) -> Free {
        let ([steps, momenta], within) = (self.tunings, run - self.runs.start);
        Free {
            step: steps.at(within / momenta.len()).real(),
            momentum: momenta.at(within % momenta.len()).real(),
            gossip: self.method.get("gossip").map_or(Some(1), |rounds| {
                rounds.count().map(|rounds| rounds as usize)
            }),
        }
    }

    /// Whether any of its runs has a parameter to be searched for.
    pub(crate) fn has_auto(&self) -> bool {
        self.method.get("gossip") == Some(&Value::Auto)
            || self
                .tunings
                .iter()
                .any(|axis| axis.written().contains(&Value::Auto))
    }

    /// The content key of the run with these parameters.
    pub(crate) fn key_of(&self, free: Free) -> u128 {
        let [step, momentum] =
            [free.step, free.momentum].map(|value| value.map_or(u64::MAX, f64::to_bits));
        xxh3_128(
            [
                self.key.to_le_bytes(),
                (u128::from(step) << 64 | u128::from(momentum)).to_le_bytes(),
            ]
            .as_flattened(),
        )
    }

    /// Says which part of the spec an error belongs to.
    fn blame(&self, section: &str, error: Error) -> Error {
        let subject = match section {
            "problem" => format!("problem `{}`", self.problem.text("kind")),
            "network" => format!("network `{}`", self.graph_name()),
            _ => format!("`{}` on `{}`", self.method.text("name"), self.graph_name()),
        };
        let seed = if self.spec.seeds.len() > 1 {
            format!(", seed {}", self.seed)
        } else {
            String::new()
        };
        crate::spec::wording::error(error)
            .about(subject + &seed)
            .in_file(&self.spec.name)
    }
}
