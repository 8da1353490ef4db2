//! Repeating a file's runs, and comparing every bit.

use std::sync::Arc;

use rayon::ThreadPool;

use super::origin::{runs_of, spec_of};
use crate::execute::{Monitor, Sweep};
use crate::plan::{Builder, Columns, GroupFinder, Selection};
use crate::store::{Cell, Heading, Journal, Results, Row, StoredRun};
use crate::{Registry, Result, VERSION};

/// This many of the runs that differ are described.
const MAX_DESCRIBED: usize = 20;

#[derive(Default)]
pub(crate) struct Verification {
    /// How many runs came out differently.
    pub differing: u64,
    /// A line on each of the first few.
    pub descriptions: Vec<String>,
}

/// A run as it comes out now.
struct Repeated<'a> {
    key: u128,
    row: Row,
    cells: Vec<Cell>,
    headings: &'a [Heading],
}

pub(crate) fn verify(
    results: &Results,
    registry: &Arc<Registry>,
    builder: &Builder,
    pool: &ThreadPool,
    monitor: &mut Monitor,
) -> Result<Verification> {
    let spec = spec_of(results, registry)?;
    if results.version != VERSION {
        let Results { name, version, .. } = results;
        monitor.note(format!(
            "{name} was written by dagt {version}, and this is {VERSION}"
        ));
    }
    let selection = Selection::Listed(runs_of(results, &spec)?);
    let mut sweep = Sweep::new(&spec, builder, selection, Journal::temporary());
    sweep.finish(pool, None, monitor)?;

    let mut verification = Verification::default();
    let mut groups = GroupFinder::new(&spec);
    let mut columns = Columns::new(&spec);
    for rows in results.run_windows()? {
        for (row, stored) in rows.clone().zip(results.runs(rows)?) {
            let (key, row) = sweep.read(row as usize)?;
            let repeated = Repeated {
                key,
                cells: columns.cells(groups.group_of(stored.run), stored.run, &row),
                row,
                headings: &columns.headings,
            };
            if let Some(difference) = difference(&results.columns, &stored, &repeated) {
                verification.differing += 1;
                if verification.descriptions.len() < MAX_DESCRIBED {
                    verification
                        .descriptions
                        .push(format!("run {}: {difference}", stored.run));
                }
            }
        }
    }
    Ok(verification)
}

/// The first way in which a run differs, in words.
fn difference(headings: &[Heading], stored: &StoredRun, repeated: &Repeated) -> Option<String> {
    // Columns are matched by name, since a later release may have more of them.
    for (Heading { name, .. }, cell) in headings.iter().zip(&stored.cells) {
        let place = repeated.headings.iter().position(|own| own.name == *name);
        let again = place.map(|place| &repeated.cells[place]);
        if again != Some(cell) {
            let again = again.map(Cell::to_string).unwrap_or_default();
            return Some(format!(
                "{name} is stored as {cell}, but comes out as {again}"
            ));
        }
    }
    if repeated.row.encode() != stored.row.encode() {
        Some("its state or its traces differ".to_owned())
    } else if repeated.key != stored.key || !stored.is_intact {
        Some("its key or checksum does not match the spec and inputs".to_owned())
    } else {
        None
    }
}
