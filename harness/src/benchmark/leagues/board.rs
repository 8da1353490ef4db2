//! Scores and ranks on some scenarios.

use dagt_algos::internal::Cost;

use super::score::Scorer;
use crate::benchmark::contests::Contest;
use crate::benchmark::entrants::Entrant;
use crate::benchmark::sheet::{Estimate, rounded};

/// One method on some scenarios. Nothing here but its rank depends on who else takes part.
pub(super) struct Standing<'a> {
    pub entrant: &'a Entrant,
    /// Its place among the entrants, and so among each contest's scores.
    pub index: usize,
    /// 1, and 1 more for each method with a higher score.
    pub rank: usize,
    /// The geometric mean of its speed-ups in each of `Cost::ALL`.
    scores: [Estimate; Cost::ALL.len()],
    /// The share of the cases that it solved.
    pub success_rate: f64,
    /// The scenarios in which it was not run.
    pub refusals: usize,
    /// Its score on the scenarios with faults, and on the same at twice the faults. NaN if there are none.
    pub under_faults: f64,
    pub under_doubled_faults: f64,
}

impl Standing<'_> {
    pub(super) fn score(&self, cost: Cost) -> Estimate {
        self.scores[cost as usize]
    }
}

pub(super) struct Board<'a> {
    pub contests: Vec<&'a Contest<'a>>,
    /// In the order of the entrants.
    pub standings: Vec<Standing<'a>>,
}

impl<'a> Board<'a> {
    pub(super) fn new(entrants: &'a [Entrant], contests: Vec<&'a Contest<'a>>) -> Self {
        let scorer = Scorer::new(contests[0].baseline().len());
        let standing = |(index, entrant)| standing(entrant, index, &contests, scorer);
        let mut standings: Vec<Standing> = entrants.iter().enumerate().map(standing).collect();
        // Scores that a file shows as equal share a rank.
        let score = |standing: &Standing| rounded(standing.score(Cost::Rounds).value);
        let all: Vec<f64> = standings.iter().map(score).collect();
        for (standing, own) in standings.iter_mut().zip(&all) {
            standing.rank += all.iter().filter(|&other| other > own).count();
        }
        Self {
            contests,
            standings,
        }
    }

    /// Its standings, best first.
    pub(super) fn ranked(&self) -> Vec<&Standing<'a>> {
        let mut standings: Vec<&Standing> = self.standings.iter().collect();
        standings.sort_by_key(|standing| standing.rank);
        standings
    }
}

fn standing<'a>(
    entrant: &'a Entrant,
    index: usize,
    contests: &[&Contest],
    scorer: Scorer,
) -> Standing<'a> {
    let all = Vec::from_iter(contests.iter().map(|contest| contest.scores[index].runs()));
    let with_faults = || {
        contests
            .iter()
            .filter(|contest| contest.scenario.has_faults)
    };
    let faulty = Vec::from_iter(with_faults().map(|contest| contest.scores[index].runs()));
    let doubled = Vec::from_iter(with_faults().map(|contest| contest.doubled[index].as_ref()));
    let success_rates = all
        .iter()
        .map(|runs| runs.map_or(0.0, |runs| runs.success_rate()));
    Standing {
        entrant,
        index,
        rank: 1,
        scores: Cost::ALL.map(|cost| scorer.score(&all, cost)),
        success_rate: success_rates.sum::<f64>() / all.len() as f64,
        refusals: all.iter().filter(|runs| runs.is_none()).count(),
        under_faults: scorer.score(&faulty, Cost::Rounds).value,
        under_doubled_faults: scorer.score(&doubled, Cost::Rounds).value,
    }
}
