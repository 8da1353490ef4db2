//! Where a problem's per-agent numbers come from: the user's table, or the seed.

use std::ops::Range;
use std::sync::Arc;

use crate::bound::Bound;
use crate::columns::Columns;
use crate::random::Stream;
use crate::table::Table;
use crate::words::list_names;
use crate::{Error, Result};
use dagt_equations::{Array, Column, excerpt, nearest};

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
    /// The bound of every coordinate that no column bounds.
    common_bound: Bound,
    /// The names that were looked for in the table, whether or not it has them.
    asked: Vec<String>,
    /// The columns that were handed out.
    given: Vec<(String, Column)>,
    /// What the problem has to say of how it read them.
    pub(crate) remark: Option<String>,
}

/// What is left of [`Data`] once the problem is built.
pub struct Finished {
    /// The columns that were handed out, each with its name.
    pub columns: Vec<(String, Column)>,
    /// Notes on the columns that nothing asked for, and on how the problem read the others.
    pub notes: Vec<String>,
}

impl Data {
    /// Columns for `agents` agents, drawn from `seed`.
    pub fn seeded(seed: u64, agents: usize) -> Self {
        Self {
            seed,
            agents,
            table: None,
            common_bound: Bound::OPEN,
            asked: Vec::new(),
            given: Vec::new(),
            remark: None,
        }
    }

    /// The given columns. Those that a problem may do without are drawn from `seed`.
    pub fn from_columns(seed: u64, columns: &[(&str, &[f64])]) -> Result<Self> {
        let columns = columns
            .iter()
            .map(|&(name, values)| (name.to_owned(), values.to_vec()))
            .collect();
        let table = Table::new("data", columns)?;
        Ok(Self::from_table(seed, Arc::new(table)))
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

    /// The column of the table, or else one `draw` for each agent in turn.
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

    /// Fails if a table defines the problem but lacks this column.
    pub(crate) fn insist_on(&self, name: &str) -> Result<()> {
        let Some(table) = &self.table else {
            return Ok(());
        };
        if self.has(name) || !self.defines_problem() {
            return Ok(());
        }
        let header = list_names(table.names());
        Err(Error::new(format!("the column `{name}` is missing"))
            .remedy(format!("add it to the header, which has: {header}"))
            .in_file(table.source()))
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

    /// Whether a column's title is written just so, letter case included.
    pub(crate) fn has_title(&self, title: &str) -> bool {
        self.table.iter().any(|table| table.has_title(title))
    }

    /// The random stream of this problem for `purpose`.
    pub(crate) fn stream(&self, purpose: &str) -> Stream {
        Stream::new(self.seed, &format!("problem/{purpose}"))
    }

    /// Stores numbers with the results.
    pub(crate) fn keep(&mut self, name: &str, values: &[f64]) {
        if self.given.iter().all(|(own, _)| own != name) {
            self.given.push((name.to_owned(), values.into()));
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

    /// A column of the table, whatever numbers it holds.
    fn unchecked(&mut self, name: &str) -> Result<Option<Vec<f64>>> {
        let key = name.to_lowercase();
        let values = match &self.table {
            Some(table) => table.column(&key)?.map(<[f64]>::to_vec),
            None => None,
        };
        self.asked.push(key);
        if let Some(values) = &values {
            self.keep(name, values);
        }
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
    fn coordinate_name(&mut self, name: &str, coordinate: usize, dim: usize) -> String {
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
            let name = self.coordinate_name(name, coordinate, widest);
            columns.push(column(self, &name)?);
        }
        let mut flat = Vec::with_capacity(dims.iter().sum());
        for (agent, &dim) in dims.iter().enumerate() {
            for column in &columns[..dim] {
                flat.push(column[agent]);
            }
        }
        Ok(flat)
    }

    /// The bound of every coordinate, or `None` when nothing is bounded.
    pub(crate) fn bounds(&mut self, dims: &[usize]) -> Result<Option<Vec<Bound>>> {
        let common = self.common_bound;
        if self.table.is_none() && !common.restricts() {
            return Ok(None);
        }
        let lower = self.vectors("lower", dims, |data, name| {
            data.bound_column(name, common.lower, Bound::OPEN.lower)
        })?;
        let upper = self.vectors("upper", dims, |data, name| {
            data.bound_column(name, common.upper, Bound::OPEN.upper)
        })?;
        let bounds: Vec<Bound> = lower
            .into_iter()
            .zip(upper)
            .map(|(lower, upper)| Bound { lower, upper })
            .collect();
        self.check_order(&bounds, dims)?;
        if bounds.iter().any(|bound| bound.restricts()) {
            Ok(Some(bounds))
        } else {
            Ok(None)
        }
    }

    /// One end of each agent's bound, or `default` without a column. `open` is the infinity that
    /// stands for no bound at this end.
    fn bound_column(&mut self, name: &str, default: f64, open: f64) -> Result<Vec<f64>> {
        let values = self
            .unchecked(name)?
            .unwrap_or_else(|| vec![default; self.agents]);
        let expected = format!("a finite number, or {open} for no bound");
        self.check(name, &values, &expected, |value| {
            value.is_finite() || value == open
        })?;
        Ok(values)
    }

    /// Fails at the first agent that has a lower bound above its upper bound.
    fn check_order(&self, bounds: &[Bound], dims: &[usize]) -> Result<()> {
        let mut from = 0;
        for (agent, &dim) in dims.iter().enumerate() {
            for &Bound { lower, upper } in &bounds[from..from + dim] {
                if lower > upper {
                    let error = Error::new(format!("`lower` ({lower}) is above `upper` ({upper})"));
                    return Err(self.at_row(agent, error.remedy("swap or correct the two")));
                }
            }
            from += dim;
        }
        Ok(())
    }

    /// The table, and all that has been handed out so far.
    pub(crate) fn columns(&self) -> Columns {
        Columns::new(self.table.clone(), &self.given, self.agents)
    }

    /// Notes that a method reads `name`, so that no such column, vector or matrix counts as unused.
    #[doc(hidden)]
    pub fn mark_as_read(&mut self, name: &str) {
        let name = name.to_lowercase();
        let read = match Array::find(&name, self.names()) {
            _ if self.has(&name) => vec![name],
            Ok(Some(array)) => array.columns,
            _ => Vec::new(),
        };
        self.asked.extend(read);
    }

    /// The columns that were handed out, and a note on those of the table that nothing asked for.
    /// An unused column whose name is nearly that of a missing one is an error.
    #[doc(hidden)]
    pub fn finish(self) -> Result<Finished> {
        let note = match &self.table {
            Some(table) => self.note_on_unused(table)?,
            None => None,
        };
        Ok(Finished {
            columns: self.given,
            notes: note.into_iter().chain(self.remark).collect(),
        })
    }

    fn note_on_unused(&self, table: &Table) -> Result<Option<String>> {
        let asked = || self.asked.iter().map(String::as_str);
        let missing: Vec<&str> = asked().filter(|name| !self.has(name)).collect();
        let unused: Vec<&str> = table
            .names()
            .filter(|&name| asked().all(|asked| asked != name))
            .collect();
        if unused.is_empty() {
            return Ok(None);
        }
        let source = table.source();
        for name in &unused {
            if let Some(meant) = nearest(name, &missing) {
                let cause = format!("the column `{}` is not used", excerpt(name));
                let remedy = format!("did you mean `{meant}`? Otherwise rename or remove it");
                return Err(Error::new(cause).remedy(remedy).in_file(source));
            }
        }
        let names = list_names(unused.into_iter());
        Ok(Some(format!("{source}: ignoring the columns {names}")))
    }
}
