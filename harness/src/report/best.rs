//! The table of each method's best settings, as HTML, CSV and LaTeX.

use super::ranking::{Entry, Ranking, all_parameters};
use super::statistics::{Sample, costs};
use crate::Status;
use crate::plot::Interval;
use crate::store::column::{ERROR, ITERATIONS, METHOD, ROUNDS};
use crate::store::{Cell, Table};
use crate::text::{latex, significant, spreadsheet};

/// The names of the numbers that end each row of the CSV file.
const CSV_NUMBERS: [&str; 7] = [
    "seeds",
    "success_rate",
    ITERATIONS,
    "iterations_low",
    "iterations_high",
    ROUNDS,
    ERROR,
];

/// The titles of the same numbers for people, with the interval in one cell.
const READABLE_NUMBERS: [&str; 6] = [
    "seeds",
    "converged",
    "iterations",
    "95% interval",
    "rounds",
    "final error",
];

pub(super) struct BestTable<'a> {
    /// The settings that tell scenarios apart, and then the method.
    settings: Vec<&'a str>,
    /// The step, the momentum, and the methods' own parameters.
    parameters: Vec<&'a str>,
    rows: Vec<Row>,
}

/// One method in one scenario. NaN is a number that does not exist, and infinity a tolerance that
/// was not reached.
struct Row {
    /// Its values of the table's settings.
    settings: Vec<Cell>,
    parameters: Vec<f64>,
    seeds: usize,
    success_rate: f64,
    iterations: f64,
    /// Of the median iterations.
    interval: Interval,
    rounds: f64,
    error: f64,
}

impl<'a> BestTable<'a> {
    pub(super) fn new(ranking: &Ranking<'a>) -> Self {
        let mut settings = ranking.axes.clone();
        settings.push(METHOD);
        let rows = ranking
            .entries()
            .map(|entry| Row::new(ranking, entry))
            .collect();
        Self {
            settings,
            parameters: all_parameters(ranking.table),
            rows,
        }
    }

    /// The titles of the columns of `readable_rows`.
    pub(super) fn titles(&self) -> Vec<&str> {
        [&self.settings[..], &self.parameters, &READABLE_NUMBERS].concat()
    }

    pub(super) fn readable_rows(&self) -> Vec<Vec<String>> {
        self.rows.iter().map(Row::readable).collect()
    }

    pub(super) fn latex(&self) -> String {
        let numbers = self.parameters.len() + READABLE_NUMBERS.len();
        let alignment = "l".repeat(self.settings.len()) + &"r".repeat(numbers);
        let header = latex_line(&self.titles());
        let body: String = self
            .rows
            .iter()
            .map(|row| latex_line(&row.readable()))
            .collect();
        format!(
            "\\begin{{tabular}}{{{alignment}}}\n\
             \\hline\n{header}\\hline\n{body}\\hline\n\
             \\end{{tabular}}\n"
        )
    }

    pub(super) fn csv(&self) -> std::io::Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let names = self
            .settings
            .iter()
            .chain(&self.parameters)
            .chain(&CSV_NUMBERS);
        writer.write_record(names.map(|name| spreadsheet(name)))?;
        for row in &self.rows {
            let numbers = [&row.parameters[..], &row.csv_numbers()].concat();
            let numbers: Vec<Cell> = numbers.into_iter().map(Cell::Real).collect();
            let cells = row.settings.iter().chain(&numbers);
            writer.write_record(cells.map(Cell::for_spreadsheet))?;
        }
        writer.into_inner().map_err(|error| error.into_error())
    }
}

impl Row {
    fn new(ranking: &Ranking, entry: &Entry) -> Self {
        let table = ranking.table;
        let runs = &entry.best;
        let mut settings: Vec<Cell> = ranking
            .axes
            .iter()
            .map(|axis| setting(table, axis, runs[0]))
            .collect();
        settings.push(Cell::text(ranking.label(entry)));
        // Tuned parameters differ by seed, so those of the median run are shown: a set that was
        // run.
        let typical = median_run(table, runs);
        let iterations = costs(table, runs, ITERATIONS);
        let errors: Sample = runs.iter().copied().map(table.numbers(ERROR)).collect();
        Self {
            settings,
            parameters: all_parameters(table)
                .iter()
                .map(|name| table.number(name, typical))
                .collect(),
            seeds: runs.len(),
            success_rate: table.success_rate(runs),
            iterations: iterations.median(),
            interval: iterations
                .interval()
                .unwrap_or(Interval::new(f64::NAN, f64::NAN)),
            rounds: costs(table, runs, ROUNDS).median(),
            error: errors.median(),
        }
    }

    fn csv_numbers(&self) -> [f64; CSV_NUMBERS.len()] {
        [
            self.seeds as f64,
            self.success_rate,
            self.iterations,
            self.interval.low,
            self.interval.high,
            self.rounds,
            self.error,
        ]
    }

    fn readable(&self) -> Vec<String> {
        let Interval { low, high } = self.interval;
        let interval = if low.is_finite() {
            format!("{} to {}", cost_text(low), cost_text(high))
        } else {
            String::new()
        };
        let numbers: [String; READABLE_NUMBERS.len()] = [
            self.seeds.to_string(),
            percentage(self.success_rate),
            cost_text(self.iterations),
            interval,
            cost_text(self.rounds),
            significant(self.error, 3),
        ];
        self.settings
            .iter()
            .map(Cell::to_string)
            .chain(self.parameters.iter().map(|&value| parameter_text(value)))
            .chain(numbers)
            .collect()
    }
}

/// A setting of a run: a number if it is one, and otherwise its text.
fn setting(table: &Table, name: &str, row: usize) -> Cell {
    let value = table.number(name, row);
    if value.is_nan() {
        Cell::text(&table.text(name, row))
    } else {
        Cell::Real(value)
    }
}

/// The one of `rows` that is in the middle by its iterations. A run that diverged early was not quick.
fn median_run(table: &Table, rows: &[usize]) -> usize {
    let converged = table.has_status(Status::Converged);
    let mut quickest_first = table.sorted_by(rows, ITERATIONS);
    quickest_first.sort_by_key(|&row| !converged(row));
    quickest_first[rows.len() / 2]
}

/// Nothing for a parameter that the method does not have.
fn parameter_text(value: f64) -> String {
    if value.is_nan() {
        String::new()
    } else {
        significant(value, 4)
    }
}

fn cost_text(cost: f64) -> String {
    if cost.is_finite() {
        significant(cost, 9)
    } else {
        "not reached".to_owned()
    }
}

/// Nothing short of the whole is rounded up to 100%.
fn percentage(share: f64) -> String {
    let percent = if share == 1.0 {
        100.0
    } else {
        (100.0 * share).round().min(99.0)
    };
    format!("{percent}%")
}

fn latex_line(cells: &[impl AsRef<str>]) -> String {
    let cells: Vec<String> = cells.iter().map(|cell| latex(cell.as_ref())).collect();
    format!("{} \\\\\n", cells.join(" & "))
}
