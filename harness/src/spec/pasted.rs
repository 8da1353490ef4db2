//! Says so when a spec fails because of a character that is not what it looks like, which the
//! parsers do not.

use dagt_equations::{as_it_looks, look_alikes_in};

use crate::{Error, Result};

/// The error for such characters on the line of `error`, if `parse` gets past it without them.
///
/// They are not simply replaced, since one between quotes may belong to the name of a file.
pub(super) fn behind<T>(
    error: &Error,
    text: &str,
    parse: impl Fn(&str) -> Result<T>,
) -> Option<Error> {
    let line = error.line()?;
    let characters = look_alikes_in(text.lines().nth(line - 1)?)?;
    let plain: String = as_it_looks(text).collect();
    if parse(&plain).is_err_and(|other| other.line() == Some(line)) {
        return None;
    }
    let error = Error::new(format!("this line has {characters}"));
    let remedy = "such characters come with pasted text: type them again, here and on other lines";
    Some(error.remedy(remedy).at_line(line))
}
