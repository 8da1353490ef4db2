//! The agents' matrices, laid out so that a product reads them once from end to end.
//!
//! Four agents lie side by side, as they do in a vector of one run. Their rows are cut into panels, and
//! a panel goes column by column, as in Goto and van de Geijn (2008). Every sum has its plain order.

use std::ops::Range;

use crate::Lane;
use crate::aligned::{Aligned, Vector};
use crate::four::Four;

/// The agents that lie side by side.
const GROUP: usize = 4;

/// The rows of a full panel. So many sums keep a processor's multipliers busy.
const PANEL: usize = 8;

/// One entry of the matrices of a group.
type Entry = Four<f64>;

/// A matrix for each agent, or one that all share.
pub struct PackedMatrix {
    rows: usize,
    columns: usize,
    is_shared: bool,
    entries: Aligned,
}

/// Where a product finds its vector and leaves its result, counted in vectors of the memory.
pub(crate) struct Operands {
    pub is_transposed: bool,
    pub vector: usize,
    pub result: usize,
    /// From one coordinate to the next.
    pub pitch: usize,
    pub agents: Range<usize>,
    /// The numbers that each agent has in a plane.
    pub lanes: usize,
}

/// The rows of each panel. After the full ones, their heights are powers of two.
fn panels(rows: usize) -> impl Iterator<Item = Range<usize>> {
    let mut from = 0;
    std::iter::from_fn(move || {
        let height = 1 << (rows - from).min(PANEL).checked_ilog2()?;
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
        let groups = entries.view_mut::<Entry>().chunks_exact_mut(size);
        for (first, group) in (0..agents).step_by(GROUP).zip(groups) {
            // The last agent fills its group.
            let start = |lane: usize| (first + lane).min(agents - 1) * size;
            let starts: [usize; GROUP] = std::array::from_fn(start);
            let mut slots = group.iter_mut();
            for panel in panels(rows) {
                for column in 0..columns {
                    for (row, slot) in panel.clone().zip(slots.by_ref()) {
                        let entry = starts.map(|start| numbers[start + row * columns + column]);
                        slot.lanes_mut().copy_from_slice(&entry);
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

    /// Multiplies each agent's vector by its matrix, or by the transpose. If a `V` holds several
    /// agents, the first of them must begin a group.
    #[inline(always)]
    pub(crate) fn multiply<V: Vector>(&self, memory: &mut [V], operands: &Operands) {
        let agents = &operands.agents;
        let size = self.rows * self.columns;
        for group in agents.start / GROUP..agents.end.div_ceil(GROUP) {
            let first = if self.is_shared { 0 } else { group * size };
            let entries = &self.entries.view::<Entry>()[first..][..size];
            let members = agents.start.max(group * GROUP)..agents.end.min((group + 1) * GROUP);
            for rows in panels(self.rows) {
                let entries = &entries[rows.start * self.columns..rows.end * self.columns];
                let members = members.clone();
                match rows.len() {
                    PANEL => Panel::<PANEL>::new(entries, rows).multiply(memory, operands, members),
                    4 => Panel::<4>::new(entries, rows).multiply(memory, operands, members),
                    2 => Panel::<2>::new(entries, rows).multiply(memory, operands, members),
                    _ => Panel::<1>::new(entries, rows).multiply(memory, operands, members),
                }
            }
        }
    }

    /// Whether agents from this one on can share vectors.
    pub(crate) fn begins_a_group(agent: usize) -> bool {
        agent.is_multiple_of(GROUP)
    }
}

/// Some rows of the matrices of a group.
struct Panel<'a, const HEIGHT: usize> {
    columns: &'a [[Entry; HEIGHT]],
    first_row: usize,
}

impl<'a, const HEIGHT: usize> Panel<'a, HEIGHT> {
    #[inline(always)]
    fn new(entries: &'a [Entry], rows: Range<usize>) -> Self {
        Self {
            columns: entries.as_chunks().0,
            first_row: rows.start,
        }
    }

    #[inline(always)]
    fn multiply<V: Vector>(&self, memory: &mut [V], operands: &Operands, members: Range<usize>) {
        let skipped = |agent: usize| (agent - operands.agents.start) * operands.lanes / V::WIDTH;
        if operands.lanes < V::WIDTH {
            let side_by_side = |entry: &Entry| pulp::bytemuck::cast_slice(entry.lanes())[0];
            return self.apply(memory, operands, skipped(members.start), side_by_side);
        }
        // The lanes are runs, which share each number of the matrix.
        for agent in members {
            for offset in skipped(agent)..skipped(agent + 1) {
                let broadcast = |entry: &Entry| V::splat(entry.lanes()[agent % GROUP]);
                self.apply(memory, operands, offset, broadcast);
            }
        }
    }

    /// The panel's part in the product, for the vector at `offset` within each plane.
    #[inline(always)]
    fn apply<V: Vector>(
        &self,
        memory: &mut [V],
        operands: &Operands,
        offset: usize,
        load: impl Fn(&Entry) -> V,
    ) {
        let zero = V::splat(0.0);
        let vector = |coordinate: usize| operands.vector + offset + coordinate * operands.pitch;
        let result = |coordinate: usize| operands.result + offset + coordinate * operands.pitch;
        let mut of_rows = [zero; HEIGHT];
        if operands.is_transposed {
            for (row, factor) in (self.first_row..).zip(&mut of_rows) {
                *factor = memory[vector(row)];
            }
            for (column, entries) in self.columns.iter().enumerate() {
                let slot = &mut memory[result(column)];
                let mut sum = if self.first_row == 0 { zero } else { *slot };
                for k in 0..HEIGHT {
                    sum = load(&entries[k]).fused_mul_add(of_rows[k], sum);
                }
                *slot = sum;
            }
        } else {
            for (column, entries) in self.columns.iter().enumerate() {
                let factor = memory[vector(column)];
                for k in 0..HEIGHT {
                    of_rows[k] = load(&entries[k]).fused_mul_add(factor, of_rows[k]);
                }
            }
            for (row, sum) in (self.first_row..).zip(of_rows) {
                memory[result(row)] = sum;
            }
        }
    }
}
