//! The printed matrices, polynomials and bounds, against those computed from the lemmas.
//!
//! The paper counts rows and columns from 1, so its `r₄₂` is `r[3][1]`.

use dagt_algos::theory::{
    Comparison, Matrix, PaperRule, characteristic_polynomial, eigenvalue_radius, jury,
};
use dagt_problems::internal::Stream;

use super::claim::{Claim, Verdict, range_text};
use super::printed;
use crate::report::Sample;
use crate::{Constants, Tuning};

const TRIALS: usize = 200;

/// Two formulas agree if they differ by no more than this share.
const ROUNDING: f64 = 1e-9;

/// A trial's step and momentum range over this many decades below their limits.
const DECADES: f64 = 3.0;

pub(super) fn claims() -> Vec<Claim> {
    let of_p = trials(PaperRule::HeavyBall);
    let of_q = trials(PaperRule::Nesterov);
    vec![
        jury_test(&of_p),
        matrix_p(&of_p),
        coefficients(
            "coefficients-p",
            "Theorem 1, a₀ to a₃",
            &of_p,
            printed::coefficients_of_p,
        ),
        coefficients(
            "coefficients-q",
            "Theorem 2, a₀ to a₃",
            &of_q,
            printed::coefficients_of_q,
        ),
        matrix_r(&of_q),
        gamma_4(&of_q),
        theta_4(&of_q),
    ]
}

/// Random constants and parameters within the conditions of Theorem 2.
struct Trial {
    comparison: Comparison,
    tuning: Tuning,
}

impl Trial {
    fn draw(rule: PaperRule, stream: &mut Stream) -> Self {
        let l1 = stream.uniform(1.0, 10.0);
        let l2 = stream.uniform(0.1, 3.0);
        let l3 = stream.uniform(0.1, 3.0);
        let rho = stream.uniform(0.0, 0.9);
        let mut below = |limit: f64| limit * libm::exp10(-DECADES * stream.unit());
        let step = below(1.0 / l1);
        let momentum = below(1.0 / l2.max(l3));
        let constants = Constants::new(1.0, l1, l2, l3);
        Self {
            comparison: Comparison {
                rule,
                constants,
                rho,
            },
            tuning: Tuning::new(step, momentum),
        }
    }

    /// `P` or `Q`, from the lemmas.
    fn derived_matrix(&self) -> Matrix {
        self.comparison.matrix(self.tuning)
    }

    /// `P` or `Q` as printed, which for `Q` is the same.
    fn printed_matrix(&self) -> Matrix {
        let mut matrix = self.derived_matrix();
        if self.comparison.rule == PaperRule::HeavyBall {
            matrix[3][0] = printed::p_41(&self.comparison, self.tuning);
            matrix[3][2] = printed::p_43(&self.comparison, self.tuning);
        }
        matrix
    }
}

fn trials(rule: PaperRule) -> Vec<Trial> {
    let mut stream = Stream::new(1, "audit");
    (0..TRIALS)
        .map(|_| Trial::draw(rule, &mut stream))
        .collect()
}

fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= ROUNDING * a.abs().max(b.abs())
}

fn always_one(ratios: &Sample) -> bool {
    agree(ratios.least(), 1.0) && agree(ratios.greatest(), 1.0)
}

fn jury_test(trials: &[Trial]) -> Claim {
    let mut stable = 0;
    let mut agreeing = 0;
    for trial in trials {
        let matrix = trial.derived_matrix();
        let radius = eigenvalue_radius(4, |i, j| matrix[i][j]);
        let is_stable = radius.is_some_and(|radius| radius < 1.0);
        let passes_jury = jury(characteristic_polynomial(&matrix)) == [true; 5];
        if is_stable {
            stable += 1;
        }
        if passes_jury == is_stable {
            agreeing += 1;
        }
    }
    Claim {
        id: "jury",
        place: "Lemma 5",
        claim: "Jury's conditions hold exactly when the spectral radius is below 1.",
        measured: format!(
            "They agree with the eigenvalues on {agreeing} of {TRIALS} random matrices P, of which \
             {stable} are stable."
        ),
        rule: "Reproduced if they always agree.",
        verdict: Verdict::reproduced_if(agreeing == TRIALS),
    }
}

fn matrix_p(trials: &[Trial]) -> Claim {
    let matches = |trial: &&Trial| {
        let derived = trial.derived_matrix();
        let printed = trial.printed_matrix();
        agree(derived[3][0], printed[3][0]) && agree(derived[3][2], printed[3][2])
    };
    let matching = trials.iter().filter(matches).count();
    Claim {
        id: "matrix-p",
        place: "Theorem 1, matrix P",
        claim: "Row 4 of P has L₁L₃ in columns 1 and 3.",
        measured: format!(
            "Lemma 10 gives L₁L₂ there, as the paper's own bound M₄ also has. The printed entries \
             match the lemma for {matching} of {TRIALS} random constants."
        ),
        rule: "Reproduced if they always match, to 1e-9.",
        verdict: Verdict::reproduced_if(matching == TRIALS),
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
        agree(
            printed,
            characteristic_polynomial(&trial.derived_matrix())[k],
        ) || agree(
            printed,
            characteristic_polynomial(&trial.printed_matrix())[k],
        )
    };
    let right = (0..4)
        .filter(|&k| trials.iter().all(|trial| matches(trial, k)))
        .count();
    Claim {
        id,
        place,
        claim: "The printed coefficients are those of the matrix's characteristic polynomial.",
        measured: format!(
            "{right} of the 4 match over {TRIALS} random constants, whether the matrix is taken as \
             printed or from the lemmas. The theorem stands with computed coefficients."
        ),
        rule: "Reproduced if all four always match, to 1e-9.",
        verdict: Verdict::reproduced_if(right == 4),
    }
}

fn matrix_r(trials: &[Trial]) -> Claim {
    let mut shortfalls = Vec::new();
    for i in 0..4 {
        for j in 0..4 {
            let count = trials
                .iter()
                .filter(|trial| r_is_below_q(trial, i, j))
                .count();
            if count > 0 {
                shortfalls.push(format!("entry ({}, {}) in {count}", i + 1, j + 1));
            }
        }
    }
    let measured = if shortfalls.is_empty() {
        format!("It does for all {TRIALS} random constants.")
    } else {
        format!(
            "Of {TRIALS} random constants, R is below Q at {}. The explicit bounds can be solved \
             from Q itself instead.",
            shortfalls.join(" and ")
        )
    };
    Claim {
        id: "matrix-r",
        place: "Theorem 2, matrix R",
        claim: "With α ≤ 1/L₁ and γ ≤ min(1/L₂, 1/L₃), R bounds Q in every entry.",
        measured,
        rule: "Reproduced if no entry of R is ever below that of Q.",
        verdict: Verdict::reproduced_if(shortfalls.is_empty()),
    }
}

fn r_is_below_q(trial: &Trial, i: usize, j: usize) -> bool {
    let r = printed::r(&trial.comparison, trial.tuning);
    let q = trial.derived_matrix();
    r[i][j] < q[i][j] * (1.0 - ROUNDING)
}

fn gamma_4(trials: &[Trial]) -> Claim {
    let ratio = |Trial { comparison, tuning }: &Trial| {
        printed::gamma_4(comparison, tuning.step, comparison.test_vector())
            / momentum_allowed_by_row_4(comparison, tuning.step)
    };
    let ratios: Sample = trials.iter().map(ratio).collect();
    Claim {
        id: "gamma-4",
        place: "Theorem 2, Γ₄",
        claim: "γ < Γ₄ is row 4 of R t < t.",
        measured: format!(
            "The printed Γ₄ is {} times what that row allows. Its denominator is that of M₄ in \
             Theorem 1, and not r₄₂/γ.",
            range_text(&ratios, 3)
        ),
        rule: "Reproduced if the ratio is always 1.",
        verdict: Verdict::reproduced_if(always_one(&ratios)),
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
        printed::theta_4(comparison) / step_allowed_by_r44(comparison)
    };
    let ratios: Sample = trials.iter().map(ratio).collect();
    Claim {
        id: "theta-4",
        place: "Theorem 2, Θ₄",
        claim: "α < Θ₄ keeps r₄₄ below 1.",
        measured: format!(
            "The printed Θ₄ is {} times the step at which r₄₄ reaches 1: it has L₃ for 1 + L₃. \
             This does no harm, as Θ₅ is tighter than both.",
            range_text(&ratios, 3)
        ),
        rule: "Reproduced if the ratio is always 1.",
        verdict: Verdict::reproduced_if(always_one(&ratios)),
    }
}

/// Solves `r₄₄ = 1` for `α`. That entry is `ρ` and a multiple of `α`, which is read off at `α = 1`.
fn step_allowed_by_r44(comparison: &Comparison) -> f64 {
    let r44 = printed::r(comparison, Tuning::new(1.0, 0.0))[3][3];
    (1.0 - comparison.rho) / (r44 - comparison.rho)
}
