//! Trackers: how an agent estimates the network's average of a signal that keeps changing.
//!
//! Two copies of the tracker run side by side, on `φ_i` and on `∇₂f_i`.

use std::sync::Arc;

use dagt_problems::Lane;

use crate::kernel::{AnyTracker, Pass};

/// A tracker, applied to each coordinate of a signal on its own.
///
/// In each iteration an agent sends one message to its neighbours, and receives `mixed`, the
/// weighted average of its own and theirs. Mark the generic methods `#[inline(always)]`; see
/// [`Lane`].
pub trait Tracker: Send + Sync + 'static {
    /// How many numbers the tracker remembers beside its message.
    const MEMORY: usize;

    /// Returns the first message, and fills the memory, which begins at zero.
    fn start(&self, signal: f64, memory: &mut [f64]) -> f64;

    /// Returns the next message, from the last one sent, the mixed ones and the new signal.
    fn update<L: Lane>(&self, sent: L, mixed: L, signal: L, memory: &mut [L]) -> L;

    /// The estimate of the average.
    #[inline(always)]
    fn estimate<L: Lane>(&self, message: L, _memory: &[L]) -> L {
        message
    }
}

/// The paper's tracker, `u⁺ = A u + v⁺ − v` (Zhu and Martínez 2010). It remembers `v`.
#[derive(Clone, Copy)]
pub(crate) struct Plain;

impl Tracker for Plain {
    const MEMORY: usize = 1;

    fn start(&self, signal: f64, memory: &mut [f64]) -> f64 {
        memory[0] = signal;
        signal
    }

    #[inline(always)]
    fn update<L: Lane>(&self, _sent: L, mixed: L, signal: L, memory: &mut [L]) -> L {
        mixed + (signal - std::mem::replace(&mut memory[0], signal))
    }
}

/// `z⁺ = A z + v`, read as `z⁺ − z`, so that noise is not added up (Pu 2020). It remembers the
/// estimate.
struct Cumulative;

impl Tracker for Cumulative {
    const MEMORY: usize = 1;

    fn start(&self, signal: f64, memory: &mut [f64]) -> f64 {
        Plain.start(signal, memory)
    }

    #[inline(always)]
    fn update<L: Lane>(&self, sent: L, mixed: L, signal: L, memory: &mut [L]) -> L {
        memory[0] = (mixed - sent) + signal;
        mixed + signal
    }

    #[inline(always)]
    fn estimate<L: Lane>(&self, _message: L, memory: &[L]) -> L {
        memory[0]
    }
}

/// Which tracker it is. Two of them are the plain recursion with a correction that the network
/// supplies: see `network::Exchange`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Plain,
    RowStochastic,
    PushSum,
    Cumulative,
    PlugIn,
}

/// A [`Tracker`], ready for a [`Setup`](crate::Setup).
#[derive(Clone)]
pub struct Tracking {
    pub(crate) tracker: Arc<dyn AnyTracker>,
    pub(crate) memory: usize,
    pub(crate) kind: Kind,
}

impl Tracking {
    /// Any tracker.
    pub fn new<T: Tracker>(tracker: T) -> Self {
        Self {
            tracker: Arc::new(Pass::<T, true>(tracker)),
            memory: T::MEMORY,
            kind: Kind::PlugIn,
        }
    }

    /// The paper's tracker, `u⁺ = A u + v⁺ − v`.
    pub fn plain() -> Self {
        Self {
            kind: Kind::Plain,
            ..Self::new(Plain)
        }
    }

    /// For row-stochastic weights: each agent learns its entry of the Perron vector, and divides
    /// its signal by it (Xi, Mai, Xin, Abed and Khan 2018).
    pub fn row_stochastic() -> Self {
        Self {
            kind: Kind::RowStochastic,
            ..Self::plain()
        }
    }

    /// For column-stochastic weights, and late or lost messages: ratio consensus with running
    /// totals (Hadjicostis, Vaidya and Domínguez-García 2016).
    pub fn push_sum() -> Self {
        Self {
            kind: Kind::PushSum,
            ..Self::plain()
        }
    }

    /// For noisy links: `z⁺ = A z + v`, read as `z⁺ − z` (Pu 2020).
    pub fn cumulative() -> Self {
        Self {
            kind: Kind::Cumulative,
            ..Self::new(Cumulative)
        }
    }
}
