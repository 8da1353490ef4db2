//! A spec that has been read and checked.

use std::path::Path;
use std::sync::Arc;

use dagt_equations::Interface;
use dagt_readers::decode;

use super::class::{CLASS, GivenClass};
use super::grid::{Branch, Grid};
use super::inputs::Inputs;
use super::reader::Reader;
use super::record::{add_names, read_record, trace_uneven_costs};
use super::sections::{BySection, Section};
use super::tree::Node;
use super::tuning::TuningRules;
use crate::files::{NamedBytes, read_file};
use crate::settings::method::ChosenMethod;
use crate::settings::run::record_toml;
use crate::settings::{ArrayInput, Axis, NamedList, Source, TableInput, Value, method, problem};
use crate::text::count;
use crate::{Error, Metric, Record, Registry, Result};

/// The most runs in one spec.
const MAX_RUNS: u64 = 1_000_000_000;

const TOP_LEVEL_KEYS: [&str; 9] = [
    "seed", "problem", "network", "method", "tuning", "stop", "record", "measures", CLASS,
];

/// The first bytes of every HDF5 file.
const HDF5_SIGNATURE: &[u8] = b"\x89HDF";

pub(crate) struct Spec {
    /// What errors call it.
    pub name: String,
    pub registry: Arc<Registry>,
    pub seeds: Axis,
    pub grids: BySection<Grid>,
    pub tuning: TuningRules,
    pub record: Record,
    /// Only a proof reads it.
    pub class: GivenClass,
    /// Remarks on keys that have no effect, and on how tables were read.
    pub notes: Vec<String>,
}

impl Spec {
    /// The text of a spec's file, in whatever encoding it was saved.
    pub(crate) fn text_of(path: &Path) -> Result<String> {
        let bytes = read_file(path)?;
        if bytes.starts_with(HDF5_SIGNATURE) {
            return Err(Error::new("this is a results file, not a spec")
                .remedy("give the TOML or JSON spec that made it")
                .in_file(path.display()));
        }
        decode(&bytes).map_err(|error| error.in_file(path.display()))
    }

    /// A spec from its text and the contents of its files, as results store them.
    pub(crate) fn stored(
        name: &str,
        text: &str,
        files: &[NamedBytes],
        registry: &Arc<Registry>,
    ) -> Result<Self> {
        let root = Node::from_text(text).map_err(|error| error.in_file(name))?;
        Self::read(name, &root, &Inputs::Stored(files), registry)
    }

    pub(crate) fn read(
        name: &str,
        root: &Node,
        inputs: &Inputs,
        registry: &Arc<Registry>,
    ) -> Result<Self> {
        let read = || {
            Self::check_sections(root)?;
            let mut record = read_record(root)?;
            let mut reader = Reader {
                root,
                inputs,
                registry,
                measures: &record.measures,
                notes: Vec::new(),
            };
            let seeds = reader.seeds()?;
            let grids = reader.grids()?;
            let notes = reader.notes;
            // A stored spec lists all that its file holds.
            if !matches!(inputs, Inputs::Stored(_)) {
                trace_uneven_costs(&mut record, &grids.method);
            }
            add_names(&mut record, root, &grids.method)?;
            let mut spec = Self {
                name: name.to_owned(),
                registry: Arc::clone(registry),
                seeds,
                grids,
                tuning: TuningRules::read(root)?,
                record,
                class: GivenClass::read(root)?,
                notes,
            };
            spec.notes.extend(spec.notes_on_tables());
            spec.check_size()?;
            spec.check_all_are_named(inputs.all_in_memory())?;
            Ok(spec)
        };
        read().map_err(|error: Error| error.worded_for(Interface::Spec).in_file(name))
    }

    /// Fails unless `root` is a table whose keys are all those of a spec.
    pub(crate) fn check_sections(root: &Node) -> Result<()> {
        root.check_keys("the top level", &TOP_LEVEL_KEYS)
    }

    fn check_size(&self) -> Result<()> {
        let runs = match self.runs() {
            0..=MAX_RUNS => return Ok(()),
            u64::MAX => "over 1e19".to_owned(),
            runs => count(runs),
        };
        let limit = count(MAX_RUNS);
        Err(Error::new(format!(
            "the grid has {runs} runs, and the limit is {limit}"
        ))
        .remedy("lower a `count`, or shorten a list"))
    }

    /// An input that the spec forgot to name would leave it to run, unnoticed, on a drawn one.
    fn check_all_are_named(&self, in_memory: &[Value]) -> Result<()> {
        let named = self.files();
        for input in in_memory {
            let name = input.to_string();
            if named.iter().all(|source| source.name != name) {
                let (key, section) = match input {
                    Value::Table(_) => ("data", "problem"),
                    _ => ("file", "network"),
                };
                return Err(Error::new(format!(
                    "`{name}` was given, but the spec does not name it"
                ))
                .remedy(format!("set `{key} = {}` under [{section}]", input.toml())));
            }
        }
        Ok(())
    }

    /// The number of runs, or `u64::MAX` if there are more.
    pub(crate) fn runs(&self) -> u64 {
        let lengths = Section::ALL.map(|section| self.grids.get(section).len());
        lengths
            .into_iter()
            .fold(self.seeds.len(), u64::saturating_mul)
    }

    /// The runs of one seed. They are consecutive.
    pub(crate) fn runs_per_seed(&self) -> u64 {
        self.runs() / self.seeds.len()
    }

    /// The inputs that it names, each once.
    pub(crate) fn files(&self) -> Vec<&Source> {
        let mut files: Vec<&Source> = Vec::new();
        let sections = Section::ALL.into_iter();
        let values = sections.flat_map(|section| self.grids.get(section).values());
        let of_arrays = self.array_files().map(|file| &file.source);
        for source in values.flat_map(Value::sources).chain(of_arrays) {
            if !source.is_inline() && files.iter().all(|known| known.name != source.name) {
                files.push(source);
            }
        }
        files
    }

    /// The files that `shared` names. One may come more than once.
    pub(super) fn array_files(&self) -> impl Iterator<Item = &ArrayInput> {
        self.grids.problem.values().flat_map(|value| match value {
            Value::Table(input) => &input.files[..],
            _ => &[],
        })
    }

    /// The tables that it names. A file comes once for each time that it is read.
    pub(super) fn table_files(&self) -> Vec<&TableInput> {
        let mut tables: Vec<&TableInput> = Vec::new();
        for value in self.grids.problem.values() {
            if let Value::Table(input) = value
                && !input.source.is_inline()
                && !tables.iter().any(|known| std::ptr::eq(*known, &**input))
            {
                tables.push(input);
            }
        }
        tables
    }

    fn notes_on_tables(&self) -> Vec<String> {
        let mut notes = Vec::new();
        let of_tables = self.table_files().into_iter();
        let of_tables = of_tables.map(|input| (&input.source, input.table.notes()));
        let of_arrays = self
            .array_files()
            .map(|file| (&file.source, &file.notes[..]));
        for (source, remarks) in of_tables.chain(of_arrays) {
            for remark in remarks {
                let note = format!("{}: {remark}", source.name);
                if !notes.contains(&note) {
                    notes.push(note);
                }
            }
        }
        notes
    }

    /// Whether any of its runs stops on `metric`.
    pub(crate) fn uses_metric(&self, metric: Metric) -> bool {
        self.grids
            .stop
            .values()
            .any(|value| *value == metric.into())
    }

    /// Whether a measure reads `x_star`.
    pub(crate) fn measures_read_the_solution(&self) -> bool {
        let mut measures = self.record.measures.iter();
        measures.any(|measure| measure.formula().reads_the_solution())
    }

    /// Its methods. One may come more than once.
    pub(crate) fn methods(&self) -> impl Iterator<Item = &ChosenMethod> {
        self.grids.method.branches.iter().map(Branch::chosen_method)
    }

    /// Whether it uses a problem, method or tracker that is not built in.
    pub(crate) fn uses_plug_ins(&self) -> bool {
        fn names_one<T>(grid: &Grid, key: &str, list: &NamedList<T>) -> bool {
            let mut names = grid.written(key).filter_map(Value::text);
            names.any(|name| list.get(name).is_plug_in)
        }
        names_one(&self.grids.problem, problem::KIND, &self.registry.problems)
            || self.methods().any(|chosen| chosen.is_plug_in)
            || names_one(&self.grids.method, method::TRACKER, &self.registry.trackers)
    }

    /// A spec for the same runs in the same order, in a standard form with every default.
    pub(crate) fn resolved(&self) -> String {
        let mut text = format!("seed = {}\n", self.seeds.toml());
        for section in Section::ALL {
            self.grids.get(section).write_toml(section, &mut text);
        }
        text += &self.tuning.toml();
        text + "\n[record]" + &record_toml(&self.record)
    }
}
