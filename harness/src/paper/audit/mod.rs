//! The audit: each of the paper's claims, what we measure, and a verdict by a stated rule.
//!
//! Each claim has one function, which holds its words, its measurement and its rule.

mod bounds;
mod claim;
mod convergence;
mod discussion;
mod instances;
mod lemmas;
mod matrices;
mod momentum;
mod printed;
mod simulations;
mod speed;
mod trajectory;

use rayon::prelude::*;

pub(super) use claim::{Claim, Verdict};

use super::runs::RunsBySpec;
use crate::Result;

/// In the order of the paper: theory, discussion, simulations.
pub(super) fn claims(by_spec: &RunsBySpec) -> Result<Vec<Claim>> {
    let parts: [&(dyn Fn() -> Result<Vec<Claim>> + Sync); 5] = [
        &lemmas::claims,
        &|| Ok(matrices::claims()),
        &bounds::claims,
        &discussion::claims,
        &|| simulations::claims(by_spec),
    ];
    let claims: Vec<Vec<Claim>> = parts.par_iter().map(|part| part()).collect::<Result<_>>()?;
    Ok(claims.into_iter().flatten().collect())
}
