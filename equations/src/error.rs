//! The error of the whole workspace.

use std::fmt;

use crate::pasted::describe;
use crate::remedy::{Interface, Remedy};
use crate::text::{excerpt, nearest};

/// A result whose failure is an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Something that the caller gave is wrong, and must be changed.
    Input,
    /// The machine failed, as when a disk is full. The same call may succeed later.
    System,
    /// The work was cancelled before it ended.
    Cancelled,
}

/// What went wrong, where, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    file: Option<String>,
    line: Option<usize>,
    cause: String,
    remedy: Option<Remedy>,
}

impl Error {
    /// An error in the input, with this cause.
    pub fn new(cause: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::Input,
            file: None,
            line: None,
            cause: cause.into(),
            remedy: None,
        }
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause, without its place or its remedy.
    pub fn message(&self) -> &str {
        &self.cause
    }

    /// What the user can do about it, if that is known.
    pub fn help(&self) -> Option<&str> {
        self.remedy.as_ref().map(Remedy::text)
    }

    /// The file or other input that it concerns, if any.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line that it concerns, counted from 1, if that is known.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// Makes it an error of another kind.
    #[must_use]
    pub fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.kind = kind;
        self
    }

    /// Sets what the user can do about it. Any text is a remedy.
    #[must_use]
    pub fn remedy(mut self, remedy: impl Into<Remedy>) -> Self {
        self.remedy = Some(remedy.into());
        self
    }

    /// Puts its remedy in the words of `interface`.
    #[doc(hidden)]
    #[must_use]
    pub fn worded_for(mut self, interface: Interface) -> Self {
        self.remedy = self.remedy.map(|remedy| remedy.worded_for(interface));
        self
    }

    /// Forgets its file and line, so that it can be given others.
    #[doc(hidden)]
    #[must_use]
    pub fn without_place(mut self) -> Self {
        self.file = None;
        self.line = None;
        self
    }

    /// Names the line, counted from 1, unless the error already has a place.
    #[must_use]
    pub fn at_line(mut self, line: usize) -> Self {
        if self.file.is_none() && line > 0 {
            self.line.get_or_insert(line);
        }
        self
    }

    /// Names the file, unless the error already names one.
    #[must_use]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Puts `subject: ` before the cause.
    #[must_use]
    pub fn about(mut self, subject: impl fmt::Display) -> Self {
        self.cause = format!("{subject}: {}", self.cause);
        self
    }

    /// Puts `text` after the cause.
    #[doc(hidden)]
    #[must_use]
    pub fn followed_by(mut self, text: &str) -> Self {
        self.cause.push_str(text);
        self
    }

    /// The error for a name that is not among `valid`, which it lists.
    pub fn unknown<'a>(what: &str, name: &str, valid: impl IntoIterator<Item = &'a str>) -> Self {
        let valid: Vec<&str> = valid.into_iter().collect();
        let guess = match nearest(name, &valid) {
            Some(near) => format!("did you mean `{near}`? "),
            None => String::new(),
        };
        // A Cyrillic х or a dash may look just like what is valid.
        let remark = match name.chars().find(|character| !character.is_ascii()) {
            Some(character) => format!(", which has {}", describe(character)),
            None => String::new(),
        };
        Self::new(format!("unknown {what} `{}`{remark}", excerpt(name)))
            .remedy(format!("{guess}valid names: {}", valid.join(", ")))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}, line {line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)?;
        if let Some(remedy) = self.help() {
            write!(f, "\n  help: {remedy}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
