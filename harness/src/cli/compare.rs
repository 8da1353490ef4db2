//! `dagt verify` and `dagt diff`.

use std::collections::{HashMap, VecDeque};
use std::io::Write;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_128;

use crate::execute::{Sweep, catch_interrupts, thread_pool};
use crate::failure::{Done, Failure, note};
use crate::plan::{Builder, Columns, Selection, Walker};
use crate::spec::Spec;
use crate::store::Cell;
use crate::store::column::OUTCOMES;
use crate::store::{Journal, Results, Table};
use crate::text::{count, counted, printable};
use crate::{Error, Registry, VERSION};

/// `verify` names this many of the runs that differ.
const MAX_NAMED: u64 = 20;

/// The runs that a file holds, which must be among those of its spec.
pub(super) fn stored_runs(results: &Results, spec: &Spec) -> Done<Vec<u64>> {
    let mut runs = Vec::new();
    for rows in results.windows(1 << 16) {
        let cells = results.cells(&results.columns[0], rows)?;
        runs.extend(cells.iter().map(|cell| {
            if let Cell::Count(run) = cell {
                *run
            } else {
                u64::MAX
            }
        }));
    }
    let whole = results.shard.count > 1 || runs.len() as u64 == spec.runs();
    if whole
        && runs.is_sorted_by(|a, b| a < b)
        && runs.last().is_none_or(|&last| last < spec.runs())
    {
        return Ok(runs);
    }
    Err(Error::new("its runs are not those of its spec")
        .remedy("the file has been altered: copy it again")
        .in_file(&results.name)
        .into())
}

pub(super) fn verify(
    results: &Results,
    threads: Option<usize>,
    registry: &Arc<Registry>,
    out: &mut impl Write,
) -> Done {
    let (spec, builder) = (results.load_spec(registry)?, Builder::new()?);
    if results.version != VERSION {
        note(&format!(
            "{} was written by dagt {}, and this is {VERSION}",
            results.name, results.version
        ));
    }
    catch_interrupts();
    let mut sweep = Sweep::new(
        &spec,
        &builder,
        Selection::Listed(stored_runs(results, &spec)?),
        Journal::temporary()?,
    );
    sweep.finish(&thread_pool(threads)?, None, true)?;
    let (mut walker, mut columns) = (Walker::new(&spec), Columns::new(&spec));
    let (mut offsets, mut differing) = (sweep.offsets.iter(), 0);
    results.each(|stored| {
        let (key, row) = sweep.journal.read(offsets.next().copied().unwrap_or(0))?;
        let cells = columns.cells(walker.group_of(stored.run), stored.run, &row);
        let again = |name: &str| {
            columns
                .all
                .iter()
                .position(|column| column.name == name)
                .map(|k| &cells[k])
        };
        let changed = results
            .columns
            .iter()
            .zip(&stored.cells)
            .find(|(column, cell)| again(&column.name) != Some(cell));
        let difference = match changed {
            Some((column, cell)) => format!(
                "{} is stored as {cell}, but comes out as {}",
                column.name,
                again(&column.name).map(Cell::to_string).unwrap_or_default()
            ),
            None if row.encode() != stored.row.encode() => {
                "its state or its traces differ".to_owned()
            }
            None if key != stored.key || !stored.intact => {
                "its key or checksum does not match the spec and inputs".to_owned()
            }
            None => return Ok(()),
        };
        differing += 1;
        // The exit code must tell the result even to a reader that has gone.
        let _ = (differing <= MAX_NAMED)
            .then(|| writeln!(out, "run {}: {}", stored.run, printable(&difference)));
        Ok(())
    })?;
    if differing == 0 {
        return Ok(writeln!(
            out,
            "Repeated {}, and every bit of their results matches.",
            counted(results.len, "run")
        )?);
    }
    Err(Failure::Failed(
        Error::new(format!(
            "{} of {} came out differently",
            count(differing),
            counted(results.len, "run")
        ))
        .in_file(&results.name),
    ))
}

/// Runs correspond if they agree in method and graph, and in every setting that varies within either
/// file. A setting that has one value in each, such as an edited data file, is what is being compared.
pub(super) fn diff(files: [&Results; 2], out: &mut impl Write) -> Done {
    let tables = [Table::read(files[0])?, Table::read(files[1])?];
    let mut axes = vec!["topology", "method"];
    for name in tables
        .iter()
        .flat_map(Table::varying)
        .chain(["step", "momentum"])
    {
        let in_both = files
            .iter()
            .all(|file| file.columns.iter().any(|column| column.name == name));
        axes.extend(
            (!axes.contains(&name) && name != "tuned" && !OUTCOMES.contains(&name) && in_both)
                .then_some(name),
        );
    }
    let describe = |table: &Table, row: usize| {
        let tuned = table.text("tuned", row);
        let value = |name: &str| {
            if tuned.split(' ').any(|own| own == name) {
                "auto".to_owned()
            } else {
                table.text(name, row)
            }
        };
        let parts = axes
            .iter()
            .map(|name| (name, value(name)))
            .filter(|(_, value)| !value.is_empty());
        printable(
            &parts
                .map(|(name, value)| format!("{name} {value}"))
                .collect::<Vec<_>>()
                .join(", "),
        )
    };
    let outcome = |table: &Table, row: usize| {
        format!(
            "{} at {}",
            table.text("status", row),
            table.text("iterations", row)
        )
    };
    let [before, after] = &tables;

    // Equal content keys settle a match outright; the settings match up the rest.
    let keys = [
        files[0].keys(0..files[0].len)?,
        files[1].keys(0..files[1].len)?,
    ];
    let (mut partner, mut taken) = (vec![None; after.len], vec![false; before.len]);
    for by_key in [true, false] {
        let label = |side: usize, row: usize| {
            if by_key {
                keys[side][row]
            } else {
                xxh3_128(describe(&tables[side], row).as_bytes())
            }
        };
        let mut waiting: HashMap<u128, VecDeque<usize>> = HashMap::new();
        (0..before.len)
            .filter(|&row| !taken[row])
            .for_each(|row| waiting.entry(label(0, row)).or_default().push_back(row));
        for (row, partner) in partner
            .iter_mut()
            .enumerate()
            .filter(|(_, partner)| partner.is_none())
        {
            *partner = waiting
                .get_mut(&label(1, row))
                .and_then(VecDeque::pop_front)
                .inspect(|&old| taken[old] = true);
        }
    }
    let changes = partner.iter().enumerate().filter_map(|(row, old)| {
        match old.map(|old| outcome(before, old)) {
            Some(old) if old == outcome(after, row) => None,
            Some(old) => Some(format!(
                "{}: {old} -> {}",
                describe(after, row),
                outcome(after, row)
            )),
            None => Some(format!(
                "{}: only in {}",
                describe(after, row),
                files[1].name
            )),
        }
    });
    let gone = (0..before.len)
        .filter(|&row| !taken[row])
        .map(|row| format!("{}: only in {}", describe(before, row), files[0].name));
    // The exit code must tell the result even to a reader that has gone.
    match changes
        .chain(gone)
        .map(|line| drop(writeln!(out, "{line}")))
        .count()
    {
        0 => Ok(writeln!(
            out,
            "No status or count differs in {}.",
            counted(files[1].len, "run")
        )?),
        changed => Err(Failure::Failed(Error::new(format!(
            "the files differ in {}",
            counted(changed as u64, "run")
        )))),
    }
}
