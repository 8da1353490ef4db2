//! The table of runs in memory, for sorting into groups.

use std::collections::HashMap;

use super::Results;
use crate::store::Cell;
use crate::store::column::OUTCOMES;
use crate::{Result, Status};

/// A column. Settings and texts have few distinct values, so each is stored once.
enum Values {
    Levels { levels: Vec<Cell>, codes: Vec<u32> },
    Numbers(Vec<f64>),
}

pub(crate) struct Table {
    pub len: usize,
    columns: Vec<(String, Values)>,
}

impl Table {
    pub(crate) fn read(results: &Results) -> Result<Self> {
        let mut columns = Vec::new();
        for column in &results.columns {
            let measured = column.name == "run"
                || (OUTCOMES.contains(&&column.name[..]) && column.name != "status");
            let (mut numbers, mut levels, mut codes) = (Vec::new(), Vec::new(), Vec::new());
            let mut known: HashMap<String, u32> = HashMap::new();
            for rows in results.windows(1 << 16) {
                for cell in results.cells(column, rows)? {
                    match codes.last().copied() {
                        _ if measured => numbers.push(number(&cell)),
                        Some(last) if levels[last as usize] == cell => codes.push(last),
                        _ => codes.push(*known.entry(cell.to_string()).or_insert_with(|| {
                            levels.push(cell);
                            levels.len() as u32 - 1
                        })),
                    }
                }
            }
            columns.push((
                column.name.clone(),
                if measured {
                    Values::Numbers(numbers)
                } else {
                    Values::Levels { levels, codes }
                },
            ));
        }
        Ok(Self {
            len: results.len as usize,
            columns,
        })
    }

    fn column(&self, name: &str) -> Option<&Values> {
        self.columns
            .iter()
            .find(|(own, _)| own == name)
            .map(|(_, values)| values)
    }

    pub(crate) fn rows(&self) -> Vec<usize> {
        (0..self.len).collect()
    }

    /// A column as numbers, with NaN for text or for a column that is absent.
    pub(crate) fn numbers(&self, name: &str) -> impl Fn(usize) -> f64 + Copy + use<'_> {
        let column = self.column(name);
        move |row| match column {
            Some(Values::Numbers(values)) => values[row],
            Some(Values::Levels { levels, codes }) => number(&levels[codes[row] as usize]),
            None => f64::NAN,
        }
    }

    pub(crate) fn number(&self, name: &str, row: usize) -> f64 {
        self.numbers(name)(row)
    }

    /// Empty for a column that is absent.
    pub(crate) fn text(&self, name: &str, row: usize) -> String {
        match self.column(name) {
            Some(Values::Numbers(values)) => Cell::Real(values[row]).to_string(),
            Some(Values::Levels { levels, codes }) => levels[codes[row] as usize].to_string(),
            None => String::new(),
        }
    }

    /// Whether each row has `status`.
    pub(crate) fn has_status(&self, status: Status) -> impl Fn(usize) -> bool + Copy + use<'_> {
        let (wanted, codes) = match self.column("status") {
            Some(Values::Levels { levels, codes }) => (
                levels.iter().position(
                    |level| matches!(level, Cell::Text(name) if **name == *status.name()),
                ),
                &codes[..],
            ),
            _ => (None, &[][..]),
        };
        move |row| wanted.is_some_and(|wanted| codes[row] as usize == wanted)
    }

    /// The rows in which each of these columns reads as given.
    pub(crate) fn find(&self, conditions: &[(&str, &str)]) -> Vec<usize> {
        (0..self.len)
            .filter(|&row| {
                conditions
                    .iter()
                    .all(|(name, text)| self.text(name, row) == *text)
            })
            .collect()
    }

    /// The distinct values of a setting.
    pub(crate) fn levels(&self, name: &str) -> &[Cell] {
        if let Some(Values::Levels { levels, .. }) = self.column(name) {
            levels
        } else {
            &[]
        }
    }

    /// The settings that have more than one value.
    pub(crate) fn varying(&self) -> Vec<&str> {
        let varies = |(name, values): &&(String, Values)| {
            matches!(values, Values::Levels { levels, .. } if levels.len() > 1) && name != "status"
        };
        self.columns
            .iter()
            .filter(varies)
            .map(|(name, _)| &name[..])
            .collect()
    }

    /// Sorts `rows` into groups that agree in the settings `by`, in order of first appearance.
    pub(crate) fn group(&self, rows: &[usize], by: &[&str]) -> Vec<Vec<usize>> {
        let (mut numbers, mut count) = (vec![0; rows.len()], usize::from(!rows.is_empty()));
        for name in by {
            let Some(Values::Levels { codes, .. }) = self.column(name) else {
                continue;
            };
            let mut known: HashMap<(usize, u32), usize> = HashMap::new();
            for (number, &row) in numbers.iter_mut().zip(rows) {
                let next = known.len();
                *number = *known.entry((*number, codes[row])).or_insert(next);
            }
            count = known.len();
        }
        let mut groups = vec![Vec::new(); count];
        numbers
            .iter()
            .zip(rows)
            .for_each(|(&number, &row)| groups[number].push(row));
        groups
    }
}

fn number(cell: &Cell) -> f64 {
    match *cell {
        Cell::Count(value) => value as f64,
        Cell::Real(value) => value,
        Cell::Text(_) => f64::NAN,
    }
}
