//! From a finished sweep to its results, with the problems and graphs that its runs used.

use std::collections::HashMap;
use std::path::Path;

use super::monitor::{CancelToken, Progress};
use super::sweep::Sweep;
use crate::Result;
use crate::files::writing;
use crate::plan::{Builder, Columns, Group, GroupFinder, Population};
use crate::store::{Destination, Header, Numerics, Results, Shard, Writer};

/// The most graphs that are kept for drawing, which is as many as a figure has panels.
const MAX_GRAPHS: usize = 12;

/// A drawing of a larger graph than this would be a blot.
const MAX_DRAWN_AGENTS: usize = 400;
const MAX_DRAWN_LINKS: usize = 6000;

impl Sweep<'_> {
    /// The results, once every run is finished. `numerics` are those that computed them.
    pub(crate) fn assemble(
        &mut self,
        shard: Shard,
        numerics: &Numerics,
        destination: Destination,
        token: &CancelToken,
    ) -> Result<Results> {
        let spec = self.spec;
        let path = destination.path();
        let mut columns = Columns::new(spec);
        if !self.counts_bits {
            columns.headings.pop();
        }
        let files = spec.files();
        let inputs: Vec<_> = files
            .iter()
            .map(|file| (&file.name[..], &file.bytes[..]))
            .collect();
        let header = Header {
            numerics,
            spec: &spec.resolved(),
            shard,
            columns: &columns.headings,
            record: &spec.record,
            inputs: &inputs,
        };
        let mut writer = Writer::new(&header, destination).map_err(writing(&path))?;

        let mut instances = Instances::new(self.builder, &path);
        let mut groups = GroupFinder::new(spec);
        let mut group_end = 0;
        let mut instance = 0;
        let mut sizes = Vec::new();
        for row in 0..self.selection.len() {
            if token.is_cancelled() {
                return Err(Progress::all(self.selection.len() as u64).cancellation());
            }
            let run = self.selection.run(row);
            let group = groups.group_of(run);
            if run >= group_end {
                group_end = group.runs.end;
                instance = instances.number_of(group, &mut writer)?;
                instances.keep_graph(group, &mut writer)?;
                if !spec.record.names.is_empty() {
                    sizes = self.builder.unchecked_setup(group)?.named_sizes();
                }
            }
            let key = group.key_of(run);
            let finished = self.read(row, key)?;
            let cells = columns.cells(group, run, &finished);
            writer
                .add_run(key, instance, &cells, &finished, &sizes)
                .map_err(writing(&path))?;
        }
        writer.finish(&|| self.journal.check_is_ours())
    }
}

/// The problems and the graphs that have been written.
struct Instances<'a> {
    builder: &'a Builder,
    /// The place to blame if writing fails.
    path: &'a Path,
    /// The seed and the problem's place of the latest group. Runs never return to earlier ones.
    seed: u64,
    place: u64,
    /// The numbers of that problem's instances, by their agents, which a graph's file may decide.
    numbers: HashMap<Population, u64>,
    graph_names: Vec<String>,
}

impl<'a> Instances<'a> {
    fn new(builder: &'a Builder, path: &'a Path) -> Self {
        Self {
            builder,
            path,
            seed: 0,
            place: 0,
            numbers: HashMap::new(),
            graph_names: Vec::new(),
        }
    }

    /// The number of a group's problem, which is written if it is new.
    fn number_of(&mut self, group: &Group, writer: &mut Writer) -> Result<u64> {
        if self.seed != group.seed || self.place != group.places.problem {
            self.seed = group.seed;
            self.place = group.places.problem;
            self.numbers.clear();
        }
        let population = group.population();
        if let Some(&known) = self.numbers.get(&population) {
            return Ok(known);
        }
        let data = self.builder.stored_data(group)?;
        let number = writer.add_instance(&data).map_err(writing(self.path))?;
        self.numbers.insert(population, number);
        Ok(number)
    }

    /// Writes the first graph of each name and size, while there is room.
    fn keep_graph(&mut self, group: &Group, writer: &mut Writer) -> Result<()> {
        if self.graph_names.len() == MAX_GRAPHS || group.agents > MAX_DRAWN_AGENTS {
            return Ok(());
        }
        let name = format!("{}, {} agents", group.network.graph.name(), group.agents);
        if self.graph_names.contains(&name) {
            return Ok(());
        }
        let weights = self.builder.network(group)?.weights;
        if weights.graph().links() <= MAX_DRAWN_LINKS {
            writer
                .add_graph(&name, weights.graph())
                .map_err(writing(self.path))?;
        }
        self.graph_names.push(name);
        Ok(())
    }
}
