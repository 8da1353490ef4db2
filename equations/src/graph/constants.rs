//! The parts of an expression that never change.

use std::sync::Arc;

use super::kernel::Kernel;
use super::node::{Id, Node};
use super::nodes::ExprGraph;
use crate::array::Array;
use crate::packed::PackedMatrix;
use crate::{Error, Result};

/// The most numbers that one problem may store, which keeps a typing error from filling memory.
pub const MAX_NUMBERS: usize = 500_000_000;

/// A matrix that never changes, and multiplies a vector that does. It is stored once, outside the
/// memory of the runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DataMatrix {
    /// Its node.
    pub node: Id,
    /// Its columns.
    pub columns: usize,
}

/// The product of such a matrix, or of its transpose, with a vector.
#[derive(Clone, Copy)]
pub(crate) struct DataProduct {
    pub matrix: DataMatrix,
    pub vector: Id,
    pub is_transposed: bool,
}

/// The nodes that never change, and are either wanted themselves or read by a node that does.
#[derive(Default)]
pub struct Constants {
    /// Those that need a place in the memory of the runs, in order.
    pub values: Vec<Id>,
    /// Those that multiply vectors.
    pub matrices: Vec<DataMatrix>,
}

impl ExprGraph {
    /// The parts of a node that is the product of a [`DataMatrix`] with a vector.
    pub(crate) fn data_product(&self, id: Id) -> Option<DataProduct> {
        let Node::Kernel(Kernel::Product { inner, skips_zeros }, a, Some(b)) = self.node(id) else {
            return None;
        };
        let is_transposed = self.varies(a);
        let (node, vector) = if is_transposed { (b, a) } else { (a, b) };
        let outer = self.length(id);
        let columns = if is_transposed { outer } else { inner };
        let is_matrix = !self.varies(node) && inner > 1 && outer > 1;
        let is_vector = self.varies(vector) && self.length(vector) == inner;
        (is_matrix && is_vector && !skips_zeros).then_some(DataProduct {
            matrix: DataMatrix { node, columns },
            vector,
            is_transposed,
        })
    }

    /// The constants of `roots`.
    pub fn constants_of(&self, roots: &[Id]) -> Constants {
        let mut constants = Constants::default();
        constants.values.extend(roots);
        for id in self.needed_for(roots, |id| !self.varies(id)) {
            if let Some(DataProduct { matrix, .. }) = self.data_product(id) {
                if !constants.matrices.contains(&matrix) {
                    constants.matrices.push(matrix);
                }
            } else if self.varies(id) {
                constants.values.extend(self.node(id).operands());
            }
        }
        constants.values.retain(|&id| !self.varies(id));
        constants.values.sort_unstable();
        constants.values.dedup();
        constants
    }

    /// The numbers of some `matrices` at all the `agents`, ready for products.
    pub fn packed(&self, matrices: &[DataMatrix], agents: usize) -> Vec<Arc<PackedMatrix>> {
        let packed =
            |matrix: &DataMatrix| self.tabulate(&[matrix.node], agents)[0].packed(matrix.columns);
        matrices.iter().map(packed).collect()
    }

    /// How many numbers each agent has in the largest of the constants that `roots` need.
    pub fn largest_constant(&self, roots: &[Id]) -> usize {
        let needed = self.needed_for(roots, |_| false).into_iter();
        let of_agents = needed.filter(|&id| !self.varies(id) && !self.is_shared(id));
        of_agents.map(|id| self.length(id)).max().unwrap_or(0)
    }

    /// The numbers of nodes that never change, for a caller that must check them.
    pub(crate) fn inspect(&mut self, ids: &[Id]) -> Result<Vec<Array>> {
        let agents = self.arrays.iter().map(Array::agents).max().unwrap_or(1);
        if self.largest_constant(ids).saturating_mul(agents) > MAX_NUMBERS {
            let cause = format!("this would hold more than {MAX_NUMBERS} numbers");
            return Err(Error::new(cause).remedy("lower the number of agents or the dimensions"));
        }
        self.has_inspected_data |= ids.iter().any(|&id| !self.is_shared(id));
        Ok(self.tabulate(ids, agents))
    }

    /// Whether the agents' own numbers have been checked, or computed with, as the nodes were added.
    /// Other numbers then cannot take their place.
    pub fn has_inspected_data(&self) -> bool {
        self.has_inspected_data
    }

    /// Copies of `roots` whose constants are computed, and are data from now on. So a matrix is inverted
    /// once, however many programs use it.
    pub fn with_constants_computed(&mut self, roots: &[Id], agents: usize) -> Vec<Id> {
        let mut constants = self.needed_for(roots, |id| !self.varies(id));
        constants.retain(|&id| {
            let is_data = matches!(self.node(id), Node::Data { .. });
            !self.varies(id) && !is_data && self.value(id).is_none()
        });
        let mut copies: Vec<Id> = self.ids().collect();
        for (&id, array) in constants.iter().zip(self.tabulate(&constants, agents)) {
            copies[id] = self.array(&array);
        }
        let copies = self.rewrite_onto(copies, roots, |_, _, _| None);
        roots.iter().map(|&root| copies[root]).collect()
    }
}
