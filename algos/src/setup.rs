//! Everything that defines a run, apart from its step and momentum.

use std::sync::Arc;

use dagt_equations::Primitive;
use dagt_problems::internal::Term;
use dagt_problems::{Error, Result, Weights};

use crate::measure::NamedMeasure;
use crate::outcome::Cost;
use crate::simd::Simd;
use crate::tracker::Kind;
use crate::{Channel, Method, Model, Quantity, Tracking};

/// An `argmin` takes about as long as this many gradient steps.
const EVALUATIONS_OF_ARGMIN: usize = 20;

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
    /// The magnitude of a measure of the user's own, which only a spec can give.
    #[doc(hidden)]
    Measure,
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
    /// The measures whose last values are kept.
    #[doc(hidden)]
    pub measures: Vec<NamedMeasure>,
    /// The measures, and the names of the equations, that are traced too.
    #[doc(hidden)]
    pub names: Vec<String>,
    /// The names that a method may lack. What reads one is then empty.
    #[doc(hidden)]
    pub optional: Vec<String>,
    /// Values of the metric, which fall to the tolerance. If there are any, a run goes on to its limit,
    /// is sampled wherever it crosses one, and counts up to its last crossing of the tolerance.
    #[doc(hidden)]
    pub targets: Vec<f64>,
}

impl Default for Record {
    fn default() -> Self {
        Self {
            state: true,
            traces: Vec::new(),
            every: 1,
            measures: Vec::new(),
            names: Vec::new(),
            optional: Vec::new(),
            targets: Vec::new(),
        }
    }
}

impl Record {
    /// The names of all that is traced, in the order in which it is stored.
    #[doc(hidden)]
    pub fn traced(&self) -> impl Iterator<Item = &str> {
        let quantities = self.traces.iter().map(|quantity| quantity.name());
        quantities.chain(self.names.iter().map(String::as_str))
    }

    /// How many of the targets an `error` is below.
    pub(crate) fn targets_met(&self, error: f64) -> usize {
        let is_met = |target: &&f64| error < **target;
        self.targets.iter().filter(is_met).count()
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
    /// The metric, if that is [`Metric::Measure`].
    #[doc(hidden)]
    pub measure: Option<NamedMeasure>,
    /// What a search for its parameters minimises.
    #[doc(hidden)]
    pub objective: Cost,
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
            measure: None,
            objective: Cost::default(),
            simd: None,
        }
    }

    /// The values of the method's own parameters, and then those of its tracker.
    #[doc(hidden)]
    pub fn parameters(&self) -> Vec<f64> {
        let of_tracker = self
            .tracking
            .parameters
            .iter()
            .filter(|_| self.method.tracks());
        self.method
            .parameters
            .iter()
            .chain(of_tracker)
            .copied()
            .collect()
    }

    /// Their names.
    #[doc(hidden)]
    pub fn parameter_names(&self) -> Vec<&str> {
        let equations = self.method.equations();
        let of_method = equations
            .into_iter()
            .flat_map(|equations| equations.parameters());
        let of_tracker = self
            .tracking
            .searched()
            .iter()
            .filter(|_| self.method.tracks());
        of_method
            .map(String::as_str)
            .chain(of_tracker.map(|range| range.name))
            .collect()
    }

    /// Gives them all other values.
    #[doc(hidden)]
    pub fn set_parameters(&mut self, values: &[f64]) {
        let (of_method, of_tracker) = values.split_at(self.method.parameters.len());
        self.method.parameters.copy_from_slice(of_method);
        if self.method.tracks() {
            self.tracking.parameters.copy_from_slice(of_tracker);
        }
    }

    /// The channel, which a centralized method does without.
    pub(crate) fn channel_in_use(&self) -> Channel {
        match self.method.central {
            true => Channel::default(),
            false => self.channel,
        }
    }

    /// Fails if the graph has a one-way link, which `what` cannot do with.
    pub(crate) fn check_two_way(&self, what: &str) -> Result<()> {
        let Some((from, to)) = self.weights.graph().one_way_link() else {
            return Ok(());
        };
        let cause = format!(
            "{what} needs two-way links, but agent {to} hears agent {from} and is not heard by it \
             (counting from 0)"
        );
        Err(Error::new(cause).remedy("use an undirected graph, or send all neighbours one value"))
    }

    /// The measure that is the metric, if one is.
    pub(crate) fn stopping_measure(&self) -> Option<&NamedMeasure> {
        self.measure
            .as_ref()
            .filter(|_| self.stop.metric == Metric::Measure)
    }

    /// Whether the method or its tracker holds values on links.
    #[doc(hidden)]
    pub fn uses_links(&self) -> bool {
        self.method.uses_links() || self.tracker() == Some(Kind::Admm)
    }

    /// Whether a run is measured against the point of the reference solution, which must then be the
    /// only one.
    pub(crate) fn needs_optimum(&self) -> bool {
        let mut measures = self.record.measures.iter().chain(self.stopping_measure());
        self.stop.metric == Metric::Mse
            || measures.any(|measure| measure.formula().reads_the_solution())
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
        self.needs_optimum()
            || self.stop.metric == Metric::Gap
            || self.model.instance().aggregate_bounds.is_some()
            || self.record.traces.iter().any(compares_costs)
    }

    /// About how many arithmetic steps one iteration of one run takes.
    pub(crate) fn work(&self) -> u64 {
        let instance = self.model.instance();
        let links = if self.channel.is_per_link() || self.uses_links() {
            8 * self.weights.graph().links()
        } else if self.weights.complete_weight().is_some() {
            instance.agents()
        } else {
            self.weights.graph().links()
        };
        // Products with a matrix handle four entries in the time of one other step.
        let products = instance.agents() * self.matrix_entries() / 4;
        let local = 8 * instance.start.len() + products + instance.agents() * instance.local.work();
        let evaluations = if self.method.calls(Primitive::Argmin) {
            EVALUATIONS_OF_ARGMIN
        } else {
            1
        };
        (evaluations * local + links * instance.aggregate_dim * self.gossip) as u64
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
