//! A class of problems and graphs.

use dagt_equations::{Error, Result, number};
use num_traits::{Signed, Zero};
use serde::{Deserialize, Serialize};

use crate::rational::{Rational, decimal};

/// A matrix with a row and a column for x, and one of each for u. Each entry stands for that multiple of
/// the identity.
pub type Bound = [[f64; 2]; 2];

/// Every number of a class is zero, or has a size in this range.
const SIZES: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

/// The point that a method is to reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Goal {
    /// The minimiser of the sum of the costs.
    Optimum,
    /// The point at which no agent can lower its own cost.
    Nash,
    /// The one x for all that minimises the sum of costs which do not read u.
    Consensus,
}

/// The fields are the keys of a spec's `[class]`. Each number is read as its shortest decimal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Class {
    /// Below the Hessian of each f_i in (x, u).
    pub hessian_lower: Bound,
    /// Above it.
    pub hessian_upper: Bound,
    /// φ_i(x) = `phi`·x + l_i for every agent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phi: Option<f64>,
    /// Instead, φ_i(x) = H_i x + l_i with ‖H_i‖ at most this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phi_norm: Option<f64>,
    /// The least and the greatest curvature of F itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curvature: Option<[f64; 2]>,
    /// Whether each agent may have any closed convex set.
    pub sets: bool,
    /// Whether it may also have any convex term, for `prox`.
    pub nonsmooth: bool,
    /// An interval that holds the eigenvalues of the weights, other than that of agreement.
    pub spectrum: [f64; 2],
}

/// A mistake in a class, and the key that it is in.
pub struct Mistake {
    /// The key.
    pub key: &'static str,
    /// The cause and the remedy.
    pub error: Box<Error>,
}

/// `upper − lower = L diag(d) Lᵀ`, where L has ones on its diagonal.
pub(crate) struct Factors {
    /// The entry of L below that.
    pub below: Rational,
    pub diagonal: [Rational; 2],
}

impl Class {
    /// Fails unless the numbers describe a class.
    pub fn check(&self) -> std::result::Result<(), Mistake> {
        let of = |key, checked: Result<()>| {
            let about = |error: Error| error.about(format_args!("`class.{key}`"));
            checked.map_err(|error| Mistake {
                key,
                error: Box::new(about(error)),
            })
        };
        of("hessian_lower", self.check_bound(&self.hessian_lower))?;
        of("hessian_upper", self.check_bound(&self.hessian_upper))?;
        of("hessian_upper", self.check_order())?;
        of("phi", check_sizes(self.phi.as_slice()))?;
        of("phi_norm", self.check_phi_norm())?;
        of("curvature", self.check_curvature())?;
        of("spectrum", check_spectrum(self.spectrum))
    }

    /// Without what has no bearing on the `goal`.
    #[must_use]
    pub fn for_goal(&self, goal: Goal) -> Self {
        let mut class = self.clone();
        if goal != Goal::Optimum {
            class.curvature = None;
        }
        if goal == Goal::Consensus {
            class.hessian_lower = [[self.hessian_lower[0][0], 0.0], [0.0; 2]];
            class.hessian_upper = [[self.hessian_upper[0][0], 0.0], [0.0; 2]];
            class.phi = Some(1.0);
            class.phi_norm = None;
        }
        class
    }

    /// Whether `project` or `prox` does anything.
    pub(crate) fn has_prox(&self) -> bool {
        self.sets || self.nonsmooth
    }

    /// `None` unless the difference of the bounds is positive semidefinite.
    pub(crate) fn factors(&self) -> Option<Factors> {
        let difference = |row: usize, column: usize| {
            decimal(self.hessian_upper[row][column]) - decimal(self.hessian_lower[row][column])
        };
        let [first, across, last] = [difference(0, 0), difference(0, 1), difference(1, 1)];
        let below = match first.is_zero() {
            true => across.is_zero().then(Rational::zero)?,
            false => &across / &first,
        };
        let diagonal = [first, last - &below * across];
        let is_semidefinite = !diagonal.iter().any(Signed::is_negative);
        is_semidefinite.then_some(Factors { below, diagonal })
    }

    fn check_bound(&self, bound: &Bound) -> Result<()> {
        check_sizes(bound.as_flattened())?;
        if bound[0][1] != bound[1][0] {
            return Err(Error::new("it is not symmetric")
                .remedy("make the two entries off the diagonal equal"));
        }
        if self.phi.is_none() && bound[0][1] != 0.0 {
            return Err(Error::new("beside `phi_norm` it must be diagonal").remedy(
                "allow for a coupling of size b by moving both diagonal entries outwards by b",
            ));
        }
        Ok(())
    }

    fn check_order(&self) -> Result<()> {
        let unordered = || {
            Error::new("it is not above `hessian_lower`, so no cost lies between them")
                .remedy("their difference must be positive semidefinite: widen the diagonal")
        };
        self.factors().map(drop).ok_or_else(unordered)
    }

    fn check_curvature(&self) -> Result<()> {
        let Some([least, greatest]) = self.curvature else {
            return Ok(());
        };
        check_sizes(&[least, greatest])?;
        if least > greatest {
            return Err(Error::new("its ends are not in order").remedy("write it as [μ, L]"));
        }
        // A move of x may leave u as it is, or move it as far as φ can.
        let h = self.phi.or(self.phi_norm).unwrap_or(0.0);
        let along = |bound: &Bound| {
            [
                bound[0][0],
                bound[0][0] + 2.0 * h * bound[0][1] + h * h * bound[1][1],
            ]
        };
        let is_too_high = along(&self.hessian_upper).iter().all(|&most| least > most);
        let is_too_low = along(&self.hessian_lower)
            .iter()
            .all(|&fewest| greatest < fewest);
        if is_too_high || is_too_low {
            return Err(Error::new(
                "no costs within the bounds give F such a curvature, so the class is empty",
            )
            .remedy("correct it, or leave it out"));
        }
        Ok(())
    }

    fn check_phi_norm(&self) -> Result<()> {
        check_sizes(self.phi_norm.as_slice())?;
        match (self.phi, self.phi_norm) {
            (Some(_), None) => Ok(()),
            (None, Some(norm)) if norm >= 0.0 => Ok(()),
            (None, Some(_)) => Err(Error::new("it is negative").remedy("give a bound on ‖H_i‖")),
            _ => Err(Error::new("a class has either this or `phi`").remedy(
                "give `phi` if every agent has the same multiple of x, and otherwise `phi_norm`",
            )),
        }
    }
}

fn check_sizes(numbers: &[f64]) -> Result<()> {
    let is_unfit = |value: &&f64| **value != 0.0 && !SIZES.contains(&value.abs());
    match numbers.iter().find(is_unfit) {
        Some(&value) => Err(Error::new(format!("it has {}", number(value)))
            .remedy("give 0, or a size from 1e-30 to 1e30")),
        None => Ok(()),
    }
}

fn check_spectrum([low, high]: [f64; 2]) -> Result<()> {
    check_sizes(&[low, high])?;
    if low > high {
        return Err(Error::new("its ends are not in order").remedy("write the least first"));
    }
    if low < -1.0 || high >= 1.0 {
        return Err(Error::new("it must lie from −1 to below 1")
            .remedy("leave out the eigenvalue 1, which belongs to agreement"));
    }
    Ok(())
}
