//! The nodes of a graph, and walks over them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::function::{Binary, Combination, Unary, select};
use crate::{Error, Result};

/// The most operations on single numbers that one text may stand for. It keeps a product of large
/// matrices from filling the memory.
const MAX_OPERATIONS: usize = 1_000_000;

/// The place of a node in its [`ExprGraph`]. A node's operands always come before it.
pub type Id = usize;

/// One number for each agent.
pub type Column = Arc<[f64]>;

/// One number at each agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of a number that all agents share.
    Number(u64),
    /// A column of the graph, which never changes.
    Column(usize),
    /// A number that whoever runs the graph supplies.
    Variable(usize),
    /// A function of one node.
    Unary(Unary, Id),
    /// An operation on two.
    Binary(Binary, Id, Id),
    /// The second node where the first is above zero, and otherwise the third.
    Select(Id, Id, Id),
    /// The product of the first two nodes, combined with the third.
    Fused(Combination, Id, Id, Id),
}

impl Node {
    /// The nodes that it reads.
    pub fn operands(self) -> impl Iterator<Item = Id> {
        let (operands, count) = match self {
            Self::Number(_) | Self::Column(_) | Self::Variable(_) => ([0; 3], 0),
            Self::Unary(_, a) => ([a, 0, 0], 1),
            Self::Binary(_, a, b) => ([a, b, 0], 2),
            Self::Select(a, b, c) | Self::Fused(_, a, b, c) => ([a, b, c], 3),
        };
        operands.into_iter().take(count)
    }

    /// The same operation on other nodes.
    pub(super) fn map(self, new: impl Fn(Id) -> Id) -> Self {
        match self {
            Self::Number(_) | Self::Column(_) | Self::Variable(_) => self,
            Self::Unary(function, a) => Self::Unary(function, new(a)),
            Self::Binary(operation, a, b) => Self::Binary(operation, new(a), new(b)),
            Self::Select(a, b, c) => Self::Select(new(a), new(b), new(c)),
            Self::Fused(how, a, b, c) => Self::Fused(how, new(a), new(b), new(c)),
        }
    }
}

/// The nodes of a variable's bounds, or of what something comes to there.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    pub lower: Id,
    pub upper: Id,
}

/// Expressions in which equal parts are one node, and so are computed once.
#[derive(Clone, Default)]
pub struct ExprGraph {
    nodes: Vec<Node>,
    /// For each node, whether it depends on a variable.
    varying: Vec<bool>,
    known: FxHashMap<Node, Id>,
    columns: Vec<Column>,
    /// The node of each column, by the address of its numbers.
    known_columns: FxHashMap<usize, Id>,
    variables: usize,
    /// Of the variables that are known to have some.
    pub(super) bounds: FxHashMap<Id, Ends>,
    operations: usize,
    /// Operations that are allowed beyond the usual limit.
    allowance: usize,
}

/// Graphs are equal if they differ in nothing but the numbers in their columns.
impl PartialEq for ExprGraph {
    fn eq(&self, other: &Self) -> bool {
        self.nodes == other.nodes
    }
}

impl ExprGraph {
    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The node at a place.
    pub fn node(&self, id: Id) -> Node {
        self.nodes[id]
    }

    /// Whether a node depends on a variable.
    pub fn varies(&self, id: Id) -> bool {
        self.varying[id]
    }

    /// The value of a node that is a plain number.
    pub fn value(&self, id: Id) -> Option<f64> {
        match self.nodes[id] {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// Whether `node` has been added.
    pub(super) fn has(&self, node: Node) -> bool {
        self.known.contains_key(&node)
    }

    /// The place of `node`, which is added as it stands unless it is there already.
    pub(super) fn intern(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with(|| {
            let reads_a_variable = node.operands().any(|operand| self.varying[operand]);
            let is_variable = matches!(node, Node::Variable(_));
            self.varying.push(reads_a_variable || is_variable);
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    /// A number that all agents share.
    pub fn number(&mut self, value: f64) -> Id {
        self.intern(Node::Number(value.to_bits()))
    }

    /// A number for each agent. Clones of one column are one node.
    pub fn column(&mut self, values: &Column) -> Id {
        let address = values.as_ptr().addr();
        if let Some(&id) = self.known_columns.get(&address) {
            return id;
        }
        self.columns.push(Arc::clone(values));
        let id = self.intern(Node::Column(self.columns.len() - 1));
        self.known_columns.insert(address, id);
        id
    }

    /// A new variable. They are numbered from 0, in the order that they are made.
    pub fn variable(&mut self) -> Id {
        self.variables += 1;
        self.intern(Node::Variable(self.variables - 1))
    }

    /// Several new variables.
    pub fn variables(&mut self, count: usize) -> Vec<Id> {
        (0..count).map(|_| self.variable()).collect()
    }

    /// Allows more operations than usual.
    pub(crate) fn allow(&mut self, operations: usize) {
        self.allowance = operations;
    }

    /// Counts operations that are about to be added, and fails once they are too many.
    pub(crate) fn spend(&mut self, operations: usize) -> Result<()> {
        self.operations = self.operations.saturating_add(operations);
        let limit = MAX_OPERATIONS.max(self.allowance);
        if self.operations <= limit {
            return Ok(());
        }
        let cause = format!("this comes to more than {limit} operations on numbers");
        Err(Error::new(cause).remedy("use shorter vectors, or fewer products of matrices"))
    }

    /// `roots` and all that they read, in order. The walk ends at nodes that are `given`, which are
    /// listed too.
    pub fn needed_for(&self, roots: &[Id], given: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut is_needed = vec![false; self.size()];
        for &root in roots {
            is_needed[root] = true;
        }
        for id in (0..self.size()).rev() {
            if is_needed[id] && !given(id) {
                for operand in self.nodes[id].operands() {
                    is_needed[operand] = true;
                }
            }
        }
        (0..self.size()).filter(|&id| is_needed[id]).collect()
    }

    /// The nodes that never change, and are either among `roots` or read by a part that does.
    pub fn constants_of(&self, roots: &[Id]) -> Vec<Id> {
        let mut needed = self.needed_for(roots, |id| !self.varies(id));
        needed.retain(|&id| !self.varies(id));
        needed
    }

    /// The value of node `id` at one agent, from the `values` of its operands. That of a variable
    /// is taken from there too.
    pub fn evaluate(&self, id: Id, agent: usize, values: &[f64]) -> f64 {
        match self.nodes[id] {
            Node::Number(bits) => f64::from_bits(bits),
            Node::Column(index) => self.columns[index][agent],
            Node::Variable(_) => values[id],
            Node::Unary(function, a) => function.apply(values[a]),
            Node::Binary(operation, a, b) => operation.apply(values[a], values[b]),
            Node::Select(condition, a, b) => select(values[condition], values[a], values[b]),
            Node::Fused(how, a, b, c) => how.apply(values[a], values[b], values[c]),
        }
    }

    /// The values at every agent of some nodes that never change.
    pub fn tabulate(&self, constants: &[Id], agents: usize) -> Vec<Column> {
        let stored = |id: Id| match self.nodes[id] {
            Node::Column(index) => Some(Arc::clone(&self.columns[index])),
            _ => None,
        };
        let mut to_compute = constants.to_vec();
        to_compute.retain(|&id| stored(id).is_none());
        let needed = self.needed_for(&to_compute, |_| false);
        let mut values = vec![0.0; self.size()];
        let mut computed = vec![Vec::with_capacity(agents); to_compute.len()];
        for agent in 0..agents {
            for &id in &needed {
                values[id] = self.evaluate(id, agent, &values);
            }
            for (column, &id) in computed.iter_mut().zip(&to_compute) {
                column.push(values[id]);
            }
        }
        let mut computed = computed.into_iter().map(Column::from);
        let column_of = |&id: &Id| stored(id).or_else(|| computed.next());
        constants.iter().filter_map(column_of).collect()
    }

    /// The numbers of a column.
    pub(super) fn column_values(&self, index: usize) -> &Column {
        &self.columns[index]
    }
}
