//! The runs whose status or iteration count differs between two files.

use std::collections::{HashMap, VecDeque};

use xxhash_rust::xxh3::xxh3_128;

use crate::store::{Results, Table, column};
use crate::{Result, memory};

/// About what a run takes while its partner is looked for.
const BYTES_TO_PAIR_A_RUN: f64 = 130.0;

/// Two files, with their runs paired up.
///
/// Runs correspond if they agree in method and graph, and in every setting that varies within either
/// file. A setting that has one value in each, such as an edited data file, is what is being compared.
pub(crate) struct Diff<'a> {
    before: Side<'a>,
    after: Side<'a>,
    /// The columns that tell runs apart.
    axes: Vec<String>,
    pairs: Pairs,
}

struct Side<'a> {
    results: &'a Results,
    table: Table,
}

struct Pairs {
    /// For each later run, its earlier one.
    partners: Vec<Option<usize>>,
    /// For each earlier run, whether it has a later one.
    is_paired: Vec<bool>,
}

impl<'a> Diff<'a> {
    pub(crate) fn new(before: &'a Results, after: &'a Results) -> Result<Self> {
        // These come first, since they fail if the files are too large for the memory.
        let before = Side::read(before)?;
        let after = Side::read(after)?;
        let runs = (before.results.len + after.results.len) as f64;
        memory::check(runs * BYTES_TO_PAIR_A_RUN, "pairing the runs")?;
        let mut pairs = Pairs {
            partners: vec![None; after.results.len()],
            is_paired: vec![false; before.results.len()],
        };
        // Equal content keys settle a match outright, and the settings match up the rest.
        let keys_before = before.results.keys(0..before.results.len)?;
        let keys_after = after.results.keys(0..after.results.len)?;
        pairs.join(|row| keys_before[row], |row| keys_after[row]);

        let axes = axes(&before, &after);
        let label = |side: &Side, row: usize| xxh3_128(side.describe(row, &axes).as_bytes());
        pairs.join(|row| label(&before, row), |row| label(&after, row));
        Ok(Self {
            before,
            after,
            axes,
            pairs,
        })
    }

    /// A line for each run that differs, or that only one file has.
    pub(crate) fn lines(&self) -> impl Iterator<Item = String> {
        let changed = (0..self.after.results.len()).filter_map(|row| self.change(row));
        let gone = (0..self.before.results.len()).filter(|&row| !self.pairs.is_paired[row]);
        changed.chain(gone.map(|row| self.before.only_here(row, &self.axes)))
    }

    fn change(&self, row: usize) -> Option<String> {
        let Some(partner) = self.pairs.partners[row] else {
            return Some(self.after.only_here(row, &self.axes));
        };
        let old = self.before.outcome(partner);
        let new = self.after.outcome(row);
        (old != new).then(|| format!("{}: {old} -> {new}", self.after.describe(row, &self.axes)))
    }
}

fn axes(before: &Side, after: &Side) -> Vec<String> {
    let mut candidates = before.table.varying();
    candidates.extend(after.table.varying());
    candidates.extend([column::STEP, column::MOMENTUM]);

    let mut axes = vec![column::TOPOLOGY, column::METHOD];
    for name in candidates {
        let is_setting = name != column::TUNED && !column::OUTCOMES.contains(&name);
        if is_setting && !axes.contains(&name) && before.has_column(name) && after.has_column(name)
        {
            axes.push(name);
        }
    }
    axes.into_iter().map(str::to_owned).collect()
}

impl Pairs {
    /// Pairs the runs that are still single and have equal labels, in their order.
    fn join(&mut self, label_before: impl Fn(usize) -> u128, label_after: impl Fn(usize) -> u128) {
        let mut waiting: HashMap<u128, VecDeque<usize>> = HashMap::new();
        for row in (0..self.is_paired.len()).filter(|&row| !self.is_paired[row]) {
            waiting.entry(label_before(row)).or_default().push_back(row);
        }
        for (row, partner) in self.partners.iter_mut().enumerate() {
            if partner.is_none()
                && let Some(queue) = waiting.get_mut(&label_after(row))
                && let Some(earlier) = queue.pop_front()
            {
                *partner = Some(earlier);
                self.is_paired[earlier] = true;
            }
        }
    }
}

impl<'a> Side<'a> {
    fn read(results: &'a Results) -> Result<Self> {
        let table = Table::read(results)?;
        Ok(Self { results, table })
    }

    fn has_column(&self, name: &str) -> bool {
        self.results.column_names().any(|column| column == name)
    }

    /// A run's settings. What was searched for reads `auto`, since the search may end elsewhere.
    fn describe(&self, row: usize, axes: &[String]) -> String {
        let tuned = self.table.text(column::TUNED, row);
        let mut parts = Vec::new();
        for name in axes {
            let value = if tuned.split(' ').any(|setting| setting == name) {
                "auto".to_owned()
            } else {
                self.table.text(name, row)
            };
            if !value.is_empty() {
                parts.push(format!("{name} {value}"));
            }
        }
        parts.join(", ")
    }

    fn outcome(&self, row: usize) -> String {
        let status = self.table.text(column::STATUS, row);
        let iterations = self.table.text(column::ITERATIONS, row);
        format!("{status} at {iterations}")
    }

    fn only_here(&self, row: usize, axes: &[String]) -> String {
        format!(
            "{}: only in {}",
            self.describe(row, axes),
            self.results.name
        )
    }
}
