//! What a stored spec says about its file as a whole.

use dagt_algos::internal::Cost;

use super::record::read_record;
use super::tree::{Node, Shape};
use super::tuning::TuningRules;
use crate::{Record, Result};

/// The settings of a stored spec that can be read with no input files and no plug-ins.
pub(crate) struct Outline {
    pub record: Record,
    /// The cost that counts in choosing parameters.
    pub objective: Cost,
    /// Whether every network leaves its weights to follow from the tracker and the graph.
    pub weights_are_auto: bool,
}

impl Outline {
    pub(crate) fn parse(name: &str, text: &str) -> Result<Self> {
        let read = || -> Result<Self> {
            let root = Node::from_text(text)?;
            let networks = root.get("network").map(Node::items).unwrap_or_default();
            let mut weights = networks.iter().filter_map(|network| network.get("weights"));
            Ok(Self {
                record: read_record(&root)?,
                objective: TuningRules::read(&root)?.objective,
                weights_are_auto: weights
                    .all(|node| matches!(&node.shape, Shape::Text(text) if text == "auto")),
            })
        };
        read().map_err(|error| error.in_file(name))
    }
}
