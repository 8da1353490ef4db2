//! A program, as the passes that it makes over the agents.

use super::fusion::FusedProducts;
use super::instruction::{Instruction, Loop};
use super::place::{Place, Plane, Planes};
use crate::graph::Kernel;

/// One pass over all the agents of a block.
#[derive(Clone, Debug)]
pub enum Pass {
    /// Work on each coordinate alone.
    Loop(Loop),
    /// A kernel. A join may have any number of operands.
    Kernel {
        /// What is computed.
        kernel: Kernel,
        /// From what.
        operands: Vec<Operand>,
        /// Where it goes.
        result: Planes,
    },
    /// The product of a matrix of the data, or of its transpose, with a vector.
    Multiply {
        /// The matrix's place among those that the program is run with.
        matrix: usize,
        /// Whether it is the transpose.
        is_transposed: bool,
        /// The vector.
        vector: Planes,
        /// Where the product goes.
        result: Planes,
    },
    /// Both of those products, with a loop between them.
    Fused(FusedProducts),
}

/// An array that a kernel reads.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    /// Its uniforms or planes.
    pub place: Place,
    /// Its numbers. They are more than the place has if one number is spread over them.
    pub length: usize,
}

/// Passes that compute each agent's values from its own.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// They run in this order.
    pub passes: Vec<Pass>,
    /// The planes that a block needs, with those that carry values from one pass to another.
    pub planes: usize,
}

impl Program {
    /// Its loops, in order.
    pub fn loops(&self) -> impl Iterator<Item = &Loop> {
        self.passes.iter().filter_map(|pass| match pass {
            Pass::Loop(body) => Some(body),
            _ => None,
        })
    }

    /// The same program, with the planes of each value beginning where `new` says.
    #[must_use]
    pub fn with_planes(&self, new: impl Fn(Plane) -> Plane) -> Self {
        let moved = |place: &mut Place| *place = place.with_planes(&new);
        let mut program = self.clone();
        for pass in &mut program.passes {
            match pass {
                Pass::Loop(body) => {
                    for Instruction { operation, result } in &mut body.instructions {
                        *operation = operation.map(|place| place.with_planes(&new));
                        moved(result);
                    }
                }
                Pass::Kernel {
                    operands, result, ..
                } => {
                    operands
                        .iter_mut()
                        .for_each(|operand| moved(&mut operand.place));
                    result.first = new(result.first);
                }
                Pass::Multiply { vector, result, .. } => {
                    vector.first = new(vector.first);
                    result.first = new(result.first);
                }
                Pass::Fused(fused) => {
                    fused.vector.first = new(fused.vector.first);
                    fused.result.first = new(fused.result.first);
                    for input in fused.numbers.iter_mut().chain(&mut fused.vectors) {
                        moved(&mut input.outside);
                    }
                }
            }
        }
        program
    }

    /// About how many operations it makes for one agent.
    pub fn work(&self) -> usize {
        let work = |pass: &Pass| match pass {
            Pass::Loop(body) => body.instructions.len() * body.coordinates,
            Pass::Multiply { vector, result, .. } => vector.count * result.count,
            Pass::Fused(fused) => {
                fused.rows * (2 * fused.vector.count + fused.body.instructions.len())
            }
            Pass::Kernel {
                kernel,
                operands,
                result,
            } => match kernel {
                Kernel::Product { inner, .. } => inner * result.count,
                Kernel::Inverse => result.count.isqrt() * result.count,
                Kernel::Reduce(_) => operands[0].length,
                _ => result.count,
            },
        };
        self.passes.iter().map(work).sum()
    }
}
