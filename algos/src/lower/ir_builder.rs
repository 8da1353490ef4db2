//! Answers a method's calls, for the problem and the tracker of a setup.

use std::iter::repeat_n;

use dagt_equations::{Array, Binary, Column, Host, Id, Primitive, Shape, Sizes, System, Value};
use dagt_problems::internal::{Bound, Instance, Sets, Term};
use dagt_problems::{Error, Result};

use super::recursions::{History, Recursions};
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
    setup: &'a Setup,
    instance: &'a Instance,
    purpose: Purpose,
    sizes: Sizes,
    /// Where x starts, and the nodes of that once they are made.
    start: &'a Column,
    start_nodes: Option<Vec<Id>>,
    intervals: Option<Vec<Interval>>,
    /// `t`, if the problem moves.
    time: Option<Id>,
    draws: usize,
}

impl<'a> IrBuilder<'a> {
    pub(super) fn new(setup: &'a Setup, start: &'a Column, purpose: Purpose) -> Self {
        let instance = setup.model.instance();
        let agents = instance.agents();
        let widest = instance.widest();
        let is_even = widest * agents == instance.start.len();
        let mut system = System::default();
        // A rule in Rust works on one coordinate at a time.
        if purpose == Purpose::Analysis || matches!(setup.method.form, Form::Rule(_)) {
            system.graph.write_all_out();
        }
        Self {
            system,
            steps: Steps::default(),
            history: History::default(),
            start,
            start_nodes: None,
            setup,
            instance,
            purpose,
            sizes: Sizes {
                agents,
                x: if is_even {
                    Shape::vector(widest)
                } else {
                    Shape::Uneven(widest)
                },
                u: Shape::vector(instance.aggregate_dim),
            },
            intervals: None,
            time: None,
            draws: 0,
        }
    }

    /// The nodes of a vector like `x`. `value` takes a place in the flat `x`, and an agent that lacks a
    /// coordinate gets 0.
    pub(super) fn coordinates(&mut self, value: impl Fn(usize) -> f64) -> Vec<Id> {
        let instance = self.instance;
        self.constant(self.sizes.x, |agent, coordinate| {
            instance.place(agent, coordinate).map_or(0.0, &value)
        })
    }

    /// The nodes of a constant, whose `value` takes an agent and a coordinate.
    fn constant(&mut self, shape: Shape, value: impl Fn(usize, usize) -> f64) -> Vec<Id> {
        let mut nodes = Vec::new();
        let mut from = 0;
        for length in self.system.graph.lengths_for(shape) {
            let places = 0..self.sizes.agents * length;
            let numbers = places.map(|place| value(place / length, from + place % length));
            nodes.push(self.node_for(length, &numbers.collect()));
            from += length;
        }
        nodes
    }

    /// The node of `length` numbers at each agent. What all have in common is stored once.
    fn node_for(&mut self, length: usize, numbers: &Column) -> Id {
        let graph = &mut self.system.graph;
        let first = &numbers[..length];
        if numbers.iter().all(|&number| number == first[0]) {
            let number = graph.number(first[0]);
            graph.spread(number, length)
        } else if numbers.chunks_exact(length).all(|row| row == first) {
            graph.array(&Array::new(Shape::vector(length), first))
        } else {
            graph.array(&Array::new(Shape::vector(length), Column::clone(numbers)))
        }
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
        if is_running && let Some(symbolic) = self.instance.symbolic(term) {
            // No term that a method can call reads both u and s, so one list serves as both.
            let second = arguments.get(1).map_or(&[][..], Vec::as_slice);
            let variables = [&arguments[0][..], self.time.as_slice(), second, second].concat();
            let graph = &mut self.system.graph;
            let pieces = graph.import(&symbolic.graph, &symbolic.results, &variables);
            return Value::of_pieces(graph, shape, &pieces).nodes;
        }
        self.step(Action::Term(term), arguments.concat(), shape)
    }

    pub(super) fn track(&mut self, signals: &[Id]) -> Vec<Id> {
        let graph = &mut self.system.graph;
        if self.setup.method.central {
            return self.steps.map(graph, Action::Average, signals);
        }
        if self.purpose != Purpose::Running {
            return self.steps.map(graph, Action::Track, signals);
        }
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

    fn intervals(&mut self, bounds: &[Bound]) -> Vec<Interval> {
        if self.intervals.is_none() {
            let lower = self.coordinates(|place| bounds[place].lower);
            let upper = self.coordinates(|place| bounds[place].upper);
            let interval = |(lower, upper)| Interval { lower, upper };
            self.intervals = Some(lower.into_iter().zip(upper).map(interval).collect());
        }
        self.intervals.clone().unwrap_or_default()
    }

    /// What a step on the agents' sets reads: `vector`, and then the numbers of the set.
    fn beside_the_set(&mut self, sets: &Sets, vector: &[Id]) -> Vec<Id> {
        let mut arguments = Vec::new();
        let zero = self.system.graph.number(0.0);
        for (&value, is_present) in vector.iter().zip(self.presence()) {
            arguments.push(self.system.graph.select(is_present, value, zero));
        }
        // The total or the radius comes first, and vectors like x follow.
        arguments.extend(self.constant(Shape::Number, |agent, _| sets.numbers_of(agent)[0]));
        for from in (1..sets.numbers_of(0).len()).step_by(self.sizes.x.size()) {
            let vector = self.constant(self.sizes.x, |agent, coordinate| {
                sets.numbers_of(agent)[from + coordinate]
            });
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
    fn project_on_set(&mut self, sets: &Sets, x: &[Id]) -> Vec<Id> {
        let mut arguments = self.beside_the_set(sets, x);
        let none_yet = self.system.graph.number(f64::INFINITY);
        let last_multiplier = self.system.state(none_yet);
        arguments.insert(x.len(), last_multiplier);
        let nearest = self.system.graph.variables(self.sizes.x);
        let multiplier = self.system.graph.variable(1);
        self.system.set_next(last_multiplier, multiplier);
        let results = [&nearest[..], &[multiplier]].concat();
        self.steps
            .add(Action::Project(sets.kind), arguments, results);
        nearest
    }

    fn project(&mut self, x: &[Id]) -> Vec<Id> {
        if let Some(sets) = &self.instance.sets {
            return self.project_on_set(sets, x);
        }
        let Some(bounds) = &self.instance.bounds else {
            return x.to_vec();
        };
        let intervals = self.intervals(bounds);
        let graph = &mut self.system.graph;
        let clip = |(&x, ends): (&Id, Interval)| graph.clip(x, ends.lower, ends.upper);
        x.iter().zip(intervals).map(clip).collect()
    }

    fn project_aggregate(&mut self, u: &[Id]) -> Vec<Id> {
        let Some(bounds) = &self.instance.aggregate_bounds else {
            return u.to_vec();
        };
        let lower = self.constant(self.sizes.u, |_, coordinate| bounds[coordinate].lower);
        let upper = self.constant(self.sizes.u, |_, coordinate| bounds[coordinate].upper);
        let clip = |k: usize| self.system.graph.clip(u[k], lower[k], upper[k]);
        (0..u.len()).map(clip).collect()
    }

    /// The point of the set that lies furthest against `gradient`. In a box it is a corner.
    fn vertex(&mut self, gradient: &[Id]) -> Result<Vec<Id>> {
        if let Some(sets) = self
            .instance
            .sets
            .as_ref()
            .filter(|sets| sets.are_bounded())
        {
            let arguments = self.beside_the_set(sets, gradient);
            return Ok(self.step(Action::Vertex(sets.kind), arguments, self.sizes.x));
        }
        let is_finite = |bound: &Bound| bound.lower.is_finite() && bound.upper.is_finite();
        let bounds = self.instance.bounds.as_ref();
        let Some(bounds) = bounds.filter(|bounds| bounds.iter().all(is_finite)) else {
            let error = Error::new("`vertex` needs a bounded set, and this problem's is not");
            return Err(error.remedy("give every coordinate a finite `lower` and `upper`"));
        };
        let intervals = self.intervals(bounds);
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
        let instance = self.instance;
        let start = self.start;
        if before && *start == instance.start && instance.before_start != instance.start {
            return self.coordinates(|place| instance.before_start[place]);
        }
        if self.start_nodes.is_none() {
            self.start_nodes = Some(if self.sizes.x.size() == 1 {
                // A column of a million agents is worth sharing.
                vec![self.node_for(1, start)]
            } else {
                self.coordinates(|place| start[place])
            });
        }
        self.start_nodes.clone().unwrap_or_default()
    }

    fn set_clock(&mut self, iteration: Id) -> Option<Id> {
        let graph = &mut self.system.graph;
        let time_step = graph.number(self.instance.time_step?);
        self.time = Some(graph.binary(Binary::Multiply, iteration, time_step));
        self.time
    }

    fn presence(&mut self) -> Vec<Id> {
        match self.sizes.x {
            Shape::Uneven(_) => self.coordinates(|_| 1.0),
            even => {
                let graph = &mut self.system.graph;
                vec![graph.number(1.0); graph.lengths_for(even).len()]
            }
        }
    }

    fn data_names(&self) -> Vec<String> {
        self.instance.columns.names()
    }

    fn data(&mut self, name: &str) -> Result<Option<Array>> {
        self.instance.columns.find(name)
    }

    fn call(
        &mut self,
        primitive: Primitive,
        arguments: &[Vec<Id>],
        rounds: usize,
    ) -> Result<Vec<Id>> {
        let first = &arguments[0];
        Ok(match primitive {
            Primitive::Phi => self.term(Term::Phi, arguments),
            Primitive::Cost => self.term(Term::Cost, arguments),
            Primitive::Grad1 => self.term(Term::GradX, arguments),
            Primitive::Grad2 => self.term(Term::GradU, arguments),
            Primitive::Jacobian => self.term(Term::Jacobian, arguments),
            Primitive::Project => self.project(first),
            Primitive::ProjectAggregate => self.project_aggregate(first),
            Primitive::Vertex => self.vertex(first)?,
            Primitive::Mix if !self.setup.method.central => {
                self.steps
                    .map(&mut self.system.graph, Action::Mix(rounds), first)
            }
            Primitive::Mix | Primitive::Track => self.track(first),
            Primitive::Normal | Primitive::Laplace | Primitive::Uniform => {
                let action = Action::Draw {
                    kind: primitive,
                    call: self.draws,
                };
                self.draws += 1;
                let drawn = self.system.graph.variables_like(first);
                self.steps.add(action, Vec::new(), drawn)
            }
            Primitive::Previous => unreachable!("the equations keep their own past"),
        })
    }
}
