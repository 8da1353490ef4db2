//! The order in which a loop computes its nodes.

use super::instruction::Operation;
use crate::graph::{ExprGraph, Id, Node};

/// A node that a loop computes.
pub(super) struct Task {
    pub id: Id,
    pub operation: Operation<Id>,
}

/// The tasks that compute `roots` from the `given` nodes. Each root is finished before the next is
/// begun, so a vector goes coordinate by coordinate, and few values are alive at once.
pub(super) fn tasks(graph: &ExprGraph, roots: &[Id], given: impl Fn(Id) -> bool) -> Vec<Task> {
    let mut is_done = vec![false; graph.size()];
    let mut tasks = Vec::new();
    let mut stack: Vec<Id> = roots.iter().rev().copied().collect();
    while let Some(&id) = stack.last() {
        let is_open = |id: Id| !is_done[id] && !given(id);
        if !is_open(id) {
            stack.pop();
        } else if let Some(operand) = graph.node(id).operands().find(|&operand| is_open(operand)) {
            stack.push(operand);
        } else {
            is_done[id] = true;
            let operation = operation_of(graph.node(id));
            tasks.push(Task { id, operation });
        }
    }
    tasks
}

fn operation_of(node: Node) -> Operation<Id> {
    match node {
        Node::Unary(function, a) => Operation::Unary(function, a),
        Node::Binary(operation, a, b) => Operation::Binary(operation, a, b),
        Node::Select(condition, a, b) => Operation::Select(condition, a, b),
        Node::Fused(how, a, b, c) => Operation::Fused(how, a, b, c),
        Node::Spread(a, _) => Operation::Copy(a),
        Node::Number(_) | Node::Data { .. } | Node::Variable { .. } | Node::Kernel(..) => {
            unreachable!("these have their places before a loop begins")
        }
    }
}
