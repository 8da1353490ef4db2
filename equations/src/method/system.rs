//! Numbers that last from one iteration to the next.

use rustc_hash::FxHashMap;

use crate::graph::{ExprGraph, Id};
use crate::shape::Shape;

/// A number or an array that each agent keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct State {
    /// The variable that holds it.
    pub now: Id,
    /// Its value before the first iteration, which depends on no variable.
    pub start: Id,
    /// Its value for the next iteration.
    pub next: Id,
    /// The place of the state whose start it takes, which is its own unless it begins as a copy.
    pub origin: usize,
    /// Which coordinate it is, if it belongs to a vector that not every agent has in full.
    pub uneven_coordinate: Option<usize>,
}

/// One iteration, as a graph from the states to their next values.
#[derive(Clone, Default, PartialEq)]
pub struct System {
    /// The graph.
    pub graph: ExprGraph,
    states: Vec<State>,
    /// The place in `states` of each variable, and of each node that stands for one.
    places: FxHashMap<Id, usize>,
    first_iteration: Option<Id>,
}

impl System {
    /// All the states.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// The variable of [`is_first`](Self::is_first), if that was ever needed.
    pub fn first_iteration(&self) -> Option<Id> {
        self.first_iteration
    }

    /// Adds a state that equals the node `initial` in the first iteration, and returns its value.
    pub fn state(&mut self, initial: Id) -> Id {
        let copied = self.places.get(&initial).map(|&place| self.states[place]);
        if let Some(copied) = copied.filter(|copied| copied.now == initial) {
            let value = self.state(copied.start);
            self.states[self.places[&value]].origin = copied.origin;
            return value;
        }
        if !self.graph.varies(initial) {
            let now = self.graph.variable(self.graph.length(initial));
            self.places.insert(now, self.states.len());
            self.states.push(State {
                now,
                start: initial,
                next: now,
                origin: self.states.len(),
                uneven_coordinate: None,
            });
            return now;
        }
        // Its start is only known within the first iteration, and so is chosen there.
        let stored = self.state_at_zero(self.graph.length(initial));
        let is_first = self.is_first();
        let value = self.graph.select(is_first, initial, stored);
        self.places.insert(value, self.places[&stored]);
        value
    }

    /// Adds a state of so many numbers that starts at zero, and returns its value.
    pub fn state_at_zero(&mut self, length: usize) -> Id {
        let zero = self.graph.number(0.0);
        let zeros = self.graph.spread(zero, length);
        self.state(zeros)
    }

    /// Makes a state for each node of a value, with `make`, and returns their values.
    pub(super) fn states_for(
        &mut self,
        shape: Shape,
        nodes: &[Id],
        make: fn(&mut Self, Id) -> Id,
    ) -> Vec<Id> {
        let values: Vec<Id> = nodes.iter().map(|&node| make(self, node)).collect();
        for (coordinate, value) in values.iter().enumerate() {
            if let (Shape::Uneven(_), Some(&place)) = (shape, self.places.get(value)) {
                self.states[place].uneven_coordinate = Some(coordinate);
            }
        }
        values
    }

    /// Sets the next value of the state that [`state`](Self::state) returned as `value`.
    pub fn set_next(&mut self, value: Id, next: Id) {
        let next = self.graph.spread(next, self.graph.length(value));
        self.states[self.places[&value]].next = next;
    }

    /// `value` at the iteration before, and itself at the first.
    pub(super) fn previous(&mut self, value: Id) -> Id {
        if !self.graph.varies(value) {
            return value;
        }
        let previous = self.state(value);
        self.set_next(previous, value);
        previous
    }

    /// A node that is 1 until the agent has made an iteration, and then 0.
    pub fn is_first(&mut self) -> Id {
        if let Some(known) = self.first_iteration {
            return known;
        }
        let zero = self.graph.number(0.0);
        let one = self.graph.number(1.0);
        let is_first = self.state(one);
        self.set_next(is_first, zero);
        *self.first_iteration.insert(is_first)
    }

    /// The next value of a state.
    pub fn next_of(&self, value: Id) -> Id {
        self.states[self.places[&value]].next
    }

    /// Makes every state stay as it is, except where `condition` is above zero.
    pub fn advance_only_if(&mut self, condition: Id) {
        for state in &mut self.states {
            state.next = self.graph.select(condition, state.next, state.now);
        }
    }
}
