//! The ways in which a command can end badly, and their exit codes.

use std::io;
use std::path::Path;

use crate::Error;

pub(crate) type Done<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// The user gave something wrong.
    Input(Error),
    /// The machine let us down, or a comparison found a difference.
    Failed(Error),
    Interrupted(String),
    /// Whoever read our output has stopped, as `head` does.
    Closed,
}

impl Failure {
    pub(crate) fn code(&self) -> u8 {
        match self {
            Self::Closed => 0,
            Self::Failed(_) => 1,
            Self::Input(_) => 2,
            Self::Interrupted(_) => 130,
        }
    }

    /// For `map_err`, when writing `path` fails.
    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self + '_ {
        move |cause| crate::files::writing(path)(cause).into()
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error.kind() {
            crate::ErrorKind::Input => Self::Input(error),
            _ => Self::Failed(error),
        }
    }
}

/// Only standard output fails without a path to name.
impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::Closed,
            _ => Self::Failed(Error::new(format!("cannot write the output: {cause}"))),
        }
    }
}

/// Prints a one-line remark on standard error. A closed standard error is no reason to stop.
pub(crate) fn note(text: &str) {
    use io::Write;
    let _ = writeln!(io::stderr(), "note: {}", crate::text::printable(text));
}
