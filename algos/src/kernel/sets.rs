//! The steps that take each agent to a point of a set that is no box.
//!
//! A set's numbers are planes like any others. So a vector may hold several agents or several runs.

use std::cell::Cell;
use std::iter::zip;
use std::ops::Range;

use dagt_equations::{Layout, Plane};
use dagt_problems::internal::{Coordinates, Set};
use pulp::bytemuck::{cast_slice, cast_slice_mut};

use crate::lower::{Action, PlacedStep};
use crate::simd::Vector;

/// The planes of a block. `P` is the widest type that they can be viewed as.
pub(super) struct BlockPlanes<'a, P> {
    pub memory: &'a mut [P],
    pub layout: Layout,
    /// The `P`s in one of the layout's vectors.
    pub per_vector: usize,
    /// The `P`s that the agents fill in a plane.
    pub length: usize,
}

impl<P: Vector> BlockPlanes<'_, P> {
    /// Makes `step` for as many agents at once as a `V` holds. Its first arguments are as many as its
    /// results, and the rest describe the set.
    pub(super) fn meet_sets<V: Vector>(self, step: &PlacedStep) {
        let parts = V::WIDTH / P::WIDTH;
        let first = self.layout.start(Plane(0)) * self.per_vector;
        let pitch = self.layout.pitch() * self.per_vector;
        let cells = Cell::from_mut(&mut self.memory[first..]).as_slice_of_cells();
        V::vectorize(
            #[inline(always)]
            || {
                for from in (0..self.length).step_by(parts) {
                    // The last vector may overlap the one before, and repeat its answers.
                    let cells = &cells[from.min(self.length - parts)..];
                    let in_planes = |planes| InPlanes {
                        cells,
                        pitch,
                        planes,
                    };
                    meet_set::<V, P>(
                        step.action,
                        in_planes(&step.arguments),
                        in_planes(&step.results),
                    );
                }
            },
        );
    }
}

#[inline(always)]
fn meet_set<V: Vector, P: Vector>(action: Action, arguments: InPlanes<P>, results: InPlanes<P>) {
    let count = results.planes.len();
    let of_set = arguments.some(count..arguments.planes.len());
    match action {
        Action::Project(kind) => {
            let dim = count - 1;
            let nearest = results.some(0..dim);
            let multiplier: V = Set::new(kind, of_set).project_from(
                arguments.at(dim),
                arguments.some(0..dim),
                #[inline(always)]
                |j, value| nearest.set(j, value),
            );
            results.set(dim, multiplier);
        }
        Action::Vertex(kind) => Set::new(kind, of_set).vertex(
            arguments.some(0..count),
            #[inline(always)]
            |j, value: V| results.set(j, value),
        ),
        _ => unreachable!("no other step has a set"),
    }
}

/// What some agents have in some planes. Cells let one plane be written while another is read.
#[derive(Clone, Copy)]
struct InPlanes<'a, P> {
    /// They begin at the first of those agents, in the block's first plane.
    cells: &'a [Cell<P>],
    pitch: usize,
    planes: &'a [Plane],
}

impl<'a, P: Vector> InPlanes<'a, P> {
    #[inline(always)]
    fn some(self, range: Range<usize>) -> Self {
        let planes = &self.planes[range];
        Self { planes, ..self }
    }

    #[inline(always)]
    fn cells_of<V: Vector>(self, j: usize) -> &'a [Cell<P>] {
        let start = self.planes[j].0 * self.pitch;
        &self.cells[start..start + V::WIDTH / P::WIDTH]
    }

    #[inline(always)]
    fn set<V: Vector>(self, j: usize, value: V) {
        for (cell, &part) in zip(self.cells_of::<V>(j), cast_slice(&[value])) {
            cell.set(part);
        }
    }
}

impl<V: Vector, P: Vector> Coordinates<V> for InPlanes<'_, P> {
    #[inline(always)]
    fn count(self) -> usize {
        self.planes.len()
    }

    #[inline(always)]
    fn at(self, j: usize) -> V {
        let mut value = [V::splat(0.0)];
        for (part, cell) in zip(cast_slice_mut(&mut value), self.cells_of::<V>(j)) {
            *part = cell.get();
        }
        value[0]
    }

    #[inline(always)]
    fn part(self, range: Range<usize>) -> Self {
        self.some(range)
    }
}
