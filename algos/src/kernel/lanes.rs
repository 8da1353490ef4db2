//! The loop that owns stopping: it watches each lane, and refills those that finish.

use super::recorder::Recorder;
use super::{Engine, Watch};
use crate::network::Exchange;
use crate::outcome::canonical;
use crate::simd::{MAX_LANES, Width};
use crate::{Metric, Outcome, Status, Tuning};

/// A run has diverged when `x` is this many times further off than the problem's scale.
const DIVERGENCE: f64 = 1e8;

/// A run's negligible numbers are flushed at the multiples of this iteration.
const FLUSH_EVERY: u64 = 1024;

/// The queue is asked whether to go on after about this much arithmetic: a few milliseconds.
const WORK_BETWEEN_POLLS: u64 = 1 << 22;

/// One run of a solver.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// The caller's name for it.
    pub id: u64,
    /// Its step and momentum.
    pub tuning: Tuning,
    /// It ends here, if that is sooner than the setup says.
    pub limit: u64,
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
    /// Its iteration count, and its metric there.
    iteration: u64,
    error: f64,
    /// The metric beyond which it has diverged.
    ceiling: f64,
    samples: Vec<u64>,
    traces: Vec<Vec<f64>>,
}

struct Lanes<'a, L> {
    engine: Engine<'a, L>,
    recorder: Recorder<'a>,
    slots: [Option<Slot>; MAX_LANES],
    exhausted: bool,
}

/// Runs every job of `queue`. `run` advances the engine for as long as a watch allows.
pub(crate) fn run_lanes<'a, L: Width>(
    engine: Engine<'a, L>,
    queue: &mut dyn Queue,
    run: &mut impl FnMut(&mut Engine<'a, L>, &mut Watch<L>),
) -> Usage {
    let (solver, mut usage) = (engine.solver, Usage::default());
    let recorder = Recorder::new(solver);
    let mut lanes = Lanes {
        engine,
        recorder,
        slots: Default::default(),
        exhausted: false,
    };
    let (tolerance, work) = (solver.setup.stop.tolerance, solver.setup.work());
    let (between_polls, mut since_poll) = ((WORK_BETWEEN_POLLS / work).max(1), 0);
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
        let mut watch = Watch {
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
                    watch.ceilings.lanes_mut()[lane],
                    watch.active.lanes_mut()[lane],
                ) = (slot.ceiling, 1.0);
            }
        }
        run(&mut lanes.engine, &mut watch);
        let Watch { steps, errors, .. } = watch;
        usage.total += steps * L::WIDTH as u64;
        for (lane, &error) in errors.lanes().iter().enumerate() {
            if let Some(slot) = &mut lanes.slots[lane] {
                (slot.iteration, slot.error) = (slot.iteration + steps, error);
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
        if self.engine.exchange.has_clock() {
            if self.slots.iter().any(Option::is_some) || self.exhausted {
                return;
            }
            self.engine.exchange = Exchange::new(self.engine.solver);
        }
        let setup = &self.engine.solver.setup;
        for lane in 0..L::WIDTH {
            while self.slots[lane].is_none() && !self.exhausted {
                let Some(mut job) = queue.next() else {
                    self.exhausted = true;
                    break;
                };
                job.limit = job.limit.min(setup.stop.max_iterations);
                self.engine.load(lane, job.tuning);
                self.slots[lane] = Some(Slot {
                    job,
                    iteration: 0,
                    error: self.engine.solver.start.error,
                    ceiling: f64::MAX,
                    samples: Vec::new(),
                    traces: vec![Vec::new(); setup.record.traces.len()],
                });
                self.inspect(lane, queue);
            }
        }
    }

    /// How many iterations a run can go before `inspect` has work to do, unless it ends.
    fn horizon(&self, slot: &Slot) -> u64 {
        let record = &self.engine.solver.setup.record;
        let until = |every: u64| every - slot.iteration % every;
        let sample = if record.traces.is_empty() {
            u64::MAX
        } else {
            until(record.every)
        };
        let first = if slot.iteration == 0 { 1 } else { u64::MAX };
        (slot.job.limit - slot.iteration)
            .min(until(FLUSH_EVERY))
            .min(sample)
            .min(first)
    }

    fn inspect(&mut self, lane: usize, queue: &mut dyn Queue) {
        let Some(slot) = &mut self.slots[lane] else {
            return;
        };
        let solver = self.engine.solver;
        let (setup, k) = (&solver.setup, slot.iteration);
        if k == 1 {
            // The first step counts towards the scale: a run may start at the optimum and leave it.
            let factor = if setup.stop.metric == Metric::Gradient {
                DIVERGENCE
            } else {
                DIVERGENCE * DIVERGENCE
            };
            let scale = solver.start.scale.max(slot.error);
            slot.ceiling = if scale > 0.0 {
                (factor * scale).min(f64::MAX)
            } else {
                factor
            };
        }
        let status = if slot.error < setup.stop.tolerance {
            Some(Status::Converged)
        } else if slot.error.is_nan() || slot.error > slot.ceiling {
            Some(Status::Diverged)
        } else {
            (k >= slot.job.limit).then_some(Status::MaxIterations)
        };
        if !slot.traces.is_empty() && (status.is_some() || k % setup.record.every == 0) {
            slot.samples.push(k);
            self.recorder
                .sample(&self.engine, lane, slot.error, &mut slot.traces);
        }
        let Some(status) = status else {
            if k > 0 && k % FLUSH_EVERY == 0 {
                self.engine.flush(lane);
            }
            return;
        };
        let Some(Slot {
            job,
            error,
            samples,
            traces,
            ..
        }) = self.slots[lane].take()
        else {
            return;
        };
        let [rounds, numbers, gradients] = self.engine.exchange.costs(k);
        let [x, ..] = self.engine.read(lane);
        let outcome = Outcome {
            status,
            iterations: k,
            rounds,
            numbers,
            gradients,
            error: canonical(error),
            x: if setup.record.state {
                x.map(canonical).collect()
            } else {
                Vec::new()
            },
            samples,
            traces: setup.record.traces.iter().copied().zip(traces).collect(),
        };
        queue.finish(job, outcome);
    }
}
