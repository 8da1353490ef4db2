//! The table of runs as CSV.

use std::iter::once;

use crate::Result;
use crate::store::{Cell, Results};
use crate::text::{csv_lines, spreadsheet};

/// The header and then the rows, in pieces, so that memory does not grow with the table.
pub(crate) fn csv_pieces(results: &Results) -> impl Iterator<Item = Result<Vec<u8>>> {
    let header = csv_lines(once(results.column_names().map(spreadsheet)));
    let piece = |rows| {
        let table = results.table_rows(rows)?;
        let records = table
            .iter()
            .map(|cells| cells.iter().map(Cell::for_spreadsheet));
        Ok(csv_lines(records))
    };
    once(Ok(header)).chain(results.table_windows().map(piece))
}
