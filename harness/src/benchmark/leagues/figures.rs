//! The figures of one league.

use dagt_algos::internal::Cost;
use dagt_plot::{Axis, BLACK, Figure, Mark, Panel, Series, all_points};

use super::board::{Board, Standing};
use super::league::Standings;
use crate::benchmark::cases::LEAST_SPEED_UP;
use crate::benchmark::entrants::Entrant;
use crate::benchmark::profiles;
use crate::benchmark::scenario::League;

/// More of the catalogue's methods than this, or of the user's, could not be told apart in a profile.
const MAX_LISTED_CURVES: usize = 6;
const MAX_OWN_CURVES: usize = 6;

/// Nor could more networks in one row of marks.
const MAX_NETWORKS: usize = 6;

/// The axis of the scores reaches this factor beyond the marks.
const OVERHANG: f64 = 1.25;

/// The names of a league's figures: its scores, its profiles, and those on each network.
pub(super) fn names(league: League) -> [String; 3] {
    let ending = match league {
        League::Optimum => String::new(),
        League::Games => "-game".to_owned(),
        _ => format!("-{}", league.name()),
    };
    [
        format!("scores{ending}"),
        format!("profiles{ending}"),
        format!("profiles{ending}-by-network"),
    ]
}

pub(super) fn of(league: &Standings) -> Vec<Figure> {
    let [of_scores, of_profiles, of_networks] = names(league.league);
    let mut figures = vec![scores(league, &of_scores)];

    let drawn = leaders(league);
    let panel = |title: &str, board: &Board, cost| {
        let shown: Vec<(usize, &Entrant)> =
            drawn.iter().map(|one| (one.index, one.entrant)).collect();
        let mut panel = profiles::panel(title, &shown, &board.contests, cost);
        panel.left_out.extend(labels(&league.others(&drawn)));
        panel
    };
    figures.push(Figure::new(
        &of_profiles,
        "Performance profiles of the leading methods. A curve gives the share of the cases that a method \
         solves within that multiple of the best cost.",
        [Cost::Rounds, Cost::Bits]
            .map(|cost| panel(cost.name(), &league.overall, cost))
            .to_vec(),
    ));
    if league.by_network.len() > 1 {
        let boards = league.by_network.iter();
        let panels = boards.map(|board| panel(board.network(), board, Cost::Rounds));
        let caption = "The same for rounds, on each network.";
        figures.push(Figure::new(&of_networks, caption, panels.collect()));
    }
    figures
}

/// The user's best methods, and those of the catalogue that rank highest in all or on some network.
fn leaders<'s, 'a>(league: &'s Standings<'a>) -> Vec<&'s Standing<'a>> {
    let best_rank = |standing: &&Standing| {
        let boards = league.by_network.iter();
        let ranks = boards.map(|board| board.standings[standing.index].rank);
        ranks.fold(standing.rank, usize::min)
    };
    let originals = league.originals().into_iter();
    let (mut own, mut listed): (Vec<_>, Vec<_>) =
        originals.partition(|standing| standing.entrant.is_own());
    listed.sort_by_key(best_rank);
    listed.truncate(MAX_LISTED_CURVES);
    listed.sort_by_key(|standing| standing.rank);
    own.truncate(MAX_OWN_CURVES);
    [listed, own].concat()
}

fn labels(standings: &[&Standing]) -> Vec<String> {
    let labels = standings
        .iter()
        .map(|standing| standing.entrant.marked_label());
    labels.collect()
}

/// A row for each method, with a mark for each network.
fn scores(league: &Standings, name: &str) -> Figure {
    let mut rows = league.originals();
    rows.reverse();
    let points = |board: &Board| {
        let point = |(row, standing): (usize, &&Standing)| {
            let score = board.standings[standing.index].score(Cost::Rounds);
            (score.value, row as f64)
        };
        rows.iter().enumerate().map(point).collect()
    };
    let baseline = vec![(1.0, -0.5), (1.0, rows.len() as f64 - 0.5)];
    let mut series = vec![Series::guide("", baseline)];
    if (2..=MAX_NETWORKS).contains(&league.by_network.len()) {
        let boards = league.by_network.iter().enumerate();
        series.extend(
            boards.map(|(style, board)| Series::marks(board.network(), style, points(board))),
        );
    }
    series.push(Series::line("in all", BLACK, points(&league.overall)).marked(Mark::Shape(BLACK)));

    let best = all_points(&series)
        .map(|(score, _)| score)
        .fold(1.0, f64::max);
    let x = Axis::log("score").within(LEAST_SPEED_UP / OVERHANG, best * OVERHANG);
    let panel = Panel {
        left_out: labels(&league.others(&rows)),
        ..Panel::new("", x, Axis::named("", labels(&rows)), series)
    };
    Figure::new(name, "The scores for rounds. More is better.", vec![panel])
}
