//! Projections, proximal steps and vertices, each from the agent's answer before.

use std::ops::Range;
use std::sync::Arc;

use super::parts::Paired;
use super::problems::LocalProblems;
use super::proximal::{Proximal, Step, WarmStart};

/// Solves the local problems of some agents. Its last bits depend on the calls since it was new or last
/// told to forget, so each run has its own.
pub struct LocalSolver {
    problems: Arc<LocalProblems>,
    agents: Range<usize>,
    time: f64,
    /// What its agents have now, if that is not what they had at time 0. It is empty if that is unsound.
    moved: Option<Vec<Paired>>,
    /// One for each of its agents, if they have polytopes.
    warm: Vec<WarmStart>,
    /// Room for one agent's point.
    point: Vec<f64>,
}

impl LocalSolver {
    /// For some `agents`, at time 0.
    pub fn new(problems: &Arc<LocalProblems>, agents: Range<usize>) -> Self {
        let count = if problems.has_constraints() {
            agents.len()
        } else {
            0
        };
        Self {
            problems: Arc::clone(problems),
            agents,
            time: 0.0,
            moved: None,
            warm: (0..count).map(|_| None).collect(),
            point: Vec::new(),
        }
    }

    /// Makes it as it was when new.
    pub fn forget(&mut self) {
        self.warm.fill_with(|| None);
    }

    /// Goes to a time.
    pub fn go_to(&mut self, time: f64) {
        if time == self.time || !self.problems.moves() {
            return;
        }
        self.time = time;
        self.moved = Some(
            self.problems
                .at(self.agents.clone(), time)
                .unwrap_or_default(),
        );
        for working in self.warm.iter_mut().flatten() {
            working.is_current = false;
        }
    }

    #[inline(always)]
    fn with_agent(
        &mut self,
        agent: usize,
        out: &mut [f64],
        work: impl FnOnce(&dyn Proximal, &mut WarmStart, &mut [f64]),
    ) {
        let place = agent - self.agents.start;
        let mut none = None;
        let warm = self.warm.get_mut(place).unwrap_or(&mut none);
        match self.moved.as_ref().map(|all| all.get(place)) {
            None => self.problems.with_agent(agent, |own| work(own, warm, out)),
            Some(Some(own)) => work(own.as_proximal(), warm, out),
            Some(None) => out.fill(f64::NAN),
        }
    }

    /// Writes the end of one agent's proximal step from `point`.
    pub fn prox(&mut self, agent: usize, point: &[f64], step: Step, out: &mut [f64]) {
        let size = if self.problems.has_term() {
            step.size
        } else {
            0.0
        };
        if !(0.0..f64::INFINITY).contains(&size) {
            return out.fill(f64::NAN);
        }
        let step = Step { size, ..step };
        self.with_agent(agent, out, |own, warm, out| {
            own.prox(point, step, warm, out)
        });
    }

    /// Writes a point `x` of one agent's set that minimises `⟨gradient, x⟩`.
    pub fn vertex(&mut self, agent: usize, gradient: &[f64], out: &mut [f64]) {
        self.with_agent(agent, out, |own, warm, out| own.vertex(gradient, warm, out));
    }

    /// As [`Proximal::widen`], for the flat `x` of all the agents.
    pub(crate) fn widen(&mut self, x: &[f64], sizes: &mut [f64]) {
        for agent in self.agents.clone() {
            let span = self.problems.span(agent);
            let own_x = &x[span.clone()];
            self.with_agent(agent, &mut sizes[span], |own, _, sizes| {
                own.widen(own_x, sizes)
            });
        }
    }

    /// Moves the flat `x` of all the agents by a step, whose rates are flat too.
    pub(crate) fn prox_all(&mut self, x: &mut [f64], step: Step) {
        if self.problems.are_boxes() {
            for (value, bound) in x
                .iter_mut()
                .zip(self.problems.bounds().into_iter().flat_map(|all| &**all))
            {
                *value = bound.project(*value);
            }
            return;
        }
        let mut point = std::mem::take(&mut self.point);
        for agent in self.agents.clone() {
            let span = self.problems.span(agent);
            x[span.clone()].clone_into(&mut point);
            let rates = step.rates.map(|rates| &rates[span.clone()]);
            self.prox(agent, &point, Step { rates, ..step }, &mut x[span]);
        }
        self.point = point;
    }
}
