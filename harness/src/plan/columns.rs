//! The table of runs: which columns a spec has, and each run's cells.

use std::collections::BTreeSet;
use std::sync::Arc;

use dagt_algos::internal::Free;

use super::group::Group;
use crate::Status;
use crate::settings::run::MEASURES;
use crate::settings::task::{AGGREGATE_BOUNDS, DRAW};
use crate::settings::{Choice, Value, method};
use crate::spec::{Dimension, Grid, Section, Spec};
use crate::store::{Cell, Heading, Kind, Row, column};

/// The columns before those of the further settings. `Columns::of_group` fills them.
const LEADING: [(&str, Kind); 8] = [
    (column::RUN, Kind::Count),
    (column::SEED, Kind::Count),
    (column::PROBLEM, Kind::Text),
    (column::AGENTS, Kind::Count),
    (column::TOPOLOGY, Kind::Text),
    (column::WEIGHTS, Kind::Text),
    (column::METHOD, Kind::Text),
    (column::TRACKER, Kind::Text),
];

/// The columns after them, which those of the methods' own parameters follow.
const TUNABLE: [(&str, Kind); 3] = [
    (column::GOSSIP, Kind::Count),
    (column::STEP, Kind::Real),
    (column::MOMENTUM, Kind::Real),
];

/// The last of the fixed columns, which the bits and the measures follow. `Columns::cells` fills these,
/// and those above.
const TRAILING: [(&str, Kind); 8] = [
    (column::TUNED, Kind::Text),
    (column::STATUS, Kind::Text),
    (column::ITERATIONS, Kind::Count),
    (column::ROUNDS, Kind::Count),
    (column::NUMBERS, Kind::Count),
    (column::GRADIENTS, Kind::Count),
    (column::ERROR, Kind::Real),
    (column::RHO, Kind::Real),
];

/// A setting that has a column because it leaves its default somewhere in the spec.
struct Further {
    section: Section,
    key: Arc<str>,
    kind: Kind,
}

/// A parameter that some method or tracker has.
struct Parameter {
    name: String,
    is_of_tracker: bool,
    column: String,
}

/// The columns of one spec: the fixed ones, and one for each setting that leaves its default.
pub(crate) struct Columns {
    pub headings: Vec<Heading>,
    further: Vec<Further>,
    /// The parameters of all the methods in the order of their names, and then those of the trackers.
    parameters: Vec<Parameter>,
    /// The first run of the group last seen, and the cells that its runs share.
    latest_group: Option<u64>,
    shared: Vec<Cell>,
    /// Texts that recur in every row, made once: each status, and each set of tuned parameters.
    statuses: [Cell; Status::ALL.len()],
    tuned: Vec<Cell>,
}

impl Columns {
    pub(crate) fn new(spec: &Spec) -> Self {
        let further = further_settings(spec);
        let heading = |(name, kind): (&str, Kind)| Heading {
            name: name.to_owned(),
            kind,
        };
        let mut headings = LEADING.map(heading).to_vec();
        for setting in &further {
            let name = free_name(&headings, setting.section.name(), &setting.key);
            headings.push(heading((&name, setting.kind)));
        }
        headings.extend(TUNABLE.map(heading));
        let mut parameters = Vec::new();
        for (is_of_tracker, name) in parameter_names(spec) {
            let column = free_name(&headings, method::PARAMETERS, name);
            headings.push(heading((&column, Kind::Real)));
            parameters.push(Parameter {
                name: name.to_owned(),
                is_of_tracker,
                column,
            });
        }
        headings.extend(TRAILING.map(heading));
        // Settings that were called `bits` before there was such a count keep their columns.
        let bits = match headings.iter().any(|heading| heading.name == column::BITS) {
            true => free_name(&headings, "count", column::BITS_SENT),
            false => column::BITS.to_owned(),
        };
        headings.push(heading((&bits, Kind::Count)));
        for measure in &spec.record.measures {
            let name = free_name(&headings, MEASURES, measure.name());
            headings.push(heading((&name, Kind::Real)));
        }
        Self {
            headings,
            further,
            parameters,
            latest_group: None,
            shared: Vec::new(),
            statuses: Status::ALL.map(|status| Cell::text(status.name())),
            tuned: Vec::new(),
        }
    }

    /// The cells of the columns that come before `gossip`.
    pub(crate) fn settings(&mut self, group: &Group, run: u64) -> Vec<Cell> {
        if self.latest_group != Some(group.runs.start) {
            self.latest_group = Some(group.runs.start);
            self.shared = self.of_group(group);
        }
        let mut cells = Vec::with_capacity(self.headings.len());
        cells.push(Cell::Count(run));
        cells.extend_from_slice(&self.shared);
        cells
    }

    /// The same, each with the name of its column.
    pub(crate) fn named_settings(&mut self, group: &Group, run: u64) -> Vec<(String, Cell)> {
        let cells = self.settings(group, run);
        let names = self.headings.iter().map(|heading| heading.name.clone());
        names.zip(cells).collect()
    }

    fn of_group(&self, group: &Group) -> Vec<Cell> {
        let tracker = group.method.tracker;
        let mut cells = vec![
            Cell::Count(group.seed),
            Cell::text(group.problem.kind),
            Cell::Count(group.agents as u64),
            Cell::text(group.network.graph.name()),
            Cell::text(group.weighting.name()),
            Cell::text(&group.method.chosen.name),
            Cell::text(tracker.map_or(column::NO_TRACKER, |tracker| tracker.name)),
        ];
        for setting in &self.further {
            let value = group.points.get(setting.section).get(&setting.key);
            cells.push(cell_of(value, setting.kind));
        }
        cells
    }

    /// The cells of all the columns.
    pub(crate) fn cells(&mut self, group: &Group, run: u64, row: &Row) -> Vec<Cell> {
        let mut cells = self.settings(group, run);
        cells.extend([
            Cell::Count(row.gossip),
            Cell::Real(row.step),
            Cell::Real(row.momentum),
        ]);
        for parameter in &self.parameters {
            let place = place_of(parameter, group);
            let value = place.and_then(|place| row.parameters.get(place));
            cells.push(Cell::Real(value.copied().unwrap_or(f64::NAN)));
        }
        cells.extend([
            self.tuned_cell(group, &group.free(run)),
            self.statuses[row.status as usize].clone(),
            Cell::Count(row.iterations),
            Cell::Count(row.rounds),
            Cell::Count(row.numbers),
            Cell::Count(row.gradients),
            Cell::Real(row.error),
            Cell::Real(row.rho),
            Cell::Count(row.bits),
        ]);
        cells.extend(row.measures.iter().copied().map(Cell::Real));
        cells
    }

    /// The columns of what was searched for in a run.
    fn tuned_cell(&mut self, group: &Group, free: &Free) -> Cell {
        let mut names = Vec::new();
        if free.step.is_none() {
            names.push(column::STEP);
        }
        if free.momentum.is_none() {
            names.push(column::MOMENTUM);
        }
        if free.gossip.is_none() {
            names.push(column::GOSSIP);
        }
        for parameter in &self.parameters {
            let wanted = place_of(parameter, group).map(|place| free.parameters[place]);
            if wanted.is_some_and(|wanted| wanted.given().is_none()) {
                names.push(&parameter.column);
            }
        }
        let text = names.join(" ");
        if let Some(cell) = self.tuned.iter().find(|cell| cell.as_text() == Some(&text)) {
            return cell.clone();
        }
        self.tuned.push(Cell::text(&text));
        Cell::text(&text)
    }
}

/// The place of a parameter among those of a group, if that has it.
fn place_of(parameter: &Parameter, group: &Group) -> Option<usize> {
    let mut parameters = group.parameters.iter();
    let place = parameters.position(|(name, _)| *name == parameter.name)?;
    let is_of_tracker = place >= group.method.chosen.method.parameters().len();
    (is_of_tracker == parameter.is_of_tracker).then_some(place)
}

/// Each with whether it is a tracker's.
fn parameter_names(spec: &Spec) -> BTreeSet<(bool, &str)> {
    let mut names = BTreeSet::new();
    for branch in &spec.grids.method.branches {
        let of_method = branch.chosen_method().method.parameters().len();
        for (place, (name, _)) in branch.parameters().enumerate() {
            names.insert((place >= of_method, name));
        }
    }
    names
}

/// A setting of the user's own may have the name of another column, and then gets a `prefix`.
fn free_name(earlier: &[Heading], prefix: &str, name: &str) -> String {
    let mut later = TUNABLE.iter().chain(&TRAILING);
    let is_taken = earlier.iter().any(|heading| heading.name == name)
        || later.any(|(fixed, _)| *fixed == name)
        || name == column::INSTANCE;
    if is_taken {
        format!("{prefix}.{name}")
    } else {
        name.to_owned()
    }
}

fn further_settings(spec: &Spec) -> Vec<Further> {
    let mut further: Vec<Further> = Vec::new();
    for section in Section::ALL {
        let grid = spec.grids.get(section);
        for dimension in grid.dimensions().filter(needs_a_column) {
            let is_same = |known: &Further| known.section == section && known.key == dimension.name;
            if !further.iter().any(is_same) {
                further.push(Further {
                    section,
                    key: Arc::clone(&dimension.name),
                    kind: kind_of(grid, &dimension.name),
                });
            }
        }
    }
    further
}

fn needs_a_column(dimension: &&Dimension) -> bool {
    !dimension.has_fixed_column && dimension.changed_values().next().is_some()
}

/// Only a column of reals has a NaN to say that a setting does not apply, so whole numbers get a
/// column of counts only if every run has one.
fn kind_of(grid: &Grid, key: &str) -> Kind {
    let is_everywhere = grid
        .branches
        .iter()
        .all(|branch| branch.axis(key).is_some());
    // These may share an axis with numbers, as "auto" does, but no NaN can stand for them.
    let is_formula_or_vector = |value: &Value| {
        (key.starts_with(DRAW) || AGGREGATE_BOUNDS.contains(&key)) && value.real().is_none()
    };
    if is_everywhere && grid.written(key).all(|value| value.count().is_some()) {
        Kind::Count
    } else if grid.written(key).any(is_formula_or_vector) {
        Kind::Text
    } else if grid.written(key).any(|value| value.real().is_some()) {
        Kind::Real
    } else {
        Kind::Text
    }
}

fn cell_of(value: Option<&Value>, kind: Kind) -> Cell {
    match (kind, value) {
        (Kind::Count, Some(&Value::Count(count))) => Cell::Count(count),
        (Kind::Count, _) => unreachable!("every run has a count in such a column"),
        (Kind::Real, value) => Cell::Real(value.and_then(Value::real).unwrap_or(f64::NAN)),
        (Kind::Text, Some(value)) => Cell::text(&value.to_string()),
        (Kind::Text, None) => Cell::text(""),
    }
}
