//! The agents' matrices, laid out so that a product reads them once from end to end.
//!
//! Four agents lie side by side, as they do in a vector of one run. Their rows are cut into panels, and
//! a panel goes column by column, as in Goto and van de Geijn (2008). Every sum has its plain order.

use std::ops::Range;

use pulp::bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Arch, Scalar, Simd, WithSimd};

use crate::aligned::Aligned;

/// The agents that lie side by side.
pub(crate) const GROUP: usize = 4;

/// The rows of a full panel. So many sums keep a processor's multipliers busy.
pub(crate) const PANEL: usize = 8;

/// One entry of the matrices of a group.
type Entry = [f64; GROUP];

/// A matrix for each agent, or one that all share.
pub struct PackedMatrix {
    rows: usize,
    columns: usize,
    is_shared: bool,
    entries: Aligned,
}

/// Where a product finds its vector and leaves its result, counted in numbers.
pub(crate) struct Operands {
    pub is_transposed: bool,
    /// The rows that take part, in whole panels. The first has coordinate 0 of its vector.
    pub rows: Range<usize>,
    pub vector: usize,
    pub result: usize,
    /// From one coordinate to the next.
    pub pitch: usize,
    pub agents: Range<usize>,
    /// The numbers that each agent has in a plane.
    pub lanes: usize,
    /// Whether the planes are padded to whole vectors of four.
    pub is_padded: bool,
}

/// The rows of each panel. After the full ones, their heights are powers of two.
fn panels(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let mut from = rows.start;
    std::iter::from_fn(move || {
        let height = 1 << (rows.end - from).min(PANEL).checked_ilog2()?;
        from += height;
        Some(from - height..from)
    })
}

impl PackedMatrix {
    /// The `numbers` go agent by agent, and row by row. Those of one agent serve all.
    pub(crate) fn new(numbers: &[f64], rows: usize, columns: usize) -> Self {
        let size = rows * columns;
        let agents = numbers.len() / size;
        let mut entries = Aligned::zeros(agents.next_multiple_of(GROUP) * size);
        let groups = cast_slice_mut::<f64, Entry>(entries.view_mut()).chunks_exact_mut(size);
        for (first, group) in (0..agents).step_by(GROUP).zip(groups) {
            // The last agent fills its group.
            let start = |lane: usize| (first + lane).min(agents - 1) * size;
            let starts: [usize; GROUP] = std::array::from_fn(start);
            let mut slots = group.iter_mut();
            for panel in panels(0..rows) {
                for column in 0..columns {
                    for (row, slot) in panel.clone().zip(slots.by_ref()) {
                        *slot = starts.map(|start| numbers[start + row * columns + column]);
                    }
                }
            }
        }
        Self {
            rows,
            columns,
            is_shared: agents == 1,
            entries,
        }
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    /// Multiplies each agent's vector by its matrix, or by the transpose.
    pub(crate) fn multiply(&self, memory: &mut [f64], operands: &Operands) {
        // Where processes share a run, a vector may hold other agents than a group does.
        let fits_groups = operands.lanes > 1 || operands.agents.start.is_multiple_of(GROUP);
        let product = Product {
            matrix: self,
            memory,
            operands,
        };
        if operands.is_padded && fits_groups {
            Arch::new().dispatch(product);
        } else {
            product.with_simd(Scalar);
        }
    }
}

struct Product<'a> {
    matrix: &'a PackedMatrix,
    memory: &'a mut [f64],
    operands: &'a Operands,
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self {
            matrix, operands, ..
        } = self;
        let agents = &operands.agents;
        let size = matrix.rows * matrix.columns;
        let all_entries: &[Entry] = cast_slice(matrix.entries.view::<f64>());
        let memory = S::as_mut_simd_f64s(self.memory).0;
        for group in agents.start / GROUP..agents.end.div_ceil(GROUP) {
            let first = if matrix.is_shared { 0 } else { group * size };
            let members = agents.start.max(group * GROUP)..agents.end.min((group + 1) * GROUP);
            for rows in panels(operands.rows.clone()) {
                let from = first + rows.start * matrix.columns;
                let panel = Panel {
                    simd,
                    entries: &all_entries[from..][..rows.len() * matrix.columns],
                    first_row: rows.start,
                    members: members.clone(),
                    operands,
                };
                match rows.len() {
                    PANEL => panel.multiply::<PANEL>(memory),
                    4 => panel.multiply::<4>(memory),
                    2 => panel.multiply::<2>(memory),
                    _ => panel.multiply::<1>(memory),
                }
            }
        }
    }
}

/// Some rows of the matrices of a group.
struct Panel<'a, S> {
    simd: S,
    entries: &'a [Entry],
    first_row: usize,
    /// The agents of the group that are in the block.
    members: Range<usize>,
    operands: &'a Operands,
}

impl<S: Simd> Panel<'_, S> {
    /// Its part in the products of all its agents. It has `HEIGHT` rows.
    #[inline(always)]
    fn multiply<const HEIGHT: usize>(&self, memory: &mut [S::f64s]) {
        let Operands { agents, lanes, .. } = self.operands;
        let skipped = |agent: usize| (agent - agents.start) * lanes / S::F64_LANES;
        if *lanes < S::F64_LANES {
            for agent in self.members.clone().step_by(S::F64_LANES) {
                let part = agent % GROUP / S::F64_LANES;
                self.apply::<HEIGHT>(
                    memory,
                    skipped(agent),
                    #[inline(always)]
                    |entry| S::as_simd_f64s(entry).0[part],
                );
            }
            return;
        }
        // The lanes are runs, which share each number of the matrix.
        for agent in self.members.clone() {
            for offset in skipped(agent)..skipped(agent + 1) {
                self.apply::<HEIGHT>(
                    memory,
                    offset,
                    #[inline(always)]
                    |entry| self.simd.splat_f64s(entry[agent % GROUP]),
                );
            }
        }
    }

    /// Its part in the product for the vector at `offset` within each plane.
    #[inline(always)]
    fn apply<const HEIGHT: usize>(
        &self,
        memory: &mut [S::f64s],
        offset: usize,
        load: impl Fn(&Entry) -> S::f64s,
    ) {
        let Self { simd, operands, .. } = *self;
        let pitch = operands.pitch / S::F64_LANES;
        let vector = operands.vector / S::F64_LANES + offset;
        let result = operands.result / S::F64_LANES + offset;
        let columns = self.entries.as_chunks::<HEIGHT>().0;
        let skipped = self.first_row - operands.rows.start;
        let zero = simd.splat_f64s(0.0);
        let mut of_rows = [zero; HEIGHT];
        if operands.is_transposed {
            for (row, factor) in (skipped..).zip(&mut of_rows) {
                *factor = memory[vector + row * pitch];
            }
            for (column, entries) in columns.iter().enumerate() {
                let slot = &mut memory[result + column * pitch];
                let mut sum = if self.first_row == 0 { zero } else { *slot };
                for k in 0..HEIGHT {
                    sum = simd.mul_add_f64s(load(&entries[k]), of_rows[k], sum);
                }
                *slot = sum;
            }
        } else {
            for (column, entries) in columns.iter().enumerate() {
                let factor = memory[vector + column * pitch];
                for k in 0..HEIGHT {
                    of_rows[k] = simd.mul_add_f64s(load(&entries[k]), factor, of_rows[k]);
                }
            }
            for (row, sum) in (skipped..).zip(of_rows) {
                memory[result + row * pitch] = sum;
            }
        }
    }
}
