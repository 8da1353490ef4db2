//! The tables that are written in a spec: the agents' data, and what they all share.

use std::sync::Arc;

use dagt_problems::internal::{Field, Table};

use super::tree::{Node, Shape};
use crate::settings::{Axis, Key, Source, TableInput, Value, quoted};
use crate::{Error, Result};

/// A number, a vector or a matrix.
#[derive(Clone)]
struct InlineArray {
    /// As a [`Field`] has them.
    lengths: Vec<usize>,
    numbers: Vec<f64>,
}

impl InlineArray {
    fn read(node: &Node, place: &str) -> Result<Self> {
        let Shape::List(items) = &node.shape else {
            let number = node.number().filter(|value| !value.is_nan());
            let number = number.ok_or_else(|| node.mismatch(place, "a list of numbers"))?;
            return Ok(Self {
                lengths: Vec::new(),
                numbers: vec![number],
            });
        };
        let parts = read_alike(items, place)?;
        match parts.first() {
            Some(first) if first.lengths.len() < 2 => Ok(Self {
                lengths: [&[parts.len()], &first.lengths[..]].concat(),
                numbers: parts.into_iter().flat_map(|part| part.numbers).collect(),
            }),
            _ => Err(node.mismatch(place, "made of numbers, vectors or matrices")),
        }
    }

    fn describe(&self) -> String {
        match self.lengths[..] {
            [] => "a number".to_owned(),
            [rows, columns] => format!("a {rows} × {columns} matrix"),
            _ => format!("a vector of {}", self.numbers.len()),
        }
    }

    fn toml(&self) -> String {
        match self.lengths[..] {
            [] => format!("{:?}", self.numbers[0]),
            [_, width] => format!("{:?}", self.numbers.chunks(width).collect::<Vec<_>>()),
            _ => format!("{:?}", self.numbers),
        }
    }
}

/// Reads `items`, which must all have one shape.
fn read_alike(items: &[Node], place: &str) -> Result<Vec<InlineArray>> {
    let mut entries: Vec<InlineArray> = Vec::new();
    for item in items {
        let entry = InlineArray::read(item, place)?;
        if let Some(first) = entries.first()
            && first.lengths != entry.lengths
        {
            let cause = format!(
                "in `{place}`, item {} of a list is {}, but the first is {}",
                entries.len() + 1,
                entry.describe(),
                first.describe()
            );
            let error = Error::new(cause).remedy("give them all one shape");
            return Err(error.at_line(item.line));
        }
        entries.push(entry);
    }
    Ok(entries)
}

/// What a table has under one name.
struct Written<'a> {
    name: &'a str,
    /// One for each row.
    entries: Vec<InlineArray>,
    toml: String,
}

impl Written<'_> {
    fn field(&self) -> Field {
        let first = self.entries.first();
        let lengths = first.map_or(Vec::new(), |first| first.lengths.clone());
        let numbers = self.entries.iter().flat_map(|entry| &entry.numbers);
        Field::new(self.name, lengths, numbers.copied().collect::<Vec<_>>())
    }
}

fn table_of(mut all: Vec<Written>, place: &str) -> Result<Value> {
    // The text is hashed into the runs' keys, so it has one form however the table was written.
    all.sort_by_key(|written| written.name);
    let part = |written: &Written| format!("{} = {}", quoted(written.name), written.toml);
    let parts: Vec<String> = all.iter().map(part).collect();
    let text = format!("{{ {} }}", parts.join(", "));
    let fields: Vec<Field> = all.iter().map(Written::field).collect();
    Ok(Value::Table(Arc::new(TableInput {
        source: Source::new("", text.into_bytes()),
        table: Arc::new(Table::from_fields(place, &fields)?),
    })))
}

/// Each column has one entry for each agent. A single number stands for a whole column.
pub(super) fn inline_table(node: &Node, place: &str) -> Result<Value> {
    let columns = node.entries().iter();
    let lengths = columns.map(|(_, column)| column.items().len());
    let rows = lengths.max().unwrap_or(0);
    let mut all = Vec::new();
    for (name, column) in node.entries() {
        let mut entries = read_alike(column.items(), &format!("{place}.{name}"))?;
        if !matches!(column.shape, Shape::List(_)) {
            entries = vec![entries[0].clone(); rows];
        }
        let texts: Vec<String> = entries.iter().map(InlineArray::toml).collect();
        all.push(Written {
            name,
            entries,
            toml: format!("[{}]", texts.join(", ")),
        });
    }
    table_of(all, place)
}

/// Reads a table with one entry under each name, or a list of such tables.
pub(super) fn shared_rows(key: &Key, node: &Node, place: &str) -> Result<Axis> {
    let mut values = Vec::new();
    for table in node.items() {
        let mut all = Vec::new();
        for (name, value) in table.entries() {
            check_name(name, value)?;
            let entry = InlineArray::read(value, &format!("{place}.{name}"))?;
            all.push(Written {
                name,
                toml: entry.toml(),
                entries: vec![entry],
            });
        }
        if all.is_empty() {
            return Err(table.mismatch(place, &key.expected()));
        }
        values.push(table_of(all, place)?);
    }
    if values.is_empty() {
        return Err(node.mismatch(place, &key.expected()));
    }
    Ok(Axis::List(values))
}

/// Fails unless a formula could read the `name` that `node` is under.
pub(super) fn check_name(name: &str, node: &Node) -> Result<()> {
    if !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_') {
        return Ok(());
    }
    let error = Error::new(format!("a formula cannot name the constant {name:?}"));
    Err(error
        .remedy("use letters, digits and `_`")
        .at_line(node.line))
}
