//! From the tree of a spec to the grid of each section.

use super::block::{Block, distinct_names, read_single, selection};
use super::grid::{Branch, Grid};
use super::inputs::Inputs;
use super::methods::{check_names_are_distinct, read_methods};
use super::sections::{BySection, Section};
use super::tree::Node;
use super::values::read_axis;
use crate::settings::network::{self, NetworkSettings};
use crate::settings::problem::{self, ProblemSettings};
use crate::settings::run::{RecordSettings, StopSettings, seed_key};
use crate::settings::{Axis, Key, Settings, topologies};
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
                Section::Method => read_methods(&block, self.registry, &mut self.notes)?,
            });
        }
        if section == Section::Method {
            check_names_are_distinct(&branches)?;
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
