//! TOML and JSON as one tree, in which each node knows its line if the parser tells it.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub shape: Shape,
    /// Counted from 1, and 0 if it is unknown.
    pub line: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Flag(bool),
    Integer(i128),
    Real(f64),
    Text(String),
    List(Vec<Node>),
    /// The keys are in lower case.
    Table(Vec<(String, Node)>),
}

impl Node {
    pub(super) const EMPTY: Self = Self {
        shape: Shape::Table(Vec::new()),
        line: 0,
    };

    /// JSON begins with a brace, and TOML cannot.
    pub(super) fn parse(text: &str) -> Result<Self> {
        let mut root = if text.trim_start().starts_with('{') {
            serde_json::from_str(text).map_err(|error| {
                Error::new(format!("this is not valid JSON: {error}"))
                    .remedy("mend the syntax there")
            })?
        } else {
            let ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
            let line = |at: usize| 1 + ends.partition_point(|&end| end < at);
            let table = DeTable::parse(text).map_err(|error| {
                Error::new(format!("this is not valid TOML: {}", error.message()))
                    .remedy("write text in straight quotes, and numbers with a point, as in `step = 0.5`")
                    .at_line(error.span().map_or(0, |span| line(span.start)))
            })?;
            from_toml(
                &Spanned::new(0..0, DeValue::Table(table.into_inner())),
                &line,
            )?
        };
        root.fold_case()?;
        Ok(root)
    }

    fn fold_case(&mut self) -> Result<()> {
        match &mut self.shape {
            Shape::List(items) => items.iter_mut().try_for_each(Self::fold_case),
            Shape::Table(entries) => {
                let mut seen = std::collections::HashSet::new();
                entries.iter_mut().try_for_each(|(key, node)| {
                    *key = key.to_lowercase();
                    if !seen.insert(key.clone()) {
                        let error = Error::new(format!("the key `{key}` is given twice"));
                        return Err(error.remedy("keep one of them").at_line(node.line));
                    }
                    node.fold_case()
                })
            }
            _ => Ok(()),
        }
    }

    pub(super) fn get(&self, key: &str) -> Option<&Self> {
        self.entries()
            .iter()
            .find(|(own, _)| own == key)
            .map(|(_, node)| node)
    }

    /// The entries of a table, and none for anything else.
    pub(super) fn entries(&self) -> &[(String, Self)] {
        if let Shape::Table(entries) = &self.shape {
            entries
        } else {
            &[]
        }
    }

    /// The items of a list, and otherwise the node itself.
    pub(super) fn items(&self) -> &[Self] {
        if let Shape::List(items) = &self.shape {
            items
        } else {
            std::slice::from_ref(self)
        }
    }

    pub(super) fn number(&self) -> Option<f64> {
        match self.shape {
            Shape::Integer(value) => Some(value as f64),
            // Adding zero turns −0 into 0, which is the same setting.
            Shape::Real(value) => Some(value + 0.0),
            _ => None,
        }
    }

    /// Fails unless this is a table whose keys are all among `valid`.
    pub(super) fn check_keys(&self, place: &str, valid: &[&str]) -> Result<()> {
        if !matches!(self.shape, Shape::Table(_)) {
            return Err(self.not(
                place,
                &format!("a table, with keys among: {}", valid.join(", ")),
            ));
        }
        match self
            .entries()
            .iter()
            .find(|(key, _)| !valid.contains(&key.as_str()))
        {
            Some((key, node)) => Err(Error::unknown("key", key, valid.iter().copied())
                .about(place)
                .at_line(node.line)),
            None => Ok(()),
        }
    }

    /// The error for a node that is not what `place` needs.
    pub(super) fn not(&self, place: &str, expected: &str) -> Error {
        Error::new(format!("`{place}` is {self}"))
            .remedy(format!("it must be {expected}"))
            .at_line(self.line)
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.shape {
            Shape::Flag(value) => write!(f, "{value}"),
            Shape::Integer(value) => write!(f, "{value}"),
            Shape::Real(value) => write!(f, "{value:?}"),
            Shape::Text(text) => {
                write!(
                    f,
                    "the text {:?}",
                    text.chars().take(60).collect::<String>()
                )
            }
            Shape::List(items) if items.is_empty() => f.write_str("an empty list"),
            Shape::List(_) => f.write_str("a list"),
            Shape::Table(_) => f.write_str("a table"),
        }
    }
}

fn from_toml(value: &Spanned<DeValue>, line_of: &impl Fn(usize) -> usize) -> Result<Node> {
    let line = line_of(value.span().start);
    let unreadable = |what: &str| {
        Error::new(format!("{what} cannot be used here"))
            .remedy("give a number or text")
            .at_line(line)
    };
    let shape = match value.get_ref() {
        DeValue::Boolean(value) => Shape::Flag(*value),
        DeValue::String(text) => Shape::Text(text.to_string()),
        DeValue::Integer(value) => Shape::Integer(
            i128::from_str_radix(value.as_str(), value.radix())
                .map_err(|_| unreadable("so large an integer"))?,
        ),
        DeValue::Float(value) => Shape::Real(
            value
                .as_str()
                .parse()
                .map_err(|_| unreadable("this number"))?,
        ),
        DeValue::Datetime(_) => return Err(unreadable("a date")),
        DeValue::Array(items) => Shape::List(
            items
                .iter()
                .map(|item| from_toml(item, line_of))
                .collect::<Result<_>>()?,
        ),
        DeValue::Table(table) => {
            let entries = table
                .iter()
                .map(|(key, value)| Ok((key.get_ref().to_string(), from_toml(value, line_of)?)));
            Shape::Table(entries.collect::<Result<_>>()?)
        }
    };
    Ok(Node { shape, line })
}

/// `serde_json::Value` would keep only the last of two equal keys.
impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(json: D) -> std::result::Result<Self, D::Error> {
        json.deserialize_any(Json)
            .map(|shape| Self { shape, line: 0 })
    }
}

struct Json;

impl<'de> Visitor<'de> for Json {
    type Value = Shape;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value; leave the key out to get its default")
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> std::result::Result<Shape, E> {
        Ok(Shape::Flag(value))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> std::result::Result<Shape, E> {
        Ok(Shape::Integer(value.into()))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> std::result::Result<Shape, E> {
        Ok(Shape::Integer(value.into()))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> std::result::Result<Shape, E> {
        Ok(Shape::Real(value))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Shape, E> {
        Ok(Shape::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<Shape, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose())
            .collect::<std::result::Result<_, _>>()
            .map(Shape::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> std::result::Result<Shape, A::Error> {
        std::iter::from_fn(|| entries.next_entry().transpose())
            .collect::<std::result::Result<_, _>>()
            .map(Shape::Table)
    }
}
