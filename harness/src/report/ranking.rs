//! Sorts runs into scenarios and methods, and finds each method's best settings.

use std::collections::BTreeSet;

use dagt_algos::internal::Cost;

use super::statistics::{Sample, costs};
use crate::Status;
use crate::settings::method::PLAIN;
use crate::settings::task::MAX_DRAWN_AGENTS;
use crate::spec::Outline;
use crate::store::Table;
use crate::store::column::{
    AGENTS, ERROR, GOSSIP, ITERATIONS, METHOD, MOMENTUM, NO_TRACKER, PROBLEM, SEED, STEP, TOPOLOGY,
    TRACKER, TUNED, WEIGHTS,
};

/// The settings that belong to a method, beside its own parameters. All others but the seed make up
/// the scenario.
const OF_METHOD: [&str; 6] = [METHOD, TRACKER, TUNED, GOSSIP, STEP, MOMENTUM];

/// The settings whose values are understood without their names.
const SELF_EXPLANATORY: [&str; 4] = [PROBLEM, TOPOLOGY, WEIGHTS, "data"];

/// One method in one scenario.
pub(super) struct MethodRuns {
    /// Its place among all the labels, which fixes its colour.
    pub style: usize,
    pub rows: Vec<usize>,
    /// The runs, one for each seed, of its best parameters.
    pub best: Vec<usize>,
}

/// One problem, network and stopping rule, over all its seeds.
pub(super) struct Scenario {
    pub label: String,
    pub entries: Vec<MethodRuns>,
}

impl Scenario {
    pub(super) fn first_row(&self) -> usize {
        self.entries[0].rows[0]
    }
}

pub(super) struct Ranking<'a> {
    pub table: &'a Table,
    /// The settings that tell scenarios apart.
    pub axes: Vec<&'a str>,
    pub scenarios: Vec<Scenario>,
    /// The methods' labels.
    pub labels: Vec<String>,
    /// The best parameters spend the least of this.
    pub objective: Cost,
}

impl<'a> Ranking<'a> {
    pub(super) fn new(table: &'a Table, outline: &Outline) -> Self {
        let axes = axes_of(table, outline.weights_are_auto);
        Self::along(table, &table.rows(), axes, outline.objective)
    }

    /// The ranking of some `rows`, with a scenario for each combination of values on `axes`.
    pub(super) fn along(
        table: &'a Table,
        rows: &[usize],
        axes: Vec<&'a str>,
        objective: Cost,
    ) -> Self {
        // The runs of one entry have the same rounds in an iteration, or nearly.
        let column = table
            .column_of(objective)
            .filter(|_| objective != Cost::Rounds);
        let column = column.unwrap_or(ITERATIONS);
        let mut labels = Vec::new();
        let mut scenarios = Vec::new();
        for rows in table.group(rows, &axes) {
            scenarios.push(Scenario {
                label: describe(table, rows[0], &axes),
                entries: entries(table, &rows, column, &mut labels),
            });
        }
        Self {
            table,
            axes,
            scenarios,
            labels,
            objective,
        }
    }

    pub(super) fn label(&self, entry: &MethodRuns) -> &str {
        &self.labels[entry.style]
    }

    /// The labels of the methods that ran in any of some `scenarios`.
    pub(super) fn labels_in<'s>(
        &self,
        scenarios: impl IntoIterator<Item = &'s Scenario>,
    ) -> Vec<String> {
        let entries = scenarios.into_iter().flat_map(|scenario| &scenario.entries);
        let styles: BTreeSet<usize> = entries.map(|entry| entry.style).collect();
        let label = |style: usize| self.labels[style].clone();
        styles.into_iter().map(label).collect()
    }

    /// The entries of all the scenarios.
    pub(super) fn entries(&self) -> impl Iterator<Item = &MethodRuns> {
        self.scenarios.iter().flat_map(|scenario| &scenario.entries)
    }
}

/// The settings that tell scenarios apart. Weights left to `auto` follow from the tracker and the
/// graph, and so are none.
pub(super) fn axes_of(table: &Table, weights_are_auto: bool) -> Vec<&str> {
    let mut axes = table.varying();
    axes.retain(|name| !OF_METHOD.contains(name) && *name != SEED);
    axes.retain(|name| !table.parameters().contains(name));
    // A number of agents that is drawn belongs to the seed.
    if !table.levels(MAX_DRAWN_AGENTS).is_empty() && is_drawn_wherever_it_differs(table) {
        axes.retain(|&name| name != AGENTS);
    }
    if weights_are_auto {
        axes.retain(|&name| name != WEIGHTS);
    }
    axes
}

fn is_drawn_wherever_it_differs(table: &Table) -> bool {
    let mut given = table.rows();
    given.retain(|&row| table.number(MAX_DRAWN_AGENTS, row).is_nan());
    table.group(&given, &[AGENTS]).len() <= 1
}

/// The values that a row has on some axes.
pub(super) fn describe(table: &Table, row: usize, axes: &[&str]) -> String {
    let mut parts = Vec::new();
    for name in axes {
        let value = table.text(name, row);
        if value.is_empty() {
            continue;
        }
        if SELF_EXPLANATORY.contains(name) {
            parts.push(value);
        } else {
            parts.push(format!("{name} {value}"));
        }
    }
    parts.join(", ")
}

/// Whether the tuner chose this setting of a run, and not the spec.
pub(super) fn is_tuned(table: &Table, setting: &str, row: usize) -> bool {
    let tuned = table.text(TUNED, row);
    tuned.split(' ').any(|name| name == setting)
}

/// The step, the momentum, and the methods' own parameters.
pub(super) fn all_parameters(table: &Table) -> Vec<&str> {
    [vec![STEP, MOMENTUM], table.parameters()].concat()
}

/// Sorts the `rows` of one scenario into its entries, and adds their labels to `labels`. The best
/// runs have the least in the column `cost`.
fn entries(table: &Table, rows: &[usize], cost: &str, labels: &mut Vec<String>) -> Vec<MethodRuns> {
    let variants = table.group(rows, &[METHOD, TRACKER, TUNED]);
    let mut entries = Vec::new();
    for variant in &variants {
        let first = variant[0];
        // What was tuned is named only where the same method also ran with other things tuned.
        let alike = variants
            .iter()
            .filter(|other| is_same_method(table, other[0], first));
        let needs_telling_apart = alike.count() > 1;
        let given_gossip = given(table, &[GOSSIP], first);
        let given_parameters = given(table, &all_parameters(table), first);
        for rows in table.group(variant, &given_gossip) {
            let mut label = method_label(table, rows[0]);
            if needs_telling_apart {
                label += &tuning_suffix(table, rows[0]);
            }
            entries.push(MethodRuns {
                style: style_of(label, labels),
                best: best_runs(table, &rows, &given_parameters, cost),
                rows,
            });
        }
    }
    entries
}

/// Those of `settings` that the spec gave for a run. Tuned ones differ by seed, and group nothing.
fn given<'a>(table: &Table, settings: &[&'a str], row: usize) -> Vec<&'a str> {
    settings
        .iter()
        .copied()
        .filter(|setting| !is_tuned(table, setting, row))
        .collect()
}

/// Whether two runs agree in method, in tracker, and in whether their gossip was tuned.
fn is_same_method(table: &Table, a: usize, b: usize) -> bool {
    table.text(METHOD, a) == table.text(METHOD, b)
        && table.text(TRACKER, a) == table.text(TRACKER, b)
        && is_tuned(table, GOSSIP, a) == is_tuned(table, GOSSIP, b)
}

/// The method's name, with its tracker and its gossip where they tell it from others.
fn method_label(table: &Table, row: usize) -> String {
    let mut label = table.text(METHOD, row);
    let tracker = table.text(TRACKER, row);
    if tracker != NO_TRACKER && (tracker != PLAIN || has_other_trackers(table)) {
        label += &format!(", {tracker}");
    }
    let gossip = table.text(GOSSIP, row);
    if is_tuned(table, GOSSIP, row) {
        label += ", gossip auto";
    } else if gossip != "1" && table.levels(GOSSIP).len() > 1 {
        label += &format!(", gossip {gossip}");
    }
    label
}

fn has_other_trackers(table: &Table) -> bool {
    let mut trackers = table.levels(TRACKER).iter().map(ToString::to_string);
    trackers.any(|tracker| tracker != PLAIN && tracker != NO_TRACKER)
}

/// Such as `, tuned step and momentum`, or nothing if no parameter was tuned.
fn tuning_suffix(table: &Table, row: usize) -> String {
    let tuned = table.text(TUNED, row);
    let mut names: Vec<&str> = tuned.split_whitespace().collect();
    names.retain(|&name| name != GOSSIP);
    if names.is_empty() {
        return String::new();
    }
    format!(", tuned {}", names.join(" and "))
}

/// The place of `label` among `labels`, to which it is added if it is new.
fn style_of(label: String, labels: &mut Vec<String>) -> usize {
    if let Some(style) = labels.iter().position(|known| *known == label) {
        return style;
    }
    labels.push(label);
    labels.len() - 1
}

/// The runs, one for each seed, at the best values of `settings`. Of equals, the first wins.
fn best_runs(table: &Table, rows: &[usize], settings: &[&str], cost: &str) -> Vec<usize> {
    let mut best = Vec::new();
    let mut best_score = None;
    for candidate in table.group(rows, settings) {
        let score = Score::of(table, &candidate, cost);
        if best_score.is_none_or(|best_score| score < best_score) {
            best = candidate;
            best_score = Some(score);
        }
    }
    // A list in the spec may repeat a value, and the repeats are not further seeds.
    table
        .group(&best, &[SEED])
        .iter()
        .map(|repeats| repeats[0])
        .collect()
}

/// How well some runs did. Less is better, and each field counts only if those before it are equal.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Score {
    failure_rate: f64,
    median_cost: f64,
    median_error: f64,
}

impl Score {
    fn of(table: &Table, rows: &[usize], cost: &str) -> Self {
        let error = table.numbers(ERROR);
        let diverged = table.has_status(Status::Diverged);
        // How large an error was when it was cut off says nothing.
        let errors: Sample = rows
            .iter()
            .map(|&row| {
                if diverged(row) {
                    f64::INFINITY
                } else {
                    error(row)
                }
            })
            .collect();
        Self {
            failure_rate: 1.0 - table.success_rate(rows),
            median_cost: costs(table, rows, cost).median(),
            median_error: errors.median(),
        }
    }
}
