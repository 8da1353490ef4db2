//! Where the edges lie in a sheet: below which header, and in which two columns.

use std::collections::HashSet;

use super::index;
use super::titles::{self, EndColumns, simplify};
use crate::hints::{ColumnName, Ends};
use crate::number::{looks_numeric, whole};
use crate::row::{HEADER_ROWS, Row};
use crate::row_names::{are_distinct, counts_rows, counts_up};
use dagt_equations::excerpt;
use dagt_problems::internal::list_names;
use dagt_problems::{Error, Result};

/// How the two columns were found.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    /// The user named them.
    Named,
    /// Their titles say what they are.
    Titled,
    /// They come first, apart from any index.
    Position,
}

/// The parts of an edge list.
pub(crate) struct Arrangement<'a> {
    /// The rows above the header, or above the edges if there is none.
    pub(super) titles: &'a [Row],
    pub(super) header: Option<&'a Row>,
    pub(super) body: &'a [Row],
    pub(super) ends: EndColumns,
    pub(super) evidence: Evidence,
}

impl<'a> Arrangement<'a> {
    /// By the first row near the top that has known titles for both ends.
    pub(crate) fn by_titles(rows: &'a [Row]) -> Option<Self> {
        (0..rows.len().min(HEADER_ROWS)).find_map(|at| {
            let ends = titles::find_ends(&simple_titles(&rows[at]))?;
            let is_header = !titles_recur(rows, at, ends);
            is_header.then(|| Self::below(rows, at, ends, Evidence::Titled))
        })
    }

    /// By what the user says.
    pub(super) fn by_names(rows: &'a [Row], names: &Ends) -> Result<Self> {
        let ends_in = |row: &Row| {
            Some(EndColumns {
                source: find_column(row, &names.source)?,
                target: find_column(row, &names.target)?,
            })
        };
        let mut top = rows.iter().take(HEADER_ROWS).enumerate();
        let Some((at, ends)) = top.find_map(|(at, row)| Some((at, ends_in(row)?))) else {
            return Err(no_such_column(rows, names));
        };
        if ends.source == ends.target {
            return Err(Error::new("the source and the target are the same column")
                .remedy("name two different columns"));
        }
        if names.has_a_title() {
            return Ok(Self::below(rows, at, ends, Evidence::Named));
        }
        let found = Self::by_titles(rows).unwrap_or_else(|| Self::below_titles(rows, ends));
        Ok(Self {
            ends,
            evidence: Evidence::Named,
            ..found
        })
    }

    /// By the first two columns that are no index.
    pub(super) fn by_position(rows: &'a [Row]) -> Result<Self> {
        let mut found = Self::below_titles(rows, EndColumns::starting_at(0));
        if let Some(header) = found.header {
            found.ends = ends_below(header, found.body)?;
        }
        Ok(found)
    }

    fn below(rows: &'a [Row], header: usize, ends: EndColumns, evidence: Evidence) -> Self {
        Self {
            titles: &rows[..header],
            header: Some(&rows[header]),
            body: &rows[header + 1..],
            ends,
            evidence,
        }
    }

    /// The last of the rows that are no edges is the header, unless it is a lone cell.
    fn below_titles(rows: &'a [Row], ends: EndColumns) -> Self {
        let (titles, body) = rows.split_at(count_titles(rows, ends));
        match titles.last() {
            Some(last) if last.width() > 1 => {
                Self::below(rows, titles.len() - 1, ends, Evidence::Position)
            }
            _ => Self {
                titles,
                header: None,
                body,
                ends,
                evidence: Evidence::Position,
            },
        }
    }

    /// The labels at the two ends of the edge in `row`.
    pub(super) fn labels(&self, row: &'a Row) -> [&'a str; 2] {
        let labels = [row.cell(self.ends.source), row.cell(self.ends.target)];
        // Extra tabs between two labels only align them.
        if labels[1].is_empty() && self.evidence == Evidence::Position {
            let filled: Vec<&str> = row.cells().filter(|cell| !cell.is_empty()).collect();
            if let [from, to] = filled[..]
                && self.ends.source == 0
            {
                return [from, to];
            }
        }
        labels
    }

    /// The cells of `row` that follow the two ends.
    pub(super) fn further_cells(&self, row: &'a Row) -> impl Iterator<Item = &'a str> + use<'a> {
        let last_end = self.ends.source.max(self.ends.target);
        let has_gap = row.cell(last_end).is_empty();
        row.cells()
            .skip(last_end + 1)
            .filter(move |cell| !has_gap && !cell.is_empty())
    }
}

pub(super) fn simple_titles(header: &Row) -> Vec<String> {
    header.cells().map(simplify).collect()
}

/// Whether a row has a title such as `weight` after its corner, which no matrix would have.
pub(crate) fn has_titles_of_edges(row: &Row) -> bool {
    let is_telling = |title: &str| titles::is_weight(title) || titles::names_the_edge(title);
    let mut after_corner = row.cells().skip(1).map(simplify);
    after_corner.any(|title| !title.is_empty() && is_telling(&title))
}

/// `u v` is an edge, not a header, in a graph that has a node called `u`.
fn titles_recur(rows: &[Row], at: usize, ends: EndColumns) -> bool {
    let header = &rows[at];
    let is_title =
        |cell: &str| cell == header.cell(ends.source) || cell == header.cell(ends.target);
    rows.iter()
        .filter(|row| row.line != header.line)
        .any(|row| is_title(row.cell(ends.source)) || is_title(row.cell(ends.target)))
}

fn find_column(row: &Row, name: &ColumnName) -> Option<usize> {
    match name {
        ColumnName::Place(place) => (1..=row.width()).contains(place).then(|| place - 1),
        ColumnName::Title(title) => {
            let lower_case = title.to_lowercase();
            let exact = row.cells().position(|cell| cell == title);
            exact.or_else(|| {
                row.cells()
                    .position(|cell| cell.to_lowercase() == lower_case)
            })
        }
    }
}

fn no_such_column(rows: &[Row], names: &Ends) -> Error {
    // Of rows that are equally wide, the last that is met wins, and that is the topmost.
    let top = rows.iter().take(HEADER_ROWS).rev();
    let header = top.max_by_key(|row| row.width()).unwrap_or(&rows[0]);
    let absent = match find_column(header, &names.source) {
        Some(_) => &names.target,
        None => &names.source,
    };
    let cause = match absent {
        ColumnName::Title(title) => format!("no column has the title `{}`", excerpt(title)),
        ColumnName::Place(place) => format!("there is no column {place}"),
    };
    let cells = list_names(header.cells());
    Error::new(cause)
        .remedy(format!(
            "give a title, or a number from 1; this line has: {cells}"
        ))
        .at_line(header.line)
}

/// How many rows at the top are not edges.
fn count_titles(rows: &[Row], ends: EndColumns) -> usize {
    let numbers = |row: &Row| {
        let cells = [row.cell(ends.source), row.cell(ends.target)];
        cells.into_iter().filter_map(whole).count()
    };
    // Where every edge joins two numbers, any words above them are titles.
    let words = rows.iter().take_while(|row| numbers(row) == 0).count();
    if words > 0 && words < rows.len() && rows[words..].iter().all(|row| numbers(row) == 2) {
        return words;
    }
    // Where nodes have names, only a lone word is sure to be no edge.
    let lone_words = rows[..words].iter().take_while(|row| row.width() == 1);
    let titles = lone_words.count();
    match &rows[titles..] {
        [first, body @ ..] if is_unknown_header(first, body) => titles + 1,
        _ => titles,
    }
}

fn is_unknown_header(first: &Row, body: &[Row]) -> bool {
    let Some(second) = body.first() else {
        return false;
    };
    if first.indent() > 0 {
        // The empty corner above an index. The ends follow it, or are two of its levels.
        return second.indent() < first.indent() && first.width() >= 3;
    }
    if first.cells().any(looks_numeric) {
        // pandas numbers the columns that have no titles.
        let has_names = |row: &Row| row.cells().take(2).all(|cell| !looks_numeric(cell));
        return first.cell(0) == "0" && counts_up(first.cells()) && body.iter().all(has_names);
    }
    // An edge whose nodes are in no other edge would be cut off from the rest of the graph.
    let titles: HashSet<&str> = first.cells().collect();
    body.len() > 1
        && !body
            .iter()
            .flat_map(Row::cells)
            .any(|cell| titles.contains(cell))
}

/// The ends under a header whose titles do not name them.
fn ends_below(header: &Row, body: &[Row]) -> Result<EndColumns> {
    let titles = simple_titles(header);
    let width = body.iter().map(Row::width).max().unwrap_or(0);
    // Words above the edges may be a sentence, and no header.
    if titles.len() < 3 || width < 3 {
        return Ok(EndColumns::starting_at(0));
    }
    // With fewer than two columns that could be ends, they are the levels of the index.
    let could_be_ends = titles.iter().skip(header.indent());
    let could_be_ends = could_be_ends.filter(|title| !titles::is_quantity(title));
    if header.indent() >= 2 && could_be_ends.count() < 2 {
        return Ok(EndColumns::starting_at(0));
    }
    // A column of the edges' own names has no name twice, unless it is one level of an index.
    let is_no_end = |column: usize| {
        let title = titles[column].as_str();
        header.cell(column).is_empty()
            || titles::is_weight(title)
            || (titles::names_the_edge(title) && are_distinct(body, column))
    };
    let first = (0..titles.len() - 2)
        .take_while(|&column| is_no_end(column))
        .count();
    let has_rival = titles
        .get(first + 2)
        .is_some_and(|third| !titles::is_quantity(third));
    if !has_rival || !are_distinct(body, first) {
        return Ok(EndColumns::starting_at(first));
    }
    let is_vague = titles::is_vague(&titles[first]);
    if index::could_be_index(body, first) {
        if is_vague {
            return Ok(EndColumns::starting_at(first + 1));
        }
        return Err(index::in_doubt(body, first));
    }
    if is_vague && (counts_rows(body, first) || !index::makes_a_graph(body, first)) {
        return Err(index::in_doubt(body, first));
    }
    Ok(EndColumns::starting_at(first))
}
