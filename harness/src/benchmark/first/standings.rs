//! Each method's standing over all the scenarios to which it applies.

use dagt_algos::internal::{Cost, geometric_mean};

use crate::benchmark::cases::PENALTY;
use crate::benchmark::contests::{Contest, Runs};
use crate::benchmark::entrants::Entrant;
use crate::benchmark::sheet::{COSTS, Estimate, Summary};
use crate::report::Sample;

/// A method beats another if it needs less than this share of its rounds. Anything closer is a tie.
const CLEARLY_FEWER: f64 = 0.99;

/// The methods that seek the optimum, best first, and then those that seek an equilibrium. A rank is 1,
/// and 1 more for each method that beats it.
pub(super) fn standings<'a>(entrants: &'a [Entrant], contests: &[Contest]) -> Vec<Summary<'a>> {
    let seeds = contests[0].baseline().len();
    let field = Field { contests, seeds };
    let mut all = Vec::new();
    for (index, entrant) in entrants.iter().enumerate() {
        let scores = contests.iter().map(|contest| &contest.scores[index]);
        let ran: Vec<_> = scores.filter_map(|score| score.runs()).collect();
        let successes: usize = ran.iter().map(|runs| runs.successes()).sum();
        let betters = (0..entrants.len()).filter(|&other| field.beats(other, index));
        let ratios = |cost| field.means(|contest, seed| over_baseline(contest, index, cost, seed));
        all.push(Summary {
            entrant,
            rank: (!ran.is_empty()).then(|| 1 + betters.count()),
            scenarios: ran.len(),
            not_applicable: contests.len() - ran.len(),
            success_rate: successes as f64 / (ran.len() * seeds) as f64,
            ratios: COSTS.map(|cost| Estimate::median_of(&ratios(cost))),
        });
    }
    all.sort_by(|a, b| a.ratios[0].value.total_cmp(&b.ratios[0].value));
    all.sort_by_key(|row| (row.entrant.seeks, row.rank.unwrap_or(usize::MAX)));
    all
}

/// An entrant's `cost` on one seed, over the baseline's. It does not depend on who else takes part.
fn over_baseline(contest: &Contest, entrant: usize, cost: Cost, seed: usize) -> Option<f64> {
    let baseline = &contest.baseline()[seed];
    let of_failure = PENALTY * baseline.at_worst[cost as usize];
    let Runs { by_seed, .. } = contest.scores[entrant].runs()?;
    let [own, of_baseline] =
        [&by_seed[seed], baseline].map(|run| run.cases[0][cost as usize].min(of_failure));
    Some(own / of_baseline)
}

struct Field<'a> {
    contests: &'a [Contest<'a>],
    seeds: usize,
}

impl Field<'_> {
    /// Only the scenarios to which both apply count, so that the two meet on the same ground.
    fn beats(&self, one: usize, other: usize) -> bool {
        let ratios = self.means(|contest, seed| {
            let rounds = |entrant| over_baseline(contest, entrant, Cost::Rounds, seed);
            Some(rounds(one)? / rounds(other)?)
        });
        ratios.median() < CLEARLY_FEWER
    }

    /// For each seed, the geometric mean of a `ratio` over the contests that have one.
    fn means(&self, ratio: impl Fn(&Contest, usize) -> Option<f64>) -> Sample {
        let mean_of_seed = |seed: usize| {
            let contests = self.contests.iter();
            let ratios = contests.filter_map(|contest| ratio(contest, seed));
            let ratios: Vec<f64> = ratios.collect();
            (!ratios.is_empty()).then(|| geometric_mean(ratios.into_iter()))
        };
        (0..self.seeds).filter_map(mean_of_seed).collect()
    }
}
