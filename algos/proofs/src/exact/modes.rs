//! The system in one eigenvector of the weights, where `mix` multiplies by a number.

use std::collections::BTreeMap;

use super::feedback::{Feedback, GradientOfF, State, X};
use super::shapes::{Shape, shapes};
use super::signal::{Mixing, Signal, Variable};
use crate::claim::NoProof;
use crate::model::Space;

/// A signal that has no part in the mode is `None`.
pub(super) struct Mode {
    pub space: Space,
    pub states: BTreeMap<usize, State>,
    pub x: Option<Signal>,
    /// Those of each call.
    pub arguments: BTreeMap<usize, Vec<Option<Signal>>>,
    pub gradients_of_f: Vec<Option<GradientOfF>>,
}

/// The modes of a pruned system. With `are_apart`, the values shaped like x have one of their own.
pub(super) fn modes(system: &Feedback, are_apart: bool) -> Result<Vec<Mode>, NoProof> {
    let mut spaces = vec![Space::Average, Space::Disagreement];
    spaces.extend(are_apart.then_some(Space::Local));
    let shapes = are_apart.then(|| shapes(system)).transpose()?;
    let mode = |space| Mode::of(system, space, shapes.as_ref());
    Ok(spaces.into_iter().map(mode).collect())
}

impl Mode {
    fn of(system: &Feedback, space: Space, shapes: Option<&BTreeMap<usize, Shape>>) -> Self {
        let holds = |shape| shapes.is_none() || (shape == Shape::LikeX) == (space == Space::Local);
        let part_of = |signal: &Signal| {
            signal.with_mixing(|mixing| match (space, mixing) {
                (Space::Average, _) => Some(Mixing::NONE),
                (Space::Disagreement, Mixing::Average) => None,
                _ => Some(mixing),
            })
        };
        let mut states = system.states.clone();
        states.retain(|number, _| shapes.is_none_or(|shapes| holds(shapes[number])));
        for state in states.values_mut() {
            state.next = part_of(&state.next);
            state.start = part_of(&state.start);
        }
        let mut arguments = BTreeMap::new();
        for (&number, call) in &system.calls {
            let own = call.arguments.iter().enumerate();
            let own = own.map(|(part, argument)| {
                holds(call.oracle.shape_of_argument(part)).then(|| part_of(argument))
            });
            arguments.insert(number, own.collect());
        }
        let gradient_of_f = |of: &GradientOfF| {
            holds(Shape::LikeX).then(|| GradientOfF {
                point: part_of(&of.point),
                gradient: part_of(&of.gradient),
            })
        };
        Self {
            space,
            states,
            x: holds(Shape::LikeX).then(|| Signal::of(Variable::State(X))),
            arguments,
            gradients_of_f: system.gradients_of_f.iter().map(gradient_of_f).collect(),
        }
    }

    /// All that is seen of the states: x, and what the oracles are given.
    pub(super) fn outputs(&self) -> impl Iterator<Item = &Signal> {
        let arguments = self.arguments.values().flatten().flatten();
        self.x.iter().chain(arguments)
    }

    /// Replaces variables wherever they are read.
    pub(super) fn substitute(&mut self, values: &BTreeMap<Variable, Signal>) {
        let nexts = self.states.values_mut().map(|state| &mut state.next);
        let arguments = self.arguments.values_mut().flatten().flatten();
        let of_f = self.gradients_of_f.iter_mut().flatten();
        let of_f = of_f.flat_map(|of| [&mut of.point, &mut of.gradient]);
        for signal in nexts.chain(arguments).chain(of_f).chain(&mut self.x) {
            *signal = signal.substituted(|variable| values.get(&variable).cloned());
        }
    }
}
