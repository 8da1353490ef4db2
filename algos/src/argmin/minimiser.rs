//! One call of `argmin` in one run, for some consecutive agents.

use std::ops::Range;

use dagt_problems::internal::{Instance, LocalSolver, Step};

use super::descent::{Descent, Trial};
use super::expression::Expression;
use super::failure::ArgminFailure;

/// The agents search in step, so that one evaluation serves them all.
#[derive(Default)]
pub(crate) struct Minimiser {
    /// It is empty until the run's first search.
    descents: Vec<Descent>,
    /// Each agent's trial, and at last its answer. An agent that lacks a coordinate has 0 there.
    pub points: Vec<f64>,
    /// Each agent's gradient and value.
    evaluated: Vec<f64>,
    scratch: Vec<f64>,
}

/// What the searches of one iteration are given.
pub(crate) struct Task<'a> {
    pub expression: &'a Expression,
    pub instance: &'a Instance,
    /// The flat x at which the run began.
    pub start: &'a [f64],
    pub agents: Range<usize>,
    /// Each agent's numbers for the inputs of the expression.
    pub inputs: &'a [f64],
}

impl Minimiser {
    /// Makes it as it was when new.
    pub(crate) fn forget(&mut self) {
        self.descents.clear();
    }

    /// At how many points an agent's last search has evaluated the expression. Agents count from its first.
    pub(crate) fn evaluations(&self, place: usize) -> usize {
        self.descents[place].evaluations
    }

    /// Leaves the answers in `points`, or NaN if any has none.
    pub(crate) fn solve(
        &mut self,
        task: &Task,
        local: &mut LocalSolver,
    ) -> Result<(), ArgminFailure> {
        self.begin(task, local);
        let mut open = 0..task.agents.len();
        while !open.is_empty() {
            let advanced = self.advance(task, open.clone(), local);
            advanced.inspect_err(|_| self.points.fill(f64::NAN))?;
            let mut places = open.filter(|&place| !self.descents[place].has_ended());
            open = match places.next() {
                Some(first) => first..places.next_back().unwrap_or(first) + 1,
                None => 0..0,
            };
        }
        Ok(())
    }

    fn begin(&mut self, task: &Task, local: &mut LocalSolver) {
        let width = task.instance.widest();
        let is_new = self.descents.is_empty();
        if is_new {
            self.points = vec![0.0; task.agents.len() * width];
            self.evaluated = vec![0.0; task.agents.len() * (width + 1)];
            self.scratch = vec![0.0; width];
        }
        for (place, agent) in task.agents.clone().enumerate() {
            let span = task.instance.span(agent..agent + 1);
            let point = &mut self.points[place * width..][..span.len()];
            let scratch = &mut self.scratch[..span.len()];
            if is_new {
                let trial = Trial {
                    agent,
                    point,
                    local,
                    scratch,
                };
                self.descents.push(Descent::new(&task.start[span], trial));
                continue;
            }
            self.descents[place].begin_again();
            if task.instance.local.moves() {
                scratch.copy_from_slice(point);
                local.prox(agent, scratch, Step::PROJECTION, point);
            }
        }
    }

    /// Makes one step of each search among those that are `open`.
    fn advance(
        &mut self,
        task: &Task,
        open: Range<usize>,
        local: &mut LocalSolver,
    ) -> Result<(), ArgminFailure> {
        let width = task.instance.widest();
        let rows = |length: usize| open.start * length..open.end * length;
        let first = task.agents.start;
        task.expression.evaluate(
            first + open.start..first + open.end,
            &self.points[rows(width)],
            &task.inputs[rows(task.inputs.len() / task.agents.len())],
            &mut self.evaluated[rows(width + 1)],
        );
        for place in open {
            let descent = &mut self.descents[place];
            if descent.has_ended() {
                continue;
            }
            let agent = first + place;
            let dim = task.instance.span(agent..agent + 1).len();
            let evaluated = &self.evaluated[place * (width + 1)..];
            let trial = Trial {
                agent,
                point: &mut self.points[place * width..][..dim],
                local,
                scratch: &mut self.scratch[..dim],
            };
            let advanced = descent.advance(&evaluated[..dim], evaluated[width], trial);
            let line = task.expression.line;
            advanced.map_err(|flaw| ArgminFailure { line, agent, flaw })?;
        }
        Ok(())
    }
}
