//! Medians and their intervals. A run that did not converge counts as infinitely long.

use dagt_plot::{Band, Interval};

use crate::store::Table;

/// The chances below the two ends of a 95% interval.
const LOWER_LEVEL: f64 = 0.025;
const UPPER_LEVEL: f64 = 0.975;

/// What a band around a median shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Spread {
    /// The middle half of the seeds.
    #[default]
    Quartiles,
    /// All of them.
    Range,
}

impl Spread {
    pub(crate) const NAMED: [(&str, Self); 2] =
        [("quartiles", Self::Quartiles), ("range", Self::Range)];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }
}

/// A statistical sample: the values of one quantity over several runs. Its statistics are NaN if it
/// is empty.
pub(crate) struct Sample {
    sorted: Vec<f64>,
}

impl FromIterator<f64> for Sample {
    /// NaN counts as infinite.
    fn from_iter<T: IntoIterator<Item = f64>>(values: T) -> Self {
        let mut sorted: Vec<f64> = values
            .into_iter()
            .map(|value| if value.is_nan() { f64::INFINITY } else { value })
            .collect();
        sorted.sort_by(f64::total_cmp);
        Self { sorted }
    }
}

impl Sample {
    pub(crate) fn len(&self) -> usize {
        self.sorted.len()
    }

    pub(crate) fn least(&self) -> f64 {
        self.quantile(0.0)
    }

    pub(crate) fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// The median, or NaN if any run failed.
    pub(crate) fn strict_median(&self) -> f64 {
        if self.greatest().is_finite() {
            self.median()
        } else {
            f64::NAN
        }
    }

    pub(crate) fn greatest(&self) -> f64 {
        self.quantile(1.0)
    }

    /// Its `spread`, to be drawn at `x`.
    pub(crate) fn band_at(&self, x: f64, spread: Spread) -> Band {
        let tail = match spread {
            Spread::Quartiles => 0.25,
            Spread::Range => 0.0,
        };
        Band {
            x,
            low: self.quantile(tail),
            high: self.quantile(1.0 - tail),
        }
    }

    /// The value with this share of the sample below it, interpolated.
    fn quantile(&self, share: f64) -> f64 {
        if self.sorted.is_empty() {
            return f64::NAN;
        }
        let place = share * (self.sorted.len() as f64 - 1.0);
        let low = self.sorted[place.floor() as usize];
        let high = self.sorted[place.ceil() as usize];
        // Between two infinite values, interpolation would give NaN.
        if low < high {
            low + (high - low) * place.fract()
        } else {
            low
        }
    }

    /// The 95% percentile-bootstrap interval of the median, which needs two values or more.
    pub(crate) fn interval(&self) -> Option<Interval> {
        let n = self.sorted.len();
        if n < 2 {
            return None;
        }
        // For an even `n` the median lies between two ranks, and each end takes the outer one.
        Some(Interval {
            low: self.bootstrap_quantile(n.div_ceil(2), LOWER_LEVEL),
            high: self.bootstrap_quantile(n / 2 + 1, UPPER_LEVEL),
        })
    }

    /// The quantile at `level`, over all resamples, of a resample's `rank`-th least value.
    ///
    /// No resamples are drawn. That value is at most the `j`-th least of the sample when `rank` or
    /// more of the draws are among those `j`, a binomial chance (Efron 1982).
    fn bootstrap_quantile(&self, rank: usize, level: f64) -> f64 {
        let n = self.sorted.len();
        let chance = |j: usize| binomial_tail(n, j as f64 / n as f64, rank);
        let candidates: Vec<usize> = (1..n).collect();
        self.sorted[candidates.partition_point(|&j| chance(j) < level)]
    }
}

/// The chance of `least` or more successes in `n` trials, each with the chance `p`.
fn binomial_tail(n: usize, p: f64, least: usize) -> f64 {
    let log_factorial = |k: usize| libm::lgamma(k as f64 + 1.0);
    let exactly = |k: usize| {
        let log_ways = log_factorial(n) - log_factorial(k) - log_factorial(n - k);
        libm::exp(log_ways + k as f64 * libm::log(p) + (n - k) as f64 * libm::log(1.0 - p))
    };
    (least..=n).map(exactly).sum()
}

/// A cost of some runs, which is infinite for those that did not converge.
pub(crate) fn costs(table: &Table, rows: &[usize], column: &str) -> Sample {
    rows.iter().copied().map(table.costs(column)).collect()
}

#[cfg(test)]
mod tests {
    use dagt_problems::internal::Stream;

    use super::*;

    #[test]
    fn the_interval_is_that_of_drawn_resamples() {
        let sample: Sample = (0..31).map(f64::from).collect();
        let mut stream = Stream::new(1, "test");
        let mut resample = || -> Sample { (0..31).map(|_| stream.below(31) as f64).collect() };
        let medians: Sample = (0..40_000).map(|_| resample().median()).collect();
        let drawn = Interval::new(medians.quantile(0.025), medians.quantile(0.975));
        assert_eq!(sample.interval(), Some(drawn));
    }

    #[test]
    fn failures_count_against_the_median() {
        let of = |values: &[f64]| values.iter().copied().collect::<Sample>();
        assert_eq!(of(&[4.0, f64::NAN, 1.0, 2.0]).median(), 3.0);
        assert_eq!(of(&[1.0, f64::INFINITY]).median(), f64::INFINITY);
        assert_eq!(of(&[1.0]).interval(), None);
        assert!(of(&[1.0, 2.0, f64::INFINITY]).strict_median().is_nan());
    }
}
