//! The variables that are moved in one evaluation.
//!
//! Short vectors are probed one coordinate at a time. That would take a time that grows with the square
//! of a long vector's length, so there all the variables move at once, and each reads its own entry
//! of the gradient.

use std::ops::Range;

use crate::bound::Bound;
use crate::posed::PosedProblem;

/// A vector of up to this many coordinates is short.
pub(super) const SHORT: usize = 16;

/// Among coupled variables, a move counts if its effect is at least this share of the greatest.
const LEAST_EFFECT: f64 = 0.03;

/// One number of the flat `x`.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub agent: usize,
    pub place: usize,
    /// The steps that its bounds allow.
    pub room: Bound,
}

impl Variable {
    /// The one at a `place` of `x`, which must be this agent's.
    fn at(posed: &PosedProblem, x: &[f64], agent: usize, place: usize) -> Self {
        let coordinate = place - posed.span(agent..agent + 1).start;
        Self {
            agent,
            place,
            room: posed.interval(agent, coordinate).seen_from(x[place]),
        }
    }

    /// This `step`, unless a bound is in the way and there is more room on the other side.
    pub(super) fn roomier(self, step: f64) -> f64 {
        let ahead = self.room.project(step);
        let behind = self.room.project(-step);
        if behind.abs() > ahead.abs() {
            behind
        } else {
            ahead
        }
    }
}

/// How the variables of one agent in a group bear on each other.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// No agent has more than one.
    Alone,
    /// The gradient of each depends on no other.
    Separable,
    /// It may depend on any.
    Coupled,
}

/// Variables in the order of `x`. Their steps and their responses are listed in the same order.
pub(super) struct Group {
    pub members: Vec<Variable>,
    pub kind: Kind,
}

impl Group {
    /// One `coordinate` of every agent.
    pub(super) fn of_coordinate(posed: &PosedProblem, x: &[f64], coordinate: usize) -> Self {
        let places = posed.places(coordinate);
        let members = places.map(|(agent, place)| Variable::at(posed, x, agent, place));
        Self {
            members: members.collect(),
            kind: Kind::Alone,
        }
    }

    /// Every variable, so that a member's number is its place in `x`.
    pub(super) fn of_all(posed: &PosedProblem, x: &[f64]) -> Self {
        let mut members = Vec::with_capacity(x.len());
        for agent in 0..posed.agents() {
            let places = posed.span(agent..agent + 1);
            members.extend(places.map(|place| Variable::at(posed, x, agent, place)));
        }
        Self {
            members,
            kind: Kind::Coupled,
        }
    }

    /// The numbers of each agent's members.
    pub(super) fn by_agent(&self) -> impl Iterator<Item = Range<usize>> {
        let mut end = 0;
        let chunks = self.members.chunk_by(|a, b| a.agent == b.agent);
        chunks.map(move |chunk| {
            end += chunk.len();
            end - chunk.len()..end
        })
    }

    /// Whether a member moves. One that is alone goes on moving when it `is_done`, since that shows the
    /// other agents how its cost bends with `u`.
    pub(super) fn moves(&self, is_done: bool) -> bool {
        !is_done || self.kind == Kind::Alone
    }

    /// For each member, whether its change of gradient may be mostly due to the others' moves. Such a
    /// one must move again, when those of a greater `effect`, `|step × change|`, are done.
    pub(super) fn swamped(&self, effect: impl Fn(usize) -> f64) -> Vec<bool> {
        let mut swamped = vec![false; self.members.len()];
        if self.kind != Kind::Coupled {
            return swamped;
        }
        for members in self.by_agent() {
            let effects = members.clone().map(&effect);
            let greatest = effects.filter(|size| size.is_finite()).fold(0.0, f64::max);
            for member in members {
                swamped[member] = effect(member) > 0.0 && effect(member) < LEAST_EFFECT * greatest;
            }
        }
        swamped
    }
}
