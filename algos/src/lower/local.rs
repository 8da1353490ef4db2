//! The calls that concern an agent's set and its nonsmooth term.
//!
//! A box, with or without kinks, is arithmetic in the graph. A budget or a ball is a step on whole lanes. All else
//! is a search by each agent.

use std::iter::{repeat_n, zip};

use dagt_equations::{Binary, Id, Minimisation};
use dagt_problems::internal::SetKind;
use dagt_problems::{Error, Result};

use super::ir_builder::{IrBuilder, Purpose};
use super::reads::Constant;
use super::step::{Action, Local};
use crate::argmin::Expression;

impl IrBuilder<'_> {
    /// The nodes of the lower bounds, and those of the upper.
    fn intervals(&mut self) -> [Vec<Id>; 2] {
        if self.intervals.is_none() {
            self.intervals = Some([Constant::Lower, Constant::Upper].map(|end| self.constant(end)));
        }
        self.intervals.clone().unwrap_or_default()
    }

    /// Adds a step in which each agent solves a `problem`, and returns its point.
    fn solve(&mut self, problem: Local, given: &[Id]) -> Vec<Id> {
        let call = self
            .steps
            .0
            .iter()
            .filter(|step| step.action.is_search())
            .count();
        let time = self.time.unwrap_or_else(|| self.system.graph.number(0.0));
        let arguments = [&[time], given].concat();
        self.step(Action::Solve { problem, call }, arguments, self.sizes.x)
    }

    /// What a step on the agents' sets reads: `vector`, and then the numbers of the set.
    fn beside_the_set(&mut self, kind: SetKind, vector: &[Id]) -> Vec<Id> {
        let mut arguments = Vec::new();
        let zero = self.system.graph.number(0.0);
        for (&value, is_present) in vector.iter().zip(self.presence_of_x()) {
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

    pub(super) fn project(&mut self, x: &[Id]) -> Vec<Id> {
        if self.reads.outline.has_constraints {
            let size = self.system.graph.number(0.0);
            return self.solve(Local::Prox, &[x, &[size]].concat());
        }
        if let Some(kind) = self.reads.outline.set {
            return self.project_on_set(kind, x);
        }
        if !self.reads.outline.has_bounds {
            return x.to_vec();
        }
        let [lower, upper] = self.intervals();
        let clip = |k: usize| self.system.graph.clip(x[k], lower[k], upper[k]);
        (0..x.len()).map(clip).collect()
    }

    pub(super) fn prox(&mut self, v: &[Id], size: Id) -> Vec<Id> {
        if !self.reads.outline.has_term {
            return self.project(v);
        }
        let Some(pieces) = self.reads.outline.pieces else {
            return self.solve(Local::Prox, &[v, &[size]].concat());
        };
        // Within each piece the answer is a step against its slope. It is the least of those, each raised to
        // the start of its piece.
        let mut least = self.stepped(v, size, 0);
        for piece in 1..pieces {
            let stepped = self.stepped(v, size, piece);
            let starts = self.constant(Constant::Kink(piece));
            for (least, (stepped, start)) in zip(&mut least, zip(stepped, starts)) {
                let within = self.system.graph.binary(Binary::Max, stepped, start);
                *least = self.system.graph.binary(Binary::Min, *least, within);
            }
        }
        self.project(&least)
    }

    /// `v` less `size` times the slope of one piece of the nonsmooth term.
    fn stepped(&mut self, v: &[Id], size: Id, piece: usize) -> Vec<Id> {
        let slopes = self.constant(Constant::Slope(piece));
        let graph = &mut self.system.graph;
        let step = |(&value, slope): (&Id, Id)| {
            let moved = graph.binary(Binary::Multiply, size, slope);
            graph.binary(Binary::Subtract, value, moved)
        };
        zip(v, slopes).map(step).collect()
    }

    /// The nodes of an `argmin`.
    pub(super) fn minimise(&mut self, call: &Minimisation) -> Result<Vec<Id>> {
        self.check_is_a_graph(call)?;
        if self.purpose != Purpose::Running {
            return Ok(self.solve(Local::Argmin(0), &[]));
        }
        let expression = Expression::new(&self.system.graph, call, self.sizes.agents);
        let minimiser = self.solve(Local::Argmin(self.expressions.len()), &expression.inputs);
        self.expressions.push(expression);
        let graph = &mut self.system.graph;
        let evaluations = graph.variable(1);
        let step = self.steps.0.last_mut().expect("it has just been added");
        step.results.push(evaluations);
        if call.points > 0 {
            let mut each = graph.number(call.points as f64);
            if self.setup.channel_in_use().wake < 1.0 {
                let awake = self.steps.shared(graph, Action::Awake);
                each = graph.binary(Binary::Multiply, each, awake);
            }
            let gradients = graph.binary(Binary::Multiply, each, evaluations);
            self.steps
                .add(Action::CountGradients, vec![gradients], Vec::new());
        }
        Ok(minimiser)
    }

    /// A search evaluates its expression alone, and so can make no step of the iteration.
    fn check_is_a_graph(&self, call: &Minimisation) -> Result<()> {
        let reads = self.system.graph.readers_of(&call.variables);
        let mut steps = self.steps.0.iter();
        if !steps.any(|step| step.arguments.iter().any(|&id| reads[id])) {
            return Ok(());
        }
        let error = Error::new(
            "`argmin` cannot differentiate this problem, whose code looks at its numbers",
        );
        Err(error.remedy("write it with the operations of `Lane` alone, or as a formula"))
    }

    pub(super) fn project_aggregate(&mut self, u: &[Id]) -> Vec<Id> {
        if !self.reads.outline.has_aggregate_bounds {
            return u.to_vec();
        }
        let lower = self.constant(Constant::AggregateLower);
        let upper = self.constant(Constant::AggregateUpper);
        let clip = |k: usize| self.system.graph.clip(u[k], lower[k], upper[k]);
        (0..u.len()).map(clip).collect()
    }

    /// The point of the set that lies furthest against `gradient`. In a box it is a corner.
    pub(super) fn vertex(&mut self, gradient: &[Id]) -> Result<Vec<Id>> {
        let outline = self.reads.outline;
        if !outline
            .is_bounded
            .unwrap_or_else(|| self.problem.instance.local.are_bounded())
        {
            let error = Error::new("`vertex` needs a bounded set, and this problem's is not");
            return Err(error.remedy("give every coordinate a finite `lower` and `upper`"));
        }
        if outline.has_constraints {
            return Ok(self.solve(Local::Vertex, gradient));
        }
        if let Some(kind) = outline.set {
            let arguments = self.beside_the_set(kind, gradient);
            return Ok(self.step(Action::Vertex(kind), arguments, self.sizes.x));
        }
        let [lower, upper] = self.intervals();
        let graph = &mut self.system.graph;
        let zero = graph.number(0.0);
        let corner = |k: usize| {
            let falls = graph.binary(Binary::Less, gradient[k], zero);
            graph.select(falls, upper[k], lower[k])
        };
        Ok((0..gradient.len()).map(corner).collect())
    }
}
