//! Reading results, in windows, so that memory does not grow with their size.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::cell::{Cell, Column, Heading, Kind};
use super::column;
use super::datasets::{Datasets, damaged};
use super::layout;
use super::numerics::Numerics;
use super::replace::Contents;
use super::row::{Row, RowColumns};
use super::shard::Shard;
use super::sums::Sums;
use crate::files::NamedBytes;
use crate::{Error, Result, memory};

/// One column is read this many rows at a time.
const COLUMN_WINDOW: u64 = 1 << 16;

/// Whole runs are read this many at a time, or fewer if their states and traces are long.
const RUN_WINDOW: u64 = 8192;

/// About the most numbers of states and traces that are read at a time: 32 MB.
const NUMBERS_IN_WINDOW: u64 = 1 << 22;

/// A long entry of a list is read this many numbers at a time: 2 MB.
pub(super) const NUMBERS_IN_PIECE: u64 = 1 << 18;

/// `range` in consecutive parts of at most `size`.
pub(super) fn cut(range: Range<u64>, size: u64) -> impl Iterator<Item = Range<u64>> {
    let end = range.end;
    let firsts = range.step_by(size as usize);
    firsts.map(move |first| first..end.min(first + size))
}

/// The results of an [`Experiment`](crate::Experiment), or of a stored file.
///
/// They are a table with one row for each run, in the order of the grid. A row's number, from 0,
/// also picks that run's [state](Self::state), [solution](Self::solution) and
/// [traces](Self::trace). They are read as they are asked for, so results may be far larger than
/// memory.
pub struct Results {
    pub(super) datasets: Arc<dyn Datasets>,
    /// `None` if they were made by this process, or are read as they are.
    pub(crate) guard: Option<Box<dyn Guard>>,
    pub(super) sums: Sums,
    pub(super) contents: Contents,
    /// What errors call it.
    pub(crate) name: String,
    /// The build that computed its runs.
    pub(crate) numerics: Numerics,
    /// The resolved spec.
    pub(crate) spec: String,
    pub(crate) shard: Shard,
    pub(crate) len: u64,
    pub(crate) columns: Vec<Heading>,
    pub(crate) has_state: bool,
    /// The names of all that is traced.
    pub(crate) traces: Vec<String>,
    pub(crate) notes: Vec<String>,
    /// Its own file and those that its experiment read, which nothing made from it may replace.
    pub(crate) sources: Vec<PathBuf>,
}

/// What stands between a damaged run and whoever asks for it.
pub(crate) trait Guard: Send + Sync {
    /// Fails if one of these rows is damaged.
    fn check(&self, rows: Range<u64>) -> Result<()>;
}

impl fmt::Debug for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Results")
            .field("name", &self.name)
            .field("len", &self.len)
            .finish_non_exhaustive()
    }
}

/// One run, whole.
pub(crate) struct StoredRun {
    pub run: u64,
    pub key: u128,
    pub cells: Vec<Cell>,
    pub row: Row,
    /// Whether the row still has the checksum that it was written with.
    pub is_intact: bool,
}

/// A small graph that was kept for drawing.
pub(crate) struct StoredGraph {
    pub name: String,
    /// `from, to` for each link.
    pub links: Vec<u64>,
}

/// A method of `Datasets` that reads some rows of a dataset.
type ReadRows<T> = fn(&(dyn Datasets + 'static), &str, Range<u64>) -> Result<Vec<T>>;

impl Results {
    pub(super) fn error(&self, error: Error) -> Error {
        error.in_file(&self.name)
    }

    /// The error for this kind of damage.
    pub(crate) fn damage(&self, detail: &str) -> Error {
        self.error(damaged(detail))
    }

    /// Fails if one of these rows is damaged. Every reading of cells, states or traces calls it.
    pub(crate) fn check(&self, rows: Range<u64>) -> Result<()> {
        match &self.guard {
            Some(guard) if !rows.is_empty() => guard.check(rows),
            _ => Ok(()),
        }
    }

    /// Fails if a problem or a graph is damaged.
    pub(crate) fn check_problems_and_graphs(&self) -> Result<()> {
        self.check_datasets("")
    }

    /// The same for those of their datasets whose paths begin with `prefix`.
    pub(super) fn check_datasets(&self, prefix: &str) -> Result<()> {
        let checked = self.sums.check(&*self.datasets, prefix);
        checked.map_err(|error| self.error(error))
    }

    /// A second view of the same datasets, with no guard.
    pub(crate) fn unguarded(&self) -> Self {
        Self {
            datasets: Arc::clone(&self.datasets),
            guard: None,
            sums: Sums::default(),
            contents: self.contents.clone(),
            name: self.name.clone(),
            numerics: self.numerics.clone(),
            spec: self.spec.clone(),
            columns: self.columns.clone(),
            traces: self.traces.clone(),
            notes: Vec::new(),
            sources: Vec::new(),
            ..*self
        }
    }

    /// Fails unless it has these columns, which all sound results do.
    pub(crate) fn check_has_columns(&self, names: &[&str]) -> Result<()> {
        let lacks = |name: &&&str| self.columns.iter().all(|column| column.name != **name);
        match names.iter().find(lacks) {
            Some(name) => Err(self.damage(&format!("it has no column `{name}`"))),
            None => Ok(()),
        }
    }

    pub(super) fn has(&self, path: &str) -> bool {
        self.datasets.has(path)
    }

    pub(super) fn length_of(&self, path: &str) -> Result<u64> {
        self.datasets.len(path).map_err(|error| self.error(error))
    }

    /// Some rows of a dataset.
    pub(super) fn rows_of<T>(
        &self,
        path: &str,
        rows: Range<u64>,
        read: ReadRows<T>,
    ) -> Result<Vec<T>> {
        read(&*self.datasets, path, rows).map_err(|error| self.error(error))
    }

    /// Some entries of a list.
    pub(super) fn entries_of<T: Clone>(
        &self,
        list: &str,
        entries: Range<u64>,
        read: ReadRows<T>,
    ) -> Result<Vec<Vec<T>>> {
        let offsets = self.offsets_of(list, entries)?;
        let path = layout::values(list);
        let first = offsets[0];
        let last = offsets[offsets.len() - 1];
        if last - first > NUMBERS_IN_PIECE {
            let entry = |&[from, to]: &[u64; 2]| self.many_rows_of(&path, from..to, read);
            return offsets.array_windows().map(entry).collect();
        }
        let values = self.rows_of(&path, first..last, read)?;
        let entry =
            |[from, to]: &[u64; 2]| values[(from - first) as usize..(to - first) as usize].to_vec();
        Ok(offsets.array_windows().map(entry).collect())
    }

    /// Where each of some entries of a list begins, and then where the last one ends.
    pub(super) fn offsets_of(&self, list: &str, entries: Range<u64>) -> Result<Vec<u64>> {
        let bounds = entries.start..entries.end.saturating_add(1);
        let offsets = self.rows_of(&layout::offsets(list), bounds, Datasets::counts)?;
        let length = self.length_of(&layout::values(list))?;
        if !offsets.is_sorted() || offsets.last().is_none_or(|&last| last > length) {
            return Err(self.damage(&format!("{list} has offsets out of order")));
        }
        Ok(offsets)
    }

    /// Rows of a dataset, read in pieces so that they are in memory only once.
    fn many_rows_of<T>(&self, path: &str, rows: Range<u64>, read: ReadRows<T>) -> Result<Vec<T>> {
        let count = (rows.end - rows.start) as usize;
        let fits = memory::check(
            count as f64 * size_of::<T>() as f64,
            &format!("reading /{path}"),
        );
        fits.map_err(|error| self.error(error))?;
        let mut all = Vec::with_capacity(count);
        for piece in cut(rows, NUMBERS_IN_PIECE) {
            all.extend(self.rows_of(path, piece, read)?);
        }
        Ok(all)
    }

    /// All of a dataset of names.
    fn names(&self, path: &str) -> Result<Vec<Arc<str>>> {
        self.rows_of(path, 0..self.length_of(path)?, Datasets::texts)
    }

    /// The files that the spec names.
    pub(crate) fn inputs(&self) -> Result<Vec<NamedBytes>> {
        let names = self.names(layout::INPUT_NAMES)?;
        let all = 0..names.len() as u64;
        let contents = self.entries_of(layout::INPUT_CONTENTS, all, Datasets::bytes)?;
        let named = |(name, bytes): (&Arc<str>, Vec<u8>)| NamedBytes::new(name, bytes);
        Ok(names.iter().zip(contents).map(named).collect())
    }

    /// The graphs that were kept for drawing.
    pub(crate) fn graphs(&self) -> Result<Vec<StoredGraph>> {
        self.check_datasets(layout::GRAPHS)?;
        if !self.has(layout::GRAPH_NAMES) {
            return Ok(Vec::new());
        }
        let names = self.names(layout::GRAPH_NAMES)?;
        let links =
            self.entries_of(layout::GRAPH_LINKS, 0..names.len() as u64, Datasets::counts)?;
        let named = |(name, links): (&Arc<str>, _)| StoredGraph {
            name: name.to_string(),
            links,
        };
        Ok(names.iter().zip(links).map(named).collect())
    }

    /// All the rows, in windows that suit reading one column.
    pub(crate) fn column_windows(&self) -> impl Iterator<Item = Range<u64>> + use<> {
        cut(0..self.len, COLUMN_WINDOW)
    }

    /// All the rows, in windows that suit reading every column.
    pub(crate) fn table_windows(&self) -> impl Iterator<Item = Range<u64>> + use<> {
        cut(0..self.len, RUN_WINDOW)
    }

    /// All the rows, in windows that suit reading their states and traces too.
    pub(crate) fn run_windows(&self) -> Result<impl Iterator<Item = Range<u64>> + use<>> {
        Ok(cut(0..self.len, self.runs_in_window()?))
    }

    /// The size of those windows.
    pub(crate) fn runs_in_window(&self) -> Result<u64> {
        let mut numbers = 0;
        if self.has_state {
            numbers += self.length_of(&layout::values(layout::STATE))?;
        }
        for name in &self.traces {
            numbers += self.length_of(&layout::values(&layout::trace(name)))?;
        }
        let per_run = (numbers / self.len.max(1)).max(1);
        Ok((NUMBERS_IN_WINDOW / per_run).clamp(1, RUN_WINDOW))
    }

    pub(crate) fn part_of_column(&self, name: &str, rows: Range<u64>) -> Result<Column> {
        let Some(heading) = self.columns.iter().find(|heading| heading.name == name) else {
            return Err(self.error(Error::unknown("column", name, self.column_names())));
        };
        self.check(rows.clone())?;
        let path = layout::column(name);
        Ok(match heading.kind {
            Kind::Count => Column::Counts(self.rows_of(&path, rows, Datasets::counts)?),
            Kind::Real => Column::Reals(self.rows_of(&path, rows, Datasets::reals)?),
            Kind::Text => Column::Texts(self.rows_of(&path, rows, Datasets::texts)?),
        })
    }

    /// Some cells of one column.
    pub(crate) fn cells(&self, heading: &Heading, rows: Range<u64>) -> Result<Vec<Cell>> {
        Ok(match self.part_of_column(&heading.name, rows)? {
            Column::Counts(counts) => counts.into_iter().map(Cell::Count).collect(),
            Column::Reals(reals) => reals.into_iter().map(Cell::Real).collect(),
            Column::Texts(texts) => texts.into_iter().map(Cell::Text).collect(),
        })
    }

    /// The cells of some rows, row by row.
    pub(crate) fn table_rows(&self, rows: Range<u64>) -> Result<Vec<Vec<Cell>>> {
        let empty_row = |_| Vec::with_capacity(self.columns.len());
        let mut table: Vec<Vec<Cell>> = rows.clone().map(empty_row).collect();
        for heading in &self.columns {
            for (row, cell) in table.iter_mut().zip(self.cells(heading, rows.clone())?) {
                row.push(cell);
            }
        }
        Ok(table)
    }

    /// The numbers that some rows' runs have in their grid.
    pub(crate) fn run_numbers(&self, rows: Range<u64>) -> Result<Vec<u64>> {
        self.rows_of(&layout::column(column::RUN), rows, Datasets::counts)
    }

    /// The numbers of the problems that some rows' runs solve.
    pub(crate) fn instance_numbers(&self, rows: Range<u64>) -> Result<Vec<u64>> {
        self.rows_of(&layout::column(column::INSTANCE), rows, Datasets::counts)
    }

    /// The final `x` of some runs, which must have been recorded.
    pub(crate) fn states(&self, rows: Range<u64>) -> Result<Vec<Vec<f64>>> {
        self.check(rows.clone())?;
        self.entries_of(layout::STATE, rows, Datasets::reals)
    }

    /// The keys of some runs.
    pub(crate) fn keys(&self, rows: Range<u64>) -> Result<Vec<u128>> {
        let high = self.rows_of(layout::KEY_HIGH, rows.clone(), Datasets::counts)?;
        let low = self.rows_of(layout::KEY_LOW, rows, Datasets::counts)?;
        let join = |(high, low)| u128::from(high) << 64 | u128::from(low);
        Ok(high.into_iter().zip(low).map(join).collect())
    }

    /// The cells of some runs, each with the same as a row that lacks its state and traces.
    pub(crate) fn rows(&self, rows: Range<u64>) -> Result<Vec<(Vec<Cell>, Row)>> {
        let unexpected = || self.damage("/runs has unexpected columns");
        let places = RowColumns::among(&self.columns).ok_or_else(unexpected)?;
        let mut read = Vec::new();
        for cells in self.table_rows(rows)? {
            let row = places.row(&cells).ok_or_else(unexpected)?;
            read.push((cells, row));
        }
        Ok(read)
    }

    /// Some runs, whole.
    pub(crate) fn runs(&self, rows: Range<u64>) -> Result<Vec<StoredRun>> {
        let numbers = self.run_numbers(rows.clone())?;
        let keys = self.keys(rows.clone())?;
        let mut runs = Vec::new();
        for (place, (cells, row)) in self.rows(rows.clone())?.into_iter().enumerate() {
            runs.push(StoredRun {
                run: numbers[place],
                key: keys[place],
                cells,
                row,
                is_intact: false,
            });
        }
        self.add_states_and_traces(&mut runs, rows.clone())?;
        let checksums = self.rows_of(layout::CHECKSUM, rows, Datasets::counts)?;
        for (run, checksum) in runs.iter_mut().zip(checksums) {
            run.is_intact = run.row.checksum() == checksum;
        }
        Ok(runs)
    }

    fn add_states_and_traces(&self, runs: &mut [StoredRun], rows: Range<u64>) -> Result<()> {
        if self.has_state {
            for (run, x) in runs.iter_mut().zip(self.states(rows.clone())?) {
                run.row.x = x;
            }
        }
        if !self.traces.is_empty() {
            let all = self.entries_of(layout::SAMPLES, rows.clone(), Datasets::counts)?;
            for (run, samples) in runs.iter_mut().zip(all) {
                run.row.samples = samples;
            }
        }
        for name in &self.traces {
            let all = self.entries_of(&layout::trace(name), rows.clone(), Datasets::reals)?;
            for (run, values) in runs.iter_mut().zip(all) {
                run.row.traces.push(values);
            }
        }
        Ok(())
    }
}
