//! Opening a file so that no damaged run is passed on as a result.
//!
//! A run's checksum covers what it computed: its step, outcome, state and traces. Its settings follow
//! from the stored spec, so they are compared with that. Runs are checked a window at a time, when
//! one of them is first read.

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::origin::spec_of;
use crate::execute::{CancelToken, Progress, thread_pool};
use crate::memory::{Need, Room};
use crate::plan::{Columns, GroupFinder};
use crate::spec::Spec;
use crate::store::{Cell, Guard, Numerics, Results, Row};
use crate::{Error, Result};

/// A file of up to this many bytes is checked whole as it is opened, which takes little time.
const SMALL_FILE: u64 = 8_000_000;

/// So many threads check a large file, if there are so many bytes to spare for their heaps.
const THREADS: usize = 4;
const BYTES_FOR_THREADS: f64 = 600e6;

impl Results {
    /// Opens a file that an [`Experiment`](crate::Experiment) or the `dagt` command wrote, in this
    /// or any earlier release.
    ///
    /// A damaged run, problem or graph is an error. A file of up to 8 MB is checked here, and the
    /// parts of a larger one when they are first read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let results = Self::open_unchecked(path)?.guarded()?;
        if results.file_size().is_some_and(|size| size <= SMALL_FILE) {
            results.check(0..results.len)?;
            results.check_problems_and_graphs()?;
        }
        Ok(results)
    }

    /// Opens a file for a command that reads all of it, and so should fail before it prints anything.
    pub(crate) fn open_whole(path: impl AsRef<Path>) -> Result<Self> {
        let results = Self::open(path)?;
        results.check_all(&CancelToken::new())?;
        Ok(results)
    }

    /// The same results, with each run checked when it is first read.
    pub(crate) fn guarded(mut self) -> Result<Self> {
        let window = self.runs_in_window()?;
        let windows = 0..self.len.div_ceil(window);
        self.guard = Some(Box::new(Checks {
            stored: self.unguarded(),
            window,
            faults: windows.map(|_| OnceLock::new()).collect(),
            spec: OnceLock::new(),
        }));
        Ok(self)
    }

    /// Checks the problems, the graphs and every run, on several threads if there are many.
    pub(crate) fn check_all(&self, token: &CancelToken) -> Result<()> {
        if self.guard.is_some() {
            self.check_problems_and_graphs()?;
        }
        let mut windows = self.run_windows()?;
        // The first reads the spec, which the others then share.
        self.check(windows.next().unwrap_or_default())?;
        let others: Vec<_> = windows.collect();
        if self.guard.is_none() || others.is_empty() {
            return Ok(());
        }
        let check = |rows| {
            if token.is_cancelled() {
                return Err(Progress::all(self.len).cancellation());
            }
            self.check(rows)
        };
        if Room::now().shortage(Need::of(BYTES_FOR_THREADS)).is_some() {
            return others.into_iter().try_for_each(check);
        }
        let first_error = || others.into_par_iter().map(check).find_first(Result::is_err);
        thread_pool(THREADS)?.install(first_error).unwrap_or(Ok(()))
    }
}

/// What is known of a file's soundness.
///
/// No thread waits for another to fill a cell, since a forked process would wait for ever.
struct Checks {
    stored: Results,
    /// The number of rows that are checked together.
    window: u64,
    /// The faults of each window that has been checked.
    faults: Vec<OnceLock<Vec<Fault>>>,
    /// `None` inside for another build's file, whose spec this one might read differently.
    spec: OnceLock<Option<Spec>>,
}

struct Fault {
    row: u64,
    /// What is wrong with it, in words.
    what: &'static str,
}

impl Guard for Checks {
    fn check(&self, rows: Range<u64>) -> Result<()> {
        let end = rows.end.min(self.stored.len);
        for number in rows.start / self.window..end.div_ceil(self.window) {
            let faults = remembered(&self.faults[number as usize], || self.find_faults(number))?;
            if let Some(Fault { row, what }) = faults.iter().find(|fault| rows.contains(&fault.row))
            {
                return Err(self.stored.damage(&format!("the run in row {row} {what}")));
            }
        }
        Ok(())
    }
}

/// What is in `cell`, which `find` gives the first time.
fn remembered<T>(cell: &OnceLock<T>, find: impl FnOnce() -> Result<T>) -> Result<&T> {
    if let Some(known) = cell.get() {
        return Ok(known);
    }
    let found = find()?;
    Ok(cell.get_or_init(|| found))
}

impl Checks {
    fn find_faults(&self, window: u64) -> Result<Vec<Fault>> {
        let first = window * self.window;
        let rows = first..self.stored.len.min(first + self.window);
        let table = self.stored.rows(rows.clone())?;
        let are_intact = self.stored.are_intact(rows.clone(), &table)?;
        let mut faults = faults_among(first, are_intact, "fails its checksum");
        if let Some(spec) = remembered(&self.spec, || self.own_spec())? {
            let follow = self.follow_from(spec, rows, &table)?;
            faults.extend(faults_among(
                first,
                follow,
                "does not match the stored spec and inputs",
            ));
        }
        Ok(faults)
    }

    fn own_spec(&self) -> Result<Option<Spec>> {
        if self.stored.numerics != Numerics::current(false) {
            return Ok(None);
        }
        let unreadable = |error: Error| {
            self.stored
                .damage(&format!("cannot read its spec: {}", error.message()))
        };
        let spec = spec_of(&self.stored, &Arc::default()).map_err(unreadable)?;
        let headings = Columns::new(&spec).headings;
        let names = headings.iter().map(|heading| heading.name.as_str());
        if !names.eq(self.stored.column_names()) {
            return Err(self.stored.damage("its columns are not those of its spec"));
        }
        Ok(Some(spec))
    }

    /// For each of some rows, whether it has the settings and the key that the spec gives its run.
    fn follow_from(
        &self,
        spec: &Spec,
        rows: Range<u64>,
        table: &[(Vec<Cell>, Row)],
    ) -> Result<Vec<bool>> {
        let runs = self.stored.run_numbers(rows.clone())?;
        let keys = self.stored.keys(rows)?;
        let runs_in_grid = spec.runs();
        let mut groups = GroupFinder::new(spec);
        let mut columns = Columns::new(spec);
        let mut verdicts = Vec::new();
        for ((run, key), (cells, row)) in runs.into_iter().zip(keys).zip(table) {
            verdicts.push(
                run < runs_in_grid
                    && groups.key_of(run) == key
                    && columns.cells(groups.group_of(run), run, row) == *cells,
            );
        }
        Ok(verdicts)
    }
}

/// The rows from `first` on that are not sound.
fn faults_among(first: u64, are_sound: Vec<bool>, what: &'static str) -> Vec<Fault> {
    let unsound = (first..).zip(are_sound).filter(|(_, is_sound)| !is_sound);
    unsound.map(|(row, _)| Fault { row, what }).collect()
}
