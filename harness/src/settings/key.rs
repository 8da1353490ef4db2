//! A key of a spec: its name, its type, its default and its meaning.

use std::ops::RangeInclusive;

use super::value::Value;
use crate::text::number;

/// The least number above zero: the end of an interval that is open there.
pub(super) const ABOVE_ZERO: f64 = f64::MIN_POSITIVE;

/// The greatest number below one: the end of an interval that is open there.
pub(super) const BELOW_ONE: f64 = 1.0 - f64::EPSILON / 2.0;

/// The largest whole number that TOML promises to hold. As a limit, it stands for none.
pub(super) const MAX_COUNT: u64 = i64::MAX as u64;

#[derive(Clone, Debug)]
pub(crate) enum Type {
    Flag,
    Count(RangeInclusive<u64>),
    Real(RangeInclusive<f64>),
    Name(Vec<&'static str>),
    Text,
    /// A column of a file: its title, or its place from 1.
    Column,
    /// A list that is one value. A list of such lists is an axis.
    Vector(Box<Type>),
    /// One number for all coordinates, or a list with one for each. A list of numbers alone is an axis.
    EachCoordinate(RangeInclusive<f64>),
    /// An inline table of numbers, vectors and matrices.
    Row,
    /// The name of a table's file, or an inline table.
    Table,
    /// The name of a graph's file.
    Graph,
    /// A list of such names, which is one value. A list of such lists is an axis.
    Graphs,
    /// Numbers under names of the user's choosing. Each is a setting, called `KEY.NAME`.
    NamedReals,
    /// Formulas or numbers under names of the user's choosing, each a setting called `KEY.NAME`.
    NamedFormulas,
}

#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub name: &'static str,
    pub kind: Type,
    pub default: Option<Value>,
    pub accepts_auto: bool,
    /// Whether every table of runs shows it. Other keys get a column when they leave their default.
    pub has_fixed_column: bool,
    /// Its line in `dagt list`.
    pub about: &'static str,
}

impl Key {
    pub(crate) fn new(name: &'static str, kind: Type) -> Self {
        Self {
            name,
            kind,
            default: None,
            accepts_auto: false,
            has_fixed_column: false,
            about: "",
        }
    }

    /// A key that chooses one of `names`, and with it the other keys that apply.
    pub(crate) fn selector(name: &'static str, names: Vec<&'static str>) -> Self {
        Self {
            has_fixed_column: true,
            ..Self::new(name, Type::Name(names))
        }
    }

    /// What a value must be, in words.
    pub(crate) fn expected(&self) -> String {
        let expected = self.kind.expected();
        if self.accepts_auto {
            format!("{expected}, or \"auto\"")
        } else {
            expected
        }
    }
}

impl Type {
    /// Any finite number.
    pub(crate) const ANY_REAL: Self = Self::Real(f64::MIN..=f64::MAX);

    /// The names that it chooses among, if any.
    pub(crate) fn names(&self) -> &[&'static str] {
        match self {
            Self::Name(names) => names,
            Self::Vector(item) => item.names(),
            _ => &[],
        }
    }

    fn expected(&self) -> String {
        match self {
            Self::Flag => "true or false".to_owned(),
            Self::Text => "text".to_owned(),
            Self::Column => "a column's title, or its number from 1".to_owned(),
            Self::Table | Self::Graph => "a file's name".to_owned(),
            Self::Graphs => "a list of files' names".to_owned(),
            Self::NamedReals => "a table, such as { c = 2.0 }".to_owned(),
            Self::NamedFormulas => "a table, such as { c = \"uniform(1, 2)\" }".to_owned(),
            Self::Row => "a table, such as { load = [1.7, 1.9] }".to_owned(),
            Self::EachCoordinate(_) => {
                "a number, or one for each coordinate in two pairs of brackets".to_owned()
            }
            Self::Name(names) => format!("one of {}", names.join(", ")),
            Self::Vector(item) => format!("a list, each item {}", item.expected()),
            Self::Count(range) if *range.end() >= MAX_COUNT => {
                format!("a whole number, {} or more", range.start())
            }
            Self::Count(range) => {
                format!("a whole number from {} to {}", range.start(), range.end())
            }
            Self::Real(range) => {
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
        }
    }
}
