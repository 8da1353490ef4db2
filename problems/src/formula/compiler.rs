//! From expressions to a tape, in four passes over the nodes: count their uses, fuse products
//! into sums, find each value's last use, and emit instructions into registers.

use super::expression::{Dims, Expressions, Id, Node};
use super::function::Binary;
use super::instruction::{Combination, Instruction, Operand};
use super::tape::{Step, Tape};

/// The tape whose outputs are `roots`. Whatever depends on the columns alone is computed here.
pub(super) fn compile(
    expressions: &Expressions,
    roots: &[Id],
    columns: &[Vec<f64>],
    dims: Dims,
) -> Tape {
    let varies = expressions.varying();
    let uses = count_uses(expressions, roots);
    let tasks = fuse_products(expressions, &uses, &varies);
    let last_use = find_last_uses(&tasks, uses.len());
    let mut emitter = Emitter {
        tape: Tape::empty(roots.len(), dims),
        roots,
        columns,
        varies,
        last_use,
        places: vec![Operand::Fixed(0); uses.len()],
        free_registers: Vec::new(),
    };
    for task in &tasks {
        emitter.emit(task);
    }
    emitter.tape
}

/// For each node up to the last root, how many outputs and needed nodes read it.
///
/// The graph holds every term of the problem, so a count of zero marks what this tape can leave
/// out. Readers come after their operands, so going backwards each count is final when it is met.
fn count_uses(expressions: &Expressions, roots: &[Id]) -> Vec<usize> {
    let nodes = roots.iter().max().map_or(0, |last| last + 1);
    let mut uses = vec![0; nodes];
    for &root in roots {
        uses[root] += 1;
    }
    for id in (0..nodes).rev() {
        if uses[id] > 0 {
            for operand in expressions.nodes[id].operands() {
                uses[operand] += 1;
            }
        }
    }
    uses
}

/// A node whose value the tape computes.
struct Task {
    id: Id,
    node: Node,
    /// For a sum or difference, the product that is computed within it.
    fusion: Option<Fusion>,
}

/// A sum or difference, seen as a product combined with one other term.
#[derive(Clone, Copy)]
struct Fusion {
    combination: Combination,
    product: Id,
    left_factor: Id,
    right_factor: Id,
    other: Id,
}

impl Task {
    /// The nodes that its instruction reads, each once.
    fn operands(&self) -> Vec<Id> {
        let mut operands = match self.fusion {
            Some(fusion) => vec![fusion.left_factor, fusion.right_factor, fusion.other],
            None => self.node.operands(),
        };
        operands.sort_unstable();
        operands.dedup();
        operands
    }
}

/// The needed nodes in order, with each product that only one sum reads moved into that sum.
///
/// Such a product need never be stored, which saves a pass over memory.
fn fuse_products(expressions: &Expressions, uses: &[usize], varies: &[bool]) -> Vec<Task> {
    let mut tasks = Vec::new();
    let mut is_fused = vec![false; uses.len()];
    for id in (0..uses.len()).filter(|&id| uses[id] > 0) {
        let node = expressions.nodes[id];
        let fusion = find_fusion(expressions, node, uses, varies);
        if let Some(fusion) = fusion {
            is_fused[fusion.product] = true;
        }
        tasks.push(Task { id, node, fusion });
    }
    tasks.retain(|task| !is_fused[task.id]);
    tasks
}

/// The product that `node` can take in: its left term if that will do, and otherwise its right.
fn find_fusion(
    expressions: &Expressions,
    node: Node,
    uses: &[usize],
    varies: &[bool],
) -> Option<Fusion> {
    let fuse = |product: Id, other: Id, combination: Combination| {
        let Node::Binary(Binary::Multiply, left_factor, right_factor) = expressions.nodes[product]
        else {
            return None;
        };
        // A product that does not vary is computed beforehand, which is cheaper still.
        if product == other || uses[product] > 1 || !varies[product] {
            return None;
        }
        Some(Fusion {
            combination,
            product,
            left_factor,
            right_factor,
            other,
        })
    };
    match node {
        Node::Binary(Binary::Add, a, b) => {
            fuse(a, b, Combination::Sum).or(fuse(b, a, Combination::Sum))
        }
        Node::Binary(Binary::Subtract, a, b) => {
            let on_the_left = fuse(a, b, Combination::ProductMinusOther);
            on_the_left.or(fuse(b, a, Combination::OtherMinusProduct))
        }
        _ => None,
    }
}

/// For each node, the last node that reads it, or itself if none does.
///
/// After that its register can be used again, and fewer registers stay in a faster cache.
fn find_last_uses(tasks: &[Task], nodes: usize) -> Vec<Id> {
    let mut last_use: Vec<Id> = (0..nodes).collect();
    for task in tasks {
        for operand in task.operands() {
            last_use[operand] = task.id;
        }
    }
    last_use
}

/// The last pass, which turns tasks into steps and gives each a register.
struct Emitter<'a> {
    tape: Tape,
    roots: &'a [Id],
    columns: &'a [Vec<f64>],
    varies: Vec<bool>,
    last_use: Vec<Id>,
    /// Where the value of each node is, once it has been emitted.
    places: Vec<Operand>,
    free_registers: Vec<usize>,
}

impl Emitter<'_> {
    fn emit(&mut self, task: &Task) {
        let outputs: Vec<usize> = (0..self.roots.len())
            .filter(|&output| self.roots[output] == task.id)
            .collect();
        let instruction = self.instruction(task);
        // A value that exists already is read where it is, and is copied only to be an output.
        if let Instruction::Copy(operand) = instruction {
            self.places[task.id] = operand;
            if !outputs.is_empty() {
                self.push_step(instruction, outputs);
            }
            return;
        }
        let register = self.push_step(instruction, outputs);
        self.places[task.id] = Operand::Register(register);
        // Registers are freed only here, so that no instruction writes one that it reads.
        for operand in task.operands() {
            self.free_if_done(operand, task.id);
        }
        self.free_if_done(task.id, task.id);
    }

    fn instruction(&mut self, task: &Task) -> Instruction {
        let places = &self.places;
        if let Some(fusion) = task.fusion {
            return Instruction::WithProduct {
                combination: fusion.combination,
                left_factor: places[fusion.left_factor],
                right_factor: places[fusion.right_factor],
                other: places[fusion.other],
            };
        }
        let varies = self.varies[task.id];
        match task.node {
            Node::Variable(variable) if variable.stride(self.tape.dims) == 1 => {
                Instruction::Copy(Operand::Scalar(variable))
            }
            Node::Variable(variable) => Instruction::Gather(variable),
            Node::Unary(function, a) if varies => Instruction::Unary(function, places[a]),
            Node::Binary(operation, a, b) if varies => {
                Instruction::Binary(operation, places[a], places[b])
            }
            fixed => Instruction::Copy(self.precompute(fixed)),
        }
    }

    /// Appends a step, and returns the register that it writes.
    fn push_step(&mut self, instruction: Instruction, outputs: Vec<usize>) -> usize {
        let register = self.free_registers.pop().unwrap_or(self.tape.registers);
        self.tape.registers = self.tape.registers.max(register + 1);
        self.tape.steps.push(Step {
            instruction,
            register,
            outputs,
        });
        register
    }

    /// Frees the register of node `id`, if it has one and nothing after `reader` needs it.
    fn free_if_done(&mut self, id: Id, reader: Id) {
        if self.last_use[id] == reader
            && let Operand::Register(register) = self.places[id]
        {
            self.free_registers.push(register);
        }
    }

    /// Stores the value of a node that does not vary: one number if all agents share it, and
    /// otherwise one for each.
    fn precompute(&mut self, node: Node) -> Operand {
        let values = match node {
            Node::Number(bits) => vec![f64::from_bits(bits)],
            Node::Column(index) => self.columns[index].clone(),
            Node::Unary(function, a) => self.fixed(a).iter().map(|&a| function.apply(a)).collect(),
            Node::Binary(operation, a, b) => {
                let left = self.fixed(a);
                let right = self.fixed(b);
                // Cycling repeats a shared number for each agent.
                let pairs = left.iter().cycle().zip(right.iter().cycle());
                pairs
                    .take(left.len().max(right.len()))
                    .map(|(&a, &b)| operation.apply(a, b))
                    .collect()
            }
            Node::Variable(_) => unreachable!("a variable varies"),
        };
        self.tape.fixed.push(values);
        Operand::Fixed(self.tape.fixed.len() - 1)
    }

    fn fixed(&self, id: Id) -> &[f64] {
        match self.places[id] {
            Operand::Fixed(index) => &self.tape.fixed[index],
            _ => unreachable!("the operands of a fixed node are fixed"),
        }
    }
}
