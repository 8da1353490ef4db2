//! The tables that a problem's numbers are looked up in, as if they were one.

use std::sync::Arc;

use dagt_equations::Numbered;

use crate::spelling::{Namesakes, identifier, unpadded};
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
    /// The names in which letter case counts. Every table is named by them.
    pub namesakes: Namesakes,
}

impl Tables {
    pub(crate) fn all(&self) -> impl Iterator<Item = &Table> + Clone {
        let all = self.given.iter().chain(&self.drawn).chain(&self.shared);
        all.map(Arc::as_ref)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.all().flat_map(Table::names)
    }

    pub(crate) fn with_column(&self, name: &str) -> Option<&Table> {
        self.all().find(|table| table.has(name))
    }

    /// The table that [`column`](Self::column) reads, and the column's own name in it.
    pub(crate) fn locate(&self, name: &str) -> Option<(&Table, &str)> {
        let mut tables = self.with_column(name).into_iter().chain(self.all());
        tables.find_map(|table| Some((table, table.name_of_column(name)?)))
    }

    /// Lets letter case count wherever it tells apart two of the tables' titles and the `others`.
    pub(crate) fn tell_apart(&mut self, others: &[&str]) -> Result<()> {
        let titles = self.all().flat_map(Table::titles);
        let found = Namesakes::among(titles.chain(others.iter().copied()));
        if self.namesakes.extend(found) {
            let all = self.given.iter_mut().chain(&mut self.drawn);
            for table in all.chain(&mut self.shared) {
                *table = Arc::new(Table::clone(table).named_by(&self.namesakes)?);
            }
        }
        Ok(())
    }

    /// A table that is about to be added, with names like those of the others.
    pub(crate) fn admitted(&mut self, mut new: Arc<Table>) -> Result<Arc<Table>> {
        self.tell_apart(&new.titles().collect::<Vec<_>>())?;
        if new.titles().any(|title| self.namesakes.has(title)) {
            new = Arc::new(Table::clone(&new).named_by(&self.namesakes)?);
        }
        self.check_is_new(&new)?;
        Ok(new)
    }

    /// The own name of the column that a formula calls `name`, which may be `max power` for
    /// `max_power`.
    pub(crate) fn called(&self, name: &str) -> Result<Option<String>> {
        if let Some(table) = self.with_column(name) {
            return Ok(table.name_of_column(name).map(str::to_owned));
        }
        let wanted = unpadded(name);
        let mut fitting = self
            .names()
            .filter(|own| unpadded(&identifier(own)) == wanted);
        match (fitting.next(), fitting.next()) {
            (Some(first), Some(second)) => {
                let cause = format!("`{name}` may be the column `{first}` or `{second}`");
                Err(Error::new(cause).remedy("rename one of the two"))
            }
            (only, _) => Ok(only.map(str::to_owned)),
        }
    }

    /// The vector or matrix that a formula calls `name`, with the own names of its columns.
    pub(crate) fn array(&self, name: &str) -> Result<Option<Numbered>> {
        let mut found = Numbered::find(name, self.names())?;
        if found.is_none() {
            let identifiers: Vec<_> = self.names().map(identifier).collect();
            found = Numbered::find(name, identifiers.iter().map(AsRef::as_ref))?;
        }
        for column in found.iter_mut().flat_map(|array| &mut array.columns) {
            *column = self.called(column)?.ok_or_else(|| {
                let error = Error::new(format!("the data has no column `{column}`"));
                error.remedy(format!(
                    "title the columns `{name}_1`, `{name}_2` and so on"
                ))
            })?;
        }
        Ok(found)
    }

    /// A number that all agents share.
    pub(crate) fn shared_number(&self, name: &str) -> Option<f64> {
        let table = self.shared.iter().find(|table| table.has(name))?;
        Some(table.column(name).ok()??[0])
    }

    /// One number for each of the `agents`.
    pub(crate) fn column(&self, name: &str, agents: usize) -> Result<Option<Vec<f64>>> {
        let Some((table, name)) = self.locate(name) else {
            return Ok(None);
        };
        if let Some(number) = self.shared_number(name) {
            return Ok(Some(vec![number; agents]));
        }
        Ok(table.column(name)?.map(<[f64]>::to_vec))
    }

    /// The error for one agent's `value` in a column, which is not as `expected`. It names the place.
    pub(crate) fn bad_value(&self, name: &str, agent: usize, value: f64, expected: &str) -> Error {
        let error = Error::new(format!("`{name}` is {value}"));
        let error = error.remedy(format!("it must be {expected}"));
        let table = self.locate(&self.namesakes.name(name));
        let table = table.map(|(table, _)| table);
        match table.or(self.given.as_deref()) {
            Some(table) => table.at_row(agent.min(table.rows() - 1), error),
            None => error,
        }
    }

    /// Fails if a column, vector or matrix of `new` has a name that is taken.
    fn check_is_new(&self, new: &Table) -> Result<()> {
        let wholes = new.arrays().iter().map(|array| array.name.as_str());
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
