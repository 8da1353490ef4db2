//! The state of one batch of lanes, and one iteration of all its agents.

use std::ops::Range;

use dagt_equations::{Plane, Uniform};
use dagt_problems::internal::Stream;
use rayon::prelude::*;

use super::block::{Block, each};
use super::bundles::{Bundle, mix_tiles};
use super::messages::{Messages, Relay, average, show_neighbours, take_totals};
use super::metric::MetricEvaluator;
use super::prepared::Prepared;
use super::stopping::StoppingTest;
use super::tight::TightLoop;
use crate::Tuning;
use crate::erased::Width;
use crate::lower::{Action, Inputs, PlacedStep, Plan, Stage, Stencil};
use crate::network::{BLOCK, Exchange, Schedule};
use crate::simd::{MAX_LANES, Simd};
use crate::sum::Sum;
use crate::tracker::Kind;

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
    tight: Option<TightLoop>,
    network: Network<'a, L>,
    /// Each lane's `k`, and then its step, its momentum and its other parameters.
    uniforms: Vec<L>,
    /// Whether the next iteration is the first of some lane.
    has_new_run: bool,
    /// Whether the double-buffered planes have changed places.
    is_odd: bool,
    /// The lanes that hold the columns of another problem.
    has_guest: [bool; MAX_LANES],
    simd: Simd,
    metric: MetricEvaluator<'a, L>,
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
    /// Room for the mixed messages of a tiled run.
    bundles: Vec<Bundle>,
}

impl<'a, L: Width> Network<'a, L> {
    fn new(prepared: &'a Prepared) -> Self {
        let links = &prepared.links;
        let mut messages = Vec::new();
        let (stages, _) = prepared.plan.routine(false, false);
        for step in stages.iter().flat_map(|stage| &stage.steps) {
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
            bundles: Vec::new(),
        }
    }
}

impl<'a, L: Width> Engine<'a, L> {
    /// It advances the `owned` agents. `L` is a single lane, or else has the setup's instructions.
    pub(crate) fn new(prepared: &'a Prepared, owned: Range<usize>) -> Self {
        let simd = prepared.setup.instructions();
        let zero = L::splat(0.0);
        let size = prepared.plan.block(L::WIDTH);
        let block_at = |number: usize| {
            let first = number * size;
            let agents = first.max(owned.start)..owned.end.min(first + size);
            Block::new(&prepared.plan, &prepared.inputs, agents, simd)
        };
        let numbers = owned.start / size..owned.end.div_ceil(size);
        let blocks: Vec<Block<L>> = match numbers.len() {
            1 => numbers.map(block_at).collect(),
            _ => numbers.into_par_iter().map(block_at).collect(),
        };
        Self {
            prepared,
            metric: MetricEvaluator::new(prepared),
            tight: match &blocks[..] {
                [block] => TightLoop::new(&prepared.plan, block),
                _ => None,
            },
            blocks,
            network: Network::new(prepared),
            uniforms: vec![zero; 1 + prepared.plan.ir.parameters.len()],
            has_new_run: true,
            is_odd: false,
            has_guest: [false; MAX_LANES],
            simd,
        }
    }

    /// Turns the network's clock back to its first round.
    pub(super) fn restart_network(&mut self) {
        if self.network.clock > 0 {
            // The old links go first, or both would be in memory together.
            self.network.messages.clear();
            self.network.schedule = None;
            self.network = Network::new(self.prepared);
        }
    }

    /// Puts a run at its start into `lane`. It has the numbers of a `guest`, or else the setup's own.
    pub(super) fn load(
        &mut self,
        lane: usize,
        tuning: Tuning,
        parameters: &[f64],
        guest: Option<&Inputs>,
    ) {
        let first_uniforms = [0.0, tuning.step, tuning.momentum];
        let values = first_uniforms.iter().chain(parameters);
        for (uniform, &value) in self.uniforms.iter_mut().zip(values) {
            uniform.lanes_mut()[lane] = value;
        }
        self.has_new_run = true;
        let inputs = guest.unwrap_or(&self.prepared.inputs);
        let had_guest = std::mem::replace(&mut self.has_guest[lane], guest.is_some());
        each(&mut self.blocks, |block| {
            block.load(&inputs.states, lane..lane + 1);
            if had_guest || guest.is_some() {
                block.load(&inputs.constants, lane..lane + 1);
            }
        });
        for (_, messages) in &mut self.network.messages {
            messages.exchange.load(lane);
        }
    }

    /// Sets the negligible numbers of `lane` to zero.
    pub(super) fn flush(&mut self, lane: usize) {
        for block in &mut self.blocks {
            block.flush(self.prepared.plan.places.state_planes, lane);
        }
    }

    fn x_planes(&self) -> &'a [Plane] {
        &self.prepared.plan.x[usize::from(self.is_odd)]
    }

    /// One lane of `x`, agent by agent. The agents of other processes are left at zero.
    pub(crate) fn x(&self, lane: usize) -> Vec<f64> {
        let instance = self.prepared.setup.model.instance();
        let mut x = vec![0.0; instance.start.len()];
        for block in &self.blocks {
            for (coordinate, &plane) in self.x_planes().iter().enumerate() {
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
    pub(super) fn read(&self, planes: &[Plane], lane: usize) -> Vec<f64> {
        let mut rows = Vec::new();
        for block in &self.blocks {
            for k in 0..block.agents.len() {
                rows.extend(
                    planes
                        .iter()
                        .map(|&plane| block.plane(plane)[k].lanes()[lane]),
                );
            }
        }
        rows
    }

    /// What a run has spent when it reaches `iteration`.
    pub(super) fn costs(&self, iteration: u64) -> Costs {
        let setup = &self.prepared.setup;
        let counts = self.prepared.plan.ir.counts;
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

    /// Advances every lane for as long as `stopping` allows, or a little less.
    ///
    /// Machine code adds the errors up as it goes, in an order that depends on the lanes. That sum
    /// only says when to look closer. The errors that decide, and that are reported, have one order.
    pub(crate) fn run(&mut self, stopping: &mut StoppingTest<L>) {
        let plan = &self.prepared.plan;
        let is_rough = plan.uses_jit && plan.ir.errors.is_some();
        if is_rough {
            stopping.allow_for_rounding();
        }
        self.simd.vectorize::<L>(
            #[inline(always)]
            || {
                if let (Some(tight), false) = (&self.tight, self.has_new_run) {
                    tight.run(&mut self.blocks[0], &mut self.is_odd, stopping);
                    self.uniforms[Plan::ITERATION.0] += L::splat(stopping.steps as f64);
                    self.network.clock += stopping.steps;
                } else {
                    stopping.follow(
                        #[inline(always)]
                        || {
                            self.advance(None);
                            if is_rough {
                                self.metric.rough_metric(&self.blocks)
                            } else {
                                self.metric()
                            }
                        },
                    );
                }
                if is_rough {
                    stopping.errors = self.metric();
                }
            },
        );
    }

    /// Advances every lane by one iteration.
    #[inline(always)]
    pub(crate) fn advance(&mut self, mut relay: Option<&mut Relay<L>>) {
        let plan = &*self.prepared.plan;
        let has_new_run = std::mem::take(&mut self.has_new_run);
        if has_new_run || plan.reads_iteration {
            self.renew_uniforms();
        }
        if has_new_run && !plan.places.once.passes.is_empty() {
            each(&mut self.blocks, |block| block.run(Plan::ONCE));
        }
        self.uniforms[Plan::ITERATION.0] += L::splat(1.0);
        if let Some(schedule) = &mut self.network.schedule {
            schedule.advance();
        }
        let (stages, mut number) = plan.routine(has_new_run, self.is_odd);
        let setup = &self.prepared.setup;
        // A block goes on for as long as it need not wait for others, while it is in the cache.
        for together in stages.chunk_by(|_, next| next.is_local()) {
            let first = &together[0];
            show_neighbours(&first.rings, &mut self.blocks);
            if let Some(Stencil::Complete { link, .. }) = plan.style.stencil {
                take_totals(&first.totals, &mut self.blocks, link);
            }
            for step in first.steps.iter().filter(|step| !step.action.is_local()) {
                self.make_step(step, relay.as_deref_mut());
            }
            if together.iter().any(Stage::has_local_work) {
                each(&mut self.blocks, |block| {
                    block.advance(setup, together, number)
                });
            }
            number += together.len();
        }
        self.is_odd = !self.is_odd;
        self.network.clock += 1;
    }

    fn renew_uniforms(&mut self) {
        for block in &mut self.blocks {
            for (index, &value) in (Plan::ITERATION.0..).zip(&self.uniforms) {
                block.set_uniform(Uniform(index), value);
            }
            block.run_prologue();
        }
    }

    #[inline(never)]
    fn make_step(&mut self, step: &PlacedStep, relay: Option<&mut Relay<L>>) {
        self.simd.vectorize::<L>(
            #[inline(always)]
            || self.dispatch(step, relay),
        );
    }

    #[inline(always)]
    fn dispatch(&mut self, step: &PlacedStep, relay: Option<&mut Relay<L>>) {
        let Prepared {
            setup, links, plan, ..
        } = self.prepared;
        let Network {
            schedule,
            messages,
            clock,
            perron,
            bundles,
        } = &mut self.network;
        let blocks = &mut self.blocks[..];
        let agents = links.weights.graph().nodes();
        let sending = |wanted: Action| {
            let place = messages.iter().position(|(action, _)| *action == wanted);
            place.expect("each step that sends has its messages")
        };
        match step.action {
            Action::Mix(_) | Action::Track if L::WIDTH == 1 && plan.is_tiled() => {
                mix_tiles(step, blocks, &links.mixer, bundles);
            }
            Action::Mix(_) | Action::Track => {
                let place = sending(step.action);
                messages[place]
                    .1
                    .send(step, blocks, schedule.as_ref(), relay);
            }
            Action::Average => average(step, blocks, agents),
            Action::Draw { kind, call } => {
                let stream = Stream::new(setup.seed, &format!("method/{call}"));
                each(blocks, |block| {
                    block.draw(kind, stream.clone(), *clock, &step.results)
                });
            }
            Action::Awake => {
                let is_awake =
                    |agent: usize| schedule.as_ref().is_none_or(|events| events.awake[agent]);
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
            _ => unreachable!("`advance` makes the others"),
        }
    }

    #[inline(always)]
    fn metric(&mut self) -> L {
        self.metric
            .metric(&mut self.blocks, self.is_odd, self.network.clock)
    }

    /// Carries the sum of squared errors through this process's agents, in the order that a single
    /// process would. `total` is that of the finished blocks, and `open` that of the one under way.
    pub(crate) fn continue_errors(&mut self, total: &mut L, open: &mut Sum<L>) {
        self.metric.measure(&mut self.blocks, self.is_odd);
        let plan = &self.prepared.plan;
        for block in &self.blocks {
            open.add_all(block.plane(plan.places.errors));
            if block.agents.end % BLOCK == 0 || block.agents.end == plan.style.agents {
                *total += std::mem::replace(open, Sum::new()).total();
            }
        }
    }
}

/// Fills the one result of `step`, which is the same in every lane.
#[inline(always)]
fn spread<L: Width>(blocks: &mut [Block<L>], step: &PlacedStep, value: impl Fn(usize) -> f64) {
    for block in blocks {
        block.spread(step.results[0], &value);
    }
}
