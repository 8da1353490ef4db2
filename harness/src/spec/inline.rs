//! The tables that are written in a spec: the agents' data, and what they all share.

use std::sync::Arc;

use dagt_problems::internal::{Field, Table};
use dagt_readers::{ArrayFile, read_array};
use xxhash_rust::xxh3::xxh3_128;

use super::tree::{Node, Shape};
use crate::settings::{ArrayInput, Axis, Key, Source, TableInput, Value, quoted};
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
        in_words(&self.lengths)
    }

    fn toml(&self) -> String {
        match self.lengths[..] {
            [] => format!("{:?}", self.numbers[0]),
            [_, width] => format!("{:?}", self.numbers.chunks(width).collect::<Vec<_>>()),
            _ => format!("{:?}", self.numbers),
        }
    }
}

fn in_words(lengths: &[usize]) -> String {
    match lengths {
        [] => "a number".to_owned(),
        [rows, columns] => format!("a {rows} × {columns} matrix"),
        [length, ..] => format!("a vector of {length}"),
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
struct Written {
    field: Field,
    toml: String,
    /// The file that its numbers are in, if they are not in the spec.
    file: Option<ArrayInput>,
}

impl Written {
    /// There is one of the `entries` for each row.
    fn inline(name: &str, entries: &[InlineArray], toml: String) -> Self {
        let lengths = entries.first().map(|first| first.lengths.clone());
        let numbers = entries.iter().flat_map(|entry| &entry.numbers);
        let numbers: Vec<f64> = numbers.copied().collect();
        Self {
            field: Field::new(name, lengths.unwrap_or_default(), numbers),
            toml,
            file: None,
        }
    }

    fn in_file(name: &str, source: Source) -> Result<Self> {
        let read = read_array(name, &source.bytes);
        let ArrayFile { field, notes } = read.map_err(|error| error.in_file(&source.name))?;
        Ok(Self {
            toml: quoted(&source.name),
            file: Some(ArrayInput {
                source,
                reading: in_words(&field.lengths),
                notes,
            }),
            field,
        })
    }
}

fn table_of(mut all: Vec<Written>, place: &str) -> Result<Value> {
    // The text is hashed into the runs' keys, so it has one form however the table was written.
    all.sort_by(|a, b| a.field.title.cmp(&b.field.title));
    let text_with = |value: fn(&Written) -> String| {
        let part =
            |written: &Written| format!("{} = {}", quoted(&written.field.title), value(written));
        let parts: Vec<String> = all.iter().map(part).collect();
        format!("{{ {} }}", parts.join(", ")).into_bytes()
    };
    let mut source = Source::new("", text_with(|written| written.toml.clone()));
    if all.iter().any(|written| written.file.is_some()) {
        // A file counts by its contents, and not by its name.
        source.hash = xxh3_128(&text_with(|written| match &written.file {
            Some(file) => format!("<{:x}>", file.source.hash),
            None => written.toml.clone(),
        }));
    }
    let fields: Vec<Field> = all.iter().map(|written| written.field.clone()).collect();
    Ok(Value::Table(Arc::new(TableInput {
        source,
        table: Arc::new(Table::from_fields(place, &fields)?),
        files: all.into_iter().filter_map(|written| written.file).collect(),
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
        let toml = format!("[{}]", texts.join(", "));
        all.push(Written::inline(name, &entries, toml));
    }
    table_of(all, place)
}

/// Reads a table with one entry under each name, or a list of such tables. An entry may be the name
/// of a file, which `source` finds.
pub(super) fn shared_rows(
    key: &Key,
    node: &Node,
    place: &str,
    source: &dyn Fn(&str, &Node) -> Result<Source>,
) -> Result<Axis> {
    let mut values = Vec::new();
    for table in node.items() {
        let mut all = Vec::new();
        for (name, value) in table.entries() {
            check_name(name, value)?;
            if let Shape::Text(file) = &value.shape {
                all.push(Written::in_file(name, source(file, value)?)?);
                continue;
            }
            let entry = InlineArray::read(value, &format!("{place}.{name}"))?;
            let toml = entry.toml();
            all.push(Written::inline(name, &[entry], toml));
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
