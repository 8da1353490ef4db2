//! How a caller follows an experiment, and stops it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::text::{count, counted};
use crate::{Error, ErrorKind};

/// Stops an [`Experiment`](crate::Experiment), from any thread. Its clones are the same token.
///
/// A token stays cancelled, so give each experiment a new one.
#[derive(Clone, Debug, Default)]
pub struct CancelToken {
    cancelled: Arc<AtomicBool>,
}

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every experiment that has this token to stop, and returns at once.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

/// How far an experiment has got, in runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Those that it has computed so far.
    pub computed: u64,
    /// Those that it found finished, in its output file or the journal beside that.
    pub reused: u64,
    /// All that it needs.
    pub total: u64,
}

impl Progress {
    /// The runs that are finished, whether computed or reused.
    pub fn finished(&self) -> u64 {
        self.computed + self.reused
    }

    /// The progress of work that has not begun.
    pub(crate) fn none_of(total: u64) -> Self {
        Self {
            computed: 0,
            reused: 0,
            total,
        }
    }

    /// The progress of work whose runs are all finished.
    pub(crate) fn all(total: u64) -> Self {
        Self {
            computed: total,
            reused: 0,
            total,
        }
    }

    /// The error for work that is cancelled at this point.
    pub(crate) fn cancellation(&self) -> Error {
        let finished = count(self.finished());
        let total = counted(self.total, "run");
        Error::new(format!("interrupted after {finished} of {total}")).of_kind(ErrorKind::Cancelled)
    }
}

/// What an [observer](crate::Experiment::observer) is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// What was read from one input, such as "g.txt: an edge list with 4 nodes and 4 links, two-way".
    Read(&'a str),
    /// A remark for the user, such as that a key has no effect or that a tracker is biased.
    Note(&'a str),
    /// Sent before the first run, about every 25 ms after that, and once the runs have ended.
    Progress(Progress),
}

/// The caller's observer and token, and the notes so far.
pub(crate) struct Monitor<'a> {
    pub observer: Box<dyn FnMut(Event) + Send + 'a>,
    pub token: CancelToken,
    pub notes: Vec<String>,
}

impl<'a> Monitor<'a> {
    pub(crate) fn new(observer: impl FnMut(Event) + Send + 'a) -> Self {
        Self {
            observer: Box::new(observer),
            token: CancelToken::new(),
            notes: Vec::new(),
        }
    }

    pub(crate) fn note(&mut self, note: String) {
        (self.observer)(Event::Note(&note));
        self.notes.push(note);
    }

    pub(crate) fn progress(&mut self, progress: Progress) {
        (self.observer)(Event::Progress(progress));
    }
}
