//! A graph in delimited text or in a workbook: an edge list, a matrix or an adjacency list.

use dagt_problems::{Error, Result};

use crate::edges::columns::{self, Arrangement};
use crate::edges::lines::{self, Attributes};
use crate::edges::list::EdgeList;
use crate::edges::preamble::Preamble;
use crate::edges::{adjacency, index};
use crate::graph_file::GraphFile;
use crate::hints::{Hints, Layout};
use crate::matrix_block::MatrixBlock;
use crate::row::Row;
use crate::sheet::Sheet;
use crate::{incidence, workbook};

pub(crate) fn read_text(text: &str, hints: &Hints) -> Result<GraphFile> {
    let stripped = lines::strip(text);
    let sheet = Sheet::from_text(&stripped.text)?;
    let note = sheet.note_on_comments(text);
    let mut file = read_sheet(sheet, &Preamble::read(text), stripped.attributes, hints)?;
    file.notes.extend(note);
    Ok(file)
}

pub(crate) fn read_workbook(bytes: &[u8], hints: &Hints) -> Result<GraphFile> {
    let workbook = workbook::read(bytes, hints.sheet.as_deref())?;
    // Nearly any table would do as edges, so a wrong sheet might go unnoticed.
    if let Some(next) = workbook.next_name {
        let cause = format!(
            "the sheets `{}` and `{next}` both have cells",
            workbook.name
        );
        return Err(Error::new(cause).remedy(
            "name the graph's with `sheet` under [network], or keep it in a workbook of its own",
        ));
    }
    read_sheet(
        workbook.sheet,
        &Preamble::default(),
        Attributes::default(),
        hints,
    )
}

fn read_sheet(
    mut sheet: Sheet,
    preamble: &Preamble,
    attributes: Attributes,
    hints: &Hints,
) -> Result<GraphFile> {
    if sheet.rows.is_empty() {
        return Ok(GraphFile::default());
    }
    let is_adjacency_list = match hints.layout {
        Some(layout) => layout == Layout::AdjacencyList,
        None => preamble.is_adjacency_list && hints.ends.is_none(),
    };
    if is_adjacency_list {
        if preamble.is_adjacency_list {
            adjacency::check_from_networkx(&sheet.rows, attributes)?;
        }
        return adjacency::read(&sheet.rows);
    }
    // Columns that the user has counted must stay where they are.
    if hints.ends.as_ref().is_none_or(|ends| ends.has_a_title()) {
        align_header(&mut sheet.rows)?;
    }

    let block = MatrixBlock::find(&sheet.rows);
    let is_explained = hints.layout.is_some()
        || hints.ends.is_some()
        || block.has_matching_labels()
        || Arrangement::by_titles(&sheet.rows).is_some();
    if !is_explained {
        incidence::check(&sheet.rows)?;
    }
    let is_matrix = match hints.layout {
        Some(layout) => layout == Layout::Matrix,
        None if hints.ends.is_some() || preamble.is_konect || attributes.present => false,
        None if block.has_matching_labels() => !block.is_indexed_edges()?,
        None if Arrangement::by_titles(&sheet.rows).is_some() => false,
        None if columns::has_titles_of_edges(&sheet.rows[0]) => false,
        None => !block.is_indexed_edges()? && block.is_matrix()?,
    };
    if is_matrix {
        return block.read(sheet.notation);
    }
    let list = EdgeList {
        sheet: &sheet,
        preamble,
        attributes,
        hints,
    };
    list.read()
}

/// Drops the empty columns on the left, and puts the titles of R's header above their columns.
fn align_header(rows: &mut [Row]) -> Result<()> {
    let indent = rows.iter().map(Row::indent).min().unwrap_or(0);
    if indent > 0 {
        for row in rows.iter_mut() {
            *row = row.with_cells(row.written_cells().skip(indent));
        }
    }
    let titles = rows.iter().take_while(|row| row.width() == 1).count();
    if index::header_lacks_corner(&rows[titles..])? {
        rows[titles] = rows[titles].with_empty_corner();
    }
    Ok(())
}
