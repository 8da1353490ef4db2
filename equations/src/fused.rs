//! Runs two products with one matrix, and the loop between them, on a few rows at a time.
//!
//! The agents whose matrices lie side by side are done together. What they need is copied to a small
//! block, which stays in the nearest cache beside those rows. The bits are those of three separate passes.

use std::iter::zip;
use std::ops::Range;

use crate::aligned::{Aligned, Vector};
use crate::jit::{Code, Widths};
use crate::packed::{GROUP, Operands, PANEL, PackedMatrix};
use crate::program::{FusedProducts, Input, Layout, Place};

/// The rows that are taken together have about this many numbers, or else they are one panel.
const NUMBERS_IN_CACHE: usize = 2560;

/// The block of the agents.
pub(crate) struct AgentBlock<'a> {
    pub numbers: &'a mut [f64],
    pub layout: &'a Layout,
    pub agents: Range<usize>,
}

/// The small block of one pass. The loop's places come first, then `x`, and then the result. Each of
/// their coordinates has the numbers of one group of agents.
pub(crate) struct RowBlock {
    layout: Layout,
    widths: Widths,
    /// How many rows are taken together.
    rows: usize,
    code: Option<Code>,
}

/// The numbers that a group of agents has in each plane.
#[derive(Clone, Copy)]
struct GroupPart {
    from: usize,
    /// The last group may have fewer than others.
    count: usize,
}

impl RowBlock {
    /// `widths` are those of the agents' block.
    pub(crate) fn new(pass: &FusedProducts, widths: Widths, uses_jit: bool) -> Self {
        let per_row = GROUP * (pass.vector.count + pass.planes * widths.agent);
        let panels = (NUMBERS_IN_CACHE / (PANEL * per_row)).max(1);
        let rows = pass.rows.min(panels * PANEL);
        let registers = if uses_jit { 0 } else { pass.body.registers };
        let length = rows * GROUP * widths.agent / widths.vector;
        let layout = Layout::new(pass.uniforms, registers, pass.planes, length);
        Self {
            code: uses_jit.then(|| Code::new(&[&pass.body], &layout, widths)),
            layout,
            widths,
            rows,
        }
    }

    /// Runs the `pass` that it was made for.
    #[inline(always)]
    pub(crate) fn run<V: Vector>(
        &self,
        pass: &FusedProducts,
        matrix: &PackedMatrix,
        outside: AgentBlock,
        scratch: &mut Aligned,
    ) {
        let Widths { vector, agent } = self.widths;
        let pitch = GROUP * agent;
        let columns = pass.vector.count;
        let laid_out = self.layout.size() * vector;
        let x = self.code.as_ref().map_or(laid_out, Code::block_size);
        let sums = x + columns * pitch;
        scratch.grow_to(sums + columns * pitch);
        let inside = scratch.view_mut::<f64>();

        let filled = (outside.agents.len() * agent).next_multiple_of(vector);
        for (from, first) in zip((0..).step_by(pitch), outside.agents.clone().step_by(GROUP)) {
            let count = pitch.min(filled - from);
            let part = GroupPart { from, count };
            let of_x = Place::Planes(pass.vector);
            self.copy::<V>(&outside, of_x, 0..columns, part, &mut inside[x..]);
            self.copy_inputs::<V>(&outside, &pass.numbers, 0..self.rows, part, inside);

            for row in (0..pass.rows).step_by(self.rows) {
                let rows = row..pass.rows.min(row + self.rows);
                let length = rows.len() * pitch / vector;
                self.copy_inputs::<V>(&outside, &pass.vectors, rows.clone(), part, inside);
                let mut operands = Operands {
                    is_transposed: false,
                    rows,
                    vector: x,
                    result: self.layout.start(FusedProducts::PRODUCT) * vector,
                    pitch,
                    agents: first..outside.agents.end.min(first + GROUP),
                    lanes: agent,
                    is_padded: vector > 1,
                };
                matrix.multiply(inside, &operands);
                match &self.code {
                    Some(code) => code.run(0, inside, length),
                    None => {
                        let vectors = pulp::bytemuck::cast_slice_mut(inside);
                        pass.body.interpret::<V>(vectors, &self.layout, length);
                    }
                }
                operands.is_transposed = true;
                operands.vector = self.layout.start(FusedProducts::WEIGHTS) * vector;
                operands.result = sums;
                matrix.multiply(inside, &operands);
            }
            for (plane, sums) in zip(pass.result.each(), inside[sums..].chunks(pitch)) {
                let start = outside.layout.start(plane) * vector + from;
                copy_vectors::<V>(&sums[..count], &mut outside.numbers[start..]);
            }
        }
    }

    #[inline(always)]
    fn copy_inputs<V: Vector>(
        &self,
        outside: &AgentBlock,
        inputs: &[Input],
        rows: Range<usize>,
        part: GroupPart,
        inside: &mut [f64],
    ) {
        let vector = self.widths.vector;
        for input in inputs {
            let copies = &mut inside[self.layout.start(input.inside) * vector..];
            if let Place::Uniforms(_) = input.inside {
                let start = outside.layout.start(input.outside) * vector;
                copy_vectors::<V>(&outside.numbers[start..][..vector], copies);
            } else {
                self.copy::<V>(outside, input.outside, rows.clone(), part, copies);
            }
        }
    }

    /// Copies what a group has in some `coordinates` of a place.
    #[inline(always)]
    fn copy<V: Vector>(
        &self,
        outside: &AgentBlock,
        place: Place,
        coordinates: Range<usize>,
        part: GroupPart,
        copies: &mut [f64],
    ) {
        let Widths { vector, agent } = self.widths;
        let first = outside.layout.start(place) * vector;
        let stride = outside.layout.start_of(place, 1) * vector - first;
        let rows = zip(coordinates, copies.chunks_mut(GROUP * agent));
        let first = match place {
            Place::Before(_) => first + part.from - agent,
            Place::After(_) => first + part.from + agent,
            Place::Planes(_) => first + part.from,
            _ => {
                for (coordinate, row) in rows {
                    let uniform = &outside.numbers[first + coordinate * stride..][..vector];
                    for copy in row.chunks_mut(vector) {
                        copy_vectors::<V>(uniform, copy);
                    }
                }
                return;
            }
        };
        for (coordinate, row) in rows {
            let numbers = &outside.numbers[first + coordinate * stride..][..part.count];
            copy_vectors::<V>(numbers, row);
        }
    }
}

/// These copies are so short that a call of `memcpy` would take longer.
#[inline(always)]
fn copy_vectors<V: Vector>(from: &[f64], to: &mut [f64]) {
    for (from, to) in zip(from.chunks_exact(V::WIDTH), to.chunks_exact_mut(V::WIDTH)) {
        to.copy_from_slice(from);
        // Or else the compiler makes that call.
        std::hint::black_box(());
    }
}
