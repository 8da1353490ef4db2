//! The spec behind some stored results, from their file alone.

use std::sync::Arc;

use crate::spec::Spec;
use crate::store::{Results, Shard, column};
use crate::{Error, Registry, Result};

pub(crate) fn spec_of(results: &Results, registry: &Arc<Registry>) -> Result<Spec> {
    let registry = match column::bits(&results.columns) {
        Some(_) => Arc::clone(registry),
        None => Arc::new(registry.before_bits()),
    };
    Spec::stored(&results.name, &results.spec, &results.inputs()?, &registry)
}

/// The runs that a file holds, which must be among those of its spec.
pub(super) fn runs_of(results: &Results, spec: &Spec) -> Result<Vec<u64>> {
    let mut runs = Vec::new();
    for rows in results.column_windows() {
        runs.extend(results.run_numbers(rows)?);
    }
    let has_enough = results.shard != Shard::WHOLE || runs.len() as u64 == spec.runs();
    let are_in_order = runs.is_sorted_by(|a, b| a < b);
    let are_in_grid = runs.last().is_none_or(|&last| last < spec.runs());
    if has_enough && are_in_order && are_in_grid {
        return Ok(runs);
    }
    Err(Error::new("its runs are not those of its spec")
        .remedy("the file has been altered: copy it again")
        .in_file(&results.name))
}
