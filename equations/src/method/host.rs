//! What a method's equations need from whoever runs them, and what they give back.

use super::system::System;
use crate::graph::Id;
use crate::shape::Shape;
use crate::syntax::Primitive;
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

    /// The result of any primitive but `previous`, from arguments that have the shapes it needs.
    /// `rounds` counts the rounds of messages that the arguments wait for. Its nodes may have any lengths.
    fn call(
        &mut self,
        primitive: Primitive,
        arguments: &[Vec<Id>],
        rounds: usize,
    ) -> Result<Vec<Id>>;
}

/// What one iteration costs each agent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// The longest chain of messages that must wait for each other.
    pub rounds: usize,
    /// The numbers that `track` sends to each neighbour.
    pub tracked: usize,
    /// The numbers that `mix` sends.
    pub mixed: usize,
    /// The points at which `grad1` is evaluated, or `grad2` if those are more.
    pub gradients: usize,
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
    /// The costs of an iteration.
    pub counts: Counts,
}
