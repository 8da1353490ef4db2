//! The nodes of a graph, and walks over them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::node::{Id, Node};
use crate::array::{Array, ArrayIdentity};
use crate::shape::Shape;
use crate::{Error, Result};

/// The most operations that one text may stand for. One on a whole array counts once.
const MAX_OPERATIONS: usize = 1_000_000;

/// Vectors up to this length, and matrices with no longer side, get a node for each number. They then
/// stay in registers, and what is known of one coordinate can be used.
const SHORT: usize = 8;

/// One number for each agent.
pub type Column = Arc<[f64]>;

/// The nodes of a variable's bounds, or of what something comes to there.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    pub lower: Id,
    pub upper: Id,
}

/// What follows for a node from its operands.
#[derive(Clone, Copy, PartialEq)]
struct Facts {
    length: usize,
    varies: bool,
    is_shared: bool,
}

/// Expressions in which equal parts are one node, and so are computed once.
#[derive(Clone, Default)]
pub struct ExprGraph {
    nodes: Vec<Node>,
    facts: Vec<Facts>,
    known: FxHashMap<Node, Id>,
    pub(super) arrays: Vec<Array>,
    /// The place of each array.
    known_arrays: FxHashMap<ArrayIdentity, usize>,
    variables: usize,
    /// Of the variables that are known to have some.
    pub(super) bounds: FxHashMap<Id, Ends>,
    operations: usize,
    /// Whether even long vectors get a node for each number.
    writes_all_out: bool,
    pub(super) has_inspected_data: bool,
    /// For each matrix of the data that has been inverted, the node of its inverse.
    pub(crate) inverses: FxHashMap<Id, Id>,
}

/// Graphs are equal if they differ in nothing but the numbers in their arrays.
impl PartialEq for ExprGraph {
    fn eq(&self, other: &Self) -> bool {
        self.nodes == other.nodes && self.facts == other.facts
    }
}

impl ExprGraph {
    /// Has every value from now on written out, for a caller that follows single numbers.
    pub fn write_all_out(&mut self) {
        self.writes_all_out = true;
    }

    /// Whether a value of this shape is one node. Otherwise each of its numbers has its own.
    pub fn keeps_whole(&self, shape: Shape) -> bool {
        let longest = match shape {
            Shape::Number | Shape::Uneven(_) => return false,
            Shape::Vector(length) => length,
            Shape::Matrix { rows, columns } => rows.max(columns),
        };
        longest > SHORT && !self.writes_all_out
    }

    /// The lengths of the nodes that hold a value of this shape.
    pub fn lengths_for(&self, shape: Shape) -> impl ExactSizeIterator<Item = usize> + use<> {
        if self.keeps_whole(shape) {
            std::iter::repeat_n(shape.size(), 1)
        } else {
            std::iter::repeat_n(1, shape.size())
        }
    }

    /// The arrays that its nodes read.
    pub fn arrays(&self) -> &[Array] {
        &self.arrays
    }

    /// Its nodes, with other `arrays` in the place of those that it began with. Nothing may be added to
    /// the result.
    pub fn with_arrays(&self, arrays: &[Array]) -> Self {
        Self {
            nodes: self.nodes.clone(),
            facts: self.facts.clone(),
            arrays: arrays.to_vec(),
            ..Self::default()
        }
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// All the nodes so far, in order.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        (0..self.size()).map(Id::new)
    }

    /// The node at a place.
    #[inline]
    pub fn node(&self, id: Id) -> Node {
        self.nodes[id]
    }

    /// How many numbers a node has at each agent.
    #[inline]
    pub fn length(&self, id: Id) -> usize {
        self.facts[id].length
    }

    /// How many numbers some nodes have together.
    pub fn total_length(&self, ids: &[Id]) -> usize {
        ids.iter().map(|&id| self.length(id)).sum()
    }

    /// Whether a node depends on a variable.
    #[inline]
    pub fn varies(&self, id: Id) -> bool {
        self.facts[id].varies
    }

    /// Whether a node never changes, and is the same at every agent.
    pub fn is_shared(&self, id: Id) -> bool {
        self.facts[id].is_shared
    }

    /// The value of a node that is one plain number in all its coordinates.
    #[inline]
    pub fn value(&self, id: Id) -> Option<f64> {
        match self.nodes[self.unspread(id)] {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// The number that a node spreads over its coordinates, or else the node itself.
    #[inline]
    pub fn unspread(&self, id: Id) -> Id {
        match self.nodes[id] {
            Node::Spread(number, _) => number,
            _ => id,
        }
    }

    /// Whether `node` has been added.
    pub(super) fn has(&self, node: Node) -> bool {
        self.known.contains_key(&node)
    }

    /// The place of `node`, which is added as it stands unless it is there already.
    pub(super) fn intern(&mut self, node: Node) -> Id {
        let next = Id::new(self.nodes.len());
        let id = *self.known.entry(node).or_insert(next);
        if id == next {
            self.facts.push(self.facts_of(node));
            self.nodes.push(node);
        }
        id
    }

    fn facts_of(&self, node: Node) -> Facts {
        let mut facts = Facts {
            length: 1,
            varies: node.is_variable(),
            is_shared: match node {
                Node::Data { array, .. } => self.arrays[array].is_shared(),
                _ => !node.is_variable(),
            },
        };
        for operand in node.operands().map(|operand| self.facts[operand]) {
            facts.length = facts.length.max(operand.length);
            facts.varies |= operand.varies;
            facts.is_shared &= operand.is_shared;
        }
        facts.length = match node {
            Node::Data { length, .. } | Node::Variable { length, .. } => length,
            Node::Spread(_, length) => length,
            Node::Kernel(kernel, a, b) => {
                kernel.length(self.length(a), b.map_or(0, |b| self.length(b)))
            }
            _ => facts.length,
        };
        facts
    }

    /// A number that all agents share.
    pub fn number(&mut self, value: f64) -> Id {
        self.intern(Node::Number(value.to_bits()))
    }

    /// A number for each agent.
    pub fn column(&mut self, values: &Column) -> Id {
        self.array(&Array::new(Shape::Number, Arc::clone(values)))
    }

    /// The whole of an array. Its clones are one node, and its numbers are not copied.
    pub fn array(&mut self, array: &Array) -> Id {
        let length = array.shape().size();
        let place = *self
            .known_arrays
            .entry(array.identity())
            .or_insert_with(|| {
                self.arrays.push(array.clone());
                self.arrays.len() - 1
            });
        self.data(place, 0, length)
    }

    /// Some numbers of one of the graph's arrays.
    pub(super) fn data(&mut self, array: usize, from: usize, length: usize) -> Id {
        if length == 1 && self.arrays[array].is_shared() {
            return self.number(self.arrays[array].numbers()[from]);
        }
        self.intern(Node::Data {
            array,
            from,
            length,
        })
    }

    /// A new variable with so many numbers.
    pub fn variable(&mut self, length: usize) -> Id {
        let index = self.variables;
        self.variables += 1;
        self.intern(Node::Variable { index, length })
    }

    /// New variables for a value of this shape.
    pub fn variables(&mut self, shape: Shape) -> Vec<Id> {
        let lengths = self.lengths_for(shape);
        lengths.map(|length| self.variable(length)).collect()
    }

    /// New variables with the lengths of some nodes.
    pub fn variables_like(&mut self, models: &[Id]) -> Vec<Id> {
        let like = |&model: &Id| self.variable(self.length(model));
        models.iter().map(like).collect()
    }

    /// Counts operations that are about to be added, and fails once they are too many.
    pub(crate) fn spend(&mut self, operations: usize) -> Result<()> {
        self.operations = self.operations.saturating_add(operations);
        if self.operations <= MAX_OPERATIONS {
            return Ok(());
        }
        let cause = format!("this comes to more than {MAX_OPERATIONS} operations on numbers");
        Err(Error::new(cause).remedy(
            "work on whole vectors in place of their coordinates, or name what is repeated",
        ))
    }

    /// Whether `roots` are the same at every agent, if the nodes that are `common` are.
    pub fn is_common(&self, roots: &[Id], common: impl Fn(Id) -> bool) -> bool {
        let is_known = |id: Id| self.is_shared(id) || common(id);
        let mut needed = self.needed_for(roots, is_known).into_iter();
        needed.all(|id| is_known(id) || self.node(id).operands().next().is_some())
    }

    /// `roots` and all that they read, in order. The walk ends at nodes that are `given`, which are
    /// listed too.
    pub fn needed_for(&self, roots: &[Id], given: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut is_needed = vec![false; self.size()];
        for &root in roots {
            is_needed[root] = true;
        }
        for id in self.ids().rev() {
            if is_needed[id] && !given(id) {
                for operand in self.nodes[id].operands() {
                    is_needed[operand] = true;
                }
            }
        }
        self.ids().filter(|&id| is_needed[id]).collect()
    }
}
