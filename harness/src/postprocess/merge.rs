//! Joining the shards of a grid into the file that an unsplit run gives.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::instances::{Finding, InstanceCheck};
use super::origin::{runs_of, spec_of};
use crate::execute::{Monitor, Output, Replace, Sweep};
use crate::files::{NamedBytes, check_is_no_input};
use crate::plan::{Builder, Estimate, GroupFinder};
use crate::spec::Spec;
use crate::store::{Numerics, Results, Shard, column};
use crate::text::counted;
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
    let first = Results::open_unchecked(&parts[0])?;
    check_parts(&first, parts)?;
    check_is_no_input(path, parts)?;
    let spec = spec_of(&first, registry)?;
    let builder = Builder::new(None);
    // The problems are built again, to be written.
    Estimate::of(&spec, &builder)?;
    let numerics = first.numerics.clone();
    let is_own = numerics == Numerics::current(spec.uses_plug_ins());
    let mut output = Output::open(&spec, &builder, Shard::WHOLE, path, replace, numerics)?;
    output.sweep.counts_bits = column::bits(&first.columns).is_some();
    for part in parts {
        let part = Results::open_unchecked(part)?;
        runs_of(&part, &spec)?;
        adopt(&mut output.sweep, &part, &spec, &builder, is_own)?;
    }
    check_is_complete(&mut output.sweep, path)?;
    if !is_own {
        monitor.note(format!(
            "the parts come from another build, {}; their runs are joined as they are",
            first.numerics
        ));
    }
    output.save(monitor)
}

/// Takes the runs of `part` into the sweep. `is_own` is whether this build made them.
fn adopt(
    sweep: &mut Sweep,
    part: &Results,
    spec: &Spec,
    builder: &Builder,
    is_own: bool,
) -> Result<()> {
    let refusal = |run: u64, why: &str| {
        Error::new(format!("run {run}: {why}"))
            .remedy("run this shard again")
            .in_file(&part.name)
    };
    let mut groups = GroupFinder::new(spec);
    let mut instances = InstanceCheck::new(part, builder, is_own)?;
    for rows in part.run_windows()? {
        let numbers = part.instance_numbers(rows.clone())?;
        for (stored, instance) in part.runs(rows)?.iter().zip(numbers) {
            let group = groups.group_of(stored.run);
            let key = group.key_of(stored.run);
            if !stored.is_intact || (is_own && stored.key != key) {
                return Err(refusal(stored.run, "it fails its checksum or its key"));
            }
            // The problems are written anew, so this build must make the ones that were solved.
            if !is_own && let Finding::Differs(how) = instances.check(instance, group)? {
                let remedy = "merge the parts with the build that made them";
                return Err(refusal(stored.run, &how).remedy(remedy));
            }
            // In the whole grid, a run's row is its number.
            sweep.adopt(stored.run as usize, key, &stored.row)?;
        }
    }
    Ok(())
}

/// Shards can leave gaps if some were run before their spec was widened, and others only after.
fn check_is_complete(sweep: &mut Sweep, path: &Path) -> Result<()> {
    let missing = sweep.unfinished();
    if missing == 0 {
        return Ok(());
    }
    sweep.flush()?;
    Err(Error::new(format!(
        "the parts lack {}, as they can if the spec was changed before every shard had finished",
        counted(missing, "run")
    ))
    .remedy(format!(
        "`dagt run SPEC -o {}` computes only those, since the others are now in its journal",
        path.display()
    )))
}

/// Fails unless the parts are the shards of one grid, each exactly once.
fn check_parts(first: &Results, parts: &[PathBuf]) -> Result<()> {
    let inputs = first.inputs()?;
    let mut names = BTreeMap::new();
    for part in parts {
        let part = Results::open_unchecked(part)?;
        if part.numerics != first.numerics {
            let cause = format!(
                "this part comes from another build than {}: {}, and not {}",
                first.name, part.numerics, first.numerics
            );
            return Err(Error::new(cause)
                .remedy("run every shard with one build; `--force` replaces another's runs")
                .in_file(&part.name));
        }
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
    } else {
        None
    })
}
