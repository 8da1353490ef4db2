//! The work of an iteration that is no arithmetic on an agent's own numbers.

use dagt_equations::{ExprGraph, Id, Primitive};
use dagt_problems::internal::{SetKind, Term};

/// What a step does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    /// A term of a problem that is no graph. It reads `x`, and then `u` or `s` if it needs one.
    Term(Term),
    /// The nearest point of a set that is no box. It reads a point, and then the set's numbers.
    Project(SetKind),
    /// The point of a set that is no box that lies furthest against a gradient.
    Vertex(SetKind),
    /// `Rule::point`, for one coordinate.
    RulePoint,
    /// `Rule::update`, for this coordinate.
    RuleUpdate(usize),
    /// A tracker in Rust, for one coordinate.
    Tracker,
    /// Random numbers. Each `call` of a method has a stream of its own.
    Draw { kind: Primitive, call: usize },
    /// Sends its arguments and gives their mixtures, after waiting for this many rounds.
    Mix(usize),
    /// Mixes the tracker's messages. In an analysis it is the whole of `track`.
    Track,
    /// On a ring: lets each agent read what the agents before and after it have.
    Neighbours,
    /// On a complete graph: what every agent hears of all together. Its results are uniforms.
    Total,
    /// The exact average over the agents.
    Average,
    /// 1 at the agents that are awake.
    Awake,
    /// The factor by which `row-stochastic` will multiply the signals of the next iteration.
    PerronFactor,
    /// One over the weight that each agent holds under `push-sum`.
    MassFactor,
}

impl Action {
    /// Whether it mixes its arguments over the network.
    pub(crate) fn sends(self) -> bool {
        matches!(self, Self::Mix(_) | Self::Track)
    }
}

/// It fills some variables from the values of some nodes. In a plan, both are numbers of planes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ExternalStep {
    pub action: Action,
    pub arguments: Vec<Id>,
    pub results: Vec<Id>,
}

/// The steps of a method, in the order of its text.
#[derive(Default)]
pub(super) struct Steps(pub Vec<ExternalStep>);

impl Steps {
    /// Adds a step with `count` results, and returns them.
    pub(super) fn add(
        &mut self,
        graph: &mut ExprGraph,
        action: Action,
        arguments: Vec<Id>,
        count: usize,
    ) -> Vec<Id> {
        let results = graph.variables(count);
        self.0.push(ExternalStep {
            action,
            arguments,
            results: results.clone(),
        });
        results
    }

    /// The result of an action that reads nothing, which is done only once.
    pub(super) fn shared(&mut self, graph: &mut ExprGraph, action: Action) -> Id {
        match self.0.iter().find(|step| step.action == action) {
            Some(step) => step.results[0],
            None => self.add(graph, action, Vec::new(), 1)[0],
        }
    }

    /// Makes one step of all the messages that travel together. They go coordinate by coordinate,
    /// which is the order in which a channel draws their noise.
    pub(super) fn bundle_messages(&mut self) {
        let is_message = |step: &mut ExternalStep| step.action.sends();
        let mut messages: Vec<ExternalStep> = self.0.extract_if(.., is_message).collect();
        while let Some(action) = messages.first().map(|step| step.action) {
            let together: Vec<ExternalStep> = messages
                .extract_if(.., |step| step.action == action)
                .collect();
            let longest = together.iter().map(|step| step.arguments.len()).max();
            let mut bundle = ExternalStep {
                action,
                arguments: Vec::new(),
                results: Vec::new(),
            };
            for coordinate in 0..longest.unwrap_or(0) {
                for step in together
                    .iter()
                    .filter(|own| coordinate < own.arguments.len())
                {
                    bundle.arguments.push(step.arguments[coordinate]);
                    bundle.results.push(step.results[coordinate]);
                }
            }
            self.0.push(bundle);
        }
    }
}
