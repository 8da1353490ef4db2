//! One block of agents: its private state, and its share of an iteration.

use std::ops::Range;

use dagt_problems::internal::{Block, Term};

use super::ErrorSum;
use super::advance::{Agents, Inputs, Scratch, advance};
use super::fused::Task;
use crate::network::{Pair, Scales};
use crate::simd::Width;
use crate::{Setup, Solver, Tuning};

/// A stage handles this many agents before the next begins, so that they stay in the cache.
const STRETCH: usize = 64;

pub(super) struct Part<L> {
    pub agents: Range<usize>,
    pub x: Vec<L>,
    /// The rule's memory.
    pub memory: Vec<L>,
    /// The tracker's memory.
    pub kept: Vec<L>,
    /// The sum of its squared errors.
    pub error: L,
    scratch: Vec<L>,
}

/// What all the parts share in one iteration.
pub(super) struct Round<'a, L> {
    pub solver: &'a Solver,
    pub tuning: Tuning<L>,
    pub mixed: &'a [Pair<L>],
    pub scales: Scales<'a>,
    pub awake: Option<&'a [bool]>,
    /// The agents that this process advances.
    pub owned: Range<usize>,
}

impl<L: Width> Part<L> {
    pub(super) fn new(setup: &Setup, agents: Range<usize>) -> Self {
        let (instance, zero) = (setup.model.instance(), L::splat(0.0));
        let (size, d) = (instance.span(agents.clone()).len(), instance.aggregate_dim);
        let widest = agents
            .clone()
            .map(|i| instance.span(i..i + 1).len())
            .max()
            .unwrap_or(0);
        Self {
            x: vec![zero; size],
            memory: vec![zero; size * setup.method.memory],
            kept: vec![zero; 2 * agents.len() * d * setup.tracking.memory],
            error: zero,
            scratch: vec![zero; STRETCH.min(agents.len()) * 2 * (widest + d) + instance.scratch],
            agents,
        }
    }

    /// `sent` holds this block's messages.
    #[inline(always)]
    pub(super) fn advance(&mut self, round: &Round<L>, sent: &mut [Pair<L>]) {
        let setup = &round.solver.setup;
        let (instance, problem, fused) = (
            setup.model.instance(),
            L::problem(&*setup.model.problem),
            setup.fused_rule(),
        );
        let (d, memory, kept) = (
            instance.aggregate_dim,
            setup.method.memory,
            2 * setup.tracking.memory,
        );
        let (first, end) = (self.agents.start, self.agents.end.min(round.owned.end));
        let mut from = first.max(round.owned.start);
        while from < end {
            let mut to = if fused.is_some() {
                end
            } else {
                end.min(from + STRETCH)
            };
            if let Some(awake) = round.awake {
                to = (from..to).find(|&i| !awake[i]).unwrap_or(to);
                if to == from {
                    from += 1;
                    continue;
                }
            }
            let (own, shared) = (
                instance.span(first..from).len()..instance.span(first..to).len(),
                (from - first) * d..(to - first) * d,
            );
            let inputs = Inputs {
                tuning: round.tuning,
                mixed: &round.mixed[from * d..to * d],
                bounds: instance
                    .bounds
                    .as_ref()
                    .map(|bounds| &bounds[instance.span(from..to)]),
                scales: round.scales,
            };
            let agents = &mut Agents {
                range: from..to,
                x: &mut self.x[own.clone()],
                memory: &mut self.memory[own.start * memory..own.end * memory],
                kept: &mut self.kept[shared.start * kept..shared.end * kept],
                sent: &mut sent[shared.clone()],
            };
            if let Some(rule) = fused {
                problem.fused(rule, setup.may_vectorize(), &mut Task::Once(inputs), agents);
            } else {
                let (point, rest) = self.scratch.split_at_mut(own.len());
                let (gradient, rest) = rest.split_at_mut(own.len());
                let (u, rest) = rest.split_at_mut(shared.len());
                let (s, rest) = rest.split_at_mut(shared.len());
                let evaluate = |term: Term, block: &Block<L>, out: &mut [L]| {
                    problem.write(term, block, out, rest)
                };
                let (rule, tracker) = (
                    L::rule(&*setup.method.rule),
                    L::tracker(&*setup.tracking.tracker),
                );
                advance(
                    evaluate,
                    rule,
                    tracker,
                    &inputs,
                    agents,
                    Scratch {
                        point,
                        gradient,
                        u,
                        s,
                    },
                );
            }
            from = to;
        }
        self.measure(round.solver);
    }

    /// Sums the squared errors, if they are the metric.
    #[inline(always)]
    pub(super) fn measure(&mut self, solver: &Solver) {
        if let Some(target) = solver.target() {
            let mut sum = ErrorSum::new();
            sum.add_all(
                &self.x,
                &target[solver.setup.model.instance().span(self.agents.clone())],
            );
            self.error = sum.total();
        }
    }
}
