//! The files that a spec names, and its inline tables.

use crate::files::read_file;
use std::path::Path;
use std::sync::Arc;

use dagt_problems::internal::Table;
use dagt_problems::read::{GraphFile, Layout, read_table};
use xxhash_rust::xxh3::xxh3_128;

use super::tree::{Node, Shape};
use super::value::{Axis, Value, quoted};
use crate::{Error, Result};

/// A file's name as the spec gives it, and its contents.
pub(crate) type NamedBytes = (String, Vec<u8>);

/// Where a spec's files are.
#[derive(Clone, Copy)]
pub(crate) enum Files<'a> {
    /// Relative to this directory.
    Beside(&'a Path),
    /// Stored with the spec.
    Stored(&'a [NamedBytes]),
}

#[derive(Debug)]
pub(crate) enum Content {
    Table(Arc<Table>),
    Graph(GraphFile),
}

#[derive(Debug)]
pub(crate) struct Input {
    /// Empty for an inline table, whose bytes are its TOML.
    pub name: String,
    pub bytes: Vec<u8>,
    pub hash: u128,
    pub content: Content,
}

impl PartialEq for Input {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash
    }
}

impl Files<'_> {
    fn bytes(self, name: &str) -> Result<Vec<u8>> {
        match self {
            // A spec from Windows may use its slashes.
            Self::Beside(directory) if !directory.join(name).exists() => {
                read_file(&directory.join(name.replace('\\', "/")))
            }
            Self::Beside(directory) => read_file(&directory.join(name)),
            Self::Stored(files) => {
                let found = files
                    .iter()
                    .find(|(own, _)| own == name)
                    .map(|(_, bytes)| bytes.clone());
                found.ok_or_else(|| Error::new(format!("the input `{name}` is not stored")))
            }
        }
    }

    /// Reads `problem.data`, or `network.file` in the given layout.
    pub(super) fn axis(self, node: &Node, place: &str, layout: Option<Layout>) -> Result<Axis> {
        let is_graph = place == "network.file";
        let one = |node: &Node| {
            let (name, bytes, content) = match &node.shape {
                Shape::Text(name) if !name.is_empty() => {
                    let bytes = self
                        .bytes(name)
                        .map_err(|error| error.about(place).at_line(node.line))?;
                    let content = if is_graph {
                        GraphFile::read(&bytes, layout).map(Content::Graph)
                    } else {
                        read_table(name, &bytes).map(|table| Content::Table(table.into()))
                    };
                    (
                        name.clone(),
                        bytes,
                        content.map_err(|error| error.in_file(name))?,
                    )
                }
                Shape::Table(_) if !is_graph => {
                    let (text, table) = inline_table(node, place)?;
                    (
                        String::new(),
                        text.into_bytes(),
                        Content::Table(table.into()),
                    )
                }
                _ => return Err(node.not(place, "a file's name")),
            };
            Ok(Value::Input(Arc::new(Input {
                name,
                hash: xxh3_128(&bytes),
                bytes,
                content,
            })))
        };
        if node.items().is_empty() {
            return Err(node.not(place, "a file's name"));
        }
        node.items()
            .iter()
            .map(one)
            .collect::<Result<_>>()
            .map(Axis::List)
    }
}

/// The table, and its text in a standard form. A single number stands for a whole column.
fn inline_table(node: &Node, place: &str) -> Result<(String, Table)> {
    let rows = node
        .entries()
        .iter()
        .map(|(_, column)| column.items().len())
        .max()
        .unwrap_or(0);
    let mut columns = Vec::new();
    for (name, column) in node.entries() {
        let place = format!("{place}.{name}");
        let number = |item: &Node| {
            item.number()
                .filter(|value| !value.is_nan())
                .ok_or_else(|| item.not(&place, "a list of numbers"))
        };
        let values = column
            .items()
            .iter()
            .map(number)
            .collect::<Result<Vec<f64>>>()?;
        let listed = matches!(column.shape, Shape::List(_));
        columns.push((
            name.clone(),
            if listed { values } else { values.repeat(rows) },
        ));
    }
    columns.sort_by(|a, b| a.0.cmp(&b.0));
    let written = columns
        .iter()
        .map(|(name, values)| format!("{} = {values:?}", quoted(name)));
    Ok((
        format!("{{ {} }}", written.collect::<Vec<_>>().join(", ")),
        Table::new(place, columns)?,
    ))
}
