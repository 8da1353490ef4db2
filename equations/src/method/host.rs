//! What a method's equations need from whoever runs them, and what they give back.

use std::collections::HashMap;

use super::system::System;
use crate::calls::Encoding;
use crate::graph::Id;
use crate::shape::Shape;
use crate::syntax::Primitive;
use crate::value::{Domain, Value};
use crate::{Array, Result};

/// The sizes of a problem.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sizes {
    /// N.
    pub agents: usize,
    /// The shape of an agent's `x`.
    pub x: Shape,
    /// The shape of the aggregate.
    pub u: Shape,
    /// Whether the costs read it. If not, its place in their calls may hold anything.
    pub costs_read_u: bool,
}

/// A call of `argmin`.
pub struct Minimisation {
    /// The variables that it is over, in the shape of `x`.
    pub variables: Vec<Id>,
    /// What it minimises.
    pub expression: Id,
    /// At how many points one evaluation of that asks for the cost or a gradient, if they are counted.
    pub points: usize,
    /// Its line in the text, counted from 1.
    pub line: usize,
}

/// Supplies the problem and the network.
pub trait Host {
    /// The system that the equations are added to.
    fn system(&mut self) -> &mut System;

    /// The problem's sizes.
    fn sizes(&self) -> Sizes;

    /// The nodes of `x₀`, or with `before` those of `x₋₁`.
    fn start(&mut self, before: bool) -> Vec<Id>;

    /// Is told the variable `k` before any call. It answers with `t`, if the problem moves.
    fn set_clock(&mut self, iteration: Id) -> Option<Id>;

    /// For each coordinate of an uneven `x`, 1 at the agents that have it.
    fn presence(&mut self) -> Vec<Id>;

    /// The names of the agents' data, for a message.
    fn data_names(&self) -> Vec<String>;

    /// The data that a method calls `name`, if there is any.
    fn data(&mut self, name: &str) -> Result<Option<Array>>;

    /// The value of `degree`, `link_weight` or `x_star`. Any other name has none.
    fn built_in(&mut self, name: &str) -> Result<Option<Value>>;

    /// A node that has, on each link, what `node` has at the agent that the link leads to.
    fn on_links(&mut self, node: Id) -> Id;

    /// The result of a primitive that needs the problem, the seed, the links or all the agents. The
    /// `arguments` have the shapes that it needs, and the first is in `domain`. Its nodes may have any
    /// lengths.
    fn call(
        &mut self,
        primitive: Primitive,
        arguments: &[Vec<Id>],
        domain: Domain,
    ) -> Result<Vec<Id>>;

    /// The nodes of the minimiser.
    fn argmin(&mut self, call: &Minimisation) -> Result<Vec<Id>>;

    /// What the agents make of a message. The nodes of `otherwise` are on links.
    fn send(&mut self, message: &Message, otherwise: Option<&[Id]>) -> Result<Vec<Id>>;
}

/// What each agent sends in an iteration.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    /// The function that sends it.
    pub primitive: Primitive,
    /// Its numbers.
    pub nodes: Vec<Id>,
    /// On links, each neighbour gets a message of its own.
    pub domain: Domain,
    /// The condition on which it is sent, in that domain.
    pub when: Option<Id>,
    /// How many rounds it must wait for.
    pub round: usize,
    /// How its numbers are written down.
    pub encoding: Encoding,
}

impl Message {
    /// What `track` sends. That is first needed in the next iteration, so it waits for no other message,
    /// and none waits for it.
    pub fn of_tracker(signal: &[Id]) -> Self {
        Self {
            primitive: Primitive::Track,
            nodes: signal.to_vec(),
            domain: Domain::Agents,
            when: None,
            round: 0,
            encoding: Encoding::Full,
        }
    }
}

/// What the names of a method stand for.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// Its values, states and parameters.
    pub values: HashMap<String, Value>,
    /// The next values of its states.
    pub nexts: HashMap<String, Value>,
    /// `t`, if the problem moves.
    pub time: Option<Id>,
}

impl Names {
    /// Gives `name` its value.
    pub fn define(&mut self, name: &str, value: Value) {
        self.values.insert(name.to_owned(), value);
    }
}

/// An estimate of an average, for the traces.
#[derive(Clone, Debug)]
pub struct Watched {
    /// The agent's estimate.
    pub estimate: Vec<Id>,
    /// What it estimates the average of, if `track` says so.
    pub signal: Option<Vec<Id>>,
}

/// The nodes of a method that matter outside it.
#[derive(Clone, Debug)]
pub struct Built {
    /// The states that hold `x`.
    pub x: Vec<Id>,
    /// The variables `step` and `momentum`, and then the parameters in order.
    pub parameters: Vec<Id>,
    /// The variable `k`.
    pub iteration: Id,
    /// The value named `u`, if there is one in the aggregate's shape.
    pub u: Option<Watched>,
    /// The value named `s`, if there is one in the aggregate's shape.
    pub s: Option<Watched>,
    /// What it sends in an iteration.
    pub messages: Vec<Message>,
    /// At how many new points an agent asks for its cost or a gradient in an iteration.
    pub points: usize,
    /// For the measures.
    pub names: Names,
}
