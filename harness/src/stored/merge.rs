//! Joining the shards of a grid into the file that an unsplit run gives.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::origin::{runs_of, spec_of};
use crate::execute::{Monitor, Output, Replace, Sweep};
use crate::files::NamedBytes;
use crate::plan::Builder;
use crate::store::{Results, Shard};
use crate::{Error, Registry, Result};

/// An error lists at most this many missing shards.
const MAX_LISTED: usize = 200;

/// Joins `parts`, of which there must be at least one, into `path`. They are opened one at a time,
/// since there may be more than a process can hold open.
pub(crate) fn merge(
    parts: &[PathBuf],
    path: &Path,
    replace: Replace,
    registry: &Arc<Registry>,
    monitor: &mut Monitor,
) -> Result<Results> {
    let first = Results::open(&parts[0])?;
    check_parts(&first, parts)?;
    let spec = spec_of(&first, registry)?;
    let builder = Builder::new(None);
    let mut output = Output::open(&spec, &builder, Shard::WHOLE, path, replace)?;
    let mut is_seen = vec![false; spec.runs() as usize];
    for part in parts {
        let part = Results::open(part)?;
        runs_of(&part, &spec)?;
        adopt_part(&part, &mut output.sweep, &mut is_seen)?;
    }
    if let Some(run) = is_seen.iter().position(|seen| !seen) {
        return Err(Error::new(format!("no part holds run {run}")).remedy("run the shards again"));
    }
    output.save(&first.version, monitor)
}

fn adopt_part(part: &Results, sweep: &mut Sweep, is_seen: &mut [bool]) -> Result<()> {
    let refusal = |run: u64, why: &str| {
        Error::new(format!("run {run} {why}"))
            .remedy("run this shard again")
            .in_file(&part.name)
    };
    for rows in part.run_windows()? {
        for stored in part.runs(rows)? {
            // In the whole grid, a run's row is its number.
            let row = stored.run as usize;
            if is_seen[row] {
                return Err(refusal(stored.run, "is in another part too"));
            }
            if !stored.is_intact {
                return Err(refusal(stored.run, "fails its checksum"));
            }
            is_seen[row] = true;
            sweep.adopt(row, stored.key, &stored.row)?;
        }
    }
    Ok(())
}

/// Fails unless the parts are the shards of one grid, each exactly once.
fn check_parts(first: &Results, parts: &[PathBuf]) -> Result<()> {
    let inputs = first.inputs()?;
    let mut names = BTreeMap::new();
    for part in parts {
        let part = Results::open(part)?;
        if let Some(how) = mismatch(&part, first, &inputs)? {
            return Err(
                Error::new(format!("this part does not match {}: it {how}", first.name))
                    .remedy("merge only the shards of one job array")
                    .in_file(&part.name),
            );
        }
        if let Some(other) = names.insert(part.shard.index, part.name.clone()) {
            return Err(Error::new(format!(
                "this part overlaps {other}: both are shard {}",
                part.shard
            ))
            .remedy("give each shard once")
            .in_file(&part.name));
        }
    }

    let count = first.shard.count;
    let missing: Vec<String> = (1..=count)
        .filter(|index| !names.contains_key(index))
        .take(MAX_LISTED)
        .map(|index| Shard { index, count }.to_string())
        .collect();
    let subject = match missing.len() {
        0 => return Ok(()),
        1 => "a shard is",
        _ => "shards are",
    };
    Err(
        Error::new(format!("{subject} missing: {}", missing.join(", "))).remedy(format!(
            "give all {count} parts; `dagt run SPEC --shard {}` makes the first that is missing",
            missing[0]
        )),
    )
}

/// How `part` fails to belong with `first`, whose input files are `inputs`.
fn mismatch(
    part: &Results,
    first: &Results,
    inputs: &[NamedBytes],
) -> Result<Option<&'static str>> {
    Ok(if part.spec != first.spec {
        Some("comes from another spec")
    } else if part.inputs()? != inputs {
        Some("was made from other input files")
    } else if part.shard.count != first.shard.count {
        Some("belongs to a split into another number of shards")
    } else if part.version != first.version {
        Some("was written by another version of dagt")
    } else {
        None
    })
}
