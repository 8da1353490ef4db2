//! One entry of the table of runs, and the heading of a column of them.

use std::fmt;
use std::sync::Arc;

use crate::text::{number, spreadsheet};

/// What the cells of a column hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Count,
    Real,
    Text,
}

#[derive(Clone, Debug)]
pub(crate) struct Heading {
    pub name: String,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) enum Cell {
    Count(u64),
    /// NaN where a setting does not apply.
    Real(f64),
    Text(Arc<str>),
}

/// Cells are equal if their bits are.
impl PartialEq for Cell {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Count(a), Self::Count(b)) => a == b,
            (Self::Real(a), Self::Real(b)) => a.to_bits() == b.to_bits(),
            (Self::Text(a), Self::Text(b)) => a == b,
            _ => false,
        }
    }
}

impl Cell {
    pub(crate) fn text(text: &str) -> Self {
        Self::Text(text.into())
    }

    pub(crate) fn as_count(&self) -> Option<u64> {
        match *self {
            Self::Count(value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn as_real(&self) -> Option<f64> {
        match *self {
            Self::Real(value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(crate) fn for_spreadsheet(&self) -> String {
        match self {
            Self::Text(text) => spreadsheet(text),
            number => number.to_string(),
        }
    }

    /// A number that is not finite is `null`.
    pub(crate) fn json(&self) -> serde_json::Value {
        match self {
            Self::Count(value) => (*value).into(),
            Self::Real(value) => (*value).into(),
            Self::Text(text) => (**text).into(),
        }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(value) => write!(f, "{value}"),
            Self::Real(value) if value.is_nan() => Ok(()),
            Self::Real(value) => f.write_str(&number(*value)),
            Self::Text(text) => f.write_str(text),
        }
    }
}

/// One column of the table of runs, in the type that it is stored in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Column {
    /// Whole numbers, such as `seed` and `iterations`.
    Counts(Vec<u64>),
    /// Numbers, such as `step` and `error`, with NaN where a setting does not apply.
    Reals(Vec<f64>),
    /// Text, such as `method` and `status`, which is empty where a setting does not apply.
    Texts(Vec<Arc<str>>),
}
