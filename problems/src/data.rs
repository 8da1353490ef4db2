//! Where a problem's per-agent numbers come from: the user's table, or the seed.

use std::ops::Range;
use std::sync::Arc;

use crate::error::{excerpt, nearest};
use crate::instance::Bound;
use crate::random::Stream;
use crate::table::Table;
use crate::{Error, Result};

/// The most agents that a problem may have.
pub const MAX_AGENTS: usize = 100_000_000;

/// The most numbers that one problem may store, which keeps a typing error from filling memory.
const MAX_NUMBERS: usize = 500_000_000;

/// The source of a problem's columns, each with one number per agent.
///
/// A column comes from the user's table if it has one of that name, and otherwise from a random
/// stream keyed by the seed and the name. Every column handed out is stored with the results.
pub struct Data {
    seed: u64,
    agents: usize,
    table: Option<Arc<Table>>,
    common_bound: Bound,
    asked: Vec<String>,
    given: Vec<(String, Vec<f64>)>,
}

impl Data {
    /// Columns for `agents` agents, drawn from `seed`.
    pub fn seeded(seed: u64, agents: usize) -> Self {
        let common_bound = Bound {
            lower: f64::NEG_INFINITY,
            upper: f64::INFINITY,
        };
        Self {
            seed,
            agents,
            table: None,
            common_bound,
            asked: Vec::new(),
            given: Vec::new(),
        }
    }

    /// The given columns. Those that a problem may do without are drawn from `seed`.
    pub fn from_columns(seed: u64, columns: &[(&str, &[f64])]) -> Result<Self> {
        let columns = columns
            .iter()
            .map(|&(name, values)| (name.to_owned(), values.to_vec()));
        Ok(Self::from_table(
            seed,
            Arc::new(Table::new("data", columns.collect())?),
        ))
    }

    #[doc(hidden)]
    pub fn from_table(seed: u64, table: Arc<Table>) -> Self {
        Self {
            table: Some(Arc::clone(&table)),
            ..Self::seeded(seed, table.rows())
        }
    }

    /// Bounds every coordinate that no `lower` or `upper` column bounds.
    #[must_use]
    pub fn bounded(mut self, lower: f64, upper: f64) -> Self {
        self.common_bound = Bound { lower, upper };
        self
    }

    /// The number of agents.
    pub fn agents(&self) -> usize {
        self.agents
    }

    /// A column that defines the problem, uniform on `range` when the problem is drawn.
    ///
    /// A table that gives more than starting points and bounds must have it: a forgotten column is
    /// an error, and is not made up.
    pub fn required(&mut self, name: &str, range: Range<f64>) -> Result<Vec<f64>> {
        self.insist_on(name)?;
        self.optional(name, range)
    }

    /// A column that is uniform on `range` unless the table has it.
    pub fn optional(&mut self, name: &str, range: Range<f64>) -> Result<Vec<f64>> {
        self.or_drawn(name, |stream| stream.uniform(range.start, range.end))
    }

    pub(crate) fn or_drawn(
        &mut self,
        name: &str,
        mut draw: impl FnMut(&mut Stream) -> f64,
    ) -> Result<Vec<f64>> {
        if let Some(values) = self.column(name)? {
            return Ok(values);
        }
        let mut stream = self.stream(name);
        let values: Vec<f64> = (0..self.agents).map(|_| draw(&mut stream)).collect();
        self.keep(name, &values);
        Ok(values)
    }

    pub(crate) fn insist_on(&self, name: &str) -> Result<()> {
        match &self.table {
            Some(table) if self.defines_problem() && !self.has(name) => {
                let names: Vec<String> = table.names().take(30).map(excerpt).collect();
                Err(Error::new(format!("the column `{name}` is missing"))
                    .remedy(format!(
                        "add it to the header, which has: {}",
                        names.join(", ")
                    ))
                    .in_file(table.source()))
            }
            _ => Ok(()),
        }
    }

    /// Whether there is a table with more in it than starting points and bounds.
    pub(crate) fn defines_problem(&self) -> bool {
        let incidental =
            |name: &str| matches!(name.split('_').next(), Some("x0" | "lower" | "upper"));
        self.names().any(|name| !incidental(name))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.table.iter().flat_map(|table| table.names())
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.names().any(|own| own == name)
    }

    /// The random stream of this problem for `purpose`.
    pub(crate) fn stream(&self, purpose: &str) -> Stream {
        Stream::new(self.seed, &format!("problem/{purpose}"))
    }

    /// Stores numbers with the results.
    pub(crate) fn keep(&mut self, name: &str, values: &[f64]) {
        if self.given.iter().all(|(own, _)| own != name) {
            self.given.push((name.to_owned(), values.to_vec()));
        }
    }

    /// A column of the table, in which every number must be finite.
    pub(crate) fn column(&mut self, name: &str) -> Result<Option<Vec<f64>>> {
        let values = self.unchecked(name)?;
        if let Some(values) = &values {
            self.check(name, values, "a finite number", f64::is_finite)?;
        }
        Ok(values)
    }

    fn unchecked(&mut self, name: &str) -> Result<Option<Vec<f64>>> {
        let key = name.to_lowercase();
        let found = self
            .table
            .as_ref()
            .map(|table| table.column(&key))
            .transpose()?;
        let values = found.flatten().map(<[f64]>::to_vec);
        self.asked.push(key);
        values.iter().for_each(|values| self.keep(name, values));
        Ok(values)
    }

    /// Fails at the first row of a column that is not `valid`.
    pub(crate) fn check(
        &self,
        name: &str,
        values: &[f64],
        expected: &str,
        valid: impl Fn(f64) -> bool,
    ) -> Result<()> {
        let Some(row) = values.iter().position(|&value| !valid(value)) else {
            return Ok(());
        };
        let error = Error::new(format!("`{name}` is {}", values[row]));
        Err(self.at_row(row, error.remedy(format!("it must be {expected}"))))
    }

    fn at_row(&self, row: usize, error: Error) -> Error {
        match &self.table {
            Some(table) => table.at_row(row, error),
            None => error,
        }
    }

    /// Refuses a problem that would store `per_agent` numbers for each agent, if that is too many.
    pub(crate) fn check_size(&self, per_agent: usize) -> Result<()> {
        if per_agent.saturating_mul(self.agents) <= MAX_NUMBERS {
            return Ok(());
        }
        Err(Error::new(format!(
            "the problem would hold more than {MAX_NUMBERS} numbers"
        ))
        .remedy("lower the number of agents or the dimensions"))
    }

    /// The column for one coordinate of a vector: `name_1`, `name_2`, ..., or else `name` for all.
    pub(crate) fn coordinate(&mut self, name: &str, coordinate: usize, dim: usize) -> String {
        let own = format!("{name}_{}", coordinate + 1);
        if self.has(&own) || (dim > 1 && !self.has(name)) {
            self.asked.push(name.to_owned());
            own
        } else {
            name.to_owned()
        }
    }

    /// One vector per agent, flat, whose coordinates are the columns that `column` returns.
    pub(crate) fn vectors(
        &mut self,
        name: &str,
        dims: &[usize],
        mut column: impl FnMut(&mut Self, &str) -> Result<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        let widest = dims.iter().copied().max().unwrap_or(0);
        let mut columns = Vec::new();
        for coordinate in 0..widest {
            let name = self.coordinate(name, coordinate, widest);
            columns.push(column(self, &name)?);
        }
        let columns = &columns;
        let rows = dims.iter().enumerate();
        Ok(rows
            .flat_map(|(agent, &dim)| (0..dim).map(move |c| columns[c][agent]))
            .collect())
    }

    /// The bound of every coordinate, or `None` when nothing is bounded.
    pub(crate) fn bounds(&mut self, dims: &[usize]) -> Result<Option<Vec<Bound>>> {
        let common = self.common_bound;
        let bounded = |bound: &Bound| bound.lower.is_finite() || bound.upper.is_finite();
        if self.table.is_none() && !bounded(&common) {
            return Ok(None);
        }
        let mut side = |name: &str, default: f64, open: f64| {
            self.vectors(name, dims, |data, name| {
                let values = data
                    .unchecked(name)?
                    .unwrap_or_else(|| vec![default; data.agents]);
                let expected = format!("a finite number, or {open} for no bound");
                data.check(name, &values, &expected, |value| {
                    value.is_finite() || value == open
                })?;
                Ok(values)
            })
        };
        let lower = side("lower", common.lower, f64::NEG_INFINITY)?;
        let upper = side("upper", common.upper, f64::INFINITY)?;
        let bounds: Vec<Bound> = lower
            .into_iter()
            .zip(upper)
            .map(|(lower, upper)| Bound { lower, upper })
            .collect();
        let owners = dims
            .iter()
            .enumerate()
            .flat_map(|(agent, &dim)| std::iter::repeat_n(agent, dim));
        if let Some((bound, agent)) = bounds.iter().zip(owners).find(|(b, _)| b.lower > b.upper) {
            let cause = format!(
                "`lower` ({}) is above `upper` ({})",
                bound.lower, bound.upper
            );
            return Err(self.at_row(agent, Error::new(cause).remedy("swap or correct the two")));
        }
        Ok(bounds.iter().any(bounded).then_some(bounds))
    }

    /// The columns that were handed out, and a note on those of the table that nothing asked for.
    /// An unused column whose name is nearly that of a missing one is an error.
    #[doc(hidden)]
    #[allow(clippy::type_complexity)]
    pub fn finish(self) -> Result<(Vec<(String, Vec<f64>)>, Option<String>)> {
        let Some(table) = &self.table else {
            return Ok((self.given, None));
        };
        let missing: Vec<&str> = self
            .asked
            .iter()
            .map(String::as_str)
            .filter(|name| !self.has(name))
            .collect();
        let unused: Vec<&str> = table
            .names()
            .filter(|name| self.asked.iter().all(|asked| asked != name))
            .collect();
        if let Some((name, meant)) = unused.iter().find_map(|n| Some((n, nearest(n, &missing)?))) {
            return Err(
                Error::new(format!("the column `{}` is not used", excerpt(name)))
                    .remedy(format!(
                        "did you mean `{meant}`? Otherwise rename or remove it"
                    ))
                    .in_file(table.source()),
            );
        }
        let unused: Vec<String> = unused.into_iter().take(30).map(excerpt).collect();
        let note = format!(
            "{}: ignoring the columns {}",
            table.source(),
            unused.join(", ")
        );
        Ok((self.given, (!unused.is_empty()).then_some(note)))
    }
}
