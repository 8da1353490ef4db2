//! The quantities that are traced along a run.

use dagt_equations::{Domain, Plane};
use dagt_problems::internal::mean_into;

use super::engine::Engine;
use super::prepared::Prepared;
use crate::erased::Width;
use crate::lower::{Holders, Named};
use crate::outcome::canonical;
use crate::reference_metrics::ReferenceMetrics;
use crate::{Metric, Quantity, Setup};

/// A trace of fewer numbers doubles when it is full, as any vector does.
const LONG_TRACE: usize = 1 << 20;

/// Adds `values` to a trace. A long one grows by a sixteenth, since room that it never fills still
/// counts against a limit on memory.
pub(super) fn append<T>(trace: &mut Vec<T>, values: impl IntoIterator<Item = T>) {
    let values = values.into_iter();
    let (count, _) = values.size_hint();
    if trace.len() >= LONG_TRACE && trace.len() + count > trace.capacity() {
        trace.reserve_exact(count.max(trace.len() / 16));
    }
    trace.extend(values);
}

/// How far a run has come.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    pub iteration: u64,
    /// The metric there.
    pub error: f64,
    /// The regret so far, if that is traced.
    pub regret: f64,
}

/// Measures one lane at a time, from a copy of its state.
pub(super) struct Recorder<'a> {
    prepared: &'a Prepared,
    setup: &'a Setup,
    /// It is made for the first quantity that needs it.
    reference_metrics: Option<ReferenceMetrics<'a, f64>>,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(prepared: &'a Prepared) -> Self {
        Self {
            prepared,
            setup: &prepared.setup,
            reference_metrics: None,
        }
    }

    /// Whether it must see every iteration, however few are kept.
    pub(super) fn sums_regret(&self) -> bool {
        self.setup.record.traces.contains(&Quantity::Regret)
    }

    /// Adds the present iteration of `lane` to its regret.
    pub(super) fn add_regret<L: Width>(
        &mut self,
        engine: &Engine<L>,
        lane: usize,
        progress: &mut Progress,
    ) {
        progress.regret += self
            .reference_metrics(progress.iteration)
            .excess(&engine.x(lane));
    }

    /// How many traces a run has: those of the quantities, and then those of the names.
    pub(super) fn traces(&self) -> usize {
        self.setup.record.traces.len() + self.setup.record.names.len()
    }

    /// Whether an estimate or a name is traced. Those of an iteration are known only once it has been made.
    pub(super) fn follows_estimates(&self) -> bool {
        let estimates = [Quantity::U, Quantity::UTracking, Quantity::STracking];
        let mut traces = self.setup.record.traces.iter();
        traces.any(|quantity| estimates.contains(quantity)) || !self.setup.record.names.is_empty()
    }

    /// Appends to the traces all that follows from the `x` of `lane`.
    pub(super) fn sample<L: Width>(
        &mut self,
        engine: &Engine<L>,
        lane: usize,
        progress: Progress,
        traces: &mut [Vec<f64>],
    ) {
        let known_x = std::cell::OnceCell::new();
        let x = || known_x.get_or_init(|| engine.x(lane));
        let k = progress.iteration;
        if let (0, Some(reference_metrics)) = (k, &mut self.reference_metrics) {
            reference_metrics.residuals.forget();
        }
        for (quantity, trace) in self.setup.record.traces.iter().zip(traces) {
            let value = match quantity {
                Quantity::Error => progress.error,
                Quantity::Regret => progress.regret,
                Quantity::Gradient => self.reference_metrics(k).measure(Metric::Gradient, x()),
                Quantity::ObjectiveGap => self.reference_metrics(k).excess(x()),
                Quantity::Violation => self.reference_metrics(k).residuals.violation(x()),
                Quantity::Rounds => engine.costs(lane, k).rounds as f64,
                Quantity::Numbers => engine.costs(lane, k).numbers as f64,
                Quantity::Bits => engine.costs(lane, k).bits as f64,
                Quantity::Gradients => engine.costs(lane, k).gradients as f64,
                Quantity::X => {
                    append(trace, x().iter().copied().map(canonical));
                    continue;
                }
                Quantity::U | Quantity::UTracking | Quantity::STracking => continue,
            };
            append(trace, [canonical(value)]);
        }
    }

    /// Appends the estimates and the named values of the iteration that `lane` has just made.
    pub(super) fn sample_estimates<L: Width>(
        &self,
        engine: &Engine<L>,
        lane: usize,
        traces: &mut [Vec<f64>],
    ) {
        let watches = &engine.prepared.plan.outputs;
        let distance = |estimate: &[Plane], signal: &[Plane]| {
            let estimates = engine.read(Domain::Agents, estimate, lane);
            let mut means = vec![0.0; estimates.len()];
            mean_into(
                &engine.read(Domain::Agents, signal, lane),
                signal.len(),
                &mut means,
            );
            let errors = estimates.iter().zip(&means).map(|(own, mean)| own - mean);
            canonical(errors.map(|error| error * error).sum::<f64>().sqrt())
        };
        let (traces, by_name) = traces.split_at_mut(self.setup.record.traces.len());
        for (Named { parts, holders }, trace) in watches.named.iter().zip(by_name) {
            let values = match holders {
                Holders::OneAgent => Vec::from_iter(engine.measure(parts, lane)),
                Holders::Agents => engine.read(Domain::Agents, parts, lane),
                Holders::UnevenAgents => engine.like_x(parts, lane),
                Holders::Links => engine.read(Domain::Links, parts, lane),
            };
            append(trace, values.into_iter().map(canonical));
        }
        for (quantity, trace) in self.setup.record.traces.iter().zip(traces) {
            match quantity {
                Quantity::U => append(
                    trace,
                    engine
                        .read(Domain::Agents, &watches.u, lane)
                        .into_iter()
                        .map(canonical),
                ),
                Quantity::UTracking => append(trace, [distance(&watches.u, &watches.u_signal)]),
                Quantity::STracking => append(trace, [distance(&watches.s, &watches.s_signal)]),
                _ => {}
            }
        }
    }

    /// The measures of the iteration that `lane` has just made. One that the method lacks is NaN.
    pub(super) fn measures<L: Width>(&self, engine: &Engine<L>, lane: usize) -> Vec<f64> {
        let value =
            |planes: &Vec<Plane>| canonical(engine.measure(planes, lane).unwrap_or(f64::NAN));
        self.prepared
            .plan
            .outputs
            .measures
            .iter()
            .map(value)
            .collect()
    }

    fn reference_metrics(&mut self, iteration: u64) -> &mut ReferenceMetrics<'a, f64> {
        let new = || ReferenceMetrics::new(self.setup, &self.prepared.references);
        let reference_metrics = self.reference_metrics.get_or_insert_with(new);
        reference_metrics.go_to(iteration);
        reference_metrics
    }
}
