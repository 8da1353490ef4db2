//! `dagt benchmark`.

use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

use super::arguments::Benchmark;
use super::failure::CommandResult;
use super::signals::Resuming;
use super::{signals, simd};
use crate::benchmark::{self, OwnProblems, Request};
use crate::execute::Monitor;
use crate::report::Page;
use crate::spec::Document;
use crate::store::Shard;
use crate::text::{count, significant};
use crate::{Experiment, Registry};

pub(super) fn benchmark(
    arguments: &Benchmark,
    registry: &Arc<Registry>,
    out: &mut impl Write,
) -> CommandResult {
    let began = Instant::now();
    let methods = arguments.methods.as_deref().map(Document::of_file);
    let read =
        |path| OwnProblems::read(&Experiment::from_file(path).registry(Arc::clone(registry)));
    let request = Request {
        methods: methods.transpose()?,
        problems: arguments.problems.as_deref().map(read).transpose()?,
        version: arguments.suite,
        redraw: arguments.redraw,
        width: arguments.paper.width,
        directory: &arguments.output,
        quick: arguments.quick,
        force: arguments.force,
        shard: arguments.shard.unwrap_or(Shard::WHOLE),
        threads: arguments.threads.count(),
        simd: simd::pinned()?,
        registry,
    };
    let mut monitor = Monitor::new(signals::observer());
    signals::cancel_on_interrupt(&monitor.token, Resuming::Yes);
    let finished = benchmark::run(&request, &mut monitor)?;

    let tally = format!(
        "{} s ({} runs computed, {} reused)",
        significant(began.elapsed().as_secs_f64(), 2),
        count(finished.progress.computed),
        count(finished.progress.reused)
    );
    match finished.leaderboard {
        Some(leaderboard) => {
            write!(out, "{}", leaderboard.text)?;
            let page = arguments.output.join(Page::NAME);
            writeln!(out, "Finished in {tally}. Open {}", page.display())?;
        }
        None => writeln!(
            out,
            "Finished shard {} in {tally}. Once all have, repeat the command without `--shard`.",
            request.shard
        )?,
    }
    Ok(())
}
