//! The stored results that the figures and the audit read.

use dagt_plot::Point;

use crate::report::{Sample, costs};
use crate::store::column::ITERATIONS;
use crate::store::{Results, Table, Trace};
use crate::{Error, Quantity, Result};

/// The runs of every embedded spec, by the spec's name.
pub(super) struct RunsBySpec(pub Vec<(&'static str, Runs)>);

impl RunsBySpec {
    pub(super) fn get(&self, name: &str) -> Result<&Runs> {
        let Self(named_runs) = self;
        match named_runs.iter().find(|(known, _)| *known == name) {
            Some((_, runs)) => Ok(runs),
            None => Err(Error::new(format!("no results are named {name}"))),
        }
    }
}

/// The runs of one spec.
pub(super) struct Runs {
    pub results: Results,
    pub table: Table,
}

/// Columns, and what they must read.
pub(super) type Conditions<'a> = &'a [(&'a str, &'a str)];

impl Runs {
    pub(super) fn new(results: Results) -> Result<Self> {
        let table = Table::read(&results)?;
        Ok(Self { results, table })
    }

    /// The first run that meets the conditions.
    pub(super) fn first(&self, conditions: Conditions) -> Result<usize> {
        match self.table.find(conditions).first() {
            Some(&row) => Ok(row),
            None => {
                Err(Error::new(format!("no run has {conditions:?}")).in_file(&self.results.name))
            }
        }
    }

    /// The iterations that those runs took to converge.
    pub(super) fn iterations(&self, conditions: Conditions) -> Sample {
        costs(&self.table, &self.table.find(conditions), ITERATIONS)
    }

    /// The iterations that one run took to converge: infinite if it did not.
    pub(super) fn iterations_of(&self, row: usize) -> f64 {
        self.table.costs(ITERATIONS)(row)
    }

    /// The first of `rows` that converged in the fewest iterations.
    pub(super) fn quickest(&self, rows: &[usize]) -> Option<usize> {
        rows.iter()
            .copied()
            .filter(|&row| self.iterations_of(row).is_finite())
            .min_by(|&a, &b| self.iterations_of(a).total_cmp(&self.iterations_of(b)))
    }

    /// The values that `rows` have in a column.
    pub(super) fn values(&self, rows: &[usize], column: &str) -> Sample {
        rows.iter()
            .copied()
            .map(self.table.numbers(column))
            .collect()
    }

    /// Each coordinate of a trace, against the iteration.
    pub(super) fn curves(&self, row: usize, quantity: Quantity) -> Result<Vec<Vec<Point>>> {
        let Trace { iterations, values } = self.results.trace(row, quantity)?;
        let coordinates = values.len() / iterations.len().max(1);
        let curve = |coordinate: usize| {
            let own_values = values[coordinate..].iter().step_by(coordinates);
            iterations
                .iter()
                .zip(own_values)
                .map(|(&k, &value)| (k as f64, value))
                .collect()
        };
        Ok((0..coordinates).map(curve).collect())
    }

    /// The trace of a quantity that is one number, against the iteration.
    pub(super) fn curve(&self, row: usize, quantity: Quantity) -> Result<Vec<Point>> {
        Ok(self.curves(row, quantity)?.concat())
    }

    /// The error of the first run that meets the conditions, against the iteration.
    pub(super) fn errors(&self, conditions: Conditions) -> Result<Vec<Point>> {
        self.curve(self.first(conditions)?, Quantity::Error)
    }
}

/// The factor by which `‖x − x*‖` shrinks in an iteration, between two points of a curve of errors.
/// Those are squared distances, so the root that is taken is of twice the iterations.
pub(super) fn rate_between((from, before): Point, (to, after): Point) -> f64 {
    libm::pow(after / before, 0.5 / (to - from))
}
