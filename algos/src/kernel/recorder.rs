//! The quantities that are traced along a run.

use dagt_problems::internal::{Block, Objective, Term, mean_into};

use super::advance::scale;
use super::{Engine, RulePass, TrackerPass};
use crate::network::Pair;
use crate::outcome::canonical;
use crate::simd::Width;
use crate::{Quantity, Solver};

/// Measures one lane at a time, from a copy of its state.
pub(super) struct Recorder<'a> {
    solver: &'a Solver,
    /// With `F(x*)`. It is made for the first quantity that needs it.
    objective: Option<(Objective<'a, f64>, f64)>,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(solver: &'a Solver) -> Self {
        Self {
            solver,
            objective: None,
        }
    }

    /// Appends each recorded quantity of `lane` to its trace.
    pub(super) fn sample<L: Width>(
        &mut self,
        engine: &Engine<L>,
        lane: usize,
        error: f64,
        traces: &mut [Vec<f64>],
    ) {
        let quantities = &self.solver.setup.record.traces;
        let needs_x = quantities
            .iter()
            .any(|&quantity| quantity != Quantity::Error);
        let [x, ..] = engine.read(lane);
        let x: Vec<f64> = if needs_x { x.collect() } else { Vec::new() };
        let mut tracked = None;
        for (quantity, trace) in quantities.iter().zip(traces) {
            let from = trace.len();
            match quantity {
                Quantity::Error => trace.push(error),
                Quantity::X => trace.extend(&x),
                Quantity::Gradient => trace.push(self.objective().0.stationarity(&x)),
                Quantity::ObjectiveGap => {
                    let (objective, best) = self.objective();
                    trace.push(objective.value(&x) - *best);
                }
                Quantity::U | Quantity::UTracking | Quantity::STracking => {
                    let (u, errors) =
                        tracked.get_or_insert_with(|| self.trackers(engine, lane, &x));
                    match quantity {
                        Quantity::U => trace.extend(&*u),
                        _ => trace.push(errors[usize::from(*quantity == Quantity::STracking)]),
                    }
                }
            }
            trace[from..]
                .iter_mut()
                .for_each(|value| *value = canonical(*value));
        }
    }

    fn objective(&mut self) -> &mut (Objective<'a, f64>, f64) {
        let setup = &self.solver.setup;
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

    /// The estimates `u`, and the distances of `u` and `s` from the averages that they track.
    fn trackers<L: Width>(
        &self,
        engine: &Engine<L>,
        lane: usize,
        x: &[f64],
    ) -> (Vec<f64>, [f64; 2]) {
        let setup = &self.solver.setup;
        let instance = setup.model.instance();
        let [_, memory, kept] = engine.read(lane);
        let (memory, kept): (Vec<f64>, Vec<f64>) = (memory.collect(), kept.collect());
        let sent: Vec<_> = engine
            .sent
            .iter()
            .map(|pair| Pair(pair.0.map(|v| v.lanes()[lane])))
            .collect();
        let mut room = vec![0.0; x.len()];
        let point = RulePass::<f64>::points(&*setup.method.rule, x, &memory, &mut room);

        let everyone = 0..instance.agents();
        let [mut u, mut s, mut signal, mut mean] = [(); 4].map(|()| vec![0.0; sent.len()]);
        TrackerPass::<f64>::estimates(&*setup.tracking.tracker, &sent, &kept, &mut u, &mut s);
        let (mut estimates, mut errors, mut scratch) =
            ([u, s], [0.0; 2], vec![0.0; instance.scratch]);
        for (side, term) in [Term::Phi, Term::GradU].into_iter().enumerate() {
            let block = Block {
                agents: everyone.clone(),
                x: point,
                u: &estimates[0],
                s: &[],
            };
            instance
                .problem
                .write(term, &block, &mut signal, &mut scratch);
            mean_into(&signal, instance.aggregate_dim, &mut mean);
            let estimate = &mut estimates[side];
            if setup.method.central {
                estimate.copy_from_slice(&mean);
            } else {
                scale(estimate, engine.exchange.scales().next_estimate, &everyone);
            }
            let squares = estimate
                .iter()
                .zip(&mean)
                .map(|(own, mean)| (own - mean) * (own - mean));
            errors[side] = squares.sum::<f64>().sqrt();
        }
        let [u, _] = estimates;
        (u, errors)
    }
}
