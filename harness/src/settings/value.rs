//! The value of a setting, whatever its type.

use std::fmt;
use std::sync::Arc;

use super::input::{GraphInput, Source, TableInput};
use crate::text::number;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Auto,
    /// The best number in a range.
    Search {
        low: f64,
        high: f64,
    },
    Flag(bool),
    Count(u64),
    Real(f64),
    Text(Arc<str>),
    /// A vector that is one value, and not an axis.
    Vector(Arc<[Value]>),
    Table(Arc<TableInput>),
    Graph(Arc<GraphInput>),
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::Flag(value)
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Self::Real(value)
    }
}

impl From<u64> for Value {
    fn from(value: u64) -> Self {
        Self::Count(value)
    }
}

impl From<usize> for Value {
    fn from(value: usize) -> Self {
        Self::Count(value as u64)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<Arc<str>> for Value {
    fn from(text: Arc<str>) -> Self {
        Self::Text(text)
    }
}

impl Value {
    /// Any number, whole or not.
    pub(crate) fn real(&self) -> Option<f64> {
        match *self {
            Self::Real(value) => Some(value),
            Self::Count(value) => Some(value as f64),
            _ => None,
        }
    }

    pub(crate) fn count(&self) -> Option<u64> {
        match *self {
            Self::Count(value) => Some(value),
            _ => None,
        }
    }

    /// A name or a formula.
    pub(crate) fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// What a table or a graph was read from.
    pub(crate) fn source(&self) -> Option<&Source> {
        match self {
            Self::Table(input) => Some(&input.source),
            Self::Graph(input) => Some(&input.source),
            _ => None,
        }
    }

    /// The same, but for a sequence what each of its graphs was read from.
    pub(crate) fn sources(&self) -> Vec<&Source> {
        match self {
            Self::Graph(input) if !input.turns.is_empty() => {
                input.turns.iter().map(|turn| &turn.source).collect()
            }
            _ => Vec::from_iter(self.source()),
        }
    }

    /// As a spec would write it.
    pub(crate) fn toml(&self) -> String {
        match self {
            Self::Flag(_) | Self::Count(_) => self.to_string(),
            Self::Real(value) => format!("{value:?}"),
            Self::Search { low, high } => format!("{{ search = [{low:?}, {high:?}] }}"),
            Self::Vector(items) => toml_list(items),
            Self::Table(input) if input.source.is_inline() => {
                String::from_utf8_lossy(&input.source.bytes).into_owned()
            }
            Self::Graph(input) if !input.turns.is_empty() => toml_list(&Vec::from_iter(
                input.turns.iter().cloned().map(Self::Graph),
            )),
            Self::Auto | Self::Text(_) | Self::Table(_) | Self::Graph(_) => {
                quoted(&self.to_string())
            }
        }
    }
}

/// As a cell of the table of runs shows it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto | Self::Search { .. } => f.write_str("auto"),
            Self::Flag(value) => write!(f, "{value}"),
            Self::Count(value) => write!(f, "{value}"),
            Self::Real(value) => f.write_str(&number(*value)),
            Self::Text(text) => f.write_str(text),
            Self::Vector(items) => {
                let items: Vec<String> = items.iter().map(Self::to_string).collect();
                f.write_str(&items.join(", "))
            }
            Self::Table(input) if input.source.is_inline() => {
                write!(f, "inline {:08x}", input.source.hash as u32)
            }
            Self::Table(input) => f.write_str(&input.source.name),
            Self::Graph(input) => f.write_str(&input.source.name),
        }
    }
}

/// A TOML string.
pub(crate) fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// A TOML list.
pub(super) fn toml_list(items: &[Value]) -> String {
    let items: Vec<String> = items.iter().map(Value::toml).collect();
    format!("[{}]", items.join(", "))
}
