//! The networks on which a tracker, or a method's own mixing, settles on a wrong point.

use std::fmt;

use dagt_equations::Primitive;
use dagt_problems::Scheme;

use crate::Setup;
use crate::tracker::Kind;

/// Why a tracker, or a method's own mixing, will not reach the optimum on its network.
#[derive(Debug, PartialEq)]
pub struct Bias {
    /// What is wrong.
    pub fault: String,
    /// What suits instead.
    pub repair: Repair,
    /// Whether the ADMM tracker does too.
    pub suits_admm: bool,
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
            Repair::PushSum if self.suits_admm => r#"`tracker = "push-sum"` or `tracker = "admm"`"#,
            Repair::Track if self.suits_admm => {
                r#"a method that uses `track`, with `tracker = "admm"`"#
            }
            Repair::PushSum => r#"`tracker = "push-sum"`"#,
            Repair::RowStochastic => r#"`tracker = "row-stochastic"`"#,
            Repair::Cumulative => r#"`tracker = "cumulative"`"#,
            Repair::Track => "a method that uses `track`, with a tracker that suits",
        };
        write!(f, "{}; consider {repair}", self.fault)
    }
}

impl Setup {
    /// Why this setup will not reach the optimum, if that is known.
    #[doc(hidden)]
    pub fn bias(&self) -> Option<Bias> {
        if self.weights.graph().nodes() == 1 {
            return None;
        }
        self.bias_of_tracker().or_else(|| self.bias_of_mixing())
    }

    /// Whether the ADMM tracker would be exact on its network.
    #[doc(hidden)]
    pub fn suits_admm(&self) -> bool {
        self.weights.graph().one_way_link().is_none() && !self.channel.is_inexact()
    }

    /// The rule by which each round's links are weighed, if they are.
    fn reweighting(&self) -> Option<Scheme> {
        self.weights
            .scheme()
            .filter(|_| self.channel.is_reweighted())
    }

    /// Whether the weights are symmetric in every round.
    fn stays_symmetric(&self) -> bool {
        self.weights.is_symmetric() && self.reweighting().is_none_or(Scheme::is_symmetric)
    }

    /// A trigger does, and so do the methods of the catalogue that compress.
    fn sends_only_news(&self) -> bool {
        self.method.has_trigger() || (self.method.compresses() && self.method.listed.is_some())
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
                suits_admm: false,
            });
        }
        let keeps_totals = self.reweighting() == Some(Scheme::ColumnStochastic);
        let fault = if !self.method.mixes() {
            return None;
        } else if self.channel.is_stale() || self.weights.bad_column().is_some() {
            "`mix` keeps no average under delay or loss, or where the weights' columns do not sum to 1"
        } else if self.channel.is_intermittent() && !self.stays_symmetric() && !keeps_totals {
            "`mix` keeps no total under `switching`, `sequence` or `wake` unless the weights are \
             symmetric, or column-stochastic with `reweight = true`, since an agent puts its own \
             value in place of one that it does not hear"
        } else if self.channel.is_intermittent() && self.sends_only_news() {
            "this method sends only what has changed, which a neighbour can miss under \
             `switching`, `sequence` or `wake`"
        } else {
            return None;
        };
        Some(Bias {
            fault: fault.to_owned(),
            repair: Repair::Track,
            suits_admm: self.suits_admm(),
        })
    }

    /// The part of that which is the tracker's.
    #[doc(hidden)]
    pub fn bias_of_tracker(&self) -> Option<Bias> {
        let (channel, kind) = (&self.channel, self.tracker()?);
        let name = match kind {
            Kind::PushSum | Kind::PlugIn => return None,
            Kind::Admm => {
                return channel.is_inexact().then(|| Bias {
                    fault:
                        "the ADMM tracker stays short of the solution under noise or quantization"
                            .to_owned(),
                    repair: Repair::Cumulative,
                    suits_admm: false,
                });
            }
            Kind::Plain => "plain",
            Kind::RowStochastic => "row-stochastic",
            Kind::Cumulative => "cumulative",
        };
        let keeps_average = kind != Kind::Cumulative && self.stays_symmetric();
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
            suits_admm: self.suits_admm(),
        })
    }
}
