//! Runs a kernel on the planes of a block.

use std::cell::Cell;
use std::iter::zip;

use super::layout::Layout;
use super::pass::Operand;
use super::place::{Place, Planes};
use crate::aligned::{Aligned, Vector};
use crate::graph::{Binary, Kernel};

/// The memory of a block. Cells let one plane be written while another is read.
pub(crate) struct Block<'a, V> {
    pub cells: &'a [Cell<V>],
    pub layout: &'a Layout,
    /// The `V`s in one of the layout's vectors.
    pub per_vector: usize,
    /// The `V`s that the agents fill in a plane.
    pub length: usize,
}

impl<V: Vector> Block<'_, V> {
    /// Those kernels that only pass over their operands go plane by plane.
    #[inline(always)]
    pub(crate) fn run(
        &self,
        kernel: Kernel,
        operands: &[Operand],
        result: Planes,
        scratch: &mut Aligned,
    ) {
        let out = |coordinate: usize| self.plane(Place::Planes(result), coordinate);
        let Operand { place, length } = operands[0];
        match kernel {
            Kernel::Slice { from, length } => {
                for k in 0..length {
                    self.update(out(k), place, from + k, |_, value| value);
                }
            }
            Kernel::Join => {
                let mut from = 0;
                for operand in operands {
                    for k in 0..operand.length {
                        self.update(out(from + k), operand.place, k, |_, value| value);
                    }
                    from += operand.length;
                }
            }
            Kernel::Reduce(operation) => {
                self.update(out(0), place, 0, |_, value| value);
                for k in 1..length {
                    match operation {
                        Binary::Max => self.update(out(0), place, k, V::greater),
                        Binary::Min => self.update(out(0), place, k, V::lesser),
                        _ => self.update(out(0), place, k, V::add),
                    }
                }
            }
            Kernel::Scan(direction) => {
                for steps in 0..length {
                    let here = direction.coordinate(steps, length);
                    self.update(out(here), place, here, |_, value| value);
                    if steps > 0 {
                        let before = direction.coordinate(steps - 1, length);
                        self.update(out(here), Place::Planes(result), before, V::add);
                    }
                }
            }
            Kernel::Transpose { .. } | Kernel::Product { .. } | Kernel::Inverse | Kernel::Top => {
                self.run_on_copies(kernel, operands, result, scratch);
            }
        }
    }

    /// One coordinate of a place. That of a uniform is a single vector of the layout.
    #[inline(always)]
    fn plane(&self, place: Place, coordinate: usize) -> &[Cell<V>] {
        let length = match place {
            Place::Uniforms(_) => self.per_vector,
            _ => self.length,
        };
        &self.cells[self.layout.start_of(place, coordinate) * self.per_vector..][..length]
    }

    /// Sets each number of `out` from itself and from one coordinate of `place`.
    #[inline(always)]
    fn update(&self, out: &[Cell<V>], place: Place, coordinate: usize, new: impl Fn(V, V) -> V) {
        let values = self.plane(place, coordinate);
        for stretch in out.chunks(values.len()) {
            for (slot, value) in zip(stretch, values) {
                slot.set(new(slot.get(), value.get()));
            }
        }
    }

    /// Runs it for one vector of agents at a time, whose numbers are first laid side by side.
    #[inline(always)]
    fn run_on_copies(
        &self,
        kernel: Kernel,
        operands: &[Operand],
        result: Planes,
        scratch: &mut Aligned,
    ) {
        let read: usize = operands.iter().map(|operand| operand.length).sum();
        scratch.grow_to((read + result.count) * V::WIDTH);
        let (copies, out) = scratch.view_mut::<V>()[..read + result.count].split_at_mut(read);
        for offset in 0..self.length {
            let mut slots = copies.iter_mut();
            for operand in operands {
                for (coordinate, slot) in zip(0..operand.length, slots.by_ref()) {
                    let values = self.plane(operand.place, coordinate);
                    *slot = values[offset % values.len()].get();
                }
            }
            let (a, b) = copies.split_at(operands[0].length);
            kernel.apply(a, b, out);
            for (plane, &value) in zip(result.each(), &*out) {
                self.plane(plane.into(), 0)[offset].set(value);
            }
        }
    }
}
