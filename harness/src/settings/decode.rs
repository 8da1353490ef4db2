//! From the values of a grid point to Rust's types.

use std::sync::Arc;

use dagt_readers::ColumnName;

use super::input::{GraphInput, TableInput};
use super::point::Point;
use super::value::Value;

/// A setting that may be left to be chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OrAuto<T> {
    Auto,
    Given(T),
}

impl<T> OrAuto<T> {
    pub(crate) fn given(self) -> Option<T> {
        match self {
            Self::Auto => None,
            Self::Given(value) => Some(value),
        }
    }
}

/// Values under names of the user's choosing.
pub(crate) struct Named<T>(pub Vec<(String, T)>);

/// One number for all coordinates, or one for each.
#[derive(Clone, Default)]
pub(crate) struct Coordinates(pub Vec<f64>);

/// A type whose few values have names in a spec.
pub(crate) trait Choice: Copy + PartialEq + 'static {
    const NAMES: &[(&str, Self)];

    fn name(self) -> &'static str {
        let found = Self::NAMES.iter().find(|(_, choice)| *choice == self);
        found.expect("every choice is listed in `NAMES`").0
    }

    fn names() -> Vec<&'static str> {
        Self::NAMES.iter().map(|(name, _)| *name).collect()
    }
}

impl<T: Choice> From<T> for Value {
    fn from(choice: T) -> Self {
        choice.name().into()
    }
}

/// A type that one value can be decoded into.
pub(crate) trait FromValue: Sized {
    /// `None` for a value of another type.
    fn from_value(value: &Value) -> Option<Self>;
}

impl FromValue for Value {
    fn from_value(value: &Value) -> Option<Self> {
        Some(value.clone())
    }
}

impl FromValue for Coordinates {
    fn from_value(value: &Value) -> Option<Self> {
        let common = value.real().map(|number| vec![number]);
        common.or_else(|| Vec::from_value(value)).map(Self)
    }
}

impl FromValue for bool {
    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Flag(flag) => Some(*flag),
            _ => None,
        }
    }
}

impl FromValue for f64 {
    fn from_value(value: &Value) -> Option<Self> {
        value.real()
    }
}

impl FromValue for u64 {
    fn from_value(value: &Value) -> Option<Self> {
        value.count()
    }
}

impl FromValue for usize {
    fn from_value(value: &Value) -> Option<Self> {
        value.count()?.try_into().ok()
    }
}

impl FromValue for Arc<str> {
    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Text(text) => Some(Arc::clone(text)),
            _ => None,
        }
    }
}

impl FromValue for ColumnName {
    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Text(title) => Some(Self::Title(title.to_string())),
            place => usize::from_value(place).map(Self::Place),
        }
    }
}

impl FromValue for Arc<TableInput> {
    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Table(input) => Some(Arc::clone(input)),
            _ => None,
        }
    }
}

impl FromValue for Arc<GraphInput> {
    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Graph(input) => Some(Arc::clone(input)),
            _ => None,
        }
    }
}

impl<T: Choice> FromValue for T {
    fn from_value(value: &Value) -> Option<Self> {
        let given = value.text()?;
        let (_, choice) = Self::NAMES.iter().find(|(name, _)| *name == given)?;
        Some(*choice)
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Vector(items) => items.iter().map(T::from_value).collect(),
            _ => None,
        }
    }
}

impl<T: FromValue> FromValue for OrAuto<T> {
    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Auto => Some(Self::Auto),
            given => T::from_value(given).map(Self::Given),
        }
    }
}

/// A type that a field of a `settings!` struct may have.
pub(crate) trait FromPoint: Sized {
    /// `None` if the point has no such setting of this type.
    fn from_point(point: &Point, name: &str) -> Option<Self>;
}

impl<T: FromValue> FromPoint for T {
    fn from_point(point: &Point, name: &str) -> Option<Self> {
        // A plug-in's own setting may share its name with a common one of another type.
        let settings = point.settings.iter();
        let mut namesakes = settings.filter(|setting| &*setting.name == name);
        namesakes.find_map(|setting| T::from_value(&setting.value))
    }
}

impl<T: FromValue> FromPoint for Option<T> {
    fn from_point(point: &Point, name: &str) -> Option<Self> {
        Some(T::from_point(point, name))
    }
}

impl<T: FromValue> FromPoint for Named<T> {
    fn from_point(point: &Point, key: &str) -> Option<Self> {
        let mut values = Vec::new();
        for setting in &point.settings {
            if let Some((own_key, name)) = setting.name.split_once('.')
                && own_key == key
            {
                values.push((name.to_owned(), T::from_value(&setting.value)?));
            }
        }
        Some(Self(values))
    }
}

// A point is made from the same declarations that it is decoded by, and the spec's reader has
// checked every value against its key. So a failure here is our own mistake, never the user's.

impl Point {
    /// The setting `name`, in the type that it was declared with.
    pub(crate) fn decode<T: FromPoint>(&self, name: &str) -> T {
        T::from_point(self, name).unwrap_or_else(|| panic!("`{name}` is not as it was declared"))
    }
}

impl Value {
    /// The value, in the type that its key was declared with.
    pub(crate) fn decode<T: FromValue>(&self) -> T {
        T::from_value(self).unwrap_or_else(|| panic!("`{self}` is not as it was declared"))
    }
}
