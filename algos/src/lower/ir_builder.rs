//! Answers a method's calls, for the problem and the tracker of a setup.

use dagt_equations::{Array, Binary, Column, Host, Id, Primitive, Shape, Sizes, System};
use dagt_problems::internal::{Bound, Instance, Sets, Term};
use dagt_problems::{Error, Result};

use super::recursions::{History, Recursions};
use super::step::{Action, Steps};
use crate::Setup;

/// What a graph is built for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// The problem's terms and the tracker's recursion are written into it.
    Running,
    /// Each stays one step.
    Analysis,
}

/// The nodes of the bounds on one coordinate.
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
    start: Option<Vec<Id>>,
    intervals: Option<Vec<Interval>>,
    /// `t`, if the problem moves.
    time: Option<Id>,
    draws: usize,
}

impl<'a> IrBuilder<'a> {
    pub(super) fn new(setup: &'a Setup, purpose: Purpose) -> Self {
        let instance = setup.model.instance();
        let agents = instance.agents();
        let widest = instance.widest();
        let is_even = widest * agents == instance.start.len();
        Self {
            system: System::default(),
            steps: Steps::default(),
            history: History::default(),
            start: None,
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

    /// One node for each coordinate of `x`. `value` takes a place in the flat `x`, and an agent that
    /// lacks the coordinate gets 0.
    pub(super) fn coordinates(&mut self, value: impl Fn(usize) -> f64) -> Vec<Id> {
        let mut nodes = Vec::new();
        for coordinate in 0..self.sizes.x.size() {
            let of_agent =
                |agent: usize| self.instance.place(agent, coordinate).map_or(0.0, &value);
            let column: Column = (0..self.sizes.agents).map(of_agent).collect();
            nodes.push(self.number_or_column(&column));
        }
        nodes
    }

    fn number_or_column(&mut self, column: &Column) -> Id {
        if column.iter().all(|&own| own == column[0]) {
            self.system.graph.number(column[0])
        } else {
            self.system.graph.column(column)
        }
    }

    pub(super) fn step(&mut self, action: Action, arguments: Vec<Id>, count: usize) -> Vec<Id> {
        let graph = &mut self.system.graph;
        self.steps.add(graph, action, arguments, count)
    }

    /// `arguments` are `x`, and then `u` or `s` if the term reads one.
    pub(super) fn term(&mut self, term: Term, arguments: &[Vec<Id>]) -> Vec<Id> {
        self.history.points.extend(arguments.iter().flatten());
        let is_running = self.purpose == Purpose::Running;
        if is_running && let Some(symbolic) = self.instance.symbolic(term) {
            // No term that a method can call reads both u and s, so one list serves as both.
            let second = arguments.get(1).map_or(&[][..], Vec::as_slice);
            let variables = [&arguments[0][..], self.time.as_slice(), second, second].concat();
            let graph = &mut self.system.graph;
            return graph.import(&symbolic.graph, &symbolic.results, &variables);
        }
        let count = term.length(self.sizes.x.size(), self.sizes.u.size());
        self.step(Action::Term(term), arguments.concat(), count)
    }

    pub(super) fn track(&mut self, signals: &[Id]) -> Vec<Id> {
        if self.setup.method.central {
            return self.step(Action::Average, signals.to_vec(), signals.len());
        }
        if self.purpose == Purpose::Analysis {
            return self.step(Action::Track, signals.to_vec(), signals.len());
        }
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

    /// A step that takes `vector` to a point of each agent's set.
    fn step_to_set(&mut self, action: Action, sets: &Sets, vector: &[Id]) -> Vec<Id> {
        let mut arguments = Vec::new();
        let zero = self.system.graph.number(0.0);
        for (&value, is_present) in vector.iter().zip(self.presence()) {
            arguments.push(self.system.graph.select(is_present, value, zero));
        }
        for index in 0..sets.numbers_of(0).len() {
            let of_agent = |agent: usize| sets.numbers_of(agent)[index];
            let column: Column = (0..self.sizes.agents).map(of_agent).collect();
            arguments.push(self.number_or_column(&column));
        }
        self.step(action, arguments, vector.len())
    }

    fn project(&mut self, x: &[Id]) -> Vec<Id> {
        if let Some(sets) = &self.instance.sets {
            return self.step_to_set(Action::Project(sets.kind), sets, x);
        }
        let Some(bounds) = &self.instance.bounds else {
            return x.to_vec();
        };
        let intervals = self.intervals(bounds);
        let graph = &mut self.system.graph;
        let clip = |(&x, own): (&Id, Interval)| graph.clip(x, own.lower, own.upper);
        x.iter().zip(intervals).map(clip).collect()
    }

    fn project_aggregate(&mut self, u: &[Id]) -> Vec<Id> {
        let Some(bounds) = &self.instance.aggregate_bounds else {
            return u.to_vec();
        };
        let graph = &mut self.system.graph;
        let clip = |(&value, bound): (&Id, &Bound)| {
            let lower = graph.number(bound.lower);
            let upper = graph.number(bound.upper);
            graph.clip(value, lower, upper)
        };
        u.iter().zip(bounds).map(clip).collect()
    }

    /// The point of the set that lies furthest against `gradient`. In a box it is a corner.
    fn vertex(&mut self, gradient: &[Id]) -> Result<Vec<Id>> {
        if let Some(sets) = self.instance.sets.as_ref().filter(|own| own.are_bounded()) {
            return Ok(self.step_to_set(Action::Vertex(sets.kind), sets, gradient));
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
        let corner = |(&partial, own): (&Id, Interval)| {
            let falls = graph.binary(Binary::Less, partial, zero);
            graph.select(falls, own.upper, own.lower)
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
        if before && instance.before_start != instance.start {
            return self.coordinates(|place| instance.before_start[place]);
        }
        if self.start.is_none() {
            self.start = Some(if self.sizes.x.size() == 1 {
                // A column of a million agents is worth sharing.
                vec![self.number_or_column(&instance.start)]
            } else {
                self.coordinates(|place| instance.start[place])
            });
        }
        self.start.clone().unwrap_or_default()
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
            even => vec![self.system.graph.number(1.0); even.size()],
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
                self.step(Action::Mix(rounds), first.clone(), first.len())
            }
            Primitive::Mix | Primitive::Track => self.track(first),
            Primitive::Normal | Primitive::Laplace => {
                let action = Action::Draw {
                    kind: primitive,
                    call: self.draws,
                };
                self.draws += 1;
                self.step(action, Vec::new(), first.len())
            }
            Primitive::Previous => unreachable!("the equations keep their own past"),
        })
    }
}
