//! The table of runs: which columns a spec has, and each run's cells.

use std::sync::Arc;

use super::Group;
use crate::spec::{Spec, Value};
use crate::store::{Cell, Heading, Kind, Row};

/// The columns of one spec: the fixed ones, and one for each setting that leaves its default.
pub(crate) struct Columns {
    pub all: Vec<Heading>,
    /// The section and the key behind each of the further columns.
    further: Vec<(usize, Arc<str>)>,
    /// The first run of the group last seen, and the cells that it shares.
    shared: Option<(u64, Vec<Cell>)>,
    /// The names of the statuses, and of each set of parameters that may be tuned.
    statuses: [Arc<str>; 3],
    tuned: Vec<Arc<str>>,
}

const LEADING: [(&str, Kind); 8] = [
    ("run", Kind::Count),
    ("seed", Kind::Count),
    ("problem", Kind::Text),
    ("agents", Kind::Count),
    ("topology", Kind::Text),
    ("weights", Kind::Text),
    ("method", Kind::Text),
    ("tracker", Kind::Text),
];

const TRAILING: [(&str, Kind); 11] = [
    ("gossip", Kind::Count),
    ("step", Kind::Real),
    ("momentum", Kind::Real),
    ("tuned", Kind::Text),
    ("status", Kind::Text),
    ("iterations", Kind::Count),
    ("rounds", Kind::Count),
    ("numbers", Kind::Count),
    ("gradients", Kind::Count),
    ("error", Kind::Real),
    ("rho", Kind::Real),
];

impl Columns {
    pub(crate) fn new(spec: &Spec) -> Self {
        let fixed = |(name, kind): (&str, Kind)| Heading {
            name: name.to_owned(),
            kind,
        };
        let (mut all, mut further) = (LEADING.map(fixed).to_vec(), Vec::new());
        for (section, (title, grid)) in spec.grids().into_iter().enumerate().take(3) {
            for setting in grid.0.iter().flat_map(|branch| &branch.0) {
                let name = &*setting.name;
                let usual = setting
                    .axis
                    .written()
                    .iter()
                    .all(|value| Some(value) == setting.default.as_ref());
                let covered = matches!(name, "kind" | "agents" | "topology" | "file" | "weights");
                if usual || covered || further.contains(&(section, Arc::clone(&setting.name))) {
                    continue;
                }
                let values = || {
                    grid.0
                        .iter()
                        .filter_map(|branch| branch.get(name))
                        .flat_map(|own| own.axis.written())
                };
                let everywhere = grid.0.iter().all(|branch| branch.get(name).is_some());
                let kind = match () {
                    () if everywhere && values().all(|value| value.count().is_some()) => {
                        Kind::Count
                    }
                    () if values().any(|value| value.real().is_some()) => Kind::Real,
                    () => Kind::Text,
                };
                // A plug-in's setting may have the name of another column.
                let taken = all.iter().any(|own| own.name == name)
                    || TRAILING.iter().any(|own| own.0 == name)
                    || name == "instance";
                all.push(Heading {
                    name: if taken {
                        format!("{title}.{name}")
                    } else {
                        name.to_owned()
                    },
                    kind,
                });
                further.push((section, Arc::clone(&setting.name)));
            }
        }
        all.extend(TRAILING.map(fixed));
        let tuned = |set: usize| {
            let names = ["step", "momentum", "gossip"]
                .into_iter()
                .enumerate()
                .filter(|(bit, _)| set >> bit & 1 == 1);
            names
                .map(|(_, name)| name)
                .collect::<Vec<_>>()
                .join(" ")
                .into()
        };
        let statuses = crate::Status::ALL.map(|status| status.name().into());
        Self {
            all,
            further,
            shared: None,
            statuses,
            tuned: (0..8).map(tuned).collect(),
        }
    }

    /// With the run's instance, key and checksum.
    pub(crate) fn bytes_per_run(&self) -> f64 {
        self.all
            .iter()
            .map(|column| if column.kind == Kind::Text { 16.0 } else { 8.0 })
            .sum::<f64>()
            + 32.0
    }

    /// The cells of the columns that come before `gossip`.
    pub(crate) fn settings(&mut self, group: &Group, run: u64) -> Vec<Cell> {
        if self
            .shared
            .as_ref()
            .is_none_or(|(first, _)| *first != group.runs.start)
        {
            let text = |text: &str| Cell::Text(text.into());
            let mut cells = vec![
                Cell::Count(run),
                Cell::Count(group.seed),
                text(group.problem.text("kind")),
                Cell::Count(group.agents as u64),
                text(group.graph_name()),
                text(&group.weights),
                text(group.method.text("name")),
                text(group.method.get("tracker").map_or("none", Value::text)),
            ];
            for ((section, name), column) in self.further.iter().zip(&self.all[LEADING.len()..]) {
                let value = [&group.problem, &group.network, &group.stop][*section].get(name);
                cells.push(match column.kind {
                    Kind::Count => Cell::Count(value.and_then(Value::count).unwrap_or(0)),
                    Kind::Real => Cell::Real(value.and_then(Value::real).unwrap_or(f64::NAN)),
                    Kind::Text => text(&value.map(Value::to_string).unwrap_or_default()),
                });
            }
            self.shared = Some((group.runs.start, cells));
        }
        let mut cells = Vec::with_capacity(self.all.len());
        cells.push(Cell::Count(run));
        cells.extend(
            self.shared
                .iter()
                .flat_map(|(_, shared)| &shared[1..])
                .cloned(),
        );
        cells
    }

    /// The cells of all the columns.
    pub(crate) fn cells(&mut self, group: &Group, run: u64, row: &Row) -> Vec<Cell> {
        let mut cells = self.settings(group, run);
        let free = group.free(run);
        let tuned = usize::from(free.step.is_none())
            + 2 * usize::from(free.momentum.is_none())
            + 4 * usize::from(free.gossip.is_none());
        cells.extend([
            Cell::Count(row.gossip),
            Cell::Real(row.step),
            Cell::Real(row.momentum),
        ]);
        cells.extend(
            [&self.tuned[tuned], &self.statuses[row.status as usize]]
                .map(|text| Cell::Text(Arc::clone(text))),
        );
        cells.extend(row.counts.map(Cell::Count));
        cells.extend([Cell::Real(row.error), Cell::Real(row.rho)]);
        cells
    }
}
