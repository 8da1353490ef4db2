//! The state of one batch of lanes, and one iteration of all its agents.

use std::ops::Range;

use dagt_problems::internal::Objective;
use rayon::prelude::*;

use super::Watch;
use super::advance::Agents;
use super::fused::Task;
use super::part::{Part, Round};
use crate::network::{Exchange, Pair};
use crate::simd::Width;
use crate::{Solver, Tuning};

/// Threads share the agents in blocks of this many. It also fixes the order of the error's sum.
pub(crate) const BLOCK: usize = 4096;

/// Numbers below this are set to zero now and then. They would soon be subnormal, or their squares
/// would, and arithmetic on those is many times slower.
const NEGLIGIBLE: f64 = 1e-150;

pub(crate) struct Engine<'a, L> {
    pub solver: &'a Solver,
    pub exchange: Exchange<'a, L>,
    /// Each agent's current message, coordinate by coordinate.
    pub sent: Vec<Pair<L>>,
    mixed: Vec<Pair<L>>,
    parts: Vec<Part<L>>,
    /// The agents that this process advances.
    owned: Range<usize>,
    tuning: Tuning<L>,
    /// For exact gradients: an evaluator, and room for a whole `x`.
    central: Option<(Objective<'a, L>, Vec<L>)>,
}

impl<'a, L: Width> Engine<'a, L> {
    pub(crate) fn new(solver: &'a Solver, owned: Range<usize>) -> Self {
        let (setup, zero) = (&solver.setup, L::splat(0.0));
        let instance = setup.model.instance();
        let (agents, d) = (instance.agents(), instance.aggregate_dim);
        let central = (setup.method.central || solver.target().is_none()).then(|| {
            let problem = L::problem(&*setup.model.problem);
            (
                Objective::new(instance, problem),
                vec![zero; instance.start.len()],
            )
        });
        Self {
            solver,
            exchange: Exchange::new(solver),
            sent: vec![Pair([zero; 2]); agents * d],
            mixed: vec![Pair([zero; 2]); agents * d],
            parts: (0..agents)
                .step_by(BLOCK)
                .map(|first| Part::new(setup, first..agents.min(first + BLOCK)))
                .collect(),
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
        let private = self
            .parts
            .iter_mut()
            .flat_map(|part| [&mut part.x, &mut part.memory, &mut part.kept]);
        for value in private
            .flatten()
            .chain(self.sent.iter_mut().flat_map(|pair| &mut pair.0))
        {
            let value = &mut value.lanes_mut()[lane];
            if value.abs() < NEGLIGIBLE {
                *value = 0.0;
            }
        }
    }

    /// One lane of `x`, of the rule's memory or of the tracker's.
    pub(crate) fn read(&self, lane: usize) -> [impl Iterator<Item = f64>; 3] {
        [0, 1, 2].map(|field| {
            let values = self
                .parts
                .iter()
                .flat_map(move |p| [&p.x, &p.memory, &p.kept][field]);
            values.map(move |value| value.lanes()[lane])
        })
    }

    /// The `x` of each block.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = (Range<usize>, &[L])> {
        self.parts
            .iter()
            .map(|part| (part.agents.clone(), &part.x[..]))
    }

    /// Advances every lane for as long as `watch` allows.
    pub(crate) fn run(&mut self, watch: &mut Watch<L>) {
        let (solver, setup) = (self.solver, &self.solver.setup);
        let plain = self.exchange.is_direct() && setup.model.instance().bounds.is_none();
        if let (Some(rule), Some(target), [part], true) = (
            setup.fused_rule(),
            solver.target(),
            &mut self.parts[..],
            plain,
        ) {
            let task = &mut Task::Repeat {
                tuning: self.tuning,
                mixer: &solver.mixer,
                mixed: &mut self.mixed,
                target,
                watch,
            };
            let agents = &mut Agents {
                range: part.agents.clone(),
                x: &mut part.x,
                memory: &mut part.memory,
                kept: &mut part.kept,
                sent: &mut self.sent,
            };
            return L::problem(&*setup.model.problem).fused(
                rule,
                setup.may_vectorize(),
                task,
                agents,
            );
        }
        L::vectorize(
            #[inline(always)]
            || {
                watch.follow(
                    #[inline(always)]
                    || self.iterate(),
                )
            },
        );
    }

    /// Advances every lane by one iteration, and returns the metric.
    #[inline(always)]
    pub(crate) fn iterate(&mut self) -> L {
        if self.solver.setup.method.central {
            self.advance_centrally();
        } else {
            self.mix();
            self.advance_agents();
        }
        self.metric()
    }

    #[inline(always)]
    fn mix(&mut self) {
        let (mixer, d) = (
            &self.solver.mixer,
            self.solver.setup.model.instance().aggregate_dim,
        );
        if self.exchange.communicate(&self.sent, &mut self.mixed) {
            return;
        }
        let (first, sent) = (self.owned.start / BLOCK * BLOCK, &self.sent[..]);
        let mixed =
            &mut self.mixed[first * d..sent.len().min(self.owned.end.next_multiple_of(BLOCK) * d)];
        let rows = |first: usize, out: &mut [Pair<L>]| {
            L::vectorize(
                #[inline(always)]
                || mixer.apply(sent, d, first, out),
            )
        };
        if self.parts.len() > 1 && mixer.is_divisible() {
            mixed
                .par_chunks_mut(BLOCK * d)
                .enumerate()
                .for_each(|(k, out)| rows(first + k * BLOCK, out));
        } else {
            rows(first, mixed);
        }
    }

    #[inline(always)]
    fn advance_agents(&mut self) {
        let round = &Round {
            solver: self.solver,
            tuning: self.tuning,
            mixed: &self.mixed,
            scales: self.exchange.scales(),
            awake: self.exchange.awake(),
            owned: self.owned.clone(),
        };
        let advance = |(part, sent): (&mut Part<L>, &mut [Pair<L>])| {
            L::vectorize(
                #[inline(always)]
                || part.advance(round, sent),
            )
        };
        if let [part] = &mut self.parts[..] {
            advance((part, &mut self.sent));
        } else {
            let size = BLOCK * self.solver.setup.model.instance().aggregate_dim;
            self.parts
                .par_iter_mut()
                .zip(self.sent.par_chunks_mut(size))
                .for_each(advance);
        }
    }

    #[inline(always)]
    fn advance_centrally(&mut self) {
        let Some((objective, point)) = &mut self.central else {
            return;
        };
        let (instance, rule) = (
            self.solver.setup.model.instance(),
            L::rule(&*self.solver.setup.method.rule),
        );
        for part in &self.parts {
            let own = &mut point[instance.span(part.agents.clone())];
            // `points` leaves `own` alone for a rule whose point is `x`.
            own.copy_from_slice(&part.x);
            rule.points(&part.x, &part.memory, own);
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
            part.measure(self.solver);
        }
    }

    #[inline(always)]
    fn metric(&mut self) -> L {
        let instance = self.solver.setup.model.instance();
        if let (Some((objective, x)), None) = (&mut self.central, self.solver.target()) {
            for part in &self.parts {
                x[instance.span(part.agents.clone())].copy_from_slice(&part.x);
            }
            return match self.solver.start.least_cost {
                Some(least) => objective.relative_gap(x, least),
                None => objective.stationarity(x),
            };
        }
        let mut total = L::splat(0.0);
        for part in &self.parts {
            total += part.error;
        }
        total / instance.agents() as f64
    }
}
