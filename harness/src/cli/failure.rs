//! The ways in which a command can end badly, and their exit codes.

use std::io;

use crate::{Error, ErrorKind};

/// The exit code of a process that Ctrl-C has ended, by the shells' custom: 128 + SIGINT.
pub(super) const INTERRUPTED: u8 = 130;

pub(super) type CommandResult = Result<(), Failure>;

#[derive(Debug)]
pub(super) enum Failure {
    Error(Error),
    /// A comparison found a difference.
    Differs(Error),
    /// Whoever read our output has stopped, as `head` does.
    OutputClosed,
}

impl Failure {
    pub(super) fn exit_code(&self) -> u8 {
        match self {
            Self::OutputClosed => 0,
            Self::Differs(_) => 1,
            Self::Error(error) => match error.kind() {
                ErrorKind::Input => 2,
                ErrorKind::Cancelled => INTERRUPTED,
                _ => 1,
            },
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// Only standard output fails without a path to name.
impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        if cause.kind() == io::ErrorKind::BrokenPipe {
            return Self::OutputClosed;
        }
        let error = Error::new(format!("cannot write the output: {cause}"));
        Self::Error(error.of_kind(ErrorKind::System))
    }
}
