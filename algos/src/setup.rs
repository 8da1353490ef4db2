//! Everything that defines a run, apart from its step and momentum.

use std::sync::Arc;

use dagt_equations::Counts;
use dagt_problems::Weights;
use dagt_problems::internal::Term;

use crate::simd::Simd;
use crate::tracker::Kind;
use crate::{Channel, Method, Model, Quantity, Tracking};

/// The measure of a run's error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// `(1/N) Σ ‖x_i − x_i*‖²`.
    Mse,
    /// `‖∇F(x)‖`, or under constraints the norm of the projected gradient. In a game, each agent's
    /// own gradient takes the place of `∇F`.
    Gradient,
    /// `|F(x) − F*| / max(1, |F*|)`, which serves where the minimiser is not unique. If the
    /// violation of the bounds on `u` is greater, it is that.
    Gap,
}

/// When a run ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stop {
    /// What is measured. The default is the mean squared error.
    pub metric: Metric,
    /// The run has converged once the metric is below this. The default is 1e-6.
    pub tolerance: f64,
    /// The run ends here at the latest. The default is 20,000.
    pub max_iterations: u64,
}

impl Default for Stop {
    fn default() -> Self {
        Self {
            metric: Metric::Mse,
            tolerance: 1e-6,
            max_iterations: 20_000,
        }
    }
}

/// What is kept of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// Whether to keep the final `x`. The default is to keep it.
    pub state: bool,
    /// The quantities to trace. The default is none.
    pub traces: Vec<Quantity>,
    /// Traces hold the iterations that are multiples of this, and the last. The default is 1.
    pub every: u64,
}

impl Default for Record {
    fn default() -> Self {
        Self {
            state: true,
            traces: Vec::new(),
            every: 1,
        }
    }
}

/// A problem, a network and a method.
#[derive(Clone)]
#[non_exhaustive]
pub struct Setup {
    /// The problem.
    pub model: Model,
    /// The network, with one node for each agent.
    pub weights: Arc<Weights>,
    /// The method.
    pub method: Method,
    /// The tracker. The default is the paper's.
    pub tracking: Tracking,
    /// Rounds of Chebyshev mixing in each iteration. The default, 1, mixes by the weights alone.
    pub gossip: usize,
    /// The network's faults.
    pub channel: Channel,
    /// Keys the channel's random streams.
    pub seed: u64,
    /// When a run ends.
    pub stop: Stop,
    /// What is kept of it.
    pub record: Record,
    /// Pins the instruction set.
    #[doc(hidden)]
    pub simd: Option<Simd>,
}

impl Setup {
    /// The setup in which everything else has its default.
    pub fn new(model: Model, weights: impl Into<Arc<Weights>>, method: Method) -> Self {
        Self {
            model,
            weights: weights.into(),
            method,
            tracking: Tracking::plain(),
            gossip: 1,
            channel: Channel::default(),
            seed: 0,
            stop: Stop::default(),
            record: Record::default(),
            simd: None,
        }
    }

    /// The instruction set that is pinned, or else the best.
    pub(crate) fn instructions(&self) -> Simd {
        self.simd.unwrap_or_else(Simd::preferred)
    }

    /// The tracker, unless the method needs none.
    pub(crate) fn tracker(&self) -> Option<Kind> {
        self.method.tracks().then_some(self.tracking.kind)
    }

    /// Whether the metric is the distance from one point, which each agent can measure alone.
    pub(crate) fn has_fixed_target(&self) -> bool {
        self.stop.metric == Metric::Mse && self.model.instance().time_step.is_none()
    }

    /// Whether a run is measured against a reference solution. Even the gradient is, under bounds
    /// on `u`, since it takes their multiplier from there.
    #[doc(hidden)]
    pub fn needs_solution(&self) -> bool {
        let compares_costs =
            |quantity| matches!(quantity, &Quantity::ObjectiveGap | &Quantity::Regret);
        self.stop.metric != Metric::Gradient
            || self.model.instance().aggregate_bounds.is_some()
            || self.record.traces.iter().any(compares_costs)
    }

    /// About how many numbers one run holds, if each agent keeps `planes` of them.
    pub(crate) fn footprint(&self, planes: usize, counts: Counts) -> f64 {
        let agents = self.model.instance().agents() as f64;
        if self.method.central {
            return agents * planes as f64;
        }
        let sent = (counts.tracked + counts.mixed) as f64;
        let depth = self.channel.depth() as f64;
        let mut numbers = agents * (planes as f64 + sent * depth);
        if self.channel.is_per_link() {
            numbers += self.weights.graph().links() as f64 * (sent + depth + 6.0);
        }
        numbers
    }

    /// The most numbers that the traces of one run can hold, with their iterations.
    #[doc(hidden)]
    pub fn trace_size(&self) -> f64 {
        let instance = self.model.instance();
        let width = |quantity: &Quantity| match quantity {
            Quantity::X => instance.start.len(),
            Quantity::U => instance.agents() * instance.aggregate_dim,
            _ => 1,
        };
        let sample = self.record.traces.iter().map(width).sum::<usize>()
            + usize::from(!self.record.traces.is_empty());
        sample as f64 * ((self.stop.max_iterations / self.record.every) as f64 + 2.0)
    }

    /// About how many arithmetic steps one iteration of one run takes.
    pub(crate) fn work(&self) -> u64 {
        let instance = self.model.instance();
        let links = if self.channel.is_per_link() {
            8 * self.weights.graph().links()
        } else if self.weights.complete_weight().is_some() {
            instance.agents()
        } else {
            self.weights.graph().links()
        };
        // Products with a matrix handle four entries in the time of one other step.
        let products = instance.agents() * self.matrix_entries() / 4;
        (8 * instance.start.len() + products + links * instance.aggregate_dim * self.gossip) as u64
    }

    /// The entries of the matrices of data that an agent's gradient multiplies by.
    fn matrix_entries(&self) -> usize {
        let Some(gradient) = self.model.instance().symbolic(Term::GradX) else {
            return 0;
        };
        let matrices = gradient.graph.constants_of(&gradient.results).matrices;
        matrices
            .iter()
            .map(|matrix| gradient.graph.length(matrix.node))
            .sum()
    }

    /// This setup with no noise and no quantization.
    #[doc(hidden)]
    #[must_use]
    pub fn with_exact_numbers(&self) -> Self {
        let mut exact = self.clone();
        exact.channel = self.channel.with_exact_numbers();
        exact
    }

    /// The arithmetic in an iteration of a run that is alone, and so pays for the Perron estimates.
    #[doc(hidden)]
    pub fn work_alone(&self) -> u64 {
        let graph = self.weights.graph();
        if self.tracker() == Some(Kind::RowStochastic) {
            self.work() + (graph.nodes() * graph.links()) as u64
        } else {
            self.work()
        }
    }
}
