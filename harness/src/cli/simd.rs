//! The environment's choice of an instruction set.

use dagt_algos::internal::Simd;

use crate::{Error, Result};

/// The instruction set that `DAGT_SIMD` pins, if any.
pub(super) fn pinned() -> Result<Option<Simd>> {
    const VARIABLE: &str = "DAGT_SIMD";
    let given = std::env::var_os(VARIABLE).unwrap_or_default();
    let given = given.to_string_lossy().to_lowercase();
    if given.is_empty() {
        return Ok(None);
    }
    match Simd::NAMES.into_iter().find(|(name, _)| *name == given) {
        Some((_, simd)) => Ok(Some(simd)),
        None => Err(Error::unknown(
            VARIABLE,
            &given,
            Simd::NAMES.map(|(name, _)| name),
        )),
    }
}
