//! Each method's standing over all the scenarios to which it applies.

use dagt_algos::internal::geometric_mean;

use super::entrants::Entrant;
use super::scores::{COSTS, Contest, Cost};
use crate::report::Sample;

/// A method beats another if it needs less than this share of its rounds. Anything closer is a tie.
const CLEARLY_FEWER: f64 = 0.99;

pub(super) struct Standing<'a> {
    pub entrant: &'a Entrant,
    /// Its place among the entrants, and so among each contest's scores.
    pub index: usize,
    /// 1, and 1 more for each method that beats it. There is none if it applies nowhere.
    pub rank: Option<usize>,
    /// The scenarios to which it applies, and the others.
    pub scenarios: usize,
    pub other_scenarios: usize,
    /// NaN if it applies to none.
    pub success_rate: f64,
    /// For each of the `COSTS`, its mean ratio to the baseline on each seed.
    pub ratios: [Sample; COSTS.len()],
}

/// The methods that seek the optimum, best first, and then those that seek an equilibrium.
pub(super) fn standings<'a>(
    entrants: &'a [Entrant],
    contests: &[Contest],
    seeds: usize,
) -> Vec<Standing<'a>> {
    let field = Field { contests, seeds };
    let mut all = Vec::new();
    for (index, entrant) in entrants.iter().enumerate() {
        let scores = contests.iter().map(|contest| &contest.scores[index]);
        let ran: Vec<_> = scores.filter_map(|score| score.runs()).collect();
        let successes: usize = ran.iter().map(|runs| runs.successes()).sum();
        let betters = (0..entrants.len()).filter(|&other| field.beats(other, index));
        all.push(Standing {
            entrant,
            index,
            rank: (!ran.is_empty()).then(|| 1 + betters.count()),
            scenarios: ran.len(),
            other_scenarios: contests.len() - ran.len(),
            success_rate: successes as f64 / (ran.len() * seeds) as f64,
            ratios: COSTS.map(|cost| field.over_baseline(index, cost)),
        });
    }
    all.sort_by(|a, b| a.ratios[0].median().total_cmp(&b.ratios[0].median()));
    all.sort_by_key(|row| (row.entrant.seeks, row.rank.unwrap_or(usize::MAX)));
    all
}

struct Field<'a> {
    contests: &'a [Contest<'a>],
    seeds: usize,
}

impl Field<'_> {
    fn over_baseline(&self, entrant: usize, cost: Cost) -> Sample {
        self.means(|contest, row| contest.over_baseline(entrant, cost, row))
    }

    /// Only the scenarios to which both apply count, so that the two meet on the same ground.
    fn beats(&self, one: usize, other: usize) -> bool {
        let ratios = self.means(|contest, row| {
            let rounds = |entrant| contest.over_baseline(entrant, COSTS[0], row);
            Some(rounds(one)? / rounds(other)?)
        });
        ratios.median() < CLEARLY_FEWER
    }

    /// For each seed, the geometric mean of a `ratio` over the contests that have one. The seeds are
    /// independent and the scenarios are not drawn at random, so it is the seeds that give an interval.
    fn means(&self, ratio: impl Fn(&Contest, usize) -> Option<f64>) -> Sample {
        let mean_of_seed = |row: usize| {
            let contests = self.contests.iter();
            let ratios = contests.filter_map(|contest| ratio(contest, row));
            let ratios: Vec<f64> = ratios.collect();
            (!ratios.is_empty()).then(|| geometric_mean(ratios.into_iter()))
        };
        (0..self.seeds).filter_map(mean_of_seed).collect()
    }
}
