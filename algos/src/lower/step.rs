//! The work of an iteration that is no arithmetic on an agent's own numbers.

use dagt_equations::{Binary, Domain, ExprGraph, Id, Plane, Primitive};
use dagt_problems::internal::{SetKind, Term};

/// What a step does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    /// A term of a problem that is no graph. It reads `x`, and then `u` or `s` if it needs one.
    Term(Term),
    /// The nearest point of a set that is no box. It reads a point, a guess at the multiplier, and the
    /// set's numbers. It gives the point, and then the multiplier.
    Project(SetKind),
    /// The point of a set that is no box that lies furthest against a gradient.
    Vertex(SetKind),
    /// A problem that each agent solves by a search of its own, from its answer before. Each `call` has its
    /// own warm starts. It reads the time first, and gives a point.
    Solve { problem: Local, call: usize },
    /// Adds to a run's gradients. It reads how many each agent has asked for.
    CountGradients,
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
    /// The sum, the greatest or the least over the agents.
    OverAgents(Binary),
    /// Copies what each agent has to the links into it.
    OnLinks,
    /// The sum, the greatest or the least over the links into each agent.
    OverLinks(Binary),
    /// `trimmed_mean`. It reads v on the links, and at the agents their own value and then f.
    TrimmedMean,
    /// Sends its arguments. On each link it gives whether a message has arrived, and then its numbers.
    Receive(Reception),
    /// Gives each link its weight in this round, which is 0 while it is down.
    LinkWeight,
    /// Gives each agent the weight of its own value in this round.
    SelfWeight,
    /// Adds to a run's costs. It reads the numbers that each sender sends, and then their bits.
    Count { route: Route, round: usize },
    /// The solution of this iteration, for a problem that moves.
    Solution,
    /// 1 at the agents that are awake.
    Awake,
    /// The factor by which `row-stochastic` will multiply the signals of the next iteration.
    PerronFactor,
    /// One over the weight that each agent holds under `push-sum`.
    MassFactor,
}

/// What an agent solves alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Local {
    /// It reads a point and a size.
    Prox,
    /// It reads a gradient.
    Vertex,
    /// The `argmin` that has so many before it. It reads the inputs of its expression, and also gives how
    /// often it has evaluated that.
    Argmin(usize),
}

/// Some messages that `receive` sends together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reception {
    /// How many such steps come before it.
    pub number: usize,
    /// On links, each neighbour gets a message of its own.
    pub from: Domain,
    /// Whether the first argument says who sends.
    pub is_triggered: bool,
    /// Whether a link on which nothing arrives must give the newest message that has.
    pub holds: bool,
}

/// Who gets a message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Route {
    /// All the sender's neighbours.
    Broadcast,
    /// The neighbour on one link.
    OneLink,
    Coordinator,
}

impl Action {
    /// Whether it may be left out if nothing reads its results.
    pub(super) fn is_pure(self) -> bool {
        matches!(
            self,
            Self::OnLinks | Self::OverLinks(_) | Self::TrimmedMean | Self::Solve { .. }
        )
    }

    /// Whether it needs nothing but an agent's own numbers.
    pub(crate) fn is_local(self) -> bool {
        matches!(
            self,
            Self::Term(_)
                | Self::Project(_)
                | Self::Vertex(_)
                | Self::Solve { .. }
                | Self::RulePoint
                | Self::RuleUpdate(_)
                | Self::Tracker
        )
    }

    /// Whether each agent makes it by a search of its own.
    pub(crate) fn is_search(self) -> bool {
        matches!(self, Self::Solve { .. })
    }

    /// Whether it mixes its arguments over the network.
    pub(crate) fn sends(self) -> bool {
        matches!(self, Self::Mix(_) | Self::Track)
    }
}

/// It fills some variables from the values of some nodes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ExternalStep {
    pub action: Action,
    pub arguments: Vec<Id>,
    pub results: Vec<Id>,
    /// If it sends several messages together, how many numbers each has.
    pub messages: Vec<usize>,
    /// What it reads and fills on the links. The lists above are at the agents.
    pub on_links: Operands<Id>,
}

/// What a step reads and fills in one domain.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Operands<T> {
    pub arguments: Vec<T>,
    pub results: Vec<T>,
}

/// A step of a plan, which has a plane for each number.
#[derive(Clone, Debug)]
pub(crate) struct PlacedStep {
    pub action: Action,
    pub arguments: Vec<Plane>,
    pub results: Vec<Plane>,
    pub on_links: Operands<Plane>,
}

impl ExternalStep {
    /// A step that reads and fills nothing yet.
    pub(super) fn new(action: Action) -> Self {
        Self {
            action,
            arguments: Vec::new(),
            results: Vec::new(),
            messages: Vec::new(),
            on_links: Operands::default(),
        }
    }

    /// Its arguments in one domain.
    pub(super) fn arguments_in(&mut self, domain: Domain) -> &mut Vec<Id> {
        match domain {
            Domain::Agents => &mut self.arguments,
            Domain::Links => &mut self.on_links.arguments,
        }
    }

    /// Its results in one domain.
    pub(super) fn results_in(&mut self, domain: Domain) -> &mut Vec<Id> {
        match domain {
            Domain::Agents => &mut self.results,
            Domain::Links => &mut self.on_links.results,
        }
    }

    pub(crate) fn all_arguments(&self) -> impl Iterator<Item = Id> {
        self.arguments
            .iter()
            .chain(&self.on_links.arguments)
            .copied()
    }

    pub(crate) fn all_results(&self) -> impl Iterator<Item = Id> {
        self.results.iter().chain(&self.on_links.results).copied()
    }

    /// The planes of its arguments or of its results, in the order in which they are sent. Messages go
    /// coordinate by coordinate, which is the order in which a channel draws their noise.
    pub(super) fn in_sending_order(&self, planes: Vec<Plane>) -> Vec<Plane> {
        if self.messages.is_empty() {
            return planes;
        }
        let coordinates = self.messages.iter().flat_map(|&length| 0..length);
        let mut numbered: Vec<(usize, Plane)> = coordinates.zip(planes).collect();
        numbered.sort_by_key(|&(coordinate, _)| coordinate);
        numbered.into_iter().map(|(_, plane)| plane).collect()
    }
}

/// The steps of a method, in the order of its text.
#[derive(Default)]
pub(super) struct Steps(pub Vec<ExternalStep>);

impl Steps {
    /// Adds a step that fills the variables `results`, and returns them.
    pub(super) fn add(&mut self, action: Action, arguments: Vec<Id>, results: Vec<Id>) -> Vec<Id> {
        self.0.push(ExternalStep {
            arguments,
            results: results.clone(),
            ..ExternalStep::new(action)
        });
        results
    }

    /// Adds a step that reads and fills nothing yet.
    pub(super) fn begin(&mut self, action: Action) -> &mut ExternalStep {
        self.0.push_mut(ExternalStep::new(action))
    }

    /// Adds a step that gives a result for each of its arguments, and of the same length.
    pub(super) fn map(
        &mut self,
        graph: &mut ExprGraph,
        action: Action,
        arguments: &[Id],
    ) -> Vec<Id> {
        self.add(action, arguments.to_vec(), graph.variables_like(arguments))
    }

    /// The result of an action that reads nothing, which is done only once.
    pub(super) fn shared(&mut self, graph: &mut ExprGraph, action: Action) -> Id {
        match self.0.iter().find(|step| step.action == action) {
            Some(step) => step.results[0],
            None => self.add(action, Vec::new(), vec![graph.variable(1)])[0],
        }
    }

    /// Makes one step of all the messages that travel together.
    pub(super) fn bundle_messages(&mut self, graph: &ExprGraph) {
        let is_message = |step: &mut ExternalStep| step.action.sends();
        let mut messages: Vec<ExternalStep> = self.0.extract_if(.., is_message).collect();
        while let Some(action) = messages.first().map(|step| step.action) {
            let mut bundle = ExternalStep::new(action);
            for step in messages.extract_if(.., |step| step.action == action) {
                bundle.messages.push(graph.total_length(&step.arguments));
                bundle.arguments.extend(step.arguments);
                bundle.results.extend(step.results);
            }
            self.0.push(bundle);
        }
    }
}
