//! The paper's convergence theory as tools, and the exact rates that it leaves open.
//!
//! This module serves `dagt analyze` and the audit. It may change in any release.

mod certificate;
mod closed_form;
mod dense;
mod eigenvalues;
mod exact;
mod jury;
mod rest;
mod smooth;

pub use certificate::{Certificate, Comparison, Matrix, Theorem};
pub use closed_form::{best_central, central_rate};
pub use eigenvalues::eigenvalue_radius;
pub use exact::{Iteration, MAX_STATE};
pub use jury::{characteristic_polynomial, jury};

use crate::Solver;
pub use crate::method::PaperRule;

impl Solver {
    /// The factor by which one iteration's mixing shrinks disagreement, for symmetric weights.
    pub fn mixing_rate(&self) -> Option<f64> {
        let links = &self.prepared.links;
        let of_gossip = links.chebyshev.map(|chebyshev| chebyshev.rho());
        of_gossip.or_else(|| links.weights.rho())
    }
}

/// The largest value of `0..=high` at which `holds` is true, if it is true up to there.
fn last_true(high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    if holds(high) {
        return high;
    }
    let Some(mut low) = (1..100)
        .map(|k| libm::ldexp(high, -k))
        .find(|&value| holds(value))
    else {
        return 0.0;
    };
    let mut high = 2.0 * low;
    for _ in 0..52 {
        let middle = 0.5 * (low + high);
        *(if holds(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}
