//! Expressions compiled to instructions, each of which runs over a stretch of agents.
//!
//! Running one instruction for many agents spreads the cost of interpreting it, which is what
//! keeps a formula within a small factor of compiled code.

use super::expression::{Expressions, Id, Node, Variable};
use super::function::{Binary, Unary};
use crate::Lane;
use crate::problem::Block;

/// The agents that one register holds.
const STRETCH: usize = 64;

#[derive(Clone, Copy)]
enum Operand {
    Register(usize),
    /// A number per agent that does not change during a run.
    Fixed(usize),
    /// An argument that has one coordinate, read in place.
    Scalar(Variable),
}

#[derive(Clone, Copy)]
enum Instruction {
    /// One coordinate of an argument that has several.
    Gather(Variable),
    Copy(Operand),
    Unary(Unary, Operand),
    Binary(Binary, Operand, Operand),
}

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
        let operands = |id: Id| match expressions.nodes[id] {
            Node::Unary(_, a) => vec![a],
            Node::Binary(_, a, b) if a == b => vec![a],
            Node::Binary(_, a, b) => vec![a, b],
            _ => Vec::new(),
        };
        let ids = || (0..needed.len()).filter(|&id| needed[id]);
        let mut last_use: Vec<Id> = (0..needed.len()).collect();
        ids().for_each(|id| operands(id).into_iter().for_each(|operand| last_use[operand] = id));

        let mut tape =
            Self { steps: Vec::new(), fixed: Vec::new(), registers: 0, outputs: roots.len(), dims };
        let mut place = vec![Operand::Fixed(0); needed.len()];
        let mut free: Vec<usize> = Vec::new();
        for id in ids() {
            let outputs: Vec<usize> = (0..roots.len()).filter(|&k| roots[k] == id).collect();
            let instruction = match expressions.nodes[id] {
                node if !varies[id] => Instruction::Copy(tape.precompute(node, &place, columns)),
                Node::Variable(v) if tape.stride(v) == 1 => Instruction::Copy(Operand::Scalar(v)),
                Node::Variable(variable) => Instruction::Gather(variable),
                Node::Unary(function, a) => Instruction::Unary(function, place[a]),
                Node::Binary(operation, a, b) => Instruction::Binary(operation, place[a], place[b]),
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
            for done in operands(id).into_iter().chain([id]).filter(|&used| last_use[used] == id) {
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

    fn stride(&self, variable: Variable) -> usize {
        self.dims[usize::from(!matches!(variable, Variable::X(_)))]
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
                let inputs = Inputs { tape: self, block, from, count, register, below, above };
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

/// Everything that an instruction may read: all but its own register.
struct Inputs<'a, L> {
    tape: &'a Tape,
    block: &'a Block<'a, L>,
    from: usize,
    count: usize,
    register: usize,
    below: &'a [L],
    above: &'a [L],
}

#[derive(Clone, Copy)]
enum Values<'a, L> {
    Lanes(&'a [L]),
    PerAgent(&'a [f64]),
    Shared(f64),
}

impl<L: Lane> Values<'_, L> {
    #[inline(always)]
    fn at(self, k: usize) -> L {
        match self {
            Self::Lanes(values) => values[k],
            Self::PerAgent(values) => L::splat(values[k]),
            Self::Shared(value) => L::splat(value),
        }
    }
}

impl<'a, L: Lane> Inputs<'a, L> {
    #[inline(always)]
    fn argument(&self, variable: Variable) -> &'a [L] {
        let (all, coordinate) = match variable {
            Variable::X(c) => (self.block.x, c),
            Variable::U(c) => (self.block.u, c),
            Variable::S(c) => (self.block.s, c),
        };
        &all[self.from * self.tape.stride(variable) + coordinate..]
    }

    #[inline(always)]
    fn values(&self, operand: Operand) -> Values<'a, L> {
        match operand {
            Operand::Scalar(variable) => Values::Lanes(&self.argument(variable)[..self.count]),
            Operand::Register(r) if r < self.register => {
                Values::Lanes(&self.below[r * STRETCH..][..self.count])
            }
            Operand::Register(r) => {
                Values::Lanes(&self.above[(r - self.register - 1) * STRETCH..][..self.count])
            }
            Operand::Fixed(index) => match &self.tape.fixed[index][..] {
                &[value] => Values::Shared(value),
                values => {
                    Values::PerAgent(&values[self.block.agents.start + self.from..][..self.count])
                }
            },
        }
    }

    /// The commonest operations are named one by one, so that each gets a loop of its own.
    #[inline(always)]
    fn execute(&self, instruction: Instruction, out: &mut [L]) {
        match instruction {
            Instruction::Gather(variable) => {
                let values = self.argument(variable).iter().step_by(self.tape.stride(variable));
                out.iter_mut().zip(values).for_each(|(out, &value)| *out = value);
            }
            Instruction::Copy(a) => {
                let a = self.values(a);
                for (k, out) in out.iter_mut().enumerate() {
                    *out = a.at(k);
                }
            }
            Instruction::Unary(function, a) => match function {
                Unary::Negate => unary(Unary::Negate, self.values(a), out),
                Unary::Square => unary(Unary::Square, self.values(a), out),
                _ => unary(function, self.values(a), out),
            },
            Instruction::Binary(operation, a, b) => {
                let (a, b) = (self.values(a), self.values(b));
                match operation {
                    Binary::Add => binary(Binary::Add, a, b, out),
                    Binary::Subtract => binary(Binary::Subtract, a, b, out),
                    Binary::Multiply => binary(Binary::Multiply, a, b, out),
                    _ => binary_loop(operation, a, b, out),
                }
            }
        }
    }
}

#[inline(always)]
fn unary<L: Lane>(function: Unary, a: Values<L>, out: &mut [L]) {
    for (k, out) in out.iter_mut().enumerate() {
        *out = function.apply(a.at(k));
    }
}

/// Settles the kinds of the operands outside the loop.
#[inline(always)]
fn binary<L: Lane>(operation: Binary, a: Values<L>, b: Values<L>, out: &mut [L]) {
    use Values::{Lanes, PerAgent, Shared};
    match (a, b) {
        (Lanes(a), Lanes(b)) => binary_loop(operation, Lanes(a), Lanes(b), out),
        (Lanes(a), PerAgent(b)) => binary_loop(operation, Lanes(a), PerAgent(b), out),
        (Lanes(a), Shared(b)) => binary_loop(operation, Lanes(a), Shared(b), out),
        (PerAgent(a), Lanes(b)) => binary_loop(operation, PerAgent(a), Lanes(b), out),
        (Shared(a), Lanes(b)) => binary_loop(operation, Shared(a), Lanes(b), out),
        _ => binary_loop(operation, a, b, out),
    }
}

#[inline(always)]
fn binary_loop<L: Lane>(operation: Binary, a: Values<L>, b: Values<L>, out: &mut [L]) {
    for (k, out) in out.iter_mut().enumerate() {
        *out = operation.apply(a.at(k), b.at(k));
    }
}
