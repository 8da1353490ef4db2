//! `dagt merge`.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::compare::stored_runs;
use crate::execute::{Output, Replace};
use crate::failure::Done;
use crate::plan::{Builder, Shard};
use crate::store::Results;
use crate::text::counted;
use crate::{Error, Registry, Result};

pub(super) fn merge(
    parts: &[PathBuf],
    path: &Path,
    force: bool,
    registry: &Arc<Registry>,
    out: &mut impl Write,
) -> Done {
    let first = Results::open(&parts[0])?;
    check_parts(&first, parts)?;
    let (spec, builder) = (first.load_spec(registry)?, Builder::new()?);
    let replace = if force {
        Replace::Forced
    } else {
        Replace::IfCovered
    };
    let mut output = Output::open(&spec, &builder, Shard::WHOLE, path, replace)?;
    output.written_by(&first.version);
    let mut seen = vec![false; spec.runs() as usize];
    for part in parts {
        let (part, sweep) = (Results::open(part)?, &mut output.sweep);
        stored_runs(&part, &spec)?;
        part.each(|stored| {
            let twice = std::mem::replace(&mut seen[stored.run as usize], true);
            if twice || !stored.intact {
                let cause = if twice {
                    "is in another part too"
                } else {
                    "fails its checksum"
                };
                return Err(Error::new(format!("run {} {cause}", stored.run))
                    .remedy("run this shard again")
                    .in_file(&part.name)
                    .into());
            }
            sweep.offsets[stored.run as usize] =
                sweep.journal.append(stored.key, &stored.row.encode())?;
            Ok(())
        })?;
    }
    if let Some(run) = seen.iter().position(|seen| !seen) {
        return Err(Error::new(format!("no part holds run {run}"))
            .remedy("run the shards again")
            .into());
    }
    output.save()?;
    Ok(writeln!(
        out,
        "Joined {} from {} into {}.",
        counted(spec.runs(), "run"),
        counted(parts.len() as u64, "part"),
        path.display()
    )?)
}

/// Fails unless the parts are the shards of one grid, each exactly once.
fn check_parts(first: &Results, parts: &[PathBuf]) -> Result<()> {
    let (inputs, count, mut names) = (first.inputs()?, first.shard.count, BTreeMap::new());
    for part in parts {
        let part = Results::open(part)?;
        let mismatches = [
            (part.spec != first.spec, "comes from another spec"),
            (part.inputs()? != inputs, "was made from other input files"),
            (
                part.shard.count != count,
                "belongs to a split into another number of shards",
            ),
            (
                part.version != first.version,
                "was written by another version of dagt",
            ),
        ];
        if let Some((_, how)) = mismatches.iter().find(|(applies, _)| *applies) {
            let error = Error::new(format!("this part does not match {}: it {how}", first.name));
            return Err(error
                .remedy("merge only the shards of one job array")
                .in_file(&part.name));
        }
        if let Some(other) = names.insert(part.shard.index, part.name.clone()) {
            let error = Error::new(format!(
                "this part overlaps {other}: both are shard {}/{count}",
                part.shard.index
            ));
            return Err(error.remedy("give each shard once").in_file(&part.name));
        }
    }
    let missing: Vec<String> = (1..=count)
        .filter(|index| !names.contains_key(index))
        .map(|index| format!("{index}/{count}"))
        .collect();
    match missing.len() {
        0 => Ok(()),
        all => Err(Error::new(format!(
            "{} missing: {}",
            if all == 1 { "a shard is" } else { "shards are" },
            missing[..all.min(200)].join(", ")
        ))
        .remedy(format!(
            "give all {count} parts; `dagt run SPEC --shard {}` makes the first that is missing",
            missing[0]
        ))),
    }
}
