//! The steps between the agents and their links, as a method adds them.

use dagt_equations::Binary::{Add, Less, Max, Multiply};
use dagt_equations::{Binary, Column, Domain, Id, Message, System};
use dagt_problems::Graph;
use rustc_hash::FxHashMap;

use super::step::{Action, Reception, Steps};

/// What has been added so far, so that nothing is added twice.
#[derive(Default)]
pub(super) struct Known {
    /// The copy on links of each node at the agents.
    copies: FxHashMap<Id, Id>,
    bundles: Vec<Bundle>,
    degree: Option<Id>,
    link_weight: Option<Id>,
}

/// The messages that travel together, and the place of their step.
struct Bundle {
    round: usize,
    from: Domain,
    when: Option<Id>,
    step: usize,
    /// The variables in which each message arrives.
    received: FxHashMap<Vec<Id>, Vec<Id>>,
}

/// The part of a method that is being built, as its links see it.
pub(super) struct LinkBuilder<'a> {
    pub system: &'a mut System,
    pub steps: &'a mut Steps,
    pub known: &'a mut Known,
    pub graph: &'a Graph,
    /// The variable `k`.
    pub iteration: Id,
    /// Whether every message that is sent arrives in the same round.
    pub is_timely: bool,
}

impl LinkBuilder<'_> {
    /// On each link, what `node` is at the agent that the link leads to.
    pub(super) fn on_links(&mut self, node: Id) -> Id {
        let length = self.system.graph.length(node);
        let source = self.system.graph.unspread(node);
        if !self.known.copies.contains_key(&source) {
            let mut copy = source;
            if !self.system.is_uniform(&[source]) {
                copy = self.system.graph.variables_like(&[source])[0];
                let step = self.steps.begin(Action::OnLinks);
                step.arguments.push(source);
                step.on_links.results.push(copy);
            }
            self.known.copies.insert(source, copy);
        }
        self.system.graph.spread(self.known.copies[&source], length)
    }

    /// The sum, the greatest or the least of each coordinate, over the links into each agent.
    pub(super) fn reduce(&mut self, operation: Binary, nodes: &[Id]) -> Vec<Id> {
        let step = self.steps.begin(Action::OverLinks(operation));
        step.on_links.arguments = nodes.to_vec();
        step.results = self.system.graph.variables_like(nodes);
        step.results.clone()
    }

    /// The `arguments` are those of `trimmed_mean`.
    pub(super) fn trimmed_mean(&mut self, arguments: &[Vec<Id>]) -> Vec<Id> {
        let step = self.steps.begin(Action::TrimmedMean);
        step.on_links.arguments = arguments[0].clone();
        step.arguments = arguments[1..].concat();
        step.results = self.system.graph.variables_like(&arguments[0]);
        step.results.clone()
    }

    /// The number of links into each agent.
    pub(super) fn degree(&mut self) -> Id {
        *self.known.degree.get_or_insert_with(|| {
            let degree = |agent: usize| self.graph.sources(agent).len() as f64;
            let degrees: Column = (0..self.graph.nodes()).map(degree).collect();
            self.system.graph.column(&degrees)
        })
    }

    pub(super) fn link_weight(&mut self) -> Id {
        *self.known.link_weight.get_or_insert_with(|| {
            let weight = self.system.graph.variable(1);
            let step = self.steps.begin(Action::LinkWeight);
            step.on_links.results.push(weight);
            weight
        })
    }

    /// 1 where a message with the condition `when` is sent. In the first iteration all are.
    pub(super) fn is_sent(&mut self, when: Id) -> Id {
        let graph = &mut self.system.graph;
        let one = graph.number(1.0);
        let is_first = graph.binary(Less, self.iteration, one);
        graph.binary(Max, is_first, when)
    }

    /// On each link, the newest message that has arrived, or `otherwise` if none has in this round.
    pub(super) fn receive(&mut self, message: &Message, otherwise: Option<&[Id]>) -> Vec<Id> {
        let place = self.bundle_of(message);
        let bundle = &mut self.known.bundles[place];
        let step = &mut self.steps.0[bundle.step];
        let graph = &mut self.system.graph;
        let received = bundle.received.entry(message.nodes.clone());
        let received = received.or_insert_with(|| {
            let variables = graph.variables_like(&message.nodes);
            step.arguments_in(message.domain).extend(&message.nodes);
            step.on_links.results.extend(&variables);
            variables
        });
        if self.is_timely && message.when.is_none() {
            return received.clone();
        }
        let Some(otherwise) = otherwise else {
            if let Action::Receive(reception) = &mut step.action {
                reception.holds = true;
            }
            return received.clone();
        };
        let has_arrived = step.on_links.results[0];
        let either = |(&new, &other)| graph.select(has_arrived, new, other);
        received.iter().zip(otherwise).map(either).collect()
    }

    fn bundle_of(&mut self, message: &Message) -> usize {
        let round = message.round;
        let fits = |bundle: &Bundle| {
            bundle.round == round && bundle.from == message.domain && bundle.when == message.when
        };
        if let Some(place) = self.known.bundles.iter().position(fits) {
            return place;
        }
        let number = self.known.bundles.len();
        self.known.bundles.push(Bundle {
            round,
            from: message.domain,
            when: message.when,
            step: self.steps.0.len(),
            received: FxHashMap::default(),
        });
        let is_sent = message.when.map(|when| self.is_sent(when));
        let step = self.steps.begin(Action::Receive(Reception {
            number,
            from: message.domain,
            is_triggered: is_sent.is_some(),
            holds: false,
        }));
        step.arguments_in(message.domain).extend(is_sent);
        step.on_links.results.push(self.system.graph.variable(1));
        number
    }

    /// `mix` with a `when`. What each neighbour last said must then be kept on its link.
    pub(super) fn mix(&mut self, message: &Message) -> Vec<Id> {
        let heard = self.receive(message, None);
        let link_weight = self.link_weight();
        let self_weight = self
            .steps
            .shared(&mut self.system.graph, Action::SelfWeight);
        let weigh = |&node: &Id| self.system.graph.binary(Multiply, link_weight, node);
        let weighted: Vec<Id> = heard.iter().map(weigh).collect();
        let of_others = self.reduce(Add, &weighted);
        let graph = &mut self.system.graph;
        let mixture = |(&sent, of_others)| {
            let kept = graph.binary(Multiply, self_weight, sent);
            graph.binary(Add, kept, of_others)
        };
        message.nodes.iter().zip(of_others).map(mixture).collect()
    }
}
