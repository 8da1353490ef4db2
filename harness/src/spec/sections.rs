//! From the tree of a spec to the grid of each section.

use dagt_problems::read::Layout;

use super::families::CONSTANT;
use super::grid::{Branch, Grid, Setting};
use super::inputs::Files;
use super::key::{Key, Type};
use super::schema;
use super::tree::{Node, Shape};
use super::value::{Axis, Value};
use crate::{Error, Quantity, Record, Registry, Result};

static EMPTY: Node = Node::EMPTY;

pub(super) struct Reader<'a> {
    pub root: &'a Node,
    pub files: Files<'a>,
    pub registry: &'a Registry,
    pub notes: Vec<String>,
}

/// A setting that picks a branch.
fn selector(name: &str, value: Value) -> Setting {
    Setting {
        name: name.into(),
        axis: Axis::one(value),
        default: None,
    }
}

fn names<'a>(keys: impl IntoIterator<Item = &'a Key>) -> Vec<&'static str> {
    keys.into_iter().fold(Vec::new(), |mut names, key| {
        names.extend(Some(key.name).filter(|name| !names.contains(name)));
        names
    })
}

impl<'a> Reader<'a> {
    /// A section is one table, or several.
    fn blocks(&self, section: &str) -> Result<&'a [Node]> {
        let node = self.root.get(section).unwrap_or(&EMPTY);
        if node.items().is_empty() {
            Err(node.not(section, "a table"))
        } else {
            Ok(node.items())
        }
    }

    /// The values that `block` gives to `keys`, or their defaults.
    fn settings(&self, section: &str, block: &Node, keys: &[Key]) -> Result<Vec<Setting>> {
        let mut settings = Vec::new();
        for key in keys {
            let place = format!("{section}.{}", key.name);
            let axis = match (block.get(key.name), &key.kind) {
                (None, _) => key.default.clone().map(Axis::one),
                (Some(node), Type::Input) => Some(self.files.axis(node, &place, layout(block)?)?),
                (Some(node), _) if key.name == "constants" => {
                    settings.extend(constants(key, node)?);
                    None
                }
                (Some(node), _) => Some(key.axis(node, &place)?),
            };
            settings.extend(axis.map(|axis| Setting {
                name: key.name.into(),
                axis,
                default: key.default.clone(),
            }));
        }
        Ok(settings)
    }

    /// The names that a block lists under `key`, or else `usual`.
    fn chosen(section: &str, block: &Node, key: &Key, usual: &[&str]) -> Result<Vec<Value>> {
        Ok(match block.get(key.name) {
            Some(node) => key
                .axis(node, &format!("{section}.{}", key.name))?
                .written()
                .to_vec(),
            None => usual.iter().map(|&name| name.into()).collect(),
        })
    }

    pub(super) fn problems(&self) -> Result<Grid> {
        let (shelf, common) = (&self.registry.problems, schema::problem_keys());
        let kind = Key::new("kind", Type::Name(shelf.names()), "");
        let mut grid = Grid::default();
        for block in self.blocks("problem")? {
            let kinds = Self::chosen("problem", block, &kind, &[])?;
            let families = kinds
                .iter()
                .map(|kind| shelf.get(kind.text()))
                .collect::<Result<Vec<_>>>()?;
            let own = families.iter().flat_map(|family| &family.item.keys);
            let every = shelf
                .entries
                .iter()
                .filter(|_| kinds.is_empty())
                .flat_map(|family| &family.item.keys);
            block.check_keys(
                "problem",
                &names([&kind].into_iter().chain(&common).chain(own).chain(every)),
            )?;
            if kinds.is_empty() {
                return Err(Error::new("`problem.kind` is missing")
                    .remedy(format!(
                        "under [problem], set `kind` to {}",
                        kind.expected()
                    ))
                    .at_line(block.line));
            }
            let shared = self.settings("problem", block, &common)?;
            for (kind, family) in kinds.into_iter().zip(families) {
                let own = self.settings("problem", block, &family.item.keys)?;
                grid.0.push(Branch(
                    [vec![selector("kind", kind)], shared.clone(), own].concat(),
                ));
            }
        }
        Ok(grid)
    }

    pub(super) fn networks(&mut self) -> Result<Grid> {
        let (shelf, common, of_files) = (
            schema::topologies(),
            schema::network_keys(),
            schema::file_keys(),
        );
        let topology = Key::new("topology", Type::Name(shelf.names()), "");
        let mut grid = Grid::default();
        for block in self.blocks("network")? {
            let special: Vec<&Key> = shelf
                .entries
                .iter()
                .flat_map(|entry| &entry.item.0)
                .chain(&of_files)
                .collect();
            block.check_keys(
                "network",
                &names(
                    [&topology]
                        .into_iter()
                        .chain(special.iter().copied())
                        .chain(&common),
                ),
            )?;
            let (has_file, first) = (block.get("file").is_some(), grid.0.len());
            let shared = self.settings("network", block, &common)?;
            for name in Self::chosen(
                "network",
                block,
                &topology,
                if has_file { &[] } else { &["ring"] },
            )? {
                let own = self.settings("network", block, &shelf.get(name.text())?.item.0)?;
                grid.0.push(Branch(
                    [vec![selector("topology", name)], own, shared.clone()].concat(),
                ));
            }
            if has_file {
                grid.0.push(Branch(
                    [self.settings("network", block, &of_files)?, shared].concat(),
                ));
            }
            for name in names(special)
                .into_iter()
                .filter(|name| block.get(name).is_some())
            {
                if grid.0[first..]
                    .iter()
                    .all(|branch| branch.get(name).is_none())
                {
                    self.notes.push(format!(
                        "`network.{name}` has no effect on these topologies"
                    ));
                }
            }
        }
        Ok(grid)
    }

    pub(super) fn methods(&mut self) -> Result<Grid> {
        let (shelf, keys) = (&self.registry.methods, schema::method_keys(self.registry));
        let name = Key::new("name", Type::Name(shelf.names()), "");
        let mut grid = Grid::default();
        for block in self.blocks("method")? {
            block.check_keys("method", &names([&name].into_iter().chain(&keys)))?;
            let given = self.settings("method", block, &keys)?;
            let mut ignored = given[3]
                .axis
                .written()
                .iter()
                .any(|value| value.real().is_some_and(|m| m > 0.0));
            for name in Self::chosen("method", block, &name, &["dagt", "dagt-hb", "dagt-nes"])? {
                let (method, mut own) = (&shelf.get(name.text())?.item, given.clone());
                ignored &= !method.has_momentum();
                if !method.has_momentum() {
                    own[3].axis = Axis::one(0.0);
                }
                if method.is_central() {
                    own.drain(..2);
                }
                grid.0
                    .push(Branch([vec![selector("name", name)], own].concat()));
            }
            if ignored {
                self.notes.push(
                    "`method.momentum` has no effect on a method without momentum".to_owned(),
                );
            }
        }
        Ok(grid)
    }

    pub(super) fn stops(&self) -> Result<Grid> {
        let keys = schema::stop_keys();
        let branch = |block: &Node| {
            block.check_keys("stop", &names(&keys))?;
            self.settings("stop", block, &keys).map(Branch)
        };
        self.blocks("stop")?
            .iter()
            .map(branch)
            .collect::<Result<_>>()
            .map(Grid)
    }
}
pub(super) fn read_record(root: &Node) -> Result<Record> {
    let (block, keys) = (root.get("record").unwrap_or(&EMPTY), schema::record_keys());
    block.check_keys("record", &names(&keys))?;
    let [state, traces, every] = keys.map(|key| match block.get(key.name) {
        Some(node) if key.name == "traces" && node.items().is_empty() => Ok(None),
        Some(node) => key.value(node, &format!("record.{}", key.name)).map(Some),
        None => Ok(key.default),
    });
    let mut record = Record::default();
    record.state = state? == Some(Value::Flag(true));
    record.every = every?.and_then(|every| every.count()).unwrap_or(1);
    if let Some(Value::Vector(wanted)) = traces? {
        let listed = Quantity::ALL
            .into_iter()
            .filter(|(name, _)| wanted.contains(&(*name).into()));
        record.traces = listed.map(|(_, quantity)| quantity).collect();
    }
    Ok(record)
}

fn layout(block: &Node) -> Result<Option<Layout>> {
    let format = block
        .get("format")
        .map(|node| schema::file_keys()[2].value(node, "network.format"));
    Ok(format.transpose()?.map(|format| {
        if format.text() == "edges" {
            Layout::Edges
        } else {
            Layout::Matrix
        }
    }))
}

fn constants(key: &Key, table: &Node) -> Result<Vec<Setting>> {
    if !matches!(table.shape, Shape::Table(_)) {
        return Err(table.not("problem.constants", "a table, such as { c = 2.0 }"));
    }
    let constant = |(name, node): &(String, Node)| {
        if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || c == '_') {
            let error = Error::new(format!("a formula cannot name the constant {name:?}"));
            return Err(error
                .remedy("use letters, digits and `_`")
                .at_line(node.line));
        }
        let name = format!("{CONSTANT}{name}");
        Ok(Setting {
            axis: key.axis(node, &format!("problem.{name}"))?,
            name: name.into(),
            default: None,
        })
    };
    let mut settings = table
        .entries()
        .iter()
        .map(constant)
        .collect::<Result<Vec<_>>>()?;
    settings.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(settings)
}
