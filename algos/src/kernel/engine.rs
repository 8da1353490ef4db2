//! The state of one batch of lanes, and one iteration of all its agents.

use std::ops::Range;

use dagt_problems::internal::{Objective, Stream};
use rayon::prelude::*;

use super::block::Block;
use super::calls::at_least;
use super::messages::{Messages, Relay, average};
use super::prepared::Prepared;
use super::watch::Watch;
use crate::Tuning;
use crate::erased::Width;
use crate::error_sum::ErrorSum;
use crate::lower::{Action, Plan, Step};
use crate::network::{BLOCK, Exchange, Schedule};
use crate::simd::Simd;
use crate::tracking::Kind;

/// What a run has spent.
pub(super) struct Costs {
    pub rounds: u64,
    pub numbers: u64,
    pub gradients: u64,
}

pub(crate) struct Engine<'a, L> {
    pub prepared: &'a Prepared,
    /// The agents that this process advances. Threads share them block by block.
    blocks: Vec<Block<L>>,
    network: Network<'a, L>,
    /// Each lane's `k`, and then its step, its momentum and its other parameters.
    uniforms: Vec<L>,
    /// Whether the blocks have yet to be given those.
    has_new_uniforms: bool,
    /// Unless the metric is the distance from the optimum: an evaluator, and room for a whole `x`.
    objective: Option<(Objective<'a, L>, Vec<L>)>,
    /// Each block's sum of squared errors.
    errors: Vec<L>,
}

/// What begins anew when all the lanes start together.
struct Network<'a, L> {
    schedule: Option<Schedule>,
    /// For each step that sends, with its action.
    messages: Vec<(Action, Messages<'a, L>)>,
    /// The iterations so far.
    clock: u64,
    /// Room for the factors of `row-stochastic`.
    perron: Vec<f64>,
}

impl<'a, L: Width> Network<'a, L> {
    fn new(prepared: &'a Prepared) -> Self {
        let links = &prepared.links;
        let mut messages = Vec::new();
        for step in prepared.plan.steps() {
            let pairs = step.arguments.len().div_ceil(2);
            let exchange = match step.action {
                Action::Track if prepared.setup.tracking.kind == Kind::PushSum => {
                    Exchange::of_mass(links, pairs)
                }
                Action::Track => Exchange::of_values(links, pairs, None),
                Action::Mix(round) => Exchange::of_values(links, pairs, Some(round)),
                _ => continue,
            };
            messages.push((step.action, Messages::new(links, exchange)));
        }
        Self {
            schedule: links.schedule(),
            messages,
            clock: 0,
            perron: Vec::new(),
        }
    }
}

impl<'a, L: Width> Engine<'a, L> {
    /// It advances the `owned` agents. Its programs use `simd`, which is that of `L` unless that
    /// is a single lane.
    pub(crate) fn new(prepared: &'a Prepared, owned: Range<usize>, simd: Simd) -> Self {
        let instance = prepared.setup.model.instance();
        let zero = L::splat(0.0);
        let block_at = |first: usize| {
            let agents = first.max(owned.start)..owned.end.min(first + BLOCK);
            Block::new(&prepared.plan, agents, simd)
        };
        let firsts = (owned.start / BLOCK * BLOCK..owned.end).step_by(BLOCK);
        let blocks: Vec<Block<L>> = firsts.map(block_at).collect();
        let objective = prepared.target().is_none().then(|| {
            let problem = L::problem(&*prepared.setup.model.problem);
            let objective = Objective::new(instance, problem);
            (objective, vec![zero; instance.start.len()])
        });
        Self {
            prepared,
            errors: vec![zero; blocks.len()],
            blocks,
            network: Network::new(prepared),
            uniforms: vec![zero; 1 + prepared.plan.parameters],
            has_new_uniforms: true,
            objective,
        }
    }

    /// Turns the network's clock back to its first round.
    pub(super) fn restart_network(&mut self) {
        if self.network.clock > 0 {
            self.network = Network::new(self.prepared);
        }
    }

    /// Puts a run at its start into `lane`.
    pub(super) fn load(&mut self, lane: usize, tuning: Tuning, parameters: &[f64]) {
        let first_uniforms = [0.0, tuning.step, tuning.momentum];
        let values = first_uniforms.iter().chain(parameters);
        for (uniform, &value) in self.uniforms.iter_mut().zip(values) {
            uniform.lanes_mut()[lane] = value;
        }
        self.has_new_uniforms = true;
        for block in &mut self.blocks {
            block.load(&self.prepared.plan, lane);
        }
        for (_, messages) in &mut self.network.messages {
            messages.exchange.load(lane);
        }
    }

    /// Sets the negligible numbers of `lane` to zero.
    pub(super) fn flush(&mut self, lane: usize) {
        for block in &mut self.blocks {
            block.flush(&self.prepared.plan, lane);
        }
    }

    /// One lane of `x`, agent by agent. The agents of other processes are left at zero.
    pub(crate) fn x(&self, lane: usize) -> Vec<f64> {
        let instance = self.prepared.setup.model.instance();
        let mut x = vec![0.0; instance.start.len()];
        for block in &self.blocks {
            for (coordinate, &plane) in self.prepared.plan.x.iter().enumerate() {
                for (agent, value) in block.agents.clone().zip(block.plane(plane)) {
                    if let Some(place) = instance.place(agent, coordinate) {
                        x[place] = value.lanes()[lane];
                    }
                }
            }
        }
        x
    }

    /// One lane of some planes, agent by agent.
    pub(super) fn read(&self, planes: &[usize], lane: usize) -> Vec<f64> {
        let mut rows = Vec::new();
        for block in &self.blocks {
            for k in 0..block.agents.len() {
                rows.extend(planes.iter().map(|&own| block.plane(own)[k].lanes()[lane]));
            }
        }
        rows
    }

    /// What a run has spent when it reaches `iteration`.
    pub(super) fn costs(&self, iteration: u64) -> Costs {
        let setup = &self.prepared.setup;
        let counts = self.prepared.plan.counts;
        let graph = setup.weights.graph();
        let exchanges = if setup.method.central {
            0
        } else {
            iteration.saturating_mul(setup.gossip as u64)
        };
        let (messages, wakings) = match &self.network.schedule {
            Some(schedule) => (schedule.messages, schedule.wakings),
            None => (
                exchanges.saturating_mul(graph.links() as u64),
                iteration.saturating_mul(graph.nodes() as u64),
            ),
        };
        let for_the_tracker = match setup.tracker() {
            Some(Kind::PushSum) => 1,
            Some(Kind::RowStochastic) => graph.nodes(),
            _ => 0,
        };
        let numbers = counts.tracked + counts.mixed + for_the_tracker;
        Costs {
            rounds: exchanges.saturating_mul(counts.rounds as u64),
            numbers: messages.saturating_mul(numbers as u64),
            gradients: wakings.saturating_mul(counts.gradients as u64),
        }
    }

    /// Advances every lane for as long as `watch` allows.
    pub(crate) fn run(&mut self, watch: &mut Watch<L>) {
        L::vectorize(
            #[inline(always)]
            || {
                watch.follow(
                    #[inline(always)]
                    || {
                        self.advance(None);
                        self.metric()
                    },
                )
            },
        );
    }

    /// Advances every lane by one iteration.
    #[inline(always)]
    pub(crate) fn advance(&mut self, mut relay: Option<&mut Relay<L>>) {
        let plan = &self.prepared.plan;
        if std::mem::take(&mut self.has_new_uniforms) || plan.reads_iteration {
            for block in &mut self.blocks {
                for (index, &value) in self.uniforms.iter().enumerate() {
                    block.set_uniform(Plan::ITERATION + index, value);
                }
                block.run_once(&plan.prologue);
            }
            self.uniforms[Plan::ITERATION] += L::splat(1.0);
        }
        if let Some(schedule) = &mut self.network.schedule {
            schedule.advance();
        }
        for stage in &plan.stages {
            for step in &stage.steps {
                self.make_step(step, relay.as_deref_mut());
            }
            if !stage.program.instructions.is_empty() {
                each(&mut self.blocks, |block| block.run(&stage.program));
            }
        }
        self.network.clock += 1;
    }

    #[inline(always)]
    fn make_step(&mut self, step: &Step, relay: Option<&mut Relay<L>>) {
        let Prepared { setup, links, .. } = self.prepared;
        let Network {
            schedule,
            messages,
            clock,
            perron,
        } = &mut self.network;
        let blocks = &mut self.blocks[..];
        let agents = links.weights.graph().nodes();
        let sending = |wanted: Action| {
            let place = messages.iter().position(|(action, _)| *action == wanted);
            place.expect("each step that sends has its messages")
        };
        match step.action {
            Action::Mix(_) | Action::Track => {
                let place = sending(step.action);
                messages[place]
                    .1
                    .send(step, blocks, schedule.as_ref(), relay);
            }
            Action::Average => average(step, blocks, agents),
            Action::Term(_) | Action::RulePoint | Action::RuleUpdate(_) | Action::Tracker => {
                each(blocks, |block| block.call(setup, step));
            }
            Action::Draw { kind, call } => {
                let stream = Stream::new(setup.seed, &format!("method/{call}"));
                each(blocks, |block| {
                    block.draw(kind, stream.clone(), *clock, &step.results)
                });
            }
            Action::Awake => {
                let is_awake = |agent: usize| schedule.as_ref().is_none_or(|own| own.awake[agent]);
                spread(blocks, step, |agent| f64::from(u8::from(is_awake(agent))));
            }
            Action::PerronFactor => {
                perron.resize(agents, 0.0);
                let learned = links.perron.as_ref().expect("this tracker has them");
                learned.factors(&links.mixer, *clock as usize + 1, perron);
                spread(blocks, step, |agent| perron[agent]);
            }
            Action::MassFactor => {
                let place = sending(Action::Track);
                let exchange = &messages[place].1.exchange;
                spread(blocks, step, |agent| 1.0 / exchange.weight(agent));
            }
        }
    }

    #[inline(always)]
    fn metric(&mut self) -> L {
        let prepared = self.prepared;
        let instance = prepared.setup.model.instance();
        if let Some((objective, x)) = &mut self.objective {
            for block in &self.blocks {
                let own = &mut x[instance.span(block.agents.clone())];
                block.gather_x(instance, &prepared.plan.x, 0..block.agents.len(), own);
            }
            return match prepared.start.least_cost {
                Some(least) => objective.relative_gap(x, least),
                None => objective.stationarity(x),
            };
        }
        let mut total = L::splat(0.0);
        if let [block] = &mut self.blocks[..] {
            total += add_errors(prepared, block, ErrorSum::new()).total();
        } else {
            let measure = |(block, error): (&mut Block<L>, &mut L)| {
                *error = L::vectorize(
                    #[inline(always)]
                    || add_errors(prepared, block, ErrorSum::new()).total(),
                );
            };
            self.blocks
                .par_iter_mut()
                .zip(&mut self.errors)
                .for_each(measure);
            for &error in &self.errors {
                total += error;
            }
        }
        total / instance.agents() as f64
    }

    /// Carries the sum of squared errors through this process's agents, in the order that a single
    /// process would. `total` is that of the finished blocks, and `open` that of the one under way.
    pub(crate) fn continue_errors(&mut self, total: &mut L, open: &mut ErrorSum<L>) {
        let agents = self.prepared.setup.model.instance().agents();
        for block in &mut self.blocks {
            *open = add_errors(self.prepared, block, *open);
            if block.agents.end % BLOCK == 0 || block.agents.end == agents {
                *total += std::mem::replace(open, ErrorSum::new()).total();
            }
        }
    }
}

/// Does `work` on every block, on several threads if there are several blocks.
#[inline(always)]
fn each<L: Width>(blocks: &mut [Block<L>], work: impl Fn(&mut Block<L>) + Send + Sync) {
    match blocks {
        [block] => work(block),
        _ => blocks.par_iter_mut().for_each(work),
    }
}

/// Fills the one result of `step`, which is the same in every lane.
fn spread<L: Width>(blocks: &mut [Block<L>], step: &Step, value: impl Fn(usize) -> f64) {
    for block in blocks {
        block.spread(step.results[0], &value);
    }
}

/// Adds the squared errors of a block's agents to `sum`.
#[inline(always)]
fn add_errors<L: Width>(
    prepared: &Prepared,
    block: &mut Block<L>,
    mut sum: ErrorSum<L>,
) -> ErrorSum<L> {
    let instance = prepared.setup.model.instance();
    let target = &instance.reference_point()[instance.span(block.agents.clone())];
    if let [plane] = prepared.plan.x[..] {
        sum.add_all(block.plane(plane), target);
    } else {
        let mut scratch = std::mem::take(&mut block.scratch);
        let x = at_least(&mut scratch, target.len());
        block.gather_x(instance, &prepared.plan.x, 0..block.agents.len(), x);
        sum.add_all(x, target);
        block.scratch = scratch;
    }
    sum
}
