//! Which trackers, weights and channels go together.

use std::fmt;

use dagt_equations::{Primitive, Remedy};
use dagt_problems::advice::STOP_ON_THE_PSEUDO_GRADIENT;
use dagt_problems::internal::Goal;
use dagt_problems::{Error, Result};

use crate::lower::{IterationIr, Purpose, build_ir};
use crate::reference_metrics::References;
use crate::tracker::Kind;
use crate::{Metric, Setup, advice};

/// The `row-stochastic` tracker keeps N numbers at each agent, which limits N.
pub const MAX_PERRON_AGENTS: usize = 4096;

/// The most rounds of gossip in one iteration.
pub(crate) const MAX_GOSSIP: usize = 100_000;

/// The most numbers in the state of one run: 16 GB.
const MAX_FOOTPRINT: f64 = 2e9;

/// Why a tracker, or a method's own mixing, will not reach the optimum on its network.
#[derive(Debug, PartialEq)]
pub struct Bias {
    /// What is wrong.
    pub fault: String,
    /// What suits instead.
    pub repair: Repair,
}

/// A way to be free of a [`Bias`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Repair {
    /// The `push-sum` tracker.
    PushSum,
    /// The `row-stochastic` tracker.
    RowStochastic,
    /// The `cumulative` tracker.
    Cumulative,
    /// A method that leaves its averages to a tracker.
    Track,
}

impl fmt::Display for Bias {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let repair = match self.repair {
            Repair::PushSum => r#"`tracker = "push-sum"`"#,
            Repair::RowStochastic => r#"`tracker = "row-stochastic"`"#,
            Repair::Cumulative => r#"`tracker = "cumulative"`"#,
            Repair::Track => "a method that uses `track`, with a tracker that suits",
        };
        write!(f, "{}; consider {repair}", self.fault)
    }
}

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
        let states = ir.system.states().iter().map(|state| &state.now);
        let kept = states.chain(ir.steps.iter().flat_map(|step| &step.results));
        let planes = kept.map(|&id| ir.system.graph.length(id)).sum();
        let footprint = self.footprint(planes, ir.counts);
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
        self.check_constraints()?;
        self.channel.check()?;
        if self.method.central {
            return Ok(());
        }
        // `mix` multiplies by any weights. A method that has only that may correct for them itself.
        if self.method.tracks() {
            self.check_weights()?;
        }
        self.check_gossip()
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
        if !self.weights.is_symmetric() {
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

    /// Why this setup will not reach the optimum, if that is known.
    #[doc(hidden)]
    pub fn bias(&self) -> Option<Bias> {
        if self.weights.graph().nodes() == 1 {
            return None;
        }
        self.bias_of_tracker().or_else(|| self.bias_of_mixing())
    }

    fn bias_of_mixing(&self) -> Option<Bias> {
        // A method that tracks u, and knows its bounds, mixes only to agree on their multiplier.
        // That needs no average to be kept, but equal multipliers must stay equal.
        let has_bounds = self.model.instance().aggregate_bounds.is_some();
        if self.method.tracks() && (has_bounds || self.method.calls(Primitive::ProjectAggregate)) {
            let has_multipliers = self.method.mixes() && has_bounds;
            return (has_multipliers && self.weights.bad_row().is_some()).then(|| Bias {
                fault: "`mix` brings the agents to no common price where the weights' rows do not \
                        sum to 1"
                    .to_owned(),
                repair: Repair::RowStochastic,
            });
        }
        let fault = if !self.method.mixes() {
            return None;
        } else if self.channel.is_stale() || self.weights.bad_column().is_some() {
            "`mix` keeps no average under delay or loss, or where the weights' columns do not sum to 1"
        } else if self.channel.is_intermittent() && !self.weights.is_symmetric() {
            "`mix` keeps no total under `switching` or `wake` unless the weights are symmetric, \
             since an agent puts its own value in place of one that it does not hear"
        } else {
            return None;
        };
        Some(Bias {
            fault: fault.to_owned(),
            repair: Repair::Track,
        })
    }

    /// The part of that which is the tracker's.
    #[doc(hidden)]
    pub fn bias_of_tracker(&self) -> Option<Bias> {
        let (channel, kind) = (&self.channel, self.tracker()?);
        let name = match kind {
            Kind::PushSum | Kind::PlugIn => return None,
            Kind::Plain => "plain",
            Kind::RowStochastic => "row-stochastic",
            Kind::Cumulative => "cumulative",
        };
        let keeps_average = kind != Kind::Cumulative && self.weights.is_symmetric();
        let (fault, repair) = if channel.is_stale() {
            ("is biased under delay or loss", Repair::PushSum)
        } else if channel.is_intermittent() && !keeps_average {
            ("is biased when these links come and go", Repair::PushSum)
        } else if kind != Kind::RowStochastic && self.weights.bad_column().is_some() {
            (
                "is biased when the weights' columns do not sum to 1",
                Repair::RowStochastic,
            )
        } else if channel.is_inexact() && kind != Kind::Cumulative {
            ("drifts under noise or quantization", Repair::Cumulative)
        } else {
            return None;
        };
        Some(Bias {
            fault: format!("the {name} tracker {fault}"),
            repair,
        })
    }
}
