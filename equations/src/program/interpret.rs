//! Runs a loop, one instruction at a time over a stretch of agents.

use std::cell::Cell;

use super::instruction::{Loop, Operation};
use super::layout::Layout;
use super::place::Place;
use crate::Lane;
use crate::graph::{Binary, Combination, Unary, select};

impl Loop {
    /// Runs it on the first `length` vectors of each plane of `memory`.
    pub(crate) fn interpret<V: Lane>(&self, memory: &mut [V], layout: &Layout, length: usize) {
        // Cells let a result take the place of an operand.
        let cells = Cell::from_mut(memory).as_slice_of_cells();
        V::vectorize(
            #[inline(always)]
            || {
                for coordinate in 0..self.coordinates {
                    for from in (0..length).step_by(layout.stretch()) {
                        let stretch = Stretch {
                            cells,
                            layout,
                            coordinate,
                            from,
                            count: layout.stretch().min(length - from),
                        };
                        for instruction in &self.instructions {
                            stretch.execute(instruction.operation, instruction.result);
                        }
                    }
                }
            },
        );
    }
}

struct Stretch<'a, V> {
    cells: &'a [Cell<V>],
    layout: &'a Layout,
    coordinate: usize,
    /// Its first vector within a plane, and how many it has.
    from: usize,
    count: usize,
}

/// An operand that is the same at every agent.
struct Same<V>(V);

/// An operand that each agent has for itself.
struct Each<'a, V>(&'a [Cell<V>]);

impl<V: Copy> Same<V> {
    #[inline(always)]
    fn at(&self, _: usize) -> V {
        self.0
    }
}

impl<V: Copy> Each<'_, V> {
    #[inline(always)]
    fn at(&self, k: usize) -> V {
        self.0[k].get()
    }
}

/// `fill!(stretch, result, |a, b| a + b)` sets each vector of `result` from those of the places `a`
/// and `b`. It has one loop for each mixture of `Same` and `Each`, so that no loop has a branch.
macro_rules! fill {
    ($stretch:ident, $result:ident, |$($operand:ident),*| $value:expr) => {
        fill!($stretch, $result, [$($operand)*], [$($operand)*], $value)
    };
    ($stretch:ident, $result:ident, [$first:ident $($rest:ident)*], $all:tt, $value:expr) => {
        if let Place::Uniforms(_) = $first {
            let start = $stretch.layout.start_of($first, $stretch.coordinate);
            let $first = Same($stretch.cells[start].get());
            fill!($stretch, $result, [$($rest)*], $all, $value)
        } else {
            let $first = Each($stretch.vectors($first));
            fill!($stretch, $result, [$($rest)*], $all, $value)
        }
    };
    ($stretch:ident, $result:ident, [], [$($operand:ident)*], $value:expr) => {
        for (k, cell) in $stretch.vectors($result).iter().enumerate() {
            $(let $operand = $operand.at(k);)*
            cell.set($value);
        }
    };
}

impl<V: Lane> Stretch<'_, V> {
    #[inline(always)]
    fn vectors(&self, place: Place) -> &[Cell<V>] {
        let skipped = match place {
            Place::Planes(_) => self.from,
            Place::Uniforms(_) | Place::Register(_) => 0,
            Place::Before(_) | Place::After(_) | Place::Sum(_) => {
                unreachable!("only the JIT is given these")
            }
        };
        &self.cells[self.layout.start_of(place, self.coordinate) + skipped..][..self.count]
    }

    /// The commonest operations are named one by one, so that each gets loops of its own.
    #[inline(always)]
    fn execute(&self, operation: Operation<Place>, result: Place) {
        use Combination::Sum;
        match operation {
            Operation::Copy(a) => fill!(self, result, |a| a),
            Operation::Unary(Unary::Negate, a) => fill!(self, result, |a| -a),
            Operation::Unary(Unary::Square, a) => fill!(self, result, |a| a * a),
            Operation::Unary(function, a) => fill!(self, result, |a| function.apply(a)),
            Operation::Binary(Binary::Add, a, b) => fill!(self, result, |a, b| a + b),
            Operation::Binary(Binary::Subtract, a, b) => fill!(self, result, |a, b| a - b),
            Operation::Binary(Binary::Multiply, a, b) => fill!(self, result, |a, b| a * b),
            Operation::Binary(other, a, b) => fill!(self, result, |a, b| other.apply(a, b)),
            Operation::Select(a, b, c) => fill!(self, result, |a, b, c| select(a, b, c)),
            Operation::Fused(Sum, a, b, c) => fill!(self, result, |a, b, c| Sum.apply(a, b, c)),
            Operation::Fused(other, a, b, c) => fill!(self, result, |a, b, c| other.apply(a, b, c)),
        }
    }
}
