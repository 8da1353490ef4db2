//! Results as a program reads them: columns, states, solutions and traces.

use std::sync::Arc;

use super::cell::Column;
use super::datasets::Datasets;
use super::layout;
use super::results::{NUMBERS_IN_PIECE, Results, cut};
use crate::text::counted;
use crate::{Error, Quantity, Result};

/// A quantity along one run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The iterations at which it was sampled.
    pub iterations: Vec<u64>,
    /// One value for each sample. For [`Quantity::X`], [`Quantity::U`] and a name of the equations,
    /// a sample is many values, agent by agent or link by link, and the samples follow one another.
    pub values: Vec<f64>,
}

/// Some numbers that are read a piece at a time.
pub struct Pieces<'a> {
    /// How many there are in all.
    pub len: usize,
    /// The pieces, in order.
    pub pieces: Box<dyn Iterator<Item = Result<Vec<f64>>> + Send + 'a>,
}

impl Results {
    /// The number of runs.
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there are no runs, as can be so for one shard of a small grid.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The spec that made them, as TOML with every default written out.
    pub fn spec(&self) -> &str {
        &self.spec
    }

    /// The remarks that the experiment made, such as on a key that has no effect. They are not
    /// stored, so results that are opened from a file have none.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The names of the columns, in their order.
    pub fn column_names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|heading| heading.name.as_str())
    }

    /// A column, with one entry for each run.
    ///
    /// A setting other than the fixed few has a column only if the spec moves it from its default.
    pub fn column(&self, name: &str) -> Result<Column> {
        self.part_of_column(name, 0..self.len)
    }

    /// A column of numbers, whole or not. A count above 2⁵³ is rounded; [`column`](Self::column)
    /// gives it exactly.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        match self.column(name)? {
            Column::Counts(counts) => Ok(counts.into_iter().map(|count| count as f64).collect()),
            Column::Reals(reals) => Ok(reals),
            Column::Texts(_) => {
                let error = Error::new(format!("the column `{name}` holds text"));
                Err(self.error(error.remedy("read it with `texts`")))
            }
        }
    }

    /// A column of text.
    pub fn texts(&self, name: &str) -> Result<Vec<String>> {
        match self.column(name)? {
            Column::Texts(texts) => Ok(texts.iter().map(Arc::to_string).collect()),
            Column::Counts(_) | Column::Reals(_) => {
                let error = Error::new(format!("the column `{name}` holds numbers"));
                Err(self.error(error.remedy("read it with `numbers`")))
            }
        }
    }

    /// A run's final `x`, agent by agent. The spec must have `state = true` under `[record]`.
    pub fn state(&self, row: usize) -> Result<Vec<f64>> {
        let row = self.check_row(row)?;
        if !self.has_state {
            let error = Error::new("the states were not recorded");
            return Err(self.error(error.remedy("set `state = true` under [record]")));
        }
        Ok(only(self.states(row..row + 1)?))
    }

    /// The optimum `x*` of the problem that a run solves, agent by agent.
    pub fn solution(&self, row: usize) -> Result<Vec<f64>> {
        let optimum = self.of_instance(row, layout::OPTIMUM)?;
        if optimum.is_empty() {
            let error = Error::new("no optimum was found for this problem, or none was needed");
            return Err(self.error(error.remedy("with `metric = \"mse\"` it is searched for")));
        }
        Ok(optimum)
    }

    /// A quantity along a run. The spec must list it in `traces` under `[record]`.
    pub fn trace(&self, row: usize, quantity: Quantity) -> Result<Trace> {
        self.named_trace(row, quantity.name())
    }

    /// The same for anything that `traces` lists, such as a measure or a name of the equations.
    ///
    /// It has no values if the run's method lacks that name.
    pub fn named_trace(&self, row: usize, name: &str) -> Result<Trace> {
        let iterations = self.samples(row, name)?;
        let rows = row as u64..row as u64 + 1;
        let values = only(self.entries_of(&layout::trace(name), rows, Datasets::reals)?);
        Ok(Trace { iterations, values })
    }

    /// Whether `name` was traced.
    pub(crate) fn has_trace(&self, name: &str) -> bool {
        self.traces.iter().any(|traced| traced == name)
    }

    /// How many agents or links have a part in each sample of a name of the user's own.
    pub(crate) fn holders(&self, row: usize, name: &str) -> Result<u64> {
        let row = self.check_row(row)?;
        let path = layout::holders(name);
        self.check_datasets(&path)?;
        Ok(self.rows_of(&path, row..row + 1, Datasets::counts)?[0])
    }

    /// The iterations at which a run's trace was sampled.
    pub(crate) fn samples(&self, row: usize, name: &str) -> Result<Vec<u64>> {
        let row = self.check_row(row)?;
        if !self.has_trace(name) {
            let error = Error::new(format!("`{name}` was not traced"))
                .remedy(format!("add \"{name}\" to `traces` under [record]"));
            return Err(self.error(error));
        }
        Ok(only(self.entries_of(
            layout::SAMPLES,
            row..row + 1,
            Datasets::counts,
        )?))
    }

    /// The values of that trace, for a caller that has room of its own for them.
    pub(crate) fn trace_pieces(&self, row: usize, name: &str) -> Result<Pieces<'_>> {
        let row = self.check_row(row)?;
        let list = layout::trace(name);
        let ends = self.offsets_of(&list, row..row + 1)?;
        let path = layout::values(&list);
        let read = move |rows| self.rows_of(&path, rows, Datasets::reals);
        Ok(Pieces {
            len: (ends[1] - ends[0]) as usize,
            pieces: Box::new(cut(ends[0]..ends[1], NUMBERS_IN_PIECE).map(read)),
        })
    }

    /// A column of the data of the problem that a run solves.
    pub(crate) fn data(&self, row: usize, name: &str) -> Result<Vec<f64>> {
        self.of_instance(row, &layout::data(name))
    }

    /// A list's entry for the problem that a run solves.
    fn of_instance(&self, row: usize, list: &str) -> Result<Vec<f64>> {
        let row = self.check_row(row)?;
        self.check_datasets(&format!("{list}/"))?;
        let instance = self.instance_numbers(row..row + 1)?[0];
        let entry = self.entries_of(list, instance..instance.saturating_add(1), Datasets::reals)?;
        Ok(only(entry))
    }

    /// Fails unless there is such a row, and it is sound.
    fn check_row(&self, row: usize) -> Result<u64> {
        if row < self.len() {
            let row = row as u64;
            return self.check(row..row + 1).map(|()| row);
        }
        let error = Error::new(format!(
            "there is no row {row} among {}",
            counted(self.len, "run")
        ));
        Err(self.error(error.remedy("rows count from 0")))
    }
}

/// The one entry that was asked for.
fn only<T>(mut entries: Vec<Vec<T>>) -> Vec<T> {
    entries.pop().unwrap_or_default()
}
