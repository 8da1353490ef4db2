//! Answers a method's calls, for the problem and the tracker of a setup.

use std::iter::repeat_n;

use dagt_equations::{
    Array, Binary, Column, Domain, Host, Id, Message, Primitive, Shape, Sizes, System, Value,
};
use dagt_problems::internal::{SetKind, Term};
use dagt_problems::{Error, Result};

use super::links::{Known, LinkBuilder};
use super::reads::{Constant, Reads, Started};
use super::recursions::{History, Recursions, admm};
use super::step::{Action, Steps};
use crate::Setup;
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

/// The nodes of the bounds on one node of a vector.
#[derive(Clone, Copy)]
struct Interval {
    lower: Id,
    upper: Id,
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
    problem: Started<'a>,
    setup: &'a Setup,
    purpose: Purpose,
    sizes: Sizes,
    /// The nodes at which x starts, once they are made.
    start_nodes: Option<Vec<Id>>,
    intervals: Option<Vec<Interval>>,
    /// The variable `k`.
    iteration: Id,
    /// `t`, if the problem moves.
    time: Option<Id>,
    draws: usize,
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
        let is_running = self.purpose == Purpose::Running;
        if is_running && let Some(symbolic) = self.reads.term(self.problem, term) {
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

    fn intervals(&mut self) -> Vec<Interval> {
        if self.intervals.is_none() {
            let lower = self.constant(Constant::Lower);
            let upper = self.constant(Constant::Upper);
            let interval = |(lower, upper)| Interval { lower, upper };
            self.intervals = Some(lower.into_iter().zip(upper).map(interval).collect());
        }
        self.intervals.clone().unwrap_or_default()
    }

    /// What a step on the agents' sets reads: `vector`, and then the numbers of the set.
    fn beside_the_set(&mut self, kind: SetKind, vector: &[Id]) -> Vec<Id> {
        let mut arguments = Vec::new();
        let zero = self.system.graph.number(0.0);
        for (&value, is_present) in vector.iter().zip(self.presence()) {
            arguments.push(self.system.graph.select(is_present, value, zero));
        }
        // The total or the radius comes first, and vectors like x follow.
        arguments.extend(self.constant(Constant::SetSize));
        for number in 0..kind.vectors() {
            let vector = self.constant(Constant::SetVector(number));
            // A number that every coordinate has takes only one plane.
            let graph = &self.system.graph;
            for node in vector {
                let piece = graph.unspread(node);
                arguments.extend(repeat_n(piece, graph.length(node) / graph.length(piece)));
            }
        }
        arguments
    }

    /// The projection onto a set that is no box. It begins at the multiplier of the iteration before.
    fn project_on_set(&mut self, kind: SetKind, x: &[Id]) -> Vec<Id> {
        let mut arguments = self.beside_the_set(kind, x);
        let none_yet = self.system.graph.number(f64::INFINITY);
        let last_multiplier = self.system.state(none_yet);
        arguments.insert(x.len(), last_multiplier);
        let nearest = self.system.graph.variables(self.sizes.x);
        let multiplier = self.system.graph.variable(1);
        self.system.set_next(last_multiplier, multiplier);
        let results = [&nearest[..], &[multiplier]].concat();
        self.steps.add(Action::Project(kind), arguments, results);
        nearest
    }

    fn project(&mut self, x: &[Id]) -> Vec<Id> {
        if let Some(kind) = self.reads.outline.set {
            return self.project_on_set(kind, x);
        }
        if !self.reads.outline.has_bounds {
            return x.to_vec();
        }
        let intervals = self.intervals();
        let graph = &mut self.system.graph;
        let clip = |(&x, ends): (&Id, Interval)| graph.clip(x, ends.lower, ends.upper);
        x.iter().zip(intervals).map(clip).collect()
    }

    fn project_aggregate(&mut self, u: &[Id]) -> Vec<Id> {
        if !self.reads.outline.has_aggregate_bounds {
            return u.to_vec();
        }
        let lower = self.constant(Constant::AggregateLower);
        let upper = self.constant(Constant::AggregateUpper);
        let clip = |k: usize| self.system.graph.clip(u[k], lower[k], upper[k]);
        (0..u.len()).map(clip).collect()
    }

    /// The point of the set that lies furthest against `gradient`. In a box it is a corner.
    fn vertex(&mut self, gradient: &[Id]) -> Result<Vec<Id>> {
        if !self.reads.outline.is_bounded {
            let error = Error::new("`vertex` needs a bounded set, and this problem's is not");
            return Err(error.remedy("give every coordinate a finite `lower` and `upper`"));
        }
        if let Some(kind) = self.reads.outline.set {
            let arguments = self.beside_the_set(kind, gradient);
            return Ok(self.step(Action::Vertex(kind), arguments, self.sizes.x));
        }
        let intervals = self.intervals();
        let graph = &mut self.system.graph;
        let zero = graph.number(0.0);
        let corner = |(&partial, ends): (&Id, Interval)| {
            let falls = graph.binary(Binary::Less, partial, zero);
            graph.select(falls, ends.upper, ends.lower)
        };
        Ok(gradient.iter().zip(intervals).map(corner).collect())
    }
}

impl Host for IrBuilder<'_> {
    fn system(&mut self) -> &mut System {
        &mut self.system
    }

    fn sizes(&self) -> Sizes {
        self.sizes
    }

    fn start(&mut self, before: bool) -> Vec<Id> {
        if before && self.reads.outline.has_past {
            return self.constant(Constant::BeforeStart);
        }
        if self.start_nodes.is_none() {
            self.start_nodes = Some(self.constant(Constant::Start));
        }
        self.start_nodes.clone().unwrap_or_default()
    }

    fn set_clock(&mut self, iteration: Id) -> Option<Id> {
        self.iteration = iteration;
        let graph = &mut self.system.graph;
        let time_step = graph.number(self.reads.outline.time_step?);
        self.time = Some(graph.binary(Binary::Multiply, iteration, time_step));
        self.time
    }

    fn presence(&mut self) -> Vec<Id> {
        match self.sizes.x {
            Shape::Uneven(_) => self.constant(Constant::Presence),
            even => {
                let graph = &mut self.system.graph;
                vec![graph.number(1.0); graph.lengths_for(even).len()]
            }
        }
    }

    fn data_names(&self) -> Vec<String> {
        self.problem.instance.columns.names()
    }

    fn data(&mut self, name: &str) -> Result<Option<Array>> {
        self.reads.data(self.problem, name)
    }

    fn built_in(&mut self, name: &str) -> Result<Option<Value>> {
        Ok(Some(match name {
            "degree" => Value::number(self.links().degree()),
            "link_weight" => Value::number(self.links().link_weight()).within(Domain::Links),
            "x_star" if self.time.is_some() => {
                let nodes = self.step(Action::Solution, Vec::new(), self.sizes.x);
                Value::new(self.sizes.x, nodes)
            }
            "x_star" => Value::new(self.sizes.x, self.constant(Constant::Optimum)),
            _ => return Ok(None),
        }))
    }

    fn on_links(&mut self, node: Id) -> Id {
        self.links().on_links(node)
    }

    fn call(
        &mut self,
        primitive: Primitive,
        arguments: &[Vec<Id>],
        domain: Domain,
    ) -> Result<Vec<Id>> {
        use Binary::{Add, Max, Min};
        let first = &arguments[0];
        let mut over_agents = |action| self.steps.map(&mut self.system.graph, action, first);
        Ok(match primitive {
            Primitive::MeanAgents => over_agents(Action::Average),
            Primitive::SumAgents => over_agents(Action::OverAgents(Add)),
            Primitive::MinAgents => over_agents(Action::OverAgents(Min)),
            Primitive::MaxAgents => over_agents(Action::OverAgents(Max)),
            Primitive::Phi => self.term(Term::Phi, arguments),
            Primitive::Cost => self.term(Term::Cost, arguments),
            Primitive::Grad1 => self.term(Term::GradX, arguments),
            Primitive::Grad2 => self.term(Term::GradU, arguments),
            Primitive::Jacobian => self.term(Term::Jacobian, arguments),
            Primitive::Project => self.project(first),
            Primitive::ProjectAggregate => self.project_aggregate(first),
            Primitive::Vertex => self.vertex(first)?,
            Primitive::SumLinks => self.links().reduce(Add, first),
            Primitive::MinLinks => self.links().reduce(Min, first),
            Primitive::MaxLinks => self.links().reduce(Max, first),
            Primitive::TrimmedMean => self.links().trimmed_mean(arguments),
            Primitive::Normal | Primitive::Laplace | Primitive::Uniform => {
                let drawn = self.system.graph.variables_like(first);
                let step = self.steps.begin(Action::Draw {
                    kind: primitive,
                    call: self.draws,
                });
                step.results_in(domain).extend(&drawn);
                self.draws += 1;
                drawn
            }
            _ => unreachable!("the equations make the others, or send them"),
        })
    }

    fn send(&mut self, message: &Message, otherwise: Option<&[Id]>) -> Result<Vec<Id>> {
        let nodes = &message.nodes;
        let action = match message.primitive {
            Primitive::Track => return Ok(self.track(nodes)),
            Primitive::Receive => {
                if message.domain == Domain::Links {
                    self.setup.check_two_way("a message for each neighbour")?;
                }
                return Ok(self.links().receive(message, otherwise));
            }
            Primitive::Mix if self.setup.method.central => Action::Average,
            Primitive::Mix if message.when.is_some() => return Ok(self.links().mix(message)),
            Primitive::Mix => Action::Mix(message.round),
            _ => Action::Average,
        };
        Ok(self.steps.map(&mut self.system.graph, action, nodes))
    }
}
