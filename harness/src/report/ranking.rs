//! Sorts runs into scenarios and methods, and finds each method's best settings.

use super::Sample;
use crate::Status;
use crate::store::Table;

/// The settings that belong to a method. All others but the seed make up the scenario.
const OF_METHOD: [&str; 6] = ["method", "tracker", "tuned", "gossip", "step", "momentum"];

/// One method in one scenario.
pub(super) struct Entry {
    /// Its place among all the labels, which fixes its colour.
    pub style: usize,
    pub rows: Vec<usize>,
    /// The runs, one for each seed, of its best step and momentum.
    pub best: Vec<usize>,
}

pub(super) struct Scenario {
    pub label: String,
    pub entries: Vec<Entry>,
}

pub(super) struct Ranking<'a> {
    pub table: &'a Table,
    /// The settings that tell scenarios apart.
    pub axes: Vec<&'a str>,
    pub scenarios: Vec<Scenario>,
    /// The methods' labels.
    pub labels: Vec<String>,
}

impl<'a> Ranking<'a> {
    /// Weights left to `auto` follow from the tracker and the graph, and so are no axis.
    pub(super) fn new(table: &'a Table, weights_follow: bool) -> Self {
        let is_axis = |name: &&str| {
            !OF_METHOD.contains(name) && *name != "seed" && !(*name == "weights" && weights_follow)
        };
        let varying = table.varying();
        let mut ranking = Self {
            table,
            axes: varying.iter().copied().filter(is_axis).collect(),
            scenarios: Vec::new(),
            labels: Vec::new(),
        };
        for rows in table.group(&table.rows(), &ranking.axes) {
            let mut entries = Vec::new();
            let variants = table.group(&rows, &OF_METHOD[..3]);
            let kind = |row: usize| {
                (
                    table.text("method", row),
                    table.text("tracker", row),
                    table.text("tuned", row).contains("gossip"),
                )
            };
            for rows in &variants {
                let mixed = variants
                    .iter()
                    .filter(|other| kind(other[0]) == kind(rows[0]))
                    .count()
                    > 1;
                let tuned = table.text("tuned", rows[0]);
                let given = |names: &[&'static str]| {
                    names
                        .iter()
                        .copied()
                        .filter(|name| !tuned.contains(name))
                        .collect::<Vec<_>>()
                };
                for rows in table.group(rows, &given(&["gossip"])) {
                    let best = ranking.best(&rows, &given(&["step", "momentum"]));
                    entries.push(Entry {
                        style: ranking.style(rows[0], &varying, mixed),
                        rows,
                        best,
                    });
                }
            }
            ranking.scenarios.push(Scenario {
                label: ranking.describe(rows[0], &ranking.axes),
                entries,
            });
        }
        ranking
    }

    /// The runs, one for each seed, at the best values of `settings`.
    fn best(&self, rows: &[usize], settings: &[&str]) -> Vec<usize> {
        let scored = self
            .table
            .group(rows, settings)
            .into_iter()
            .map(|rows| (self.score(&rows), rows));
        let (_, best) = scored
            .reduce(|best, other| if other.0 < best.0 { other } else { best })
            .unwrap_or_default();
        // A list in the spec may repeat a value, and the repeats are not further seeds.
        self.table
            .group(&best, &["seed"])
            .iter()
            .map(|repeats| repeats[0])
            .collect()
    }

    /// Less is better: most seeds converged, then fewest iterations, then least error.
    fn score(&self, rows: &[usize]) -> [f64; 3] {
        // How large an error was when it was cut off says nothing.
        let (stored, diverged) = (
            self.table.numbers("error"),
            self.table.has_status(Status::Diverged),
        );
        let error = |row: usize| {
            if diverged(row) {
                f64::INFINITY
            } else {
                stored(row)
            }
        };
        [
            -self.success(rows),
            self.costs(rows, "iterations").median(),
            rows.iter()
                .map(|&row| error(row))
                .collect::<Sample>()
                .median(),
        ]
    }

    fn style(&mut self, row: usize, varying: &[&str], mixed: bool) -> usize {
        let text = |name: &str| self.table.text(name, row);
        let mut parts = vec![text("method")];
        parts.extend(Some(text("tracker")).filter(|tracker| {
            tracker != "none" && (tracker != "plain" || self.has_other_trackers())
        }));
        if text("tuned").contains("gossip") {
            parts.push("gossip auto".to_owned());
        } else if text("gossip") != "1" && varying.contains(&"gossip") {
            parts.push(format!("gossip {}", text("gossip")));
        }
        // What was tuned is named only where the same method also ran with other things tuned.
        let tuned = text("tuned").replace("gossip", "");
        parts.extend(
            (mixed && !tuned.trim().is_empty())
                .then(|| format!("tuned {}", tuned.trim().replace(' ', " and "))),
        );
        let label = parts.join(", ");
        self.labels
            .iter()
            .position(|own| *own == label)
            .unwrap_or_else(|| {
                self.labels.push(label);
                self.labels.len() - 1
            })
    }

    fn has_other_trackers(&self) -> bool {
        self.table
            .levels("tracker")
            .iter()
            .any(|tracker| !matches!(&tracker.to_string()[..], "plain" | "none"))
    }

    /// The values that a row has on some axes.
    pub(super) fn describe(&self, row: usize, axes: &[&str]) -> String {
        let part = |name: &&str| match self.table.text(name, row) {
            text if text.is_empty() => None,
            text if matches!(*name, "problem" | "topology" | "weights" | "data") => Some(text),
            text => Some(format!("{name} {text}")),
        };
        axes.iter().filter_map(part).collect::<Vec<_>>().join(", ")
    }

    /// The share of `rows` that converged.
    pub(super) fn success(&self, rows: &[usize]) -> f64 {
        let converged = self.table.has_status(Status::Converged);
        rows.iter().filter(|&&row| converged(row)).count() as f64 / rows.len() as f64
    }

    pub(super) fn costs(&self, rows: &[usize], column: &str) -> Sample {
        super::costs(self.table, rows, column)
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (&Scenario, &Entry)> {
        self.scenarios
            .iter()
            .flat_map(|scenario| scenario.entries.iter().map(move |entry| (scenario, entry)))
    }
}
