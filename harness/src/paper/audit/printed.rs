//! Formulas exactly as the paper prints them, to be compared with computed ones. Nothing else may
//! use these: several are wrong.

use dagt_algos::theory::{Comparison, Matrix};

use crate::{Constants, Tuning};

/// The two entries of `P` that differ from Lemma 10: `p41` and `p43`.
pub(super) fn p_entries(comparison: &Comparison, tuning: Tuning) -> [f64; 2] {
    let (Constants { l1, l2, l3, .. }, a) = (comparison.constants, tuning.step);
    [
        a * l1 * l3 * (1.0 + l3) * (1.0 + l3),
        a * l1 * l3 * (1.0 + l3) + 2.0 * l2,
    ]
}

/// `a0` to `a3` of Theorem 1.
pub(super) fn coefficients_of_p(comparison: &Comparison, tuning: Tuning) -> [f64; 4] {
    let (Constants { mu, l1, l2, l3, .. }, rho, a, b) = (
        comparison.constants,
        comparison.rho,
        tuning.step,
        tuning.momentum,
    );
    let (d1, d2, d3) = (
        1.0 - mu * a - a * l1 * (1.0 + l3),
        l3 * (1.0 + l3) * (l2 - l3),
        -2.0 * a * l2 + rho * (1.0 + l3),
    );
    [
        b * d1 * rho * (rho + 2.0 * a * d2),
        b * (-d1 * rho + (d1 + rho) * (-rho + 2.0 * a * d2))
            + (mu * a - 1.0) * rho * (rho + a * d2)
            - a * l3 * d1 * (a * l1 * (rho + a * l3 * d2) + a * l3 * d3),
        b * (d1 + 2.0 * rho + a * d2)
            + (1.0 - mu * a) * (2.0 * rho + a * d2)
            + rho * (rho + a * d2)
            + a * l3 * d1 * (l1 + l3 * (1.0 + l3))
            + l3 * (a * l1 * (rho + a * d2) + a * l3 * d3),
        -b + (mu - 2.0) * a - 1.0 - a * l3 * (l2 * (1.0 + l3) + l1),
    ]
}

/// `a0` to `a3` of Theorem 2, reading its stray `r` as `γ`.
pub(super) fn coefficients_of_q(comparison: &Comparison, tuning: Tuning) -> [f64; 4] {
    let (Constants { mu, l1, l2, l3, .. }, rho, a, g) = (
        comparison.constants,
        comparison.rho,
        tuning.step,
        tuning.momentum,
    );
    let (e1, e2) = (
        a * (mu + l1 * (1.0 + l3)),
        a * l2 * (rho * (1.0 + l3) - 2.0 * l3),
    );
    let (e3, e4) = (g * (1.0 + a * l1 + a * l1 * l3), a * l2 * l3 * (1.0 + l3));
    [
        (e1 - 1.0) * (a * l3 * (rho * a * l1 - e2) + rho * rho * e3)
            + rho * rho * a * g * e1 * l1 * (1.0 + l3),
        (e1 - 1.0) * (l3 * e2 * (1.0 + g) - e4 * g + rho * (2.0 * e3 + rho - a * l3 * l3))
            + g * l3 * (e2 + a * l3 * (e1 + rho * e1 - 1.0 - 2.0 * rho))
            - rho * rho * e3
            - a * l1 * (1.0 + l3) * rho * (2.0 * g * e1 + rho),
        (1.0 + g) * l3 * e2
            + (e1 - 1.0) * ((1.0 + g) * e4 + 2.0 * rho + e3)
            + a * l1
                * ((1.0 + l3) * (2.0 * rho + g * e1) + l3 * g + l3 * (1.0 + g) * (e1 - 1.0 - rho))
            - g * e4
            + rho * (2.0 * e3 + rho),
        e1 - e2 - 1.0 - 2.0 * rho - (1.0 + g) * e4 - a * l1 * (l3 * (2.0 + g) + 1.0),
    ]
}

/// The relaxed matrix `R` of Theorem 2.
pub(super) fn r(comparison: &Comparison, tuning: Tuning) -> Matrix {
    let (Constants { mu, l1, l2, l3, .. }, rho, a, g) = (
        comparison.constants,
        comparison.rho,
        tuning.step,
        tuning.momentum,
    );
    [
        [1.0 - mu * a, (1.0 - mu * a) * g, a * l1, a * l3],
        [a * l1 * (1.0 + l3), g * (2.0 + l3), a * l1, a * l3],
        [
            a * l1 * l3 * (2.0 + l3),
            g * (l3 * l3 + 4.0 * l3 + 2.0),
            rho + a * l1 * (l3 + 1.0),
            a * l3 * (l3 + 1.0),
        ],
        [
            a * l1 * (1.0 + l2) * (1.0 + l3) * (1.0 + l3),
            g * (l3 + 1.0) * (l2 * l3 + 2.0 * l2 + l3 + 1.0),
            a * l1 * (l2 + 1.0) * (1.0 + l3) + 2.0 * l2,
            rho + a * l2 * (1.0 + l3) * (1.0 + l3),
        ],
    ]
}

/// `Γ₄`, for the test vector `t`.
pub(super) fn gamma_4(comparison: &Comparison, a: f64, t: [f64; 4]) -> f64 {
    let (Constants { l1, l2, l3, .. }, rho) = (comparison.constants, comparison.rho);
    let room = (1.0 - rho - a * l2 * (1.0 + l3) * (1.0 + l3)) * t[3]
        - a * l1 * (l2 + 1.0) * (1.0 + l3) * (1.0 + l3) * t[0]
        - (a * l1 * (l2 + 1.0) * (1.0 + l3) + 2.0 * l2) * t[2];
    room / (l2 * (1.0 + l3) * t[1])
}

/// `Θ₄`.
pub(super) fn theta_4(comparison: &Comparison) -> f64 {
    let Constants { l2, l3, .. } = comparison.constants;
    (1.0 - comparison.rho) / (l2 * l3 * (1.0 + l3))
}
