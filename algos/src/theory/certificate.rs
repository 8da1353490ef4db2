//! The certificates of Theorems 1 and 2.
//!
//! The lemmas bound `V = (‖x − x*‖, ‖x − x⁻‖, ‖u − Ku‖, ‖s − Ks‖)` by `V⁺ ≤ M V`, where `M` is `P`
//! for DAGT-HB and `Q` for DAGT-NES. A spectral radius below 1 certifies linear convergence.

use dagt_problems::{Constants, Curvature};

use super::{PaperRule, last_true};
use crate::tracker::Kind;
use crate::{Solver, Tuning};

/// A 4 × 4 matrix, by rows.
pub type Matrix = [[f64; 4]; 4];

/// The lemmas' inequalities for one rule, one set of constants and one network.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    /// DAGT counts as DAGT-HB without momentum.
    pub rule: PaperRule,
    /// `μ`, `L₁`, `L₂` and `L₃`.
    pub constants: Constants,
    /// `ρ`.
    pub rho: f64,
}

impl Comparison {
    /// `P` from Lemmas 7 to 10, or `Q` from Lemmas 12 to 15.
    pub fn matrix(&self, tuning: Tuning) -> Matrix {
        let (Constants { mu, l1, l2, l3, .. }, a) = (self.constants, tuning.step);
        let m = if self.rule == PaperRule::Gradient {
            0.0
        } else {
            tuning.momentum
        };
        let mut state = [1.0 - mu * a, m, a * l1, a * l3];
        let mut difference = [a * l1 * (1.0 + l3), m, a * l1, a * l3];
        // How far the point moves at which the trackers' signals are taken.
        let mut movement = difference;
        if self.rule == PaperRule::Nesterov {
            state[1] *= 1.0 - mu * a;
            difference[1] *= 1.0 + a * l1 * (1.0 + l3);
            movement = difference.map(|entry| entry * (1.0 + m));
            movement[1] += m;
        }
        let mut u = movement.map(|entry| entry * l3);
        let mut s = movement.map(|entry| entry * l2 * (1.0 + l3));
        u[2] += self.rho;
        s[2] += 2.0 * l2;
        s[3] += self.rho;
        [state, difference, u, s]
    }

    /// Whether the theorem applies: `α ≤ 1/L₁`, which Lemma 1 needs, and a radius below 1.
    pub fn certifies(&self, tuning: Tuning) -> bool {
        tuning.step * self.constants.l1 <= 1.0 && exceeds_radius(&self.matrix(tuning), 1.0)
    }

    /// The spectral radius of the matrix, for a step of at most `1/μ`.
    pub fn radius(&self, tuning: Tuning) -> f64 {
        let matrix = self.matrix(tuning);
        let bound = matrix
            .iter()
            .map(|row| row.iter().sum::<f64>())
            .fold(1.0, f64::max);
        last_true(bound, |value| !exceeds_radius(&matrix, value))
    }

    /// The largest step that is certified with this momentum, or 0 if none is.
    pub fn largest_step(&self, momentum: f64) -> f64 {
        last_true(1.0 / self.constants.l1, |step| {
            self.certifies(Tuning::new(step, momentum))
        })
    }

    /// The positive vector that the paper suggests in its remarks on the theorems.
    pub fn test_vector(&self) -> [f64; 4] {
        let Constants { mu, l1, l2, l3, .. } = self.constants;
        let last = (3.0 * l2 / (1.0 - self.rho)).max(1e-9);
        [(2.0 * l1 + l3 * last) / mu, 1.0, 1.0, last]
    }

    /// Whether `M z < z` for the test vector, which is enough for a radius below 1 (Lemma 3).
    fn contracts(&self, tuning: Tuning) -> bool {
        let z = self.test_vector();
        let image = self
            .matrix(tuning)
            .map(|row| (0..4).map(|j| row[j] * z[j]).sum::<f64>());
        (0..4).all(|i| image[i] < z[i])
    }

    /// The explicit bound `ᾱ`, solved from `M z < z`.
    pub fn explicit_step(&self) -> f64 {
        last_true(1.0 / self.constants.l1, |step| {
            self.contracts(Tuning::new(step, 0.0))
        })
    }

    /// The explicit bound `β̄` or `γ̄` at a step below `ᾱ`, and 0 at any other.
    pub fn explicit_momentum(&self, step: f64) -> f64 {
        let valid = step * self.constants.l1 <= 1.0 && self.rule != PaperRule::Gradient;
        last_true(1.0, |momentum| {
            valid && self.contracts(Tuning::new(step, momentum))
        })
    }
}

/// Whether `value` is above the spectral radius of a nonnegative matrix. It is exactly when
/// `value · I − M` has positive pivots, a test that stays accurate where roots crowd near 1.
fn exceeds_radius(matrix: &Matrix, value: f64) -> bool {
    let mut rest = matrix.map(|row| row.map(|entry| -entry));
    (0..4).for_each(|i| rest[i][i] += value);
    (0..4).all(|k| {
        let pivot = rest[k];
        for row in &mut rest[k + 1..] {
            let factor = row[k] / pivot[k];
            (k..4).for_each(|j| row[j] -= factor * pivot[j]);
        }
        pivot[k] > 0.0
    })
}

/// Theorem 1 or 2 for one problem and network, at any scale of `φ`.
#[derive(Clone, Copy, Debug)]
pub struct Theorem {
    /// The update rule.
    pub rule: PaperRule,
    /// The problem's curvature.
    pub curvature: Curvature,
    /// `ρ`.
    pub rho: f64,
}

/// What a theorem says of one run.
#[derive(Clone, Copy, Debug)]
pub struct Certificate {
    /// The scale of `φ` that gives the best rate or, if none certifies the run, the largest step.
    pub scale: f64,
    /// The inequalities at that scale.
    pub comparison: Comparison,
    /// The certified rate, if the run is certified.
    pub rate: Option<f64>,
    /// The largest step that any scale certifies with this momentum.
    pub largest_step: f64,
}

impl Theorem {
    /// The theorem for a solver, or why none covers it.
    pub fn of(solver: &Solver) -> Result<Self, &'static str> {
        let setup = solver.setup();
        let rule = setup.method.paper_rule().filter(|_| !setup.method.central);
        let rule = rule.ok_or("the theorems cover DAGT, DAGT-HB and DAGT-NES")?;
        // On a perfect channel the cumulative tracker has the plain one's estimates.
        if !matches!(setup.tracking.kind, Kind::Plain | Kind::Cumulative) {
            return Err("the theorems cover the plain tracker");
        }
        if !setup.channel.is_perfect() {
            return Err("the theorems assume a perfect channel");
        }
        let instance = setup.model.instance();
        if instance.is_constrained() {
            return Err("the theorems do not cover bounds");
        }
        if !instance.is_plain() {
            return Err("the theorems cover neither games nor costs that move");
        }
        let rho = solver
            .mixing_rate()
            .ok_or("the theorems need symmetric weights")?;
        let curvature = instance.curvature().curvature;
        if curvature.hessian.0 > 0.0 {
            Ok(Self {
                rule,
                curvature,
                rho,
            })
        } else {
            Err("the theorems need a strongly convex cost")
        }
    }

    /// The inequalities when `φ` is multiplied by `scale`.
    pub fn at_scale(&self, scale: f64) -> Comparison {
        Comparison {
            rule: self.rule,
            constants: self.curvature.constants(scale),
            rho: self.rho,
        }
    }

    /// The scale at which `cost` is least, among those that put `L₃` between 1e-5 and 1e3.
    fn best_scale(&self, cost: impl Fn(Comparison) -> f64) -> f64 {
        let unit = if self.curvature.jacobian > 0.0 {
            1.0 / self.curvature.jacobian
        } else {
            1.0
        };
        let mut best = (cost(self.at_scale(1.0)), 1.0);
        let (mut centre, mut reach) = (-1.0, 4.0);
        for _ in 0..4 {
            for k in -16..=16 {
                let scale =
                    unit * libm::exp10((centre + reach * f64::from(k) / 16.0).clamp(-5.0, 3.0));
                let value = cost(self.at_scale(scale));
                if value < best.0 {
                    best = (value, scale);
                }
            }
            (centre, reach) = (libm::log10(best.1 / unit), reach / 16.0);
        }
        best.1
    }

    /// The largest step that any scale certifies with this momentum, and that scale.
    pub fn largest_step(&self, momentum: f64) -> (f64, f64) {
        let scale = self.best_scale(|comparison| -comparison.largest_step(momentum));
        (self.at_scale(scale).largest_step(momentum), scale)
    }

    /// The certificate of one run.
    pub fn certificate(&self, tuning: Tuning) -> Certificate {
        let (largest_step, widest) = self.largest_step(tuning.momentum);
        let rate = |comparison: Comparison| {
            comparison
                .certifies(tuning)
                .then(|| comparison.radius(tuning))
        };
        let cost = |scale: f64| rate(self.at_scale(scale)).unwrap_or(f64::INFINITY);
        let quickest = self.best_scale(|comparison| rate(comparison).unwrap_or(f64::INFINITY));
        let scale = match () {
            () if cost(quickest) < cost(widest) => quickest,
            () if largest_step > 0.0 => widest,
            () => self.largest_step(0.0).1,
        };
        let comparison = self.at_scale(scale);
        Certificate {
            scale,
            comparison,
            rate: rate(comparison),
            largest_step,
        }
    }
}
