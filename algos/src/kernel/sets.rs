//! The steps that take each agent to a point of a set that is no box.
//!
//! A set's numbers are planes like any others. So a vector may hold several agents or several runs.

use dagt_equations::Plane;
use dagt_problems::internal::Set;

use crate::lower::{Action, PlacedStep};
use crate::simd::{Aligned, Vector};

/// Where the planes of a block lie among its numbers.
#[derive(Clone, Copy)]
pub(super) struct Geometry {
    pub first: usize,
    pub pitch: usize,
    /// The numbers that the agents fill in each.
    pub count: usize,
}

impl Geometry {
    /// Where each vector begins within a plane. The last may overlap the one before, and repeat its answers.
    #[inline(always)]
    fn vectors<V: Vector>(self) -> impl Iterator<Item = usize> {
        let starts = (0..self.count).step_by(V::WIDTH);
        starts.map(move |from| from.min(self.count - V::WIDTH))
    }

    #[inline(always)]
    fn gather<V: Vector>(self, memory: &[f64], planes: &[Plane], from: usize, out: &mut [V]) {
        let memory = &memory[self.first + from..];
        for (slot, plane) in out.iter_mut().zip(planes) {
            slot.lanes_mut()
                .copy_from_slice(&memory[plane.0 * self.pitch..][..V::WIDTH]);
        }
    }

    #[inline(always)]
    fn scatter<V: Vector>(self, values: &[V], planes: &[Plane], from: usize, memory: &mut [f64]) {
        let memory = &mut memory[self.first + from..];
        for (value, plane) in values.iter().zip(planes) {
            memory[plane.0 * self.pitch..][..V::WIDTH].copy_from_slice(value.lanes());
        }
    }
}

/// The sets of a block's agents.
#[derive(Default)]
pub(super) struct BlockSets {
    /// The numbers of the sets in one vector, and then of those in the next. They are copied from their
    /// planes once, since a search reads them several times.
    numbers: Aligned,
    /// Whether those are still the numbers in the planes.
    pub is_current: bool,
    /// Room for a point and its answer.
    room: Aligned,
}

impl BlockSets {
    /// Makes `step`, whose first arguments are as many as its results. The rest describe the set.
    pub(super) fn meet<V: Vector>(
        &mut self,
        step: &PlacedStep,
        memory: &mut [f64],
        geometry: Geometry,
    ) {
        let (of_point, of_set) = step.arguments.split_at(step.results.len());
        if !std::mem::replace(&mut self.is_current, true) {
            self.numbers
                .grow_to(of_set.len() * geometry.count.next_multiple_of(V::WIDTH));
            let sets = self.numbers.view_mut::<V>().chunks_exact_mut(of_set.len());
            for (from, numbers) in geometry.vectors::<V>().zip(sets) {
                geometry.gather(memory, of_set, from, numbers);
            }
        }
        self.room.grow_to(2 * of_point.len() * V::WIDTH);
        let (given, rest) = self.room.view_mut::<V>().split_at_mut(of_point.len());
        let found = &mut rest[..of_point.len()];
        let sets = self.numbers.view::<V>().chunks_exact(of_set.len());
        V::vectorize(
            #[inline(always)]
            || {
                for (from, numbers) in geometry.vectors::<V>().zip(sets) {
                    geometry.gather(memory, of_point, from, given);
                    match (step.action, &*given, &mut *found) {
                        (
                            Action::Project(kind),
                            [point @ .., guess],
                            [nearest @ .., multiplier],
                        ) => {
                            *multiplier =
                                Set::new(kind, numbers).project_from(*guess, point, nearest);
                        }
                        (Action::Vertex(kind), gradient, vertex) => {
                            Set::new(kind, numbers).vertex(gradient, vertex);
                        }
                        _ => unreachable!("no other step has a set"),
                    }
                    geometry.scatter(found, &step.results, from, memory);
                }
            },
        );
    }
}
