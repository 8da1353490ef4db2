//! A results file that a sweep is bound for: what can be reused from it, and what must not be lost.

use std::collections::HashMap;
use std::path::Path;

use serde_json::json;
use xxhash_rust::xxh3::xxh3_64;

use super::{Sweep, Tally};
use crate::failure::{Done, Failure, note};
use crate::files::directory_of;
use crate::plan::{Builder, Selection, Shard, Survey, Walker};
use crate::spec::Spec;
use crate::store::{Journal, Results, write_results};
use crate::text::{counted, size};
use crate::{Error, Result, VERSION};

/// A run's traces are held in memory until it ends.
const MAX_TRACE_BYTES: f64 = 2e9;

/// What may happen to a file that is in the way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Replace {
    /// Its runs are reused, and it is replaced only if nothing is lost.
    IfCovered,
    /// Its runs are reused, and the rest are given up.
    Forced,
    /// It is replaced unread.
    Afresh,
}

pub(crate) struct Output<'a> {
    pub sweep: Sweep<'a>,
    path: &'a Path,
    shard: Shard,
    version: String,
    /// A hash of the executable if the spec uses plug-ins, whose code has no version to go by.
    build: Option<String>,
    /// Finished runs in the journal that belong to another spec.
    strays: usize,
}

/// Refuses results that might not fit. They exist three times over while the file is put together.
pub(crate) fn check_space(survey: &Survey, share: f64, path: &Path) -> Result<()> {
    let remedy = "under [record], raise `every` or trace less; or lower `max_iterations`, or the number of runs";
    let (bytes, free) = (
        survey.bytes * share,
        fs4::available_space(directory_of(path)).map_or(f64::MAX, |free| free as f64),
    );
    let journalled =
        std::fs::metadata(path.with_added_extension("journal")).map_or(0, |journal| journal.len());
    if 3.0 * bytes > free + journalled as f64 {
        let cause = format!(
            "the results could take {}, and three times that while they are written, but the disk has {} free",
            size(bytes),
            size(free)
        );
        return Err(Error::new(cause).remedy(remedy).in_file(path.display()));
    }
    if survey.largest_trace > MAX_TRACE_BYTES {
        let cause = format!(
            "one run's traces could take {} of memory, and the limit is {}",
            size(survey.largest_trace),
            size(MAX_TRACE_BYTES)
        );
        return Err(Error::new(cause).remedy(remedy).in_file(path.display()));
    }
    // The HDF5 library must be able to address a whole dataset, though it never touches the memory.
    if std::hint::black_box(&mut Vec::<u8>::new())
        .try_reserve_exact((survey.lists * share) as usize)
        .is_err()
    {
        let cause = format!(
            "the states and traces could take {}, more than this machine's memory",
            size(survey.lists * share)
        );
        return Err(Error::new(cause).remedy(remedy).in_file(path.display()));
    }
    Ok(())
}

impl<'a> Output<'a> {
    /// Locks `path`, and finds the selected runs that its journal or an earlier file already has.
    pub(crate) fn open(
        spec: &'a Spec,
        builder: &'a Builder,
        shard: Shard,
        path: &'a Path,
        replace: Replace,
    ) -> Done<Self> {
        if path.exists() && !path.is_file() {
            let error = Error::new("this is not a regular file")
                .remedy("name a file with `-o`, such as results.h5");
            return Err(error.in_file(path.display()).into());
        }
        let executable = || {
            std::env::current_exe()
                .and_then(std::fs::read)
                .unwrap_or_default()
        };
        let build = spec
            .uses_plug_ins()
            .then(|| format!("{:016x}", xxh3_64(&executable())));
        let recipe =
            xxh3_64(format!("{VERSION} {build:?} {}", record_section(&spec.resolved())).as_bytes());
        let (journal, known, others) = Journal::open(path, recipe)?;
        let sweep = Sweep::new(spec, builder, shard.select(spec), journal);
        let mut output = Self {
            sweep,
            path,
            shard,
            version: VERSION.to_owned(),
            build,
            strays: others,
        };

        let old = match replace {
            _ if !path.exists() => None,
            Replace::Afresh => None,
            Replace::Forced => Results::open(path).ok(),
            Replace::IfCovered => Some(Results::open(path).map_err(|error| {
                error.remedy("choose another file with `-o`, or replace this one with `--force`")
            })?),
        };
        if replace != Replace::Afresh && (old.is_some() || !known.is_empty()) {
            output.reuse(known, old.as_ref(), replace)?;
        }
        output.strays *= usize::from(replace == Replace::IfCovered);
        Ok(output)
    }

    fn reuse(
        &mut self,
        known: HashMap<u128, u64>,
        old: Option<&Results>,
        replace: Replace,
    ) -> Done {
        let keys = keys(self.sweep.spec, &self.sweep.selection);
        let mut offsets: HashMap<u128, u64> = keys
            .iter()
            .map(|key| (*key, known.get(key).copied().unwrap_or(0)))
            .collect();
        self.strays += known
            .keys()
            .filter(|key| !offsets.contains_key(key))
            .count();
        drop(known);
        if let Some(old) = old {
            if replace == Replace::IfCovered {
                self.check_nothing_is_lost(old, &offsets)?;
            }
            let sidecar =
                std::fs::read_to_string(self.path.with_added_extension("json")).unwrap_or_default();
            let same_code = old.version == VERSION
                && self
                    .build
                    .as_ref()
                    .is_none_or(|build| sidecar.contains(build));
            if same_code && record_section(&old.spec) == record_section(&self.sweep.spec.resolved())
            {
                let imported = old.each(|stored| {
                    if let Some(offset @ 0) = offsets.get_mut(&stored.key).filter(|_| stored.intact)
                    {
                        *offset = self
                            .sweep
                            .journal
                            .append(stored.key, &stored.row.encode())?;
                    }
                    Ok(())
                });
                // What a damaged file cannot give is computed again.
                imported.or_else(|failure| {
                    if matches!(failure, Failure::Input(_)) {
                        Ok(())
                    } else {
                        Err(failure)
                    }
                })?;
            }
        }
        self.sweep.offsets = keys.iter().map(|key| offsets[key]).collect();
        Ok(())
    }

    fn check_nothing_is_lost(&self, old: &Results, wanted: &HashMap<u128, u64>) -> Result<()> {
        let mut lacking = 0;
        for rows in old.windows(1 << 16) {
            lacking += old
                .keys(rows)?
                .iter()
                .filter(|key| !wanted.contains_key(key))
                .count() as u64;
        }
        let record = &self.sweep.spec.record;
        let every = record_section(&old.spec)
            .rsplit("every = ")
            .next()
            .and_then(|every| every.trim().parse::<u64>().ok());
        let keeps_traces = old
            .traces
            .iter()
            .all(|quantity| record.traces.contains(quantity))
            && (old.traces.is_empty() || every.is_some_and(|every| every % record.every == 0));
        let loss = match lacking {
            0 if old.version != VERSION => format!(
                "its runs were computed by dagt {}, and would be computed again",
                old.version
            ),
            0 if keeps_traces && (record.state || !old.has_state) => return Ok(()),
            0 => "it holds states or traces that this spec does not record".to_owned(),
            _ => format!(
                "it holds {} that this spec lacks, or whose input files have changed",
                counted(lacking, "run")
            ),
        };
        Err(Error::new(loss)
            .remedy("choose another file with `-o`, or give them up with `--force`")
            .in_file(&old.name))
    }

    /// Credits the runs to the version of dagt that computed them, if that is not this one.
    pub(crate) fn written_by(&mut self, version: &str) {
        version.clone_into(&mut self.version);
    }

    /// Writes the finished sweep, and lets its journal go.
    pub(crate) fn save(&mut self) -> Done {
        write_results(&mut self.sweep, self.shard, &self.version, self.path)?;
        match self.strays as u64 {
            0 => self.sweep.journal.retire(),
            strays => note(&format!(
                "{}.journal is kept, as it holds {} of an unfinished other spec; `--force` gives them up",
                self.path.display(),
                counted(strays, "run")
            )),
        }
        Ok(())
    }

    /// Writes what differs from one execution to the next, and so has no place in the results.
    pub(crate) fn save_sidecar(
        &self,
        tally: &Tally,
        seconds: f64,
        threads: usize,
        ranks: usize,
    ) -> Done {
        let since_1970 = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        let host = std::fs::read_to_string("/proc/sys/kernel/hostname")
            .or_else(|_| std::env::var("HOSTNAME"))
            .unwrap_or_default();
        let facts = json!({
            "format_version": 1,
            "dagt_version": VERSION,
            "finished_unix_time": since_1970.as_secs(),
            "seconds": seconds,
            "computed": tally.computed,
            "reused": tally.reused,
            "host": host.trim(),
            "platform": format!("{}-{}", std::env::consts::ARCH, std::env::consts::OS),
            "simd": self.sweep.builder.simd().name(),
            "threads": threads,
            "ranks": ranks,
            "lanes_busy": tally.usage.busy as f64 / tally.usage.total as f64,
            "messages": tally.traffic.map(|traffic| traffic.messages),
            "bytes": tally.traffic.map(|traffic| traffic.bytes),
            "build": self.build,
        });
        let path = self.path.with_added_extension("json");
        if std::fs::read(&path).is_ok_and(|old| {
            !String::from_utf8_lossy(&old).contains("finished_unix_time") && !old.is_empty()
        }) {
            note(&format!(
                "{} is some other file, so the times are not written there",
                path.display()
            ));
            return Ok(());
        }
        std::fs::write(&path, format!("{facts:#}\n")).map_err(Failure::writing(&path))
    }
}

/// The last section of a resolved spec.
fn record_section(resolved: &str) -> &str {
    resolved.rsplit("[record]").next().unwrap_or_default()
}

fn keys(spec: &Spec, selection: &Selection) -> Vec<u128> {
    let mut walker = Walker::new(spec);
    let key = |position| {
        let run = selection.run(position);
        let group = walker.group_of(run);
        group.key_of(group.free(run))
    };
    (0..selection.len()).map(key).collect()
}
