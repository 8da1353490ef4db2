//! The steps that take each agent to a point of a set that is no box.
//!
//! A set's numbers are planes like any others. So a vector may hold several agents or several runs.

use dagt_problems::internal::Set;

use crate::lower::{Action, ExternalStep};
use crate::simd::Vector;

/// Makes `step` for the first `count` numbers of its planes. `start` gives a plane's place in `memory`.
pub(super) fn meet_sets<V: Vector>(
    step: &ExternalStep,
    memory: &mut [f64],
    start: impl Fn(usize) -> usize,
    count: usize,
    room: &mut [V],
) {
    let dim = step.results.len();
    let (given, rest) = room.split_at_mut(step.arguments.len());
    let found = &mut rest[..dim];
    V::vectorize(
        #[inline(always)]
        || {
            for from in (0..count).step_by(V::WIDTH) {
                // The last vector may overlap the one before, whose answers it repeats.
                let from = from.min(count - V::WIDTH);
                let lanes_in = |plane: usize| start(plane) + from..start(plane) + from + V::WIDTH;
                for (slot, &plane) in given.iter_mut().zip(&step.arguments) {
                    slot.lanes_mut().copy_from_slice(&memory[lanes_in(plane)]);
                }
                let (vector, numbers) = given.split_at(dim);
                match step.action {
                    Action::Project(kind) => Set::new(kind, numbers).project(vector, found),
                    Action::Vertex(kind) => Set::new(kind, numbers).vertex(vector, found),
                    _ => unreachable!("no other step has a set"),
                }
                for (value, &plane) in found.iter().zip(&step.results) {
                    memory[lanes_in(plane)].copy_from_slice(value.lanes());
                }
            }
        },
    );
}
