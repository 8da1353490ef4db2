//! `dagt analyze`.

use std::io::Write;
use std::sync::Arc;

use rayon::ThreadPool;

use super::arguments::Analyze;
use super::failure::CommandResult;
use super::{simd, terminal};
use crate::Registry;
use crate::analyze::{Analysis, StabilityPlots};
use crate::experiment::{Experiment, Prepared};
use crate::folder::Folder;
use crate::render::render_all;

/// Up to this many runs are described in full.
const MAX_IN_FULL: u64 = 24;

pub(super) fn analyze(
    arguments: &Analyze,
    registry: &Arc<Registry>,
    out: &mut impl Write,
) -> CommandResult {
    let mut prepared = Experiment::from_file(&arguments.spec)
        .registry(Arc::clone(registry))
        .simd(simd::pinned()?)
        .observer(terminal::observer())
        .prepare()?;
    // Each analysis is printed, and none is kept.
    let pool = prepared.pool_for_analysis(arguments.threads.count(), 0.0)?;
    print_analyses(&prepared, &pool, arguments.json, out)?;
    let open = |directory| Folder::open(directory, "analyze", arguments.force, &prepared.inputs);
    match arguments.output.as_deref().map(open).transpose()? {
        // Standard output holds nothing but JSON, if that was asked for.
        Some(folder) if arguments.json => plot(&prepared, &pool, folder, &mut std::io::sink()),
        Some(folder) => plot(&prepared, &pool, folder, out),
        None if arguments.json => Ok(()),
        None => {
            let hint = "Add `-o DIR` to plot the certified and the stable steps and momenta.";
            Ok(writeln!(out, "{hint}")?)
        }
    }
}

fn print_analyses(
    prepared: &Prepared,
    pool: &ThreadPool,
    json: bool,
    out: &mut impl Write,
) -> CommandResult {
    let Prepared { spec, builder, .. } = prepared;
    let is_brief = spec.runs() > MAX_IN_FULL;
    for batch in Analysis::in_batches(spec, builder, pool, &|| false) {
        for analysis in batch? {
            if json {
                writeln!(out, "{}", analysis.json())?;
            } else if is_brief {
                write!(out, "{}\n{}", analysis.heading(), analysis.brief())?;
            } else {
                writeln!(out, "{}\n{}", analysis.heading(), analysis.words())?;
            }
        }
        out.flush()?;
    }
    if is_brief && !json {
        writeln!(
            out,
            "For the reasons and the constants, use `--json`, \
             or a spec of at most {MAX_IN_FULL} runs."
        )?;
    }
    Ok(())
}

fn plot(
    prepared: &Prepared,
    pool: &ThreadPool,
    mut folder: Folder,
    out: &mut impl Write,
) -> CommandResult {
    let Prepared { spec, builder, .. } = prepared;
    let plots = pool.install(|| StabilityPlots::of(spec, builder))?;
    for note in &plots.notes {
        terminal::note(note);
    }
    let rendered = pool.install(|| render_all(&plots.figures, None))?;
    folder.write(&rendered.files)?;
    for figure in &plots.figures {
        let path = folder.path(&format!("{}.svg", figure.name));
        writeln!(out, "Drew {}", path.display())?;
    }
    Ok(())
}
