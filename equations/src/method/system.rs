//! Numbers that last from one iteration to the next.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{ExprGraph, Id, Node};
use crate::shape::Shape;
use crate::value::{Domain, Value};

/// A number or an array that each agent keeps, or each link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct State {
    /// The variable that holds it.
    pub now: Id,
    /// Who keeps it.
    pub domain: Domain,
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
    /// The states that tell a first iteration, one for each domain that has needed it.
    first_iteration: Vec<Id>,
    /// The variables that all agents share: `k` and the parameters.
    uniforms: Vec<Id>,
    /// The nodes that a coordinator gives to all agents alike.
    agreed: Vec<Id>,
}

impl System {
    /// All the states.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// The variables that [`is_first`](Self::is_first) has made.
    pub fn first_iteration(&self) -> &[Id] {
        &self.first_iteration
    }

    /// A new variable that all agents share.
    pub fn uniform(&mut self) -> Id {
        let variable = self.graph.variable(1);
        self.uniforms.push(variable);
        variable
    }

    /// Whether a node is such a variable.
    pub(super) fn is_uniform_variable(&self, id: Id) -> bool {
        self.uniforms.contains(&id)
    }

    /// Whether some nodes follow from such variables and shared data alone, and so serve any domain.
    pub fn is_uniform(&self, nodes: &[Id]) -> bool {
        self.graph
            .is_common(nodes, |id| self.is_uniform_variable(id))
    }

    /// Notes that all agents are given these `nodes` alike.
    pub(super) fn agree_on(&mut self, nodes: &[Id]) {
        self.agreed.extend(nodes);
    }

    /// Whether some nodes are the same everywhere in every iteration, as long as all states advance
    /// together.
    pub fn stays_common(&self, nodes: &[Id]) -> bool {
        let mut seen: FxHashSet<Id> = self.uniforms.iter().chain(&self.agreed).copied().collect();
        let mut waiting = nodes.to_vec();
        while let Some(id) = waiting.pop() {
            if self.graph.is_shared(id) || !seen.insert(id) {
                continue;
            }
            match (self.graph.node(id), self.state_of(id)) {
                (Node::Variable { .. }, Some(state)) => waiting.extend([state.start, state.next]),
                (Node::Variable { .. } | Node::Data { .. }, _) => return false,
                (node, _) => waiting.extend(node.operands()),
            }
        }
        true
    }

    /// The state that a node holds, or stands for.
    pub(super) fn state_of(&self, value: Id) -> Option<State> {
        self.places.get(&value).map(|&place| self.states[place])
    }

    /// Adds a state at the agents that equals the node `initial` in the first iteration, and returns
    /// its value.
    pub fn state(&mut self, initial: Id) -> Id {
        self.state_in(Domain::Agents, initial)
    }

    /// The same in any domain, which must be that of `initial`.
    pub fn state_in(&mut self, domain: Domain, initial: Id) -> Id {
        if let Some(copied) = self
            .state_of(initial)
            .filter(|copied| copied.now == initial)
        {
            let value = self.state_in(domain, copied.start);
            self.states[self.places[&value]].origin = copied.origin;
            return value;
        }
        if !self.graph.varies(initial) {
            let now = self.graph.variable(self.graph.length(initial));
            self.places.insert(now, self.states.len());
            self.states.push(State {
                now,
                domain,
                start: initial,
                next: now,
                origin: self.states.len(),
                uneven_coordinate: None,
            });
            return now;
        }
        // Its start is only known within the first iteration, and so is chosen there.
        let stored = self.state_at_zero(domain, self.graph.length(initial));
        let is_first = self.is_first(domain);
        let value = self.graph.select(is_first, initial, stored);
        self.places.insert(value, self.places[&stored]);
        value
    }

    /// Adds a state of so many numbers that starts at zero, and returns its value.
    pub fn state_at_zero(&mut self, domain: Domain, length: usize) -> Id {
        let zero = self.graph.number(0.0);
        let zeros = self.graph.spread(zero, length);
        self.state_in(domain, zeros)
    }

    /// Makes a state for each node of `model`, with `make`, and returns their value.
    pub(super) fn states_for(
        &mut self,
        model: &Value,
        make: fn(&mut Self, Domain, Id) -> Id,
    ) -> Value {
        let nodes = model.nodes.iter();
        let values: Vec<Id> = nodes.map(|&node| make(self, model.domain, node)).collect();
        for (coordinate, value) in values.iter().enumerate() {
            if let (Shape::Uneven(_), Some(&place)) = (model.shape, self.places.get(value)) {
                self.states[place].uneven_coordinate = Some(coordinate);
            }
        }
        Value::new(model.shape, values).within(model.domain)
    }

    /// Sets the next value of the state that [`state`](Self::state) returned as `value`.
    pub fn set_next(&mut self, value: Id, next: Id) {
        let next = self.graph.spread(next, self.graph.length(value));
        self.states[self.places[&value]].next = next;
    }

    /// `value` at the iteration before, and itself at the first.
    pub(super) fn previous(&mut self, domain: Domain, value: Id) -> Id {
        if !self.graph.varies(value) {
            return value;
        }
        let previous = self.state_in(domain, value);
        self.set_next(previous, value);
        previous
    }

    /// A node that is 1 until the agent has made an iteration, and then 0.
    pub fn is_first(&mut self, domain: Domain) -> Id {
        let mut known = self.first_iteration.iter();
        if let Some(&known) = known.find(|&id| self.states[self.places[id]].domain == domain) {
            return known;
        }
        let zero = self.graph.number(0.0);
        let one = self.graph.number(1.0);
        let is_first = self.state_in(domain, one);
        self.set_next(is_first, zero);
        self.first_iteration.push(is_first);
        is_first
    }

    /// The next value of a state.
    pub fn next_of(&self, value: Id) -> Id {
        self.states[self.places[&value]].next
    }

    /// Makes every state of a `domain` stay as it is, except where `condition` is above zero.
    pub fn advance_only_if(&mut self, domain: Domain, condition: Id) {
        for state in self
            .states
            .iter_mut()
            .filter(|state| state.domain == domain)
        {
            state.next = self.graph.select(condition, state.next, state.now);
        }
    }
}
