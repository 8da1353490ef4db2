//! Rival explanations of rows that could be read as edges. Each is an error that the user can
//! settle by naming the columns.

use std::collections::HashSet;

use super::adjacency;
use super::columns::{Arrangement, Evidence, simple_titles};
use super::lines::Attributes;
use super::titles::find_ends;
use crate::advice;
use crate::number::{is_missing, looks_numeric, whole};
use crate::row::{HEADER_ROWS, Row};
use crate::row_names::{counts_up, has_repeats};
use crate::sheet::Separator;
use dagt_equations::excerpt;
use dagt_problems::{Error, Result};

/// Fails if a file without a header may hold something else than one edge in each row.
pub(super) fn check_layout(list: &Arrangement, separator: Separator) -> Result<()> {
    let body = list.body;
    let Some(first) = body.first() else {
        return Ok(());
    };
    if adjacency::could_be(body) {
        let wide = body.iter().find(|row| row.width() > 2).unwrap_or(first);
        let cause = "this line may be an edge with its weight, or a node with its neighbours";
        let remedy = r#"set `format = "edges"` or `format = "adjacency-list"` under [network]"#;
        return Err(Error::new(cause).remedy(remedy).at_line(wide.line));
    }
    if separator == Separator::Delimiter(b',') && starts_with_column_numbers(body) {
        let cause = "this line may be an edge, or the numbers that pandas gives the columns";
        return Err(Error::new(cause)
            .remedy(advice::REMOVE_IT_OR_SAY_EDGES)
            .at_line(first.line));
    }
    Ok(())
}

/// Fails if a comment with one title for each column puts the ends elsewhere than `list` has them.
/// It is not simply taken for the header, since a sentence such as `from i to j` can look like one.
pub(super) fn check_comments(list: &Arrangement, comments: &[Row]) -> Result<()> {
    let width = list.body.iter().map(Row::width).max();
    let nearest = comments.iter().rev().take(HEADER_ROWS);
    for comment in nearest.filter(|row| Some(row.width()) == width) {
        if let Some(ends) = find_ends(&simple_titles(comment))
            && ends != list.ends
        {
            let source = ends.source + 1;
            let target = ends.target + 1;
            let cause = format!(
                "this comment may be a header, with the source in column {source} and the target \
                 in column {target}"
            );
            let remedy = "remove the mark that makes it a comment, or set `source` and `target` \
                          under [network] to the numbers of the two columns of nodes, from 1";
            return Err(Error::new(cause).remedy(remedy).at_line(comment.line));
        }
    }
    Ok(())
}

/// Fails if the ends are all 0 or 1 in many rows, as the first columns of a matrix are.
pub(super) fn check_not_a_matrix(list: &Arrangement) -> Result<()> {
    let is_entry = |cell: &str| matches!(whole(cell), Some(0 | 1));
    let is_like_matrix = |row: &Row| {
        list.labels(row).into_iter().all(is_entry) && list.further_cells(row).any(is_entry)
    };
    // Two nodes have only two links between them.
    if list.body.len() > 2 && list.body.iter().all(is_like_matrix) {
        let cause = "this looks like a matrix, but its rows and columns do not match";
        let error = Error::new(cause).remedy(advice::MAKE_IT_SQUARE);
        return Err(error.at_line(list.body[0].line));
    }
    Ok(())
}

/// Whether the first row is 0, 1, 2 above a column in which every other number has a point.
fn starts_with_column_numbers(rows: &[Row]) -> bool {
    let (first, body) = (&rows[0], &rows[1..]);
    let has_points = |column: usize| body.iter().all(|row| row.cell(column).contains('.'));
    first.cell(0) == "0"
        && counts_up(first.cells())
        && !first.cells().any(|cell| cell.contains('.'))
        && body.len() > 1
        && (0..first.width()).any(has_points)
}

/// Fails if the cells may not be what was meant, as when a name with a space in it is cut in two.
pub(super) fn check_cells(
    list: &Arrangement,
    separator: Separator,
    attributes: Attributes,
) -> Result<()> {
    let is_spaced = separator == Separator::Spaces;
    if let Some(header) = list.header
        && list.ends.source.max(list.ends.target) > 1
        && let Some(row) = list
            .body
            .iter()
            .find(|row| row.width() > header.written_width())
    {
        // Nothing shows whether the cell too many comes before the ends or after them.
        return Err(too_many_cells(row, separator));
    }
    if list.evidence == Evidence::Named {
        return Ok(());
    }
    let has_numbers = |row: &Row| list.labels(row).into_iter().all(|end| whole(end).is_some());
    if list.body.iter().all(has_numbers) {
        return Ok(());
    }
    let fits_header = |header: &Row| {
        let fits = |row: &Row| {
            row.width() == header.width() || (!is_spaced && row.width() < header.width())
        };
        list.body.iter().all(fits)
    };
    if list.header.is_some_and(fits_header) {
        return Ok(());
    }
    if list.body.iter().all(|row| row.width() <= 2) {
        return Ok(());
    }
    // One row of words is more likely a header whose file was cut short than a single edge.
    if let [row] = list.body
        && list.further_cells(row).any(is_word)
    {
        return Err(too_many_cells(row, separator));
    }
    let mut suspect = row_with_a_third_node(list);
    if is_spaced {
        suspect = row_with_a_cut_name(list, attributes).or(suspect);
    }
    match suspect {
        Some(row) => Err(too_many_cells(row, separator)),
        None => Ok(()),
    }
}

fn is_word(cell: &str) -> bool {
    !looks_numeric(cell) && !is_missing(cell)
}

/// The first row in which a word after the two ends is another node of the graph.
fn row_with_a_third_node<'a>(list: &Arrangement<'a>) -> Option<&'a Row> {
    let has_words = |row: &&'a Row| list.further_cells(row).any(is_word);
    let mut with_words = list.body.iter().filter(has_words).peekable();
    with_words.peek()?;
    let nodes: HashSet<&str> = list.body.iter().flat_map(|row| list.labels(row)).collect();
    with_words.find(|row| {
        let is_third =
            |cell: &str| is_word(cell) && nodes.contains(cell) && !list.labels(row).contains(&cell);
        list.further_cells(row).any(is_third)
    })
}

/// The first row whose further cells are more likely the rest of a name than attributes.
fn row_with_a_cut_name<'a>(list: &Arrangement<'a>, attributes: Attributes) -> Option<&'a Row> {
    let has_more = |row: &&'a Row| list.further_cells(row).next().is_some();
    let first = list.body.iter().find(has_more)?;
    // networkx writes nothing between the two nodes and the dictionary.
    if attributes.present {
        return Some(first);
    }
    let has_word = |row: &'a Row| list.further_cells(row).any(is_word);
    let repeats_a_pair = || has_repeats(list.body.iter().map(|row| list.labels(row)));

    let is_cut = if list.body.iter().any(|row| row.width() != first.width()) {
        // Only weights may be left out here and there. `Bus 1 2` is no edge from `Bus` to `1`.
        let ends_in_number = |row: &'a Row| list.labels(row).map(is_word) == [true, false];
        let mut longer = list.body.iter().filter(has_more);
        longer.any(|row| has_word(row) || ends_in_number(row)) || repeats_a_pair()
    } else {
        // `Bus 1 Bus 2` names no third node, but both names begin alike.
        let begins_twice = |row: &'a Row| list.further_cells(row).any(|cell| cell == row.cell(0));
        let has_untitled_words = list.header.is_some() && list.body.iter().any(has_word);
        let is_same_pair = |row: &'a Row| list.labels(row) == list.labels(first);
        let is_one_pair = list.body.len() > 1 && list.body.iter().all(is_same_pair);
        has_untitled_words || is_one_pair || list.body.iter().all(begins_twice)
    };
    is_cut.then_some(first)
}

fn too_many_cells(row: &Row, separator: Separator) -> Error {
    let cells: Vec<&str> = row.cells().collect();
    let cause = format!(
        "cannot tell which of the {} cells in `{}` are the two nodes",
        cells.len(),
        excerpt(&cells.join(" "))
    );
    let remedy = match separator {
        Separator::Spaces => {
            "if names have spaces, put a comma or a tab between them as the delimiter; otherwise \
             number the columns of nodes under [network], as `source = 1` and `target = 2`"
        }
        _ => advice::NAME_THE_COLUMNS,
    };
    Error::new(cause).remedy(remedy).at_line(row.line)
}

/// Fails if a row was split at a comma within it, as `0 1 2,5` is, and not at its spaces.
pub(super) fn check_not_split_wrongly([from, to]: [&str; 2]) -> Result<()> {
    let starts_with_two_numbers = |label: &str| {
        let words = label.split(' ').take(2);
        label.contains(' ') && words.filter_map(whole).count() == 2
    };
    if starts_with_two_numbers(from) && !starts_with_two_numbers(to) {
        let cause = format!("`{}` would be the name of one node", excerpt(from));
        return Err(Error::new(cause).remedy("use one kind of delimiter between all the cells"));
    }
    Ok(())
}
