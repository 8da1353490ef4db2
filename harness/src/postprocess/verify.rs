//! Repeating a file's runs. Within one build every bit must match, and across builds all but rounding.

use std::ops::Range;
use std::sync::Arc;

use rayon::ThreadPool;
use rayon::prelude::*;

use super::instances::{Finding, InstanceCheck};
use super::origin::{runs_of, spec_of};
use super::repeat::{Leeway, Verdict, in_words, judge};
use crate::execute::{Monitor, Progress, Sweep, pool_that_fits, sweep_work};
use crate::plan::{Builder, Columns, Estimate, Group, GroupFinder, Selection};
use crate::spec::Spec;
use crate::store::{Cell, Heading, Journal, Numerics, Results, Row, StoredRun, column};
use crate::{Registry, Result};

/// This many of the runs that differ are described.
const MAX_DESCRIBED: usize = 20;

/// A thread repeats at most this many of another build's runs in one go: twice the widest lanes.
const BATCH: usize = 16;

#[derive(Default)]
pub(crate) struct Verification {
    /// How many runs differ by rounding alone.
    pub rounded: u64,
    /// How many of those amplify it, and so could be compared only loosely.
    pub amplified: u64,
    /// How many runs came out differently.
    pub differing: u64,
    /// A line on each of the first few.
    pub descriptions: Vec<String>,
}

impl Verification {
    fn add(&mut self, run: u64, verdict: Verdict) {
        match verdict {
            Verdict::Same => {}
            Verdict::Rounding => self.rounded += 1,
            Verdict::Amplified => {
                self.rounded += 1;
                self.amplified += 1;
            }
            Verdict::Differs(difference) => {
                self.differing += 1;
                if self.descriptions.len() < MAX_DESCRIBED {
                    self.descriptions.push(format!("run {run}: {difference}"));
                }
            }
        }
    }
}

pub(crate) fn verify(
    results: &Results,
    registry: &Arc<Registry>,
    builder: &Builder,
    threads: usize,
    monitor: &mut Monitor,
) -> Result<Verification> {
    // The problems are built again and compared. The graphs have only their checksums.
    results.graphs()?;
    let spec = spec_of(results, registry)?;
    let estimate = Estimate::of(&spec, builder)?;
    let work = sweep_work(&spec, results.shard, None, 0.0);
    let pool = &pool_that_fits(&estimate, work, threads, monitor)?;
    let runs = runs_of(results, &spec)?;
    let current = Numerics::current(spec.uses_plug_ins());
    let is_own = results.numerics == current;
    let mut verifier = Verifier {
        results,
        spec: &spec,
        builder,
        groups: GroupFinder::new(&spec),
        columns: Columns::new(&spec),
        instances: InstanceCheck::new(results, builder, is_own)?,
        // The first release left some settings of a plug-in out of the keys.
        checks_keys: results.numerics.sources.is_some() || !spec.uses_plug_ins(),
    };
    if is_own {
        let selection = Selection::Listed(runs);
        let mut sweep = Sweep::new(&spec, builder, selection, Journal::temporary());
        sweep.finish(pool, None, monitor)?;
        return verifier.bit_for_bit(&mut sweep);
    }
    monitor.note(format!(
        "{} comes from {}, and this is {current}; so each run is repeated with its stored parameters, \
         and may differ by rounding",
        results.name, results.numerics
    ));
    verifier.up_to_rounding(pool, monitor)
}

struct Verifier<'a> {
    results: &'a Results,
    spec: &'a Spec,
    builder: &'a Builder,
    groups: GroupFinder<'a>,
    columns: Columns,
    instances: InstanceCheck<'a>,
    checks_keys: bool,
}

/// Neighbouring runs that one solver can repeat.
struct Batch {
    /// Their places in the window.
    places: Range<usize>,
    /// How far the optimum of their problem has moved.
    shift: f64,
}

impl Verifier<'_> {
    /// Compares the file with a finished sweep of its runs.
    fn bit_for_bit(&mut self, sweep: &mut Sweep) -> Result<Verification> {
        let mut verification = Verification::default();
        for rows in self.results.run_windows()? {
            let numbers = self.results.instance_numbers(rows.clone())?;
            let runs = self.results.runs(rows.clone())?;
            for ((row, mut stored), instance) in rows.zip(runs).zip(numbers) {
                // Its traces make room for those of its repeat.
                let fingerprint = stored.row.fingerprint();
                stored.row.samples = Vec::new();
                stored.row.traces = Vec::new();
                let key = self.groups.key_of(stored.run);
                let again = sweep.read(row as usize, key)?;
                let is_same = again.fingerprint() == fingerprint;
                let verdict = match self.inspect(&stored, &again, is_same, instance)? {
                    Finding::Differs(difference) => Verdict::Differs(difference),
                    Finding::Same { .. } => Verdict::Same,
                };
                verification.add(stored.run, verdict);
            }
        }
        Ok(verification)
    }

    fn up_to_rounding(&mut self, pool: &ThreadPool, monitor: &mut Monitor) -> Result<Verification> {
        let mut verification = Verification::default();
        let mut progress = Progress::none_of(self.results.len);
        monitor.progress(progress);
        for rows in self.results.run_windows()? {
            let numbers = self.results.instance_numbers(rows.clone())?;
            let runs = self.results.runs(rows)?;
            let mut batches = Vec::new();
            for (place, stored) in runs.iter().enumerate() {
                match self.inspect(stored, &stored.row, true, numbers[place])? {
                    Finding::Differs(how) => verification.add(stored.run, Verdict::Differs(how)),
                    Finding::Same { shift } => self.enlist(&mut batches, &runs, place, shift),
                }
            }
            let Self { spec, builder, .. } = *self;
            let token = &monitor.token;
            let has_old_counts = column::bits(&self.results.columns).is_none();
            let judge_batch = |batch: &Batch| {
                let runs = &runs[batch.places.clone()];
                let group = Group::of(spec, runs[0].run);
                let leeway = Leeway {
                    shift: batch.shift,
                    has_old_counts,
                };
                judge(&group, runs, leeway, builder, token)
            };
            let verdicts: Result<Vec<_>> = pool.install(|| {
                batches
                    .par_iter()
                    .with_max_len(1)
                    .map(judge_batch)
                    .collect()
            });
            if token.is_cancelled() {
                return Err(progress.cancellation());
            }
            let places = batches.iter().flat_map(|batch| batch.places.clone());
            for (place, verdict) in places.zip(verdicts?.concat()) {
                verification.add(runs[place].run, verdict);
            }
            progress.computed += runs.len() as u64;
            monitor.progress(progress);
        }
        Ok(verification)
    }

    /// Puts the run at `place` in the last batch if it belongs there, and otherwise in a new one.
    fn enlist(&mut self, batches: &mut Vec<Batch>, runs: &[StoredRun], place: usize, shift: f64) {
        let run = &runs[place];
        if let Some(Batch { places, .. }) = batches.last_mut() {
            let first = &runs[places.start];
            if places.end == place
                && places.len() < BATCH
                && first.row.gossip == run.row.gossip
                && self.groups.group_of(run.run).runs.contains(&first.run)
            {
                places.end += 1;
                return;
            }
        }
        batches.push(Batch {
            places: place..place + 1,
            shift,
        });
    }

    /// Compares a stored run, bit for bit, with how this build would store the `expected` row.
    /// `is_same` is whether the rows agree as wholes. It then checks the run's problem, which is
    /// stored under the number `instance`.
    fn inspect(
        &mut self,
        stored: &StoredRun,
        expected: &Row,
        is_same: bool,
        instance: u64,
    ) -> Result<Finding> {
        let group = self.groups.group_of(stored.run);
        let cells = self.columns.cells(group, stored.run, expected);
        // Columns are matched by name, since a later release may have more of them.
        for (Heading { name, .. }, cell) in self.results.columns.iter().zip(&stored.cells) {
            let mut headings = self.columns.headings.iter();
            let place = headings.position(|heading| heading.name == *name);
            let again = place.map(|place| &cells[place]);
            if again != Some(cell) {
                let again = again.map(Cell::to_string).unwrap_or_default();
                return Ok(Finding::Differs(in_words(name, cell, again)));
            }
        }
        let differs = |how: &str| Ok(Finding::Differs(how.to_owned()));
        if !is_same {
            return differs("its state or its traces differ");
        }
        if !stored.is_intact || (self.checks_keys && stored.key != group.key_of(stored.run)) {
            return differs("its key or checksum does not match the spec and inputs");
        }
        self.instances.check(instance, group)
    }
}
