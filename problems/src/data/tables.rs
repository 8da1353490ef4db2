//! The tables that a problem's numbers are looked up in, as if they were one.

use std::sync::Arc;

use crate::table::Table;
use crate::{Error, Result};

#[derive(Clone, Default)]
pub(crate) struct Tables {
    /// The user's own, with one row for each agent.
    pub given: Option<Arc<Table>>,
    /// Tables with one row for each agent, drawn by the user's formulas.
    pub drawn: Vec<Arc<Table>>,
    /// Each has one row, which serves every agent.
    pub shared: Vec<Arc<Table>>,
}

impl Tables {
    pub(crate) fn all(&self) -> impl Iterator<Item = &Table> {
        let all = self.given.iter().chain(&self.drawn).chain(&self.shared);
        all.map(Arc::as_ref)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.all().flat_map(Table::names)
    }

    pub(crate) fn with_column(&self, name: &str) -> Option<&Table> {
        self.all().find(|table| table.has(name))
    }

    /// A number that all agents share.
    pub(crate) fn shared_number(&self, name: &str) -> Option<f64> {
        let column_of = |table: &Arc<Table>| Some(table.column(name).ok()??[0]);
        self.shared.iter().find_map(column_of)
    }

    /// One number for each of the `agents`.
    pub(crate) fn column(&self, name: &str, agents: usize) -> Result<Option<Vec<f64>>> {
        if let Some(number) = self.shared_number(name) {
            return Ok(Some(vec![number; agents]));
        }
        match self.with_column(name) {
            Some(table) => Ok(table.column(name)?.map(<[f64]>::to_vec)),
            None => Ok(None),
        }
    }

    /// The error for one agent's `value` in a column, which is not as `expected`. It names the place.
    pub(crate) fn bad_value(&self, name: &str, agent: usize, value: f64, expected: &str) -> Error {
        let error = Error::new(format!("`{name}` is {value}"));
        let error = error.remedy(format!("it must be {expected}"));
        let table = self.with_column(&name.to_lowercase());
        match table.or(self.given.as_deref()) {
            Some(table) => table.at_row(agent.min(table.rows() - 1), error),
            None => error,
        }
    }

    /// Fails if a column, vector or matrix of `new` has a name that is taken.
    pub(crate) fn check_is_new(&self, new: &Table) -> Result<()> {
        let wholes = new.arrays().iter().map(|(name, _)| name.as_str());
        for name in wholes.chain(new.names()) {
            let first_column = format!("{name}_1");
            let owner = self.with_column(name).or(self.with_column(&first_column));
            if let Some(owner) = owner {
                let sources = format!("{} and {}", owner.source(), new.source());
                let error = Error::new(format!("`{name}` is given twice, by {sources}"));
                return Err(error.remedy("remove or rename one of the two"));
            }
        }
        Ok(())
    }
}
