//! Standard error: notes, failures and the progress bar. That it is closed is no reason to stop.

use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};

use super::failure::Failure;
use crate::execute::{Event, Progress};
use crate::text::printable;
use crate::{ErrorKind, advice};

/// Prints a one-line remark.
pub(super) fn note(text: &str) {
    let text = match text.strip_suffix(advice::GIVE_UP_THE_JOURNAL) {
        Some(beginning) => &format!("{beginning}`--force` gives them up"),
        None => text,
    };
    let _ = writeln!(io::stderr(), "note: {}", printable(text));
}

pub(super) fn report(failure: Failure) {
    let message = match failure {
        Failure::OutputClosed => return,
        Failure::Error(error) if error.kind() == ErrorKind::Cancelled => error.to_string(),
        Failure::Error(error) | Failure::Differs(error) => {
            match error.help().and_then(with_flags) {
                Some(remedy) => format!("error: {}", error.remedy(remedy)),
                None => format!("error: {error}"),
            }
        }
    };
    for line in message.lines() {
        let _ = writeln!(io::stderr(), "{}", printable(line));
    }
}

/// A remedy of the library's, in terms of the command's flags.
fn with_flags(remedy: &str) -> Option<&'static str> {
    Some(match remedy {
        advice::CHOOSE_ANOTHER_PLACE => "choose another place with `-o`",
        advice::NAME_A_FILE => "name a file with `-o`, such as results.h5",
        advice::WAIT_FOR_THE_WRITER => "wait for it, or choose another file with `-o`",
        advice::MOVE_IT_AWAY => "move it away, or choose another file with `-o`",
        advice::REPLACE_THE_FILE => {
            "choose another file with `-o`, or replace this one with `--force`"
        }
        advice::MOVE_OR_REPLACE_IT => {
            "move it away, choose another directory with `-o`, or replace it with `--force`"
        }
        advice::GIVE_UP_THE_RUNS => "choose another file with `-o`, or give them up with `--force`",
        advice::REPAIR_THE_FILE => "copy it again, or repeat its spec with `--force`",
        advice::USE_FEWER_THREADS => "lower `--threads`",
        _ => return None,
    })
}

/// An observer that prints what was read and noted, and on a terminal shows a progress bar.
pub(super) fn observer() -> impl FnMut(Event) + Send {
    let mut bar = None;
    move |event| match event {
        Event::Read(text) => {
            let _ = writeln!(io::stderr(), "read {}", printable(text));
        }
        Event::Note(text) => note(text),
        Event::Progress(progress) => {
            let bar = bar.get_or_insert_with(|| progress_bar(progress));
            if progress.finished() < progress.total {
                bar.set_position(progress.computed);
            } else {
                bar.finish_and_clear();
            }
        }
    }
}

/// It counts only the runs to be computed, so that its estimate of the time left is sound. If it is
/// dropped unfinished, it clears itself.
fn progress_bar(progress: Progress) -> ProgressBar {
    if !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} runs, {eta} left");
    ProgressBar::new(progress.total - progress.reused)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
