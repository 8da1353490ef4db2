//! What is stored of the data, and the notes on what nothing read.

use std::collections::HashSet;

use dagt_equations::{Column, excerpt, nearest};

use super::source::Data;
use crate::table::Table;
use crate::words::list_names;
use crate::{Error, Result};

/// What is left of [`Data`] once the problem is built.
pub struct Finished {
    /// The columns that were handed out, each with its name.
    pub columns: Vec<(String, Column)>,
    /// Notes on the columns that nothing asked for, and on how the problem read the others.
    pub notes: Vec<String>,
}

impl Data {
    /// Notes that a method reads `name`, so that no such column, vector or matrix counts as unused.
    #[doc(hidden)]
    pub fn mark_as_read(&mut self, name: &str) {
        let name = self.name(name);
        if let Ok(Some(column)) = self.tables.called(&name) {
            self.asked.push(column);
        } else if let Ok(Some(array)) = self.tables.array(&name) {
            self.asked.extend(array.columns);
        }
    }

    /// The columns that were handed out, and a note on those of the table that nothing asked for.
    /// An unused column whose name is nearly that of a missing one is an error.
    #[doc(hidden)]
    pub fn finish(self) -> Result<Finished> {
        let mut notes = Vec::new();
        for table in self.tables.all() {
            notes.extend(self.note_on_unused(table)?);
        }
        Ok(Finished {
            columns: self.given,
            notes: notes.into_iter().chain(self.remark).collect(),
        })
    }

    fn note_on_unused(&self, table: &Table) -> Result<Option<String>> {
        let asked = || self.asked.iter().map(String::as_str);
        let missing: Vec<&str> = asked().filter(|name| !self.has(name)).collect();
        let read: HashSet<&str> = asked().collect();
        let unused: Vec<&str> = table.names().filter(|name| !read.contains(name)).collect();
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
