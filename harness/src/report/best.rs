//! The table of each method's best settings, as HTML, CSV and LaTeX.

use dagt_algos::internal::Cost;
use dagt_plot::{Interval, Width};

use super::ranking::{MethodRuns, Ranking, all_parameters};
use super::sheets::{cost_text, csv_file, percentage};
use super::statistics::{Sample, costs};
use super::tabular::Tabular;
use crate::Status;
use crate::settings::method::parameter_name;
use crate::store::column::{ERROR, ITERATIONS, METHOD, MOMENTUM, ROUNDS, STEP};
use crate::store::{Cell, Results, Table};
use crate::text::significant;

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

/// Those that a paper has room for.
const BRIEF_NUMBERS: [&str; 4] = ["seeds", "converged", "iterations (95%)", "rounds"];

pub(super) struct BestTable<'a> {
    /// The settings that tell scenarios apart, and then the method.
    settings: Vec<&'a str>,
    /// The step, the momentum, and the methods' own parameters.
    parameters: Vec<&'a str>,
    /// The columns of the further costs that the spec traces or minimises, which come last.
    further: Vec<&'a str>,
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
    further: Vec<f64>,
}

impl<'a> BestTable<'a> {
    pub(super) fn new(results: &Results, ranking: &Ranking<'a>) -> Self {
        let costs = [Cost::Numbers, Cost::Bits, Cost::Gradients].into_iter();
        let costs =
            costs.filter(|&cost| cost == ranking.objective || results.has_trace(cost.name()));
        let further: Vec<&str> = costs
            .filter_map(|cost| ranking.table.column_of(cost))
            .collect();
        let mut settings = ranking.axes.clone();
        settings.push(METHOD);
        let rows = ranking
            .entries()
            .map(|entry| Row::new(ranking, entry, &further))
            .collect();
        Self {
            settings,
            parameters: all_parameters(ranking.table),
            further,
            rows,
        }
    }

    /// The titles of the columns of `readable_rows`.
    pub(super) fn titles(&self) -> Vec<&str> {
        [
            &self.settings[..],
            &self.parameters,
            &READABLE_NUMBERS,
            &self.further,
        ]
        .concat()
    }

    pub(super) fn readable_rows(&self) -> Vec<Vec<String>> {
        self.rows.iter().map(Row::readable).collect()
    }

    /// The whole table, or for a paper only its results.
    pub(super) fn latex(&self, width: Option<Width>) -> String {
        let table = match width {
            None => self.tabular(self.titles(), self.readable_rows()),
            Some(_) => {
                let titles = [&self.settings[..], &BRIEF_NUMBERS, &self.further].concat();
                self.tabular(titles, self.rows.iter().map(Row::brief).collect())
            }
        };
        table.latex(width)
    }

    /// The parameters that those results come from.
    pub(super) fn latex_of_parameters(&self, width: Option<Width>) -> String {
        let row = |row: &Row| {
            let named = self.parameters.iter().zip(&row.parameters);
            let is_idle = |name: &str, value: f64| value == 0.0 && [STEP, MOMENTUM].contains(&name);
            let used = named.filter(|&(name, &value)| !(value.is_nan() || is_idle(name, value)));
            let parts = used.map(|(name, &value)| {
                format!(
                    "{} {}",
                    parameter_name(name).unwrap_or(name),
                    parameter_text(value)
                )
            });
            let settings = row.settings.iter().map(Cell::to_string);
            settings.chain([Vec::from_iter(parts).join(", ")]).collect()
        };
        let titles = [&self.settings[..], &["parameters"]].concat();
        let table = Tabular {
            name_columns: 2,
            ..self.tabular(titles, self.rows.iter().map(row).collect())
        };
        table.latex(width)
    }

    fn tabular<'t>(&self, titles: Vec<&'t str>, rows: Vec<Vec<String>>) -> Tabular<'t> {
        Tabular {
            titles,
            rows,
            group_columns: self.settings.len() - 1,
            name_columns: 1,
        }
    }

    pub(super) fn csv(&self) -> Vec<u8> {
        let titles = [
            &self.settings[..],
            &self.parameters,
            &CSV_NUMBERS,
            &self.further,
        ]
        .concat();
        let cells = |row: &Row| {
            let numbers = [&row.parameters[..], &row.csv_numbers(), &row.further].concat();
            let numbers = numbers.into_iter().map(Cell::Real);
            row.settings.iter().cloned().chain(numbers).collect()
        };
        csv_file(&titles, &self.rows.iter().map(cells).collect::<Vec<_>>())
    }
}

impl Row {
    fn new(ranking: &Ranking, entry: &MethodRuns, further: &[&str]) -> Self {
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
            further: further
                .iter()
                .map(|column| costs(table, runs, column).median())
                .collect(),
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

    /// A dash stands for a tolerance that was not reached.
    fn brief(&self) -> Vec<String> {
        let cost = |cost: f64| match cost {
            f64::INFINITY => "–".to_owned(),
            ..1e5 => cost_text(cost),
            _ => format!("{cost:.2e}"),
        };
        let Interval { low, high } = self.interval;
        let mut iterations = cost(self.iterations);
        if self.iterations.is_finite() && low.is_finite() {
            let high = if high.is_finite() {
                cost(high)
            } else {
                "∞".to_owned()
            };
            iterations += &format!(" ({}–{high})", cost(low));
        }
        let numbers: [String; BRIEF_NUMBERS.len()] = [
            self.seeds.to_string(),
            percentage(self.success_rate),
            iterations,
            cost(self.rounds),
        ];
        let settings = self.settings.iter().map(Cell::to_string);
        settings
            .chain(numbers)
            .chain(self.further.iter().copied().map(cost))
            .collect()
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
            .chain(self.further.iter().copied().map(cost_text))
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
