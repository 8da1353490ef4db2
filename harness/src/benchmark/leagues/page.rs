//! The leagues on a page, in a terminal and in files.

use dagt_algos::internal::Cost;
use dagt_plot::Width;

use super::board::Standing;
use super::league::{NEAR, Standings};
use super::{figures, tables};
use crate::benchmark::cases::{GREATEST_SPEED_UP, LEAST_SPEED_UP};
use crate::benchmark::details;
use crate::benchmark::outcome::{
    LEADERBOARD_CSV, LEADERBOARD_LATEX, Outcome, SCENARIOS_CSV, Shown,
};
use crate::benchmark::scenario::League;
use crate::benchmark::sheet::{csv, for_a_terminal, ratio_text};
use crate::benchmark::suite::TARGETS;
use crate::files::NamedBytes;
use crate::report::{Page, TableStyle, percentage};
use crate::text::counted;
use crate::{Result, render};

const LEAGUES_CSV: &str = "leagues.csv";
const NETWORKS_CSV: &str = "networks.csv";

const UNITS: &str = "A score is a mean speed-up over the baseline, so more is better.";

/// The names of a league's tables for LaTeX: its ranking, and its scores on each network.
fn latex_names(league: League) -> [String; 2] {
    ["league", "networks"].map(|table| format!("{table}-{}.tex", league.name()))
}

/// The files that `show` may make, beyond those of every suite.
pub(crate) fn file_names() -> Vec<String> {
    let mut names = vec![LEAGUES_CSV.to_owned(), NETWORKS_CSV.to_owned()];
    for league in League::ALL {
        names.extend(latex_names(league));
        names.extend(
            figures::names(league)
                .iter()
                .flat_map(|name| render::file_names(name)),
        );
    }
    names
}

pub(in crate::benchmark) fn show(outcome: &Outcome) -> Result<Shown> {
    let leagues = Standings::of_all(outcome.entrants, outcome.contests);
    let mut page = outcome.page();
    add_the_rules(&mut page, outcome);
    let mut files = Vec::new();
    let mut text = String::new();
    for league in &leagues {
        add_tables(&mut page, league);
        files.extend(outcome.draw(figures::of(league), &mut page)?);
        files.extend(latex_files(league, outcome));
        let table = tables::ranking(&league.contenders(), false);
        text += &format!("{}\n{}\n", heading(league), for_a_terminal(&table));
    }
    details::add_to(&mut page, outcome);

    let leaderboard = tables::leaderboard(&leagues, &outcome.suite);
    files.extend([
        NamedBytes::new(LEADERBOARD_CSV, csv(&leaderboard)),
        NamedBytes::new(LEAGUES_CSV, csv(&tables::leagues(&leagues, &outcome.suite))),
        NamedBytes::new(
            NETWORKS_CSV,
            csv(&tables::networks(&leagues, &outcome.suite)),
        ),
        NamedBytes::new(SCENARIOS_CSV, csv(&tables::scenarios(&leagues))),
        latex_leaderboard(&leagues, outcome),
        page.file(),
    ]);
    Ok(Shown {
        files,
        text: format!("{text}{UNITS}\n"),
        leaderboard,
    })
}

fn add_the_rules(page: &mut Page, outcome: &Outcome) {
    page.paragraph(&format!(
        "A run has {TARGETS} targets, from 1e-2 to 1e-8 of the error at the start, and each counts from \
         the last time that it is crossed. A case is one target of one run. Its speed-up is the baseline's \
         cost over its own, clipped to between {LEAST_SPEED_UP} and {GREATEST_SPEED_UP}. A failure or a \
         refusal counts {LEAST_SPEED_UP}. The score is the geometric mean over all the cases of a league, \
         with a 95% interval over the seeds, so more is better. It is for rounds, unless it says bits."
    ));
    if outcome
        .contests
        .iter()
        .any(|contest| contest.scenario.has_faults)
    {
        page.paragraph(
            "The last two columns show what is brittle. They are the score on the networks with faults, and \
             the same with those faults doubled and nothing tuned again.",
        );
    }
    if outcome.entrants.iter().any(|entrant| entrant.is_own()) {
        page.paragraph("A star marks your methods, and in a profile they have thick lines.");
    }
    let files = [
        LEADERBOARD_CSV,
        LEAGUES_CSV,
        NETWORKS_CSV,
        LEADERBOARD_LATEX,
    ];
    page.links("The scores are also in", &files);
}

/// Such as `Games: 12 scenarios, against nash-tracking`.
fn heading(league: &Standings) -> String {
    let contests = &league.overall.contests;
    let mut baselines = Vec::from_iter(contests.iter().map(|contest| &*contest.scenario.baseline));
    baselines.sort_unstable();
    baselines.dedup();
    format!(
        "{}: {}, against {}",
        league.league.title(),
        counted(contests.len() as u64, "scenario"),
        baselines.join(" or ")
    )
}

fn add_tables(page: &mut Page, league: &Standings) {
    page.heading(&heading(league));
    if league.league.moves() {
        page.paragraph(
            "Here a run's cost is its mean error in the second half. If it spends m > 1 times the baseline's \
             rounds or bits, that is multiplied by m². A run is solved if its error is at most ten times \
             the baseline's.",
        );
    }
    let originals = league.originals();
    let mut folded = tables::ranking(&originals, false);
    let copies: Vec<String> = originals
        .iter()
        .map(|parent| copies_text(league, parent))
        .collect();
    let has_copies = copies.iter().any(|names| !names.is_empty());
    if has_copies {
        folded.titles.push("near-copies, with their scores");
        for (row, names) in folded.rows.iter_mut().zip(copies) {
            row.push(names);
        }
    }
    page.table(TableStyle::Plain, &folded.titles, &folded.rows);
    let contenders = league.contenders();
    if has_copies {
        page.folded("With a row for each near-copy", |page| {
            page.paragraph(&format!(
                "A near-copy's scores are within {} of its parent's, in the root mean square over the \
                 scenarios.",
                percentage(NEAR)
            ));
            let all = tables::ranking(&contenders, false);
            page.table(TableStyle::Plain, &all.titles, &all.rows);
        });
    }
    let refused = Vec::from_iter(
        league
            .others(&contenders)
            .iter()
            .map(|one| &*one.entrant.label),
    );
    if !refused.is_empty() {
        page.paragraph(&format!(
            "These are refused in every scenario, and so score {LEAST_SPEED_UP}: {}.",
            refused.join("; ")
        ));
    }
    page.subheading("On each network");
    let by_network = tables::by_network(league, &originals);
    page.table(TableStyle::Plain, &by_network.titles, &by_network.rows);
    page.links("For LaTeX:", &latex_names(league.league));
}

fn copies_text(league: &Standings, parent: &Standing) -> String {
    let describe = |copy: &&Standing| {
        let score = copy.score(Cost::Rounds).value;
        format!("{} {}", copy.entrant.label, ratio_text(score))
    };
    Vec::from_iter(league.copies_of(parent).iter().map(describe)).join("; ")
}

fn latex_files(league: &Standings, outcome: &Outcome) -> [NamedBytes; 2] {
    let contenders = league.contenders();
    let [of_ranking, of_networks] = latex_names(league.league);
    let file = |name: &str, table| outcome.latex_file(name, UNITS, &table);
    let is_brief = outcome.width == Some(Width::Column);
    [
        file(&of_ranking, tables::ranking(&contenders, is_brief)),
        file(&of_networks, tables::by_network(league, &contenders)),
    ]
}

/// All the leagues in one table.
fn latex_leaderboard(leagues: &[Standings], outcome: &Outcome) -> NamedBytes {
    let mut names = Vec::new();
    let mut standings = Vec::new();
    for league in leagues {
        standings.extend(league.contenders());
        names.resize(standings.len(), league.league.name());
    }
    let mut table = tables::ranking(&standings, outcome.width == Some(Width::Column));
    table.titles.insert(0, "league");
    for (row, name) in table.rows.iter_mut().zip(names) {
        row.insert(0, name.to_owned());
    }
    table.group_columns = 1;
    outcome.latex_file(LEADERBOARD_LATEX, UNITS, &table)
}
