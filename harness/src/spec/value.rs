//! The value of a setting, and the axis of values that a spec gives it.

use std::fmt;
use std::sync::Arc;

use super::Input;
use crate::text::number;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Auto,
    Flag(bool),
    Count(u64),
    Real(f64),
    Text(Arc<str>),
    /// A vector that is one value, and not an axis.
    Vector(Arc<[Value]>),
    Input(Arc<Input>),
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

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl Value {
    pub(crate) fn real(&self) -> Option<f64> {
        match *self {
            Self::Real(value) => Some(value),
            Self::Count(value) => Some(value as f64),
            _ => None,
        }
    }

    pub(crate) fn count(&self) -> Option<u64> {
        if let Self::Count(value) = *self {
            Some(value)
        } else {
            None
        }
    }

    /// The text of a name, a formula or a file's name; otherwise empty.
    pub(crate) fn text(&self) -> &str {
        match self {
            Self::Text(text) => text,
            Self::Input(input) => &input.name,
            _ => "",
        }
    }

    /// As a spec would write it.
    pub(crate) fn toml(&self) -> String {
        match self {
            Self::Auto => "\"auto\"".to_owned(),
            Self::Real(value) => format!("{value:?}"),
            Self::Input(input) if input.name.is_empty() => {
                String::from_utf8_lossy(&input.bytes).into_owned()
            }
            Self::Text(_) | Self::Input(_) => quoted(self.text()),
            Self::Vector(items) => {
                format!(
                    "[{}]",
                    items.iter().map(Self::toml).collect::<Vec<_>>().join(", ")
                )
            }
            Self::Flag(_) | Self::Count(_) => self.to_string(),
        }
    }
}

/// A TOML string.
pub(super) fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Flag(value) => write!(f, "{value}"),
            Self::Count(value) => write!(f, "{value}"),
            Self::Real(value) => f.write_str(&number(*value)),
            Self::Input(input) if input.name.is_empty() => {
                write!(f, "inline {:08x}", input.hash as u32)
            }
            Self::Text(_) | Self::Input(_) => f.write_str(self.text()),
            Self::Vector(items) => f.write_str(
                &items
                    .iter()
                    .map(Self::to_string)
                    .collect::<Vec<_>>()
                    .join(", "),
            ),
        }
    }
}

/// Evenly spaced numbers. A long range computes them when they are asked for.
#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub ends: [Value; 2],
    pub count: u64,
    pub log: bool,
    /// All the values, unless there are very many.
    values: Vec<Value>,
}

#[derive(Clone, Debug)]
pub(crate) enum Axis {
    List(Vec<Value>),
    Range(Range),
}

impl Axis {
    pub(crate) fn range(ends: [Value; 2], count: u64, log: bool) -> Self {
        let range = Range {
            ends,
            count,
            log,
            values: Vec::new(),
        };
        let lazy = Self::Range(range.clone());
        if count > 20_000 {
            lazy
        } else {
            Self::Range(Range {
                values: (0..count).map(|index| lazy.at(index)).collect(),
                ..range
            })
        }
    }

    pub(crate) fn one(value: impl Into<Value>) -> Self {
        Self::List(vec![value.into()])
    }

    pub(crate) fn len(&self) -> u64 {
        match self {
            Self::List(values) => values.len() as u64,
            Self::Range(range) => range.count,
        }
    }

    /// The values of a list, or the ends of a range.
    pub(crate) fn written(&self) -> &[Value] {
        match self {
            Self::List(values) => values,
            Self::Range(range) => &range.ends,
        }
    }

    pub(crate) fn at(&self, index: u64) -> Value {
        let range = match self {
            Self::List(values) => return values[index as usize].clone(),
            Self::Range(range) if !range.values.is_empty() => {
                return range.values[index as usize].clone();
            }
            Self::Range(range) if index == 0 => return range.ends[0].clone(),
            Self::Range(range) if index + 1 == range.count => return range.ends[1].clone(),
            Self::Range(range) => range,
        };
        if let ([Value::Count(from), Value::Count(to)], false) = (&range.ends, range.log) {
            let (span, gaps) = (u128::from(from.abs_diff(*to)), u128::from(range.count - 1));
            let offset = ((span * u128::from(index) + gaps / 2) / gaps) as u64;
            return Value::Count(if from < to {
                from + offset
            } else {
                from - offset
            });
        }
        let [from, to] = range.ends.each_ref().map(|end| end.real().unwrap_or(0.0));
        let share = index as f64 / (range.count - 1) as f64;
        let between = |from: f64, to: f64| from * (1.0 - share) + to * share;
        let value = if range.log {
            libm::exp(between(libm::log(from), libm::log(to)))
        } else {
            between(from, to)
        };
        let value = value.clamp(from.min(to), from.max(to));
        match range.ends[0] {
            Value::Count(_) => Value::Count(value.round() as u64),
            // Rounding gives 0.3 where arithmetic gives 0.30000000000000004, and so lets a finer
            // range find the runs of a coarser one.
            _ => Value::Real(format!("{value:.12e}").parse().unwrap_or(value)),
        }
    }

    pub(crate) fn toml(&self) -> String {
        match self {
            Self::List(values) if values.len() == 1 => values[0].toml(),
            Self::List(values) => Value::Vector(values[..].into()).toml(),
            Self::Range(Range {
                ends: [from, to],
                count,
                log,
                ..
            }) => {
                let scale = if *log { "log" } else { "linear" };
                format!(
                    "{{ from = {}, to = {}, count = {count}, scale = \"{scale}\" }}",
                    from.toml(),
                    to.toml()
                )
            }
        }
    }
}
