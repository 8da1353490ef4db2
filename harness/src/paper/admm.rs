//! The ADMM tracker on the ring, against push-sum and Chebyshev gossip.

use dagt_plot::{Axis, Figure, Series};

use super::figures::error_panel;
use super::runs::{Runs, RunsBySpec};
use crate::Result;
use crate::report::{cost_text, costs, percentage};
use crate::settings::method::{ADMM, PLAIN, PUSH_SUM};
use crate::store::column::{GOSSIP, ROUNDS, TRACKER};
use crate::text::significant;

/// How many figures it has.
pub(super) const COUNT: usize = 2;

pub(super) const TITLES: [&str; 5] = ["ring", "tracker", "rounds", "converged", "speed-up"];

/// One channel, with the spec that runs on it.
struct Case {
    spec: &'static str,
    label: &'static str,
    caption: &'static str,
}

const PERFECT: Case = Case {
    spec: "admm",
    label: "perfect",
    caption: "DAGT-HB in the Cournot market on a ring of 50, on the first seed. The ADMM tracker has one \
              round in each iteration, and gossip has several.",
};

const FAULTY: Case = Case {
    spec: "admm-faults",
    label: "delay 1, 20% lost",
    caption: "The same with a delay of one round, and 20% of the messages lost. Gossip does not apply here.",
};

struct Rival {
    tracker: &'static str,
    label: &'static str,
    style: usize,
}

const RIVALS: [Rival; 3] = [
    Rival {
        tracker: PUSH_SUM,
        label: "push-sum",
        style: 1,
    },
    Rival {
        tracker: PLAIN,
        label: "plain, gossip = \"auto\"",
        style: 0,
    },
    Rival {
        tracker: ADMM,
        label: "admm",
        style: 2,
    },
];

/// The rivals that ran.
fn rivals(runs: &Runs) -> impl Iterator<Item = &'static Rival> {
    RIVALS
        .iter()
        .filter(|rival| runs.first(&[(TRACKER, rival.tracker)]).is_ok())
}

fn median_rounds(runs: &Runs, tracker: &str) -> f64 {
    costs(&runs.table, &runs.table.find(&[(TRACKER, tracker)]), ROUNDS).median()
}

fn speed_up(runs: &Runs, tracker: &str) -> f64 {
    median_rounds(runs, PUSH_SUM) / median_rounds(runs, tracker)
}

pub(super) fn finding(by_spec: &RunsBySpec) -> Result<String> {
    Ok(format!(
        "The ADMM tracker keeps such a gain under faults. On the ring with a delay of one round and 20% \
         of the messages lost, it divides the rounds of push-sum by {}.",
        significant(speed_up(by_spec.get(FAULTY.spec)?, ADMM), 2)
    ))
}

pub(super) fn table(by_spec: &RunsBySpec) -> Result<Vec<Vec<String>>> {
    let mut table = Vec::new();
    for case in [PERFECT, FAULTY] {
        let runs = by_spec.get(case.spec)?;
        for rival in rivals(runs) {
            let rows = runs.table.find(&[(TRACKER, rival.tracker)]);
            table.push(vec![
                case.label.to_owned(),
                rival.label.to_owned(),
                cost_text(median_rounds(runs, rival.tracker)),
                percentage(runs.table.success_rate(&rows)),
                significant(speed_up(runs, rival.tracker), 3),
            ]);
        }
    }
    Ok(table)
}

pub(super) fn figures(by_spec: &RunsBySpec) -> Result<[Figure; COUNT]> {
    Ok([figure(by_spec, &PERFECT)?, figure(by_spec, &FAULTY)?])
}

fn figure(by_spec: &RunsBySpec, case: &Case) -> Result<Figure> {
    let runs = by_spec.get(case.spec)?;
    let mut series = Vec::new();
    for rival in rivals(runs) {
        let conditions = [(TRACKER, rival.tracker)];
        let gossip = runs.table.number(GOSSIP, runs.first(&conditions)?);
        // Round 0 has no place on a logarithmic axis.
        let errors = runs.errors(&conditions)?.into_iter().skip(1);
        let points = errors.map(|(iteration, error)| (gossip * iteration, error));
        series.push(Series::line(rival.label, rival.style, points.collect()));
    }
    let mut panel = error_panel("", series);
    panel.x = Axis::log("rounds of communication");
    Ok(Figure::new(case.spec, case.caption, vec![panel]))
}
