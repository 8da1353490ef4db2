//! `dagt run`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::arguments::{Run, named_after};
use super::failure::CommandResult;
use super::launch::{Launch, launch};
use super::signals::Resuming;
use super::{rows, signals, simd, terminal};
use crate::Registry;
use crate::execute::{CancelToken, Cluster};
use crate::experiment::{Experiment, Finished, Prepared};
use crate::report::summary;
use crate::store::{Journal, Shard};
use crate::text::{count, counted, printable, significant, size};

/// Runs alone, or as one of the ranks that a launcher has started.
#[cfg(feature = "mpi")]
pub(super) fn run(
    arguments: &Run,
    registry: &Arc<Registry>,
    out: &mut impl Write,
) -> CommandResult {
    if launch(arguments) == Launch::Alone && !arguments.split_agents {
        return lead(arguments, registry, None, out);
    }
    let threads = arguments.threads.count();
    let mut ranks = super::cluster::Ranks::join(arguments.split_agents, threads)?;
    if ranks.is_leader() {
        lead(arguments, registry, Some(&mut ranks), out)
    } else {
        Ok(ranks.follow(registry, threads)?)
    }
}

/// Runs alone. As one of several ranks it refuses, since each would compute the whole grid.
#[cfg(not(feature = "mpi"))]
pub(super) fn run(
    arguments: &Run,
    registry: &Arc<Registry>,
    out: &mut impl Write,
) -> CommandResult {
    let cause = match launch(arguments) {
        Launch::Together { ranks } => {
            let ranks = ranks.map_or("several".to_owned(), |ranks| ranks.to_string());
            format!("this was started as one of {ranks} ranks, but this dagt was built without MPI")
        }
        Launch::Alone if arguments.split_agents => {
            "`--split-agents` needs MPI, but this dagt was built without it".to_owned()
        }
        Launch::Alone => return lead(arguments, registry, None, out),
    };
    let remedy =
        "build it with `--features mpi`, or run it alone, or give each task its own `--shard`";
    Err(crate::Error::new(cause).remedy(remedy).into())
}

/// The part of the process that reads the spec and writes the results.
fn lead(
    arguments: &Run,
    registry: &Arc<Registry>,
    cluster: Option<&mut dyn Cluster>,
    out: &mut impl Write,
) -> CommandResult {
    let token = CancelToken::new();
    let mut experiment = Experiment::from_file(&arguments.spec)
        .registry(Arc::clone(registry))
        .force(arguments.force)
        .diagnose(!arguments.no_diagnosis)
        .shard(arguments.shard.unwrap_or(Shard::WHOLE))
        .simd(simd::pinned()?)
        .observer(signals::observer())
        .cancel_token(&token);
    if let Some(path) = output_path(arguments) {
        experiment = experiment.output(path);
    }
    let mut prepared = experiment.prepare()?;
    if arguments.dry_run {
        return dry_run(&prepared, arguments.json, out);
    }

    // Until here there was nothing to keep, so Ctrl-C could simply end the process.
    let output = prepared.output().map(Path::to_owned);
    let journal = output.as_deref().map(Journal::path_for);
    signals::cancel_on_interrupt(&token, journal.map_or(Resuming::No, Resuming::FromJournal));
    let pool = prepared.pool(arguments.threads.count())?;
    let finished = prepared.run(&pool, cluster)?;
    if let Some(traffic) = finished.tally.traffic {
        terminal::note(&format!(
            "the ranks sent each other {} with {} of tracker values",
            counted(traffic.messages, "message"),
            counted(traffic.bytes, "byte")
        ));
    }
    match output {
        Some(path) if !arguments.json => print_summary(&finished, &path, out),
        _ => {
            for line in &finished.diagnosis {
                terminal::note(line);
            }
            rows::json_lines(&finished.results, &token, out)
        }
    }
}

fn output_path(arguments: &Run) -> Option<PathBuf> {
    if arguments.output.is_some() || arguments.json {
        return arguments.output.clone();
    }
    let ending = match arguments.shard {
        Some(Shard { index, count }) => format!(".{index}-of-{count}.h5"),
        None => ".h5".to_owned(),
    };
    Some(named_after(&arguments.spec, &ending))
}

fn dry_run(prepared: &Prepared, json: bool, out: &mut impl Write) -> CommandResult {
    if let Err(refusal) = prepared.check_space() {
        let on_one_line = refusal.to_string().replace("\n ", ";");
        terminal::note(&format!("this would be refused: {on_one_line}"));
    }
    let runs = prepared.runs();
    let bytes = prepared.bytes();
    if json {
        let object = serde_json::json!({ "runs": runs, "bytes": bytes as u64 });
        writeln!(out, "{object}")?;
    } else {
        let runs = counted(runs, "run");
        let size = size(bytes);
        writeln!(out, "{runs}; the results take at most about {size}")?;
    }
    Ok(())
}

fn print_summary(finished: &Finished, path: &Path, out: &mut impl Write) -> CommandResult {
    let progress = finished.tally.progress;
    writeln!(out, "{}", summary(&finished.results)?)?;
    for line in &finished.diagnosis {
        writeln!(out, "  {}", printable(line))?;
    }
    writeln!(
        out,
        "Wrote {} in {} s ({} computed, {} reused).",
        path.display(),
        significant(finished.seconds, 2),
        count(progress.computed),
        count(progress.reused)
    )?;
    Ok(())
}
