//! The agents' data by name, once the problem has been built.

use std::sync::Arc;

use dagt_equations::{Array, Column, Numbered, Shape};

use super::tables::Tables;
use crate::spelling::identifier;
use crate::{Error, Result};

/// The columns that the problem drew or read, and the rest of the user's tables.
pub struct Columns {
    /// By the names that they are looked up by.
    given: Vec<(String, Column)>,
    tables: Tables,
    agents: usize,
}

impl Columns {
    /// Of what was `given`, only that with a number for each of the `agents` is a column.
    pub(crate) fn new(tables: Tables, given: &[(String, Column)], agents: usize) -> Self {
        let whole = given.iter().filter(|(_, values)| values.len() == agents);
        Self {
            given: whole
                .map(|(name, values)| (tables.namesakes.name(name), Arc::clone(values)))
                .collect(),
            tables,
            agents,
        }
    }

    /// Their names, as a formula can write them. They are in lower case unless only case tells two apart.
    pub fn names(&self) -> Vec<String> {
        let of_table = self.tables.names();
        let given = self.given.iter().map(|(name, _)| name.as_str());
        let all = given.chain(of_table).map(identifier);
        let mut names: Vec<String> = all.map(String::from).collect();
        names.sort();
        names.dedup();
        names
    }

    /// The number, the vector or the matrix that a method calls `name`.
    pub fn find(&self, name: &str) -> Result<Option<Array>> {
        let names = self.names();
        // A column's name keeps its case only where that tells it from another.
        let is_spelt_so = |known: &String| Numbered::stem_of(known) == Numbered::stem_of(name);
        let name = if names.iter().any(is_spelt_so) {
            name.to_owned()
        } else {
            name.to_lowercase()
        };
        if names.contains(&name) {
            return Ok(Some(Array::new(Shape::Number, self.get(&name)?)));
        }
        let Some(numbered) = Numbered::find(&name, names.iter().map(String::as_str))? else {
            return Ok(None);
        };
        let columns = numbered.columns.iter().map(|name| self.get(name));
        let columns: Vec<Column> = columns.collect::<Result<_>>()?;
        Ok(Some(Array::from_columns(numbered.shape, &columns)))
    }

    /// The column with one of those names.
    pub fn get(&self, name: &str) -> Result<Column> {
        if let Some((_, values)) = self.given.iter().find(|(known, _)| known == name) {
            return Ok(Arc::clone(values));
        }
        let missing = || Error::new(format!("the data has no column `{name}`"));
        let name = &self.tables.called(name)?.ok_or_else(missing)?;
        let values = self.tables.column(name, self.agents)?;
        let values = values.ok_or_else(missing)?;
        let expected = "a finite number";
        match values.iter().position(|value| !value.is_finite()) {
            None => Ok(values.into()),
            Some(row) => Err(self.tables.bad_value(name, row, values[row], expected)),
        }
    }

    /// The vectors of this length that all agents share, each with its name.
    pub fn shared_vectors(&self, length: usize) -> Vec<(&str, Vec<f64>)> {
        let mut vectors = Vec::new();
        for array in self.tables.shared.iter().flat_map(|table| table.arrays()) {
            let name = &array.name;
            let number = |k: usize| self.tables.shared_number(&format!("{name}_{k}"));
            let numbers: Option<Vec<f64>> = (1..=array.size).map(number).collect();
            if let Some(numbers) = numbers.filter(|numbers| numbers.len() == length) {
                vectors.push((name.as_str(), numbers));
            }
        }
        vectors
    }
}
