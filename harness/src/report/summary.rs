//! The short table that `dagt run` ends with, and that Python shows for some results.

use crate::store::{Cell, Results, Row, column};
use crate::text::{aligned, count, counted, significant};
use crate::{Result, Status};

/// A summary lists every run up to this many, and beyond it the best of each method on each graph.
const MAX_LISTED: usize = 40;

/// Runs that agree in these compete for one line.
const RIVALRY: [&str; 4] = [
    column::PROBLEM,
    column::TOPOLOGY,
    column::METHOD,
    column::TRACKER,
];

/// Less is better: runs that converged, by their iterations, and then the others, by their error.
#[derive(PartialEq, PartialOrd)]
struct Score {
    failed: bool,
    iterations: u64,
    error: f64,
}

struct Listed {
    score: Score,
    cells: Vec<Cell>,
    row: Row,
}

/// The runs to show, and a count of how all ended.
struct Summary<'a> {
    results: &'a Results,
    listed: Vec<Listed>,
    statuses: [u64; Status::ALL.len()],
}

pub(crate) fn summary(results: &Results) -> Result<String> {
    // These columns are looked up by name.
    results.check_has_columns(&RIVALRY)?;
    results.check_has_columns(&[column::SEED, column::ITERATIONS])?;
    let mut summary = Summary {
        results,
        listed: Vec::new(),
        statuses: [0; Status::ALL.len()],
    };
    summary.read()?;
    let lead = if summary.is_abridged() {
        "The best run of each method on each graph, on the first seed:\n"
    } else {
        ""
    };
    let runs = counted(results.len, "run");
    let ended = |status: Status| count(summary.statuses[status as usize]);
    Ok(format!(
        "{lead}{}\n{runs}: {} converged, {} diverged, {} reached max_iterations.",
        aligned(&summary.table()),
        ended(Status::Converged),
        ended(Status::Diverged),
        ended(Status::MaxIterations)
    ))
}

impl Summary<'_> {
    fn is_abridged(&self) -> bool {
        self.results.len() > MAX_LISTED
    }

    fn place(&self, name: &str) -> usize {
        let mut columns = self.results.column_names();
        let found = columns.position(|column| column == name);
        found.expect("the columns have been checked")
    }

    fn read(&mut self) -> Result<()> {
        let rivalry = RIVALRY.map(|name| self.place(name));
        let seed = self.place(column::SEED);
        let mut first_seed = None;
        for rows in self.results.table_windows() {
            for (cells, row) in self.results.rows(rows)? {
                self.statuses[row.status as usize] += 1;
                // Other seeds are other problems, and the best over them would be the luckiest.
                let is_first_seed =
                    *first_seed.get_or_insert_with(|| cells[seed].clone()) == cells[seed];
                if self.is_abridged() && !is_first_seed {
                    continue;
                }
                let failed = row.status != Status::Converged;
                let score = Score {
                    failed,
                    iterations: if failed { 0 } else { row.iterations },
                    // This makes NaN the worst error.
                    error: row.error.min(f64::INFINITY),
                };
                self.consider(Listed { score, cells, row }, &rivalry);
            }
        }
        Ok(())
    }

    fn consider(&mut self, run: Listed, rivalry: &[usize]) {
        let is_rival = |other: &Listed| rivalry.iter().all(|&k| other.cells[k] == run.cells[k]);
        if self.is_abridged()
            && let Some(rival) = self.listed.iter().position(is_rival)
        {
            if run.score < self.listed[rival].score {
                self.listed[rival] = run;
            }
        } else if self.listed.len() < MAX_LISTED {
            self.listed.push(run);
        }
    }

    /// The header, and a row for each listed run.
    fn table(&self) -> Vec<Vec<String>> {
        let names = self.results.column_names();
        let shown: Vec<&str> = names.filter(|name| self.is_worth_showing(name)).collect();
        let mut table = vec![shown.iter().map(|name| name.to_string()).collect()];
        for run in &self.listed {
            let text = |name: &&str| short_text(name, &run.cells[self.place(name)]);
            table.push(shown.iter().map(text).collect());
        }
        table
    }

    /// Whether some method compresses, or is silent at times, so that its iterations do not tell its bits.
    fn is_sending_uneven(&self) -> bool {
        let mut names = self.results.column_names();
        let has_uneven_network = names.any(|name| ["switching", "wake"].contains(&name));
        let is_uneven = |Listed { row, .. }: &Listed| {
            row.is_compressed()
                || !(has_uneven_network || row.numbers.is_multiple_of(row.iterations))
        };
        self.listed.iter().any(is_uneven)
    }

    fn is_worth_showing(&self, name: &str) -> bool {
        use column::*;
        let place = self.place(name);
        let mut rows = self.listed.iter().map(|run| &run.cells);
        match name {
            TOPOLOGY | METHOD | STEP | MOMENTUM | STATUS | ITERATIONS | ERROR => true,
            RUN | TUNED | NUMBERS | GRADIENTS | RHO => false,
            ROUNDS => rows.any(|cells| cells[place] != cells[self.place(ITERATIONS)]),
            _ if bits(&self.results.columns) == Some(place) => self.is_sending_uneven(),
            _ if measures(&self.results.columns).contains(&place) => true,
            _ if parameters(&self.results.columns).contains(&place) => true,
            _ => rows.any(|cells| cells[place] != self.listed[0].cells[place]),
        }
    }
}

fn short_text(name: &str, cell: &Cell) -> String {
    let digits = if name == column::ERROR { 3 } else { 5 };
    match *cell {
        Cell::Real(value) if !value.is_nan() => significant(value, digits),
        _ => cell.to_string(),
    }
}
