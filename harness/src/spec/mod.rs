//! Specs: from TOML or JSON to checked grids of settings.
//!
//! A key is declared once, in `schema` or `families`. Parsing, `dagt list`, the resolved spec and
//! the columns of the results all follow from that declaration.

mod families;
mod grid;
mod inputs;
mod key;
mod outline;
pub(crate) mod schema;
mod sections;
mod tree;
mod value;
pub(crate) mod wording;

use std::path::Path;
use std::sync::Arc;

use dagt_problems::read::decode;
pub(crate) use families::built_in_problems;
pub(crate) use grid::{Grid, Settings};
pub(crate) use inputs::{Content, Files, Input, NamedBytes};
pub(crate) use key::Key;
pub(crate) use outline::Outline;
use sections::Reader;
use tree::Node;
pub(crate) use value::{Axis, Value};

use crate::text::count;
use crate::{Error, Record, Registry, Result};

/// The most runs in one spec.
pub(crate) const MAX_RUNS: u64 = 1_000_000_000;

pub(crate) struct Spec {
    /// What errors call it.
    pub name: String,
    pub registry: Arc<Registry>,
    pub seeds: Axis,
    pub problems: Grid,
    pub networks: Grid,
    pub stops: Grid,
    pub methods: Grid,
    pub record: Record,
    /// Remarks on keys that have no effect.
    pub notes: Vec<String>,
}

impl Spec {
    pub(crate) fn load(path: &Path, registry: &Arc<Registry>) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = crate::files::read_file(path)?;
        if bytes.starts_with(b"\x89HDF") {
            return Err(Error::new("this is a results file, not a spec")
                .remedy("give the TOML or JSON spec that made it")
                .in_file(&name));
        }
        let text = decode(&bytes).map_err(|error| error.in_file(&name))?;
        Self::parse(
            &name,
            &text,
            Files::Beside(path.parent().unwrap_or(path)),
            registry,
        )
    }

    pub(crate) fn parse(
        name: &str,
        text: &str,
        files: Files,
        registry: &Arc<Registry>,
    ) -> Result<Self> {
        let read = || {
            let root = Node::parse(text)?;
            root.check_keys(
                "the top level",
                &["seed", "problem", "network", "method", "stop", "record"],
            )?;
            let (seed, mut reader) = (
                schema::seed_key(),
                Reader {
                    root: &root,
                    files,
                    registry,
                    notes: Vec::new(),
                },
            );
            let seeds = root
                .get("seed")
                .map(|node| seed.axis(node, "seed"))
                .transpose()?;
            let spec = Self {
                name: name.to_owned(),
                registry: Arc::clone(registry),
                seeds: seeds.unwrap_or(Axis::List(seed.default.into_iter().collect())),
                problems: reader.problems()?,
                networks: reader.networks()?,
                stops: reader.stops()?,
                methods: reader.methods()?,
                record: sections::read_record(&root)?,
                notes: reader.notes,
            };
            if spec.runs() > MAX_RUNS {
                let runs = if spec.runs() == u64::MAX {
                    "over 1e19".to_owned()
                } else {
                    count(spec.runs())
                };
                return Err(Error::new(format!(
                    "the grid has {runs} runs, and the limit is {}",
                    count(MAX_RUNS)
                ))
                .remedy("lower a `count`, or shorten a list"));
            }
            Ok(spec)
        };
        read().map_err(|error| wording::error(error).in_file(name))
    }

    pub(crate) fn runs(&self) -> u64 {
        self.grids()
            .iter()
            .fold(self.seeds.len(), |runs, (_, grid)| {
                runs.saturating_mul(grid.len())
            })
    }

    /// The sections, from the one that varies slowest. The seed is slower still.
    pub(crate) fn grids(&self) -> [(&'static str, &Grid); 4] {
        [
            ("problem", &self.problems),
            ("network", &self.networks),
            ("stop", &self.stops),
            ("method", &self.methods),
        ]
    }

    /// Every value that is written for `key`, in any section.
    pub(crate) fn written<'a>(&'a self, key: &'a str) -> impl Iterator<Item = &'a Value> {
        let branches = self.grids().into_iter().flat_map(|(_, grid)| &grid.0);
        branches
            .filter_map(move |branch| branch.get(key))
            .flat_map(|setting| setting.axis.written())
    }

    /// The files that it names, each once.
    pub(crate) fn files(&self) -> Vec<&Input> {
        let mut files: Vec<&Input> = Vec::new();
        for value in self.written("data").chain(self.written("file")) {
            if let Value::Input(input) = value
                && !input.name.is_empty()
                && files.iter().all(|known| known.name != input.name)
            {
                files.push(input);
            }
        }
        files
    }

    /// A spec for the same runs in the same order, in a standard form with every default.
    pub(crate) fn resolved(&self) -> String {
        let mut text = format!("seed = {}\n", self.seeds.toml());
        self.grids()
            .iter()
            .for_each(|(section, grid)| grid.write_toml(section, &mut text));
        let Record {
            state,
            traces,
            every,
            ..
        } = &self.record;
        let traces: Vec<_> = traces.iter().map(|quantity| quantity.name()).collect();
        text + &format!("\n[record]\nstate = {state}\ntraces = {traces:?}\nevery = {every}\n")
    }
}

#[cfg(test)]
mod tests;
