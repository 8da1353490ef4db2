//! A proof as it is stored, and its check, which needs no solver.

use serde::{Deserialize, Serialize};

use crate::claim::{Claim, NoProof};
use crate::exact;
use crate::lmi::{Inequalities, Matrices};
use crate::model::Model;

/// The proof of a claim: ‖x_k − x*‖ ≤ C·`rate`^k, from any start.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    /// What it proves.
    pub claim: Claim,
    /// The rate.
    pub rate: f64,
    /// The ends of the pieces of the spectrum.
    pub(crate) cuts: Vec<f64>,
    /// It follows from the claim, and is kept for checkers that cannot read equations.
    pub(crate) model: Model,
    pub(crate) matrices: Matrices,
}

impl Certificate {
    /// Derives the inequalities from the claim again, and checks them in interval arithmetic.
    pub fn verify(&self) -> Result<(), NoProof> {
        let fail = |reason: &str| Err(NoProof::new(reason));
        if !(self.rate > 0.0 && self.rate < 1.0) {
            return fail("the rate is not between 0 and 1");
        }
        if exact::model(&self.claim)? != self.model {
            return fail("the model is not that of the equations, the parameters and the class");
        }
        let [low, high] = self.claim.mixing_spectrum();
        let ends = [self.cuts.first(), self.cuts.last()];
        if ends != [Some(&low), Some(&high)] || !self.cuts.is_sorted() {
            return fail("the pieces do not cover the spectrum");
        }
        let inequalities = Inequalities::new(&self.model, &self.cuts)?;
        let Some(values) = inequalities.unknowns.values(&self.matrices) else {
            return fail(
                "the matrices do not have the names, shapes and symmetry that the model needs",
            );
        };
        let mut blocks = inequalities.blocks.iter();
        match blocks.all(|block| block.holds(&values, self.rate)) {
            true => Ok(()),
            false => fail("an inequality does not hold with a margin for rounding"),
        }
    }
}
