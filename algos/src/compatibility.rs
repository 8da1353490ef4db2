//! Which trackers, weights and channels go together.

use dagt_equations::{Primitive, Remedy};
use dagt_problems::advice::STOP_ON_THE_PSEUDO_GRADIENT;
use dagt_problems::internal::Goal;
use dagt_problems::{Error, Result, Scheme};

use crate::lower::{IterationIr, Purpose, build_ir};
use crate::reference_metrics::References;
use crate::tracker::{Kind, check_admm_parameter};
use crate::{Metric, Setup, advice};

/// The `row-stochastic` tracker keeps N numbers at each agent, which limits N.
pub const MAX_PERRON_AGENTS: usize = 4096;

/// The most rounds of gossip in one iteration.
pub(crate) const MAX_GOSSIP: usize = 100_000;

/// The most numbers in the state of one run: 16 GB.
const MAX_FOOTPRINT: f64 = 2e9;

fn refuse(cause: &str, remedy: impl Into<Remedy>) -> Result<()> {
    Err(Error::new(cause).remedy(remedy))
}

impl Setup {
    /// Refuses a setup that makes no sense, and says what to use instead.
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        self.check_parts()?;
        References::of(self)?;
        let start = &self.model.instance().start;
        if let Some(method) = self.method.to_the_start() {
            build_ir(
                &Self {
                    method,
                    ..self.clone()
                },
                start,
                Purpose::Checking,
            )?;
        }
        self.check_size(&build_ir(self, start, Purpose::Checking)?)
    }

    pub(crate) fn check_size(&self, ir: &IterationIr) -> Result<()> {
        let footprint = ir.footprint(self, ir.least_planes());
        if footprint <= MAX_FOOTPRINT {
            return Ok(());
        }
        refuse(
            &format!("one run would need {:.0} GB of memory", footprint * 8e-9),
            "lower `delay` or `jitter`, or use fewer agents or a sparser graph",
        )
    }

    /// All the checks that neither write out the method's equations nor solve the problem.
    pub(crate) fn check_parts(&self) -> Result<()> {
        let (agents, nodes) = (self.model.instance().agents(), self.weights.graph().nodes());
        if agents != nodes {
            return refuse(
                &format!("the graph has {nodes} nodes, but the problem has {agents} agents"),
                "give one node for each agent",
            );
        }
        if self.stop.tolerance.is_nan() || self.record.every == 0 {
            return refuse(
                "`tolerance` must be a number, and `every` at least 1",
                "correct them",
            );
        }
        if let Some(simd) = self.simd.filter(|simd| !simd.is_available()) {
            return refuse(
                &format!("this CPU lacks {}", simd.name()),
                advice::UNPIN_THE_INSTRUCTIONS,
            );
        }
        if self.stop.metric == Metric::Gap && self.model.instance().goal == Goal::Nash {
            return refuse(
                "the gap cannot measure a game, since many points have the total cost of its equilibrium",
                STOP_ON_THE_PSEUDO_GRADIENT,
            );
        }
        if self.stop.metric == Metric::Measure && self.measure.is_none() {
            return refuse(
                "the metric is a measure, but there is none",
                "choose another metric",
            );
        }
        self.check_constraints()?;
        self.channel.check()?;
        if self.method.central && self.method.calls(Primitive::Receive) {
            return refuse(
                "a centralized method has no neighbours to `receive` from",
                "keep its network",
            );
        }
        if self.method.central {
            return Ok(());
        }
        self.check_reweighting()?;
        // `mix` multiplies by any weights. A method that has only that may correct for them itself.
        match self.tracker() {
            Some(Kind::Admm) => self.check_admm()?,
            Some(_) => self.check_weights()?,
            None => {}
        }
        self.check_gossip()
    }

    /// It reads no weights.
    fn check_admm(&self) -> Result<()> {
        self.check_two_way("the ADMM tracker")
            .map_err(|error| error.remedy(advice::TRACK_ON_ONE_WAY_LINKS))?;
        let mut parameters = self
            .tracking
            .searched()
            .iter()
            .zip(&self.tracking.parameters);
        parameters.try_for_each(|(range, &value)| check_admm_parameter(range.name, value))
    }

    fn check_reweighting(&self) -> Result<()> {
        if !self.channel.is_reweighted() {
            return Ok(());
        }
        let is_push_sum = self.tracker() == Some(Kind::PushSum);
        let needs_rows = !is_push_sum && !matches!(self.tracker(), None | Some(Kind::Admm));
        match self.weights.scheme() {
            None | Some(Scheme::BestConstant) => refuse(
                "`reweight` needs a rule that can weigh any set of links, connected or not",
                advice::USE_POSITIVE_WEIGHTS,
            ),
            Some(Scheme::RowStochastic) if is_push_sum => refuse(
                "push-sum needs columns that sum to 1 in every round",
                advice::MAKE_COLUMNS_SUM_TO_ONE,
            ),
            Some(Scheme::ColumnStochastic) if needs_rows => refuse(
                "this tracker needs rows that sum to 1 in every round",
                advice::MAKE_ROWS_SUM_TO_ONE,
            ),
            _ if is_push_sum && self.channel.is_stale() => refuse(
                "push-sum makes up for late or lost messages only if each link keeps its weight",
                "turn `reweight` off, and it also makes up for the links that are off",
            ),
            _ => Ok(()),
        }
    }

    fn check_weights(&self) -> Result<()> {
        let (weights, kind) = (&self.weights, self.tracking.kind);
        let agents = weights.graph().nodes();
        let positive = || !weights.has_negative() && (0..agents).all(|i| weights.own(i) > 1e-12);
        match (kind, weights.bad_row(), weights.bad_column()) {
            (Kind::PushSum, _, Some((column, sum))) => refuse(
                &format!(
                    "push-sum needs columns that sum to 1, but column {} sums to {sum:.6}",
                    column + 1
                ),
                advice::MAKE_COLUMNS_SUM_TO_ONE,
            ),
            (kind, Some((row, sum)), _) if kind != Kind::PushSum => refuse(
                &format!(
                    "this tracker needs rows that sum to 1, but row {} sums to {sum:.6}",
                    row + 1
                ),
                advice::MAKE_ROWS_SUM_TO_ONE,
            ),
            (Kind::PushSum | Kind::RowStochastic, ..) if !positive() => refuse(
                "this tracker divides by mixed weights, so none may be negative and each agent needs one of its own",
                advice::USE_POSITIVE_WEIGHTS,
            ),
            (Kind::RowStochastic, ..) if agents > MAX_PERRON_AGENTS => refuse(
                &format!("the row-stochastic tracker is limited to {MAX_PERRON_AGENTS} agents"),
                advice::SEND_FEWER_NUMBERS,
            ),
            _ => Ok(()),
        }
    }

    fn check_gossip(&self) -> Result<()> {
        if !(1..=MAX_GOSSIP).contains(&self.gossip) {
            return refuse(
                "`gossip` is out of range",
                format!("make it 1 to {MAX_GOSSIP}"),
            );
        }
        if self.gossip == 1 {
            Ok(())
        } else {
            self.check_gossip_applies()
        }
    }

    /// Fails unless several rounds of Chebyshev gossip make sense here.
    #[doc(hidden)]
    pub fn check_gossip_applies(&self) -> Result<()> {
        if self.method.receives() || self.tracker() == Some(Kind::Admm) {
            refuse(
                "Chebyshev gossip repeats a mixture, and so cannot serve `receive`, `when` or the ADMM tracker",
                advice::GOSSIP_ONCE,
            )
        } else if !self.weights.is_symmetric() {
            refuse(
                "Chebyshev gossip needs symmetric weights",
                advice::GOSSIP_ONCE,
            )
        } else if self.channel.is_stale() || self.channel.is_intermittent() {
            refuse(
                "Chebyshev gossip needs the same links to deliver on time in every round",
                advice::GOSSIP_ONCE_WITH_PUSH_SUM,
            )
        } else if matches!(self.tracker(), Some(Kind::PushSum | Kind::RowStochastic)) {
            refuse(
                "Chebyshev gossip has negative weights, which this tracker cannot divide by",
                advice::GOSSIP_WITH_ANOTHER_TRACKER,
            )
        } else {
            Ok(())
        }
    }
}
