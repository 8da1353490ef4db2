//! A results file that a sweep is bound for: what can be reused from it, and what must not be lost.

use std::collections::HashMap;
use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use super::monitor::Monitor;
use super::share::{share, with_journalled};
use super::sweep::{Sweep, UNFINISHED};
use crate::files::check_is_file_or_absent;
use crate::plan::{Builder, GroupFinder};
use crate::settings::run::record_toml;
use crate::spec::{Outline, Spec};
use crate::store::{Destination, Journal, Numerics, Recovered, Results, Shard};
use crate::text::counted;
use crate::{Error, Record, Result, advice};

/// What may happen to a file that is in the way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Replace {
    /// Its runs are reused, and it is replaced only if nothing is lost.
    IfCovered,
    /// Its runs are reused, and the rest are given up.
    Forced,
    /// It is replaced unread, and no sidecar is written, so that the directory is the same each time.
    Afresh,
}

impl Replace {
    pub(crate) fn with_force(force: bool) -> Self {
        if force { Self::Forced } else { Self::IfCovered }
    }
}

pub(crate) struct Output<'a> {
    pub sweep: Sweep<'a>,
    /// The build whose runs go into the file.
    pub numerics: Numerics,
    /// Whether an earlier file's runs are passed over, because their plug-ins may have changed.
    pub has_other_plug_ins: bool,
    path: &'a Path,
    shard: Shard,
    replace: Replace,
    /// Finished runs in the journal that belong to another spec or build.
    foreign_runs: usize,
}

/// The file that is in the way.
struct Earlier {
    results: Results,
    record: Record,
}

impl Earlier {
    fn open(path: &Path) -> Result<Self> {
        let results = Results::open_unchecked(path)?;
        let record = Outline::parse(&results.name, &results.spec)?.record;
        Ok(Self { results, record })
    }

    /// `None` if there is none, or none that matters.
    fn find(path: &Path, replace: Replace) -> Result<Option<Self>> {
        if replace == Replace::Afresh || !path.exists() {
            return Ok(None);
        }
        match Self::open(path) {
            Ok(earlier) => Ok(Some(earlier)),
            Err(_) if replace == Replace::Forced => Ok(None),
            Err(error) => Err(error.remedy(advice::REPLACE_THE_FILE)),
        }
    }
}

/// For each run that is wanted, by key, its place in the journal.
type Wanted = HashMap<u128, u64>;

impl<'a> Output<'a> {
    /// Locks `path`, and finds the shard's runs that its journal or an earlier file already has.
    pub(crate) fn open(
        spec: &'a Spec,
        builder: &'a Builder,
        shard: Shard,
        path: &'a Path,
        replace: Replace,
        numerics: Numerics,
    ) -> Result<Self> {
        check_is_file_or_absent(path)?;
        let recipe = format!("{numerics} {}", record_toml(&spec.record));
        let (journal, recovered) = Journal::open(path, xxh3_64(recipe.as_bytes()))?;
        let earlier = Earlier::find(path, replace)?;
        let earlier_results = earlier.as_ref().map(|earlier| &earlier.results);
        let selection = share(spec, shard, earlier_results);
        let selection = with_journalled(selection, spec, &recovered.offsets);
        let mut output = Self {
            sweep: Sweep::new(spec, builder, selection, journal),
            numerics,
            has_other_plug_ins: false,
            path,
            shard,
            replace,
            foreign_runs: recovered.of_other_recipes,
        };
        output.reuse(earlier, recovered)?;
        Ok(output)
    }

    fn reuse(&mut self, earlier: Option<Earlier>, recovered: Recovered) -> Result<()> {
        let journalled = recovered.offsets;
        // The keys take memory for every run, which a fresh start is spared.
        if earlier.is_none() && journalled.is_empty() {
            return Ok(());
        }
        let keys = self.keys();
        let offset_of = |key: &u128| journalled.get(key).copied().unwrap_or(UNFINISHED);
        let mut wanted: Wanted = keys.iter().map(|key| (*key, offset_of(key))).collect();
        self.foreign_runs += journalled
            .keys()
            .filter(|key| !wanted.contains_key(key))
            .count();
        drop(journalled);

        if let Some(earlier) = earlier {
            if self.replace == Replace::IfCovered {
                self.check_nothing_is_lost(&earlier, &wanted)?;
            }
            let numerics = &earlier.results.numerics;
            self.has_other_plug_ins = numerics.plug_ins != self.numerics.plug_ins;
            // Only then would a run with the same key get the same row now.
            if *numerics == self.numerics
                && record_toml(&earlier.record) == record_toml(&self.sweep.spec.record)
            {
                self.import(&earlier.results, &mut wanted)?;
            }
        }
        self.sweep.offsets = keys.iter().map(|key| wanted[key]).collect();
        Ok(())
    }

    /// The key of each selected run.
    fn keys(&self) -> Vec<u128> {
        let selection = &self.sweep.selection;
        let mut groups = GroupFinder::new(self.sweep.spec);
        let runs = (0..selection.len()).map(|row| selection.run(row));
        runs.map(|run| groups.key_of(run)).collect()
    }

    /// Copies the wanted runs into the journal. What a damaged file cannot give is computed again.
    fn import(&mut self, results: &Results, wanted: &mut Wanted) -> Result<()> {
        let Ok(windows) = results.run_windows() else {
            return Ok(());
        };
        for runs in windows.map_while(|rows| results.runs(rows).ok()) {
            for stored in runs.iter().filter(|stored| stored.is_intact) {
                if let Some(offset @ &mut UNFINISHED) = wanted.get_mut(&stored.key) {
                    let row = stored.row.pieces();
                    *offset = self.sweep.journal.append(stored.key, &row)?;
                }
            }
        }
        Ok(())
    }

    fn check_nothing_is_lost(&self, earlier: &Earlier, wanted: &Wanted) -> Result<()> {
        let results = &earlier.results;
        let mut lacking = 0;
        for rows in results.column_windows() {
            let keys = results.keys(rows)?;
            lacking += keys.iter().filter(|key| !wanted.contains_key(key)).count() as u64;
        }
        let runs = counted(lacking, "run");
        let loss = if lacking > 0 && results.shard != self.shard {
            let theirs = part_in_words(results.shard);
            let ours = part_in_words(self.shard);
            format!("it holds {theirs}, with {runs} that {ours} of this spec lacks")
        } else if lacking > 0 {
            let parts = if !self.sweep.spec.tuning.toml().is_empty() {
                "tuning, equations or input files"
            } else if self.sweep.spec.methods().any(|method| method.is_typed) {
                "equations or input files"
            } else {
                "input files"
            };
            format!("it holds {runs} that this spec lacks, or whose {parts} have changed")
        } else if !results.numerics.is_same_dagt(&self.numerics) {
            format!(
                "its runs come from another build, {}, and would be replaced",
                results.numerics
            )
        } else if !records_all_of(&self.sweep.spec.record, &earlier.record) {
            "it holds states or traces that this spec does not record".to_owned()
        } else if let Some(measure) = lost_measure(&self.sweep.spec.record, &earlier.record) {
            format!("it holds the measure `{measure}`, which this spec lacks or has changed")
        } else {
            return Ok(());
        };
        Err(Error::new(loss)
            .remedy(advice::GIVE_UP_THE_RUNS)
            .in_file(&results.name))
    }

    /// Writes the finished sweep, and lets its journal go.
    pub(crate) fn save(&mut self, monitor: &mut Monitor) -> Result<Results> {
        let destination = Destination::File(self.path);
        let results =
            self.sweep
                .assemble(self.shard, &self.numerics, destination, &monitor.token)?;
        if self.replace != Replace::Forced && self.foreign_runs > 0 {
            monitor.note(format!(
                "{} is kept, as it holds {} from another spec or build; \
                 `--force` gives them up, as does `force` in a program",
                Journal::path_for(self.path).display(),
                counted(self.foreign_runs as u64, "run"),
            ));
        } else {
            self.sweep.journal.retire();
        }
        Ok(results)
    }
}

fn part_in_words(shard: Shard) -> String {
    match shard {
        Shard::WHOLE => "the whole grid".to_owned(),
        _ => format!("shard {shard}"),
    }
}

/// Whether `new` keeps every state and every sample that `old` does.
fn records_all_of(new: &Record, old: &Record) -> bool {
    let keeps_state = new.state || !old.state;
    let keeps_traces = old
        .traced()
        .all(|name| new.traced().any(|kept| kept == name));
    let keeps_samples = old.traced().next().is_none() || old.every.is_multiple_of(new.every);
    keeps_state && keeps_traces && keeps_samples
}

/// The name of a measure that `old` has, and `new` has not.
fn lost_measure<'a>(new: &Record, old: &'a Record) -> Option<&'a str> {
    let lost = old
        .measures
        .iter()
        .find(|measure| !new.measures.contains(measure))?;
    Some(lost.name())
}
