//! `dagt analyze`.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use crate::analyze::{Analysis, stability_figure};
use crate::failure::{Done, note};
use crate::plan::{Builder, preflight};
use crate::plot::save_all;
use crate::spec::Spec;
use crate::{Registry, Result, Solver, Tuning};

/// Up to this many runs are described in full, and this many groups are plotted.
const MAX_IN_FULL: u64 = 24;
const MAX_PLOTS: usize = 12;

pub(super) fn analyze(
    path: &Path,
    json: bool,
    plots: Option<&Path>,
    registry: &Arc<Registry>,
    out: &mut impl Write,
) -> Done {
    let (spec, builder) = (Spec::load(path, registry)?, Builder::new()?);
    preflight(&spec, &builder)?
        .notes
        .iter()
        .for_each(|text| note(text));
    let chunk = 8 * rayon::current_num_threads();
    for first in (0..spec.runs()).step_by(chunk) {
        let runs = (first..spec.runs().min(first + chunk as u64)).into_par_iter();
        for analysis in runs
            .map(|run| Analysis::of(&spec, &builder, run))
            .collect::<Result<Vec<_>>>()?
        {
            match () {
                () if json => writeln!(out, "{}", analysis.json())?,
                () if spec.runs() <= MAX_IN_FULL => {
                    writeln!(out, "{}\n{}", analysis.heading(), analysis.words())?
                }
                () => write!(out, "{}\n{}", analysis.heading(), analysis.brief())?,
            }
        }
        out.flush()?;
    }
    if !json && spec.runs() > MAX_IN_FULL {
        writeln!(
            out,
            "For the reasons and the constants, use `--json`, or a spec of at most {MAX_IN_FULL} runs."
        )?;
    }
    let Some(directory) = plots else {
        if !json {
            writeln!(
                out,
                "Add `-o DIR` to plot the certified and the stable steps and momenta."
            )?;
        }
        return Ok(());
    };
    for name in plot(&spec, &builder, directory)?.iter().filter(|_| !json) {
        writeln!(
            out,
            "Drew {}",
            directory.join(format!("{name}.svg")).display()
        )?;
    }
    Ok(())
}

/// Draws one figure for each group, named after its first run.
fn plot(spec: &Spec, builder: &Builder, directory: &Path) -> Done<Vec<String>> {
    let (mut figures, mut next) = (Vec::new(), 0);
    for _ in 0..MAX_PLOTS {
        let group = spec.group_of(next);
        let given = |run| group.free(run).tuning();
        let own: Vec<Tuning> = group.runs.clone().take(400).filter_map(given).collect();
        let mut setup = builder.setup(&group)?;
        if group.free(next).gossip.is_none() {
            setup.gossip = crate::execute::prepare(&group, next, builder, &|| false)?
                .0
                .setup()
                .gossip;
        }
        let title = format!(
            "{}, {}, {}, seed {}",
            group.method.text("name"),
            group.problem.text("kind"),
            group.graph_name(),
            group.seed
        );
        match stability_figure(
            &format!("stability-{next}"),
            &title,
            &Solver::new(setup)?,
            &own,
        ) {
            Ok(figure) => figures.push(figure),
            Err(why) => note(&format!("no plot for {title}: {why}")),
        }
        next = group.runs.end;
        if next == spec.runs() {
            break;
        }
    }
    if next < spec.runs() {
        note(&format!(
            "only the first {MAX_PLOTS} combinations of problem, graph and method are plotted"
        ));
    }
    save_all(&figures, directory)?;
    Ok(figures.into_iter().map(|figure| figure.name).collect())
}
