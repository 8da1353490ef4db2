//! The table of each method's best settings, as HTML, CSV and LaTeX.

use super::Sample;
use super::ranking::{Entry, Ranking};
use crate::store::Cell;
use crate::text::{latex, significant, spreadsheet};

pub(super) struct BestTable {
    header: Vec<String>,
    /// NaN is a figure that does not exist, and infinity a tolerance that was not reached.
    pub rows: Vec<Vec<Cell>>,
}

impl BestTable {
    pub(super) fn new(ranking: &Ranking) -> Self {
        let table = ranking.table;
        let figures = [
            "method",
            "step",
            "momentum",
            "seeds",
            "success_rate",
            "iterations",
            "iterations_low",
            "iterations_high",
            "rounds",
            "error",
        ];
        let row = |(_, entry): (_, &Entry)| {
            let (rows, first) = (&entry.best, entry.best[0]);
            // Tuned parameters differ by seed, so those of the median run are shown: a pair that was run.
            let mut ranked = rows.clone();
            ranked.sort_by(|&a, &b| {
                table
                    .number("iterations", a)
                    .total_cmp(&table.number("iterations", b))
            });
            let [step, momentum] =
                ["step", "momentum"].map(|name| table.number(name, ranked[ranked.len() / 2]));
            let median = |name: &str| {
                rows.iter()
                    .map(|&row| table.number(name, row))
                    .collect::<Sample>()
                    .median()
            };
            let iterations = ranking.costs(rows, "iterations");
            let (low, high) = iterations.interval().unwrap_or((f64::NAN, f64::NAN));
            let setting = |name: &&str| match table.number(name, first) {
                value if value.is_nan() => Cell::Text(table.text(name, first).into()),
                value => Cell::Real(value),
            };
            let mut cells: Vec<Cell> = ranking.axes.iter().map(setting).collect();
            cells.push(Cell::Text(ranking.labels[entry.style][..].into()));
            let rounds = ranking.costs(rows, "rounds").median();
            let numbers = [
                step,
                momentum,
                rows.len() as f64,
                ranking.success(rows),
                iterations.median(),
                low,
                high,
                rounds,
                median("error"),
            ];
            cells.extend(numbers.map(Cell::Real));
            cells
        };
        let header = ranking
            .axes
            .iter()
            .copied()
            .chain(figures)
            .map(str::to_owned)
            .collect();
        Self {
            header,
            rows: ranking.entries().map(row).collect(),
        }
    }

    /// The header and the rows as people read them, with the interval in one cell.
    pub(super) fn readable(&self) -> Vec<Vec<String>> {
        let first = self.header.len() - 9;
        let titles = [
            "step",
            "momentum",
            "seeds",
            "converged",
            "iterations",
            "95% interval",
            "rounds",
            "final error",
        ];
        let header = self.header[..first]
            .iter()
            .cloned()
            .chain(titles.map(str::to_owned))
            .collect();
        let row = |cells: &Vec<Cell>| {
            let at = |k: usize| {
                if let Cell::Real(value) = cells[first + k] {
                    value
                } else {
                    f64::NAN
                }
            };
            let cost = |k: usize| {
                if at(k).is_finite() {
                    significant(at(k), 9)
                } else {
                    "not reached".to_owned()
                }
            };
            let interval = if at(5).is_finite() {
                format!("{} to {}", cost(5), cost(6))
            } else {
                String::new()
            };
            let share = if at(3) == 1.0 {
                100.0
            } else {
                (100.0 * at(3)).round().min(99.0)
            };
            let figures = [
                significant(at(0), 4),
                significant(at(1), 4),
                cost(2),
                format!("{share}%"),
                cost(4),
                interval,
                cost(7),
                significant(at(8), 3),
            ];
            cells[..first]
                .iter()
                .map(Cell::to_string)
                .chain(figures)
                .collect()
        };
        [header]
            .into_iter()
            .chain(self.rows.iter().map(row))
            .collect()
    }

    pub(super) fn latex(&self) -> String {
        let line = |row: &Vec<String>| {
            format!(
                "{} \\\\\n",
                row.iter()
                    .map(|cell| latex(cell))
                    .collect::<Vec<_>>()
                    .join(" & ")
            )
        };
        let (lines, columns) = (
            self.readable().iter().map(line).collect::<Vec<_>>(),
            "l".repeat(self.header.len() - 9) + &"r".repeat(8),
        );
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            lines[0],
            lines[1..].concat()
        )
    }

    pub(super) fn csv(&self) -> std::io::Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.header.iter().map(|name| spreadsheet(name)))?;
        self.rows
            .iter()
            .try_for_each(|row| writer.write_record(row.iter().map(Cell::for_spreadsheet)))?;
        writer.into_inner().map_err(|error| error.into_error())
    }
}
