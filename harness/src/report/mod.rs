//! `dagt report`: the plots and tables that suit whatever a results file holds.

mod best;
mod comparison;
mod curves;
mod graphs;
mod page;
mod ranking;
mod statistics;
mod tuning;

use std::path::Path;

use best::BestTable;
pub(crate) use page::Page;
use ranking::Ranking;
pub(crate) use statistics::Sample;

use crate::files::{write_file, writing};
use crate::plot::{Axis, Series, save_all};
use crate::spec::Outline;
use crate::store::{Results, Table};
use crate::text::{count, counted};
use crate::{Result, Status};

/// The most panels in a figure, methods in a panel, and rows of the table on the page.
const MAX_PANELS: usize = 12;
const MAX_METHODS: usize = 14;
const MAX_ROWS: usize = 200;

/// Writes the report into `directory`, and returns how many figures it has.
pub(crate) fn write(results: &Results, directory: &Path) -> Result<usize> {
    let table = Table::read(results)?;
    let outline = Outline::parse(&results.name, &results.spec)?;
    let ranking = Ranking::new(&table, outline.weights_are_auto);
    let mut figures = curves::figures(results, &ranking)?;
    let has_curves = !figures.is_empty();
    figures.extend(tuning::figures(&ranking));
    figures.extend(comparison::by_axis(&ranking));
    figures.extend(
        [
            comparison::spectral_gap(&ranking),
            comparison::profile(&ranking),
        ]
        .into_iter()
        .flatten(),
    );
    figures.extend([
        comparison::outcomes(&ranking),
        graphs::figure(&results.graphs()?),
    ]);
    figures.retain(|figure| !figure.panels.is_empty());
    let svgs = save_all(&figures, directory)?;

    let best = BestTable::new(&ranking);
    write_file(
        directory,
        "best.csv",
        &best.csv().map_err(writing(directory))?,
    )?;
    write_file(directory, "best.tex", best.latex().as_bytes())?;

    let name = Path::new(&results.name)
        .file_name()
        .unwrap_or_default()
        .to_string_lossy();
    let mut page = Page::new(&format!("Report on {name}"));
    page.text("p", &overview(results, &ranking));
    page.text("h2", "Best settings");
    page.text(
        "p",
        "The best step and momentum are those at which most seeds converge, and then in the fewest iterations. Figures are \
         medians over seeds, and a run that did not converge counts as infinitely long. The interval is the bootstrap's. \
         Tuned parameters are those of the median seed.",
    );
    let rows = best.readable();
    page.table("figures", &rows[..rows.len().min(MAX_ROWS + 1)]);
    let lead = if best.rows.len() > MAX_ROWS {
        format!(
            "These are the first {MAX_ROWS} of {} rows. All are in",
            best.rows.len()
        )
    } else {
        "Also as".to_owned()
    };
    page.links(&lead, &["best.csv", "best.tex"]);
    page.text("h2", "Figures");
    if !has_curves {
        page.text(
            "p",
            "For convergence curves, run the spec with traces = [\"error\"] under [record].",
        );
    }
    if ranking.labels.len() > MAX_METHODS {
        page.text(
            "p",
            &format!(
                "The figures show the first {MAX_METHODS} of {} methods.",
                ranking.labels.len()
            ),
        );
    }
    figures
        .iter()
        .zip(&svgs)
        .for_each(|(figure, svg)| page.figure(figure, svg));
    page.text("h2", "Spec");
    page.code(&results.spec);
    page.save(directory).map(|()| figures.len())
}

fn overview(results: &Results, ranking: &Ranking) -> String {
    let table = ranking.table;
    let [converged, diverged, unfinished] = Status::ALL.map(|status| {
        count(
            (0..table.len)
                .filter(|&row| table.has_status(status)(row))
                .count() as u64,
        )
    });
    let varying: Vec<_> = table
        .varying()
        .into_iter()
        .filter(|&name| name != "tuned")
        .collect();
    let axes = if varying.is_empty() {
        String::new()
    } else {
        format!(" They differ in {}.", varying.join(", "))
    };
    let part = if results.shard.count > 1 {
        format!(
            " This is only shard {} of {}.",
            results.shard.index, results.shard.count
        )
    } else {
        String::new()
    };
    let runs = counted(table.len as u64, "run");
    format!(
        "{runs} by dagt {}: {converged} converged, {diverged} diverged and {unfinished} reached the iteration limit.{axes}{part}",
        results.version
    )
}

/// A cost of some runs, which is infinite for those that did not converge.
pub(crate) fn costs(table: &Table, rows: &[usize], column: &str) -> Sample {
    let (converged, cost) = (table.has_status(Status::Converged), table.numbers(column));
    rows.iter()
        .map(|&row| {
            if converged(row) {
                cost(row)
            } else {
                f64::INFINITY
            }
        })
        .collect()
}

/// A sentence for a caption, if there are more things than panels.
fn shown(count: usize, things: &str) -> String {
    if count > MAX_PANELS {
        format!(" These are the first {MAX_PANELS} of {count} {things}.")
    } else {
        String::new()
    }
}

/// An x axis that is logarithmic if the values are positive and far apart.
fn spread_axis(label: &str, series: &[Series]) -> Axis {
    let values = series
        .iter()
        .flat_map(|series| &series.points)
        .map(|point| point.0);
    let (low, high) = values.fold((f64::MAX, 0.0), |(low, high), x| (x.min(low), x.max(high)));
    Axis {
        log: low > 0.0 && high > 20.0 * low,
        ..Axis::linear(label)
    }
}
