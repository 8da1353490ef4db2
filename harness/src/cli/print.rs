//! Runs on standard output: as JSON, as CSV, and as a summary.

use std::io::{self, Write};

use crate::Status;
use crate::execute::Sweep;
use crate::failure::Done;
use crate::plan::Columns;
use crate::store::Cell;
use crate::store::Results;
use crate::text::{aligned, count, counted, significant, spreadsheet};

/// A summary lists every run up to this many, and beyond it the best of each method on each graph.
const MAX_LISTED: usize = 40;

pub(super) fn json_lines(sweep: &mut Sweep, out: &mut impl Write) -> Done {
    let names: Vec<String> = Columns::new(sweep.spec)
        .all
        .iter()
        .map(|column| serde_json::Value::from(&column.name[..]).to_string())
        .collect();
    let state = sweep.spec.record.state;
    sweep.each(|finished| {
        for (k, (name, cell)) in names.iter().zip(finished.cells).enumerate() {
            write!(
                out,
                "{}{name}:{}",
                if k == 0 { '{' } else { ',' },
                cell.json()
            )?;
        }
        if state {
            out.write_all(b",\"x\":")?;
            serde_json::to_writer(&mut *out, &finished.row.x).map_err(io::Error::from)?;
        }
        Ok(out.write_all(b"}\n")?)
    })
}

pub(super) fn export(results: &Results, out: &mut impl Write) -> Done {
    let mut writer = csv::Writer::from_writer(out);
    let mut write = |cells: Vec<String>| {
        writer
            .write_record(cells)
            .map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(cause) => cause,
                other => io::Error::other(format!("{other:?}")),
            })
    };
    write(
        results
            .columns
            .iter()
            .map(|column| spreadsheet(&column.name))
            .collect(),
    )?;
    results.each_cells(|cells| Ok(write(cells.iter().map(Cell::for_spreadsheet).collect())?))?;
    Ok(writer.flush()?)
}

pub(super) fn summary(sweep: &mut Sweep, out: &mut impl Write) -> Done {
    let (columns, total) = (Columns::new(sweep.spec).all, sweep.offsets.len());
    let place = |name: &str| {
        columns
            .iter()
            .position(|column| column.name == name)
            .unwrap_or(0)
    };
    let kind = ["problem", "topology", "method", "tracker"].map(place);
    let (mut listed, mut statuses): (Vec<(_, Vec<Cell>)>, _) = (Vec::new(), [0; 3]);
    let mut first_seed = None;
    sweep.each(|finished| {
        let (row, cells) = (finished.row, finished.cells);
        statuses[row.status as usize] += 1;
        // Other seeds are other problems, and the best over them would be the luckiest.
        if total > MAX_LISTED
            && *first_seed.get_or_insert(finished.group.seed) != finished.group.seed
        {
            return Ok(());
        }
        let converged = row.status == Status::Converged;
        let score = (
            !converged,
            if converged { row.counts[0] } else { 0 },
            row.error.min(f64::INFINITY),
        );
        let rival = listed
            .iter()
            .position(|(_, own)| total > MAX_LISTED && kind.iter().all(|&k| own[k] == cells[k]));
        match rival {
            Some(at) if score < listed[at].0 => listed[at] = (score, cells.to_vec()),
            None if listed.len() < MAX_LISTED => listed.push((score, cells.to_vec())),
            _ => {}
        }
        Ok(())
    })?;
    let shown = |k: &usize| match &columns[*k].name[..] {
        "topology" | "method" | "step" | "momentum" | "status" | "iterations" | "error" => true,
        "run" | "tuned" | "numbers" | "gradients" | "rho" => false,
        "rounds" => listed.iter().any(|(_, cells)| cells[*k] != cells[*k - 1]),
        _ => listed.iter().any(|(_, cells)| cells[*k] != listed[0].1[*k]),
    };
    let shown: Vec<usize> = (0..columns.len()).filter(shown).collect();
    let text = |cells: &[Cell], k: usize| match cells[k] {
        Cell::Real(value) if !value.is_nan() => {
            significant(value, if k == place("error") { 3 } else { 5 })
        }
        ref other => other.to_string(),
    };
    let mut rows = vec![shown.iter().map(|&k| columns[k].name.clone()).collect()];
    rows.extend(
        listed
            .iter()
            .map(|(_, cells)| shown.iter().map(|&k| text(cells, k)).collect::<Vec<_>>()),
    );
    let lead = if total > MAX_LISTED {
        "The best run of each method on each graph, on the first seed:\n"
    } else {
        ""
    };
    let [converged, diverged, unfinished] = statuses.map(count);
    let runs = counted(total as u64, "run");
    Ok(writeln!(
        out,
        "{lead}{}\n{runs}: {converged} converged, {diverged} diverged, {unfinished} reached max_iterations.",
        aligned(&rows)
    )?)
}
