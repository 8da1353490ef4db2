//! The point and the metric at iteration 0, which every run of a setup shares.

use dagt_equations::Column;
use dagt_problems::Result;

use crate::reference_metrics::{ReferenceMetrics, References};
use crate::{Metric, Setup};

pub(crate) struct Start {
    pub x: Column,
    /// The metric there.
    pub error: f64,
    /// A value of the metric that is typical of the problem, even if the start is the optimum.
    pub scale: f64,
}

impl Setup {
    /// The metric at the problem's start, if the method begins there, and the problem stands still and has
    /// what the metric needs.
    #[doc(hidden)]
    pub fn error_at_the_start(&self) -> Option<f64> {
        let is_still = self.model.instance().time_step.is_none();
        let is_known =
            is_still && self.method.to_the_start().is_none() && self.stop.metric != Metric::Measure;
        is_known.then(|| self.error_at_the_problems_start().ok())?
    }

    /// The same, wherever the method begins, and at time 0. The metric must not be a measure.
    #[doc(hidden)]
    pub fn error_at_the_problems_start(&self) -> Result<f64> {
        let references = References::of(self)?;
        let mut reference_metrics = ReferenceMetrics::<f64>::new(self, &references);
        Ok(reference_metrics.measure(self.stop.metric, &self.model.instance().start))
    }
}

impl Start {
    pub(crate) fn new(setup: &Setup, x: Column, references: &References) -> Self {
        let metric = setup.stop.metric;
        if metric == Metric::Measure {
            // The solver makes a run to find these.
            return Self {
                x,
                error: f64::NAN,
                scale: f64::NAN,
            };
        }
        let mut reference_metrics = ReferenceMetrics::<f64>::new(setup, references);
        let error = reference_metrics.measure(metric, &x);
        let mut at_multiple = |factor: f64| {
            let moved: Vec<f64> = x.iter().map(|x| x * factor).collect();
            reference_metrics.measure(metric, &moved)
        };
        let scale = match metric {
            Metric::Mse => at_multiple(0.0),
            Metric::Gradient => at_multiple(1.001),
            Metric::Gap | Metric::Measure => 1.0,
        };
        Self {
            x,
            error,
            scale: error.max(scale),
        }
    }
}
