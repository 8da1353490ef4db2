//! Reading the keys of one table of a spec.

use std::sync::Arc;

use super::grid::Dimension;
use super::inline::{check_name, shared_rows};
use super::inputs::Inputs;
use super::tree::{Node, Shape};
use super::values::{read_axis, read_value};
use crate::Result;
use crate::settings::network::ReadingSettings;
use crate::settings::task::SheetSettings;
use crate::settings::{Axis, Key, Point, Setting, Settings, Type, Value};

/// Reads settings that are not axes, and so have one value each.
pub(super) fn read_single<S: Settings>(section: &str, table: &Node) -> Result<S> {
    let mut point = Point::default();
    for key in S::keys() {
        let value = match table.get(key.name) {
            None => key.default.clone(),
            Some(node) if matches!(key.kind, Type::Vector(_)) && node.items().is_empty() => None,
            Some(node) => Some(read_value(&key, node, &format!("{section}.{}", key.name))?),
        };
        if let Some(value) = value {
            point.settings.push(Setting {
                name: key.name.into(),
                is_default: key.default.as_ref() == Some(&value),
                value,
            });
        }
    }
    Ok(S::decode(&point))
}

/// The dimension that says which problem, topology or method a branch is.
pub(super) fn selection(selector: &Key, name: &str) -> [Dimension; 1] {
    [Dimension::new(selector, Axis::one(name))]
}

pub(super) fn distinct_names(keys: &[Key]) -> Vec<&'static str> {
    let mut names = Vec::new();
    for key in keys {
        if !names.contains(&key.name) {
            names.push(key.name);
        }
    }
    names
}

/// One table of a section, such as one `[[method]]`.
pub(super) struct Block<'a> {
    pub section: &'static str,
    pub node: &'a Node,
    pub inputs: &'a Inputs<'a>,
}

impl Block<'_> {
    fn place(&self, key: &Key) -> String {
        format!("{}.{}", self.section, key.name)
    }

    pub(super) fn check_keys(&self, valid: &[Key]) -> Result<()> {
        self.node.check_keys(self.section, &distinct_names(valid))
    }

    /// The names that it lists under `selector`, or else `usual`.
    pub(super) fn chosen(
        &self,
        selector: &Key,
        usual: &[&'static str],
    ) -> Result<Vec<&'static str>> {
        let Some(node) = self.node.get(selector.name) else {
            return Ok(usual.to_vec());
        };
        let axis = read_axis(selector, node, &self.place(selector))?;
        let names = selector.kind.names().iter().copied();
        let name_of = |value: &Value| names.clone().find(|name| value.text() == Some(name));
        Ok(axis.written().iter().filter_map(name_of).collect())
    }

    /// The values that it gives to `keys`, or their defaults. A key with neither is left out.
    pub(super) fn dimensions(&self, keys: &[Key]) -> Result<Vec<Dimension>> {
        let mut dimensions = Vec::new();
        for key in keys {
            match (self.node.get(key.name), &key.default) {
                (Some(node), _) => dimensions.extend(self.given_dimensions(key, node)?),
                (None, Some(default)) => {
                    dimensions.push(Dimension::new(key, Axis::one(default.clone())));
                }
                (None, None) => {}
            }
        }
        Ok(dimensions)
    }

    /// The sheet that it names. A number under that key is a plug-in's own setting.
    fn sheet(&self) -> Result<Option<Arc<str>>> {
        let items = self.node.get("sheet").map_or(&[][..], Node::items);
        if !items
            .iter()
            .any(|item| matches!(item.shape, Shape::Text(_)))
        {
            return Ok(None);
        }
        Ok(read_single::<SheetSettings>(self.section, self.node)?.sheet)
    }

    fn given_dimensions(&self, key: &Key, node: &Node) -> Result<Vec<Dimension>> {
        let place = self.place(key);
        let axis = match key.kind {
            Type::NamedReals | Type::NamedFormulas => return named_values(key, node, &place),
            Type::Row => {
                let source = |name: &str, node: &Node| self.inputs.source(name, node, &place);
                shared_rows(key, node, &place, &source)?
            }
            Type::Table => self.inputs.tables(node, &place, self.sheet()?.as_deref())?,
            Type::Graph | Type::Graphs => {
                let reading: ReadingSettings = read_single(self.section, self.node)?;
                let hints = reading.hints().map_err(|error| error.at_line(node.line))?;
                match key.kind {
                    Type::Graph => self.inputs.graphs(node, &place, &hints)?,
                    _ => self.inputs.sequences(node, &place, &hints)?,
                }
            }
            _ => read_axis(key, node, &place)?,
        };
        Ok(vec![Dimension::new(key, axis)])
    }
}

/// One dimension for each entry of `table`, in the order of their names.
fn named_values(key: &Key, table: &Node, place: &str) -> Result<Vec<Dimension>> {
    if !matches!(table.shape, Shape::Table(_)) {
        return Err(table.mismatch(place, &key.expected()));
    }
    let number = Key::new(key.name, Type::ANY_REAL);
    let formula = Key::new(key.name, Type::Text);
    let mut dimensions = Vec::new();
    for (name, node) in table.entries() {
        check_name(name, node)?;
        let is_text = |item: &Node| matches!(item.shape, Shape::Text(_));
        let is_formula =
            matches!(key.kind, Type::NamedFormulas) && node.items().iter().any(is_text);
        let own_key = if is_formula { &formula } else { &number };
        let axis = read_axis(own_key, node, &format!("{place}.{name}"))?;
        dimensions.push(Dimension {
            name: format!("{}.{name}", key.name).into(),
            ..Dimension::new(key, axis)
        });
    }
    dimensions.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(dimensions)
}
