//! `dagt reproduce`: the paper's figures, further ones, and the audit of its claims.
//!
//! Each figure is an ordinary spec. It is run, stored, and then drawn from the stored file alone.

mod acceleration;
mod admm;
mod audit;
mod experiments;
mod extensions;
mod figures;
mod findings;
mod methods;
mod next_steps;
mod page;
mod proved;
mod runs;

use dagt_algos::internal::Simd;
pub(crate) use experiments::{FIGURE_SPECS, READING_SPECS};
use rayon::ThreadPool;

use crate::Result;
use crate::execute::CancelToken;
use crate::files::writing;
use crate::folder::Folder;

/// Writes everything into `folder`, and returns a summary.
pub(crate) fn reproduce(
    folder: &mut Folder,
    pool: &ThreadPool,
    simd: Option<Simd>,
    token: &CancelToken,
) -> Result<String> {
    page::check(folder)?;
    experiments::check(folder)?;
    let audit = folder.path("audit");
    std::fs::create_dir_all(&audit).map_err(writing(&audit))?;
    let by_spec = experiments::run_all(folder, pool, simd, token)?;
    pool.install(|| page::write(&by_spec, folder))
}
