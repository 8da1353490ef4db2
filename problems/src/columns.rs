//! The agents' data by name, once the problem has been built.

use std::sync::Arc;

use dagt_equations::Column;

use crate::table::Table;
use crate::{Error, Result};

/// The columns that the problem drew or read, and the rest of the user's table.
pub struct Columns {
    /// By their names in lower case.
    given: Vec<(String, Column)>,
    table: Option<Arc<Table>>,
}

impl Columns {
    /// Of what was `given`, only that with a number for each of the `agents` is a column.
    pub(crate) fn new(
        table: Option<Arc<Table>>,
        given: &[(String, Column)],
        agents: usize,
    ) -> Self {
        let whole = given.iter().filter(|(_, values)| values.len() == agents);
        Self {
            given: whole
                .map(|(name, values)| (name.to_lowercase(), Arc::clone(values)))
                .collect(),
            table,
        }
    }

    /// Their names, in lower case.
    pub fn names(&self) -> Vec<String> {
        let of_table = self.table.iter().flat_map(|table| table.names());
        let given = self.given.iter().map(|(name, _)| name.as_str());
        let mut names: Vec<String> = given.chain(of_table).map(str::to_owned).collect();
        names.sort();
        names.dedup();
        names
    }

    /// The column with one of those names.
    pub fn get(&self, name: &str) -> Result<Column> {
        if let Some((_, values)) = self.given.iter().find(|(own, _)| own == name) {
            return Ok(Arc::clone(values));
        }
        let missing = || Error::new(format!("the data has no column `{name}`"));
        let table = self.table.as_ref().ok_or_else(missing)?;
        let values = table.column(name)?.ok_or_else(missing)?;
        match values.iter().position(|value| !value.is_finite()) {
            None => Ok(values.into()),
            Some(row) => {
                let error = Error::new(format!("`{name}` is {}", values[row]));
                Err(table.at_row(row, error.remedy("it must be a finite number")))
            }
        }
    }
}
