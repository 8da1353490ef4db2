//! The first suite's leaderboard, figures and page.

use dagt_algos::internal::Cost;
use dagt_plot::Figure;
use dagt_problems::internal::Goal;

use super::standings::standings;
use crate::Result;
use crate::benchmark::cases::PENALTY;
use crate::benchmark::contests::Contest;
use crate::benchmark::outcome::{
    LEADERBOARD_CSV, LEADERBOARD_LATEX, Outcome, SCENARIOS_CSV, Shown,
};
use crate::benchmark::sheet::{COSTS, Summary, csv, for_a_terminal, ratio_text, title_of};
use crate::benchmark::{details, profiles};
use crate::files::NamedBytes;
use crate::report::{TableStyle, Tabular, percentage};

pub(crate) const FIGURES: [&str; 3] = ["profiles", "profiles-by-network", "profiles-game"];

const UNITS: &str = "Costs are multiples of the baseline's, with 95% intervals. Less is better.";

pub(in crate::benchmark) fn show(outcome: &Outcome) -> Result<Shown> {
    let standings = standings(outcome.entrants, outcome.contests);
    let before = ["seeks", "rank", "method", "applies to", "converged"];
    let titles = [&before[..], &COSTS.map(title_of)].concat();
    let rows: Vec<Vec<String>> = standings.iter().map(readable).collect();

    let mut page = outcome.page();
    page.heading("Leaderboard");
    page.table(TableStyle::Plain, &titles, &rows);
    page.paragraph(&how_to_read());
    page.links("Also as", &[LEADERBOARD_CSV, LEADERBOARD_LATEX]);
    page.heading("Performance profiles");
    let mut files = outcome.draw(figures(outcome), &mut page)?;
    details::add_to(&mut page, outcome);

    let leaderboard = Vec::from_iter(standings.iter().map(|row| row.row(&outcome.suite)));
    let mut scenarios = Vec::new();
    for contest in outcome.contests {
        let scores = outcome.entrants.iter().zip(&contest.scores);
        scenarios.extend(scores.map(|(entrant, score)| details::row(contest, entrant, score)));
    }
    let table = Tabular {
        titles,
        rows,
        group_columns: 1,
        name_columns: 2,
    };
    files.extend([
        NamedBytes::new(LEADERBOARD_CSV, csv(&leaderboard)),
        outcome.latex_file(LEADERBOARD_LATEX, UNITS, &table),
        NamedBytes::new(SCENARIOS_CSV, csv(&scenarios)),
        page.file(),
    ]);
    let text = format!("{}{UNITS}\n", for_a_terminal(&table));
    Ok(Shown {
        files,
        text,
        leaderboard,
    })
}

fn readable(standing: &Summary) -> Vec<String> {
    let all_scenarios = standing.scenarios + standing.not_applicable;
    let mut row = vec![
        standing.entrant.seeks.name().to_owned(),
        standing.rank.map_or(String::new(), |rank| rank.to_string()),
        standing.entrant.label.clone(),
        format!("{} of {all_scenarios}", standing.scenarios),
        match standing.scenarios {
            0 => "does not apply".to_owned(),
            _ => percentage(standing.success_rate),
        },
    ];
    row.extend(standing.ratios.map(|ratio| ratio.text(ratio_text)));
    row
}

fn how_to_read() -> String {
    format!(
        "Each cost is a multiple of the baseline's on the same seed, so less is better. The \
         baseline is dagt, or primal-dual in dispatch, or nash-tracking in the game. A run that \
         fails counts as {PENALTY} times what the baseline would spend by the iteration limit. \
         The table gives the geometric mean over a method's scenarios: its median over the seeds, \
         and a 95% bootstrap interval. A scenario to which a method does not apply is left \
         out of its row. Ranks come from comparing each pair of methods on the scenarios that \
         they share: a method's rank is 1 more than the number that need fewer rounds, by over 1%. \
         These ranks can be gamed, so publish those of suite 2."
    )
}

fn figures(outcome: &Outcome) -> Vec<Figure> {
    let contests: Vec<&Contest> = outcome.contests.iter().collect();
    let panel = |title: &str, seeks: Goal, contests: &[&Contest], cost: Cost| {
        let entrants = outcome.entrants.iter().enumerate();
        let shown = Vec::from_iter(entrants.filter(|(_, entrant)| entrant.seeks == seeks));
        profiles::panel(title, &shown, contests, cost)
    };
    let by_cost = |seeks| COSTS.map(|cost| panel(title_of(cost), seeks, &contests, cost));
    let on_network = |network| {
        let title = format!("rounds, on {network} networks");
        panel(
            &title,
            Goal::Optimum,
            &profiles::on(network, &contests),
            Cost::Rounds,
        )
    };
    let by_network = profiles::networks(&contests).into_iter().map(on_network);
    let [of_optimum, of_networks, of_game] = FIGURES;
    vec![
        Figure::new(
            of_optimum,
            "The methods that seek the optimum. A case is one seed of one scenario, and a curve \
             gives the share of cases that a method solves within that multiple of the best. Each \
             method has only the cases to which it applies.",
            by_cost(Goal::Optimum).to_vec(),
        ),
        Figure::new(
            of_networks,
            "Their rounds, on each kind of network.",
            by_network.collect(),
        ),
        Figure::new(
            of_game,
            "The methods that seek an equilibrium.",
            by_cost(Goal::Nash).to_vec(),
        ),
    ]
}
