//! `dagt reproduce`: the paper's figures, further ones, and the audit of its claims.
//!
//! Each figure is an ordinary spec. It is run, stored, and then drawn from the stored file alone.

mod audit;
mod experiments;
mod extensions;
mod figures;
mod methods;
mod page;
mod runs;

use std::path::Path;

use dagt_algos::internal::Simd;
pub(crate) use experiments::{EmbeddedSpec, FIGURE_SPECS};
use rayon::ThreadPool;

use crate::Result;
use crate::execute::CancelToken;
use crate::files::writing;

/// Writes everything into `directory`, and returns a summary.
pub(crate) fn reproduce(
    directory: &Path,
    pool: &ThreadPool,
    simd: Option<Simd>,
    token: &CancelToken,
) -> Result<String> {
    std::fs::create_dir_all(directory.join("audit")).map_err(writing(directory))?;
    let by_spec = experiments::run_all(directory, pool, simd, token)?;
    pool.install(|| page::write(&by_spec, directory))
}
