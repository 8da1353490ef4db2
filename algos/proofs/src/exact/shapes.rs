//! Which values are shaped like x, and which like u. They are apart wherever φ differs between agents.

use std::collections::BTreeMap;

use super::feedback::{Feedback, Oracle, X};
use super::signal::{Mixing, Signal, Variable};
use crate::claim::NoProof;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    LikeX,
    LikeU,
}

impl Oracle {
    pub(super) fn shape_of_argument(&self, part: usize) -> Shape {
        match (self, part) {
            (Self::Gradient, 1) | (Self::Jacobian, _) => Shape::LikeU,
            _ => Shape::LikeX,
        }
    }

    fn shape_of_result(&self, part: usize) -> Shape {
        match (self, part) {
            (Self::Gradient, 1) | (Self::Phi, _) => Shape::LikeU,
            _ => Shape::LikeX,
        }
    }
}

/// The shape of each state of a pruned system.
pub(super) fn shapes(system: &Feedback) -> Result<BTreeMap<usize, Shape>, NoProof> {
    let x = Signal::of(Variable::State(X));
    // Each is a signal, the shape that it must have, and its line.
    let mut waiting = vec![(&x, Shape::LikeX, 0)];
    for call in system.calls.values() {
        for (part, argument) in call.arguments.iter().enumerate() {
            waiting.push((argument, call.oracle.shape_of_argument(part), call.line));
        }
    }
    let mut shapes = BTreeMap::new();
    let mut place = 0;
    while let Some(&(signal, shape, line)) = waiting.get(place) {
        place += 1;
        for (term, _) in signal.terms() {
            let known = match term.variable {
                Variable::Output { call, part } => system.calls[&call].oracle.shape_of_result(part),
                Variable::State(number) => *shapes.entry(number).or_insert_with(|| {
                    let state = &system.states[&number];
                    waiting.push((&state.next, shape, state.line));
                    shape
                }),
                Variable::Free(_) => shape,
            };
            let fault = match shape {
                _ if known != shape => "this joins a value shaped like x to one shaped like u",
                Shape::LikeX if term.mixing != Mixing::NONE => "this mixes a value shaped like x",
                _ => continue,
            };
            let reason = format!("{fault}, which needs a class whose agents share one `phi`");
            return Err(NoProof::at(line, reason));
        }
    }
    Ok(shapes)
}
