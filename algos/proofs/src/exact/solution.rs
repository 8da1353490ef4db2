//! What the oracles are given and return at the solution, as its first-order conditions tie them together.

use super::signal::{Signal, Variable};
use crate::claim::{Claim, NoProof};
use crate::class::Goal;
use crate::model::Space;
use crate::rational::decimal;

/// The values at the solution that may be anything, as variables of a signal.
const SOLUTION: Variable = Variable::Free(0);
pub(super) const PHI: Variable = Variable::Free(1);
/// ∇₂f, or in a consensus ∇f.
const PARTIAL: Variable = Variable::Free(2);
/// Hᵀ times the price, where H is unknown.
pub(super) const THROUGH_U: Variable = Variable::Free(3);
/// A normal of the set, or a subgradient of the nonsmooth term.
const NORMAL: Variable = Variable::Free(4);
pub(super) const VALUES: [Variable; 5] = [SOLUTION, PHI, PARTIAL, THROUGH_U, NORMAL];

/// The parts that a mode has of the values at the solution.
pub(super) struct AtSolution {
    pub x: Signal,
    pub u: Signal,
    pub grad1: Signal,
    pub grad2: Signal,
    /// What Hᵀ multiplies in the first-order conditions.
    pub price: Signal,
    pub normal: Signal,
}

impl AtSolution {
    pub(super) fn of(claim: &Claim, space: Space) -> Result<Self, NoProof> {
        let only_if = |condition: bool, variable| match condition {
            true => Signal::of(variable),
            false => Signal::default(),
        };
        let is_average = space == Space::Average;
        let normal = only_if(claim.class.has_prox(), NORMAL);
        let price = match (claim.goal, claim.agents) {
            (Goal::Optimum, _) => only_if(is_average, PARTIAL),
            (Goal::Nash, Some(agents)) => {
                Signal::of(PARTIAL).times(&decimal(agents as f64).recip())
            }
            (Goal::Nash, None) => {
                return Err(NoProof::new(
                    "an equilibrium depends on N, and the spec has no [problem] that fixes it",
                ));
            }
            (Goal::Consensus, _) => {
                // All agree, and the gradients cancel only in their sum.
                return Ok(Self {
                    x: only_if(is_average, SOLUTION),
                    u: Signal::default(),
                    grad1: only_if(!is_average, PARTIAL) - normal.clone(),
                    grad2: Signal::default(),
                    price: Signal::default(),
                    normal,
                });
            }
        };
        let through_u = match claim.class.phi {
            Some(multiple) => price.times(&decimal(multiple)),
            None => Signal::of(THROUGH_U),
        };
        Ok(Self {
            x: Signal::of(SOLUTION),
            u: only_if(is_average, PHI),
            grad1: Signal::default() - through_u - normal.clone(),
            grad2: Signal::of(PARTIAL),
            price,
            normal,
        })
    }
}
