//! The state of one batch of lanes, and one iteration of all its agents.

use std::ops::Range;

use dagt_problems::internal::{Block, Objective, Term};
use rayon::prelude::*;

use super::advance::{Agents, Inputs, Scratch, add_squared_error, advance};
use crate::network::{Exchange, Pair, Scales, Source};
use crate::simd::Width;
use crate::tracker::Kind;
use crate::{Solver, Tuning};

/// Threads share the agents in blocks of this many. It also fixes the order of the error's sum.
pub(crate) const BLOCK: usize = 4096;

/// A stage handles this many agents before the next begins, so that they stay in the cache.
const STRETCH: usize = 64;

/// Numbers below this are set to zero now and then. They would soon be subnormal, or their squares
/// would, and arithmetic on those is many times slower.
const NEGLIGIBLE: f64 = 1e-150;

/// The private state of one block of agents.
struct Part<L> {
    agents: Range<usize>,
    x: Vec<L>,
    memory: Vec<L>,
    kept: Vec<L>,
    error: L,
    scratch: Vec<L>,
}

pub(crate) struct Engine<'a, L> {
    pub solver: &'a Solver,
    pub exchange: Exchange<'a, L>,
    /// Each agent's current message, coordinate by coordinate.
    pub sent: Vec<Pair<L>>,
    next: Vec<Pair<L>>,
    parts: Vec<Part<L>>,
    /// The agents that this process advances.
    owned: Range<usize>,
    tuning: Tuning<L>,
    /// For exact gradients: an evaluator, and room for a whole `x`.
    central: Option<(Objective<'a, L>, Vec<L>)>,
}

/// What all the parts share in one iteration.
struct Round<'a, L> {
    solver: &'a Solver,
    tuning: Tuning<L>,
    sent: &'a [Pair<L>],
    source: Source<'a, L>,
    scales: Scales<'a>,
    awake: Option<&'a [bool]>,
    target: Option<&'a [f64]>,
    owned: Range<usize>,
}

impl<'a, L: Width> Engine<'a, L> {
    pub(crate) fn new(solver: &'a Solver, owned: Range<usize>) -> Self {
        let (setup, zero) = (&solver.setup, L::splat(0.0));
        let instance = setup.model.instance();
        let (agents, d) = (instance.agents(), instance.aggregate_dim);
        let part = |first: usize| {
            let agents = first..agents.min(first + BLOCK);
            let size = instance.span(agents.clone()).len();
            let widest = agents.clone().map(|i| instance.span(i..i + 1).len()).max().unwrap_or(0);
            let stretch = STRETCH.min(agents.len());
            Part {
                x: vec![zero; size],
                memory: vec![zero; size * setup.method.memory],
                kept: vec![zero; 2 * agents.len() * d * setup.tracking.memory],
                error: zero,
                scratch: vec![zero; stretch * (2 * widest + 3 * d) + instance.scratch],
                agents,
            }
        };
        let central = (setup.method.central || solver.target().is_none()).then(|| {
            let problem = L::problem(&*setup.model.problem);
            (Objective::new(instance, problem), vec![zero; instance.start.len()])
        });
        Self {
            solver,
            exchange: Exchange::new(solver),
            sent: vec![Pair([zero; 2]); agents * d],
            next: vec![Pair([zero; 2]); agents * d],
            parts: (0..agents).step_by(BLOCK).map(part).collect(),
            owned,
            tuning: Tuning::new(zero, zero),
            central,
        }
    }

    /// Puts a run at its start into `lane`.
    pub(crate) fn load(&mut self, lane: usize, tuning: Tuning) {
        let start = &self.solver.start;
        let mut x = self.solver.setup.model.instance().start.iter();
        let (mut memory, mut kept) = (start.memory.iter(), start.kept.iter());
        for part in &mut self.parts {
            let pairs = [
                (&mut part.x, &mut x),
                (&mut part.memory, &mut memory),
                (&mut part.kept, &mut kept),
            ];
            for (slots, values) in pairs {
                slots
                    .iter_mut()
                    .zip(values)
                    .for_each(|(slot, &value)| slot.lanes_mut()[lane] = value);
            }
        }
        Pair::load(&mut self.sent, lane, &start.sent);
        self.exchange.load(lane, &start.sent);
        self.tuning.step.lanes_mut()[lane] = tuning.step;
        self.tuning.momentum.lanes_mut()[lane] = tuning.momentum;
    }

    /// Sets the negligible numbers of `lane` to zero.
    pub(crate) fn flush(&mut self, lane: usize) {
        let private =
            self.parts.iter_mut().flat_map(|part| [&mut part.x, &mut part.memory, &mut part.kept]);
        for value in private.flatten().chain(self.sent.iter_mut().flat_map(|pair| &mut pair.0)) {
            let value = &mut value.lanes_mut()[lane];
            if value.abs() < NEGLIGIBLE {
                *value = 0.0;
            }
        }
    }

    /// One lane of `x`, of the rule's memory or of the tracker's.
    pub(crate) fn read(&self, lane: usize) -> [impl Iterator<Item = f64>; 3] {
        [0, 1, 2].map(|field| {
            let values = self.parts.iter().flat_map(move |p| [&p.x, &p.memory, &p.kept][field]);
            values.map(move |value| value.lanes()[lane])
        })
    }

    /// The `x` of each block.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = (Range<usize>, &[L])> {
        self.parts.iter().map(|part| (part.agents.clone(), &part.x[..]))
    }

    /// Advances every lane by one iteration, and returns the metric.
    pub(crate) fn iterate(&mut self) -> L {
        L::vectorize(
            #[inline(always)]
            || {
                if self.solver.setup.method.central {
                    self.advance_centrally();
                } else {
                    self.advance_network();
                }
                self.metric()
            },
        )
    }

    #[inline(always)]
    fn advance_network(&mut self) {
        self.exchange.communicate(&self.sent, &mut self.next);
        let round = Round {
            solver: self.solver,
            tuning: self.tuning,
            sent: &self.sent,
            source: self.exchange.source(&self.sent),
            scales: self.exchange.scales(),
            awake: self.exchange.awake(),
            target: self.solver.target(),
            owned: self.owned.clone(),
        };
        if let [part] = &mut self.parts[..] {
            round.advance_part(part, &mut self.next);
        } else {
            let chunks =
                self.next.par_chunks_mut(BLOCK * self.solver.setup.model.instance().aggregate_dim);
            self.parts.par_iter_mut().zip(chunks).for_each(|(part, next)| {
                L::vectorize(
                    #[inline(always)]
                    || round.advance_part(part, next),
                );
            });
        }
        std::mem::swap(&mut self.sent, &mut self.next);
    }

    #[inline(always)]
    fn advance_centrally(&mut self) {
        let Some((objective, point)) = &mut self.central else { return };
        let (instance, rule) =
            (self.solver.setup.model.instance(), L::rule(&*self.solver.setup.method.rule));
        for part in &self.parts {
            rule.points(&part.x, &part.memory, &mut point[instance.span(part.agents.clone())]);
        }
        let gradient = objective.gradient(point);
        for part in &mut self.parts {
            let span = instance.span(part.agents.clone());
            let bounds = instance.bounds.as_ref().map(|bounds| &bounds[span.clone()]);
            rule.update(
                &self.tuning,
                bounds,
                &gradient[span.clone()],
                &mut part.x,
                &mut part.memory,
            );
            part.error = L::splat(0.0);
            if let Some(target) = self.solver.target() {
                add_squared_error(&mut part.error, &part.x, &target[span]);
            }
        }
    }

    #[inline(always)]
    fn metric(&mut self) -> L {
        let instance = self.solver.setup.model.instance();
        if let (Some((objective, x)), None) = (&mut self.central, self.solver.target()) {
            for part in &self.parts {
                x[instance.span(part.agents.clone())].copy_from_slice(&part.x);
            }
            return objective.stationarity(x);
        }
        let mut total = L::splat(0.0);
        for part in &self.parts {
            total += part.error;
        }
        total / instance.agents() as f64
    }
}

impl<L: Width> Round<'_, L> {
    #[inline(always)]
    fn advance_part(&self, part: &mut Part<L>, next: &mut [Pair<L>]) {
        let setup = &self.solver.setup;
        let (instance, problem) = (setup.model.instance(), L::problem(&*setup.model.problem));
        let (d, memory, kept) =
            (instance.aggregate_dim, setup.method.memory, 2 * setup.tracking.memory);
        let fusable = setup.model.scalar && setup.tracking.kind == Kind::Plain;
        let fused = setup.method.paper.filter(|_| fusable);
        let (first, end) = (part.agents.start, part.agents.end.min(self.owned.end));
        part.error = L::splat(0.0);

        let mut from = first.max(self.owned.start);
        while from < end {
            let mut to = if fused.is_some() { end } else { end.min(from + STRETCH) };
            if let Some(awake) = self.awake {
                to = (from..to).find(|&i| awake[i] != awake[from]).unwrap_or(to);
            }
            let (span, shared) = (instance.span(from..to), (from - first) * d..(to - first) * d);
            let own = instance.span(first..from).len()..instance.span(first..to).len();
            let inputs = Inputs {
                tuning: self.tuning,
                sent: &self.sent[from * d..to * d],
                bounds: instance.bounds.as_ref().map(|bounds| &bounds[span.clone()]),
                target: self.target.map(|target| &target[span.clone()]),
                scales: self.scales,
            };
            let agents = Agents {
                range: from..to,
                x: &mut part.x[own.clone()],
                memory: &mut part.memory[own.start * memory..own.end * memory],
                kept: &mut part.kept[shared.start * kept..shared.end * kept],
                next: &mut next[shared.clone()],
                error: &mut part.error,
            };
            if self.awake.is_some_and(|awake| !awake[from]) {
                agents.next.copy_from_slice(inputs.sent);
                add_squared_error(agents.error, agents.x, inputs.target.unwrap_or(&[]));
            } else if let Some(rule) = fused {
                problem.fused(rule, &self.source, &inputs, agents);
            } else {
                self.source.write(from..to, agents.next);
                let (point, rest) = part.scratch.split_at_mut(own.len());
                let (gradient, rest) = rest.split_at_mut(own.len());
                let (u, rest) = rest.split_at_mut(shared.len());
                let (s, rest) = rest.split_at_mut(shared.len());
                let (signal, rest) = rest.split_at_mut(shared.len());
                advance(
                    |term: Term, block: &Block<L>, out: &mut [L]| {
                        problem.write(term, block, out, rest)
                    },
                    L::rule(&*setup.method.rule),
                    L::tracker(&*setup.tracking.tracker),
                    &inputs,
                    agents,
                    Scratch { point, gradient, u, s, signal },
                );
            }
            from = to;
        }
    }
}
