//! The steps that each agent makes alone: calls of code in Rust, and random numbers.

use std::f64::consts::TAU;
use std::ops::Range;

use dagt_equations::{Plane, Primitive};
use dagt_problems::internal::{Block as Arguments, Stream, Term};

use super::block::Block;
use super::prepared::Prepared;
use crate::Setup;
use crate::erased::Width;
use crate::lower::{Action, PlacedStep, Stage};
use crate::method::Form;

/// A call serves this many agents, so that their rows stay in the cache.
const BATCH: usize = 64;

/// Each random number takes this many draws, so that an agent can go straight to its own.
const DRAWS_PER_NUMBER: usize = 2;

impl<L: Width> Block<L> {
    /// Makes the local steps and runs the programs of some `stages`. The first program has this `number`.
    pub(super) fn advance(&mut self, prepared: &Prepared, stages: &[Stage], number: usize) {
        for (number, stage) in (number..).zip(stages) {
            for step in stage.steps.iter().filter(|step| step.action.is_local()) {
                match step.action {
                    Action::Project(_) | Action::Vertex(_) => self.meet_sets(step),
                    Action::Solve { problem, call } => self.search(prepared, problem, call, step),
                    _ => self.call(&prepared.setup, step),
                }
            }
            self.run(number);
        }
    }

    /// Makes a step that calls a problem, a rule or a tracker.
    fn call(&mut self, setup: &Setup, step: &PlacedStep) {
        let mut scratch = std::mem::take(&mut self.scratch);
        L::vectorize(
            #[inline(always)]
            || {
                for from in (0..self.agents.len()).step_by(BATCH) {
                    let some = from..self.agents.len().min(from + BATCH);
                    match step.action {
                        Action::Term(term) => {
                            self.call_problem(setup, term, step, some, &mut scratch)
                        }
                        _ => self.call_on_rows(setup, step, some, &mut scratch),
                    }
                }
            },
        );
        self.scratch = scratch;
    }

    #[inline(always)]
    fn call_problem(
        &mut self,
        setup: &Setup,
        term: Term,
        step: &PlacedStep,
        some: Range<usize>,
        scratch: &mut Vec<L>,
    ) {
        let instance = setup.model.instance();
        let agents = self.agents.start + some.start..self.agents.start + some.end;
        let (x_planes, second_planes) = step.arguments.split_at(instance.widest());
        let x_size = instance.span(agents.clone()).len();
        let second_size = some.len() * second_planes.len();
        let out_size = some.len() * step.results.len();
        let room = at_least(scratch, x_size + second_size + out_size);
        let (x, room) = room.split_at_mut(x_size);
        let (second, out) = room.split_at_mut(second_size);

        self.gather_x(instance, x_planes, some.clone(), x);
        self.gather(second_planes, some.clone(), second, instance.aggregate_dim);
        let arguments = Arguments {
            agents,
            x,
            u: second,
            s: second,
            // A problem that moves is a graph, and is never called.
            time: L::splat(0.0),
        };
        L::problem(&*setup.model.problem).write(term, &arguments, out);
        if term.is_like_x() {
            self.scatter_x(instance, &step.results, some, out);
        } else {
            self.scatter(&step.results, some, out, step.results.len());
        }
    }

    #[inline(always)]
    fn call_on_rows(
        &mut self,
        setup: &Setup,
        step: &PlacedStep,
        some: Range<usize>,
        scratch: &mut Vec<L>,
    ) {
        let width = step.arguments.len();
        let rows = at_least(scratch, some.len() * width);
        self.gather(&step.arguments, some.clone(), rows, width);
        match (step.action, &setup.method.form, &setup.tracking.plug_in) {
            (Action::RulePoint, Form::Rule(rule), _) => L::rule(&**rule).points(rows),
            (Action::RuleUpdate(coordinate), Form::Rule(rule), _) => {
                let instance = setup.model.instance();
                let first = self.agents.start + some.start;
                let bound = |row: usize| {
                    let bounds = instance.bounds.as_ref()?;
                    Some(bounds[instance.place(first + row, coordinate)?])
                };
                L::rule(&**rule).update(rows, &bound);
            }
            (Action::Tracker, _, Some(tracker)) => L::tracker(&**tracker).update_rows(rows),
            _ => unreachable!("a plan calls only the plug-ins that its setup has"),
        }
        self.scatter(&step.results, some, rows, width);
    }

    /// Fills `planes` with random numbers, which depend on the stream, the iteration and the agent.
    pub(super) fn draw(
        &mut self,
        kind: Primitive,
        mut stream: Stream,
        iteration: u64,
        planes: &[Plane],
    ) {
        let skipped = self.agents.start * planes.len() * DRAWS_PER_NUMBER;
        stream.seek(iteration, skipped as u64);
        for k in 0..self.agents.len() {
            for &plane in planes {
                let number = random_number(kind, &mut stream);
                self.plane_mut(plane)[k].lanes_mut().fill(number);
            }
        }
    }
}

/// A standard normal number by Box and Muller's method, a standard Laplace one, or one from 0 to 1.
fn random_number(kind: Primitive, stream: &mut Stream) -> f64 {
    let exponential = -libm::log(1.0 - stream.unit());
    let turn = stream.unit();
    match kind {
        Primitive::Normal => (2.0 * exponential).sqrt() * libm::cos(TAU * turn),
        Primitive::Laplace => exponential.copysign(turn - 0.5),
        _ => turn,
    }
}

/// The first `size` places of `scratch`, which grows to hold them.
#[inline(always)]
fn at_least<L: Width>(scratch: &mut Vec<L>, size: usize) -> &mut [L] {
    if scratch.len() < size {
        scratch.resize(size, L::splat(0.0));
    }
    &mut scratch[..size]
}
