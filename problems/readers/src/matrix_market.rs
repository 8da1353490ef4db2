//! Matrix Market files, sparse or dense: a banner, a line of sizes, and one entry to a line.

use crate::comments::without_comments;
use crate::graph_file::{GraphFile, numbered};
use dagt_equations::excerpt;
use dagt_problems::internal::MatrixEntry;
use dagt_problems::{Error, Result};

/// The first word of every such file, after `%%`.
const MARK: &str = "matrixmarket";

/// The most nodes that a file may announce beyond those that its entries can name. It bounds the
/// memory by the length of the file.
const MAX_ISOLATED_NODES: f64 = 100_000.0;

pub(crate) fn is_matrix_market(text: &str) -> bool {
    let first_line = text.trim_start().lines().next().unwrap_or_default();
    if !first_line.starts_with('%') {
        return false;
    }
    // With another number of `%`, it might be a comment that begins with that word.
    let banner = first_line.to_lowercase();
    let is_exact = banner
        .strip_prefix("%%")
        .is_some_and(|rest| rest.starts_with(MARK));
    is_exact
        || matches!(
            words_of(&banner)[..],
            [MARK, "matrix", "coordinate" | "array", ..]
        )
}

/// `printf` halves the `%%` of a banner, and people put a space after it.
fn words_of(banner: &str) -> Vec<&str> {
    let text = banner.trim_start().trim_start_matches('%');
    text.split_whitespace().collect()
}

pub(crate) fn read(text: &str) -> Result<GraphFile> {
    let banner = Banner::read(text)?;
    let rows = read_rows(text)?;
    let Some((sizes, body)) = rows.split_first() else {
        return Ok(GraphFile::default());
    };
    let nodes = count_nodes(banner, &sizes.numbers, body.len())
        .map_err(|error| error.at_line(sizes.line))?;
    let entries = read_entries(banner, nodes, body)?;
    let format = "a Matrix Market matrix";
    Ok(GraphFile::from_matrix(format, numbered(nodes), entries))
}

/// What the first line says about the matrix.
#[derive(Clone, Copy)]
struct Banner {
    /// Each entry comes with its row and column. Otherwise all are listed, column by column.
    sparse: bool,
    /// Entries need no value, and are then 1.
    pattern: bool,
    /// Only one triangle is listed.
    symmetric: bool,
}

impl Banner {
    fn read(text: &str) -> Result<Self> {
        let mut lines = text.lines().zip(1..);
        let (first_line, line) = lines
            .find(|(line, _)| !line.trim().is_empty())
            .unwrap_or(("", 1));
        let banner = first_line.to_lowercase();
        if let [_, "matrix", format, field, symmetry] = words_of(&banner)[..]
            && matches!(format, "coordinate" | "array")
            && matches!(
                field,
                "real" | "double" | "integer" | "unsigned-integer" | "pattern"
            )
            && matches!(symmetry, "general" | "symmetric")
        {
            return Ok(Self {
                sparse: format == "coordinate",
                pattern: field == "pattern",
                symmetric: symmetry == "symmetric",
            });
        }
        let cause = format!("unsupported header `{}`", excerpt(&banner));
        Err(Error::new(cause)
            .remedy("give a real, integer or pattern matrix that is general or symmetric")
            .at_line(line))
    }
}

/// A line that is neither empty nor a comment.
struct Row {
    line: usize,
    numbers: Vec<f64>,
}

fn read_rows(text: &str) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for (content, line) in without_comments(text).zip(1..) {
        let numbers = content
            .split_whitespace()
            .map(finite_number)
            .collect::<Result<Vec<f64>>>()
            .map_err(|error| error.at_line(line))?;
        if !numbers.is_empty() {
            rows.push(Row { line, numbers });
        }
    }
    Ok(rows)
}

fn finite_number(word: &str) -> Result<f64> {
    match word.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ => Err(Error::new(format!("`{}` is not a number", excerpt(word)))),
    }
}

/// The number of nodes, from the line of `sizes`, which must agree with the entries `listed`.
fn count_nodes(banner: Banner, sizes: &[f64], listed: usize) -> Result<usize> {
    let not_square = || Error::new("expected the size of a square matrix");
    let &[n, columns, ref rest @ ..] = sizes else {
        return Err(not_square());
    };
    let promised = match *rest {
        _ if n != columns => return Err(not_square()),
        [count] if banner.sparse => count,
        [] if !banner.sparse && banner.symmetric => n * (n + 1.0) / 2.0,
        [] if !banner.sparse => n * n,
        _ => return Err(not_square()),
    };
    if promised != listed as f64 {
        let cause = format!("{promised} entries are announced, but {listed} follow");
        return Err(Error::new(cause).remedy("the file may be cut short: copy it again"));
    }
    if n < 1.0 || n.fract() != 0.0 {
        return Err(not_square());
    }
    check_can_be_joined(n, promised)?;
    Ok(n as usize)
}

/// Fails if a sparse matrix has far more nodes than its entries can name.
pub(crate) fn check_can_be_joined(nodes: f64, entries: f64) -> Result<()> {
    if nodes > 2.0 * entries + MAX_ISOLATED_NODES {
        let cause =
            format!("the graph is disconnected: {entries} entries cannot join {nodes} nodes");
        return Err(Error::new(cause).remedy("correct the size of the matrix"));
    }
    Ok(())
}

/// Every entry of the matrix, with the mirror images that a symmetric file leaves out.
fn read_entries(banner: Banner, nodes: usize, body: &[Row]) -> Result<Vec<MatrixEntry>> {
    let mut positions = dense_positions(banner, nodes);
    let mut entries = Vec::new();
    for Row { line, numbers } in body {
        let entry = if banner.sparse {
            sparse_entry(banner, nodes, numbers)
        } else {
            dense_entry(positions.next(), numbers)
        };
        let Some(entry) = entry else {
            let cause = format!("expected one entry, with indices from 1 to {nodes}");
            return Err(Error::new(cause).at_line(*line));
        };
        entries.push(entry);
        if banner.symmetric && entry.row != entry.column {
            entries.push(MatrixEntry {
                row: entry.column,
                column: entry.row,
                value: entry.value,
            });
        }
    }
    Ok(entries)
}

/// The `(row, column)` of each line of a dense file.
fn dense_positions(banner: Banner, nodes: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..nodes).flat_map(move |column| {
        let first_row = if banner.symmetric { column } else { 0 };
        (first_row..nodes).map(move |row| (row, column))
    })
}

fn dense_entry(position: Option<(usize, usize)>, numbers: &[f64]) -> Option<MatrixEntry> {
    let (row, column) = position?;
    match *numbers {
        [value] => Some(MatrixEntry { row, column, value }),
        _ => None,
    }
}

fn sparse_entry(banner: Banner, nodes: usize, numbers: &[f64]) -> Option<MatrixEntry> {
    let value = match *numbers {
        [_, _] if banner.pattern => 1.0,
        [_, _, value] => value,
        _ => return None,
    };
    Some(MatrixEntry {
        row: index(numbers[0], nodes)?,
        column: index(numbers[1], nodes)?,
        value,
    })
}

/// An index from 0, if `written` is a whole number from 1 to `nodes`.
fn index(written: f64, nodes: usize) -> Option<usize> {
    let valid = written.fract() == 0.0 && (1.0..=nodes as f64).contains(&written);
    valid.then(|| written as usize - 1)
}
