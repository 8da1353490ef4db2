//! The leagues as tables: for programs, and for people.

use dagt_algos::internal::Cost;

use super::board::{Board, Standing};
use super::league::Standings;
use crate::benchmark::details;
use crate::benchmark::sheet::{COSTS, Estimate, Row, Summary, ratio_text, rounded};
use crate::report::{Tabular, percentage};

/// A table whose rows begin with a rank and a method.
fn of_methods(titles: Vec<&str>, rows: Vec<Vec<String>>) -> Tabular<'_> {
    Tabular {
        titles,
        rows,
        group_columns: 0,
        name_columns: 2,
    }
}

/// The standings of the methods whose first league this is, among `all`.
fn at_home<'s, 'a>(league: &'s Standings<'a>, all: &[Standings]) -> Vec<&'s Standing<'a>> {
    let mut standings = league.overall.ranked();
    standings.retain(|standing| {
        let home = all.iter().find(|other| other.suits(standing.entrant));
        home.unwrap_or(&all[0]).league == league.league
    });
    standings
}

/// `leaderboard.csv`, with each method in its first league.
pub(super) fn leaderboard(leagues: &[Standings], suite: &str) -> Vec<Row> {
    let mut rows = Vec::new();
    for league in leagues {
        for standing in at_home(league, leagues) {
            let ratio = |cost| {
                let Estimate { value, low, high } = standing.score(cost);
                Estimate {
                    value: 1.0 / value,
                    low: 1.0 / high,
                    high: 1.0 / low,
                }
            };
            let summary = Summary {
                entrant: standing.entrant,
                rank: Some(standing.rank),
                scenarios: league.overall.contests.len(),
                not_applicable: standing.refusals,
                success_rate: standing.success_rate,
                ratios: COSTS.map(ratio),
            };
            rows.push(
                with_scores(summary.row(suite), standing).text("league", league.league.name()),
            );
        }
    }
    rows
}

fn with_scores(row: Row, standing: &Standing) -> Row {
    row.number("score", rounded(standing.score(Cost::Rounds).value))
        .number("bits_score", rounded(standing.score(Cost::Bits).value))
}

/// `leagues.csv`, with every method in every league.
pub(super) fn leagues(leagues: &[Standings], suite: &str) -> Vec<Row> {
    let of_league = |league: &Standings| {
        let names = || Row::default().text("league", league.league.name());
        board_rows(&league.overall, names, suite)
    };
    leagues.iter().flat_map(of_league).collect()
}

/// `networks.csv`, with the same on each network.
pub(super) fn networks(leagues: &[Standings], suite: &str) -> Vec<Row> {
    let mut rows = Vec::new();
    for league in leagues {
        for board in &league.by_network {
            let names = || {
                Row::default()
                    .text("league", league.league.name())
                    .text("network", board.network())
            };
            rows.extend(board_rows(board, names, suite));
        }
    }
    rows
}

fn board_rows(board: &Board, names: impl Fn() -> Row, suite: &str) -> Vec<Row> {
    let row = |standing: &Standing| {
        names()
            .text("method", &standing.entrant.label)
            .count("rank", standing.rank)
            .estimate("score", standing.score(Cost::Rounds).rounded())
            .estimate("bits_score", standing.score(Cost::Bits).rounded())
            .number("success_rate", rounded(standing.success_rate))
            .count("scenarios", board.contests.len())
            .count("not_applicable", standing.refusals)
            .number("faults_score", rounded(standing.under_faults))
            .number(
                "doubled_faults_score",
                rounded(standing.under_doubled_faults),
            )
            .text("suite", suite)
    };
    board.ranked().into_iter().map(row).collect()
}

/// `scenarios.csv`.
pub(super) fn scenarios(leagues: &[Standings]) -> Vec<Row> {
    let mut rows = Vec::new();
    for board in leagues.iter().flat_map(|league| &league.by_scenario) {
        let contest = board.contests[0];
        for standing in &board.standings {
            let score = &contest.scores[standing.index];
            let doubled = contest.doubled[standing.index].as_ref();
            let mean_error = score.runs().map(|runs| runs.mean_errors().median());
            let row = details::row(contest, standing.entrant, score)
                .text("league", contest.scenario.league.name())
                .estimate(
                    "bits",
                    details::median_cost(contest, score.runs(), Cost::Bits),
                )
                .number("mean_error", rounded(mean_error.unwrap_or(f64::NAN)));
            rows.push(
                with_scores(row, standing)
                    .number(
                        "doubled_faults_score",
                        rounded(standing.under_doubled_faults),
                    )
                    .text("doubled_faults_file", doubled.map_or("", |runs| &runs.file)),
            );
        }
    }
    rows
}

/// The scores of some methods in a league. A table that is `brief` fits into one column of a paper.
pub(super) fn ranking(standings: &[&Standing], is_brief: bool) -> Tabular<'static> {
    let has_faults = standings
        .iter()
        .any(|standing| !standing.under_faults.is_nan());
    let mut titles = vec!["rank", "method", "score", "bits score", "solved"];
    if has_faults && !is_brief {
        titles.extend(["with faults", "at twice those"]);
    }
    let row = |standing: &&Standing| {
        let score = standing.score(Cost::Rounds);
        let mut row = vec![
            standing.rank.to_string(),
            standing.entrant.marked_label(),
            match is_brief {
                true => ratio_text(score.value),
                false => score.text(ratio_text),
            },
            ratio_text(standing.score(Cost::Bits).value),
            percentage(standing.success_rate),
            ratio_text(standing.under_faults),
            ratio_text(standing.under_doubled_faults),
        ];
        row.truncate(titles.len());
        row
    };
    let rows = standings.iter().map(row).collect();
    of_methods(titles, rows)
}

/// Their scores on each network.
pub(super) fn by_network<'a>(league: &'a Standings, standings: &[&Standing]) -> Tabular<'a> {
    let mut titles = vec!["rank", "method"];
    titles.extend(league.by_network.iter().map(Board::network));
    let row = |standing: &&Standing| {
        let mut row = vec![standing.rank.to_string(), standing.entrant.marked_label()];
        let score = |board: &Board| board.standings[standing.index].score(Cost::Rounds).value;
        row.extend(league.by_network.iter().map(score).map(ratio_text));
        row
    };
    let rows = standings.iter().map(row).collect();
    of_methods(titles, rows)
}
