//! The leaderboard and the scenarios as tables: for programs, and for people.

use dagt_plot::Interval;
use serde_json::{Map, Value};

use super::entrants::Entrant;
use super::scores::{COSTS, Contest, Runs, Score};
use super::standings::Standing;
use super::suite::Suite;
use crate::report::{Sample, cost_text, csv_file, percentage};
use crate::store::Cell;
use crate::text::significant;

pub(super) const DOES_NOT_APPLY: &str = "does not apply";

/// Ratios are kept to this many digits in a file, and shown with fewer.
const STORED_DIGITS: usize = 6;
const SHOWN_DIGITS: usize = 3;

/// A table for programs.
pub(super) struct Sheet {
    titles: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

impl Sheet {
    /// The columns are `before`, three for each cost with this `ending` on its name, and `after`.
    fn new(before: &[&str], ending: &str, after: &[&str]) -> Self {
        let mut titles: Vec<String> = before.iter().map(ToString::to_string).collect();
        for cost in COSTS {
            titles.extend(["", "_low", "_high"].map(|end| format!("{}{ending}{end}", cost.column)));
        }
        titles.extend(after.iter().map(ToString::to_string));
        Self {
            titles,
            rows: Vec::new(),
        }
    }

    pub(super) fn csv(&self) -> Vec<u8> {
        csv_file(&self.titles, &self.rows)
    }

    /// A list with an object for each row.
    pub(super) fn json(&self) -> Value {
        let object = |row: &Vec<Cell>| -> Map<String, Value> {
            let values = row.iter().map(Cell::json);
            self.titles.iter().cloned().zip(values).collect()
        };
        self.rows.iter().map(object).collect()
    }
}

/// The median and the two ends of its interval.
fn estimate(sample: &Sample) -> [f64; 3] {
    let unknown = Interval::new(f64::NAN, f64::NAN);
    let Interval { low, high } = sample.interval().unwrap_or(unknown);
    [sample.median(), low, high]
}

pub(super) fn leaderboard(standings: &[Standing], suite: Suite) -> Sheet {
    let before = [
        "method",
        "seeks",
        "rank",
        "scenarios",
        "not_applicable",
        "success_rate",
    ];
    let mut sheet = Sheet::new(&before, "_ratio", &["suite"]);
    let rounded =
        |value: f64| Cell::Real(significant(value, STORED_DIGITS).parse().unwrap_or(value));
    for standing in standings {
        let mut row = vec![
            Cell::text(&standing.entrant.label),
            Cell::text(standing.entrant.seeks.name()),
            standing
                .rank
                .map_or(Cell::Real(f64::NAN), |rank| Cell::Count(rank as u64)),
            Cell::Count(standing.scenarios as u64),
            Cell::Count(standing.other_scenarios as u64),
            rounded(standing.success_rate),
        ];
        row.extend(standing.ratios.iter().flat_map(estimate).map(rounded));
        row.push(Cell::text(&suite.name()));
        sheet.rows.push(row);
    }
    sheet
}

pub(super) fn scenarios(entrants: &[Entrant], contests: &[Contest]) -> Sheet {
    let before = ["problem", "network", "method", "applies", "success_rate"];
    let mut sheet = Sheet::new(&before, "", &["settings", "reason", "file"]);
    for contest in contests {
        for (entrant, score) in entrants.iter().zip(&contest.scores) {
            let mut row = vec![
                Cell::text(contest.scenario.problem),
                Cell::text(contest.scenario.network),
                Cell::text(&entrant.label),
                Cell::text(&score.runs().is_some().to_string()),
            ];
            match score {
                Score::Ran(runs) => {
                    row.push(Cell::Real(runs.success_rate()));
                    let samples = COSTS.map(|cost| runs.costs(cost));
                    row.extend(samples.iter().flat_map(estimate).map(Cell::Real));
                    row.extend([&runs.settings(), "", &runs.file].map(Cell::text));
                }
                Score::DoesNotApply { reason } => {
                    row.extend(vec![Cell::Real(f64::NAN); 1 + 3 * COSTS.len()]);
                    row.extend(["", reason, ""].map(Cell::text));
                }
            }
            sheet.rows.push(row);
        }
    }
    sheet
}

/// The titles of `readable_standing`.
pub(super) fn standing_titles() -> Vec<&'static str> {
    let before = ["seeks", "rank", "method", "applies to", "converged"];
    [&before[..], &COSTS.map(|cost| cost.title)].concat()
}

pub(super) fn readable_standing(standing: &Standing) -> Vec<String> {
    let mut row = vec![
        standing.entrant.seeks.name().to_owned(),
        standing.rank.map_or(String::new(), |rank| rank.to_string()),
        standing.entrant.label.clone(),
        format!(
            "{} of {}",
            standing.scenarios,
            standing.scenarios + standing.other_scenarios
        ),
    ];
    if standing.scenarios == 0 {
        row.push(DOES_NOT_APPLY.to_owned());
    } else {
        row.push(percentage(standing.success_rate));
    }
    let ratio_text = |ratio: f64| significant(ratio, SHOWN_DIGITS);
    let ratios = standing.ratios.iter();
    row.extend(ratios.map(|sample| estimate_text(sample, ratio_text)));
    row
}

/// The titles of `readable_runs`.
pub(super) fn runs_titles() -> Vec<&'static str> {
    let costs = COSTS.map(|cost| cost.title);
    [&["converged"], &costs[..], &["settings"]].concat()
}

pub(super) fn readable_runs(runs: &Runs) -> Vec<String> {
    let mut row = vec![percentage(runs.success_rate())];
    row.extend(COSTS.map(|cost| estimate_text(&runs.costs(cost), cost_text)));
    row.push(runs.settings());
    row
}

/// Such as `12 (11 to 14)`, and nothing for an empty sample.
fn estimate_text(sample: &Sample, text: impl Fn(f64) -> String) -> String {
    let [median, low, high] = estimate(sample);
    if median.is_nan() {
        String::new()
    } else if median.is_infinite() || low.is_nan() {
        text(median)
    } else {
        format!("{} ({} to {})", text(median), text(low), text(high))
    }
}
