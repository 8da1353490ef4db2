//! The score of some runs, and its interval.

use std::f64::consts::FRAC_PI_2;

use dagt_algos::internal::{Cost, geometric_mean};

use crate::benchmark::cases::{GREATEST_SPEED_UP, LEAST_SPEED_UP};
use crate::benchmark::contests::Runs;
use crate::benchmark::sheet::Estimate;

/// Scores runs on so many seeds.
#[derive(Clone, Copy)]
pub(super) struct Scorer {
    seeds: usize,
    /// The standard errors from a score to each end of its interval.
    spread: f64,
}

impl Scorer {
    pub(super) fn new(seeds: usize) -> Self {
        let spread = student_quantile(seeds - 1);
        Self { seeds, spread }
    }

    /// The geometric mean of a method's speed-ups. It has runs in each scenario that did not refuse it.
    ///
    /// The seeds are independent and the scenarios are not drawn at random, so it is the seeds that give the
    /// interval. It is Student's, on the logarithms.
    pub(super) fn score(self, by_scenario: &[Option<&Runs>], cost: Cost) -> Estimate {
        let of_seed = |seed: usize| {
            let speed_up = |runs: &Runs| runs.by_seed[seed].speed_ups[cost as usize];
            let speed_ups = by_scenario
                .iter()
                .map(|runs| runs.map_or(LEAST_SPEED_UP, speed_up));
            geometric_mean(speed_ups)
        };
        let by_seed: Vec<f64> = (0..self.seeds).map(of_seed).collect();
        let value = geometric_mean(by_seed.iter().copied());
        let deviations = by_seed.iter().map(|one| libm::log(one / value));
        let squares: f64 = deviations.map(|deviation| deviation * deviation).sum();
        let standard_error = (squares / (self.seeds * (self.seeds - 1)) as f64).sqrt();
        let factor = libm::exp(self.spread * standard_error);
        let [low, high] = [value / factor, value * factor]
            .map(|end| end.clamp(LEAST_SPEED_UP, GREATEST_SPEED_UP));
        Estimate { value, low, high }
    }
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
