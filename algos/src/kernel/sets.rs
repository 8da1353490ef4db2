//! The steps that take each agent to a point of a set that is no box.
//!
//! A set's numbers are planes like any others. So a vector may hold several agents or several runs.

use dagt_equations::Plane;
use dagt_problems::internal::Set;

use crate::lower::{Action, PlacedStep};
use crate::simd::Vector;

/// Makes `step` for the first `count` numbers of its planes. `start` gives a plane's place in `memory`.
pub(super) fn meet_sets<V: Vector>(
    step: &PlacedStep,
    memory: &mut [f64],
    start: impl Fn(Plane) -> usize,
    count: usize,
    room: &mut [V],
) {
    let (given, rest) = room.split_at_mut(step.arguments.len());
    let found = &mut rest[..step.results.len()];
    V::vectorize(
        #[inline(always)]
        || {
            for from in (0..count).step_by(V::WIDTH) {
                // The last vector may overlap the one before, whose answers it repeats.
                let from = from.min(count - V::WIDTH);
                let lanes_in = |plane: Plane| start(plane) + from..start(plane) + from + V::WIDTH;
                for (slot, &plane) in given.iter_mut().zip(&step.arguments) {
                    slot.lanes_mut().copy_from_slice(&memory[lanes_in(plane)]);
                }
                match (step.action, &*given, &mut *found) {
                    (Action::Project(kind), [given @ .., guess], [nearest @ .., multiplier]) => {
                        let (point, numbers) = given.split_at(nearest.len());
                        *multiplier = Set::new(kind, numbers).project_from(*guess, point, nearest);
                    }
                    (Action::Vertex(kind), given, vertex) => {
                        let (gradient, numbers) = given.split_at(vertex.len());
                        Set::new(kind, numbers).vertex(gradient, vertex);
                    }
                    _ => unreachable!("no other step has a set"),
                }
                for (value, &plane) in found.iter().zip(&step.results) {
                    memory[lanes_in(plane)].copy_from_slice(value.lanes());
                }
            }
        },
    );
}
