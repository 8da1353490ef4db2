//! Reading what a spec gives one key: a value, a list or a range.
//!
//! Throughout, `place` is the key's full name, such as `network.loss`, for errors.

use super::tree::{Node, Shape};
use crate::settings::{Axis, Choice, Key, Scale, Type, Value, method};
use crate::{Error, Result};

/// Floats hold every whole number up to about here.
const MAX_EXACT_FLOAT: f64 = 9e15;

/// Reads a value, a list of values or a range.
pub(super) fn read_axis(key: &Key, node: &Node, place: &str) -> Result<Axis> {
    let is_list = |node: &Node| matches!(node.shape, Shape::List(_));
    let is_one_vector = matches!(key.kind, Type::Vector(_)) && !node.items().iter().any(is_list);
    match &node.shape {
        Shape::List(items) if items.is_empty() => Err(node.mismatch(place, &key.expected())),
        Shape::List(items) if !is_one_vector => read_items(key, items, place).map(Axis::List),
        Shape::Table(_) if matches!(key.kind, Type::Count(_) | Type::Real(_)) => {
            read_range(key, node, place)
        }
        Shape::Table(_) if let Type::EachCoordinate(range) = &key.kind => {
            read_range(&Key::new(key.name, Type::Real(range.clone())), node, place)
        }
        _ => read_value(key, node, place).map(Axis::one),
    }
}

fn read_items(key: &Key, items: &[Node], place: &str) -> Result<Vec<Value>> {
    let values = items.iter().map(|item| read_value(key, item, place));
    values.collect()
}

/// Reads a single value.
pub(super) fn read_value(key: &Key, node: &Node, place: &str) -> Result<Value> {
    let value = match (&key.kind, &node.shape) {
        (_, Shape::Text(text)) if key.accepts_auto && text.eq_ignore_ascii_case("auto") => {
            Some(Value::Auto)
        }
        (Type::Flag, Shape::Flag(value)) => Some(Value::Flag(*value)),
        (Type::Text, Shape::Text(text)) => Some(text.as_str().into()),
        (Type::Column, Shape::Text(title)) => Some(title.as_str().into()),
        (Type::Column, shape) => whole_number(shape)
            .filter(|&place| place > 0)
            .map(Value::Count),
        (Type::Name(_), Shape::Text(text)) => {
            let name = find_name(key, text).map_err(|error| error.about(place).at_line(node.line));
            Some(name?.into())
        }
        (Type::Count(range), shape) => {
            let allowed = whole_number(shape).filter(|value| range.contains(value));
            allowed.map(Value::Count)
        }
        (Type::EachCoordinate(range), Shape::List(items)) if !items.is_empty() => {
            let number = Key::new(key.name, Type::Real(range.clone()));
            Some(Value::Vector(read_items(&number, items, place)?.into()))
        }
        (Type::Real(range) | Type::EachCoordinate(range), _) => {
            let allowed = node.number().filter(|value| range.contains(value));
            allowed.map(Value::Real)
        }
        (Type::Vector(item), _) if !node.items().is_empty() => {
            let item_key = Key::new(key.name, Type::clone(item));
            let items = read_items(&item_key, node.items(), place)?;
            Some(Value::Vector(items.into()))
        }
        _ => None,
    };
    value.ok_or_else(|| node.mismatch(place, &key.expected()))
}

/// The name of `key`'s that `text` spells, in any letter case.
fn find_name(key: &Key, text: &str) -> Result<&'static str> {
    let names = key.kind.names();
    let spelt = |name: &&str| name.eq_ignore_ascii_case(text.trim());
    names.iter().copied().find(spelt).ok_or_else(|| {
        let what = match key.name {
            method::NAME => "method",
            other => other,
        };
        Error::unknown(what, text, names.iter().copied())
    })
}

fn whole_number(shape: &Shape) -> Option<u64> {
    match *shape {
        Shape::Integer(value) => u64::try_from(value).ok(),
        // People write 1e6 for a million.
        Shape::Real(value) if value.fract() == 0.0 && (0.0..MAX_EXACT_FLOAT).contains(&value) => {
            Some(value as u64)
        }
        _ => None,
    }
}

fn read_range(key: &Key, node: &Node, place: &str) -> Result<Axis> {
    node.check_keys(place, &["from", "to", "count", "scale"])?;
    let wrong = |cause: &str| {
        Error::new(format!("the range of `{place}` {cause}"))
            .remedy("write it as { from = 0.001, to = 0.1, count = 20, scale = \"log\" }")
            .at_line(node.line)
    };
    let part = |name: &'static str, kind: Type| match node.get(name) {
        Some(part) => read_value(&Key::new(name, kind), part, &format!("{place}.{name}")).map(Some),
        None => Ok(None),
    };
    let from = part("from", key.kind.clone())?.ok_or_else(|| wrong("lacks `from`"))?;
    let to = part("to", key.kind.clone())?.ok_or_else(|| wrong("lacks `to`"))?;
    let scale = match part("scale", Type::Name(Scale::names()))? {
        Some(scale) => scale.decode(),
        None => Scale::Linear,
    };
    let whole_numbers = match (&from, &to) {
        (Value::Count(from), Value::Count(to)) => Some(from.abs_diff(*to).saturating_add(1)),
        _ => None,
    };
    let count = match (part("count", Type::Count(1..=u64::MAX))?, whole_numbers) {
        (Some(count), _) => count.decode(),
        (None, Some(all)) if scale == Scale::Linear => all,
        (None, _) => return Err(wrong("lacks `count`")),
    };
    let ends: [f64; 2] = [from.decode(), to.decode()];
    if scale == Scale::Log && ends.iter().any(|&end| end <= 0.0) {
        Err(wrong("is logarithmic, so its ends must be above zero"))
    } else if ends.iter().any(|end| end.is_infinite()) {
        Err(wrong("has no end"))
    } else if whole_numbers.is_some_and(|all| count > all) {
        Err(wrong("has fewer whole numbers than `count`"))
    } else {
        Ok(Axis::range(from, to, count, scale))
    }
}
