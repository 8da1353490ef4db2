//! Update rules that are written in Rust.

use dagt_problems::Lane;
use dagt_problems::internal::Bound;

/// The two parameters in which the runs of one [`Solver`](crate::Solver) differ.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuning<L = f64> {
    /// The step size `α`.
    pub step: L,
    /// The momentum: `β` for heavy ball and `γ` for Nesterov.
    pub momentum: L,
}

impl<L> Tuning<L> {
    /// A step size and a momentum.
    pub const fn new(step: L, momentum: L) -> Self {
        Self { step, momentum }
    }
}

/// What a [`Rule`] is given for one coordinate of one agent.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Step<L> {
    /// The iterate `x_k`.
    pub x: L,
    /// The agent's estimate of `∇F` at the rule's [`point`](Rule::point).
    pub gradient: L,
    /// The step size.
    pub step: L,
    /// The momentum.
    pub momentum: L,
    pub(crate) bound: Option<Bound>,
}

impl<L: Lane> Step<L> {
    /// The nearest value within the coordinate's bounds.
    #[inline(always)]
    pub fn project(&self, value: L) -> L {
        match self.bound {
            Some(bound) => bound.project(value),
            None => value,
        }
    }
}

/// An update rule, applied to each coordinate on its own.
///
/// Mark the generic methods `#[inline(always)]`; see [`Lane`].
pub trait Rule: Send + Sync + 'static {
    /// How many numbers the rule remembers for each coordinate.
    const MEMORY: usize;

    /// Whether the rule reads [`Step::momentum`].
    const HAS_MOMENTUM: bool = true;

    /// Fills the memory, which begins at zero, from `x_0` and `x_{-1}`.
    fn start(&self, _x: f64, _before: f64, _memory: &mut [f64]) {}

    /// Where the gradient is taken and the trackers' signals are evaluated.
    #[inline(always)]
    fn point<L: Lane>(&self, x: L, _memory: &[L]) -> L {
        x
    }

    /// Returns `x_{k+1}`, passed through [`Step::project`], and updates the memory.
    fn update<L: Lane>(&self, at: Step<L>, memory: &mut [L]) -> L;
}
