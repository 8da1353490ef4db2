//! Each method's standing over all the scenarios to which it applies.

use super::entrants::Entrant;
use super::scores::{COSTS, Contest, Cost};
use crate::report::Sample;

pub(super) struct Standing<'a> {
    pub entrant: &'a Entrant,
    /// Its place among the entrants, and so among each contest's scores.
    pub index: usize,
    /// From 1, among the methods that seek what it seeks.
    pub rank: usize,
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
    let mut all: Vec<Standing> = (0..entrants.len())
        .map(|index| Standing::new(&entrants[index], index, contests, seeds))
        .collect();
    all.sort_by(|a, b| a.score().total_cmp(&b.score()));
    all.sort_by_key(|standing| standing.entrant.seeks_nash);
    for place in 0..all.len() {
        let own = &all[place];
        let is_ahead = |other: &&Standing| {
            other.entrant.seeks_nash == own.entrant.seeks_nash && other.score() < own.score()
        };
        all[place].rank = 1 + all.iter().filter(is_ahead).count();
    }
    all
}

impl<'a> Standing<'a> {
    fn new(entrant: &'a Entrant, index: usize, contests: &[Contest], seeds: usize) -> Self {
        let scores = contests.iter().map(|contest| &contest.scores[index]);
        let ran: Vec<_> = scores.filter_map(|score| score.runs()).collect();
        let successes: usize = ran.iter().map(|runs| runs.successes()).sum();
        let over_seeds = |cost: Cost| -> Sample {
            (0..seeds)
                .filter_map(|row| mean_ratio(contests, index, cost, row))
                .collect()
        };
        Self {
            entrant,
            index,
            rank: 0,
            scenarios: ran.len(),
            other_scenarios: contests.len() - ran.len(),
            success_rate: successes as f64 / (ran.len() * seeds) as f64,
            ratios: COSTS.map(over_seeds),
        }
    }

    /// Less is better. A method that applies nowhere comes last.
    fn score(&self) -> f64 {
        self.ratios[0].median().min(f64::INFINITY)
    }
}

/// The geometric mean of an entrant's ratios on one seed. The seeds are independent and the scenarios
/// are not drawn at random, so it is the seeds that give an interval.
fn mean_ratio(contests: &[Contest], entrant: usize, cost: Cost, row: usize) -> Option<f64> {
    let ratios = contests
        .iter()
        .filter_map(|own| own.over_baseline(entrant, cost, row));
    let logarithms: Vec<f64> = ratios.map(libm::log).collect();
    let mean = logarithms.iter().sum::<f64>() / logarithms.len() as f64;
    (!logarithms.is_empty()).then(|| libm::exp(mean))
}
