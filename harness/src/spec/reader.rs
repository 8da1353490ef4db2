//! From the tree of a spec to the grid of each section.

use super::grid::{Branch, Dimension, Grid};
use super::inputs::Inputs;
use super::sections::{BySection, Section};
use super::tree::{Node, Shape};
use super::values::{read_axis, read_value};
use crate::settings::network::{self, NetworkSettings, ReadingSettings};
use crate::settings::problem::{self, ProblemSettings};
use crate::settings::run::{RecordSettings, StopSettings, seed_key};
use crate::settings::{Axis, Key, Point, Setting, Settings, Type, Value, method, topologies};
use crate::{Error, Record, Registry, Result};

static EMPTY: Node = Node::EMPTY;

pub(super) struct Reader<'a> {
    pub root: &'a Node,
    pub inputs: &'a Inputs<'a>,
    pub registry: &'a Registry,
    /// Remarks on keys that have no effect.
    pub notes: Vec<String>,
}

impl<'a> Reader<'a> {
    pub(super) fn seeds(&self) -> Result<Axis> {
        let key = seed_key();
        match self.root.get(key.name) {
            Some(node) => read_axis(&key, node, key.name),
            None => Ok(Axis::List(key.default.into_iter().collect())),
        }
    }

    pub(super) fn grids(&mut self) -> Result<BySection<Grid>> {
        Ok(BySection {
            problem: self.grid(Section::Problem)?,
            network: self.grid(Section::Network)?,
            stop: self.grid(Section::Stop)?,
            method: self.grid(Section::Method)?,
        })
    }

    /// A section is one table, or several. Each gives one branch or more.
    fn grid(&mut self, section: Section) -> Result<Grid> {
        let node = self.root.get(section.name()).unwrap_or(&EMPTY);
        if node.items().is_empty() {
            return Err(node.mismatch(section.name(), "a table"));
        }
        let mut branches = Vec::new();
        for node in node.items() {
            let block = Block {
                section: section.name(),
                node,
                inputs: self.inputs,
            };
            branches.extend(match section {
                Section::Problem => self.problems(&block)?,
                Section::Network => self.networks(&block)?,
                Section::Stop => vec![stop(&block)?],
                Section::Method => self.methods(&block)?,
            });
        }
        Ok(Grid { branches })
    }

    fn problems(&self, block: &Block) -> Result<Vec<Branch>> {
        let families = &self.registry.problems;
        let selector = Key::selector(problem::KIND, families.names());
        let kinds = block.chosen(&selector, &[])?;
        let common_keys = ProblemSettings::keys();

        let mut valid = [vec![selector.clone()], common_keys.clone()].concat();
        // With no kind, any family's keys pass, so that the missing kind is what gets reported.
        let possible = if kinds.is_empty() {
            &families.names()
        } else {
            &kinds
        };
        for kind in possible {
            valid.extend_from_slice(&families.get(kind).item.keys);
        }
        block.check_keys(&valid)?;
        if kinds.is_empty() {
            return Err(Error::new("`problem.kind` is missing")
                .remedy(format!(
                    "under [problem], set `kind` to {}",
                    selector.expected()
                ))
                .at_line(block.node.line));
        }

        let common = block.dimensions(&common_keys)?;
        let mut branches = Vec::new();
        for kind in kinds {
            let own = block.dimensions(&families.get(kind).item.keys)?;
            branches.push(Branch::of(&[&selection(&selector, kind), &common, &own]));
        }
        Ok(branches)
    }

    fn networks(&mut self, block: &Block) -> Result<Vec<Branch>> {
        let families = &self.registry.topologies;
        let selector = Key::selector(network::TOPOLOGY, families.names());
        let common_keys = NetworkSettings::keys();
        let mut own_keys = Vec::new();
        for family in &families.entries {
            own_keys.extend_from_slice(&family.item.keys);
        }
        own_keys.extend(network::file_keys());
        block.check_keys(
            &[
                vec![selector.clone()],
                own_keys.clone(),
                common_keys.clone(),
            ]
            .concat(),
        )?;

        let common = block.dimensions(&common_keys)?;
        let has_file = block.node.get(network::FILE).is_some();
        let usual: &[&str] = if has_file { &[] } else { &[topologies::USUAL] };
        let mut branches = Vec::new();
        for topology in block.chosen(&selector, usual)? {
            let own = block.dimensions(&families.get(topology).item.keys)?;
            branches.push(Branch::of(&[
                &selection(&selector, topology),
                &own,
                &common,
            ]));
        }
        if has_file {
            let own = block.dimensions(&network::file_keys())?;
            branches.push(Branch::of(&[&own, &common]));
        }

        for name in distinct_names(&own_keys) {
            let is_used = branches.iter().any(|branch| branch.axis(name).is_some());
            if block.node.get(name).is_some() && !is_used {
                let note = format!("`network.{name}` has no effect on these topologies");
                self.notes.push(note);
            }
        }
        Ok(branches)
    }

    fn methods(&mut self, block: &Block) -> Result<Vec<Branch>> {
        let methods = &self.registry.methods;
        let selector = Key::selector(method::NAME, methods.names());
        let trackers = self.registry.trackers.names();
        block.check_keys(&[vec![selector.clone()], method::keys(trackers.clone())].concat())?;

        let mixing = block.dimensions(&method::mixing_keys(trackers))?;
        let step = block.dimensions(&[method::step_key()])?;
        let momentum = block.dimensions(&[method::momentum_key()])?;
        let no_momentum = [Dimension::new(&method::momentum_key(), Axis::one(0.0))];

        let mut branches = Vec::new();
        let mut momentum_is_used = false;
        for name in block.chosen(&selector, &method::USUAL)? {
            let rule = &methods.get(name).item;
            momentum_is_used |= rule.has_momentum();
            // The step and the momentum come last, so runs that differ only in them are adjacent.
            branches.push(Branch::of(&[
                &selection(&selector, name),
                if rule.is_central() { &[] } else { &mixing },
                &step,
                if rule.has_momentum() {
                    &momentum
                } else {
                    &no_momentum
                },
            ]));
        }

        for dimension in &mixing {
            let name = &*dimension.name;
            let is_used = branches.iter().any(|branch| branch.axis(name).is_some());
            let mut values = dimension.axis.written().iter();
            if !is_used && values.any(|value| !dimension.is_default(value)) {
                let note = format!("`method.{name}` has no effect on centralized methods");
                self.notes.push(note);
            }
        }

        let momenta = momentum.iter().flat_map(|own| own.axis.written());
        if !momentum_is_used && momenta.filter_map(Value::real).any(|value| value > 0.0) {
            let note = "`method.momentum` has no effect on a method without momentum";
            self.notes.push(note.to_owned());
        }
        Ok(branches)
    }
}

fn stop(block: &Block) -> Result<Branch> {
    let keys = StopSettings::keys();
    block.check_keys(&keys)?;
    Ok(Branch::of(&[&block.dimensions(&keys)?]))
}

pub(super) fn read_record(root: &Node) -> Result<Record> {
    let node = root.get("record").unwrap_or(&EMPTY);
    node.check_keys("record", &distinct_names(&RecordSettings::keys()))?;
    Ok(read_single::<RecordSettings>("record", node)?.record())
}

/// Reads settings that are not axes, and so have one value each.
fn read_single<S: Settings>(section: &str, table: &Node) -> Result<S> {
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
fn selection(selector: &Key, name: &str) -> [Dimension; 1] {
    [Dimension::new(selector, Axis::one(name))]
}

fn distinct_names(keys: &[Key]) -> Vec<&'static str> {
    let mut names = Vec::new();
    for key in keys {
        if !names.contains(&key.name) {
            names.push(key.name);
        }
    }
    names
}

/// One table of a section, such as one `[[method]]`.
struct Block<'a> {
    section: &'static str,
    node: &'a Node,
    inputs: &'a Inputs<'a>,
}

impl Block<'_> {
    fn place(&self, key: &Key) -> String {
        format!("{}.{}", self.section, key.name)
    }

    fn check_keys(&self, valid: &[Key]) -> Result<()> {
        self.node.check_keys(self.section, &distinct_names(valid))
    }

    /// The names that it lists under `selector`, or else `usual`.
    fn chosen(&self, selector: &Key, usual: &[&'static str]) -> Result<Vec<&'static str>> {
        let Some(node) = self.node.get(selector.name) else {
            return Ok(usual.to_vec());
        };
        let axis = read_axis(selector, node, &self.place(selector))?;
        let names = selector.kind.names().iter().copied();
        let name_of = |value: &Value| names.clone().find(|name| value.text() == Some(name));
        Ok(axis.written().iter().filter_map(name_of).collect())
    }

    /// The values that it gives to `keys`, or their defaults. A key with neither is left out.
    fn dimensions(&self, keys: &[Key]) -> Result<Vec<Dimension>> {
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

    fn given_dimensions(&self, key: &Key, node: &Node) -> Result<Vec<Dimension>> {
        let place = self.place(key);
        let axis = match key.kind {
            Type::NamedReals => return named_reals(key, node, &place),
            Type::Table => self.inputs.tables(node, &place)?,
            Type::Graph => {
                let reading: ReadingSettings = read_single(self.section, self.node)?;
                let hints = reading.hints().map_err(|error| error.at_line(node.line))?;
                self.inputs.graphs(node, &place, &hints)?
            }
            _ => read_axis(key, node, &place)?,
        };
        Ok(vec![Dimension::new(key, axis)])
    }
}

/// One dimension for each entry of `table`, in the order of their names.
fn named_reals(key: &Key, table: &Node, place: &str) -> Result<Vec<Dimension>> {
    if !matches!(table.shape, Shape::Table(_)) {
        return Err(table.mismatch(place, &key.expected()));
    }
    let number = Key::new(key.name, Type::ANY_REAL);
    let mut dimensions = Vec::new();
    for (name, node) in table.entries() {
        if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || c == '_') {
            return Err(
                Error::new(format!("a formula cannot name the constant {name:?}"))
                    .remedy("use letters, digits and `_`")
                    .at_line(node.line),
            );
        }
        let axis = read_axis(&number, node, &format!("{place}.{name}"))?;
        dimensions.push(Dimension {
            name: format!("{}.{name}", key.name).into(),
            ..Dimension::new(key, axis)
        });
    }
    dimensions.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(dimensions)
}
