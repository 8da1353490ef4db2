//! `dagt run`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::arguments::Run;
use super::{named_after, print};
use crate::execute::{
    Cluster, Output, Replace, Sweep, Tally, catch_interrupts, check_space, thread_pool,
};
use crate::failure::{Done, Failure, note};
use crate::plan::{Builder, Shard, preflight};
use crate::spec::Spec;
use crate::store::Journal;
use crate::text::{count, counted, significant, size};
use crate::{Error, Registry};

pub(super) fn run(arguments: &Run, registry: &Arc<Registry>, out: &mut impl Write) -> Done {
    let began = Instant::now();
    let mut cluster = Cluster::join(arguments.split_agents)?;
    if arguments.split_agents {
        // The main thread runs these itself, since it alone may call MPI, so they use the global pool.
        let _ = rayon::ThreadPoolBuilder::new()
            .num_threads(arguments.threads.count.unwrap_or(0))
            .build_global();
    }
    let pool = thread_pool(arguments.threads.count)?;
    if let Some(done) = cluster
        .as_mut()
        .and_then(|cluster| cluster.follow(registry, &pool))
    {
        return done;
    }
    let (spec, builder) = (Spec::load(&arguments.spec, registry)?, Builder::new()?);
    let (survey, shard, path) = (
        preflight(&spec, &builder)?,
        arguments.shard.unwrap_or(Shard::WHOLE),
        output_path(arguments),
    );
    survey.notes.iter().for_each(|text| note(text));
    let share = 1.0 / shard.count as f64;
    let space = check_space(
        &survey,
        share,
        &path
            .clone()
            .unwrap_or_else(|| std::env::temp_dir().join("dagt")),
    );
    if arguments.dry_run {
        let runs = shard.select(&spec).len() as u64;
        space.err().iter().for_each(|refusal| {
            note(&format!(
                "this would be refused: {}",
                refusal.to_string().replace("\n ", ";")
            ))
        });
        let json = serde_json::json!({ "runs": runs, "bytes": (survey.bytes * share) as u64 });
        let words = format!(
            "{}; the results take at most about {}",
            counted(runs, "run"),
            size(survey.bytes * share)
        );
        return Ok(writeln!(
            out,
            "{}",
            if arguments.json {
                json.to_string()
            } else {
                words
            }
        )?);
    }
    space?;
    catch_interrupts();

    let Some(path) = path else {
        let mut sweep = Sweep::new(&spec, &builder, shard.select(&spec), Journal::temporary()?);
        report_traffic(&sweep.finish(&pool, cluster.as_mut(), true)?);
        return print::json_lines(&mut sweep, out);
    };
    if path
        .canonicalize()
        .ok()
        .is_some_and(|path| arguments.spec.canonicalize().is_ok_and(|spec| spec == path))
    {
        return Err(Error::new("the results would replace the spec")
            .remedy("choose another file with `-o`")
            .in_file(path.display())
            .into());
    }
    let replace = if arguments.force {
        Replace::Forced
    } else {
        Replace::IfCovered
    };
    let mut output = Output::open(&spec, &builder, shard, &path, replace)?;
    let tally = output
        .sweep
        .finish(&pool, cluster.as_mut(), true)
        .map_err(|failure| resumable(failure, &path))?;
    output.save().map_err(|failure| resumable(failure, &path))?;
    let (seconds, ranks) = (
        began.elapsed().as_secs_f64(),
        cluster.as_ref().map_or(1, Cluster::ranks),
    );
    output.save_sidecar(&tally, seconds, pool.current_num_threads(), ranks)?;
    report_traffic(&tally);
    if arguments.json {
        return print::json_lines(&mut output.sweep, out);
    }
    print::summary(&mut output.sweep, out)?;
    let (computed, reused) = (count(tally.computed), count(tally.reused));
    Ok(writeln!(
        out,
        "Wrote {} in {} s ({computed} computed, {reused} reused).",
        path.display(),
        significant(seconds, 2)
    )?)
}

fn output_path(arguments: &Run) -> Option<PathBuf> {
    let ending = arguments.shard.map_or(".h5".to_owned(), |shard| {
        format!(".{}-of-{}.h5", shard.index, shard.count)
    });
    let path = arguments
        .output
        .clone()
        .or_else(|| (!arguments.json).then(|| named_after(&arguments.spec, &ending)))?;
    // A link stays a link, and its target gets the results.
    Some(if path.is_symlink() {
        path.canonicalize().unwrap_or(path)
    } else {
        path
    })
}

fn resumable(failure: Failure, path: &Path) -> Failure {
    match failure {
        Failure::Interrupted(message) => Failure::Interrupted(format!(
            "{message}; the same command resumes from {}.journal",
            path.display()
        )),
        other => other,
    }
}

fn report_traffic(tally: &Tally) {
    if let Some(traffic) = tally.traffic {
        note(&format!(
            "the ranks sent each other {} with {} of tracker values",
            counted(traffic.messages, "message"),
            counted(traffic.bytes, "byte")
        ));
    }
}
