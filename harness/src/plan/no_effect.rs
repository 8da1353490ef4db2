//! Notes on settings that change no run of the whole grid.
//!
//! The spec's reader remarks on the keys that it drops. These are the ones that it keeps.

use super::build::Builder;
use super::group::Group;
use crate::settings::network::{self, NetworkSettings};
use crate::settings::{Settings, Value, task, topologies};
use crate::spec::{Branch, Dimension, Grid, Spec};

/// Settings of a network, each with those that it only modifies.
const MODIFIERS: [(&str, &[&str]); 3] = [
    ("burst", &["loss"]),
    ("period", &["switching", network::SEQUENCE]),
    ("reweight", &["switching", network::SEQUENCE, "wake"]),
];

/// Settings of a problem, each with the column of `data` that takes its place.
const COLUMNS: [(&str, &str); 5] = [
    ("lower", "lower"),
    ("upper", "upper"),
    ("x0", "x0"),
    ("weight", "weight"),
    ("condition", "c"),
];

/// Beyond this many agents, a second problem is not built just to see whether the seed matters.
const MAX_AGENTS_TO_COMPARE: usize = 10_000;

/// So many of a spec's seeds are looked for among those that it tunes on.
const MAX_SEEDS_TO_COMPARE: u64 = 100_000;

/// The note for a spec in none of whose groups the [seed matters](seed_matters).
pub(crate) const ON_THE_SEEDS: &str =
    "`seed` has no effect, since nothing in these runs is random; every seed repeats the first";

/// The notes that follow from the spec alone.
pub(super) fn notes(spec: &Spec) -> Vec<String> {
    let mut notes = network_notes(spec);
    notes.extend(problem_notes(&spec.grids.problem));
    if spec.record.every != 1 && spec.record.traced().next().is_none() {
        notes.push("`record.every` has no effect without `traces`".to_owned());
    }
    notes.extend(on_held_out_seeds(spec));
    notes
}

fn on_held_out_seeds(spec: &Spec) -> Option<String> {
    // An objective alone still decides which runs a report calls the best.
    spec.tuning.budget?;
    let is_searched = |value: &Value| matches!(value, Value::Auto | Value::Search { .. });
    if !spec.grids.method.values().any(is_searched) {
        return Some("`[tuning]` has no effect, since nothing is \"auto\"".to_owned());
    }
    let mut seeds =
        (0..spec.seeds.len().min(MAX_SEEDS_TO_COMPARE)).map(|k| spec.seeds.at(k).decode());
    let seen = seeds.find(|seed| spec.tuning.seeds.contains(seed))?;
    Some(format!(
        "seed {seen} is also in `tuning.seed`, so its runs are no test of the tuning"
    ))
}

fn network_notes(spec: &Spec) -> Vec<String> {
    let grid = &spec.grids.network;
    if spec.methods().all(|chosen| chosen.method.is_central()) {
        let keys = NetworkSettings::keys();
        let names = [network::TOPOLOGY]
            .into_iter()
            .chain(keys.iter().map(|key| key.name));
        let set = names.filter(|name| is_idle(grid, name, |_| true));
        let note = |name| format!("`network.{name}` has no effect on centralized methods");
        return set.map(note).collect();
    }
    let mut notes = Vec::new();
    for (modifier, modified) in MODIFIERS {
        if is_idle(grid, modifier, |branch| {
            !modified.iter().any(|key| sets(branch, key))
        }) {
            notes.push(format!(
                "`network.{modifier}` has no effect without `{}`",
                modified.join("` or `")
            ));
        }
    }
    notes
}

fn problem_notes(grid: &Grid) -> Vec<String> {
    let mut notes = Vec::new();
    if is_idle(grid, "dim", |branch| sets(branch, "dims")) {
        notes.push("`problem.dim` has no effect beside `dims`".to_owned());
    }
    for (key, column) in COLUMNS {
        if is_idle(grid, key, |branch| has_column(branch, column)) {
            notes.push(format!(
                "`problem.{key}` has no effect, since the data has the column `{column}`"
            ));
        }
    }
    for dimension in grid.dimensions() {
        let key = &*dimension.name;
        if let Some(constant) = key.strip_prefix("constants.")
            && is_idle(grid, key, |branch| !uses_constant(branch, constant))
        {
            notes.push(format!(
                "`problem.{key}` has no effect, since no formula names it"
            ));
        }
    }
    notes
}

/// Whether some branch sets `key`, and each that does so `ignores` it.
fn is_idle(grid: &Grid, key: &str, ignores: impl Fn(&Branch) -> bool) -> bool {
    let branches = grid.branches.iter();
    let mut setters = branches.filter(|branch| sets(branch, key)).peekable();
    setters.peek().is_some() && setters.all(ignores)
}

/// Whether `key` leaves its default anywhere in the branch.
fn sets(branch: &Branch, key: &str) -> bool {
    let dimensions = branch.dimensions.iter();
    let of_key = dimensions.filter(|dimension| &*dimension.name == key);
    let is_usual =
        |value: &Value| key == network::TOPOLOGY && value.text() == Some(topologies::USUAL);
    let mut values = of_key.flat_map(Dimension::changed_values);
    values.any(|value| !is_usual(value))
}

/// Whether the branch has data, and all its tables have `column`.
fn has_column(branch: &Branch, column: &str) -> bool {
    let has_it = |value: &Value| match value {
        Value::Table(input) => input.table.has(column),
        _ => false,
    };
    branch
        .axis("data")
        .is_some_and(|axis| axis.written().iter().all(has_it))
}

fn uses_constant(branch: &Branch, constant: &str) -> bool {
    let constant = constant.to_lowercase();
    let has_formulas = |dimension: &&Dimension| {
        ["cost", "phi", task::SUBJECT_TO, task::NONSMOOTH].contains(&&*dimension.name)
            || dimension.name.starts_with(task::DRAW)
    };
    let axes = branch.dimensions.iter().filter(has_formulas);
    let mut formulas = axes
        .flat_map(|dimension| dimension.axis.written())
        .map(Value::to_string);
    let names_it = |formula: String| {
        let mut words = formula.split(|c: char| !c.is_alphanumeric() && c != '_');
        words.any(|word| word.to_lowercase() == constant)
    };
    // The start and the agents' sets may be given as constants, which no formula needs to name.
    let is_of_a_set = sets(branch, "set") && ["total", "radius", "center"].contains(&&*constant);
    constant.starts_with("x0") || is_of_a_set || formulas.any(names_it)
}

/// Whether another seed may change the runs of a group of the first seed.
pub(super) fn seed_matters(group: &Group, builder: &Builder) -> bool {
    let spec = group.spec;
    if spec.seeds.len() == 1 || group.agents > MAX_AGENTS_TO_COMPARE {
        return true;
    }
    let method = &group.method.chosen.method;
    if method.is_random() || !(group.has_fixed_network() || method.is_central()) {
        return true;
    }
    let under_last_seed = group.runs.start + spec.runs() - spec.runs_per_seed();
    let other = Group::of(spec, under_last_seed);
    let (Ok(first), Ok(last)) = (builder.problem(group), builder.problem(&other)) else {
        return true;
    };
    // Whatever a problem draws shows in its columns, its start, or its gradient there.
    let [of_first, others] = [&first, &last].map(|problem| problem.model.instance());
    other.seed == group.seed
        || first.columns != last.columns
        || of_first.start != others.start
        || of_first.objective().gradient(&of_first.start)
            != others.objective().gradient(&of_first.start)
}
