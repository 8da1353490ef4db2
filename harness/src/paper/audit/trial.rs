//! Random constants, on which the printed formulas are compared with computed ones.

use dagt_algos::theory::{Comparison, Matrix, PaperRule};
use dagt_problems::internal::Stream;

use super::printed;
use crate::{Constants, Tuning};

const TRIALS: usize = 200;

/// Two formulas agree if they differ by no more than this share.
pub(super) const ROUNDING: f64 = 1e-9;

/// A trial's step and momentum range over this many decades below their limits.
const DECADES: f64 = 3.0;

/// Random constants and parameters within the conditions of Theorem 2.
pub(super) struct Trial {
    pub comparison: Comparison,
    pub tuning: Tuning,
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
    pub(super) fn derived_matrix(&self) -> Matrix {
        self.comparison.matrix(self.tuning)
    }

    /// `P` or `Q` as printed, which for `Q` is the same.
    pub(super) fn printed_matrix(&self) -> Matrix {
        let mut matrix = self.derived_matrix();
        if self.comparison.rule == PaperRule::HeavyBall {
            let l3 = self.comparison.constants.l3;
            matrix[3][0] = printed::p_41(&self.comparison, self.tuning, l3);
            matrix[3][2] = printed::p_43(&self.comparison, self.tuning, l3);
        }
        matrix
    }
}

pub(super) fn trials(rule: PaperRule) -> Vec<Trial> {
    let mut stream = Stream::new(1, "audit");
    (0..TRIALS)
        .map(|_| Trial::draw(rule, &mut stream))
        .collect()
}

pub(super) fn agree(a: f64, b: f64) -> bool {
    (a - b).is_finite() && (a - b).abs() <= ROUNDING * a.abs().max(b.abs())
}

/// Gives `judge` no trials, and then ones whose `L₂` is not a number, alone and among the usual.
#[cfg(test)]
pub(super) fn assert_needs_evidence(judge: fn(&[Trial], &[Trial]) -> Vec<super::claim::Claim>) {
    use super::claim::assert_none_holds;

    let [of_p, of_q] = [PaperRule::HeavyBall, PaperRule::Nesterov].map(|rule| {
        let mut spoilt = trials(rule);
        spoilt[7].comparison.constants.l2 = f64::NAN;
        spoilt
    });
    assert_none_holds(&judge(&[], &[]));
    assert_none_holds(&judge(&of_p[7..8], &of_q[7..8]));
    assert_none_holds(&judge(&of_p, &of_q));
}
