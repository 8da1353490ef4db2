//! The recursion of each tracker, as states of the method that calls `track`.
//!
//! In each iteration a tracker makes a message and an estimate from the signal `v`, and from
//! `mixed`, the mixture of the last iteration's messages. Its states start at zero, so that the
//! first estimate is `v` itself.

use dagt_equations::Binary::{Add, Multiply, Subtract};
use dagt_equations::{Id, System};

use super::step::{Action, Steps};
use crate::Tracking;
use crate::tracking::Kind;

/// What a tracker makes of one coordinate.
struct Tracked {
    message: Id,
    estimate: Id,
}

/// The part of a method that is being built, as a tracker sees it.
pub(super) struct Trackers<'a> {
    pub system: &'a mut System,
    pub steps: &'a mut Steps,
    pub tracking: &'a Tracking,
    pub agents: usize,
}

impl Trackers<'_> {
    /// The estimates of the averages of `signals`.
    pub(super) fn track(&mut self, signals: &[Id]) -> Vec<Id> {
        let factor = (self.tracking.kind == Kind::RowStochastic).then(|| self.perron_factor());
        let mut states = Vec::new();
        let mut messages = Vec::new();
        let mut estimates = Vec::new();
        for &signal in signals {
            let mixed = self.new_state();
            let tracked = match (&self.tracking.plug_in, factor) {
                (Some(tracker), _) => self.plug_in(tracker.memory(), mixed, signal),
                (None, Some(factor)) => {
                    let scaled = self.system.graph.binary(Multiply, signal, factor);
                    self.plain(mixed, scaled)
                }
                _ if self.tracking.kind == Kind::PushSum => self.push_sum(mixed, signal),
                _ if self.tracking.kind == Kind::Cumulative => self.cumulative(mixed, signal),
                _ => self.plain(mixed, signal),
            };
            states.push(mixed);
            messages.push(tracked.message);
            estimates.push(tracked.estimate);
        }
        let graph = &mut self.system.graph;
        let mixtures = self
            .steps
            .add(graph, Action::Track, messages, signals.len());
        for (mixed, next) in states.into_iter().zip(mixtures) {
            self.system.set_next(mixed, next);
        }
        estimates
    }

    fn new_state(&mut self) -> Id {
        let zero = self.system.graph.number(0.0);
        self.system.state(zero)
    }

    /// `u⁺ = A u + v⁺ − v`.
    fn plain(&mut self, mixed: Id, signal: Id) -> Tracked {
        let last_signal = self.new_state();
        self.system.set_next(last_signal, signal);
        let change = self.system.graph.binary(Subtract, signal, last_signal);
        let message = self.system.graph.binary(Add, mixed, change);
        Tracked {
            message,
            estimate: message,
        }
    }

    /// The plain recursion on a mass, which is read over the agent's weight.
    fn push_sum(&mut self, mixed: Id, signal: Id) -> Tracked {
        let message = self.plain(mixed, signal).message;
        let factor = self
            .steps
            .shared(&mut self.system.graph, Action::MassFactor);
        Tracked {
            message,
            estimate: self.system.graph.binary(Multiply, message, factor),
        }
    }

    /// `z⁺ = A z + v`, read as `z⁺ − z`, so that noise is not added up.
    fn cumulative(&mut self, mixed: Id, signal: Id) -> Tracked {
        let last_message = self.new_state();
        let graph = &mut self.system.graph;
        let message = graph.binary(Add, mixed, signal);
        let change = graph.binary(Subtract, mixed, last_message);
        let estimate = graph.binary(Add, change, signal);
        self.system.set_next(last_message, message);
        Tracked { message, estimate }
    }

    /// `1 / (N V_ii)`, where the Perron estimate `V` begins at the identity. It is a state, so that
    /// an agent keeps it while it sleeps.
    fn perron_factor(&mut self) -> Id {
        let graph = &mut self.system.graph;
        let start = graph.number(1.0 / self.agents as f64);
        let next = self.steps.shared(graph, Action::PerronFactor);
        let factor = self.system.state(start);
        self.system.set_next(factor, next);
        factor
    }

    /// A tracker in Rust keeps its last message, and `memory` more numbers.
    fn plug_in(&mut self, memory: usize, mixed: Id, signal: Id) -> Tracked {
        let kept: Vec<Id> = (0..=memory).map(|_| self.new_state()).collect();
        let row = [&kept[..], &[mixed, signal, self.system.is_first()]].concat();
        let graph = &mut self.system.graph;
        let results = self.steps.add(graph, Action::Tracker, row, memory + 2);
        for (&state, &next) in kept.iter().zip(&results) {
            self.system.set_next(state, next);
        }
        Tracked {
            message: results[0],
            estimate: results[memory + 1],
        }
    }
}
