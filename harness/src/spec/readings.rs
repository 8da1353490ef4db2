//! What was read from each file of a spec, in words, so that the user can check it.

use super::grid::Branch;
use super::whole::Spec;
use crate::settings::network::{self, FileSettings, NetworkSettings};
use crate::settings::{Axis, Settings};

/// The keys that decide what is made of a graph's file.
const GRAPH_KEYS: [&str; 5] = [
    network::FILE,
    network::SEQUENCE,
    "directed",
    "component",
    "weights",
];

impl Spec {
    /// One line for each file, such as "links.txt: an edge list with 4 nodes and 4 links, two-way".
    /// A graph that the grid uses in several ways has a line for each.
    pub(crate) fn readings(&self) -> Vec<String> {
        let mut lines = Vec::new();
        let tables = self.table_files().into_iter();
        let tables =
            tables.map(|input| format!("{}: {}", input.source.name, input.table.describe()));
        let arrays = self.array_files();
        let arrays = arrays.map(|file| format!("{}: {}", file.source.name, file.reading));
        let graphs = self.grids.network.branches.iter().flat_map(graph_readings);
        for line in tables.chain(arrays).chain(graphs) {
            if !lines.contains(&line) {
                lines.push(line);
            }
        }
        lines
    }
}

fn graph_readings(branch: &Branch) -> Vec<String> {
    if branch.axis(network::TOPOLOGY).is_some() {
        return Vec::new();
    }
    // The other axes may be very long, and one value of each will do.
    let mut ways = branch.clone();
    for dimension in &mut ways.dimensions {
        if !GRAPH_KEYS.contains(&&*dimension.name) {
            dimension.axis = Axis::one(dimension.axis.at(0));
        }
    }
    let describe = |index: u64| {
        let point = ways.at(index);
        let settings = FileSettings::decode(&point);
        let used = settings.used(NetworkSettings::decode(&point).weights);
        let name = &settings.input().source.name;
        format!("{name}: {}", used.contents.describe(used.directed))
    };
    (0..ways.len()).map(describe).collect()
}
