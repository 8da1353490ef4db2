//! A method as a linear system in feedback with its oracles.

use std::collections::{BTreeMap, BTreeSet};

use super::signal::{Mixing, Signal, Variable};
use crate::claim::NoProof;
use crate::rational::Rational;

/// The number of the state x.
pub(super) const X: usize = 0;

/// What a method asks of the problem.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Oracle {
    /// From x and u to the gradients in both.
    Gradient,
    /// From x to φ(x).
    Phi,
    /// From s to Hᵀs. It is an oracle only where H is unknown.
    Jacobian,
    /// From a point to its prox. A projection has the size 0.
    Prox { size: Rational },
}

impl Oracle {
    /// How many arguments it has, and how many results.
    pub(super) fn parts(&self) -> usize {
        if *self == Self::Gradient { 2 } else { 1 }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Call {
    pub oracle: Oracle,
    /// They read only the states, and the results of earlier calls.
    pub arguments: Vec<Signal>,
    pub line: usize,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    /// What the method calls it.
    pub name: String,
    pub line: usize,
    pub next: Signal,
    /// The value of the first iteration that it begins as.
    pub start: Signal,
}

/// A point, and the gradient of F there.
#[derive(Clone, Debug)]
pub(super) struct GradientOfF {
    pub point: Signal,
    pub gradient: Signal,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Feedback {
    pub states: BTreeMap<usize, State>,
    pub calls: BTreeMap<usize, Call>,
    /// Empty unless the class bounds the curvature of F.
    pub gradients_of_f: Vec<GradientOfF>,
    /// How many states, calls and free variables have had a number.
    pub numbered: usize,
}

impl Feedback {
    pub(super) fn new_number(&mut self) -> usize {
        self.numbered += 1;
        self.numbered - 1
    }

    /// The results of a call. Equal calls are made once.
    pub(super) fn call(
        &mut self,
        oracle: Oracle,
        arguments: Vec<Signal>,
        line: usize,
    ) -> Vec<Signal> {
        let parts = oracle.parts();
        let call = self.find(&oracle, &arguments).unwrap_or_else(|| {
            let number = self.new_number();
            let call = Call {
                oracle,
                arguments,
                line,
            };
            self.calls.insert(number, call);
            number
        });
        let output = |part| Signal::of(Variable::Output { call, part });
        (0..parts).map(output).collect()
    }

    fn find(&self, oracle: &Oracle, arguments: &[Signal]) -> Option<usize> {
        let is_equal = |call: &Call| call.oracle == *oracle && call.arguments == arguments;
        let mut calls = self.calls.iter();
        calls.find_map(|(&number, call)| is_equal(call).then_some(number))
    }

    pub(super) fn has_call(&self, is_wanted: impl Fn(&Oracle) -> bool) -> bool {
        self.calls.values().any(|call| is_wanted(&call.oracle))
    }

    /// Hᵀs, where H is this multiple of the identity or else unknown.
    pub(super) fn jacobian(&mut self, s: Signal, common: Option<&Rational>, line: usize) -> Signal {
        match common {
            Some(multiple) => s.times(multiple),
            None => self.call(Oracle::Jacobian, vec![s], line).remove(0),
        }
    }

    /// The numbers of the states and the calls that x depends on.
    pub(super) fn needed(&self) -> BTreeSet<usize> {
        let mut needed = BTreeSet::new();
        let mut waiting = vec![Variable::State(X)];
        while let Some(variable) = waiting.pop() {
            match variable {
                Variable::State(state) if needed.insert(state) => {
                    waiting.extend(self.states[&state].next.variables());
                }
                Variable::Output { call, .. } if needed.insert(call) => {
                    let arguments = &self.calls[&call].arguments;
                    waiting.extend(arguments.iter().flat_map(Signal::variables));
                }
                _ => {}
            }
        }
        needed
    }

    /// Drops all the others.
    pub(super) fn prune(&mut self) {
        let needed = self.needed();
        self.states.retain(|number, _| needed.contains(number));
        self.calls.retain(|number, _| needed.contains(number));
    }

    /// Adds, for each call of the gradient, one that no agent makes: at the same x and the true aggregate.
    pub(super) fn add_gradients_of_f(&mut self, common: Option<&Rational>) {
        let mut calls: Vec<Call> = self.calls.values().cloned().collect();
        calls.retain(|call| call.oracle == Oracle::Gradient);
        for Call {
            arguments, line, ..
        } in calls
        {
            let point = arguments[0].clone();
            if self.gradients_of_f.iter().any(|known| known.point == point) {
                continue;
            }
            let phi = self.call(Oracle::Phi, vec![point.clone()], line);
            let arguments = vec![point.clone(), phi[0].mixed(Mixing::Average)];
            let partials = self.call(Oracle::Gradient, arguments, line);
            let through_u = self.jacobian(partials[1].mixed(Mixing::Average), common, line);
            let gradient = partials[0].clone() + through_u;
            self.gradients_of_f.push(GradientOfF { point, gradient });
        }
    }

    /// Fails if the exact arithmetic would take long.
    pub(super) fn check_size(&self) -> Result<(), NoProof> {
        const MAX_STATES: usize = 24;
        const MAX_CALLS: usize = 16;
        if self.states.len() <= MAX_STATES && self.calls.len() <= MAX_CALLS {
            return Ok(());
        }
        Err(NoProof::new(format!(
            "the method has {} states and {} calls of its oracles, and the limits are {MAX_STATES} and {MAX_CALLS}",
            self.states.len(),
            self.calls.len()
        )))
    }
}
