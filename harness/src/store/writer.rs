//! Putting results together, run by run.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytemuck::Pod;

use super::cell::{Cell, Heading, Kind};
use super::column;
use super::draft::{Draft, Element, Handle};
use super::layout::{self, attribute};
use super::numerics::Numerics;
use super::replace::{Contents, replace_file};
use super::results::Results;
use super::row::{Row, little_endian};
use super::shard::Shard;
use crate::files::{directory_of, writing};
use crate::{Graph, Record, Result};

/// Results with no file take about this much memory. The rest goes into nameless temporary files.
const MAX_IN_MEMORY: usize = 1 << 25;

const COUNTS: Element = Element::Cell(Kind::Count);
const REALS: Element = Element::Cell(Kind::Real);
const TEXTS: Element = Element::Cell(Kind::Text);

/// Where results end up.
#[derive(Clone, Copy)]
pub(crate) enum Destination<'a> {
    File(&'a Path),
    /// In memory, with this name for errors.
    Memory(&'a str),
}

/// What is known of some results before their first run.
pub(crate) struct Header<'a> {
    /// The build that computed them.
    pub numerics: &'a Numerics,
    /// The resolved spec.
    pub spec: &'a str,
    pub shard: Shard,
    pub columns: &'a [Heading],
    pub record: &'a Record,
    /// The name and the contents of each file that the spec names.
    pub inputs: &'a [(&'a str, &'a [u8])],
}

/// One problem that some runs solve.
pub(crate) struct InstanceData<'a> {
    pub agents: usize,
    pub aggregate_dim: usize,
    /// Empty if it is not known, or not unique.
    pub optimum: &'a [f64],
    /// The objective at a solution, or NaN.
    pub objective: f64,
    pub columns: &'a [(String, Arc<[f64]>)],
}

/// A list of lists, as `layout` describes it.
#[derive(Clone, Copy)]
struct List {
    values: Handle,
    offsets: Handle,
}

impl List {
    /// The list at `path`, which is made if it is new.
    fn at(draft: &mut Draft, path: &str, element: Element) -> io::Result<Self> {
        let list = Self {
            values: draft.dataset(&layout::values(path), element),
            offsets: draft.dataset(&layout::offsets(path), COUNTS),
        };
        list.pad_to(draft, 0)?;
        Ok(list)
    }

    /// Adds empty entries until there are `entries`.
    fn pad_to(self, draft: &mut Draft, entries: u64) -> io::Result<()> {
        // There is one offset more than there are entries.
        while draft.get(self.offsets).len() <= entries {
            self.end_entry(draft)?;
        }
        Ok(())
    }

    fn end_entry(self, draft: &mut Draft) -> io::Result<()> {
        let end = draft.get(self.values).len();
        draft.push(self.offsets, &Cell::Count(end))
    }

    /// Adds an entry of counts or reals.
    fn push(self, draft: &mut Draft, numbers: &[impl Pod]) -> io::Result<()> {
        draft.push_bytes(self.values, &little_endian(numbers))?;
        self.end_entry(draft)
    }
}

/// The datasets that get an entry for every run.
struct PerRun {
    table: Vec<Handle>,
    instance: Handle,
    key_high: Handle,
    key_low: Handle,
    checksum: Handle,
    state: Option<List>,
    samples: Option<List>,
    traces: Vec<List>,
}

impl PerRun {
    fn new(draft: &mut Draft, header: &Header) -> io::Result<Self> {
        let mut table = Vec::new();
        for heading in header.columns {
            table.push(draft.dataset(&layout::column(&heading.name), Element::Cell(heading.kind)));
        }
        let mut datasets = Self {
            table,
            instance: draft.dataset(&layout::column(column::INSTANCE), COUNTS),
            key_high: draft.dataset(layout::KEY_HIGH, COUNTS),
            key_low: draft.dataset(layout::KEY_LOW, COUNTS),
            checksum: draft.dataset(layout::CHECKSUM, COUNTS),
            state: None,
            samples: None,
            traces: Vec::new(),
        };
        if header.record.state {
            datasets.state = Some(List::at(draft, layout::STATE, REALS)?);
        }
        if !header.record.traces.is_empty() {
            datasets.samples = Some(List::at(draft, layout::SAMPLES, COUNTS)?);
        }
        for &quantity in &header.record.traces {
            datasets
                .traces
                .push(List::at(draft, &layout::trace(quantity), REALS)?);
        }
        Ok(datasets)
    }
}

pub(crate) struct Writer<'a> {
    destination: Destination<'a>,
    draft: Draft,
    per_run: PerRun,
    instances: u64,
    /// The lists with an entry for every instance, by path. Not every problem has every column.
    instance_lists: HashMap<String, List>,
}

impl Destination<'_> {
    /// The place to blame if writing fails.
    pub(crate) fn path(self) -> PathBuf {
        match self {
            Self::File(path) => path.to_owned(),
            Self::Memory(_) => std::env::temp_dir(),
        }
    }
}

impl<'a> Writer<'a> {
    pub(crate) fn new(header: &Header, destination: Destination<'a>) -> io::Result<Self> {
        let mut draft = match destination {
            Destination::File(path) => Draft::new(directory_of(path).to_owned(), 0),
            Destination::Memory(_) => Draft::new(std::env::temp_dir(), MAX_IN_MEMORY),
        };
        write_header(&mut draft, header)?;
        Ok(Self {
            destination,
            per_run: PerRun::new(&mut draft, header)?,
            draft,
            instances: 0,
            instance_lists: HashMap::new(),
        })
    }

    /// Adds a run, which solves the problem that `add_instance` numbered `instance`.
    pub(crate) fn add_run(
        &mut self,
        key: u128,
        instance: u64,
        cells: &[Cell],
        row: &Row,
    ) -> io::Result<()> {
        let Self { draft, per_run, .. } = self;
        for (&dataset, cell) in per_run.table.iter().zip(cells) {
            draft.push(dataset, cell)?;
        }
        draft.push(per_run.instance, &Cell::Count(instance))?;
        draft.push(per_run.key_high, &Cell::Count((key >> 64) as u64))?;
        draft.push(per_run.key_low, &Cell::Count(key as u64))?;
        draft.push(per_run.checksum, &Cell::Count(row.checksum()))?;
        if let Some(state) = per_run.state {
            state.push(draft, &row.x)?;
        }
        if let Some(samples) = per_run.samples {
            samples.push(draft, &row.samples)?;
        }
        for (trace, values) in per_run.traces.iter().zip(&row.traces) {
            trace.push(draft, values)?;
        }
        Ok(())
    }

    /// Adds a problem, and returns its number.
    pub(crate) fn add_instance(&mut self, instance: &InstanceData) -> io::Result<u64> {
        for (name, values) in instance.columns {
            self.add_to_instance_list(layout::data(name), values)?;
        }
        self.add_to_instance_list(layout::OPTIMUM.to_owned(), instance.optimum)?;

        let draft = &mut self.draft;
        let agents = draft.dataset(layout::INSTANCE_AGENTS, COUNTS);
        draft.push(agents, &Cell::Count(instance.agents as u64))?;
        let aggregate_dim = draft.dataset(layout::INSTANCE_AGGREGATE_DIM, COUNTS);
        draft.push(aggregate_dim, &Cell::Count(instance.aggregate_dim as u64))?;
        let objective = draft.dataset(layout::INSTANCE_OBJECTIVE, REALS);
        draft.push(objective, &Cell::Real(instance.objective))?;
        self.instances += 1;
        Ok(self.instances - 1)
    }

    fn add_to_instance_list(&mut self, path: String, values: &[f64]) -> io::Result<()> {
        let list = match self.instance_lists.get(&path) {
            Some(&known) => known,
            None => List::at(&mut self.draft, &path, REALS)?,
        };
        self.instance_lists.insert(path, list);
        list.pad_to(&mut self.draft, self.instances)?;
        list.push(&mut self.draft, values)
    }

    /// Adds a graph for reports to draw.
    pub(crate) fn add_graph(&mut self, name: &str, graph: &Graph) -> io::Result<()> {
        let mut ends = Vec::new();
        for to in 0..graph.nodes() {
            for from in graph.sources(to) {
                ends.extend([from as u64, to as u64]);
            }
        }
        let draft = &mut self.draft;
        let names = draft.dataset(layout::GRAPH_NAMES, TEXTS);
        draft.push(names, &Cell::text(name))?;
        List::at(draft, layout::GRAPH_LINKS, COUNTS)?.push(draft, &ends)
    }

    /// Puts the results in their destination, and opens them there. A file is replaced only while
    /// `check_is_ours` passes.
    pub(crate) fn finish(mut self, check_is_ours: &dyn Fn() -> Result<()>) -> Result<Results> {
        for list in self.instance_lists.values() {
            let padded = list.pad_to(&mut self.draft, self.instances);
            padded.map_err(writing(&self.destination.path()))?;
        }
        let draft = Arc::new(self.draft);
        let contents = Contents::Draft(Arc::clone(&draft));
        match self.destination {
            Destination::Memory(name) => Results::read(draft, contents, name),
            Destination::File(path) => {
                replace_file(&contents, path, check_is_ours)?;
                Results::open_unchecked(path)
            }
        }
    }
}

/// The attributes, the files that the spec names, and the order of the columns.
fn write_header(draft: &mut Draft, header: &Header) -> io::Result<()> {
    let version = if column::parameters(header.columns).is_empty() {
        layout::FIRST_VERSION
    } else {
        layout::FORMAT_VERSION
    };
    let numerics = header.numerics;
    let mut attributes = vec![
        (attribute::FORMAT, Cell::text(layout::FORMAT)),
        (attribute::FORMAT_VERSION, Cell::Count(version)),
        (attribute::DAGT_VERSION, Cell::text(&numerics.version)),
        (attribute::SPEC, Cell::text(header.spec)),
        (attribute::SHARD, Cell::Count(header.shard.index)),
        (attribute::SHARDS, Cell::Count(header.shard.count)),
    ];
    if let Some(hash) = &numerics.sources {
        attributes.push((attribute::NUMERICS, Cell::text(hash)));
    }
    if let Some(hash) = &numerics.plug_ins {
        attributes.push((attribute::PLUG_INS, Cell::text(hash)));
    }
    draft.attributes = attributes;
    let names = draft.dataset(layout::INPUT_NAMES, TEXTS);
    let contents = List::at(draft, layout::INPUT_CONTENTS, Element::Byte)?;
    for (name, bytes) in header.inputs {
        draft.push(names, &Cell::text(name))?;
        draft.push_bytes(contents.values, bytes)?;
        contents.end_entry(draft)?;
    }
    let order = draft.dataset(layout::COLUMN_ORDER, TEXTS);
    for heading in header.columns {
        draft.push(order, &Cell::text(&heading.name))?;
    }
    Ok(())
}
