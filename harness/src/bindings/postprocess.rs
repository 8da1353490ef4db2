//! What the command line does with results, without its printing.

use std::iter::once;
use std::path::{Path, PathBuf};

use dagt_plot::Width;

use super::registry::REGISTRY;
use crate::execute::thread_pool;
use crate::files::{check_is_no_input, read_regular_file, write_whole};
use crate::postprocess::csv_pieces;
use crate::report::{self, Layout, Page, Spread};
use crate::spec::Outline;
use crate::store::{Pieces, column};
use crate::text::by_name;
use crate::{CancelToken, Column, Error, Quantity, Result, Results, advice};

/// Whether the runs' final `x` was recorded.
pub fn has_state(results: &Results) -> bool {
    results.has_state
}

/// The names of all that was traced.
pub fn traces(results: &Results) -> &[String] {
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
pub fn samples(results: &Results, row: usize, name: &str) -> Result<Vec<u64>> {
    results.samples(row, name)
}

/// The values of that trace.
pub fn trace_pieces<'a>(results: &'a Results, row: usize, name: &str) -> Result<Pieces<'a>> {
    results.trace_pieces(row, name)
}

/// How many agents or links have a part in each sample of a run's trace. `None` if that is one number.
pub fn holders(results: &Results, row: usize, name: &str) -> Result<Option<u64>> {
    match Quantity::named(name) {
        Some(Quantity::X | Quantity::U) => match cell(results, column::AGENTS, row as u64)? {
            Column::Counts(agents) => Ok(agents.first().copied()),
            _ => Err(results.damage("its agents are not counts")),
        },
        _ if is_one_number(results, name)? => Ok(None),
        _ => results.holders(row, name).map(Some),
    }
}

/// Whether each sample of a trace is one number.
pub fn is_one_number(results: &Results, name: &str) -> Result<bool> {
    if let Some(quantity) = Quantity::named(name) {
        return Ok(!matches!(quantity, Quantity::X | Quantity::U));
    }
    let measures = Outline::parse(&results.name, &results.spec)?
        .record
        .measures;
    Ok(measures.iter().any(|measure| measure.name() == name))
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

/// The width in a paper that has this name, if one is given.
pub fn width(name: Option<&str>) -> Result<Option<Width>> {
    name.map(|name| by_name("width", name, &Width::NAMED))
        .transpose()
}

/// What a band of this name shows.
pub fn spread(name: &str) -> Result<Spread> {
    by_name("band", name, &Spread::NAMED)
}

/// Writes what `dagt report` does, and returns the path of the page.
pub fn report(results: &Results, directory: &Path, force: bool, layout: Layout) -> Result<PathBuf> {
    thread_pool(0)?.install(|| report::write(results, &REGISTRY, directory, force, layout))?;
    Ok(directory.join(Page::NAME))
}
