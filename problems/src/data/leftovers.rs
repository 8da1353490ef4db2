//! What is stored of the data, and the notes on what nothing read.

use std::collections::{HashMap, HashSet};

use dagt_equations::{Numbered, excerpt, nearest};

use super::source::Data;
use crate::table::{Field, Listed, Place, Table, list_with_shapes};
use crate::{Error, Result};

/// What is left of [`Data`] once the problem is built.
pub struct Finished {
    /// The numbers, vectors and matrices that were handed out.
    pub columns: Vec<Field>,
    /// Notes on the columns that nothing asked for, and on how the problem read the others.
    pub notes: Vec<String>,
}

impl Data {
    /// Notes that a method reads `name`, so that no such column, vector or matrix counts as unused.
    #[doc(hidden)]
    pub fn mark_as_read(&mut self, name: &str) {
        if self.tables.all().next().is_none() {
            return;
        }
        let name = self.name(name);
        if let Ok(Some(column)) = self.tables.called(&name) {
            self.asked.push(column);
        } else if let Ok(Some(array)) = self.tables.array(&name) {
            self.arrays_read.push(array);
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
        let unused = self.unused(table);
        if unused.is_empty() {
            return Ok(None);
        }
        let source = table.source();
        let asked = self.asked.iter().map(String::as_str);
        let missing = Missing::among(asked.filter(|name| !self.has(name)));
        for Unused { first_entry, .. } in &unused {
            if let Some(meant) = missing.nearest_to(first_entry) {
                let cause = format!("the column `{}` is not used", excerpt(first_entry));
                let remedy = format!("did you mean `{meant}`? Otherwise rename or remove it");
                return Err(Error::new(cause).remedy(remedy).in_file(source));
            }
        }
        let listed: Vec<Listed> = unused.iter().map(Unused::listed).collect();
        let names = list_with_shapes(&listed);
        Ok(Some(format!("{source}: ignoring the columns {names}")))
    }

    /// The columns that nothing read, and the other entries of an array that was read in part.
    fn unused(&self, table: &Table) -> Vec<Unused> {
        let mut read_whole = HashSet::new();
        let mut read_names: Vec<&String> = self.asked.iter().collect();
        for array in &self.arrays_read {
            match &array.parts {
                Some(parts) => read_names.extend(parts.iter()),
                None => drop(read_whole.insert(&array.title)),
            }
        }
        let places = read_names.into_iter().filter_map(|name| table.place(name));
        let read: HashSet<Place> = places.collect();
        let read_in_part: HashSet<usize> = read.iter().map(|place| place.column).collect();

        let mut unused = Vec::new();
        for (place, column) in table.columns().iter().enumerate() {
            if column.is_array() && read_whole.contains(&column.name) {
                continue;
            }
            if !read_in_part.contains(&place) {
                unused.push(Unused {
                    name: column.name.clone(),
                    lengths: column.lengths.clone(),
                    first_entry: column.name_of(0),
                });
                continue;
            }
            let is_unread = |&entry: &usize| {
                !read.contains(&Place {
                    column: place,
                    entry,
                })
            };
            for entry in (0..column.size()).filter(is_unread) {
                unused.push(Unused {
                    name: column.name_of(entry),
                    lengths: Vec::new(),
                    first_entry: column.name_of(entry),
                });
            }
        }
        unused
    }
}

/// A number, a vector or a matrix that nothing read.
struct Unused {
    name: String,
    lengths: Vec<usize>,
    /// The name of its first number, which is how a problem would have asked for it.
    first_entry: String,
}

impl Unused {
    fn listed(&self) -> Listed<'_> {
        Listed {
            name: &self.name,
            lengths: &self.lengths,
        }
    }
}

/// The names that were looked for in vain. Long vectors have too many to compare each with every
/// unused column.
#[derive(Default)]
struct Missing<'a> {
    /// Those without indices, and the first of each vector.
    firsts: Vec<&'a str>,
    /// By their indices, such as `_12`.
    by_indices: HashMap<&'a str, Vec<&'a str>>,
}

fn indices_of(name: &str) -> &str {
    &name[Numbered::stem_of(name).len()..]
}

impl<'a> Missing<'a> {
    fn among(names: impl Iterator<Item = &'a str>) -> Self {
        let mut missing = Self::default();
        let mut seen = HashSet::new();
        let mut vectors = HashSet::new();
        for name in names.filter(|&name| seen.insert(name)) {
            let indices = indices_of(name);
            if indices.is_empty() || vectors.insert(Numbered::stem_of(name)) {
                missing.firsts.push(name);
            } else {
                missing.by_indices.entry(indices).or_default().push(name);
            }
        }
        missing
    }

    fn nearest_to(&self, name: &str) -> Option<&'a str> {
        let alike = self.by_indices.get(indices_of(name)).into_iter().flatten();
        let candidates: Vec<&str> = alike.chain(&self.firsts).copied().collect();
        nearest(name, &candidates)
    }
}
