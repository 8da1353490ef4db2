//! Every run on standard output, as JSON or as CSV.

use std::io::{self, Write};

use super::failure::CommandResult;
use crate::execute::{CancelToken, Progress};
use crate::postprocess::csv_pieces;
use crate::store::{Cell, Results};

/// One object on each line, with the final `x` if that was recorded.
pub(super) fn json_lines(
    results: &Results,
    token: &CancelToken,
    out: &mut impl Write,
) -> CommandResult {
    let quoted = |name: &str| serde_json::Value::from(name).to_string();
    let names: Vec<String> = results.column_names().map(quoted).collect();
    for rows in results.run_windows()? {
        if token.is_cancelled() {
            return Err(Progress::all(results.len).cancellation().into());
        }
        let states = if results.has_state {
            results.states(rows.clone())?
        } else {
            Vec::new()
        };
        for (place, cells) in results.table_rows(rows)?.iter().enumerate() {
            json_line(&names, cells, states.get(place), out)?;
        }
    }
    Ok(())
}

fn json_line(
    names: &[String],
    cells: &[Cell],
    x: Option<&Vec<f64>>,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut separator = '{';
    for (name, cell) in names.iter().zip(cells) {
        write!(out, "{separator}{name}:{}", cell.json())?;
        separator = ',';
    }
    if let Some(x) = x {
        out.write_all(b",\"x\":")?;
        serde_json::to_writer(&mut *out, x)?;
    }
    out.write_all(b"}\n")
}

pub(super) fn csv(results: &Results, out: &mut impl Write) -> CommandResult {
    for piece in csv_pieces(results) {
        out.write_all(&piece?)?;
    }
    Ok(())
}
