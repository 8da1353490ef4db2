//! Problems and rules in Rust, behind pointers.
//!
//! One virtual call serves many agents. A rule gets a row of numbers for each, and leaves
//! its results at the start of that row.

use dagt_problems::internal::{Bound, Evaluate};
use dagt_problems::{Lane, Problem};

use crate::simd::{Vector, Wide, X4};
use crate::tracker::{AnyTracker, TrackerOnRows};
use crate::{Rule, Step};

/// A rule, compiled for every lane type.
pub(crate) struct Erased<T>(pub T);

pub(crate) trait RuleOnRows<L> {
    /// From `[x, memory…]` to `[point]`.
    fn points(&self, rows: &mut [L]);

    /// From `[x, memory…, gradient, step, momentum]` to `[next x, memory…]`. `bound` gives that of
    /// each row.
    fn update(&self, rows: &mut [L], bound: &dyn Fn(usize) -> Option<Bound>);
}

impl<L: Lane, R: Rule> RuleOnRows<L> for Erased<R> {
    fn points(&self, rows: &mut [L]) {
        L::vectorize(
            #[inline(always)]
            || {
                for row in rows.chunks_exact_mut(1 + R::MEMORY) {
                    row[0] = self.0.point(row[0], &row[1..]);
                }
            },
        );
    }

    fn update(&self, rows: &mut [L], bound: &dyn Fn(usize) -> Option<Bound>) {
        L::vectorize(
            #[inline(always)]
            || {
                for (k, row) in rows.chunks_exact_mut(4 + R::MEMORY).enumerate() {
                    let at = Step {
                        x: row[0],
                        gradient: row[1 + R::MEMORY],
                        step: row[2 + R::MEMORY],
                        momentum: row[3 + R::MEMORY],
                        bound: bound(k),
                    };
                    row[0] = self.0.update(at, &mut row[1..][..R::MEMORY]);
                }
            },
        );
    }
}

pub(crate) trait AnyRule:
    RuleOnRows<f64> + RuleOnRows<X4> + RuleOnRows<Wide> + Send + Sync
{
    fn memory(&self) -> usize;
    fn has_momentum(&self) -> bool;
    fn start(&self, x: f64, before: f64, memory: &mut [f64]);
}

impl<R: Rule> AnyRule for Erased<R> {
    fn memory(&self) -> usize {
        R::MEMORY
    }

    fn has_momentum(&self) -> bool {
        R::HAS_MOMENTUM
    }

    fn start(&self, x: f64, before: f64, memory: &mut [f64]) {
        self.0.start(x, before, memory);
    }
}

pub(crate) trait AnyProblem: Evaluate<f64> + Evaluate<X4> + Evaluate<Wide> {}

impl<P: Problem> AnyProblem for P {}

/// A lane type that all of these are compiled for.
pub(crate) trait Width: Vector {
    fn problem(problem: &dyn AnyProblem) -> &dyn Evaluate<Self>;
    fn rule(rule: &dyn AnyRule) -> &dyn RuleOnRows<Self>;
    fn tracker(tracker: &dyn AnyTracker) -> &dyn TrackerOnRows<Self>;
}

macro_rules! width {
    ($lane:ty) => {
        impl Width for $lane {
            fn problem(problem: &dyn AnyProblem) -> &dyn Evaluate<Self> {
                problem
            }
            fn rule(rule: &dyn AnyRule) -> &dyn RuleOnRows<Self> {
                rule
            }
            fn tracker(tracker: &dyn AnyTracker) -> &dyn TrackerOnRows<Self> {
                tracker
            }
        }
    };
}

width!(f64);
width!(X4);
width!(Wide);
