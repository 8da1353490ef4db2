//! Standard error: notes, failures and the progress bar. That it is closed is no reason to stop.

use std::io::{self, IsTerminal, Write};

use dagt_equations::Interface;
use indicatif::{ProgressBar, ProgressStyle};

use super::failure::Failure;
use crate::ErrorKind;
use crate::execute::{Event, Progress};
use crate::text::printable;

/// Prints a one-line remark.
pub(super) fn note(text: &str) {
    let _ = writeln!(io::stderr(), "note: {}", printable(text));
}

/// Moves past a progress bar that will never be cleared.
pub(super) fn leave_the_line() {
    if io::stderr().is_terminal() {
        let _ = writeln!(io::stderr());
    }
}

pub(super) fn report(failure: Failure) {
    let message = match failure {
        Failure::OutputClosed => return,
        Failure::Error(error) if error.kind() == ErrorKind::Cancelled => error.to_string(),
        Failure::Error(error) | Failure::Differs(error) => {
            format!("error: {}", error.worded_for(Interface::Command))
        }
    };
    for line in message.lines() {
        let _ = writeln!(io::stderr(), "{}", printable(line));
    }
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
