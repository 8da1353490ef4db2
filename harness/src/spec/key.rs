//! A key of a spec: its type, its default and its meaning, and how its values are read.

use std::ops::RangeInclusive;

use super::tree::{Node, Shape};
use super::value::{Axis, Value};
use crate::text::number;
use crate::{Error, Result};

/// The least number above zero, and the greatest below one: ends for open intervals.
pub(super) const ABOVE_ZERO: f64 = f64::MIN_POSITIVE;
pub(super) const BELOW_ONE: f64 = 1.0 - f64::EPSILON / 2.0;

#[derive(Clone, Debug)]
pub(crate) enum Type {
    Flag,
    Count(RangeInclusive<u64>),
    Real(RangeInclusive<f64>),
    Name(Vec<&'static str>),
    Text,
    /// A list that is one value. A list of such lists is an axis.
    Vector(Box<Type>),
    /// A file's name or an inline table, which `inputs` reads.
    Input,
}

#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub name: &'static str,
    pub kind: Type,
    pub default: Option<Value>,
    pub about: &'static str,
}

impl Key {
    pub(crate) fn new(name: &'static str, kind: Type, about: &'static str) -> Self {
        Self {
            name,
            kind,
            default: None,
            about,
        }
    }

    pub(crate) fn real(
        name: &'static str,
        range: RangeInclusive<f64>,
        about: &'static str,
    ) -> Self {
        Self::new(name, Type::Real(range), about)
    }

    pub(crate) fn count(
        name: &'static str,
        range: RangeInclusive<u64>,
        about: &'static str,
    ) -> Self {
        Self::new(name, Type::Count(range), about)
    }

    /// Sets the default. A key whose default is `Auto` accepts `"auto"`, as does `gossip`.
    pub(crate) fn or(self, default: impl Into<Value>) -> Self {
        Self {
            default: Some(default.into()),
            ..self
        }
    }

    /// The names that it chooses among, if any.
    pub(crate) fn names(&self) -> &[&'static str] {
        let kind = if let Type::Vector(item) = &self.kind {
            item
        } else {
            &self.kind
        };
        if let Type::Name(names) = kind {
            names
        } else {
            &[]
        }
    }

    fn accepts_auto(&self) -> bool {
        self.default == Some(Value::Auto) || self.name == "gossip"
    }

    /// Reads a value, a list of values or a range. `place` names the key for errors.
    pub(super) fn axis(&self, node: &Node, place: &str) -> Result<Axis> {
        let whole = matches!(self.kind, Type::Vector(_))
            && !node
                .items()
                .iter()
                .any(|item| matches!(item.shape, Shape::List(_)));
        match &node.shape {
            Shape::List(items) if items.is_empty() => Err(node.not(place, &self.expected())),
            Shape::List(items) if !whole => items
                .iter()
                .map(|item| self.value(item, place))
                .collect::<Result<_>>()
                .map(Axis::List),
            Shape::Table(_) if matches!(self.kind, Type::Count(_) | Type::Real(_)) => {
                self.range(node, place)
            }
            _ => self.value(node, place).map(Axis::one),
        }
    }

    pub(super) fn value(&self, node: &Node, place: &str) -> Result<Value> {
        let value = match (&self.kind, &node.shape) {
            (_, Shape::Text(text)) if self.accepts_auto() && text.eq_ignore_ascii_case("auto") => {
                Some(Value::Auto)
            }
            (Type::Flag, Shape::Flag(value)) => Some(Value::Flag(*value)),
            (Type::Text, Shape::Text(text)) => Some(text.as_str().into()),
            (Type::Name(names), Shape::Text(text)) => {
                let found = names
                    .iter()
                    .find(|name| name.eq_ignore_ascii_case(text.trim()));
                let what = if self.name == "name" {
                    "method"
                } else {
                    self.name
                };
                let unknown = || {
                    Error::unknown(what, text, names.iter().copied())
                        .about(place)
                        .at_line(node.line)
                };
                Some((*found.ok_or_else(unknown)?).into())
            }
            (Type::Count(range), Shape::Integer(value)) => u64::try_from(*value)
                .ok()
                .filter(|value| range.contains(value))
                .map(Value::Count),
            // People write 1e6 for a million.
            (Type::Count(range), &Shape::Real(value))
                if value.fract() == 0.0 && (0.0..9e15).contains(&value) =>
            {
                range
                    .contains(&(value as u64))
                    .then_some(Value::Count(value as u64))
            }
            (Type::Real(range), _) => node
                .number()
                .filter(|value| range.contains(value))
                .map(Value::Real),
            (Type::Vector(kind), _) if !node.items().is_empty() => {
                let inner = Self::new(self.name, (**kind).clone(), "");
                Some(Value::Vector(
                    node.items()
                        .iter()
                        .map(|item| inner.value(item, place))
                        .collect::<Result<_>>()?,
                ))
            }
            _ => None,
        };
        value.ok_or_else(|| node.not(place, &self.expected()))
    }

    fn range(&self, node: &Node, place: &str) -> Result<Axis> {
        node.check_keys(place, &["from", "to", "count", "scale"])?;
        let wrong = |cause: &str| {
            Error::new(format!("the range of `{place}` {cause}"))
                .remedy("write it as { from = 0.001, to = 0.1, count = 20, scale = \"log\" }")
                .at_line(node.line)
        };
        let part = |key: Self| {
            node.get(key.name)
                .map(|node| key.value(node, &format!("{place}.{}", key.name)))
                .transpose()
        };
        let end = |name| {
            part(Self::new(name, self.kind.clone(), ""))?
                .ok_or_else(|| wrong(&format!("lacks `{name}`")))
        };
        let ends = [end("from")?, end("to")?];
        let log = part(Self::new("scale", Type::Name(vec!["linear", "log"]), ""))?
            .is_some_and(|scale| scale.text() == "log");
        let integers = ends[0]
            .count()
            .zip(ends[1].count())
            .map(|(from, to)| from.abs_diff(to).saturating_add(1));
        let count = part(Self::count("count", 1..=u64::MAX, ""))?.and_then(|count| count.count());
        let count = count
            .or(integers.filter(|_| !log))
            .ok_or_else(|| wrong("lacks `count`"))?;
        let reals = ends.each_ref().map(|end| end.real().unwrap_or(0.0));
        if log && reals.iter().any(|&end| end <= 0.0) {
            Err(wrong("is logarithmic, so its ends must be above zero"))
        } else if reals.iter().any(|end| end.is_infinite()) {
            Err(wrong("has no end"))
        } else if integers.is_some_and(|integers| count > integers) {
            Err(wrong("has fewer whole numbers than `count`"))
        } else {
            Ok(Axis::range(ends, count, log))
        }
    }

    /// What a value must be, in words.
    pub(crate) fn expected(&self) -> String {
        let plain = match &self.kind {
            Type::Flag => "true or false".to_owned(),
            Type::Text => "text".to_owned(),
            Type::Input => "a file's name".to_owned(),
            Type::Name(names) => format!("one of {}", names.join(", ")),
            Type::Vector(kind) => {
                format!(
                    "a list, each item {}",
                    Self::new("", (**kind).clone(), "").expected()
                )
            }
            Type::Count(range) if *range.end() >= i64::MAX as u64 => {
                format!("a whole number, {} or more", range.start())
            }
            Type::Count(range) => {
                format!("a whole number from {} to {}", range.start(), range.end())
            }
            Type::Real(range) => {
                let low = match *range.start() {
                    ABOVE_ZERO => ", above 0".to_owned(),
                    low if low <= f64::MIN => String::new(),
                    low => format!(", at least {}", number(low)),
                };
                let high = match *range.end() {
                    BELOW_ONE => " and below 1".to_owned(),
                    high if high >= f64::MAX => String::new(),
                    high => format!(" and at most {}", number(high)),
                };
                format!("a finite number{low}{high}")
            }
        };
        if self.accepts_auto() {
            format!("{plain}, or \"auto\"")
        } else {
            plain
        }
    }
}
