//! Tables and graphs that are given from memory.
//!
//! Results must be repeatable from their file alone. So each is written out in a format that our
//! readers know, and those bytes are stored as a file's would be.

use std::fmt::Write;
use std::sync::Arc;

use dagt_problems::internal::{Field, Table};
use dagt_readers::{Hints, read_table, write_npz};

use super::inputs::graph_file;
use crate::settings::{Source, TableInput, Value};
use crate::{Error, Graph, Result};

/// Written out, this many links take about the 2 GB that an input file may have.
const MAX_LINKS: usize = 50_000_000;

/// Columns of numbers, stored as CSV.
pub(crate) fn table_in_memory(name: &str, columns: &[(&str, &[f64])]) -> Result<Value> {
    let owned = columns
        .iter()
        .map(|&(title, values)| (title.to_owned(), values.to_vec()));
    check_name(name)?;
    stored_table(Table::new(name, owned.collect())?)
}

/// A table under the name of its source. It is stored as CSV, or as a NumPy archive if it has vectors
/// or matrices. Columns that nothing can use are not stored.
pub(crate) fn stored_table(table: Table) -> Result<Value> {
    let name = table.source();
    let fields: Vec<Field> = table.usable().collect();
    for field in &fields {
        check_field(field).map_err(|error| error.in_file(name))?;
    }
    let bytes = if fields.iter().all(|field| field.lengths.is_empty()) {
        checked_csv(name, &fields, table.rows())
    } else {
        write_npz(&fields)
    };
    let source = Source::new(name, bytes.map_err(|error| error.in_file(name))?);
    Ok(Value::Table(Arc::new(TableInput::new(source, table))))
}

/// The CSV file of some columns of numbers, which under this `name` must read back as them.
fn checked_csv(name: &str, fields: &[Field], rows: usize) -> Result<Vec<u8>> {
    let text = csv(fields, rows);
    if read_table(name, text.as_bytes()).is_ok_and(|again| has_same_bits(fields, &again)) {
        return Ok(text.into_bytes());
    }
    let cause = "under this name the table would be stored as another kind of file";
    Err(Error::new(cause).remedy("give it a plain name, such as `agents`"))
}

fn check_name(name: &str) -> Result<()> {
    if name.is_empty() {
        return Err(Error::new("a table or a graph needs a name")
            .remedy("give the name that the spec has under `data` or `file`"));
    }
    Ok(())
}

fn check_field(field: &Field) -> Result<()> {
    let title = &field.title;
    let is_word = title.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && title.chars().all(|c| c.is_alphanumeric() || c == '_');
    if !is_word {
        return Err(Error::new(format!("a column cannot be named {title:?}"))
            .remedy("use letters, digits and `_`, and begin with a letter"));
    }
    let Some(place) = field.numbers.iter().position(|value| value.is_nan()) else {
        return Ok(());
    };
    let row = place / field.size() + 1;
    let title = field.title_of(place % field.size());
    Err(Error::new(format!("row {row}: `{title}` is NaN"))
        .remedy("give a number; a bound that is absent is infinite"))
}

fn csv(fields: &[Field], rows: usize) -> String {
    let titles: Vec<&str> = fields.iter().map(|field| field.title.as_str()).collect();
    let mut text = titles.join(",") + "\n";
    for row in 0..rows {
        let cells: Vec<String> = fields
            .iter()
            .map(|field| cell(field.numbers[row]))
            .collect();
        let _ = writeln!(text, "{}", cells.join(","));
    }
    text
}

/// A number that reads back exactly, and that no reader can take for a word or for thousands.
fn cell(value: f64) -> String {
    match value {
        f64::INFINITY => "1e999".to_owned(),
        f64::NEG_INFINITY => "-1e999".to_owned(),
        finite => format!("{finite:e}"),
    }
}

fn has_same_bits(fields: &[Field], table: &Table) -> bool {
    let mut others = table.usable();
    let bits = |number: &f64| number.to_bits();
    fields.iter().all(|field| {
        others.next().is_some_and(|other| {
            let numbers = other.numbers.iter().map(bits);
            other.title == field.title && numbers.eq(field.numbers.iter().map(bits))
        })
    })
}

/// A graph, stored as GML, which keeps the order of the nodes and whether the links are one-way.
pub(crate) fn graph_in_memory(name: &str, graph: &Graph) -> Result<Value> {
    check_name(name)?;
    if graph.links() > MAX_LINKS {
        return Err(
            Error::new(format!("the graph has more than {MAX_LINKS} links"))
                .remedy("use a built-in topology, whose links are not stored with the results")
                .in_file(name),
        );
    }
    let mut text = format!("graph [\ndirected {}\n", u8::from(graph.is_directed()));
    for node in 0..graph.nodes() {
        let _ = writeln!(text, "node [ id {node} ]");
    }
    for to in 0..graph.nodes() {
        // A two-way edge is two links, and is written once.
        for from in graph
            .sources(to)
            .filter(|&from| graph.is_directed() || from < to)
        {
            let _ = writeln!(text, "edge [ source {from} target {to} ]");
        }
    }
    text += "]\n";
    graph_from_text(name, text)
}

/// A square matrix from its entries `(row, column, value)`, stored as Matrix Market.
pub(crate) fn matrix_in_memory(
    name: &str,
    size: usize,
    entries: &[(usize, usize, f64)],
) -> Result<Value> {
    check_name(name)?;
    let mut text = "%%MatrixMarket matrix coordinate real general\n".to_owned();
    let _ = writeln!(text, "{size} {size} {}", entries.len());
    for &(row, column, value) in entries {
        if row >= size || column >= size || !value.is_finite() {
            return Err(Error::new(format!(
                "the entry ({row}, {column}) = {value} does not fit"
            ))
            .remedy(format!(
                "give finite numbers, in rows and columns below {size}"
            ))
            .in_file(name));
        }
        let _ = writeln!(text, "{} {} {value:e}", row + 1, column + 1);
    }
    graph_from_text(name, text)
}

/// A graph in any format that says for itself how it is to be read.
pub(crate) fn graph_from_text(name: &str, text: String) -> Result<Value> {
    graph_file(Source::new(name, text.into_bytes()), &Hints::default())
}
