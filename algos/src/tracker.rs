//! Trackers that are written in Rust.
//!
//! A tracker is how an agent estimates the network's average of a signal that keeps changing. One
//! copy of it runs for each call of `track`: in the paper's methods, on `φ_i` and on `∇₂f_i`.

use dagt_problems::Lane;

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
