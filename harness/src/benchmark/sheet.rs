//! Tables for programs, and the numbers that they hold in words.

use dagt_algos::internal::Cost;
use dagt_plot::Interval;
use serde_json::{Map, Value};

use super::entrants::Entrant;
use crate::report::{Sample, Tabular, csv_file};
use crate::store::Cell;
use crate::text::{aligned, significant};

/// Ratios and scores are kept to this many digits in a file, and shown with fewer.
const STORED_DIGITS: usize = 6;
const SHOWN_DIGITS: usize = 3;

/// The costs that every suite's tables have columns for.
pub(super) const COSTS: [Cost; 3] = [Cost::Rounds, Cost::Numbers, Cost::Gradients];

pub(super) fn title_of(cost: Cost) -> &'static str {
    match cost {
        Cost::Numbers => "numbers sent",
        _ => cost.name(),
    }
}

/// A value with its 95% interval. NaN stands for what is not known.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    pub(super) fn median_of(sample: &Sample) -> Self {
        let unknown = Interval::new(f64::NAN, f64::NAN);
        let Interval { low, high } = sample.interval().unwrap_or(unknown);
        let value = sample.median();
        Self { value, low, high }
    }

    pub(super) fn rounded(self) -> Self {
        Self {
            value: rounded(self.value),
            low: rounded(self.low),
            high: rounded(self.high),
        }
    }

    /// Such as `12 (11 to 14)`, and nothing if it is not known.
    pub(super) fn text(self, of_number: impl Fn(f64) -> String) -> String {
        let [value, low, high] = [self.value, self.low, self.high].map(of_number);
        if self.value.is_nan() {
            String::new()
        } else if self.value.is_infinite() || self.low.is_nan() {
            value
        } else {
            format!("{value} ({low} to {high})")
        }
    }
}

/// As a file has it.
pub(super) fn rounded(value: f64) -> f64 {
    significant(value, STORED_DIGITS).parse().unwrap_or(value)
}

/// A ratio or a score for people, and nothing if there is none.
pub(super) fn ratio_text(ratio: f64) -> String {
    match ratio.is_nan() {
        true => String::new(),
        false => significant(ratio, SHOWN_DIGITS),
    }
}

/// A row whose cells each come with the title of their column.
#[derive(Default)]
pub(super) struct Row {
    titles: Vec<String>,
    cells: Vec<Cell>,
}

impl Row {
    fn with(mut self, title: &str, cell: Cell) -> Self {
        self.titles.push(title.to_owned());
        self.cells.push(cell);
        self
    }

    pub(super) fn text(self, title: &str, text: &str) -> Self {
        self.with(title, Cell::text(text))
    }

    pub(super) fn count(self, title: &str, count: usize) -> Self {
        self.with(title, Cell::Count(count as u64))
    }

    pub(super) fn number(self, title: &str, value: f64) -> Self {
        self.with(title, Cell::Real(value))
    }

    /// Three columns, of which the last two end in `_low` and `_high`.
    pub(super) fn estimate(self, title: &str, Estimate { value, low, high }: Estimate) -> Self {
        self.number(title, value)
            .number(&format!("{title}_low"), low)
            .number(&format!("{title}_high"), high)
    }
}

/// What a row of `leaderboard.csv` says in every suite.
pub(super) struct Summary<'a> {
    pub entrant: &'a Entrant,
    pub rank: Option<usize>,
    /// The scenarios that its figures cover, and those in which it was not run.
    pub scenarios: usize,
    pub not_applicable: usize,
    pub success_rate: f64,
    /// Each of the `COSTS`, as a multiple of the baseline's.
    pub ratios: [Estimate; COSTS.len()],
}

impl Summary<'_> {
    pub(super) fn row(&self, suite: &str) -> Row {
        let rank = self.rank.map(|rank| Cell::Count(rank as u64));
        let mut row = Row::default()
            .text("method", &self.entrant.label)
            .text("seeks", self.entrant.seeks.name())
            .with("rank", rank.unwrap_or(Cell::Real(f64::NAN)))
            .count("scenarios", self.scenarios)
            .count("not_applicable", self.not_applicable)
            .number("success_rate", rounded(self.success_rate));
        for (cost, ratio) in COSTS.into_iter().zip(self.ratios) {
            row = row.estimate(&format!("{}_ratio", cost.name()), ratio.rounded());
        }
        row.text("suite", suite)
    }
}

/// Some `rows` with the same columns, as a CSV file.
pub(super) fn csv(rows: &[Row]) -> Vec<u8> {
    let titles = rows.first().map_or(&[][..], |row| &row.titles);
    let cells: Vec<Vec<Cell>> = rows.iter().map(|row| row.cells.clone()).collect();
    csv_file(titles, &cells)
}

/// A list with an object for each row.
pub(super) fn json(rows: &[Row]) -> Value {
    let object = |row: &Row| -> Map<String, Value> {
        let values = row.cells.iter().map(Cell::json);
        row.titles.iter().cloned().zip(values).collect()
    };
    rows.iter().map(object).collect()
}

/// With its columns lined up.
pub(super) fn for_a_terminal(table: &Tabular) -> String {
    let header = table.titles.iter().map(ToString::to_string).collect();
    aligned(&[&[header], &table.rows[..]].concat())
}
