//! The state of one batch of lanes, and one iteration of all its agents.

use std::ops::Range;

use dagt_equations::{Domain, Plane, Uniform};

use super::block::each;
use super::blocks::Blocks;
use super::messages::{Relay, show_neighbours, take_totals};
use super::meter::Meter;
use super::metric::MetricEvaluator;
use super::prepared::Prepared;
use super::steps::Network;
use super::stopping::StoppingTest;
use super::tight::TightLoop;
use crate::Tuning;
use crate::argmin::ArgminFailure;
use crate::erased::Width;
use crate::lower::{Inputs, Plan, Stage, Stencil};
use crate::network::BLOCK;
use crate::outcome::Costs;
use crate::simd::{MAX_LANES, Simd};
use crate::sum::Sum;

pub(crate) struct Engine<'a, L> {
    pub prepared: &'a Prepared,
    blocks: Blocks<L>,
    tight: Option<TightLoop>,
    network: Network<'a, L>,
    meter: Meter<'a, L>,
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

impl<'a, L: Width> Engine<'a, L> {
    /// It advances the `owned` agents. `L` is a single lane, or else has the setup's instructions.
    pub(crate) fn new(prepared: &'a Prepared, owned: Range<usize>) -> Self {
        let blocks = Blocks::new(&prepared.plan, &prepared.inputs, owned);
        Self {
            prepared,
            metric: MetricEvaluator::new(prepared),
            tight: match &blocks.agents[..] {
                [block] => TightLoop::new(&prepared.plan, block),
                _ => None,
            },
            blocks,
            network: Network::new(prepared),
            meter: Meter::new(prepared),
            uniforms: vec![L::splat(0.0); 1 + prepared.plan.ir.parameters.len()],
            has_new_run: true,
            is_odd: false,
            has_guest: [false; MAX_LANES],
            simd: prepared.setup.instructions(),
        }
    }

    /// Whether it stays one iteration ahead of what it reports. A measure of an iteration is known only
    /// once that has been made, so this is how a run can stop on one.
    #[inline(always)]
    pub(super) fn is_ahead(&self) -> bool {
        !self.prepared.plan.outputs.metric.is_empty()
    }

    /// Turns the network's clock back to its first round.
    pub(super) fn restart_network(&mut self) {
        if self.network.clock > 0 {
            self.network.restart();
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
        self.blocks.each(|domain, block| {
            let fills = match domain {
                Domain::Agents => &inputs.agents,
                Domain::Links => &inputs.links,
            };
            block.load(&fills.states, lane..lane + 1);
            block.searches.forget();
            if had_guest || guest.is_some() {
                block.load(&fills.constants, lane..lane + 1);
            }
        });
        self.network.load(lane, parameters);
        self.meter.load(lane);
        self.metric.forget();
    }

    /// Sets the negligible numbers of `lane` to zero.
    pub(super) fn flush(&mut self, lane: usize) {
        let plan = &self.prepared.plan;
        self.blocks
            .each(|domain, block| block.flush(plan.storage(domain).places.state_planes, lane));
    }

    /// One lane of `x`, agent by agent. The agents of other processes are left at zero.
    pub(crate) fn x(&self, lane: usize) -> Vec<f64> {
        let plan = &self.prepared.plan;
        match self.is_ahead() {
            true => self.like_x(&plan.outputs.x, lane),
            false => self.like_x(&plan.x[usize::from(self.is_odd)], lane),
        }
    }

    /// The same for any `planes` in the shape of `x`.
    pub(super) fn like_x(&self, planes: &[Plane], lane: usize) -> Vec<f64> {
        let instance = self.prepared.setup.model.instance();
        let mut x = vec![0.0; instance.start.len()];
        for block in &self.blocks.agents {
            for (coordinate, &plane) in planes.iter().enumerate() {
                for (agent, value) in block.agents.clone().zip(block.plane(plane)) {
                    if let Some(place) = instance.place(agent, coordinate) {
                        x[place] = value.lanes()[lane];
                    }
                }
            }
        }
        x
    }

    /// One lane of some planes, agent by agent or link by link.
    pub(super) fn read(&self, domain: Domain, planes: &[Plane], lane: usize) -> Vec<f64> {
        self.blocks.read(domain, planes, lane)
    }

    /// One lane of a measure, if the method has it.
    pub(super) fn measure(&self, planes: &[Plane], lane: usize) -> Option<f64> {
        Some(self.blocks.agents[0].plane(*planes.first()?)[0].lanes()[lane])
    }

    /// What the run in `lane` has spent when it reaches `iteration`.
    pub(super) fn costs(&self, lane: usize, iteration: u64) -> Costs {
        self.meter
            .costs(lane, iteration, self.network.schedule.as_ref())
    }

    /// The first `argmin` of its run that has had no answer.
    #[inline(always)]
    pub(super) fn failure(&self) -> Option<ArgminFailure> {
        if self.prepared.expressions.is_empty() {
            return None;
        }
        self.blocks
            .agents
            .iter()
            .find_map(|block| block.searches.failure)
    }

    /// A failure ends its run at once, even if no NaN has reached x yet.
    #[inline(always)]
    fn unless_failed(&self, errors: L) -> L {
        self.failure().map_or(errors, |_| L::splat(f64::NAN))
    }

    /// The part of those costs that covers only this process's agents.
    pub(crate) fn counted(&self, lane: usize) -> Costs {
        self.meter.counted(lane)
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
                    tight.run(&mut self.blocks.agents[0], &mut self.is_odd, stopping);
                    self.uniforms[Plan::ITERATION.0] += L::splat(stopping.steps as f64);
                    self.network.clock += stopping.steps;
                } else {
                    stopping.follow(
                        #[inline(always)]
                        || {
                            self.advance(None);
                            if is_rough {
                                self.unless_failed(self.metric.rough_metric(&self.blocks.agents))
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
        if has_new_run && plan.hoists() {
            self.blocks.each(|_, block| block.run(Plan::ONCE));
        }
        self.uniforms[Plan::ITERATION.0] += L::splat(1.0);
        if self.is_ahead() {
            self.meter.hold(self.network.schedule.as_ref());
        }
        if let Some(schedule) = &mut self.network.schedule {
            schedule.advance();
        }
        let (stages, mut number) = plan.routine(has_new_run, self.is_odd);
        let prepared = self.prepared;
        // A block goes on for as long as it need not wait for others, while it is in the cache.
        for together in stages.chunk_by(|_, next| next.is_local()) {
            let first = &together[0];
            show_neighbours(&first.rings, &mut self.blocks.agents);
            if let Some(Stencil::Complete { link, .. }) = plan.style.stencil {
                take_totals(&first.totals, &mut self.blocks.agents, link);
            }
            for step in first.steps.iter().filter(|step| !step.action.is_local()) {
                let relay = relay.as_deref_mut();
                self.network
                    .make(step, &mut self.blocks, &mut self.meter, relay);
            }
            if together.iter().any(Stage::has_local_work) {
                each(&mut self.blocks.agents, |block| {
                    block.advance(prepared, together, number)
                });
            }
            for stage in together {
                if !stage.link_program.passes.is_empty() {
                    each(&mut self.blocks.links, |block| block.run(number));
                }
                number += 1;
            }
        }
        self.meter.end_iteration();
        self.is_odd = !self.is_odd;
        self.network.clock += 1;
    }

    fn renew_uniforms(&mut self) {
        for block in self.blocks.agents.iter_mut().chain(&mut self.blocks.links) {
            for (index, &value) in (Plan::ITERATION.0..).zip(&self.uniforms) {
                block.set_uniform(Uniform(index), value);
            }
            block.run_prologue();
        }
    }

    #[inline(always)]
    fn metric(&mut self) -> L {
        let metric = self
            .metric
            .metric(&mut self.blocks.agents, self.is_odd, self.network.clock);
        self.unless_failed(metric)
    }

    /// Carries the sum of squared errors through this process's agents, in the order that a single
    /// process would. `total` is that of the finished blocks, and `open` that of the one under way.
    pub(crate) fn continue_errors(&mut self, total: &mut L, open: &mut Sum<L>) {
        self.metric.measure(&mut self.blocks.agents, self.is_odd);
        *total = self.unless_failed(*total);
        let plan = &self.prepared.plan;
        for block in &self.blocks.agents {
            open.add_all(block.plane(plan.agents.places.errors));
            if block.agents.end % BLOCK == 0 || block.agents.end == plan.style.agents {
                *total += std::mem::replace(open, Sum::new()).total();
            }
        }
    }
}
