//! The formulas that the proofs print as bounds on the step and the momentum.
//!
//! They are taken with the test vector that the paper suggests. It counts from 1, so its `Θ₄` is
//! `theta[3]`.

use dagt_algos::theory::{Comparison, PaperRule};

use super::claim::{Claim, Count, Kind, Verdict, is_less, range_text};
use super::printed;
use super::trial::{Trial, agree, trials};
use crate::report::Sample;
use crate::{Constants, Tuning};

/// The steps that are tried, as shares of `ᾱ`.
const STEP_SHARES: [f64; 5] = [0.01, 0.25, 0.5, 0.75, 0.99];

/// The momentum is this share of its bound at that step.
const MOMENTUM_SHARE: f64 = 0.999;

pub(super) fn claims() -> Vec<Claim> {
    judge(&trials(PaperRule::HeavyBall), &trials(PaperRule::Nesterov))
}

fn judge(of_p: &[Trial], of_q: &[Trial]) -> Vec<Claim> {
    vec![
        bounds_suffice("explicit-bounds-p", "Theorem 1, ᾱ and β̄", of_p),
        bounds_suffice("explicit-bounds-q", "Theorem 2, ᾱ and γ̄", of_q),
        gamma_4(of_q),
        theta_4(of_q),
    ]
}

/// The least of some bounds, or NaN if any of them is.
fn least(bounds: &[f64]) -> f64 {
    let lesser = |a: f64, b: f64| if a.is_nan() || a < b { a } else { b };
    bounds.iter().copied().fold(f64::INFINITY, lesser)
}

/// A step that is this share of the printed `ᾱ`, with nearly the greatest momentum that is printed.
fn near_the_bounds(comparison: &Comparison, share: f64) -> Tuning {
    let is_nesterov = comparison.rule == PaperRule::Nesterov;
    let steps = match is_nesterov {
        true => printed::theta(comparison),
        false => printed::j(comparison),
    };
    let step = share * least(&steps);
    let momentum = match is_nesterov {
        true => least(&printed::gamma(comparison, step)),
        false => least(&printed::m(comparison, step)),
    };
    Tuning::new(step, MOMENTUM_SHARE * momentum)
}

fn bounds_suffice(id: &'static str, place: &'static str, trials: &[Trial]) -> Claim {
    let mut checks = Vec::new();
    for Trial { comparison, .. } in trials {
        for share in STEP_SHARES {
            let tuning = near_the_bounds(comparison, share);
            checks.push(tuning.momentum > 0.0 && comparison.certifies(tuning));
        }
    }
    let certified: Count = checks.into_iter().collect();
    Claim {
        id,
        place,
        claim: "Some steps and momenta lie within the printed bounds, and all of those give a \
                spectral radius below 1.",
        remark: "We take the test vector that the paper suggests, and the radius of P or Q, which is \
                 what the theorem needs.",
        measured: format!(
            "With the matrix built from the lemmas, {certified} points at the edge of the bounds do, \
             over {} random constants.",
            trials.len()
        ),
        rule: "Reproduced if every point does.",
        verdict: Verdict::reproduced_if(certified.is_all()),
        if_it_fails: Kind::Derivation,
    }
}

fn gamma_4(trials: &[Trial]) -> Claim {
    let ratio = |Trial { comparison, tuning }: &Trial| {
        printed::gamma(comparison, tuning.step)[3]
            / momentum_allowed_by_row_4(comparison, tuning.step)
    };
    // The denominator of M₄ is L₂(1 + L₃)t₂, and the row's own is r₄₂t₂/γ.
    let is_due_to_denominator = |trial: &Trial| {
        let Constants { l2, l3, .. } = trial.comparison.constants;
        let r42 = printed::r(&trial.comparison, Tuning::new(0.0, 1.0))[3][1];
        agree(ratio(trial), r42 / (l2 * (1.0 + l3)))
    };
    let ratios: Sample = trials.iter().map(ratio).collect();
    let explained: Count = trials.iter().map(is_due_to_denominator).collect();
    Claim {
        id: "gamma-4",
        place: "Theorem 2, Γ₄",
        claim: "γ < Γ₄ is row 4 of R t < t.",
        remark: "Its denominator is that of M₄ in Theorem 1.",
        measured: format!(
            "The printed Γ₄ is {} times what that row allows. With r₄₂t₂/γ as its denominator it is \
             right for {explained} random constants.",
            range_text(&ratios, 3)
        ),
        rule: "Reproduced if the ratio is always 1.",
        verdict: Verdict::reproduced_if(
            agree(ratios.least(), 1.0) && agree(ratios.greatest(), 1.0),
        ),
        if_it_fails: Kind::Misprint,
    }
}

/// Solves row 4 of `R t = t` for `γ`. Only `r₄₂` has `γ`, as a factor, so `R` is taken at `γ = 1`.
fn momentum_allowed_by_row_4(comparison: &Comparison, step: f64) -> f64 {
    let [t1, t2, t3, t4] = comparison.test_vector();
    let [r41, r42, r43, r44] = printed::r(comparison, Tuning::new(step, 1.0))[3];
    (t4 - r41 * t1 - r43 * t3 - r44 * t4) / (r42 * t2)
}

fn theta_4(trials: &[Trial]) -> Claim {
    let ratio = |Trial { comparison, .. }: &Trial| {
        printed::theta(comparison)[3] / step_allowed_by_r44(comparison)
    };
    let theta_5_is_tighter = |Trial { comparison, .. }: &Trial| {
        let [.., theta_4, theta_5, _] = printed::theta(comparison);
        is_less(theta_5, theta_4) && is_less(theta_5, step_allowed_by_r44(comparison))
    };
    let ratios: Sample = trials.iter().map(ratio).collect();
    let tighter: Count = trials.iter().map(theta_5_is_tighter).collect();
    Claim {
        id: "theta-4",
        place: "Theorem 2, Θ₄",
        claim: "R t < t implies α < Θ₄, which is one of the terms of ᾱ.",
        remark: "It has L₃ where r₄₄ has 1 + L₃, but the paper never says that Θ₄ alone is enough.",
        measured: format!(
            "The printed Θ₄ is {} times the step at which r₄₄ reaches 1. Θ₅ is tighter than both \
             for {tighter} random constants.",
            range_text(&ratios, 3)
        ),
        rule: "Reproduced if the ratio is never below 1, and Θ₅ is always tighter, so that ᾱ is \
               the same with either.",
        verdict: Verdict::reproduced_if(ratios.least() >= 1.0 && tighter.is_all()),
        if_it_fails: Kind::Misprint,
    }
}

/// Solves `r₄₄ = 1` for `α`. That entry is `ρ` and a multiple of `α`, which is read off at `α = 1`.
fn step_allowed_by_r44(comparison: &Comparison) -> f64 {
    let r44 = printed::r(comparison, Tuning::new(1.0, 0.0))[3][3];
    (1.0 - comparison.rho) / (r44 - comparison.rho)
}

#[cfg(test)]
mod tests {
    use super::super::claim::assert_none_holds;
    use super::super::trial::assert_needs_evidence;
    use super::*;

    #[test]
    fn no_rule_passes_without_evidence_or_on_nan() {
        assert_needs_evidence(judge);
    }

    #[test]
    fn no_rule_passes_on_a_graph_that_does_not_mix() {
        let unmixed = |rule| {
            let mut all = trials(rule);
            all[0].comparison.rho = 1.5;
            all
        };
        assert_none_holds(&judge(
            &unmixed(PaperRule::HeavyBall),
            &unmixed(PaperRule::Nesterov),
        ));
    }

    /// The printed bounds of Theorem 1 solve `P z < z`, which the library does by bisection.
    #[test]
    fn the_bounds_of_theorem_1_were_copied_rightly() {
        for Trial { comparison, .. } in trials(PaperRule::HeavyBall) {
            let step = least(&printed::j(&comparison));
            let momentum = least(&printed::m(&comparison, 0.5 * step));
            assert!((step / comparison.explicit_step() - 1.0).abs() < 1e-6);
            assert!((momentum / comparison.explicit_momentum(0.5 * step) - 1.0).abs() < 1e-6);
        }
    }
}
