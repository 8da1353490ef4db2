//! Where a problem's per-agent numbers come from: the user's table, or the seed.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use dagt_equations::{MAX_NUMBERS, Numbered};

use super::columns::Columns;
use super::tables::Tables;
use crate::bound::Bound;
use crate::random::Stream;
use crate::spelling::Namesakes;
use crate::table::{Field, Table, with_shape};
use crate::task::Task;
use crate::{Error, Result};

/// The most agents that a problem may have.
pub const MAX_AGENTS: usize = 100_000_000;

/// The column of a solution that is given.
pub(super) const SOLUTION: &str = "x_star";

/// The source of a problem's columns, each with one number per agent.
///
/// A column comes from the user's table if it has one of that name, and otherwise from a random
/// stream keyed by the seed and the name. Every column handed out is stored with the results.
pub struct Data {
    seed: u64,
    pub(super) agents: usize,
    pub(crate) tables: Tables,
    pub(crate) task: Task,
    /// The bound of every coordinate that no column bounds.
    pub(super) common_bound: Bound,
    /// The names that were looked for in the table, whether or not it has them.
    pub(super) asked: Vec<String>,
    /// The vectors and matrices that were read as such.
    pub(super) arrays_read: Vec<Field>,
    /// The numbers, vectors and matrices that were handed out.
    pub(super) given: Vec<Field>,
    /// Their names, each with its shape.
    given_names: HashSet<String>,
    /// What the problem has to say of how it read them.
    pub(crate) remark: Option<String>,
}

impl Data {
    /// Columns for `agents` agents, drawn from `seed`.
    pub fn seeded(seed: u64, agents: usize) -> Self {
        Self {
            seed,
            agents,
            tables: Tables::default(),
            task: Task::default(),
            common_bound: Bound::OPEN,
            asked: Vec::new(),
            arrays_read: Vec::new(),
            given: Vec::new(),
            given_names: HashSet::new(),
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
        let mut data = Self::seeded(seed, table.rows());
        data.tables.namesakes = Namesakes::among(table.titles());
        data.tables.given = Some(table);
        data
    }

    /// Says what is asked of the problem.
    #[doc(hidden)]
    pub fn set_task(&mut self, task: Task) {
        self.task = task;
    }

    /// Gives every agent the one row of `table`.
    #[doc(hidden)]
    pub fn share(&mut self, table: Arc<Table>) -> Result<()> {
        let table = self.tables.admitted(table)?;
        self.tables.shared.push(table);
        Ok(())
    }

    /// Adds columns that the user's formula has drawn.
    pub(crate) fn add_drawn(&mut self, table: Table) -> Result<()> {
        let table = self.tables.admitted(Arc::new(table))?;
        self.tables.drawn.push(table);
        Ok(())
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
        let Some(table) = &self.tables.given else {
            return Ok(());
        };
        if self.tables.locate(name).is_some() || !self.defines_problem() {
            return Ok(());
        }
        if self.has(&format!("{name}_2")) {
            let cause = format!("`{name}` must be one number for each agent, but is a vector");
            let remedy = "give one row for each agent; an array with one row needs transposing";
            return Err(Error::new(cause).remedy(remedy).in_file(table.source()));
        }
        let header = table.header();
        Err(Error::new(format!("the column `{name}` is missing"))
            .remedy(format!("add it to the header, which has: {header}"))
            .in_file(table.source()))
    }

    /// Whether the user's table has more in it than starting points, the solution, and the agents' sets and terms.
    pub(crate) fn defines_problem(&self) -> bool {
        let of_set = self.task.set.map_or(&[][..], |kind| kind.columns());
        let of_formulas = self.task.names();
        let is_incidental = |name: &str| {
            let stem = name.split('_').next().unwrap_or(name);
            let whole = Numbered::stem_of(name);
            let is_read = |read: &String| [name, whole].contains(&self.name(read).as_str());
            matches!(stem, "x0" | "lower" | "upper")
                || of_set.contains(&stem)
                || (self.task.is_given && whole == SOLUTION)
                || of_formulas.iter().any(is_read)
        };
        let mut names = self.tables.given.iter().flat_map(|table| table.names());
        names.any(|name| !is_incidental(name))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.tables.names()
    }

    /// The name that is looked up for one that is `written`.
    pub(crate) fn name(&self, written: &str) -> String {
        self.tables.namesakes.name(written)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.tables.with_column(name).is_some()
    }

    /// Whether a column's title is written just so, letter case included.
    pub(crate) fn has_title(&self, title: &str) -> bool {
        self.tables.all().any(|table| table.has_title(title))
    }

    /// The same for a vector or a matrix that was given whole.
    pub(crate) fn has_array_titled(&self, title: &str) -> bool {
        let name = self.name(title);
        let mut arrays = self.tables.all().filter_map(|table| table.array(&name));
        arrays.any(|array| array.title == title)
    }

    /// The number, if all agents share a finite one of this name.
    pub(crate) fn shared_number(&mut self, name: &str) -> Option<f64> {
        let number = self.tables.shared_number(name)?;
        self.asked.push(name.to_owned());
        number.is_finite().then_some(number)
    }

    /// The total load of a power system, if the user's table is one.
    pub(crate) fn load(&self) -> Option<Result<f64>> {
        self.tables.given.as_ref()?.load()
    }

    /// The random stream of this problem for `purpose`.
    pub(crate) fn stream(&self, purpose: &str) -> Stream {
        Stream::new(self.seed, &format!("problem/{purpose}"))
    }

    /// Stores numbers with the results.
    pub(crate) fn keep(&mut self, name: &str, values: &[f64]) {
        self.keep_field(Field::new(name, Vec::new(), values));
    }

    /// Stores a number, a vector or a matrix for each agent with the results.
    pub(crate) fn keep_field(&mut self, field: Field) {
        let name = with_shape(&field.title, &field.lengths);
        if self.given_names.insert(name) {
            self.given.push(field);
        }
    }

    /// The vector or matrix that a formula calls `name`, in which every number must be finite.
    pub(crate) fn array(&mut self, name: &str) -> Result<Option<Field>> {
        let Some(field) = self.tables.array(name)? else {
            return Ok(None);
        };
        self.tables.check_is_finite(&field)?;
        self.arrays_read.push(field.clone());
        // What all agents share is in the spec, and is not stored again.
        let first = [field.title_of(0)];
        let parts = field.parts.as_deref().unwrap_or(&first);
        if !parts.iter().any(|part| self.tables.is_shared(part)) {
            self.keep_field(field.clone());
            return Ok(Some(field));
        }
        for (entry, part) in parts.iter().enumerate() {
            if !self.tables.is_shared(part) {
                self.keep(part, &field.column(entry));
            }
        }
        Ok(Some(field))
    }

    /// A column of the table, in which every number must be finite.
    pub(crate) fn column(&mut self, name: &str) -> Result<Option<Vec<f64>>> {
        self.check_has_no_namesake(name)?;
        self.column_as_spelt(name)
    }

    /// As [`column`](Self::column), for a formula, to which `Q` and `q` can be two names.
    pub(crate) fn column_as_spelt(&mut self, name: &str) -> Result<Option<Vec<f64>>> {
        let values = self.hand_out(name)?;
        if let Some(values) = &values {
            self.check(name, values, "a finite number", f64::is_finite)?;
        }
        Ok(values)
    }

    /// A column of the table, whatever numbers it holds.
    pub(super) fn unchecked(&mut self, name: &str) -> Result<Option<Vec<f64>>> {
        self.check_has_no_namesake(name)?;
        self.hand_out(name)
    }

    /// A problem reads its own columns in any letter case, and so cannot choose between two.
    fn check_has_no_namesake(&self, name: &str) -> Result<()> {
        if !self.tables.namesakes.has(name) {
            return Ok(());
        }
        let error = Error::new(format!("two columns are named `{name}`"));
        let error = error.remedy("rename or remove one; only a formula tells letter case apart");
        Err(match &self.tables.given {
            Some(table) => error.in_file(table.source()),
            None => error,
        })
    }

    fn hand_out(&mut self, name: &str) -> Result<Option<Vec<f64>>> {
        let key = self.name(name);
        let values = self.tables.column(&key, self.agents)?;
        let own_name = self.tables.locate(&key).map(|located| located.name());
        self.asked.push(own_name.unwrap_or(key));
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
        match values.iter().position(|&value| !valid(value)) {
            None => Ok(()),
            Some(row) => Err(self.tables.bad_value(name, row, values[row], expected)),
        }
    }

    /// Places an error at an agent's line, if the user's table is a file.
    pub(crate) fn at_line_of(&self, agent: usize, error: Error) -> Error {
        match &self.tables.given {
            Some(table) if table.has_lines() => table.at_row(agent, error),
            _ => error,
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

    /// The tables, and all that has been handed out so far.
    pub(crate) fn columns(&self) -> Columns {
        Columns::new(self.tables.clone(), &self.given, self.agents)
    }
}
