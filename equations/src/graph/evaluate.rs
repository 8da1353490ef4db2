//! The values of nodes, computed plainly and with the functions of `libm`.

use std::iter::repeat_n;
use std::sync::Arc;

use super::function::select;
use super::node::{Id, Node};
use super::nodes::ExprGraph;
use crate::array::Array;
use crate::shape::Shape;

impl ExprGraph {
    /// The value at one agent of a node that is one number, and no kernel. `values` has those of its
    /// operands, or its own if it is a variable.
    pub fn evaluate(&self, id: Id, agent: usize, values: &[f64]) -> f64 {
        match self.node(id) {
            Node::Data { array, from, .. } => self.arrays[array].of_agent(agent)[from],
            Node::Variable { .. } => values[id],
            node => of_coordinate(node, |operand| values[operand]),
        }
    }

    /// Writes the numbers of any node at one agent to `out`, from those that `of` gives for its operands.
    /// A variable is left as it is.
    pub fn evaluate_array<'a>(
        &self,
        id: Id,
        agent: usize,
        of: impl Fn(Id) -> &'a [f64],
        out: &mut [f64],
    ) {
        match self.node(id) {
            Node::Variable { .. } => {}
            Node::Data {
                array,
                from,
                length,
            } => out.copy_from_slice(&self.arrays[array].of_agent(agent)[from..][..length]),
            Node::Kernel(kernel, a, b) => kernel.apply(of(a), b.map_or(&[], &of), out),
            node => {
                for (coordinate, slot) in out.iter_mut().enumerate() {
                    *slot = of_coordinate(node, |operand| match of(operand) {
                        &[number] => number,
                        numbers => numbers[coordinate],
                    });
                }
            }
        }
    }

    /// The values at all the `agents` of some nodes that never change. Data is not copied.
    pub fn tabulate(&self, constants: &[Id], agents: usize) -> Vec<Array> {
        let needed = self.needed_for(constants, |_| false);
        let mut readers = vec![0; self.size()];
        let operands = needed.iter().flat_map(|&id| self.node(id).operands());
        for id in operands.chain(constants.iter().copied()) {
            readers[id] += 1;
        }
        let mut arrays: Vec<Option<Array>> = vec![None; self.size()];
        for id in needed {
            let of = |operand: Id| arrays[operand].as_ref().expect("operands come first");
            arrays[id] = Some(self.array_of(id, agents, of));
            // What lies between the data and a result may be as large as the data.
            for operand in self.node(id).operands() {
                readers[operand] -= 1;
                if readers[operand] == 0 {
                    arrays[operand] = None;
                }
            }
        }
        let kept = constants.iter().map(|&id| arrays[id].clone());
        kept.flatten().collect()
    }

    fn array_of<'a>(&self, id: Id, agents: usize, of: impl Fn(Id) -> &'a Array) -> Array {
        let length = self.length(id);
        if let Node::Data { array, .. } = self.node(id)
            && length == self.arrays[array].shape().size()
        {
            return self.arrays[array].clone();
        }
        let rows = if self.is_shared(id) { 1 } else { agents };
        let mut numbers: Arc<[f64]> = repeat_n(0.0, rows * length).collect();
        let slots = Arc::get_mut(&mut numbers).expect("it is new");
        for (agent, out) in slots.chunks_exact_mut(length).enumerate() {
            self.evaluate_array(id, agent, |operand| of(operand).of_agent(agent), out);
        }
        Array::new(Shape::vector(length), numbers)
    }
}

/// One coordinate of a node that acts on each alone, from that coordinate `of` its operands.
#[inline]
fn of_coordinate(node: Node, of: impl Fn(Id) -> f64) -> f64 {
    match node {
        Node::Number(bits) => f64::from_bits(bits),
        Node::Spread(a, _) => of(a),
        Node::Unary(function, a) => function.apply(of(a)),
        Node::Binary(operation, a, b) => operation.apply(of(a), of(b)),
        Node::Select(condition, a, b) => select(of(condition), of(a), of(b)),
        Node::Fused(how, a, b, c) => how.apply(of(a), of(b), of(c)),
        Node::Data { .. } | Node::Variable { .. } | Node::Kernel(..) => {
            unreachable!("the callers deal with these")
        }
    }
}
