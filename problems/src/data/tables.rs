//! The tables that a problem's numbers are looked up in, as if they were one.

use std::sync::Arc;

use super::gather::{self, Located};
use crate::spelling::Namesakes;
use crate::table::{Field, Table};
use crate::{Error, Result};

#[derive(Clone, Default)]
pub(crate) struct Tables {
    /// What a built problem was handed, whether or not another table has it too.
    pub kept: Option<Arc<Table>>,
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
        let per_agent = self.kept.iter().chain(&self.given).chain(&self.drawn);
        per_agent.chain(&self.shared).map(Arc::as_ref)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.all().flat_map(Table::names)
    }

    pub(crate) fn with_column(&self, name: &str) -> Option<&Table> {
        self.all().find(|table| table.has(name))
    }

    /// The column `name`, or else a vector `name` that has one coordinate.
    pub(crate) fn locate(&self, name: &str) -> Option<Located<'_>> {
        let mut tables = self.with_column(name).into_iter().chain(self.all());
        tables.find_map(|table| {
            let place = table.place_of_number(name)?;
            Some(Located { table, place })
        })
    }

    /// Lets letter case count wherever it tells apart two of the tables' titles and the `others`.
    pub(crate) fn tell_apart(&mut self, others: &[&str]) -> Result<()> {
        let titles = self.all().flat_map(Table::titles);
        let found = Namesakes::among(titles.chain(others.iter().copied()));
        if self.namesakes.extend(found) {
            let all = self.given.iter_mut().chain(&mut self.drawn);
            for table in all.chain(&mut self.shared) {
                *table = Arc::new(table.named_by(&self.namesakes)?);
            }
        }
        Ok(())
    }

    /// A table that is about to be added, with names like those of the others.
    pub(crate) fn admitted(&mut self, mut new: Arc<Table>) -> Result<Arc<Table>> {
        self.tell_apart(&new.titles().collect::<Vec<_>>())?;
        if new.titles().any(|title| self.namesakes.has(title)) {
            new = Arc::new(new.named_by(&self.namesakes)?);
        }
        self.check_is_new(&new)?;
        Ok(new)
    }

    /// The own name of the column that a formula calls `name`, which may be `max power` for
    /// `max_power`.
    pub(crate) fn called(&self, name: &str) -> Result<Option<String>> {
        Ok(gather::called(self.all(), name)?.map(Located::name))
    }

    /// The vector or matrix that a formula calls `name`. It has one row if all agents share it.
    pub(crate) fn array(&self, name: &str) -> Result<Option<Field>> {
        let owners = self.all().filter(|table| table.has_relative(name));
        let owners: Vec<&Table> = owners.collect();
        match owners[..] {
            [only] => only.gathered(name, || gather::array(&owners, name)),
            _ => gather::array(&owners, name),
        }
    }

    /// Whether all agents share the column `name`.
    pub(crate) fn is_shared(&self, name: &str) -> bool {
        self.shared.iter().any(|table| table.has(name))
    }

    /// A number that all agents share.
    pub(crate) fn shared_number(&self, name: &str) -> Option<f64> {
        let table = self.shared.iter().find(|table| table.has(name))?;
        Some(table.column(name).ok()??[0])
    }

    /// One number for each of the `agents`.
    pub(crate) fn column(&self, name: &str, agents: usize) -> Result<Option<Vec<f64>>> {
        let Some(Located { table, place }) = self.locate(name) else {
            return Ok(None);
        };
        let mut values: Vec<f64> = table.numbers_at(place)?.collect();
        // The one row of a shared table serves for all.
        values.resize(agents, values[0]);
        Ok(Some(values))
    }

    /// Fails at the first number of `field` that is not finite, unless a problem has accepted its
    /// column, as it does a bound.
    pub(crate) fn check_is_finite(&self, field: &Field) -> Result<()> {
        for (place, &value) in field.numbers.iter().enumerate() {
            if !value.is_finite() {
                let name = field.title_of(place % field.size());
                if !self.kept.as_ref().is_some_and(|kept| kept.has(&name)) {
                    let agent = place / field.size();
                    let error = self.bad_value(&name, agent, value, "a finite number");
                    return Err(match field.indexed(place % field.size()) {
                        Some(entry) => error.remedy(format!(
                            "it must be a finite number; this is `{entry}`, counting from 1"
                        )),
                        None => error,
                    });
                }
            }
        }
        Ok(())
    }

    /// The error for one agent's `value` in a column, which is not as `expected`. It names the place.
    pub(crate) fn bad_value(&self, name: &str, agent: usize, value: f64, expected: &str) -> Error {
        let error = Error::new(format!("`{name}` is {value}"));
        let error = error.remedy(format!("it must be {expected}"));
        let table = self.locate(&self.namesakes.name(name));
        let table = table.map(|located| located.table);
        match table.or(self.given.as_deref()) {
            Some(table) => table.at_row(agent.min(table.rows() - 1), error),
            None => error,
        }
    }

    /// Fails if a column, vector or matrix of `new` has a name that is taken.
    fn check_is_new(&self, new: &Table) -> Result<()> {
        let given_twice = |name: &str, owner: &Table| {
            let sources = format!("{} and {}", owner.source(), new.source());
            let error = Error::new(format!("`{name}` is given twice, by {sources}"));
            Err(error.remedy("remove or rename one of the two"))
        };
        for column in new.columns() {
            let name = &column.name;
            let taken = [name.clone(), format!("{name}_1"), column.name_of(0)];
            if let Some(owner) = taken.iter().find_map(|taken| self.with_column(taken)) {
                return given_twice(name, owner);
            }
            if !column.is_array() {
                continue;
            }
            for owner in self.all() {
                if let Some(part) = owner.parts_of(name).iter().find(|part| new.has(part)) {
                    return given_twice(part, owner);
                }
            }
        }
        Ok(())
    }
}
