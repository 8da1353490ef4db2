//! Edge lists and matrices in delimited text.

use std::collections::{HashMap, HashSet};

use super::cells::{Row, Sheet, is_failed_cell, without_comments};
use super::graph_file::{GraphFile, Layout, numbered};
use super::number::{looks_numeric, whole};
use crate::error::excerpt;
use crate::{Error, Result, advice};

/// Titles of the two columns of an edge list, without case or punctuation.
const ENDS: [(&str, &str); 14] = [
    ("source", "target"),
    ("source", "destination"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("start", "end"),
    ("tail", "head"),
    ("fromnodeid", "tonodeid"),
    ("fromnode", "tonode"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("endnodes1", "endnodes2"),
    ("u", "v"),
    ("i", "j"),
];

pub(super) fn read(text: &str, layout: Option<Layout>) -> Result<GraphFile> {
    // networkx appends a dictionary of attributes, and people append remarks.
    let content = |line| without_suffix(without_suffix(line, " {"), " #");
    let sheet = Sheet::new(
        &without_comments(text)
            .map(content)
            .collect::<Vec<_>>()
            .join("\n"),
    )?;
    if sheet.rows.is_empty() {
        return Ok(GraphFile::default());
    }
    let titled = titled_columns(&sheet.rows);
    let block = Block::find(&sheet.rows);
    let layout = match layout {
        Some(layout) => layout,
        None if titled.is_some() => Layout::Edges,
        None => block.guess()?,
    };
    match layout {
        Layout::Edges => edge_list(&sheet.rows, titled),
        Layout::Matrix => block.matrix(&sheet),
    }
}

fn without_suffix<'a>(line: &'a str, mark: &str) -> &'a str {
    line.split(mark).next().unwrap_or(line)
}

/// The part of a sheet that would be the matrix: below titles, and right of row labels.
struct Block<'a> {
    rows: &'a [Row],
    first_column: usize,
    has_header: bool,
}

impl<'a> Block<'a> {
    fn find(rows: &'a [Row]) -> Self {
        let is_data = |row: &Row| !row.cell(0).is_empty() && row.cells().skip(1).any(looks_numeric);
        let first = rows
            .iter()
            .position(|row| is_data(row) || looks_numeric(row.cell(0)));
        let (above, mut rows) = rows.split_at(first.unwrap_or(0));
        let mut has_header = above.last().is_some_and(|row| row.width() > 1);
        // Without an index, pandas still writes the header 0, 1, 2, ...
        let counts_up = |row: &Row, from| row.cells().zip(from..).all(|(c, k)| whole(c) == Some(k));
        let width = rows[0].width();
        if width > 2 && rows.len() == width + 1 && (0..=1).any(|from| counts_up(&rows[0], from)) {
            (rows, has_header) = (&rows[1..], true);
        }
        let named = rows.iter().all(|row| !looks_numeric(row.cell(0)));
        let indexed =
            above.last().is_some_and(|row| row.cell(0).is_empty()) && width == rows.len() + 1;
        Self {
            rows,
            first_column: usize::from(named || indexed),
            has_header,
        }
    }

    fn cell(&self, row: usize, column: usize) -> &str {
        self.rows[row].cell(self.first_column + column)
    }

    fn guess(&self) -> Result<Layout> {
        let n = self.rows.len();
        let width = self.rows[0].width().saturating_sub(self.first_column);
        if width < 2
            || !(0..n)
                .all(|row| looks_numeric(self.cell(row, 0)) && looks_numeric(self.cell(row, 1)))
        {
            return Ok(Layout::Edges);
        }
        // The first two columns of a matrix make poor edges: fractions, loops and repetitions.
        let mut seen = HashSet::new();
        let proper_edges = (0..n).all(|row| match [0, 1].map(|c| whole(self.cell(row, c))) {
            [Some(a), Some(b)] => a != b && seen.insert((a.min(b), a.max(b))),
            _ => false,
        });
        let binary =
            |row| (0..2).all(|c| whole(self.cell(row, c)).is_none_or(|v| v == 0 || v == 1));
        if width != n {
            let misshapen = width > 2 && n > 2 && (0..n).all(binary);
            return Ok(if misshapen {
                Layout::Matrix
            } else {
                Layout::Edges
            });
        }
        let hollow = (0..n).all(|k| whole(self.cell(k, k)) == Some(0));
        let symmetric = (0..n).all(|i| (0..i).all(|j| self.cell(i, j) == self.cell(j, i)));
        let labelled = self.first_column == 1 && self.has_header;
        let weights = (0..n).all(binary) || symmetric;
        if labelled || (!proper_edges && weights) {
            Ok(Layout::Matrix)
        } else if proper_edges && !(hollow && symmetric) {
            Ok(Layout::Edges)
        } else {
            Err(Error::new(format!(
                "these {n} rows of {n} numbers could be edges or a matrix"
            ))
            .remedy(advice::STATE_THE_LAYOUT))
        }
    }

    fn matrix(&self, sheet: &Sheet) -> Result<GraphFile> {
        let n = self.rows.len();
        let mut entries = Vec::new();
        for (i, row) in self.rows.iter().enumerate() {
            let width = row.width().saturating_sub(self.first_column);
            if width != n {
                return Err(Error::new(format!(
                    "the matrix has {n} rows, but this one has {width} numbers"
                ))
                .remedy(advice::MAKE_IT_SQUARE)
                .at_line(row.line));
            }
            for j in 0..n {
                let value = sheet.notation.parse(self.cell(i, j)).and_then(|value| {
                    let error = || Error::new(format!("{value} is not a finite number"));
                    Some(value)
                        .filter(|value| value.is_finite())
                        .ok_or_else(error)
                });
                let place = |error: Error| {
                    error
                        .about(format_args!("column {}", j + 1))
                        .at_line(row.line)
                };
                entries.extend(Some((i, j, value.map_err(place)?)).filter(|entry| entry.2 != 0.0));
            }
        }
        let labels = match self.first_column {
            0 => numbered(n),
            _ => self.rows.iter().map(|row| row.cell(0).to_owned()).collect(),
        };
        Ok(GraphFile::from_matrix(labels, entries))
    }
}

/// The header of an edge list: its row, and the columns of the two ends.
fn titled_columns(rows: &[Row]) -> Option<(usize, [usize; 2])> {
    rows.iter().take(10).enumerate().find_map(|(at, row)| {
        let simplify = |cell: &str| {
            cell.to_lowercase()
                .replace(|c: char| !c.is_alphanumeric(), "")
        };
        let titles: Vec<String> = row.cells().map(simplify).collect();
        let place = |title: &str| titles.iter().position(|own| own == title);
        let columns = ENDS
            .iter()
            .find_map(|(from, to)| Some([place(from)?, place(to)?]))?;
        // `u v` is an edge, not a header, in a graph that has a node called `u`.
        let is_title = |cell: &str| columns.iter().any(|&c| row.cell(c) == cell);
        let mut others = rows.iter().filter(|other| other.line != row.line);
        let recurs = others.any(|other| columns.iter().any(|&c| is_title(other.cell(c))));
        (!recurs).then_some((at, columns))
    })
}

fn edge_list(rows: &[Row], titled: Option<(usize, [usize; 2])>) -> Result<GraphFile> {
    let mut file = GraphFile::default();
    let (body, columns) = match titled {
        Some((at, columns)) => (&rows[at + 1..], columns),
        None => {
            let numbers = |row: &Row| (0..2).filter(|&c| whole(row.cell(c)).is_some()).count();
            let words = rows.iter().take_while(|row| numbers(row) == 0).count();
            let numbered = words < rows.len() && rows[words..].iter().all(|row| numbers(row) == 2);
            let lone = |row: &&Row| row.width() == 1 && numbers(row) == 0;
            let skipped = if numbered {
                words
            } else {
                rows.iter().take_while(lone).count()
            };
            let note = |row: &Row| format!("took line {} for a title or header", row.line);
            file.notes.extend(rows[..skipped].iter().take(5).map(note));
            (&rows[skipped..], [0, 1])
        }
    };
    let mut ends = Vec::with_capacity(2 * body.len());
    for row in body {
        // Extra tabs between two labels only align them.
        let mut labels = row.cells().filter(|cell| !cell.is_empty());
        let aligned = titled.is_none()
            && row.width() > 2
            && row.cell(1).is_empty()
            && labels.clone().count() == 2;
        let pair = columns.map(|c| {
            if aligned {
                labels.next().unwrap_or("")
            } else {
                row.cell(c)
            }
        });
        let fraction = |label: &str| label.parse::<f64>().is_ok_and(|value| value.fract() != 0.0);
        if let Some(bad) = pair
            .iter()
            .find(|label| label.is_empty() || fraction(label) || is_failed_cell(label))
        {
            let found = if bad.is_empty() {
                "nothing".into()
            } else {
                format!("`{}`", excerpt(bad))
            };
            return Err(Error::new(format!(
                "an edge needs two nodes, but one of them is {found}"
            ))
            .remedy("write one edge per line, with whole numbers or names, as `0 1`")
            .at_line(row.line));
        }
        ends.extend(pair);
    }
    let nodes = number_nodes(&ends, &mut file.labels);
    let names: Vec<&String> = file
        .labels
        .iter()
        .filter(|label| whole(label).is_none())
        .collect();
    if !names.is_empty() && 2 * names.len() < file.labels.len() {
        let name = excerpt(names[0]);
        file.notes.push(format!(
            "most nodes are numbers, but `{name}` is not, so all count as names"
        ));
    }
    // Gephi marks each edge as directed or undirected.
    let kind = titled.and_then(|(at, _)| {
        rows[at]
            .cells()
            .position(|c| c.eq_ignore_ascii_case("type"))
    });
    let one_way = |row: &Row| kind.is_some_and(|c| row.cell(c).eq_ignore_ascii_case("directed"));
    file.directed = body.iter().any(one_way);
    for (row, pair) in body.iter().zip(nodes.chunks(2)) {
        file.push_edge(pair[0], pair[1], one_way(row));
    }
    Ok(file)
}

/// Numbers the nodes: whole numbers in numeric order, other labels as they first appear.
fn number_nodes(ends: &[&str], labels: &mut Vec<String>) -> Vec<usize> {
    if let Some(numbers) = ends
        .iter()
        .map(|label| whole(label))
        .collect::<Option<Vec<i64>>>()
    {
        let mut sorted = numbers.clone();
        sorted.sort_unstable();
        sorted.dedup();
        labels.extend(sorted.iter().map(i64::to_string));
        return numbers
            .iter()
            .map(|number| sorted.partition_point(|other| other < number))
            .collect();
    }
    let mut index = HashMap::new();
    let number = |&label: &&str| {
        *index.entry(label.to_owned()).or_insert_with(|| {
            labels.push(label.to_owned());
            labels.len() - 1
        })
    };
    ends.iter().map(number).collect()
}
