//! One section of a spec as a lazy grid: a sum of products of axes.

use std::fmt::Write;
use std::sync::Arc;

use super::families::CONSTANT;
use super::value::{Axis, Value, quoted};

/// A key with its values in one branch.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub name: Arc<str>,
    pub axis: Axis,
    pub default: Option<Value>,
}

/// The product of some axes, the last varying fastest. Each kind of problem, topology and method
/// has its own branch, so that it is not repeated for settings that it does not have.
#[derive(Clone, Debug, Default)]
pub(crate) struct Branch(pub Vec<Setting>);

#[derive(Clone, Debug, Default)]
pub(crate) struct Grid(pub Vec<Branch>);

/// One point of a grid.
#[derive(Clone, Debug)]
pub(crate) struct Settings(Vec<(Arc<str>, Value, bool)>);

impl Branch {
    pub(crate) fn len(&self) -> u64 {
        self.0.iter().fold(1, |product, setting| {
            product.saturating_mul(setting.axis.len())
        })
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Setting> {
        self.0.iter().find(|setting| &*setting.name == name)
    }

    pub(crate) fn at(&self, mut index: u64) -> Settings {
        let pick = |setting: &Setting| {
            let value = setting.axis.at(index % setting.axis.len());
            index /= setting.axis.len();
            let usual = setting.default.as_ref() == Some(&value);
            (Arc::clone(&setting.name), value, usual)
        };
        let mut values: Vec<_> = self.0.iter().rev().map(pick).collect();
        values.reverse();
        Settings(values)
    }
}

impl Grid {
    pub(crate) fn len(&self) -> u64 {
        self.0
            .iter()
            .fold(0, |sum, branch| sum.saturating_add(branch.len()))
    }

    /// The branch that holds a point, and the point's place in it.
    pub(crate) fn locate(&self, mut index: u64) -> (&Branch, u64) {
        for branch in &self.0 {
            match index.checked_sub(branch.len()) {
                Some(rest) => index = rest,
                None => return (branch, index),
            }
        }
        unreachable!("a plan asks only for the points that it has")
    }

    pub(crate) fn at(&self, index: u64) -> Settings {
        let (branch, index) = self.locate(index);
        branch.at(index)
    }

    /// One block for each branch, with the defaults written out.
    pub(super) fn write_toml(&self, section: &str, out: &mut String) {
        for branch in &self.0 {
            let many = self.0.len() > 1 || section == "method";
            out.push_str(&if many {
                format!("\n[[{section}]]\n")
            } else {
                format!("\n[{section}]\n")
            });
            for Setting { name, axis, .. } in &branch.0 {
                let name = name
                    .strip_prefix(CONSTANT)
                    .map_or(name.to_string(), |own| format!("{CONSTANT}{}", quoted(own)));
                let _ = writeln!(out, "{name} = {}", axis.toml());
            }
        }
    }
}

impl Settings {
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value, _)| (&**name, value))
    }

    /// Those that differ from their defaults.
    pub(crate) fn unusual(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0
            .iter()
            .filter(|(.., usual)| !usual)
            .map(|(name, value, _)| (&**name, value))
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Value> {
        self.iter()
            .find(|(own, _)| *own == name)
            .map(|(_, value)| value)
    }

    /// NaN if it is absent or `auto`.
    pub(crate) fn real(&self, name: &str) -> f64 {
        self.get(name).and_then(Value::real).unwrap_or(f64::NAN)
    }

    /// 0 if it is absent or `auto`.
    pub(crate) fn count(&self, name: &str) -> usize {
        self.get(name).and_then(Value::count).unwrap_or(0) as usize
    }

    /// Empty if it is absent or `auto`.
    pub(crate) fn text(&self, name: &str) -> &str {
        self.get(name).map_or("", Value::text)
    }

    pub(crate) fn vector(&self, name: &str) -> &[Value] {
        if let Some(Value::Vector(items)) = self.get(name) {
            items
        } else {
            &[]
        }
    }

    pub(crate) fn input(&self, name: &str) -> Option<&super::Input> {
        if let Some(Value::Input(input)) = self.get(name) {
            Some(input)
        } else {
            None
        }
    }
}
