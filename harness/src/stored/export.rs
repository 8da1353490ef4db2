//! The table of runs as CSV.

use std::iter::once;

use crate::Result;
use crate::store::{Cell, Results};
use crate::text::spreadsheet;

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

fn csv_lines(records: impl Iterator<Item = impl Iterator<Item = String>>) -> Vec<u8> {
    const INFALLIBLE: &str = "the records are equally long, and go to memory";
    let mut writer = csv::Writer::from_writer(Vec::new());
    for record in records {
        writer.write_record(record).expect(INFALLIBLE);
    }
    writer.into_inner().expect(INFALLIBLE)
}
