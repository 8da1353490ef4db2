//! The settings of every network, and those of a graph from a file.

use std::sync::Arc;

use dagt_readers::{ColumnName, Ends, GraphFile, Hints, Layout};

use super::declare::{Settings, choice, column, flag, graph, graphs, real, settings, size, text};
use super::decode::{Choice, OrAuto};
use super::input::GraphInput;
use super::key::{ABOVE_ZERO, BELOW_ONE, Key};
use crate::{Channel, Error, Result, Scheme};

/// The key that picks a built-in graph.
pub(crate) const TOPOLOGY: &str = "topology";

/// The key that names a graph's file, and so makes `FileSettings` apply.
pub(crate) const FILE: &str = "file";

/// The key that names several, which take turns.
pub(crate) const SEQUENCE: &str = "sequence";

settings! {
    pub(crate) struct NetworkSettings {
        /// auto is metropolis, or on one-way links what the tracker needs
        weights: OrAuto<Weighting> = choice().or_auto().in_fixed_column(),
        /// neighbours' values arrive this many rounds late
        delay: usize = size(0..=50_000).or(0),
        /// and up to this many more, at random
        jitter: usize = size(0..=9_999).or(0),
        /// the chance that a message is lost
        loss: f64 = real(0.0..=BELOW_ONE).or(0.0),
        /// the mean length of a run of losses; 0 for independent ones
        burst: f64 = real(0.0..=f64::MAX).or(0.0),
        /// the standard deviation added to each received number
        noise: f64 = real(0.0..=f64::MAX).or(0.0),
        /// numbers are rounded to multiples of this when sent
        quantization: f64 = real(0.0..=f64::MAX).or(0.0),
        /// the chance that an agent is awake in an iteration
        wake: f64 = real(ABOVE_ZERO..=1.0).or(1.0),
        /// the chance that a link is switched off
        switching: f64 = real(0.0..=BELOW_ONE).or(0.0),
        /// the rounds between switches, and those of each turn in a sequence
        period: usize = size(1..=u32::MAX as usize).or(1),
        /// applies the rule of `weights` to the links that are on in each round
        reweight: Option<bool> = flag().optional(),
    }
}

impl NetworkSettings {
    pub(crate) fn channel(&self) -> Channel {
        let mut channel = Channel::default();
        channel.delay = self.delay;
        channel.jitter = self.jitter;
        channel.loss = self.loss;
        channel.burst = self.burst;
        channel.noise = self.noise;
        channel.quantization = self.quantization;
        channel.wake = self.wake;
        channel.switching = self.switching;
        channel.period = self.period;
        channel.reweight = self.reweight == Some(true);
        channel
    }
}

/// Where the mixing weights come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Weighting {
    /// A rule, applied to the graph.
    Scheme(Scheme),
    /// The numbers in the graph's file.
    Given,
}

impl Choice for Weighting {
    const NAMES: &[(&str, Self)] = &[
        ("metropolis", Self::Scheme(Scheme::Metropolis)),
        ("lazy-metropolis", Self::Scheme(Scheme::LazyMetropolis)),
        ("max-degree", Self::Scheme(Scheme::MaxDegree)),
        ("best-constant", Self::Scheme(Scheme::BestConstant)),
        ("row-stochastic", Self::Scheme(Scheme::RowStochastic)),
        ("column-stochastic", Self::Scheme(Scheme::ColumnStochastic)),
        ("given", Self::Given),
    ];
}

settings! {
    pub(crate) struct FileSettings {
        /// an edge list, a matrix, GraphML, GML, node-link JSON, Matrix Market, .npy, .npz or .mat
        file: Option<Arc<GraphInput>> = graph().optional().in_fixed_column(),
        /// a list of such files, whose graphs take turns
        sequence: Option<Arc<GraphInput>> = graphs().optional().in_fixed_column(),
        /// whether its edges are one-way; otherwise as the file says
        directed: Option<bool> = flag().optional(),
        /// "largest" keeps only the largest connected part of the graph
        component: Option<Part> = choice().optional(),
    }
}

/// Which part of a graph to keep.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Largest,
}

impl Choice for Part {
    const NAMES: &[(&str, Self)] = &[("largest", Self::Largest)];
}

/// A graph's file as the runs use it.
pub(crate) struct UsedGraph<'a> {
    /// Without the nodes that are left out.
    pub contents: &'a GraphFile,
    /// The places of its nodes in the whole file, if any are left out.
    pub kept: Option<&'a [usize]>,
    /// The number of nodes in the whole file.
    pub all_nodes: usize,
    /// Whether its edges are one-way, if the spec overrides the file.
    pub directed: Option<bool>,
}

impl FileSettings {
    /// The file, or the sequence as one.
    pub(crate) fn input(&self) -> &GraphInput {
        let given = self.file.as_ref().or(self.sequence.as_ref());
        given.expect("only a network with one of them has these settings")
    }

    pub(crate) fn used(&self, weights: OrAuto<Weighting>) -> UsedGraph<'_> {
        let whole = &self.input().contents;
        // A matrix of weights says for itself who hears whom.
        let directed = self
            .directed
            .filter(|_| weights != OrAuto::Given(Weighting::Given));
        let mut used = UsedGraph {
            contents: whole,
            kept: None,
            all_nodes: whole.nodes(),
            directed,
        };
        if self.component == Some(Part::Largest) {
            let component = whole.largest_component(directed);
            if component.nodes.len() < whole.nodes() {
                used.contents = &component.file;
                used.kept = Some(&component.nodes);
            }
        }
        used
    }
}

settings! {
    /// How to read a graph's file. A file is read once, so these are not axes.
    pub(crate) struct ReadingSettings {
        /// settles a file that could be more than one of these
        format: Option<Layout> = choice().optional(),
        /// the column where each edge begins: its title, or its number from 1
        source: Option<ColumnName> = column().optional(),
        /// the column where each edge ends: its title, or its number from 1
        target: Option<ColumnName> = column().optional(),
        /// the name of the matrix, among several in a .npz or .mat file
        variable: Option<Arc<str>> = text().optional(),
        /// the name of the sheet, in a workbook
        sheet: Option<Arc<str>> = text().optional(),
    }
}

impl ReadingSettings {
    pub(crate) fn hints(self) -> Result<Hints> {
        let ends = match (self.source, self.target) {
            (Some(source), Some(target)) => Some(Ends { source, target }),
            (None, None) => None,
            _ => {
                return Err(
                    Error::new("`network.source` and `network.target` go together")
                        .remedy("give both, or neither"),
                );
            }
        };
        Ok(Hints {
            layout: self.format,
            ends,
            sheet: self.sheet.as_deref().map(str::to_owned),
            variable: self.variable.as_deref().map(str::to_owned),
        })
    }
}

impl Choice for Layout {
    const NAMES: &[(&str, Self)] = &[
        ("edges", Self::Edges),
        ("matrix", Self::Matrix),
        ("adjacency-list", Self::AdjacencyList),
    ];
}

/// All the keys of a graph from a file.
pub(crate) fn file_keys() -> Vec<Key> {
    [FileSettings::keys(), ReadingSettings::keys()].concat()
}
