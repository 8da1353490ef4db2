//! One section of a spec as a lazy grid: a sum of products of axes.

use std::fmt::Write;
use std::sync::Arc;

use super::sections::Section;
use crate::settings::method::{self, ChosenMethod};
use crate::settings::{Axis, Key, Point, Setting, Type, Value, quoted};

/// A key with the values that one branch gives it.
#[derive(Clone, Debug)]
pub(crate) struct Dimension {
    pub name: Arc<str>,
    pub axis: Axis,
    pub default: Option<Value>,
    pub has_fixed_column: bool,
    /// Whether a list of numbers would be read as an axis, and not as one vector.
    pub(super) lists_are_axes: bool,
}

impl Dimension {
    pub(super) fn new(key: &Key, axis: Axis) -> Self {
        Self {
            name: key.name.into(),
            axis,
            default: key.default.clone(),
            has_fixed_column: key.has_fixed_column,
            lists_are_axes: matches!(key.kind, Type::EachCoordinate(_)),
        }
    }

    pub(crate) fn is_default(&self, value: &Value) -> bool {
        self.default.as_ref() == Some(value)
    }

    /// The values that are written for it, other than its default.
    pub(crate) fn changed_values(&self) -> impl Iterator<Item = &Value> {
        let values = self.axis.written().iter();
        values.filter(|value| !self.is_default(value))
    }

    /// Its line in a resolved spec.
    fn toml(&self) -> String {
        let name = toml_name(&self.name);
        match self.axis.written() {
            [Value::Vector(_)] if self.lists_are_axes => format!("{name} = [{}]", self.axis.toml()),
            _ => format!("{name} = {}", self.axis.toml()),
        }
    }
}

/// The name of a setting, as a spec writes it.
pub(crate) fn toml_name(name: &str) -> String {
    match name.split_once('.') {
        // The part after the dot is the user's own, and may need quotes.
        Some((key, inner)) => format!("{key}.{}", quoted(inner)),
        None => name.to_owned(),
    }
}

/// The product of some axes, the last varying fastest. Each kind of problem, topology and method
/// has its own branch, so that it is not repeated for settings that it does not have.
#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub dimensions: Vec<Dimension>,
    /// In the grid of methods, the one that it runs.
    pub(super) method: Option<Arc<ChosenMethod>>,
}

impl Branch {
    /// The product of all the dimensions of `parts`, in order.
    pub(super) fn of(parts: &[&[Dimension]]) -> Self {
        Self {
            dimensions: parts.concat(),
            method: None,
        }
    }

    pub(crate) fn chosen_method(&self) -> &ChosenMethod {
        self.method
            .as_ref()
            .expect("each branch of the methods has one")
    }

    /// The method's own parameters in the order of their names, and then its tracker's, each with its name.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = (&str, &Axis)> {
        let dimensions = self.dimensions.iter();
        dimensions.filter_map(|dimension| {
            Some((method::parameter_name(&dimension.name)?, &dimension.axis))
        })
    }

    pub(crate) fn len(&self) -> u64 {
        let lengths = self.dimensions.iter().map(|dimension| dimension.axis.len());
        lengths.fold(1, u64::saturating_mul)
    }

    pub(crate) fn axis(&self, name: &str) -> Option<&Axis> {
        let mut dimensions = self.dimensions.iter();
        let found = dimensions.find(|dimension| &*dimension.name == name)?;
        Some(&found.axis)
    }

    /// The values that are written for `key`, or none if the branch lacks it.
    pub(crate) fn written(&self, key: &str) -> &[Value] {
        self.axis(key).map(Axis::written).unwrap_or_default()
    }

    /// Reads `index` as a number whose digits are places on the axes.
    pub(crate) fn at(&self, mut index: u64) -> Point {
        let mut settings = Vec::with_capacity(self.dimensions.len());
        for dimension in self.dimensions.iter().rev() {
            let value = dimension.axis.at(index % dimension.axis.len());
            index /= dimension.axis.len();
            settings.push(Setting {
                name: Arc::clone(&dimension.name),
                is_default: dimension.is_default(&value),
                value,
            });
        }
        settings.reverse();
        Point { settings }
    }
}

/// The points of its branches, one branch after another.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub branches: Vec<Branch>,
}

impl Grid {
    pub(crate) fn len(&self) -> u64 {
        let lengths = self.branches.iter().map(Branch::len);
        lengths.fold(0, u64::saturating_add)
    }

    /// The branch that holds a point, and the point's place in it.
    pub(crate) fn locate(&self, mut index: u64) -> (&Branch, u64) {
        for branch in &self.branches {
            if index < branch.len() {
                return (branch, index);
            }
            index -= branch.len();
        }
        unreachable!("a plan asks only for the points that it has")
    }

    pub(crate) fn at(&self, index: u64) -> Point {
        let (branch, index) = self.locate(index);
        branch.at(index)
    }

    /// The grid of one point.
    pub(crate) fn only(&self, index: u64) -> Self {
        let (branch, index) = self.locate(index);
        let mut single = branch.clone();
        for (dimension, setting) in single.dimensions.iter_mut().zip(branch.at(index).settings) {
            dimension.axis = Axis::one(setting.value);
        }
        Self {
            branches: vec![single],
        }
    }

    /// Gives `key` this one `value`, in the branches that have it.
    pub(crate) fn set(&mut self, key: &str, value: &Value) {
        for branch in &mut self.branches {
            let mut dimensions = branch.dimensions.iter_mut();
            if let Some(dimension) = dimensions.find(|dimension| &*dimension.name == key) {
                dimension.axis = Axis::one(value.clone());
            }
        }
    }

    pub(crate) fn dimensions(&self) -> impl Iterator<Item = &Dimension> {
        self.branches.iter().flat_map(|branch| &branch.dimensions)
    }

    /// Every value that is written for `key`, in any branch.
    pub(crate) fn written<'a>(&'a self, key: &'a str) -> impl Iterator<Item = &'a Value> {
        self.branches
            .iter()
            .flat_map(move |branch| branch.written(key))
    }

    /// Every value that is written, for any key.
    pub(crate) fn values(&self) -> impl Iterator<Item = &Value> {
        self.dimensions()
            .flat_map(|dimension| dimension.axis.written())
    }

    /// One block for each branch, with the defaults written out.
    pub(crate) fn write_toml(&self, section: Section, out: &mut String) {
        let is_list = self.branches.len() > 1 || section == Section::Method;
        let header = if is_list {
            format!("[[{}]]", section.name())
        } else {
            format!("[{}]", section.name())
        };
        for branch in &self.branches {
            let _ = writeln!(out, "\n{header}");
            for dimension in &branch.dimensions {
                let _ = writeln!(out, "{}", dimension.toml());
            }
        }
    }
}
