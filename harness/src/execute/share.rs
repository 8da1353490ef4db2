//! Which runs a shard has, when its file is there already.
//!
//! A fresh deal depends on the whole grid, so after a widening it would move most runs to another
//! shard, which would compute them again. Instead each shard keeps the runs that it has, and only
//! those that the earlier spec lacked are dealt out. Every file holds that spec, so the shards agree
//! on this without seeing one another.

use std::collections::{HashMap, HashSet};

use crate::Result;
use crate::plan::{GroupFinder, Selection};
use crate::spec::Spec;
use crate::store::{Results, Shard};

/// The runs of `shard`, whose file holds the `earlier` results.
pub(crate) fn share(spec: &Spec, shard: Shard, earlier: Option<&Results>) -> Selection {
    if let Some(earlier) = earlier
        && earlier.shard == shard
        && shard != Shard::WHOLE
        && let Ok(runs) = kept_and_new(spec, earlier)
    {
        return Selection::Listed(runs);
    }
    Selection::of(spec, shard)
}

/// Adds to a shard's runs those of the spec that it finished before it was interrupted, and that a
/// change to the spec has since dealt to another. No other shard can reach them.
pub(super) fn with_journalled(
    selection: Selection,
    spec: &Spec,
    journalled: &HashMap<u128, u64>,
) -> Selection {
    let mut runs = match selection {
        Selection::Listed(runs) if !journalled.is_empty() => runs,
        whole_or_fresh => return whole_or_fresh,
    };
    let mut groups = GroupFinder::new(spec);
    let mut own_keys: HashSet<u128> = runs.iter().map(|&run| groups.key_of(run)).collect();
    for (run, key) in (0..).zip(keys_of(spec)) {
        if journalled.contains_key(&key) && own_keys.insert(key) {
            runs.push(run);
        }
    }
    runs.sort_unstable();
    Selection::Listed(runs)
}

fn kept_and_new(spec: &Spec, earlier: &Results) -> Result<Vec<u64>> {
    let old_spec = Spec::stored(
        &earlier.name,
        &earlier.spec,
        &earlier.inputs()?,
        &spec.registry,
    )?;
    // The stored keys are not used, since another build may have read the inputs differently.
    let mut old_keys: Vec<u128> = keys_of(&old_spec).collect();
    let mut own_keys = HashSet::new();
    for run in earlier.run_numbers(0..earlier.len)? {
        if let Some(&key) = old_keys.get(run as usize) {
            own_keys.insert(key);
        }
    }
    old_keys.sort_unstable();

    let mut kept = Vec::new();
    let mut new = Vec::new();
    for (run, key) in (0..).zip(keys_of(spec)) {
        if own_keys.contains(&key) {
            kept.push(run);
        } else if old_keys.binary_search(&key).is_err() {
            new.push(run);
        }
    }
    kept.extend(Selection::deal(spec, new.into_iter(), earlier.shard));
    kept.sort_unstable();
    Ok(kept)
}

/// The key of every run, in order.
fn keys_of(spec: &Spec) -> impl Iterator<Item = u128> {
    let mut groups = GroupFinder::new(spec);
    (0..spec.runs()).map(move |run| groups.key_of(run))
}
