//! The choice of a tracker, for a method's calls of `track`.

use std::sync::Arc;

use crate::Tracker;
use crate::erased::{AnyTracker, Erased};

/// Which tracker it is. `lower/trackers.rs` has the recursion of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Plain,
    RowStochastic,
    PushSum,
    Cumulative,
    PlugIn,
}

/// A tracker, ready for a [`Setup`](crate::Setup).
#[derive(Clone)]
pub struct Tracking {
    pub(crate) kind: Kind,
    pub(crate) plug_in: Option<Arc<dyn AnyTracker>>,
}

impl Tracking {
    /// Any [`Tracker`].
    pub fn new<T: Tracker>(tracker: T) -> Self {
        Self {
            kind: Kind::PlugIn,
            plug_in: Some(Arc::new(Erased(tracker))),
        }
    }

    fn built_in(kind: Kind) -> Self {
        Self {
            kind,
            plug_in: None,
        }
    }

    /// The paper's tracker, `u⁺ = A u + v⁺ − v` (Zhu and Martínez 2010).
    pub fn plain() -> Self {
        Self::built_in(Kind::Plain)
    }

    /// For row-stochastic weights: each agent learns its entry of the Perron vector, and divides
    /// its signal by it (Xi, Mai, Xin, Abed and Khan 2018).
    pub fn row_stochastic() -> Self {
        Self::built_in(Kind::RowStochastic)
    }

    /// For column-stochastic weights, and late or lost messages: ratio consensus with running
    /// totals (Hadjicostis, Vaidya and Domínguez-García 2016).
    pub fn push_sum() -> Self {
        Self::built_in(Kind::PushSum)
    }

    /// For noisy links: `z⁺ = A z + v`, read as `z⁺ − z` (Pu 2020).
    pub fn cumulative() -> Self {
        Self::built_in(Kind::Cumulative)
    }
}
