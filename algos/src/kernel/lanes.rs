//! The loop that owns stopping: it watches each lane, and refills those that finish.

use super::engine::Engine;
use super::prepared::Guest;
use super::recorder::{Progress, Recorder, append};
use super::stopping::StoppingTest;
use crate::erased::Width;
use crate::outcome::{Costs, canonical};
use crate::simd::MAX_LANES;
use crate::{Metric, Outcome, Status, Tuning};

/// A run has diverged when `x` is this many times further off than the problem's scale.
const DIVERGENCE: f64 = 1e8;

/// A run's negligible numbers are flushed at the multiples of this iteration.
const FLUSH_EVERY: u64 = 1024;

/// The queue is asked whether to go on after about this much arithmetic: a few milliseconds.
const WORK_BETWEEN_POLLS: u64 = 1 << 24;

/// One run of a solver.
#[derive(Clone)]
pub struct Job {
    /// The caller's name for it.
    pub id: u64,
    /// Its step and momentum.
    pub tuning: Tuning,
    /// The other parameters of its method and its tracker, or none to take those of the setup.
    pub parameters: Vec<f64>,
    /// Its setup, if that is not the solver's own.
    pub guest: Option<Guest>,
    /// It ends here, if that is sooner than the setup says.
    pub limit: u64,
}

impl Job {
    /// A run of the solver's setup, to its end.
    pub fn new(tuning: Tuning) -> Self {
        Self {
            id: 0,
            tuning,
            parameters: Vec::new(),
            guest: None,
            limit: u64::MAX,
        }
    }
}

/// The source of a solver's jobs, and the destination of their outcomes.
pub trait Queue {
    /// The next job. After `None` it is not asked again.
    fn next(&mut self) -> Option<Job>;

    /// Takes an outcome. They come in the order that the runs end.
    fn finish(&mut self, job: Job, outcome: Outcome);

    /// Whether to abandon the runs that are under way.
    fn cancelled(&mut self) -> bool {
        false
    }
}

/// How well the lanes were used.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// Iterations of lanes that held a run.
    pub busy: u64,
    /// Iterations of all lanes.
    pub total: u64,
}

impl std::ops::AddAssign for Usage {
    fn add_assign(&mut self, other: Self) {
        (self.busy, self.total) = (self.busy + other.busy, self.total + other.total);
    }
}

/// A run in a lane.
struct Slot {
    job: Job,
    progress: Progress,
    /// A value of the metric that is typical of its problem.
    scale: f64,
    /// The metric beyond which it has diverged.
    ceiling: f64,
    samples: Vec<u64>,
    traces: Vec<Vec<f64>>,
    /// Whether it has yet to make the iteration by which the engine is ahead.
    is_behind: bool,
    /// Whether its last sample lacks the estimates, which the next iteration gives.
    awaits_estimates: bool,
    /// How it ended, without the traces, if it goes on only for those estimates or for its measures.
    ending: Option<Outcome>,
    /// How many of the record's targets its metric is below.
    targets_met: usize,
    /// Where it last came to meet them all.
    arrival: Option<Arrival>,
}

/// The iteration up to which a run counts, and what it had spent by then.
struct Arrival {
    iteration: u64,
    costs: Costs,
}

struct Lanes<'a, L> {
    engine: Engine<'a, L>,
    recorder: Recorder<'a>,
    slots: [Option<Slot>; MAX_LANES],
    has_clock: bool,
    exhausted: bool,
}

/// Runs every job of `queue`. `run` advances the engine for as long as a watch allows.
pub(crate) fn run_lanes<'a, L: Width>(
    engine: Engine<'a, L>,
    queue: &mut dyn Queue,
    run: &mut impl FnMut(&mut Engine<'a, L>, &mut StoppingTest<L>),
) -> Usage {
    let prepared = engine.prepared;
    let mut usage = Usage::default();
    let recorder = Recorder::new(prepared);
    let mut lanes = Lanes {
        engine,
        recorder,
        slots: Default::default(),
        has_clock: prepared.has_clock(),
        exhausted: false,
    };
    let tolerance = prepared.setup.stop.tolerance;
    let work = prepared.setup.work().max(prepared.plan.work() as u64);
    let between_polls = (WORK_BETWEEN_POLLS / work).max(1);
    let mut since_poll = 0;
    loop {
        lanes.refill(queue);
        let Some(horizon) = lanes
            .slots
            .iter()
            .flatten()
            .map(|slot| lanes.horizon(slot))
            .min()
        else {
            return usage;
        };
        let zero = L::splat(0.0);
        let mut stopping = StoppingTest {
            limit: horizon.min(between_polls),
            floor: tolerance,
            ceilings: zero,
            active: zero,
            steps: 0,
            errors: zero,
        };
        for (lane, slot) in lanes.slots.iter().enumerate() {
            if let Some(slot) = slot {
                (
                    stopping.ceilings.lanes_mut()[lane],
                    stopping.active.lanes_mut()[lane],
                ) = (slot.ceiling, 1.0);
            }
        }
        run(&mut lanes.engine, &mut stopping);
        let StoppingTest { steps, errors, .. } = stopping;
        usage.total += steps * L::WIDTH as u64;
        for (lane, &error) in errors.lanes().iter().enumerate() {
            if let Some(slot) = &mut lanes.slots[lane] {
                if std::mem::take(&mut slot.is_behind) {
                    slot.scale = error;
                } else {
                    slot.progress.iteration += steps;
                }
                slot.progress.error = error;
                usage.busy += steps;
                lanes.inspect(lane, queue);
            }
        }
        since_poll += steps;
        if since_poll >= between_polls {
            if queue.cancelled() {
                return usage;
            }
            since_poll = 0;
        }
    }
}

impl<L: Width> Lanes<'_, L> {
    /// Where the network has a clock of its own, runs must start together to meet the same events.
    fn refill(&mut self, queue: &mut dyn Queue) {
        if self.has_clock {
            if self.slots.iter().any(Option::is_some) || self.exhausted {
                return;
            }
            self.engine.restart_network();
        }
        let setup = &self.engine.prepared.setup;
        for lane in 0..L::WIDTH {
            while self.slots[lane].is_none() && !self.exhausted {
                let Some(mut job) = queue.next() else {
                    self.exhausted = true;
                    break;
                };
                job.limit = job.limit.min(setup.stop.max_iterations);
                let guest = job.guest.as_ref().map(|guest| &*guest.0);
                let start = guest.map_or(&self.engine.prepared.start, |guest| &guest.start);
                if job.parameters.is_empty() {
                    job.parameters =
                        guest.map_or_else(|| setup.parameters(), |guest| guest.parameters.clone());
                }
                self.engine.load(
                    lane,
                    job.tuning,
                    &job.parameters,
                    guest.map(|guest| &guest.inputs),
                );
                self.slots[lane] = Some(Slot {
                    progress: Progress {
                        iteration: 0,
                        error: start.error,
                        regret: 0.0,
                    },
                    scale: start.scale,
                    job,
                    ceiling: f64::MAX,
                    samples: Vec::new(),
                    traces: vec![Vec::new(); self.recorder.traces()],
                    is_behind: self.engine.is_ahead(),
                    awaits_estimates: false,
                    ending: None,
                    targets_met: 0,
                    arrival: None,
                });
                if !self.engine.is_ahead() {
                    self.inspect(lane, queue);
                }
            }
        }
    }

    /// How many iterations a run can go before `inspect` has work to do, unless it ends.
    fn horizon(&self, slot: &Slot) -> u64 {
        let k = slot.progress.iteration;
        let record = &self.engine.prepared.setup.record;
        let is_watched = self.recorder.sums_regret() || !record.targets.is_empty();
        if k == 0 || slot.awaits_estimates || slot.ending.is_some() || is_watched {
            return 1;
        }
        let until = |every: u64| every - k % every;
        let sample = if slot.traces.is_empty() {
            u64::MAX
        } else {
            until(record.every)
        };
        (slot.job.limit - k).min(until(FLUSH_EVERY)).min(sample)
    }

    fn inspect(&mut self, lane: usize, queue: &mut dyn Queue) {
        let Some(slot) = &mut self.slots[lane] else {
            return;
        };
        if std::mem::take(&mut slot.awaits_estimates) {
            self.recorder
                .sample_estimates(&self.engine, lane, &mut slot.traces);
        }
        if slot.ending.is_some() {
            return self.finish(lane, queue);
        }
        let prepared = self.engine.prepared;
        let setup = &prepared.setup;
        let k = slot.progress.iteration;
        let error = slot.progress.error;
        if self.recorder.sums_regret() {
            self.recorder
                .add_regret(&self.engine, lane, &mut slot.progress);
        }
        if k == 1 {
            // The first step counts towards the scale: a run may start at the optimum and leave it.
            let factor = if setup.stop.metric == Metric::Gradient {
                DIVERGENCE
            } else {
                DIVERGENCE * DIVERGENCE
            };
            let scale = slot.scale.max(error);
            slot.ceiling = if scale > 0.0 {
                (factor * scale).min(f64::MAX)
            } else {
                factor
            };
        }
        let here = || Arrival {
            iteration: k,
            costs: self.engine.costs(lane, k),
        };
        let targets_met = setup.record.targets_met(error);
        let has_crossed = std::mem::replace(&mut slot.targets_met, targets_met) != targets_met;
        if has_crossed {
            slot.arrival = (targets_met == setup.record.targets.len()).then(here);
        }
        let is_at_the_limit = k >= slot.job.limit;
        let may_converge = setup.record.targets.is_empty() || is_at_the_limit;
        let status = if error < setup.stop.tolerance && may_converge {
            Some(Status::Converged)
        } else if error.is_nan() || error > slot.ceiling {
            Some(Status::Diverged)
        } else {
            is_at_the_limit.then_some(Status::MaxIterations)
        };
        let is_sampled = status.is_some() || has_crossed || k % setup.record.every == 0;
        if is_sampled && !slot.traces.is_empty() {
            append(&mut slot.samples, [k]);
            self.recorder
                .sample(&self.engine, lane, slot.progress, &mut slot.traces);
            slot.awaits_estimates = self.recorder.follows_estimates();
        }
        if self.engine.is_ahead() && std::mem::take(&mut slot.awaits_estimates) {
            self.recorder
                .sample_estimates(&self.engine, lane, &mut slot.traces);
        }
        let Some(status) = status else {
            if k > 0 && k % FLUSH_EVERY == 0 {
                self.engine.flush(lane);
            }
            return;
        };
        let Arrival { iteration, costs } = slot.arrival.take().unwrap_or_else(here);
        let mut x = Vec::new();
        if setup.record.state {
            x = self.engine.x(lane).into_iter().map(canonical).collect();
        }
        slot.ending = Some(Outcome {
            status,
            iterations: iteration,
            rounds: costs.rounds,
            numbers: costs.numbers,
            bits: costs.bits,
            gradients: costs.gradients,
            error: canonical(error),
            x,
            samples: std::mem::take(&mut slot.samples),
            traces: Vec::new(),
            named_traces: Vec::new(),
            measures: Vec::new(),
            failure: self.engine.failure(),
        });
        let awaits_measures = !setup.record.measures.is_empty() && !self.engine.is_ahead();
        if !slot.awaits_estimates && !awaits_measures {
            self.finish(lane, queue);
        }
    }

    /// Hands in the run of a lane, which has ended.
    fn finish(&mut self, lane: usize, queue: &mut dyn Queue) {
        if let Some(mut slot) = self.slots[lane].take()
            && let Some(mut outcome) = slot.ending
        {
            let quantities = self.engine.prepared.setup.record.traces.iter().copied();
            outcome.measures = self.recorder.measures(&self.engine, lane);
            outcome.named_traces = slot.traces.split_off(quantities.len());
            outcome.traces = quantities.zip(slot.traces).collect();
            queue.finish(slot.job, outcome);
        }
    }
}
