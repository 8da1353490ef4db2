//! Putting results together, run by run.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dagt_algos::internal::SampleSize;
use dagt_problems::internal::{Field, Solution};

use super::cell::{Cell, Heading};
use super::column;
use super::draft::{Draft, Element, Handle};
use super::layout::{self, attribute};
use super::lists::{Array, COUNTS, List, REALS, TEXTS};
use super::numerics::Numerics;
use super::replace::{Contents, replace_file};
use super::results::Results;
use super::row::Row;
use super::shard::Shard;
use super::sums;
use crate::files::{directory_of, writing};
use crate::{Graph, Quantity, Record, Result};

/// Results with no file take about this much memory. The rest goes into nameless temporary files.
const MAX_IN_MEMORY: usize = 1 << 25;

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
pub(crate) struct InstanceData {
    pub agents: usize,
    pub aggregate_dim: usize,
    /// The solution, if it is known and unique.
    pub solution: Option<Arc<Solution>>,
    /// The objective at a solution, or NaN.
    pub objective: f64,
    pub columns: Vec<Field>,
}

impl InstanceData {
    /// Empty if it is not known, or not unique.
    pub(crate) fn optimum(&self) -> &[f64] {
        self.solution.as_ref().map_or(&[], |solution| &solution.x)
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
    /// One for each name of the user's own.
    holders: Vec<Handle>,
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
            holders: Vec::new(),
        };
        if header.record.state {
            datasets.state = Some(List::at(draft, layout::STATE, REALS)?);
        }
        if header.record.traced().next().is_some() {
            datasets.samples = Some(List::at(draft, layout::SAMPLES, COUNTS)?);
        }
        for name in header.record.traced() {
            datasets
                .traces
                .push(List::at(draft, &layout::trace(name), REALS)?);
        }
        for name in &header.record.names {
            let names = draft.dataset(layout::TRACED_NAMES, TEXTS);
            draft.push(names, &Cell::text(name))?;
            datasets
                .holders
                .push(draft.dataset(&layout::holders(name), COUNTS));
        }
        Ok(datasets)
    }
}

pub(crate) struct Writer<'a> {
    destination: Destination<'a>,
    draft: Draft,
    per_run: PerRun,
    /// Whether it holds anything that a reader of the second format would trip on.
    needs_third_version: bool,
    instances: u64,
    /// The lists with an entry for every instance, by path. Not every problem has every column.
    instance_lists: HashMap<String, List>,
    /// The same for large vectors and matrices.
    instance_arrays: HashMap<String, Array>,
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
        let mut quantities = header.record.traces.iter();
        Ok(Self {
            needs_third_version: !header.record.names.is_empty()
                || quantities.any(|&quantity| quantity >= Quantity::Rounds),
            destination,
            per_run: PerRun::new(&mut draft, header)?,
            draft,
            instances: 0,
            instance_lists: HashMap::new(),
            instance_arrays: HashMap::new(),
        })
    }

    /// Adds a run, which solves the problem that `add_instance` numbered `instance`. The `sizes` are
    /// those of its traces of the user's own names.
    pub(crate) fn add_run(
        &mut self,
        key: u128,
        instance: u64,
        cells: &[Cell],
        row: &Row,
        sizes: &[SampleSize],
    ) -> io::Result<()> {
        self.needs_third_version |= row.has_more();
        let Self { draft, per_run, .. } = self;
        for (&dataset, size) in per_run.holders.iter().zip(sizes) {
            draft.push(dataset, &Cell::Count(size.holders as u64))?;
        }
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
        for field in &instance.columns {
            if layout::is_stored_whole(field) {
                self.add_to_instance_array(field)?;
                continue;
            }
            for entry in 0..field.size() {
                let path = layout::data(&field.title_of(entry));
                self.add_to_instance_list(path, &field.column(entry))?;
            }
        }
        self.add_to_instance_list(layout::OPTIMUM.to_owned(), instance.optimum())?;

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
        // A formula may have read both `r` and `r_2`.
        if list.len(&self.draft) > self.instances {
            return Ok(());
        }
        list.pad_to(&mut self.draft, self.instances)?;
        list.push(&mut self.draft, values)
    }

    fn add_to_instance_array(&mut self, field: &Field) -> io::Result<()> {
        let draft = &mut self.draft;
        let path = layout::array(&field.title, &field.lengths);
        let array = self.instance_arrays.entry(path);
        let array = array.or_insert_with_key(|path| Array::at(draft, path, &field.lengths));
        array.pad_to(draft, self.instances)?;
        array.push(draft, &field.numbers)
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

    /// Adds what is known only once all problems are there.
    fn complete(&mut self) -> io::Result<()> {
        for list in self.instance_lists.values() {
            list.pad_to(&mut self.draft, self.instances)?;
        }
        for array in self.instance_arrays.values() {
            array.pad_to(&mut self.draft, self.instances)?;
        }
        let mut attributes = self.draft.attributes.iter_mut();
        if (self.needs_third_version || !self.instance_arrays.is_empty())
            && let Some((_, version)) =
                attributes.find(|(name, _)| *name == attribute::FORMAT_VERSION)
        {
            *version = Cell::Count(layout::THIRD_VERSION);
        }
        sums::add_to(&mut self.draft)
    }

    /// Puts the results in their destination, and opens them there. A file is replaced only while
    /// `check_is_ours` passes.
    pub(crate) fn finish(mut self, check_is_ours: &dyn Fn() -> Result<()>) -> Result<Results> {
        self.complete().map_err(writing(&self.destination.path()))?;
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
        layout::VERSION_WITH_PARAMETERS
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
        draft.push_copy(contents.values, bytes)?;
        contents.end_entry(draft)?;
    }
    let order = draft.dataset(layout::COLUMN_ORDER, TEXTS);
    for heading in header.columns {
        draft.push(order, &Cell::text(&heading.name))?;
    }
    Ok(())
}
