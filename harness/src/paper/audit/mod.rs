//! The audit: each of the paper's claims, what we measure, and a verdict by a stated rule.
//!
//! Each claim has one function, which holds its words, its measurement and its rule.
//! Evidence is gathered apart from that, so that tests can give every rule evidence that must fail it.

mod bounds;
mod claim;
mod convergence;
mod discussion;
mod explicit;
mod faster;
mod faults;
mod instances;
mod lemmas;
mod matrices;
mod momentum;
mod printed;
mod simulations;
mod speed;
mod trajectory;
mod trial;

use rayon::prelude::*;

pub(super) use claim::{Claim, Kind, Verdict};

use super::runs::RunsBySpec;
use crate::Result;

/// In the order of the paper: theory, discussion, simulations.
pub(super) fn claims(by_spec: &RunsBySpec) -> Result<Vec<Claim>> {
    let parts: [&(dyn Fn() -> Result<Vec<Claim>> + Sync); 6] = [
        &lemmas::claims,
        &|| Ok(matrices::claims()),
        &|| Ok(explicit::claims()),
        &bounds::claims,
        &discussion::claims,
        &|| simulations::claims(by_spec),
    ];
    let claims: Vec<Vec<Claim>> = parts.par_iter().map(|part| part()).collect::<Result<_>>()?;
    Ok(claims.into_iter().flatten().collect())
}
