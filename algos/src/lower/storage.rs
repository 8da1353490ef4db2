//! The memory of one domain: what the blocks of the agents, or those of the links, hold and run.

use std::sync::{Arc, OnceLock};

use dagt_equations::{Array, Executable, ExprGraph, Id, PackedMatrix, Place};

use super::places::Places;
use super::stages::Routine;

/// Some numbers of a problem, and where they go.
pub(crate) struct Fill {
    pub place: Place,
    pub values: Array,
}

/// A problem's numbers, for the places of one domain.
#[derive(Default)]
pub(crate) struct Fills {
    pub states: Vec<Fill>,
    pub constants: Vec<Fill>,
    pub matrices: Vec<Arc<PackedMatrix>>,
}

pub(crate) struct Storage {
    pub places: Places,
    /// How many of each a block has.
    pub planes: usize,
    pub uniforms: usize,
    /// For one lane, for a few, and for many. Each is made on first use.
    pub(super) executables: [OnceLock<Arc<Executable>>; 3],
}

impl Storage {
    pub(super) fn new(places: Places) -> Self {
        Self {
            planes: places.once.planes,
            uniforms: 0,
            places,
            executables: Default::default(),
        }
    }

    /// Makes room for one more routine.
    pub(super) fn admit(&mut self, routine: &Routine) {
        self.planes = self.planes.max(routine.planes);
        self.uniforms = self.uniforms.max(routine.uniforms);
    }

    /// The numbers that `graph` has for its places. Those on links are all shared.
    pub(super) fn fills(&self, graph: &ExprGraph) -> Fills {
        let places = &self.places;
        let holders = places.given.agents;
        let sources = places.starts.iter().chain(&places.constants);
        // A number that is spread fills every coordinate.
        let nodes = sources.clone().map(|source| graph.unspread(source.node));
        let values = graph.tabulate(&nodes.collect::<Vec<Id>>(), holders);
        let mut fills = sources.zip(values).map(|(source, values)| Fill {
            place: source.place,
            values,
        });
        Fills {
            states: fills.by_ref().take(places.starts.len()).collect(),
            constants: fills.collect(),
            matrices: graph.packed(&places.given.matrices, holders),
        }
    }
}
