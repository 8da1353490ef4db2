//! What a report holds, and in which order.

use std::path::Path;
use std::sync::Arc;

use dagt_algos::internal::Cost;
use dagt_plot::{Figure, Width};

use super::best::BestTable;
use super::page::{Page, TableStyle};
use super::panels::MAX_METHODS;
use super::ranking::Ranking;
use super::solution::Scenes;
use super::statistics::Spread;
use super::{by_axis, curves, graphs, methods, outcomes, profile, spectral_gap, tuning};
use crate::files::NamedBytes;
use crate::folder::Folder;
use crate::postprocess::spec_of;
use crate::render::{Rendered, render_all, split_to_fit};
use crate::spec::Outline;
use crate::store::column::{ITERATIONS, TUNED};
use crate::store::{Results, Table};
use crate::text::{count, counted};
use crate::{Registry, Result, Status};

/// The most rows of the table of best settings on the page. The files have them all.
const MAX_ROWS: usize = 200;

const CSV_FILE: &str = "best.csv";
const LATEX_FILE: &str = "best.tex";
const PARAMETERS_FILE: &str = "parameters.tex";
const METHODS_FILE: &str = "methods.tex";

/// How the figures and the tables of a report look.
#[derive(Clone, Copy, Default)]
pub struct Layout {
    /// Their width in a paper. Without one they are made for a screen.
    pub width: Option<Width>,
    /// What the bands show.
    pub spread: Spread,
}

/// Writes the report into `directory`, and returns how many figures it has.
pub(crate) fn write(
    results: &Results,
    registry: &Arc<Registry>,
    directory: &Path,
    force: bool,
    Layout { width, spread }: Layout,
) -> Result<usize> {
    let mut folder = Folder::open(directory, "report", force, &results.sources)?;
    let table = Table::read(results)?;
    let outline = Outline::parse(&results.name, &results.spec)?;
    let ranking = Ranking::new(&table, &outline);

    let mut figures = curves::figures(results, &outline.record, &ranking, spread)?;
    let has_curves = !figures.is_empty();
    let spec = spec_of(results, registry);
    let scenes = Scenes::of(results, &ranking, &spec);
    figures.extend(scenes.figures());
    figures.extend(other_figures(results, &ranking, spread)?);
    figures.retain(|figure| !figure.panels.is_empty());
    let figures = split_to_fit(figures, width);
    let Rendered { svgs, mut files } = render_all(&figures, width)?;

    let best = BestTable::new(results, &ranking);
    files.push(NamedBytes::new(CSV_FILE, best.csv()));
    files.push(NamedBytes::new(LATEX_FILE, best.latex(width)));
    files.push(NamedBytes::new(
        PARAMETERS_FILE,
        best.latex_of_parameters(width),
    ));
    let equations = methods::typeset(&spec, &table, &results.numerics);
    files.push(NamedBytes::new(METHODS_FILE, equations));

    let name = Path::new(&results.name).file_name().unwrap_or_default();
    let mut page = Page::new(&format!("Report on {}", name.to_string_lossy()));
    page.paragraph(&overview(results, &table));
    add_best_settings(&mut page, &best, outline.objective);
    scenes.add_games(&mut page);
    page.heading("Figures");
    if !has_curves {
        page.paragraph(
            "For convergence curves, run the spec with traces = [\"error\"] under [record].",
        );
    }
    let methods = ranking.labels.len();
    if methods > MAX_METHODS {
        page.paragraph(&format!(
            "The figures show the first {MAX_METHODS} of {methods} methods."
        ));
    }
    page.figures(&figures, &svgs);
    page.heading("Spec");
    page.links("Its methods are typeset in", &[METHODS_FILE]);
    page.code(&results.spec);
    files.push(page.file());
    folder.write(&files)?;
    Ok(figures.len())
}

/// The figures that need no traces. Some may have no panels.
fn other_figures(results: &Results, ranking: &Ranking, spread: Spread) -> Result<Vec<Figure>> {
    let mut figures = tuning::figures(ranking);
    figures.extend(by_axis::figures(ranking, spread));
    figures.extend(spectral_gap::figure(ranking));
    figures.extend(profile::figure(ranking));
    figures.push(outcomes::figure(ranking.table));
    figures.push(graphs::figure(&results.graphs()?));
    Ok(figures)
}

/// How many runs there are, how they ended, and what they differ in.
fn overview(results: &Results, table: &Table) -> String {
    let ended = |status: Status| count(table.rows_with_status(status).count() as u64);
    let mut text = format!(
        "{} by dagt {}: {} converged, {} diverged and {} reached the iteration limit.",
        counted(table.len as u64, "run"),
        results.numerics.version,
        ended(Status::Converged),
        ended(Status::Diverged),
        ended(Status::MaxIterations),
    );
    let mut varying = table.varying();
    varying.retain(|&name| name != TUNED);
    if !varying.is_empty() {
        text += &format!(" They differ in {}.", varying.join(", "));
    }
    let shard = &results.shard;
    if shard.count > 1 {
        text += &format!(" This is only shard {} of {}.", shard.index, shard.count);
    }
    text
}

fn add_best_settings(page: &mut Page, best: &BestTable, objective: Cost) {
    page.heading("Best settings");
    let cost = match objective {
        Cost::Rounds => ITERATIONS,
        other => other.name(),
    };
    page.paragraph(&format!(
        "The best parameters are those at which most seeds converge, and then in the fewest \
         {cost}. Figures are medians over seeds, and a run that did not converge counts as \
         infinitely long. The interval is the bootstrap's. Tuned parameters are those of the \
         median seed.",
    ));
    let rows = best.readable_rows();
    let total = rows.len();
    let shown = &rows[..total.min(MAX_ROWS)];
    page.table(TableStyle::Figures, &best.titles(), shown);
    let lead = if total > MAX_ROWS {
        format!("These are the first {MAX_ROWS} of {total} rows. All are in")
    } else {
        "Also as".to_owned()
    };
    page.links(&lead, &[CSV_FILE, LATEX_FILE, PARAMETERS_FILE]);
}
