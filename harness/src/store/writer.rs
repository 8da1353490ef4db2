//! The layout of a results file.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use super::hdf5::{Draft, Handle};
use super::{FORMAT, FORMAT_VERSION};
use crate::execute::Sweep;
use crate::failure::{Done, Failure};
use crate::plan::{Builder, Built, Columns, Group, Shard};
use crate::spec::Spec;
use crate::store::Cell;
use crate::store::Heading;
use crate::store::Kind;
use crate::{Graph, Quantity};

/// The most graphs that are kept for drawing, and the most links in each.
const MAX_GRAPHS: usize = 12;
const MAX_DRAWN_LINKS: usize = 6000;

/// Lists of different lengths: list `k` is `values[offsets[k]..offsets[k + 1]]`.
#[derive(Clone, Copy)]
struct Ragged {
    values: Handle,
    offsets: Handle,
}

impl Ragged {
    fn new(draft: &mut Draft, path: &str, kind: Option<Kind>) -> io::Result<Self> {
        let values = draft.dataset(&format!("{path}/values"), kind);
        let ragged = Self {
            values,
            offsets: draft.dataset(&format!("{path}/offsets"), Some(Kind::Count)),
        };
        ragged.close_up_to(draft, 0).map(|()| ragged)
    }

    /// Ends the open list, and adds empty ones, until there are `lists`.
    fn close_up_to(self, draft: &mut Draft, lists: u64) -> io::Result<()> {
        let end = Cell::Count(draft.len(self.values));
        (draft.len(self.offsets)..=lists).try_for_each(|_| draft.push(self.offsets, &end))
    }

    fn close(self, draft: &mut Draft) -> io::Result<()> {
        self.close_up_to(draft, draft.len(self.offsets))
    }

    fn push(self, draft: &mut Draft, values: &[f64]) -> io::Result<()> {
        draft
            .extend(self.values, values)
            .and_then(|()| self.close(draft))
    }
}

/// The problems that the runs solve, and a few of their graphs.
#[derive(Default)]
struct Instances {
    count: u64,
    /// The numbers of those of the current seed and problem, by their agents.
    current: ((u64, u64), HashMap<usize, u64>),
    lists: HashMap<String, Ragged>,
    graphs: Vec<String>,
}

impl Instances {
    fn number(
        &mut self,
        draft: &mut Draft,
        group: &Group,
        builder: &Builder,
        failed: &impl Fn(io::Error) -> Failure,
    ) -> Done<u64> {
        if self.current.0 != (group.seed, group.places[0]) {
            self.current = ((group.seed, group.places[0]), HashMap::new());
        }
        if !self.current.1.contains_key(&group.agents) {
            self.current.1.insert(group.agents, self.count);
            self.add(draft, group, &*builder.problem(group)?)
                .map_err(failed)?;
        }
        let name = format!("{}, {} agents", group.graph_name(), group.agents);
        if self.graphs.len() < MAX_GRAPHS && group.agents <= 400 && !self.graphs.contains(&name) {
            add_graph(draft, &name, builder.network(group)?.0.graph()).map_err(failed)?;
            self.graphs.push(name);
        }
        Ok(self.current.1[&group.agents])
    }

    fn add(&mut self, draft: &mut Draft, group: &Group, built: &Built) -> io::Result<()> {
        let instance = built.model.instance();
        // The search for an optimum can be long, so a large problem that does not need it is spared.
        let needed = group
            .spec
            .written("metric")
            .any(|metric| metric.text() == "mse")
            || instance.start.len() <= 10_000;
        let optimum = needed
            .then(|| instance.optimum().ok())
            .flatten()
            .unwrap_or(&[]);
        let data = built
            .columns
            .iter()
            .map(|(name, values)| (format!("data/{}", name.replace('/', "_")), &values[..]));
        for (name, values) in data.chain([("optimum".to_owned(), optimum)]) {
            let list = match self.lists.get(&name) {
                Some(&list) => list,
                None => Ragged::new(draft, &format!("instances/{name}"), Some(Kind::Real))?,
            };
            self.lists.insert(name, list);
            list.close_up_to(draft, self.count)?;
            list.push(draft, values)?;
        }
        let best = if optimum.is_empty() {
            f64::NAN
        } else {
            instance.objective().value(optimum)
        };
        let scalars = [
            ("agents", Kind::Count, Cell::Count(group.agents as u64)),
            (
                "aggregate_dim",
                Kind::Count,
                Cell::Count(instance.aggregate_dim as u64),
            ),
            ("objective", Kind::Real, Cell::Real(best)),
        ];
        for (name, kind, cell) in scalars {
            let dataset = draft.dataset(&format!("instances/{name}"), Some(kind));
            draft.push(dataset, &cell)?;
        }
        self.count += 1;
        Ok(())
    }
}

fn add_graph(draft: &mut Draft, name: &str, graph: &Graph) -> io::Result<()> {
    if graph.links() > MAX_DRAWN_LINKS {
        return Ok(());
    }
    let (names, links) = (
        draft.dataset("graphs/name", Some(Kind::Text)),
        Ragged::new(draft, "graphs/links", Some(Kind::Count))?,
    );
    draft.push(names, &Cell::Text(name.into()))?;
    for to in 0..graph.nodes() {
        graph
            .sources(to)
            .flat_map(|from| [from, to])
            .try_for_each(|node| draft.push(links.values, &Cell::Count(node as u64)))?;
    }
    links.close(draft)
}

/// Writes a finished sweep beside `path`, and renames it into place.
pub(crate) fn write_results(sweep: &mut Sweep, shard: Shard, version: &str, path: &Path) -> Done {
    let (spec, builder, failed) = (sweep.spec, sweep.builder, Failure::writing(path));
    let mut file = Draft::new(crate::files::directory_of(path));
    let draft = &mut file;
    let columns = Columns::new(spec).all;
    write_inputs(draft, spec, &columns).map_err(&failed)?;

    let table: Vec<_> = columns
        .iter()
        .map(|column| draft.dataset(&format!("runs/{}", column.name), Some(column.kind)))
        .collect();
    let counts = [
        "runs/instance",
        "integrity/key_high",
        "integrity/key_low",
        "integrity/checksum",
    ]
    .map(|path| draft.dataset(path, Some(Kind::Count)));
    let mut ragged = |path: &str, kind| Ragged::new(draft, path, Some(kind)).map_err(&failed);
    let state = spec
        .record
        .state
        .then(|| ragged("state", Kind::Real))
        .transpose()?;
    let samples = (!spec.record.traces.is_empty())
        .then(|| ragged("traces/iteration", Kind::Count))
        .transpose()?;
    let trace = |quantity: &Quantity| ragged(&format!("traces/{}", quantity.name()), Kind::Real);
    let traces = spec
        .record
        .traces
        .iter()
        .map(trace)
        .collect::<Done<Vec<_>>>()?;

    let (mut instances, mut last) = (Instances::default(), (u64::MAX, 0));
    sweep.each(|finished| {
        if last.0 != finished.group.runs.start {
            last = (
                finished.group.runs.start,
                instances.number(draft, finished.group, builder, &failed)?,
            );
        }
        let (row, key) = (finished.row, finished.key);
        let mut write = || {
            table
                .iter()
                .zip(finished.cells)
                .try_for_each(|(&dataset, cell)| draft.push(dataset, cell))?;
            let words = [last.1, (key >> 64) as u64, key as u64, row.checksum()];
            counts
                .iter()
                .zip(words)
                .try_for_each(|(&dataset, word)| draft.push(dataset, &Cell::Count(word)))?;
            state
                .iter()
                .try_for_each(|state| state.push(draft, &row.x))?;
            if let Some(samples) = samples {
                row.samples
                    .iter()
                    .try_for_each(|&k| draft.push(samples.values, &Cell::Count(k)))?;
                samples.close(draft)?;
            }
            traces
                .iter()
                .zip(&row.traces)
                .try_for_each(|(trace, values)| trace.push(draft, values))
        };
        write().map_err(&failed)
    })?;
    instances
        .lists
        .values()
        .try_for_each(|list| list.close_up_to(draft, instances.count))
        .map_err(&failed)?;

    let attributes = [
        ("format", Cell::Text(FORMAT.into())),
        ("format_version", Cell::Count(FORMAT_VERSION)),
        ("dagt_version", Cell::Text(version.into())),
        ("spec", Cell::Text(spec.resolved().into())),
        ("shard", Cell::Count(shard.index)),
        ("shards", Cell::Count(shard.count)),
    ];
    let temporary = path.with_added_extension("tmp");
    let saved = file
        .save(&temporary, &attributes)
        .and_then(|()| std::fs::rename(&temporary, path));
    saved
        .inspect_err(|_| drop(std::fs::remove_file(&temporary)))
        .map_err(&failed)
}

/// The files that the spec names, and the order of the columns.
fn write_inputs(draft: &mut Draft, spec: &Spec, columns: &[Heading]) -> io::Result<()> {
    let (names, contents) = (
        draft.dataset("inputs/name", Some(Kind::Text)),
        Ragged::new(draft, "inputs/contents", None)?,
    );
    for input in spec.files() {
        draft.push(names, &Cell::Text(input.name[..].into()))?;
        draft.put(contents.values, &input.bytes, input.bytes.len())?;
        contents.close(draft)?;
    }
    let order = draft.dataset("schema/columns", Some(Kind::Text));
    columns
        .iter()
        .try_for_each(|column| draft.push(order, &Cell::Text(column.name[..].into())))
}
