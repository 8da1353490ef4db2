//! The table of runs in memory, for sorting into groups.

use std::collections::HashMap;
use std::ops::Range;

use dagt_algos::internal::Cost;

use super::cell::{Cell, Heading};
use super::column::{self, RUN, STATUS};
use super::results::Results;
use crate::{Result, Status, memory};

/// About what a cell takes, with its share of the lists of rows that the table is sorted into.
const BYTES_PER_CELL: f64 = 17.0;

pub(crate) struct Table {
    pub len: usize,
    columns: Vec<Column>,
    /// The places of the methods' own parameters.
    parameters: Range<usize>,
    /// The place of the count of bits.
    bits: Option<usize>,
}

struct Column {
    name: String,
    values: Values,
}

enum Values {
    /// Settings and texts have few distinct values, the levels, so each is stored once. A row's
    /// code is the place of its level.
    Levels {
        levels: Vec<Cell>,
        codes: Vec<u32>,
    },
    Numbers(Vec<f64>),
}

impl Table {
    pub(crate) fn read(results: &Results) -> Result<Self> {
        let cells = results.len as f64 * results.columns.len() as f64;
        let fits = memory::check(cells * BYTES_PER_CELL, "its table");
        fits.map_err(|error| results.error(error))?;
        let mut columns = Vec::new();
        for (place, heading) in results.columns.iter().enumerate() {
            let name = heading.name.clone();
            let differs_by_run =
                name == RUN || (column::is_outcome(&results.columns, place) && name != STATUS);
            let values = if differs_by_run {
                read_numbers(results, heading)?
            } else {
                read_levels(results, heading)?
            };
            columns.push(Column { name, values });
        }
        Ok(Self {
            len: results.len as usize,
            columns,
            parameters: column::parameters(&results.columns),
            bits: column::bits(&results.columns),
        })
    }

    fn values(&self, name: &str) -> Option<&Values> {
        let column = self.columns.iter().find(|column| column.name == name)?;
        Some(&column.values)
    }

    /// The columns of the methods' own parameters.
    pub(crate) fn parameters(&self) -> Vec<&str> {
        let columns = self.columns[self.parameters.clone()].iter();
        columns.map(|column| column.name.as_str()).collect()
    }

    /// The column that counts a `cost`, unless the file is older than that count.
    pub(crate) fn column_of(&self, cost: Cost) -> Option<&str> {
        match cost {
            Cost::Bits => Some(&self.columns[self.bits?].name),
            _ => Some(cost.name()),
        }
    }

    pub(crate) fn rows(&self) -> Vec<usize> {
        (0..self.len).collect()
    }

    /// A function from a row to its number in a column, which is looked up only once. It gives NaN
    /// for text, or for a column that is absent.
    pub(crate) fn numbers(&self, name: &str) -> impl Fn(usize) -> f64 + Copy + use<'_> {
        let values = self.values(name);
        move |row| match values {
            Some(Values::Numbers(numbers)) => numbers[row],
            Some(Values::Levels { levels, codes }) => number(&levels[codes[row] as usize]),
            None => f64::NAN,
        }
    }

    pub(crate) fn number(&self, name: &str, row: usize) -> f64 {
        self.numbers(name)(row)
    }

    /// Empty for a column that is absent.
    pub(crate) fn text(&self, name: &str, row: usize) -> String {
        match self.values(name) {
            Some(Values::Numbers(numbers)) => Cell::Real(numbers[row]).to_string(),
            Some(Values::Levels { levels, codes }) => levels[codes[row] as usize].to_string(),
            None => String::new(),
        }
    }

    /// The distinct values of a setting.
    pub(crate) fn levels(&self, name: &str) -> &[Cell] {
        match self.values(name) {
            Some(Values::Levels { levels, .. }) => levels,
            _ => &[],
        }
    }

    /// Each row's place among the levels of a setting.
    fn codes(&self, name: &str) -> Option<&[u32]> {
        match self.values(name)? {
            Values::Levels { codes, .. } => Some(codes),
            Values::Numbers(_) => None,
        }
    }

    /// The settings that have more than one value.
    pub(crate) fn varying(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for Column { name, values } in &self.columns {
            if let Values::Levels { levels, .. } = values
                && levels.len() > 1
                && name != STATUS
            {
                names.push(&name[..]);
            }
        }
        names
    }

    /// A function that tells whether a row has `status`.
    pub(crate) fn has_status(&self, status: Status) -> impl Fn(usize) -> bool + Copy + use<'_> {
        let is_wanted = |level: &Cell| level.as_text() == Some(status.name());
        let wanted = self.levels(STATUS).iter().position(is_wanted);
        let codes = self.codes(STATUS).unwrap_or_default();
        move |row| wanted.is_some_and(|wanted| codes[row] as usize == wanted)
    }

    pub(crate) fn rows_with_status(&self, status: Status) -> impl Iterator<Item = usize> {
        let has_status = self.has_status(status);
        (0..self.len).filter(move |&row| has_status(row))
    }

    /// A function from a row to what it spent to converge, by one column: infinite if it did not.
    pub(crate) fn costs(&self, name: &str) -> impl Fn(usize) -> f64 + use<'_> {
        let converged = self.has_status(Status::Converged);
        let number = self.numbers(name);
        move |row| {
            if converged(row) {
                number(row)
            } else {
                f64::INFINITY
            }
        }
    }

    pub(crate) fn all_converged(&self, rows: &[usize]) -> bool {
        rows.iter().copied().all(self.has_status(Status::Converged))
    }

    /// The share of `rows` that converged.
    pub(crate) fn success_rate(&self, rows: &[usize]) -> f64 {
        let converged = self.has_status(Status::Converged);
        rows.iter().filter(|&&row| converged(row)).count() as f64 / rows.len() as f64
    }

    /// The rows in which each of these columns reads as given.
    pub(crate) fn find(&self, conditions: &[(&str, &str)]) -> Vec<usize> {
        let meets_all = |&row: &usize| {
            conditions
                .iter()
                .all(|(name, text)| self.text(name, row) == *text)
        };
        (0..self.len).filter(meets_all).collect()
    }

    /// `rows` in increasing order of their numbers in a column. Equals keep their order.
    pub(crate) fn sorted_by(&self, rows: &[usize], name: &str) -> Vec<usize> {
        let number = self.numbers(name);
        let mut sorted = rows.to_vec();
        sorted.sort_by(|&a, &b| number(a).total_cmp(&number(b)));
        sorted
    }

    /// Sorts `rows` into groups that agree in the settings `by`, in order of first appearance.
    pub(crate) fn group(&self, rows: &[usize], by: &[&str]) -> Vec<Vec<usize>> {
        if rows.is_empty() {
            return Vec::new();
        }
        // All begin in one group, and each setting splits the groups by its levels.
        let mut group_of_each = vec![0; rows.len()];
        let mut group_count = 1;
        for codes in by.iter().filter_map(|name| self.codes(name)) {
            let mut new_groups: HashMap<(usize, u32), usize> = HashMap::new();
            for (group, &row) in group_of_each.iter_mut().zip(rows) {
                let unused = new_groups.len();
                *group = *new_groups.entry((*group, codes[row])).or_insert(unused);
            }
            group_count = new_groups.len();
        }
        let mut groups = vec![Vec::new(); group_count];
        for (&group, &row) in group_of_each.iter().zip(rows) {
            groups[group].push(row);
        }
        groups
    }
}

fn read_numbers(results: &Results, heading: &Heading) -> Result<Values> {
    let mut numbers = Vec::new();
    for rows in results.column_windows() {
        numbers.extend(results.cells(heading, rows)?.iter().map(number));
    }
    Ok(Values::Numbers(numbers))
}

fn read_levels(results: &Results, heading: &Heading) -> Result<Values> {
    let mut levels: Vec<Cell> = Vec::new();
    let mut codes: Vec<u32> = Vec::new();
    let mut code_of_text: HashMap<String, u32> = HashMap::new();
    for rows in results.column_windows() {
        for cell in results.cells(heading, rows)? {
            // Most cells repeat the one above, which spares making their text.
            if let Some(&above) = codes.last()
                && levels[above as usize] == cell
            {
                codes.push(above);
                continue;
            }
            let unused = levels.len() as u32;
            let code = *code_of_text.entry(cell.to_string()).or_insert(unused);
            if code == unused {
                levels.push(cell);
            }
            codes.push(code);
        }
    }
    Ok(Values::Levels { levels, codes })
}

fn number(cell: &Cell) -> f64 {
    match *cell {
        Cell::Count(value) => value as f64,
        Cell::Real(value) => value,
        Cell::Text(_) => f64::NAN,
    }
}
