//! Formulas exactly as the paper prints them, to be compared with computed ones. Nothing else may
//! use these: several are wrong.
//!
//! `a`, `b` and `g` are the paper's `α`, `β` and `γ`.

use dagt_algos::theory::{Comparison, Matrix};

use crate::{Constants, Tuning};

/// `p₄₁`, one of the two entries of `P` that differ from Lemma 10. Both print `L₃` as their `factor`.
pub(super) fn p_41(comparison: &Comparison, tuning: Tuning, factor: f64) -> f64 {
    let Constants { l1, l3, .. } = comparison.constants;
    let a = tuning.step;
    a * l1 * factor * (1.0 + l3) * (1.0 + l3)
}

/// `p₄₃`, the other.
pub(super) fn p_43(comparison: &Comparison, tuning: Tuning, factor: f64) -> f64 {
    let Constants { l1, l2, l3, .. } = comparison.constants;
    let a = tuning.step;
    a * l1 * factor * (1.0 + l3) + 2.0 * l2
}

/// `a0` to `a3` of Theorem 1.
pub(super) fn coefficients_of_p(comparison: &Comparison, tuning: Tuning) -> [f64; 4] {
    let Constants { mu, l1, l2, l3, .. } = comparison.constants;
    let rho = comparison.rho;
    let a = tuning.step;
    let b = tuning.momentum;
    let d1 = 1.0 - mu * a - a * l1 * (1.0 + l3);
    let d2 = l3 * (1.0 + l3) * (l2 - l3);
    let d3 = -2.0 * a * l2 + rho * (1.0 + l3);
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
    let Constants { mu, l1, l2, l3, .. } = comparison.constants;
    let rho = comparison.rho;
    let a = tuning.step;
    let g = tuning.momentum;
    let e1 = a * (mu + l1 * (1.0 + l3));
    let e2 = a * l2 * (rho * (1.0 + l3) - 2.0 * l3);
    let e3 = g * (1.0 + a * l1 + a * l1 * l3);
    let e4 = a * l2 * l3 * (1.0 + l3);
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
    let Constants { mu, l1, l2, l3, .. } = comparison.constants;
    let rho = comparison.rho;
    let a = tuning.step;
    let g = tuning.momentum;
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

/// `J₁` to `J₅` and `1/L₁`, whose least is the `ᾱ` of Theorem 1.
pub(super) fn j(comparison: &Comparison) -> [f64; 6] {
    let Constants { l1, l2, l3, .. } = comparison.constants;
    let gap = 1.0 - comparison.rho;
    let [z1, z2, z3, z4] = comparison.test_vector();
    [
        z2 / (l1 * (1.0 + l3) * z1 + l1 * z3 + l3 * z4),
        gap / (l1 * l3),
        gap * z3 / (l1 * l3 * (1.0 + l3) * z1 + l1 * l3 * z3 + l3 * l3 * z4),
        gap / (l2 * l3 * (1.0 + l3)),
        (gap * z4 - 2.0 * l2 * z3) / (l2 * (1.0 + l3) * (l1 * (1.0 + l3) * z1 + l1 * z3 + l3 * z4)),
        1.0 / l1,
    ]
}

/// `M₁` to `M₄`, whose least is its `β̄`.
pub(super) fn m(comparison: &Comparison, a: f64) -> [f64; 4] {
    let Constants { mu, l1, l2, l3, .. } = comparison.constants;
    let gap = 1.0 - comparison.rho;
    let [z1, z2, z3, z4] = comparison.test_vector();
    let third = (gap - a * l1 * l3) * z3 - a * l1 * l3 * (1.0 + l3) * z1 - a * l3 * l3 * z4;
    let fourth = (gap - a * l2 * l3 * (1.0 + l3)) * z4
        - a * l1 * l2 * (1.0 + l3) * (1.0 + l3) * z1
        - (a * l1 * l2 * (1.0 + l3) + 2.0 * l2) * z3;
    [
        a * (mu * z1 - l1 * z3 - l3 * z4) / z2,
        (z2 - a * l1 * (1.0 + l3) * z1 - a * l1 * z3 - a * l3 * z4) / z2,
        third / (l3 * z2),
        fourth / (l2 * (1.0 + l3) * z2),
    ]
}

/// `Θ₁` to `Θ₅` and `1/L₁`, whose least is the `ᾱ` of Theorem 2.
pub(super) fn theta(comparison: &Comparison) -> [f64; 6] {
    let Constants { l1, l2, l3, .. } = comparison.constants;
    let gap = 1.0 - comparison.rho;
    let [t1, t2, t3, t4] = comparison.test_vector();
    let under_fifth =
        l1 * (l2 + 1.0) * (1.0 + l3) * ((1.0 + l3) * t1 + t3) + l2 * (1.0 + l3) * (1.0 + l3) * t4;
    [
        t2 / (l1 * (1.0 + l3) * t1 + l1 * t3 + l3 * t4),
        gap / (l1 * (l3 + 1.0)),
        gap * t3 / (l1 * l3 * (2.0 + l3) * t1 + l1 * (l3 + 1.0) * t3 + (l3 * l3 + l3) * t4),
        gap / (l2 * l3 * (1.0 + l3)),
        (gap * t4 - 2.0 * l2 * t3) / under_fifth,
        1.0 / l1,
    ]
}

/// `Γ₁` to `Γ₄`, `1/L₂` and `1/L₃`, whose least is its `γ̄`.
pub(super) fn gamma(comparison: &Comparison, a: f64) -> [f64; 6] {
    let Constants { mu, l1, l2, l3, .. } = comparison.constants;
    let gap = 1.0 - comparison.rho;
    let [t1, t2, t3, t4] = comparison.test_vector();
    let third =
        (gap - a * l1 * (l3 + 1.0)) * t3 - a * l1 * l3 * (2.0 + l3) * t1 - a * l3 * (l3 + 1.0) * t4;
    let fourth = (gap - a * l2 * (1.0 + l3) * (1.0 + l3)) * t4
        - a * l1 * (l2 + 1.0) * (1.0 + l3) * (1.0 + l3) * t1
        - (a * l1 * (l2 + 1.0) * (1.0 + l3) + 2.0 * l2) * t3;
    [
        a * (mu * t1 - l1 * t3 - l3 * t4) / ((1.0 - mu * a) * t2),
        (t2 - a * l1 * (1.0 + l3) * t1 - a * l1 * t3 - a * l3 * t4) / ((2.0 + l3) * t2),
        third / ((l3 * l3 + 4.0 * l3 + 2.0) * t2),
        fourth / (l2 * (1.0 + l3) * t2),
        1.0 / l2,
        1.0 / l3,
    ]
}
