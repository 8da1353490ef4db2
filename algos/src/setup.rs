//! Everything that defines a run, apart from its step and momentum.

use std::sync::Arc;

use dagt_problems::Weights;

use crate::rule::PaperRule;
use crate::simd::Simd;
use crate::tracker::Kind;
use crate::{Channel, Method, Model, Quantity, Tracking};

/// The measure of a run's error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// `(1/N) Σ ‖x_i − x_i*‖²`.
    Mse,
    /// `‖∇F(x)‖`, or under bounds the norm of the projected gradient.
    Gradient,
    /// `|F(x) − F*| / max(1, |F*|)`, which serves where the minimiser is not unique.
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
    /// The update rule.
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

    /// The rule, if the kernel has a fused form of this setup.
    #[inline]
    pub(crate) fn fused_rule(&self) -> Option<PaperRule> {
        let covered =
            self.model.scalar && self.tracking.kind == Kind::Plain && !self.method.central;
        self.method.paper.filter(|_| covered)
    }

    /// Whether a single run may use vector instructions.
    #[inline]
    pub(crate) fn may_vectorize(&self) -> bool {
        self.simd != Some(Simd::Scalar)
    }

    /// About how many numbers the state of one run holds.
    pub(crate) fn footprint(&self) -> f64 {
        let instance = self.model.instance();
        let pairs = 2.0 * instance.aggregate_dim as f64;
        let per_agent = (3 + self.tracking.memory) as f64 + self.channel.depth() as f64;
        let mut numbers = (instance.start.len() * (1 + self.method.memory)) as f64
            + instance.agents() as f64 * pairs * per_agent;
        if self.channel.is_per_link() {
            numbers +=
                self.weights.graph().links() as f64 * (pairs + self.channel.depth() as f64 + 6.0);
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
        let by_mean = self.weights.complete_weight().is_some() && !self.channel.is_per_link();
        let links = if by_mean {
            instance.agents()
        } else {
            self.weights.graph().links()
        };
        let links = if self.channel.is_per_link() {
            8 * links
        } else {
            links
        };
        (8 * instance.start.len() + links * instance.aggregate_dim * self.gossip) as u64
    }

    /// The same for a run that has a solver to itself, and so pays for the Perron estimates too.
    #[doc(hidden)]
    pub fn work_alone(&self) -> u64 {
        let graph = self.weights.graph();
        if self.tracking.kind == Kind::RowStochastic {
            self.work() + (graph.nodes() * graph.links()) as u64
        } else {
            self.work()
        }
    }
}
