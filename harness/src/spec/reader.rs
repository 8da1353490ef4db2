//! From the tree of a spec to the grid of each section.

use dagt_algos::internal::NamedMeasure;

use super::block::{Block, distinct_names, selection};
use super::class::CLASS;
use super::grid::{Branch, Dimension, Grid};
use super::inputs::Inputs;
use super::methods::{check_names_are_distinct, read_methods};
use super::names;
use super::sections::{BySection, Section};
use super::tree::{Node, Shape};
use super::usual::Needs;
use super::values::{read_axis, read_value};
use crate::settings::network::{self, NetworkSettings};
use crate::settings::problem::{self, ProblemSettings};
use crate::settings::run::{METRIC, StopSettings, seed_key};
use crate::settings::task;
use crate::settings::{Axis, Key, Settings, Value, topologies};
use crate::{Error, Metric, Registry, Result};

static EMPTY: Node = Node::EMPTY;

pub(super) struct Reader<'a> {
    pub root: &'a Node,
    pub inputs: &'a Inputs<'a>,
    pub registry: &'a Registry,
    pub measures: &'a [NamedMeasure],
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
        let problem = self.grid(Section::Problem, |reader, block| reader.problems(block))?;
        let needs = Needs::of(&problem, self.registry);
        let network = self.grid(Section::Network, Self::networks)?;
        let stop = self.grid(Section::Stop, |reader, block| reader.stop(block, &needs))?;
        let method = self.grid(Section::Method, |reader, block| {
            read_methods(block, reader.registry, &needs.methods(), &mut reader.notes)
        })?;
        check_names_are_distinct(&method.branches)?;
        Ok(BySection {
            problem,
            network,
            stop,
            method,
        })
    }

    /// A section is one table, or several. `read` gives one branch or more for each.
    fn grid(
        &mut self,
        section: Section,
        read: impl Fn(&mut Self, &Block) -> Result<Vec<Branch>>,
    ) -> Result<Grid> {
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
            branches.extend(read(self, &block)?);
        }
        Ok(Grid { branches })
    }

    fn problems(&self, block: &Block) -> Result<Vec<Branch>> {
        let families = &self.registry.problems;
        let selector = Key::selector(problem::KIND, families.names());
        let kinds = block.chosen(&selector, &[])?;
        let common_keys = ProblemSettings::keys();

        let mut valid = vec![selector.clone()];
        valid.extend_from_slice(&common_keys);
        valid.extend(task::usual_keys());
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
            let error = Error::new("`problem.kind` is missing");
            let mut remedy = format!("under [problem], set `kind` to {}", selector.expected());
            if self.root.get(CLASS).is_some() {
                remedy += "; a [class] alone serves only `dagt prove`";
            }
            return Err(error.remedy(remedy).at_line(block.node.line));
        }

        // The data is read first, since the titles in its files bear on the other names.
        let node = &names::settled(block.node, &[])?;
        let common = Block { node, ..*block }.dimensions(&common_keys)?;
        let mut titles = Vec::new();
        for value in common.iter().flat_map(|key| key.axis.written()) {
            if let Value::Table(input) = value
                && !input.source.is_inline()
            {
                titles.extend(input.table.titles());
            }
        }
        let node = &names::settled(block.node, &titles)?;
        let block = Block { node, ..*block };
        let mut branches = Vec::new();
        for kind in kinds {
            let family = &families.get(kind).item;
            let of_family = block.dimensions(&family.keys)?;
            let task = block.dimensions(&family.task_keys())?;
            let chosen = selection(&selector, kind);
            branches.push(Branch::of(&[&chosen, &common, &of_family, &task]));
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
        let mut valid = vec![selector.clone()];
        valid.extend_from_slice(&own_keys);
        valid.extend_from_slice(&common_keys);
        block.check_keys(&valid)?;

        let common = block.dimensions(&common_keys)?;
        let mut files = vec![network::FILE, network::SEQUENCE];
        files.retain(|key| block.node.get(key).is_some());
        let usual: &[&str] = if files.is_empty() {
            &[topologies::USUAL]
        } else {
            &[]
        };
        let mut branches = Vec::new();
        for topology in block.chosen(&selector, usual)? {
            let of_family = block.dimensions(&families.get(topology).item.keys)?;
            let chosen = selection(&selector, topology);
            branches.push(Branch::of(&[&chosen, &of_family, &common]));
        }
        for &chosen in &files {
            let mut keys = network::file_keys();
            keys.retain(|key| key.name == chosen || !files.contains(&key.name));
            let of_file = block.dimensions(&keys)?;
            branches.push(Branch::of(&[&of_file, &common]));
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

    fn stop(&mut self, block: &Block, needs: &Needs) -> Result<Vec<Branch>> {
        let keys = StopSettings::keys();
        block.check_keys(&keys)?;
        let mut dimensions = Vec::new();
        for key in &keys {
            match block.node.get(key.name) {
                Some(node) if key.name == METRIC && !node.items().is_empty() => {
                    let metrics = node.items().iter().map(|item| self.metric(key, item));
                    dimensions.push(Dimension::new(
                        key,
                        Axis::List(metrics.collect::<Result<_>>()?),
                    ));
                }
                _ => dimensions.extend(block.dimensions(std::slice::from_ref(key))?),
            }
        }
        for dimension in &mut dimensions {
            let is_given = block.node.get(&dimension.name).is_some();
            if let Some(value) = needs.stop_value(&dimension.name).filter(|_| !is_given) {
                if value == Metric::Gap.into() {
                    self.notes.extend(needs.note_on_ties());
                }
                dimension.axis = Axis::one(value);
            }
        }
        Ok(vec![Branch::of(&[&dimensions])])
    }

    /// A metric that is built in, or a measure.
    fn metric(&self, key: &Key, node: &Node) -> Result<Value> {
        let place = "stop.metric";
        let read = read_value(key, node, place);
        let (Err(_), Shape::Text(text)) = (&read, &node.shape) else {
            return read;
        };
        let mut measures = self.measures.iter().map(NamedMeasure::name);
        let valid = key.kind.names().iter().copied().chain(measures.clone());
        let unknown = || {
            Error::unknown(METRIC, text, valid)
                .about(place)
                .at_line(node.line)
        };
        measures
            .find(|&name| name == text.trim())
            .map(Value::from)
            .ok_or_else(unknown)
    }
}
