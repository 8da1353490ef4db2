//! Declaring settings, so that the compiler holds each key to the type of its field.

use std::marker::PhantomData;
use std::ops::RangeInclusive;
use std::sync::Arc;

use dagt_readers::ColumnName;

use super::decode::{Choice, Coordinates, Named, OrAuto};
use super::input::{GraphInput, TableInput};
use super::key::{Key, Type};
use super::point::Point;
use super::value::Value;

/// A struct with one field for each of some keys. `settings!` implements it.
pub(crate) trait Settings {
    fn keys() -> Vec<Key>;

    fn decode(point: &Point) -> Self;
}

/// Declares a struct, and a key of a spec for each of its fields.
///
/// ```text
/// settings! {
///     pub(crate) struct Faults {
///         /// the chance that a message is lost
///         loss: f64 = real(0.0..=BELOW_ONE).or(0.0),
///     }
/// }
/// ```
///
/// The field's name is the key's, and its comment is the key's line in `dagt list`. After the `=`
/// come the values that are allowed, and then what holds when the spec is silent.
macro_rules! settings {
    (
        $(#[doc = $doc:literal])*
        $visibility:vis struct $name:ident {
            $( #[doc = $about:literal] $field:ident: $type:ty = $declaration:expr, )*
        }
    ) => {
        $(#[doc = $doc])*
        $visibility struct $name {
            $( #[doc = $about] pub $field: $type, )*
        }

        impl $crate::settings::Settings for $name {
            fn keys() -> Vec<$crate::settings::Key> {
                vec![$({
                    let field: $crate::settings::declare::Field<$type> = $declaration;
                    field.key(stringify!($field), $about.trim())
                }),*]
            }

            fn decode(point: &$crate::settings::Point) -> Self {
                Self { $( $field: point.decode(stringify!($field)), )* }
            }
        }
    };
}
pub(super) use settings;

/// The values that a key allows, which decode to a `T`.
pub(crate) struct Allowed<T> {
    kind: Type,
    decodes_to: PhantomData<T>,
}

fn allowed<T>(kind: Type) -> Allowed<T> {
    Allowed {
        kind,
        decodes_to: PhantomData,
    }
}

pub(super) fn flag() -> Allowed<bool> {
    allowed(Type::Flag)
}

pub(crate) fn real(range: RangeInclusive<f64>) -> Allowed<f64> {
    allowed(Type::Real(range))
}

pub(super) fn count(range: RangeInclusive<u64>) -> Allowed<u64> {
    allowed(Type::Count(range))
}

/// A count of things that are held in memory.
pub(super) fn size(range: RangeInclusive<usize>) -> Allowed<usize> {
    allowed(Type::Count(*range.start() as u64..=*range.end() as u64))
}

pub(super) fn text() -> Allowed<Arc<str>> {
    allowed(Type::Text)
}

pub(super) fn column() -> Allowed<ColumnName> {
    allowed(Type::Column)
}

pub(super) fn choice<T: Choice>() -> Allowed<T> {
    allowed(Type::Name(T::names()))
}

pub(super) fn vector<T>(item: Allowed<T>) -> Allowed<Vec<T>> {
    allowed(Type::Vector(item.kind.into()))
}

pub(super) fn table() -> Allowed<Arc<TableInput>> {
    allowed(Type::Table)
}

pub(super) fn row() -> Allowed<Arc<TableInput>> {
    allowed(Type::Row)
}

pub(super) fn each_coordinate(range: RangeInclusive<f64>) -> Allowed<Coordinates> {
    allowed(Type::EachCoordinate(range))
}

pub(super) fn graph() -> Allowed<Arc<GraphInput>> {
    allowed(Type::Graph)
}

pub(super) fn graphs() -> Allowed<Arc<GraphInput>> {
    allowed(Type::Graphs)
}

/// A [`choice`] among the names of `T`, to which the spec's reader may add names of the user's own.
pub(super) fn open_choice<T: Choice>() -> Allowed<Arc<str>> {
    allowed(Type::Name(T::names()))
}

/// Named numbers. There are none unless the spec gives some.
pub(super) fn named_reals() -> Field<Named<f64>> {
    allowed::<()>(Type::NamedReals).field(None)
}

/// Named formulas. There are none unless the spec gives some.
pub(super) fn named_formulas() -> Field<Named<Value>> {
    allowed::<()>(Type::NamedFormulas).field(None)
}

impl<T> Allowed<T> {
    fn field<F>(self, default: Option<Value>) -> Field<F> {
        let mut key = Key::new("", self.kind);
        key.default = default;
        Field {
            key,
            decodes_to: PhantomData,
        }
    }

    /// With this default.
    pub(crate) fn or(self, default: T) -> Field<T>
    where
        T: Into<Value>,
    {
        self.field(Some(default.into()))
    }

    /// `None` unless the spec gives it.
    pub(super) fn optional(self) -> Field<Option<T>> {
        self.field(None)
    }

    /// For a key without which its struct is never decoded.
    pub(super) fn required(self) -> Field<T> {
        self.field(None)
    }

    /// `"auto"` is allowed too, and is the default.
    pub(super) fn or_auto(self) -> Field<OrAuto<T>> {
        let mut field = self.field(Some(Value::Auto));
        field.key.accepts_auto = true;
        field
    }
}

/// All of a key but its name and its meaning, for a field of type `T`.
pub(crate) struct Field<T> {
    key: Key,
    decodes_to: PhantomData<T>,
}

impl<T> Field<T> {
    /// Every table of runs shows this setting, so it needs no further column.
    pub(super) fn in_fixed_column(mut self) -> Self {
        self.key.has_fixed_column = true;
        self
    }

    pub(crate) fn key(self, name: &'static str, about: &'static str) -> Key {
        Key {
            name,
            about,
            ..self.key
        }
    }
}

impl<T: Into<Value>> Field<OrAuto<T>> {
    /// `"auto"` stays allowed, but this is the default.
    pub(super) fn by_default(mut self, default: T) -> Self {
        self.key.default = Some(default.into());
        self
    }
}
