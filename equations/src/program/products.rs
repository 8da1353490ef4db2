//! The operations that compute some nodes, with products moved into the sums that read them.

use super::instruction::{Combination, Operation};
use crate::graph::{Binary, Graph, Id, Node};

/// A node that a program computes.
pub(super) struct Task {
    pub id: Id,
    pub operation: Operation<Id>,
}

/// The tasks that compute `roots` from the `given` nodes, in order. A product that only one sum
/// reads is computed within that sum, and so need never be stored.
pub(super) fn tasks(graph: &Graph, roots: &[Id], given: impl Fn(Id) -> bool) -> Vec<Task> {
    let mut computed = graph.needed_for(roots, &given);
    computed.retain(|&id| !given(id));
    let mut readers = vec![0usize; graph.size()];
    let operands = computed.iter().flat_map(|&id| graph.node(id).operands());
    for id in operands.chain(roots.iter().copied()) {
        readers[id] += 1;
    }

    let mut is_absorbed = vec![false; graph.size()];
    let mut absorb = |product: Id, other: Id, combination: Combination| match graph.node(product) {
        Node::Binary(Binary::Multiply, a, b) if readers[product] == 1 && !given(product) => {
            is_absorbed[product] = true;
            Some(Operation::WithProduct(combination, a, b, other))
        }
        _ => None,
    };
    let mut tasks = Vec::new();
    for id in computed {
        let with_product = match graph.node(id) {
            Node::Binary(Binary::Add, a, b) => {
                absorb(b, a, Combination::Sum).or_else(|| absorb(a, b, Combination::Sum))
            }
            Node::Binary(Binary::Subtract, a, b) => absorb(b, a, Combination::OtherMinusProduct)
                .or_else(|| absorb(a, b, Combination::ProductMinusOther)),
            _ => None,
        };
        let operation = with_product.unwrap_or_else(|| plain(graph.node(id)));
        tasks.push(Task { id, operation });
    }
    tasks.retain(|task| !is_absorbed[task.id]);
    tasks
}

fn plain(node: Node) -> Operation<Id> {
    match node {
        Node::Unary(function, a) => Operation::Unary(function, a),
        Node::Binary(operation, a, b) => Operation::Binary(operation, a, b),
        Node::Select(condition, a, b) => Operation::Select(condition, a, b),
        Node::Number(_) | Node::Column(_) | Node::Variable(_) => {
            unreachable!("the caller gives every number, column and variable a place")
        }
    }
}
