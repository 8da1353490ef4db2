//! What the command line does with results, without its printing.

use std::iter::once;
use std::path::{Path, PathBuf};

use super::registry::REGISTRY;
use crate::execute::thread_pool;
use crate::files::{check_is_no_input, read_regular_file, write_whole};
use crate::postprocess::csv_pieces;
use crate::report::{self, Page};
use crate::store::Pieces;
use crate::{CancelToken, Column, Error, Quantity, Result, Results, advice};

/// Whether the runs' final `x` was recorded.
pub fn has_state(results: &Results) -> bool {
    results.has_state
}

/// The quantities that were traced.
pub fn traces(results: &Results) -> &[Quantity] {
    &results.traces
}

/// A column in at least one piece. Small pieces reuse their memory, which is much quicker than to
/// touch new pages for a whole column.
pub fn column_pieces(results: &Results, name: &str) -> impl Iterator<Item = Result<Column>> {
    let windows = once(0..0).chain(results.column_windows());
    windows.map(move |rows| results.part_of_column(name, rows))
}

/// One cell, as a column. No other run is checked for it.
pub fn cell(results: &Results, name: &str, row: u64) -> Result<Column> {
    results.part_of_column(name, row..row + 1)
}

/// The iterations of a run's trace.
pub fn samples(results: &Results, row: usize, quantity: Quantity) -> Result<Vec<u64>> {
    results.samples(row, quantity)
}

/// The values of that trace.
pub fn trace_pieces(results: &Results, row: usize, quantity: Quantity) -> Result<Pieces<'_>> {
    results.trace_pieces(row, quantity)
}

/// Checks every run, which reading a column would otherwise do on one core and with no way to stop.
pub fn check(results: &Results, token: &CancelToken) -> Result<()> {
    results.check_all(token)
}

/// The short table that `dagt run` ends with.
pub fn summary(results: &Results) -> Result<String> {
    report::summary(results)
}

/// Writes what `dagt export` prints. A file with other contents is replaced only with `force`.
pub fn export(results: &Results, path: &Path, force: bool) -> Result<()> {
    check_is_no_input(path, &results.sources)?;
    let mut text = Vec::new();
    for piece in csv_pieces(results) {
        text.extend(piece?);
    }
    let is_refused = if path.is_file() {
        !force && read_regular_file(path).as_ref() != Some(&text)
    } else {
        path.exists()
    };
    if is_refused {
        let error = Error::new("something else is there, which would be lost");
        return Err(error
            .remedy(advice::REPLACE_THE_FILE)
            .in_file(path.display()));
    }
    write_whole(path, &text)
}

/// Writes what `dagt report` does, and returns the path of the page.
pub fn report(results: &Results, directory: &Path, force: bool) -> Result<PathBuf> {
    thread_pool(0)?.install(|| report::write(results, &REGISTRY, directory, force))?;
    Ok(directory.join(Page::NAME))
}
