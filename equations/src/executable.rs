//! Some programs, ready to run on blocks of one layout.

use std::cell::Cell;
use std::iter::zip;
use std::ops::Range;
use std::sync::Arc;

use pulp::bytemuck::cast_slice_mut;

use crate::aligned::{Aligned, Vector};
use crate::four::Four;
use crate::fused::{AgentBlock, RowBlock};
use crate::jit::{Code, Widths};
use crate::packed::{Operands, PackedMatrix};
use crate::program::{Block, Layout, Pass, Program};

/// How many places of each kind a block has.
#[derive(Clone, Copy)]
pub struct Capacity {
    /// The uniforms.
    pub uniforms: usize,
    /// The planes, apart from those that only a program uses.
    pub planes: usize,
    /// The agents in a plane.
    pub agents: usize,
}

/// One block, as a program is run on it.
pub struct Memory<'a> {
    /// The numbers of its places.
    pub numbers: &'a mut [f64],
    /// The agents that it holds.
    pub agents: Range<usize>,
    /// The matrices that the program was compiled for.
    pub matrices: &'a [Arc<PackedMatrix>],
    /// It grows as kernels need it.
    pub scratch: &'a mut Aligned,
}

/// Loops run as machine code, or else in the interpreter. Both give the same bits.
pub struct Executable {
    programs: Vec<Program>,
    /// For each program, the number of its first loop among them all.
    first_loops: Vec<usize>,
    /// For each program, the small block of each pass that needs one.
    row_blocks: Vec<Vec<Option<RowBlock>>>,
    layout: Layout,
    widths: Widths,
    code: Option<Code>,
}

impl Executable {
    /// Without the JIT, a vector must hold one number or four.
    pub fn new(programs: Vec<Program>, capacity: Capacity, widths: Widths, uses_jit: bool) -> Self {
        assert!(uses_jit || matches!(widths.vector, 1 | 4));
        let mut loops = Vec::new();
        let mut first_loops = Vec::new();
        let mut planes = capacity.planes;
        for program in &programs {
            first_loops.push(loops.len());
            loops.extend(program.loops());
            planes = planes.max(program.planes);
        }
        let interpreted = loops.iter().filter(|_| !uses_jit);
        let registers = interpreted.map(|body| body.registers).max().unwrap_or(0);
        let length = (capacity.agents * widths.agent).div_ceil(widths.vector);
        let layout = Layout::new(capacity.uniforms, registers, planes, length);
        let row_block = |pass: &Pass| match pass {
            Pass::Fused(fused) => Some(RowBlock::new(fused, widths, uses_jit)),
            _ => None,
        };
        let row_blocks = |program: &Program| program.passes.iter().map(row_block).collect();
        Self {
            row_blocks: programs.iter().map(row_blocks).collect(),
            code: uses_jit.then(|| Code::new(&loops, &layout, widths)),
            programs,
            first_loops,
            layout,
            widths,
        }
    }

    /// The layout of a block.
    #[inline(always)]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The numbers in a block.
    pub fn block_size(&self) -> usize {
        let laid_out = self.layout.size() * self.widths.vector;
        self.code.as_ref().map_or(laid_out, Code::block_size)
    }

    /// The machine code, if there is any.
    #[inline(always)]
    pub fn code(&self) -> Option<&Code> {
        self.code.as_ref()
    }

    /// The function in that code which is the whole of a program, if one is.
    pub fn lone_function(&self, program: usize) -> Option<usize> {
        let is_lone = matches!(self.programs[program].passes[..], [Pass::Loop(_)]);
        (is_lone && self.code.is_some()).then_some(self.first_loops[program])
    }

    /// Runs one of the programs.
    pub fn run(&self, program: usize, memory: &mut Memory) {
        let length = (memory.agents.len() * self.widths.agent).div_ceil(self.widths.vector);
        let mut function = self.first_loops[program];
        for (pass, row_block) in zip(&self.programs[program].passes, &self.row_blocks[program]) {
            match (pass, &self.code) {
                (Pass::Loop(_), Some(code)) => {
                    code.run(function, memory.numbers, length);
                    function += 1;
                }
                _ if self.widths.vector == 1 => {
                    self.run_in_rust::<f64>(pass, row_block.as_ref(), memory, length)
                }
                _ => self.run_in_rust::<Four<f64>>(pass, row_block.as_ref(), memory, length),
            }
        }
    }

    fn run_in_rust<V: Vector>(
        &self,
        pass: &Pass,
        row_block: Option<&RowBlock>,
        memory: &mut Memory,
        length: usize,
    ) {
        let layout = &self.layout;
        let width = self.widths.vector;
        let numbers = &mut memory.numbers[..layout.size() * width];
        match pass {
            Pass::Loop(body) => body.interpret::<V>(cast_slice_mut(numbers), layout, length),
            Pass::Kernel {
                kernel,
                operands,
                result,
            } => {
                let block = Block::<V> {
                    cells: Cell::from_mut(cast_slice_mut(numbers)).as_slice_of_cells(),
                    layout,
                    per_vector: width / V::WIDTH,
                    length: length * width / V::WIDTH,
                };
                V::vectorize(
                    #[inline(always)]
                    || block.run(*kernel, operands, *result, memory.scratch),
                );
            }
            &Pass::Multiply {
                matrix,
                is_transposed,
                vector,
                result,
            } => {
                let rows = if is_transposed { vector } else { result }.count;
                let operands = Operands {
                    is_transposed,
                    rows: 0..rows,
                    vector: layout.start(vector.first) * width,
                    result: layout.start(result.first) * width,
                    pitch: layout.pitch() * width,
                    agents: memory.agents.clone(),
                    lanes: self.widths.agent,
                    is_padded: width > 1,
                };
                memory.matrices[matrix].multiply(numbers, &operands);
            }
            Pass::Fused(fused) => {
                let agent_block = AgentBlock {
                    numbers,
                    layout,
                    agents: memory.agents.clone(),
                };
                let row_block = row_block.expect("such a pass has one");
                let matrix = &memory.matrices[fused.matrix];
                V::vectorize(
                    #[inline(always)]
                    || row_block.run::<V>(fused, matrix, agent_block, memory.scratch),
                );
            }
        }
    }
}
