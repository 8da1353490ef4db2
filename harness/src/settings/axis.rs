//! The values that a spec gives one setting: a list, or a range.

use super::decode::Choice;
use super::value::{Value, toml_list};

/// A range up to this long keeps its values, since rounding one takes as long as a short run.
const MAX_KEPT_VALUES: u64 = 20_000;

#[derive(Clone, Debug)]
pub(crate) enum Axis {
    List(Vec<Value>),
    Range(Range),
}

/// Evenly spaced numbers.
#[derive(Clone, Debug)]
pub(crate) struct Range {
    /// The first and the last: both counts, or both reals.
    ends: [Value; 2],
    count: u64,
    scale: Scale,
    /// All the values, or none if there are very many.
    kept: Vec<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    Linear,
    Log,
}

impl Choice for Scale {
    const NAMES: &[(&str, Self)] = &[("linear", Self::Linear), ("log", Self::Log)];
}

impl Axis {
    pub(crate) fn one(value: impl Into<Value>) -> Self {
        Self::List(vec![value.into()])
    }

    pub(crate) fn range(from: Value, to: Value, count: u64, scale: Scale) -> Self {
        let mut range = Range {
            ends: [from, to],
            count,
            scale,
            kept: Vec::new(),
        };
        if count <= MAX_KEPT_VALUES {
            range.kept = (0..count).map(|index| range.compute(index)).collect();
        }
        Self::Range(range)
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
        match self {
            Self::List(values) => values[index as usize].clone(),
            Self::Range(range) if range.kept.is_empty() => range.compute(index),
            Self::Range(range) => range.kept[index as usize].clone(),
        }
    }

    /// As a spec would write it.
    pub(crate) fn toml(&self) -> String {
        match self {
            Self::List(values) if values.len() == 1 => values[0].toml(),
            Self::List(values) => toml_list(values),
            Self::Range(range) => {
                let [from, to] = &range.ends;
                format!(
                    "{{ from = {}, to = {}, count = {}, scale = \"{}\" }}",
                    from.toml(),
                    to.toml(),
                    range.count,
                    range.scale.name()
                )
            }
        }
    }
}

impl Range {
    fn compute(&self, index: u64) -> Value {
        let [from, to] = &self.ends;
        if index == 0 {
            return from.clone();
        }
        if index + 1 == self.count {
            return to.clone();
        }
        match (from, to) {
            (&Value::Count(from), &Value::Count(to)) => Value::Count(match self.scale {
                Scale::Linear => self.whole_between(from, to, index),
                Scale::Log => self.between(from as f64, to as f64, index).round() as u64,
            }),
            (&Value::Real(from), &Value::Real(to)) => {
                Value::Real(to_13_digits(self.between(from, to, index)))
            }
            _ => unreachable!("the ends of a range are numbers of one type"),
        }
    }

    /// In integers, since seeds may have more digits than a float holds.
    fn whole_between(&self, from: u64, to: u64, index: u64) -> u64 {
        let span = u128::from(from.abs_diff(to));
        let gaps = u128::from(self.count - 1);
        let offset = ((span * u128::from(index) + gaps / 2) / gaps) as u64;
        if from < to {
            from + offset
        } else {
            from - offset
        }
    }

    fn between(&self, from: f64, to: f64, index: u64) -> f64 {
        let share = index as f64 / (self.count - 1) as f64;
        let blend = |from: f64, to: f64| from * (1.0 - share) + to * share;
        let value = match self.scale {
            Scale::Linear => blend(from, to),
            Scale::Log => libm::exp(blend(libm::log(from), libm::log(to))),
        };
        // Rounding must not carry a value past an end, which may be the limit of the setting.
        value.clamp(from.min(to), from.max(to))
    }
}

/// Gives 0.3 where arithmetic gives 0.30000000000000004, and so lets a finer range find the runs
/// of a coarser one.
fn to_13_digits(value: f64) -> f64 {
    format!("{value:.12e}").parse().unwrap_or(value)
}
