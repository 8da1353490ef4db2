//! Update rules: how an agent moves, given its estimate of the gradient.

use std::sync::Arc;

use dagt_problems::Lane;
use dagt_problems::internal::Bound;

use crate::kernel::{AnyRule, Pass};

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
    pub fn new(step: L, momentum: L) -> Self {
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

    /// Spares the kernel a copy when `point` is not overridden.
    #[doc(hidden)]
    const POINT_IS_X: bool = false;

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

/// DAGT: `x⁺ = x − α g`.
#[derive(Clone, Copy)]
pub(crate) struct Gradient;

impl Rule for Gradient {
    const MEMORY: usize = 0;
    const HAS_MOMENTUM: bool = false;
    const POINT_IS_X: bool = true;

    #[inline(always)]
    fn update<L: Lane>(&self, at: Step<L>, _memory: &mut [L]) -> L {
        at.project(at.x - at.step * at.gradient)
    }
}

/// DAGT-HB, after Polyak (1964): `x⁺ = x − α g + β (x − x⁻)`. It remembers `x − x⁻`.
#[derive(Clone, Copy)]
pub(crate) struct HeavyBall;

impl Rule for HeavyBall {
    const MEMORY: usize = 1;
    const POINT_IS_X: bool = true;

    fn start(&self, x: f64, before: f64, memory: &mut [f64]) {
        memory[0] = x - before;
    }

    #[inline(always)]
    fn update<L: Lane>(&self, at: Step<L>, memory: &mut [L]) -> L {
        let change = at.momentum * memory[0] - at.step * at.gradient;
        let next = at.project(at.x + change);
        memory[0] = if at.bound.is_some() {
            next - at.x
        } else {
            change
        };
        next
    }
}

/// DAGT-NES, after Nesterov (1983): `x⁺ = y − α g(y)` and `y⁺ = x⁺ + γ (x⁺ − x)`. It remembers `y`.
#[derive(Clone, Copy)]
pub(crate) struct Nesterov;

impl Rule for Nesterov {
    const MEMORY: usize = 1;

    fn start(&self, x: f64, _before: f64, memory: &mut [f64]) {
        memory[0] = x;
    }

    #[inline(always)]
    fn point<L: Lane>(&self, _x: L, memory: &[L]) -> L {
        memory[0]
    }

    #[inline(always)]
    fn update<L: Lane>(&self, at: Step<L>, memory: &mut [L]) -> L {
        let next = at.project(memory[0] - at.step * at.gradient);
        memory[0] = next + at.momentum * (next - at.x);
        next
    }
}

/// The rules of the paper, which the theory covers and the kernel has fused forms of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PaperRule {
    /// DAGT.
    Gradient,
    /// DAGT-HB.
    HeavyBall,
    /// DAGT-NES.
    Nesterov,
}

/// A [`Rule`], ready for a [`Setup`](crate::Setup).
#[derive(Clone)]
pub struct Method {
    pub(crate) rule: Arc<dyn AnyRule>,
    pub(crate) memory: usize,
    pub(crate) paper: Option<PaperRule>,
    pub(crate) central: bool,
    has_momentum: bool,
}

impl Method {
    /// Any rule.
    pub fn new<R: Rule>(rule: R) -> Self {
        Self {
            rule: Arc::new(Pass::<R, true>(rule)),
            memory: R::MEMORY,
            paper: None,
            central: false,
            has_momentum: R::HAS_MOMENTUM,
        }
    }

    /// DAGT: `x⁺ = x − α g`.
    pub fn dagt() -> Self {
        Self {
            paper: Some(PaperRule::Gradient),
            ..Self::new(Gradient)
        }
    }

    /// DAGT-HB: `x⁺ = x − α g + β (x − x⁻)`.
    pub fn heavy_ball() -> Self {
        Self {
            paper: Some(PaperRule::HeavyBall),
            ..Self::new(HeavyBall)
        }
    }

    /// DAGT-NES: `x⁺ = y − α g(y)` and `y⁺ = x⁺ + γ (x⁺ − x)`.
    pub fn nesterov() -> Self {
        Self {
            paper: Some(PaperRule::Nesterov),
            ..Self::new(Nesterov)
        }
    }

    /// The same rule on the exact gradient, with no network: a baseline.
    #[must_use]
    pub fn centralized(self) -> Self {
        Self {
            central: true,
            ..self
        }
    }

    #[doc(hidden)]
    pub fn has_momentum(&self) -> bool {
        self.has_momentum
    }

    #[doc(hidden)]
    pub fn is_central(&self) -> bool {
        self.central
    }

    #[doc(hidden)]
    pub fn paper_rule(&self) -> Option<PaperRule> {
        self.paper
    }
}
