//! The printed matrices and polynomials, against those computed from the lemmas.
//!
//! The paper counts rows and columns from 1, so its `r₄₂` is `r[3][1]`.

use dagt_algos::theory::{
    Comparison, Matrix, PaperRule, characteristic_polynomial, eigenvalue_radius, jury,
};

use super::claim::{Claim, Count, Kind, Verdict};
use super::printed;
use super::trial::{ROUNDING, Trial, agree, trials};
use crate::Tuning;

pub(super) fn claims() -> Vec<Claim> {
    judge(&trials(PaperRule::HeavyBall), &trials(PaperRule::Nesterov))
}

fn judge(of_p: &[Trial], of_q: &[Trial]) -> Vec<Claim> {
    vec![
        jury_test(of_p),
        matrix_p(of_p),
        coefficients(
            "coefficients-p",
            "Theorem 1, a₀ to a₃",
            of_p,
            printed::coefficients_of_p,
        ),
        coefficients(
            "coefficients-q",
            "Theorem 2, a₀ to a₃",
            of_q,
            printed::coefficients_of_q,
        ),
        matrix_r(of_q),
    ]
}

/// Whether its eigenvalues are all within the unit circle, if they can be found.
fn is_stable(matrix: &Matrix) -> Option<bool> {
    Some(eigenvalue_radius(4, |i, j| matrix[i][j])? < 1.0)
}

fn jury_test(trials: &[Trial]) -> Claim {
    let matrices = || trials.iter().map(Trial::derived_matrix);
    let passes_jury = |matrix: &Matrix| jury(characteristic_polynomial(matrix)) == [true; 5];
    let agreeing: Count = matrices()
        .map(|matrix| is_stable(&matrix) == Some(passes_jury(&matrix)))
        .collect();
    let stable = matrices()
        .filter(|matrix| is_stable(matrix) == Some(true))
        .count();
    Claim {
        id: "jury",
        place: "Lemma 5",
        claim: "Jury's conditions hold exactly when the spectral radius is below 1.",
        remark: "",
        measured: format!(
            "They agree with the eigenvalues on {agreeing} random matrices P, of which {stable} are \
             stable."
        ),
        rule: "Reproduced if they always agree.",
        verdict: Verdict::reproduced_if(agreeing.is_all()),
        if_it_fails: Kind::Result,
    }
}

fn matrix_p(trials: &[Trial]) -> Claim {
    let matches = |trial: &Trial, factor: f64| {
        let derived = trial.derived_matrix();
        let Trial { comparison, tuning } = trial;
        agree(derived[3][0], printed::p_41(comparison, *tuning, factor))
            && agree(derived[3][2], printed::p_43(comparison, *tuning, factor))
    };
    let with_l3 = |trial: &Trial| matches(trial, trial.comparison.constants.l3);
    let with_l2 = |trial: &Trial| matches(trial, trial.comparison.constants.l2);
    let as_printed: Count = trials.iter().map(with_l3).collect();
    let corrected: Count = trials.iter().map(with_l2).collect();
    Claim {
        id: "matrix-p",
        place: "Theorem 1, matrix P",
        claim: "Row 4 of P follows from Lemma 10.",
        remark: "It is printed with L₁L₃ in columns 1 and 3, where the paper's own \
                 bound M₄ has L₁L₂.",
        measured: format!(
            "The printed entries match Lemma 10 for {as_printed} random constants, and with L₁L₂ \
             for {corrected}."
        ),
        rule: "Reproduced if they always match, to 1e-9.",
        verdict: Verdict::reproduced_if(as_printed.is_all()),
        if_it_fails: Kind::Misprint,
    }
}

fn coefficients(
    id: &'static str,
    place: &'static str,
    trials: &[Trial],
    printed_coefficients: fn(&Comparison, Tuning) -> [f64; 4],
) -> Claim {
    let matches = |trial: &Trial, k: usize| {
        let printed = printed_coefficients(&trial.comparison, trial.tuning)[k];
        let is_of = |matrix: &Matrix| agree(printed, characteristic_polynomial(matrix)[k]);
        is_of(&trial.derived_matrix()) || is_of(&trial.printed_matrix())
    };
    let always_matches =
        |k| Count::from_iter(trials.iter().map(|trial| matches(trial, k))).is_all();
    let right: Count = (0..4).map(always_matches).collect();
    Claim {
        id,
        place,
        claim: "The printed coefficients are those of the matrix's characteristic polynomial.",
        remark: "The theorems are judged above, with computed coefficients. We read a stray r in \
                 Theorem 2 as γ.",
        measured: format!(
            "{right} match over {} random constants, whether the matrix is taken as printed or \
             from the lemmas.",
            trials.len()
        ),
        rule: "Reproduced if all four always match, to 1e-9.",
        verdict: Verdict::reproduced_if(right.is_all()),
        if_it_fails: Kind::Derivation,
    }
}

fn matrix_r(trials: &[Trial]) -> Claim {
    let mut shortfalls = Vec::new();
    for i in 0..4 {
        for j in 0..4 {
            let bounded: Count = trials.iter().map(|trial| r_bounds_q(trial, i, j)).collect();
            if !bounded.is_all() {
                let failures = bounded.total - bounded.passed;
                shortfalls.push(format!("entry ({}, {}) in {failures}", i + 1, j + 1));
            }
        }
    }
    let total = trials.len();
    let measured = if shortfalls.is_empty() {
        format!("It does for all {total} random constants.")
    } else {
        let shortfalls = shortfalls.join(" and ");
        format!("Of {total} random constants, R is below Q at {shortfalls}.")
    };
    Claim {
        id: "matrix-r",
        place: "Theorem 2, matrix R",
        claim: "With α ≤ 1/L₁ and γ ≤ min(1/L₂, 1/L₃), R bounds Q in every entry.",
        remark: "R serves only for the explicit bounds, which are judged below.",
        measured,
        rule: "Reproduced if no entry of R is ever below that of Q.",
        verdict: Verdict::reproduced_if(shortfalls.is_empty()),
        if_it_fails: Kind::Derivation,
    }
}

fn r_bounds_q(trial: &Trial, i: usize, j: usize) -> bool {
    let r = printed::r(&trial.comparison, trial.tuning);
    let q = trial.derived_matrix();
    r[i][j].is_finite() && r[i][j] >= q[i][j] * (1.0 - ROUNDING)
}

#[cfg(test)]
mod tests {
    use super::super::trial::assert_needs_evidence;
    use super::*;

    #[test]
    fn no_rule_passes_without_evidence_or_on_nan() {
        assert_needs_evidence(judge);
    }

    #[test]
    fn the_right_coefficients_would_pass() {
        let right =
            |comparison: &Comparison, tuning| characteristic_polynomial(&comparison.matrix(tuning));
        let claim = coefficients("", "", &trials(PaperRule::Nesterov), right);
        assert!(claim.verdict == Verdict::Reproduced);
    }
}
