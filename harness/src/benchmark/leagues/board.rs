//! Scores and ranks on some scenarios.

use std::f64::consts::FRAC_PI_2;

use dagt_algos::internal::{Cost, geometric_mean};

use crate::benchmark::cases::PENALTY;
use crate::benchmark::contests::{Contest, Runs};
use crate::benchmark::entrants::Entrant;
use crate::benchmark::sheet::{Estimate, rounded};

/// A speed-up is clipped to these, so that no one case decides a score. A failure counts as the first.
pub(super) const LEAST_SPEED_UP: f64 = 1.0 / PENALTY;
pub(super) const GREATEST_SPEED_UP: f64 = 100.0;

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
        let spread = student_quantile(contests[0].baseline().len() - 1);
        let standing = |(index, entrant)| standing(entrant, index, &contests, spread);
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
    spread: f64,
) -> Standing<'a> {
    let plain = Vec::from_iter(contests.iter().map(|&contest| Played {
        contest,
        runs: contest.scores[index].runs(),
    }));
    let mut faulty = plain.clone();
    faulty.retain(|played| played.contest.scenario.has_faults);
    let doubled = Vec::from_iter(faulty.iter().map(|&Played { contest, .. }| Played {
        contest,
        runs: contest.doubled[index].as_ref(),
    }));
    let ran = || plain.iter().filter_map(|played| played.runs);
    Standing {
        entrant,
        index,
        rank: 1,
        scores: Cost::ALL.map(|cost| score(&plain, cost, spread)),
        success_rate: ran()
            .map(Runs::success_rate)
            .fold(0.0, |sum, rate| sum + rate)
            / plain.len() as f64,
        refusals: plain.len() - ran().count(),
        under_faults: score(&faulty, Cost::Rounds, spread).value,
        under_doubled_faults: score(&doubled, Cost::Rounds, spread).value,
    }
}

/// One method's runs in one scenario, which it lacks if it was refused.
#[derive(Clone, Copy)]
struct Played<'a> {
    contest: &'a Contest<'a>,
    runs: Option<&'a Runs>,
}

impl Played<'_> {
    /// The geometric mean over the cases of one seed.
    fn speed_up(self, seed: usize, cost: Cost) -> f64 {
        let Some(runs) = self.runs else {
            return LEAST_SPEED_UP;
        };
        let baseline = &self.contest.baseline()[seed];
        let cases = runs.by_seed[seed].cases.iter().enumerate();
        geometric_mean(cases.map(|(case, spent)| {
            let speed_up = baseline.to_beat(case, cost) / spent[cost as usize];
            speed_up.clamp(LEAST_SPEED_UP, GREATEST_SPEED_UP)
        }))
    }
}

/// The seeds are independent and the scenarios are not drawn at random, so it is the seeds that give the
/// interval. It is Student's, on the logarithms, and reaches `spread` standard errors to each side.
fn score(played: &[Played], cost: Cost, spread: f64) -> Estimate {
    let seeds = played
        .first()
        .map_or(0, |first| first.contest.baseline().len());
    let of_seed = |seed| geometric_mean(played.iter().map(|one| one.speed_up(seed, cost)));
    let by_seed: Vec<f64> = (0..seeds).map(of_seed).collect();
    let value = geometric_mean(by_seed.iter().copied());
    let deviations = by_seed.iter().map(|one| libm::log(one / value));
    let variance = deviations
        .map(|deviation| deviation * deviation)
        .sum::<f64>()
        / (seeds as f64 - 1.0);
    let factor = libm::exp(spread * (variance / seeds as f64).sqrt());
    let [low, high] =
        [value / factor, value * factor].map(|end| end.clamp(LEAST_SPEED_UP, GREATEST_SPEED_UP));
    Estimate { value, low, high }
}

/// The bound within which Student's t lies 95% of the time, or NaN with no degree of `freedom`.
///
/// With t = √freedom · tan θ, the density of θ is proportional to cos θ to the power `freedom − 1`.
fn student_quantile(freedom: usize) -> f64 {
    const SLICES: usize = 2000;
    if freedom == 0 {
        return f64::NAN;
    }
    // Next to nothing lies beyond this angle.
    let end = FRAC_PI_2.min(8.0 / (freedom as f64).sqrt());
    let width = end / SLICES as f64;
    let slice = |place: usize| {
        libm::pow(
            libm::cos((place as f64 + 0.5) * width),
            freedom as f64 - 1.0,
        )
    };
    let mut wanted = 0.95 * (0..SLICES).map(slice).sum::<f64>();
    let mut place = 0;
    while wanted > slice(place) {
        wanted -= slice(place);
        place += 1;
    }
    (freedom as f64).sqrt() * libm::tan((place as f64 + wanted / slice(place)) * width)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quantiles_are_those_of_the_printed_tables() {
        for (freedom, printed) in [
            (1, 12.706),
            (2, 4.303),
            (4, 2.776),
            (19, 2.093),
            (100_000, 1.960),
        ] {
            assert!(
                (super::student_quantile(freedom) - printed).abs() < 5e-4,
                "{freedom}"
            );
        }
    }
}
