//! What each method did in each scenario: the rows of `scenarios.csv`, and their part of the page.

use dagt_algos::internal::Cost;

use super::cases::Rule;
use super::contests::{Contest, Runs, Score};
use super::entrants::Entrant;
use super::outcome::{Outcome, SCENARIOS_CSV};
use super::scenario::Scenario;
use super::sheet::{COSTS, Estimate, Row, ratio_text, title_of};
use crate::report::{Page, Sample, TableStyle, cost_text, percentage};

/// The median `cost` to the tolerance, if the runs have one.
pub(super) fn median_cost(contest: &Contest, runs: Option<&Runs>, cost: Cost) -> Estimate {
    let runs = runs.filter(|_| contest.rule != Rule::MeanError);
    Estimate::median_of(&runs.map_or(Sample::from_iter([]), |runs| runs.costs(cost)))
}

/// The columns that every suite has.
pub(super) fn row(contest: &Contest, entrant: &Entrant, score: &Score) -> Row {
    let runs = score.runs();
    let mut row = Row::default()
        .text("problem", &contest.scenario.problem)
        .text("network", &contest.scenario.network)
        .text("method", &entrant.label)
        .text("applies", &runs.is_some().to_string())
        .number("success_rate", runs.map_or(f64::NAN, Runs::success_rate));
    for cost in COSTS {
        row = row.estimate(cost.name(), median_cost(contest, runs, cost));
    }
    let reason = match score {
        Score::Ran(_) => "",
        Score::Refused { reason } => reason,
    };
    row.text("settings", &runs.map(Runs::settings).unwrap_or_default())
        .text("reason", reason)
        .text("file", runs.map_or("", |runs| &runs.file))
}

pub(super) fn add_to(page: &mut Page, outcome: &Outcome) {
    page.heading("Scenarios");
    page.paragraph(
        "These are the median rounds to the tolerance, which is the last target. Where some cases were \
         not solved, the share that were follows.",
    );
    page.links("All the figures are in", &[SCENARIOS_CSV]);
    let has_one_problem = |a: &Contest, b: &Contest| a.scenario.problem == b.scenario.problem;
    for contests in outcome.contests.chunk_by(has_one_problem) {
        page.subheading(&contests[0].scenario.problem);
        if contests[0].rule == Rule::MeanError {
            page.paragraph("Here it is the median of the mean errors in the second half.");
        }
        add_medians(page, outcome.entrants, contests);
        let summary = "Every cost, the tuned settings, and why a method was not run";
        page.folded(summary, |page| {
            add_every_cost(page, outcome.entrants, contests)
        });
        page.folded("The spec on each network", |page| {
            for Contest { scenario, .. } in contests {
                let Scenario { network, spec, .. } = scenario;
                page.folded(network, |page| page.code(spec));
            }
        });
    }
}

/// A row for each method that was run on the problem, and a column for each network.
fn add_medians(page: &mut Page, entrants: &[Entrant], contests: &[Contest]) {
    let mut titles = vec!["method"];
    titles.extend(contests.iter().map(|contest| &*contest.scenario.network));
    let mut rows = Vec::new();
    let mut others = Vec::new();
    for (index, entrant) in entrants.iter().enumerate() {
        let label = entrant.marked_label();
        if contests
            .iter()
            .any(|contest| contest.scores[index].runs().is_some())
        {
            let cells = contests.iter().map(|contest| median_text(contest, index));
            rows.push([label].into_iter().chain(cells).collect());
        } else {
            others.push(label);
        }
    }
    page.table(TableStyle::Plain, &titles, &rows);
    if !others.is_empty() {
        page.paragraph(&format!("These were not run: {}.", others.join("; ")));
    }
}

fn median_text(contest: &Contest, entrant: usize) -> String {
    let Some(runs) = contest.scores[entrant].runs() else {
        return "not run".to_owned();
    };
    let median = match contest.rule {
        Rule::MeanError => ratio_text(runs.mean_errors().median()),
        _ => cost_text(runs.costs(Cost::Rounds).median()),
    };
    match runs.success_rate() {
        0.0 | 1.0 => median,
        share => format!("{median} ({})", percentage(share)),
    }
}

fn add_every_cost(page: &mut Page, entrants: &[Entrant], contests: &[Contest]) {
    let mut ran = Vec::new();
    let mut refused = Vec::new();
    for contest in contests {
        for (entrant, score) in entrants.iter().zip(&contest.scores) {
            let mut row = vec![contest.scenario.network.clone(), entrant.marked_label()];
            match score {
                Score::Ran(runs) => {
                    row.push(percentage(runs.success_rate()));
                    let median = |cost| median_cost(contest, Some(runs), cost);
                    row.extend(Cost::ALL.map(|cost| median(cost).text(cost_text)));
                    row.push(runs.settings());
                    ran.push(row);
                }
                Score::Refused { reason } => {
                    row.push(reason.clone());
                    refused.push(row);
                }
            }
        }
    }
    let costs = Cost::ALL.map(title_of);
    let titles = [&["network", "method", "solved"], &costs[..], &["settings"]].concat();
    page.table(TableStyle::Plain, &titles, &ran);
    let titles = ["network", "method", "why it was not run"];
    page.table(TableStyle::Plain, &titles, &refused);
}
