//! The trackers: those that are built in, and the trait for one in Rust.
//!
//! A tracker is how an agent estimates the network's average of a signal that keeps changing. One
//! copy of it runs for each call of `track`: in the paper's methods, on `φ_i` and on `∇₂f_i`.

use std::sync::Arc;

use dagt_problems::{Error, Lane, Result};

use crate::catalogue::{ADMM_PARAMETERS, Searched};
use crate::simd::{Wide, X4};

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

/// A [`Tracker`] for many agents at once, each with a row of numbers.
pub(crate) trait TrackerOnRows<L> {
    /// From `[last message, memory…, mixed, signal, is first]` to `[message, memory…, estimate]`.
    fn update_rows(&self, rows: &mut [L]);
}

impl<L: Lane, T: Tracker> TrackerOnRows<L> for T {
    fn update_rows(&self, rows: &mut [L]) {
        L::vectorize(
            #[inline(always)]
            || {
                for row in rows.chunks_exact_mut(4 + T::MEMORY) {
                    let (kept, rest) = row.split_at_mut(1 + T::MEMORY);
                    let (mixed, signal, is_first) = (rest[0], rest[1], rest[2]);
                    kept[0] = self.update(kept[0], mixed, signal, &mut kept[1..]);
                    for lane in (0..L::WIDTH).filter(|&lane| is_first.lanes()[lane] > 0.0) {
                        let mut fresh = vec![0.0; kept.len()];
                        fresh[0] = self.start(signal.lanes()[lane], &mut fresh[1..]);
                        for (slot, value) in kept.iter_mut().zip(fresh) {
                            slot.lanes_mut()[lane] = value;
                        }
                    }
                    rest[0] = self.estimate(kept[0], &kept[1..]);
                }
            },
        );
    }
}

/// A [`Tracker`] that is compiled for every lane type.
pub(crate) trait AnyTracker:
    TrackerOnRows<f64> + TrackerOnRows<X4> + TrackerOnRows<Wide> + Send + Sync
{
    fn memory(&self) -> usize;
}

impl<T: Tracker> AnyTracker for T {
    fn memory(&self) -> usize {
        T::MEMORY
    }
}

/// Which tracker it is. `lower/recursions.rs` has their recursions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Plain,
    RowStochastic,
    PushSum,
    Cumulative,
    Admm,
    PlugIn,
}

/// A tracker, ready for a [`Setup`](crate::Setup).
#[derive(Clone)]
pub struct Tracking {
    pub(crate) kind: Kind,
    pub(crate) plug_in: Option<Arc<dyn AnyTracker>>,
    /// The values of its own parameters.
    pub(crate) parameters: Vec<f64>,
}

impl Tracking {
    /// Any [`Tracker`].
    pub fn new<T: Tracker>(tracker: T) -> Self {
        Self {
            kind: Kind::PlugIn,
            plug_in: Some(Arc::new(tracker)),
            parameters: Vec::new(),
        }
    }

    fn built_in(kind: Kind) -> Self {
        Self {
            kind,
            plug_in: None,
            parameters: Vec::new(),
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

    /// For two-way links that are poorly connected, late, lossy or intermittent: relaxed ADMM, with a
    /// state on each link (Carnevale, Bastianello, Notarstefano and Carli, arXiv 2309.14142).
    ///
    /// The `penalty` must be above 0, and the `relaxation` above 0 and at most 1.
    pub fn admm(penalty: f64, relaxation: f64) -> Self {
        Self {
            parameters: vec![penalty, relaxation],
            ..Self::built_in(Kind::Admm)
        }
    }

    /// Its own parameters, with the ranges that are searched for them.
    #[doc(hidden)]
    pub fn searched(&self) -> &'static [Searched] {
        match self.kind {
            Kind::Admm => &ADMM_PARAMETERS,
            _ => &[],
        }
    }
}

/// Fails if a parameter of the ADMM tracker cannot have this `value`.
pub fn check_admm_parameter(name: &str, value: f64) -> Result<()> {
    let [penalty, _] = ADMM_PARAMETERS;
    let (most, remedy) = match name == penalty.name {
        true => (f64::MAX, "make it above 0"),
        false => (1.0, "make it above 0 and at most 1"),
    };
    if value > 0.0 && value <= most {
        return Ok(());
    }
    Err(Error::new(format!("`{name}` is {value}")).remedy(remedy))
}
