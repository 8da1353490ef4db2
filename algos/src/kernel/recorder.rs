//! The quantities that are traced along a run.

use dagt_problems::internal::{Objective, mean_into};

use super::engine::Engine;
use crate::erased::Width;
use crate::outcome::canonical;
use crate::{Quantity, Setup};

/// Measures one lane at a time, from a copy of its state.
pub(super) struct Recorder<'a> {
    setup: &'a Setup,
    /// With `F(x*)`. It is made for the first quantity that needs it.
    objective: Option<(Objective<'a, f64>, f64)>,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(setup: &'a Setup) -> Self {
        Self {
            setup,
            objective: None,
        }
    }

    /// Whether an estimate is traced. Those of an iteration are known only once it has been made.
    pub(super) fn follows_estimates(&self) -> bool {
        let estimates = [Quantity::U, Quantity::UTracking, Quantity::STracking];
        let mut traces = self.setup.record.traces.iter();
        traces.any(|quantity| estimates.contains(quantity))
    }

    /// Appends to the traces all that follows from the `x` of `lane`.
    pub(super) fn sample<L: Width>(
        &mut self,
        engine: &Engine<L>,
        lane: usize,
        error: f64,
        traces: &mut [Vec<f64>],
    ) {
        let known_x = std::cell::OnceCell::new();
        let x = || known_x.get_or_init(|| engine.x(lane));
        for (quantity, trace) in self.setup.record.traces.iter().zip(traces) {
            match quantity {
                Quantity::Error => trace.push(canonical(error)),
                Quantity::X => trace.extend(x().iter().copied().map(canonical)),
                Quantity::Gradient => trace.push(canonical(self.objective().0.stationarity(x()))),
                Quantity::ObjectiveGap => {
                    let (objective, best) = self.objective();
                    trace.push(canonical(objective.value(x()) - *best));
                }
                Quantity::U | Quantity::UTracking | Quantity::STracking => {}
            }
        }
    }

    /// Appends the estimates of the iteration that `lane` has just made.
    pub(super) fn sample_estimates<L: Width>(
        &self,
        engine: &Engine<L>,
        lane: usize,
        traces: &mut [Vec<f64>],
    ) {
        let watches = &engine.prepared.plan.outputs;
        let distance = |estimate: &[usize], signal: &[usize]| {
            let estimates = engine.read(estimate, lane);
            let mut means = vec![0.0; estimates.len()];
            mean_into(&engine.read(signal, lane), signal.len(), &mut means);
            let errors = estimates.iter().zip(&means).map(|(own, mean)| own - mean);
            canonical(errors.map(|error| error * error).sum::<f64>().sqrt())
        };
        for (quantity, trace) in self.setup.record.traces.iter().zip(traces) {
            match quantity {
                Quantity::U => {
                    trace.extend(engine.read(&watches.u, lane).into_iter().map(canonical))
                }
                Quantity::UTracking => trace.push(distance(&watches.u, &watches.u_signal)),
                Quantity::STracking => trace.push(distance(&watches.s, &watches.s_signal)),
                _ => {}
            }
        }
    }

    fn objective(&mut self) -> &mut (Objective<'a, f64>, f64) {
        let setup = self.setup;
        self.objective.get_or_insert_with(|| {
            let (instance, traces) = (setup.model.instance(), &setup.record.traces);
            let mut objective = instance.objective();
            let needed = traces.contains(&Quantity::ObjectiveGap);
            let best = if needed {
                objective.value(instance.reference_point())
            } else {
                0.0
            };
            (objective, best)
        })
    }
}
