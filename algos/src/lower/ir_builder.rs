//! The graph of an iteration as it is built, for the problem and the tracker of a setup.

use dagt_equations::{Array, Column, Id, Primitive, Shape, Sizes, System, Value};
use dagt_problems::internal::Term;

use super::links::{Known, LinkBuilder};
use super::reads::{Constant, Reads, Started};
use super::recursions::{History, Recursions, admm};
use super::step::{Action, Steps};
use crate::Setup;
use crate::argmin::Expression;
use crate::method::Form;

/// What a graph is built for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// The problem's terms and the tracker's recursion are written into it.
    Running,
    /// Each stays one step.
    Checking,
    /// Each stays one step, and every number has a node of its own.
    Analysis,
}

pub(super) struct IrBuilder<'a> {
    pub system: System,
    pub steps: Steps,
    pub history: History,
    /// The variables of the tracker's parameters.
    pub of_tracker: Vec<Id>,
    known_links: Known,
    /// What the nodes depend on is read through this.
    pub reads: Reads,
    pub problem: Started<'a>,
    pub setup: &'a Setup,
    pub purpose: Purpose,
    pub sizes: Sizes,
    /// The nodes at which x starts, once they are made.
    pub start_nodes: Option<Vec<Id>>,
    /// The nodes of the lower and the upper bounds, once they are made.
    pub intervals: Option<[Vec<Id>; 2]>,
    /// The variable `k`.
    pub iteration: Id,
    /// `t`, if the problem moves.
    pub time: Option<Id>,
    pub draws: usize,
    /// The expression of each `argmin`, if the graph is for running.
    pub expressions: Vec<Expression>,
}

impl<'a> IrBuilder<'a> {
    pub(super) fn new(setup: &'a Setup, start: &'a Column, purpose: Purpose) -> Self {
        let instance = setup.model.instance();
        let problem = Started { instance, start };
        let reads = Reads::new(problem);
        let mut system = System::default();
        // A rule in Rust works on one coordinate at a time.
        if purpose == Purpose::Analysis || matches!(setup.method.form, Form::Rule(_)) {
            system.graph.write_all_out();
        }
        let parameters = setup
            .tracker()
            .map_or(&[][..], |_| setup.tracking.searched());
        let of_tracker = parameters.iter().map(|_| system.uniform()).collect();
        Self {
            system,
            of_tracker,
            known_links: Known::default(),
            iteration: Id::default(),
            steps: Steps::default(),
            history: History::default(),
            problem,
            sizes: reads.outline.sizes,
            reads,
            start_nodes: None,
            setup,
            purpose,
            intervals: None,
            time: None,
            draws: 0,
            expressions: Vec::new(),
        }
    }

    /// The nodes of a vector like `x` that is no part of the problem. `value` takes a place in the flat `x`.
    pub(super) fn coordinates(&mut self, value: impl Fn(usize) -> f64) -> Vec<Id> {
        let lengths: Vec<usize> = self.system.graph.lengths_for(self.sizes.x).collect();
        let pieces = self.problem.like_x(&lengths, value);
        self.nodes_of(&pieces, &lengths)
    }

    /// The nodes of one of the problem's constants.
    pub(super) fn constant(&mut self, constant: Constant) -> Vec<Id> {
        let shape = match constant {
            Constant::SetSize => Shape::Number,
            Constant::AggregateLower | Constant::AggregateUpper => self.sizes.u,
            _ => self.sizes.x,
        };
        let lengths: Vec<usize> = self.system.graph.lengths_for(shape).collect();
        let pieces = self.reads.constant(self.problem, constant, &lengths);
        self.nodes_of(&pieces, &lengths)
    }

    fn nodes_of(&mut self, pieces: &[Array], lengths: &[usize]) -> Vec<Id> {
        let graph = &mut self.system.graph;
        let node = |(piece, &length)| {
            let whole = graph.array(piece);
            graph.spread(whole, length)
        };
        pieces.iter().zip(lengths).map(node).collect()
    }

    /// Adds a step whose results make a value of this shape.
    pub(super) fn step(&mut self, action: Action, arguments: Vec<Id>, shape: Shape) -> Vec<Id> {
        let results = self.system.graph.variables(shape);
        self.steps.add(action, arguments, results)
    }

    /// `arguments` are `x`, and then `u` or `s` if the term reads one.
    pub(super) fn term(&mut self, term: Term, arguments: &[Vec<Id>]) -> Vec<Id> {
        self.history.points.extend(arguments.iter().flatten());
        let shape = match term {
            Term::Cost => Shape::Number,
            _ if term.is_like_x() => self.sizes.x,
            _ => self.sizes.u,
        };
        // The expression of an `argmin` must be seen to read its variable, even in a check.
        let is_written_out =
            self.purpose == Purpose::Running || self.setup.method.calls(Primitive::Argmin);
        if is_written_out && let Some(symbolic) = self.reads.term(self.problem, term) {
            // No term that a method can call reads both u and s, so one list serves as both.
            let second = arguments.get(1).map_or(&[][..], Vec::as_slice);
            let variables = [&arguments[0][..], self.time.as_slice(), second, second].concat();
            let graph = &mut self.system.graph;
            let pieces = graph.import(&symbolic.graph, &symbolic.results, &variables);
            return Value::of_pieces(graph, shape, &pieces).nodes;
        }
        self.step(Action::Term(term), arguments.concat(), shape)
    }

    pub(super) fn links(&mut self) -> LinkBuilder<'_> {
        let channel = self.setup.channel_in_use();
        LinkBuilder {
            system: &mut self.system,
            steps: &mut self.steps,
            known: &mut self.known_links,
            graph: self.setup.weights.graph(),
            iteration: self.iteration,
            is_timely: channel.is_timely(),
        }
    }

    pub(super) fn track(&mut self, signals: &[Id]) -> Vec<Id> {
        let graph = &mut self.system.graph;
        if self.setup.method.central {
            return self.steps.map(graph, Action::Average, signals);
        }
        if self.purpose != Purpose::Running {
            return self.steps.map(graph, Action::Track, signals);
        }
        if let [penalty, _] = self.of_tracker[..] {
            let degree = self.links().degree();
            let track =
                |&signal: &Id| admm(&mut self.system, &mut self.steps, signal, penalty, degree);
            return signals.iter().map(track).collect();
        }
        let graph = &mut self.system.graph;
        // A tracker in Rust works on one coordinate at a time.
        let signals = match self.setup.tracking.plug_in {
            Some(_) => &graph.entries(signals),
            None => signals,
        };
        let mut trackers = Recursions {
            system: &mut self.system,
            steps: &mut self.steps,
            history: &mut self.history,
            tracking: &self.setup.tracking,
            is_perfect: self.setup.channel.is_perfect(),
            agents: self.sizes.agents,
        };
        trackers.track(signals)
    }

    /// For each coordinate of an uneven `x`, 1 at the agents that have it.
    pub(super) fn presence_of_x(&mut self) -> Vec<Id> {
        match self.sizes.x {
            Shape::Uneven(_) => self.constant(Constant::Presence),
            even => {
                let graph = &mut self.system.graph;
                vec![graph.number(1.0); graph.lengths_for(even).len()]
            }
        }
    }
}
