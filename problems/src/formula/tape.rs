//! Expressions compiled to instructions, each of which runs over a stretch of agents.
//!
//! Running one instruction for many agents spreads the cost of interpreting it, which is what
//! keeps a formula within a small factor of compiled code.

use super::expression::{Expressions, Id, Node};
use super::function::Binary;
use super::instruction::{Inputs, Instruction, Operand, STRETCH};
use crate::Lane;
use crate::problem::Block;

/// The instructions for one term of a problem.
pub(super) struct Tape {
    /// Each instruction with its register, and the outputs that it completes.
    steps: Vec<(Instruction, usize, Vec<usize>)>,
    fixed: Vec<Vec<f64>>,
    registers: usize,
    outputs: usize,
    /// The lengths of `x_i` and of `u`.
    dims: [usize; 2],
}

impl Tape {
    /// Compiles `roots`. Whatever depends on the columns alone is computed now.
    pub(super) fn new(
        expressions: &Expressions,
        roots: &[Id],
        columns: &[Vec<f64>],
        dims: [usize; 2],
    ) -> Self {
        let (needed, varies) = (expressions.needed_by(roots), expressions.varying());
        let children = |id: Id| match expressions.nodes[id] {
            Node::Unary(_, a) => vec![a],
            Node::Binary(_, a, b) if a == b => vec![a],
            Node::Binary(_, a, b) => vec![a, b],
            _ => Vec::new(),
        };
        let mut uses = vec![0; needed.len()];
        (0..needed.len())
            .filter(|&id| needed[id])
            .flat_map(children)
            .chain(roots.iter().copied())
            .for_each(|id| uses[id] += 1);
        // A product that only one sum uses is computed within that sum: the sum's other term, whether
        // the product comes first, and the product.
        let absorbed = |id: Id| {
            let Node::Binary(Binary::Add | Binary::Subtract, a, b) = expressions.nodes[id] else {
                return None;
            };
            let is_product = |term: Id| {
                a != b
                    && varies[term]
                    && uses[term] == 1
                    && matches!(expressions.nodes[term], Node::Binary(Binary::Multiply, ..))
            };
            [(b, true, a), (a, false, b)]
                .into_iter()
                .find(|&(.., term)| is_product(term))
        };
        let mut emitted = needed.clone();
        (0..needed.len())
            .filter(|&id| needed[id])
            .filter_map(absorbed)
            .for_each(|(.., product)| emitted[product] = false);
        let operands = |id: Id| {
            let mut operands = absorbed(id).map_or_else(
                || children(id),
                |(other, _, product)| [children(product), vec![other]].concat(),
            );
            operands.sort_unstable();
            operands.dedup();
            operands
        };
        let ids = || (0..emitted.len()).filter(|&id| emitted[id]);
        let mut last_use: Vec<Id> = (0..needed.len()).collect();
        ids().for_each(|id| {
            operands(id)
                .into_iter()
                .for_each(|operand| last_use[operand] = id)
        });

        let mut tape = Self {
            steps: Vec::new(),
            fixed: Vec::new(),
            registers: 0,
            outputs: roots.len(),
            dims,
        };
        let mut place = vec![Operand::Fixed(0); needed.len()];
        let mut free: Vec<usize> = Vec::new();
        for id in ids() {
            let outputs: Vec<usize> = (0..roots.len()).filter(|&k| roots[k] == id).collect();
            let instruction = match expressions.nodes[id] {
                node if !varies[id] => Instruction::Copy(tape.precompute(node, &place, columns)),
                Node::Variable(v) if v.stride(dims) == 1 => Instruction::Copy(Operand::Scalar(v)),
                Node::Variable(variable) => Instruction::Gather(variable),
                Node::Unary(function, a) => Instruction::Unary(function, place[a]),
                Node::Binary(operation, a, b) => match absorbed(id) {
                    Some((other, first, product)) => {
                        let factors = children(product);
                        Instruction::WithProduct(
                            operation,
                            first,
                            [factors[0], factors[factors.len() - 1], other].map(|id| place[id]),
                        )
                    }
                    None => Instruction::Binary(operation, place[a], place[b]),
                },
                Node::Number(_) | Node::Column(_) => continue,
            };
            if let (Instruction::Copy(operand), true) = (instruction, outputs.is_empty()) {
                place[id] = operand;
                continue;
            }
            let register = free.pop().unwrap_or(tape.registers);
            tape.registers = tape.registers.max(register + 1);
            tape.steps.push((instruction, register, outputs));
            place[id] = match instruction {
                Instruction::Copy(operand) => operand,
                _ => Operand::Register(register),
            };
            for done in operands(id)
                .into_iter()
                .chain([id])
                .filter(|&used| last_use[used] == id)
            {
                if let Operand::Register(register) = place[done] {
                    free.push(register);
                }
            }
        }
        tape
    }

    /// A fixed operand holds one number if all agents share it, and otherwise one for each.
    fn precompute(&mut self, node: Node, place: &[Operand], columns: &[Vec<f64>]) -> Operand {
        let of = |id: Id| match place[id] {
            Operand::Fixed(index) => &self.fixed[index][..],
            _ => &[],
        };
        let values = match node {
            Node::Number(bits) => vec![f64::from_bits(bits)],
            Node::Column(index) => columns[index].clone(),
            Node::Unary(function, a) => of(a).iter().map(|&a| function.apply(a)).collect(),
            Node::Binary(operation, a, b) => {
                let pairs = of(a).iter().cycle().zip(of(b).iter().cycle());
                pairs
                    .take(of(a).len().max(of(b).len()))
                    .map(|(&a, &b)| operation.apply(a, b))
                    .collect()
            }
            Node::Variable(_) => Vec::new(),
        };
        self.fixed.push(values);
        Operand::Fixed(self.fixed.len() - 1)
    }

    pub(super) fn scratch(&self) -> usize {
        self.registers * STRETCH
    }

    /// Writes the outputs of every agent of `block`, agent by agent.
    #[inline(always)]
    pub(super) fn run<L: Lane>(&self, block: &Block<L>, out: &mut [L], scratch: &mut [L]) {
        for from in (0..block.agents.len()).step_by(STRETCH) {
            let count = STRETCH.min(block.agents.len() - from);
            let out = &mut out[from * self.outputs..][..count * self.outputs];
            for (step, &(instruction, register, ref outputs)) in self.steps.iter().enumerate() {
                let (below, rest) = scratch.split_at_mut(register * STRETCH);
                let (own, above) = rest.split_at_mut(STRETCH);
                let inputs = Inputs {
                    fixed: &self.fixed,
                    dims: self.dims,
                    block,
                    from,
                    count,
                    register,
                    below,
                    above,
                };
                // The last instruction of a tape with one output writes it in place.
                if self.outputs == 1 && step + 1 == self.steps.len() {
                    inputs.execute(instruction, out);
                    continue;
                }
                inputs.execute(instruction, &mut own[..count]);
                for &output in outputs {
                    for (slot, &value) in out[output..].iter_mut().step_by(self.outputs).zip(&*own)
                    {
                        *slot = value;
                    }
                }
            }
        }
    }
}
