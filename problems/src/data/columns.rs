//! The agents' data by name, once the problem has been built.

use std::sync::{Arc, OnceLock};

use dagt_equations::Array;

use super::tables::Tables;
use crate::Result;
use crate::spelling::identifier;
use crate::table::{Column, Field, Origin, Table};

/// The columns that the problem drew or read, and the rest of the user's tables.
pub struct Columns {
    given: Vec<Field>,
    tables: Tables,
    agents: usize,
    /// The tables with one more, of what was given. Most methods read no data, and never need it.
    all: OnceLock<Tables>,
}

impl Columns {
    /// Of what was `given`, only that with a row for each of the `agents` is a column.
    pub(crate) fn new(tables: Tables, given: &[Field], agents: usize) -> Self {
        let complete = given.iter().filter(|field| field.rows() == agents);
        Self {
            given: complete.cloned().collect(),
            tables,
            agents,
            all: OnceLock::new(),
        }
    }

    fn all(&self) -> &Tables {
        self.all.get_or_init(|| {
            let origin = Origin::new("the problem", "a table");
            let columns = self.given.iter().cloned().map(Column::from).collect();
            let kept = Table::overlapping(origin, self.agents, columns, &self.tables.namesakes);
            Tables {
                kept: Some(Arc::new(kept)),
                ..self.tables.clone()
            }
        })
    }

    /// Their names, as a formula can write them. They are in lower case unless only case tells two apart.
    pub fn names(&self) -> Vec<String> {
        let all = self.all().names().map(identifier);
        let mut names: Vec<String> = all.map(String::from).collect();
        names.sort();
        names.dedup();
        names
    }

    /// The number, the vector or the matrix that a method calls `name`.
    pub fn find(&self, name: &str) -> Result<Option<Array>> {
        let tables = self.all();
        // A column's name keeps its case only where that tells it from another.
        let name = if tables.all().any(|table| table.has_relative(name)) {
            name.to_owned()
        } else {
            name.to_lowercase()
        };
        let field = match tables.called(&name)? {
            Some(name) => {
                let numbers = tables.column(&name, self.agents)?;
                numbers.map(|numbers| Field::new(&name, Vec::new(), numbers))
            }
            None => tables.array(&name)?,
        };
        let checked = |field: Field| tables.check_is_finite(&field).map(|()| field.array());
        field.map(checked).transpose()
    }

    /// The vectors of this length that all agents share, each with its name.
    pub fn shared_vectors(&self, length: usize) -> Vec<(&str, Vec<f64>)> {
        let mut vectors = Vec::new();
        for table in &self.tables.shared {
            for column in table.columns() {
                if column.lengths == [length]
                    && let Ok(numbers) = table.numbers_of(column)
                {
                    vectors.push((column.name.as_str(), numbers.to_vec()));
                }
            }
        }
        vectors
    }
}
