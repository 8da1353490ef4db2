//! The stored results that the figures and the audit read.

use crate::report::{Sample, costs};
use crate::store::{Results, Table, Trace};
use crate::{Error, Quantity, Result};

pub(super) struct Runs {
    pub results: Results,
    pub table: Table,
}

/// The results of every embedded spec, by name.
pub(super) struct Library(pub Vec<(&'static str, Runs)>);

impl Library {
    pub(super) fn get(&self, name: &str) -> Result<&Runs> {
        let found = self
            .0
            .iter()
            .find(|(own, _)| *own == name)
            .map(|(_, runs)| runs);
        found.ok_or_else(|| Error::new(format!("no results are named {name}")))
    }
}

/// Columns, and what they must read.
pub(super) type Conditions<'a> = &'a [(&'a str, &'a str)];

impl Runs {
    pub(super) fn new(results: Results) -> Result<Self> {
        Ok(Self {
            table: Table::read(&results)?,
            results,
        })
    }

    /// The first run that meets the conditions.
    pub(super) fn row(&self, conditions: Conditions) -> Result<usize> {
        let found = self.table.find(conditions).first().copied();
        found.ok_or_else(|| {
            Error::new(format!("no run has {conditions:?}")).in_file(&self.results.name)
        })
    }

    /// The iterations that those runs took to converge.
    pub(super) fn iterations(&self, conditions: Conditions) -> Sample {
        costs(&self.table, &self.table.find(conditions), "iterations")
    }

    /// A column of those runs.
    pub(super) fn sample(&self, conditions: Conditions, column: &str) -> Sample {
        self.table
            .find(conditions)
            .into_iter()
            .map(self.table.numbers(column))
            .collect()
    }

    /// Each coordinate of a trace, against the iteration.
    pub(super) fn curves(&self, row: usize, quantity: Quantity) -> Result<Vec<Vec<(f64, f64)>>> {
        let Trace {
            iterations: samples,
            values,
        } = self.results.trace(row, quantity)?;
        let width = values.len() / samples.len().max(1);
        let curve = |c: usize| {
            samples
                .iter()
                .zip(values[c..].iter().step_by(width))
                .map(|(&k, &value)| (k as f64, value))
                .collect()
        };
        Ok((0..width).map(curve).collect())
    }

    /// The error of the first run that meets the conditions.
    pub(super) fn errors(&self, conditions: Conditions) -> Result<Vec<(f64, f64)>> {
        Ok(self
            .curves(self.row(conditions)?, Quantity::Error)?
            .concat())
    }
}
