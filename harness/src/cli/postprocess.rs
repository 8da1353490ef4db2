//! `dagt report`, `verify`, `diff` and `merge`.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use super::arguments::{Merge, Report, named_after};
use super::failure::{CommandResult, Failure};
use super::signals::Resuming;
use super::{signals, simd, terminal};
use crate::execute::{Monitor, Replace, thread_pool};
use crate::files::behind_link;
use crate::plan::Builder;
use crate::postprocess::{self, Diff, Verification};
use crate::report::Page;
use crate::store::Results;
use crate::text::{count, counted, printable};
use crate::{Error, Registry, report};

pub(super) fn report(
    arguments: &Report,
    registry: &Arc<Registry>,
    out: &mut impl Write,
) -> CommandResult {
    let path = &arguments.results;
    let default = named_after(path, "-report");
    let directory = arguments.output.as_ref().unwrap_or(&default);
    let results = Results::open_whole(path)?;
    let layout = report::Layout {
        width: arguments.paper.width,
        spread: arguments.band,
    };
    let write = || report::write(&results, registry, directory, arguments.force, layout);
    let figures = thread_pool(0)?.install(write)?;
    let figures = counted(figures as u64, "figure");
    let page = directory.join(Page::NAME);
    Ok(writeln!(out, "Drew {figures}. Open {}", page.display())?)
}

pub(super) fn verify(
    path: &Path,
    threads: usize,
    registry: &Arc<Registry>,
    out: &mut impl Write,
) -> CommandResult {
    let results = Results::open_unchecked(path)?;
    let builder = Builder::new(simd::pinned()?);
    let mut monitor = Monitor::new(signals::observer());
    signals::cancel_on_interrupt(&monitor.token, Resuming::No);
    let verification = postprocess::verify(&results, registry, &builder, threads, &mut monitor)?;

    let runs = counted(results.len, "run");
    if verification.differing == 0 {
        let agreement = agreement(&verification);
        return Ok(writeln!(out, "Repeated {runs}, {agreement}")?);
    }
    print_differences(verification.descriptions, out);
    let differing = count(verification.differing);
    let error = Error::new(format!("{differing} of {runs} came out differently"));
    Err(Failure::Differs(error.in_file(&results.name)))
}

/// How closely the runs match, when none differs.
fn agreement(verification: &Verification) -> String {
    if verification.rounded == 0 {
        return "and every bit of their results matches.".to_owned();
    }
    let rounded = count(verification.rounded);
    let mut text = format!("and their results match, {rounded} of them only up to rounding.");
    if verification.amplified > 0 {
        text += &format!(
            "\nOf those, {} amplified it and could be compared only loosely: \
             a change in the last digits of the step moves the result as far.",
            count(verification.amplified)
        );
    }
    text
}

pub(super) fn diff(before: &Path, after: &Path, out: &mut impl Write) -> CommandResult {
    let before = Results::open_whole(before)?;
    let after = Results::open_whole(after)?;
    let differing = print_differences(Diff::new(&before, &after)?.lines(), out);
    if differing == 0 {
        let runs = counted(after.len, "run");
        return Ok(writeln!(out, "No status or count differs in {runs}.")?);
    }
    let runs = counted(differing, "run");
    Err(Failure::Differs(Error::new(format!(
        "the files differ in {runs}"
    ))))
}

/// Returns how many there are.
fn print_differences(lines: impl IntoIterator<Item = String>, out: &mut impl Write) -> u64 {
    let mut count = 0;
    for line in lines {
        // The exit code must tell the result even to a reader that has gone.
        let _ = writeln!(out, "{}", printable(&line));
        count += 1;
    }
    count
}

pub(super) fn merge(
    arguments: &Merge,
    registry: &Arc<Registry>,
    out: &mut impl Write,
) -> CommandResult {
    let path = behind_link(&arguments.output);
    let replace = Replace::with_force(arguments.force);
    let mut monitor = Monitor::new(terminal::observer());
    let results = postprocess::merge(&arguments.parts, &path, replace, registry, &mut monitor)?;
    let runs = counted(results.len, "run");
    let parts = counted(arguments.parts.len() as u64, "part");
    let output = arguments.output.display();
    Ok(writeln!(out, "Joined {runs} from {parts} into {output}.")?)
}
