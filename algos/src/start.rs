//! The metric at iteration 0, which every run of a setup shares.

use crate::{Metric, Setup};

pub(crate) struct Start {
    /// The metric at the start.
    pub error: f64,
    /// A value of the metric that is typical of the problem, even if the start is the optimum.
    pub scale: f64,
    /// `F*`, if the metric is the gap.
    pub least_cost: Option<f64>,
}

impl Start {
    pub(crate) fn new(setup: &Setup) -> Self {
        let instance = setup.model.instance();
        let x = &instance.start[..];
        let agents = instance.agents();
        let mut least_cost = None;
        let (error, scale) = match setup.stop.metric {
            Metric::Mse => {
                let optimum = instance.reference_point();
                let errors = x.iter().zip(optimum).map(|(x, best)| x - best);
                let total: f64 = errors.map(|error| error * error).sum();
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
            error,
            scale: error.max(scale),
            least_cost,
        }
    }
}
