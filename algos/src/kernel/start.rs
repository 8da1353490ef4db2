//! The state at iteration 0, which every run of a setup shares.

use dagt_problems::internal::{Block, Term};

use super::{BLOCK, ErrorSum, RulePass, TrackerPass};
use crate::network::Pair;
use crate::tracker::Kind;
use crate::{Metric, Setup};

/// The starting `x` is the instance's own.
pub(crate) struct Start {
    pub memory: Vec<f64>,
    pub sent: Vec<Pair<f64>>,
    pub kept: Vec<f64>,
    /// The metric at the start.
    pub error: f64,
    /// A value of the metric that is typical of the problem, even if the start is the optimum.
    pub scale: f64,
    /// `F*`, if the metric is the gap.
    pub least_cost: Option<f64>,
}

impl Start {
    /// `u_0 = φ(p_0)` and `s_0 = ∇₂f(p_0, u_0)`, at the rule's point `p_0`.
    pub(crate) fn new(setup: &Setup) -> Self {
        let (instance, method, tracking) = (setup.model.instance(), &setup.method, &setup.tracking);
        let (x, agents) = (&instance.start[..], instance.agents());
        let mut memory = vec![0.0; x.len() * method.memory];
        for (k, &before) in instance.before_start.iter().enumerate() {
            method.rule.start(
                x[k],
                before,
                &mut memory[k * method.memory..][..method.memory],
            );
        }
        let mut room = vec![0.0; x.len()];
        let point = RulePass::<f64>::points(&*method.rule, x, &memory, &mut room);

        let count = agents * instance.aggregate_dim;
        let (mut sent, mut kept) = (
            vec![Pair([0.0; 2]); count],
            vec![0.0; 2 * count * tracking.memory],
        );
        let (mut u, mut signal) = (vec![0.0; count], vec![0.0; count]);
        let mut scratch = vec![0.0; instance.scratch];
        // The Perron estimate begins at V = I.
        let factor = if tracking.kind == Kind::RowStochastic {
            1.0 / agents as f64
        } else {
            1.0
        };
        for (side, term) in [Term::Phi, Term::GradU].into_iter().enumerate() {
            let block = Block {
                agents: 0..agents,
                x: point,
                u: &u,
                s: &u,
            };
            instance
                .problem
                .write(term, &block, &mut signal, &mut scratch);
            for (k, message) in sent.iter_mut().enumerate() {
                let memory = &mut kept[(2 * k + side) * tracking.memory..][..tracking.memory];
                message.0[side] = tracking.tracker.start(signal[k] * factor, memory);
            }
            TrackerPass::<f64>::estimates(&*tracking.tracker, &sent, &kept, &mut u, &mut signal);
        }

        let mut least_cost = None;
        let (error, scale) = match setup.stop.metric {
            Metric::Mse => {
                let optimum = instance.reference_point();
                let mut total = 0.0;
                for first in (0..agents).step_by(BLOCK) {
                    let (span, mut sum) = (
                        instance.span(first..agents.min(first + BLOCK)),
                        ErrorSum::new(),
                    );
                    sum.add_all(&x[span.clone()], &optimum[span]);
                    total += sum.total();
                }
                (
                    total / agents as f64,
                    optimum.iter().map(|x| x * x).sum::<f64>() / agents as f64,
                )
            }
            Metric::Gradient => {
                let mut objective = instance.objective();
                let nearby: Vec<f64> = x.iter().map(|x| x * 1.001).collect();
                (objective.stationarity(x), objective.stationarity(&nearby))
            }
            Metric::Gap => {
                let mut objective = instance.objective();
                let least = objective.value(instance.reference_point());
                least_cost = Some(least);
                (objective.relative_gap(x, least), 1.0)
            }
        };
        Self {
            memory,
            sent,
            kept,
            error,
            scale: error.max(scale),
            least_cost,
        }
    }
}
