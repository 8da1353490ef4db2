//! Ctrl-C, SIGTERM and SIGHUP. They belong to the whole process, so only the command line has them.
//!
//! Runs stop within milliseconds of their token. Much else never looks at it: reading a file, the search
//! for an optimum, drawing, or waiting on a full pipe. So a command that does not end by itself is ended
//! from another thread. That is safe at any moment, since finished runs are in the journal and files get
//! their names only when they are whole.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::thread;
use std::time::Duration;

use super::failure::{CommandResult, Failure, INTERRUPTED};
use super::terminal;
use crate::execute::{CancelToken, Event, Progress};
use crate::{Error, ErrorKind, leftovers};

/// How long a command has to end by itself, once its token is cancelled.
const PATIENCE: Duration = Duration::from_millis(800);

/// After a second signal, or its last run, it has only the time that runs need to reach the journal.
const LAST_MOMENT: Duration = Duration::from_millis(100);

/// The command that is running. A process has one handler, but may run many commands.
static CURRENT: Mutex<Option<Command>> = Mutex::new(None);

#[derive(Default)]
struct Command {
    /// `None` while it has nothing to keep.
    token: Option<CancelToken>,
    resuming: Resuming,
    progress: Option<Progress>,
    is_interrupted: bool,
}

/// Whether the same command goes on where an interrupted one stopped.
#[derive(Default)]
pub(super) enum Resuming {
    #[default]
    No,
    Yes,
    FromJournal(PathBuf),
}

fn current() -> MutexGuard<'static, Option<Command>> {
    CURRENT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does `work`, which a signal ends at once, unless it has called [`cancel_on_interrupt`].
pub(super) fn interruptibly(work: impl FnOnce() -> CommandResult) -> CommandResult {
    static LISTENING: Once = Once::new();
    *current() = Some(Command::default());
    LISTENING.call_once(listen);
    let outcome = work();
    let command = current().take().unwrap_or_default();
    match outcome {
        Err(Failure::Error(error)) if error.kind() == ErrorKind::Cancelled => {
            Err(command.with_how_to_resume(&error))
        }
        // A diagnosis that is cut short is no error, and Ctrl-C ends the reader of a pipe too.
        Ok(()) | Err(Failure::OutputClosed) if command.is_interrupted => {
            Err(command.interruption())
        }
        other => other,
    }
}

/// Makes a signal cancel `token`, and give the command a moment to end by itself.
pub(super) fn cancel_on_interrupt(token: &CancelToken, resuming: Resuming) {
    if let Some(command) = &mut *current() {
        command.token = Some(token.clone());
        command.resuming = resuming;
        if command.is_interrupted {
            token.cancel();
        }
    }
}

/// The terminal's observer, whose progress is also kept for the message of an interruption.
pub(super) fn observer() -> impl FnMut(Event) + Send {
    let mut show = terminal::observer();
    move |event| {
        if let (Event::Progress(progress), Some(command)) = (event, &mut *current()) {
            command.progress = Some(progress);
        }
        show(event);
    }
}

impl Command {
    fn interruption(&self) -> Failure {
        self.with_how_to_resume(&match self.progress {
            Some(progress) => progress.cancellation(),
            None => Error::new("interrupted"),
        })
    }

    fn with_how_to_resume(&self, error: &Error) -> Failure {
        let cause = match &self.resuming {
            Resuming::No => error.to_string(),
            Resuming::FromJournal(journal) if journal.exists() => {
                format!(
                    "{error}; the same command resumes from {}",
                    journal.display()
                )
            }
            _ => format!("{error}; the same command resumes"),
        };
        Error::new(cause).of_kind(ErrorKind::Cancelled).into()
    }

    /// Returns how long it may go on.
    fn interrupt(&mut self) -> Duration {
        let is_second = std::mem::replace(&mut self.is_interrupted, true);
        let Some(token) = &self.token else {
            return Duration::ZERO;
        };
        token.cancel();
        let is_computed = self
            .progress
            .is_some_and(|progress| progress.finished() == progress.total);
        if is_second || is_computed {
            LAST_MOMENT
        } else {
            PATIENCE
        }
    }
}

fn on_signal() {
    let Some(time) = current().as_mut().map(Command::interrupt) else {
        std::process::exit(INTERRUPTED.into());
    };
    if thread::Builder::new()
        .spawn(move || end_after(time))
        .is_err()
    {
        end_after(time);
    }
}

/// Ends the process, if the interrupted command is still running by then.
fn end_after(time: Duration) {
    thread::sleep(time);
    // Both locks are held to the end, so the command neither reports a failure of its own nor makes
    // another file.
    let current = current();
    if let Some(command) = current.as_ref().filter(|command| command.is_interrupted) {
        let leftovers = leftovers::list();
        leftovers.remove_all();
        terminal::leave_the_line();
        terminal::report(command.interruption());
        std::process::exit(INTERRUPTED.into());
    }
}

/// If this fails, a signal simply ends the process, and the journal has all but its last moments.
#[cfg(unix)]
fn listen() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // `nohup` has SIGHUP ignored, and a script's background jobs have SIGINT ignored, on purpose.
    let wanted = [SIGHUP, SIGINT, SIGTERM].into_iter();
    let wanted = wanted.filter(|&signal| !is_ignored(signal));
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) {
        let _ = thread::Builder::new().spawn(move || signals.forever().for_each(|_| on_signal()));
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: `sigaction` is plain data, for which zeros are valid. With no new action given, the
    // call changes nothing, and only writes the present action into `present`.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut present) == 0
            && present.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn listen() {
    let _ = ctrlc::set_handler(on_signal);
}
