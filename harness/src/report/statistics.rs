//! Medians and their intervals. A run that did not converge counts as infinitely long.

/// Values in increasing order.
pub(crate) struct Sample(Vec<f64>);

impl FromIterator<f64> for Sample {
    /// NaN counts as infinite.
    fn from_iter<T: IntoIterator<Item = f64>>(values: T) -> Self {
        let mut values: Vec<f64> = values
            .into_iter()
            .map(|value| value.min(f64::INFINITY))
            .collect();
        values.sort_by(f64::total_cmp);
        Self(values)
    }
}

impl Sample {
    /// The value with this share of the sample below it, interpolated; NaN for an empty sample.
    pub(crate) fn quantile(&self, share: f64) -> f64 {
        let place = share * (self.0.len() as f64 - 1.0);
        match (
            self.0.get(place.floor() as usize),
            self.0.get(place.ceil() as usize),
        ) {
            (Some(&low), Some(&high)) if low < high => low + (high - low) * place.fract(),
            (low, _) => low.copied().unwrap_or(f64::NAN),
        }
    }

    pub(crate) fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// The 95% percentile-bootstrap interval of the median, which needs two values or more.
    ///
    /// No resamples are drawn. The `m`-th least of a resample is at most the `j`-th least of the
    /// sample when `m` or more of its draws are among those `j`, a binomial chance (Efron 1982).
    pub(crate) fn interval(&self) -> Option<(f64, f64)> {
        let n = self.0.len();
        let chance = |m: usize, j: usize| -> f64 {
            let (p, factorial) = (j as f64 / n as f64, |k: usize| libm::lgamma(k as f64 + 1.0));
            let ways = |k: usize| factorial(n) - factorial(k) - factorial(n - k);
            (m..=n)
                .map(|k| {
                    libm::exp(
                        ways(k) + k as f64 * libm::log(p) + (n - k) as f64 * libm::log(1.0 - p),
                    )
                })
                .sum()
        };
        let ranks: Vec<usize> = (1..n).collect();
        let end = |m: usize, level: f64| self.0[ranks.partition_point(|&j| chance(m, j) < level)];
        (n > 1).then(|| (end(n.div_ceil(2), 0.025), end(n / 2 + 1, 0.975)))
    }
}

#[cfg(test)]
mod tests {
    use dagt_problems::internal::Stream;

    use super::*;

    #[test]
    fn the_interval_is_that_of_drawn_resamples() {
        let (sample, mut stream) = (
            (0..31).map(f64::from).collect::<Sample>(),
            Stream::new(1, "test"),
        );
        let medians: Sample = (0..40_000)
            .map(|_| {
                (0..31)
                    .map(|_| stream.below(31) as f64)
                    .collect::<Sample>()
                    .median()
            })
            .collect();
        assert_eq!(
            sample.interval(),
            Some((medians.quantile(0.025), medians.quantile(0.975)))
        );
    }

    #[test]
    fn failures_count_against_the_median() {
        let of = |values: &[f64]| values.iter().copied().collect::<Sample>();
        assert_eq!(of(&[4.0, f64::NAN, 1.0, 2.0]).median(), 3.0);
        assert_eq!(of(&[1.0, f64::INFINITY]).median(), f64::INFINITY);
        assert_eq!(of(&[1.0]).interval(), None);
    }
}
