//! Rates on a quadratic with exact gradients, in closed form.
//!
//! These are the rates of the paper's Discussion, corrected: on the `separable` problem the rate of
//! the whole iteration is the larger of this and `ρ`. The best parameters are those of Lessard,
//! Recht and Packard (2016).

use super::PaperRule;
use crate::Tuning;

/// The rate on a quadratic whose curvatures run from `mu` to `l`.
pub fn central_rate(rule: PaperRule, (mu, l): (f64, f64), tuning: Tuning) -> f64 {
    let at = |curvature: f64| {
        let (shrink, m) = (1.0 - tuning.step * curvature, tuning.momentum);
        // The error obeys e⁺ = sum · e − product · e⁻.
        let (sum, product) = match rule {
            PaperRule::Gradient => (shrink, 0.0),
            PaperRule::HeavyBall => (shrink + m, m),
            PaperRule::Nesterov => (shrink * (1.0 + m), shrink * m),
        };
        let discriminant = sum * sum - 4.0 * product;
        if discriminant < 0.0 {
            product.sqrt()
        } else {
            0.5 * (sum.abs() + discriminant.sqrt())
        }
    };
    at(mu).max(at(l))
}

/// The best step and momentum on such a quadratic, and their rate.
pub fn best_central(rule: PaperRule, (mu, l): (f64, f64)) -> (Tuning, f64) {
    let kappa = l / mu;
    match rule {
        PaperRule::Gradient => (
            Tuning::new(2.0 / (mu + l), 0.0),
            (kappa - 1.0) / (kappa + 1.0),
        ),
        PaperRule::HeavyBall => {
            let (q, roots) = (
                (kappa.sqrt() - 1.0) / (kappa.sqrt() + 1.0),
                l.sqrt() + mu.sqrt(),
            );
            (Tuning::new(4.0 / (roots * roots), q * q), q)
        }
        PaperRule::Nesterov => {
            let root = (3.0 * kappa + 1.0).sqrt();
            (
                Tuning::new(4.0 / (3.0 * l + mu), (root - 2.0) / (root + 2.0)),
                1.0 - 2.0 / root,
            )
        }
    }
}
