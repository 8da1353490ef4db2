//! From an axis and its data to positions and ticks.

use super::{Axis, math};
use crate::text::significant;

/// Beyond this, a value is drawn at the edge.
const LIMIT: f64 = 1e300;

pub(super) struct Scale<'a> {
    pub axis: &'a Axis,
    /// The ends, as logarithms on a logarithmic axis.
    low: f64,
    high: f64,
}

/// A position, and its label; a minor tick has none.
pub(super) type Tick = (f64, Option<String>);

impl<'a> Scale<'a> {
    /// Fits `values`, with `margin` of their extent to spare at each end.
    pub(super) fn fit(axis: &'a Axis, values: impl Iterator<Item = f64>, margin: f64) -> Self {
        let mut scale = Self {
            axis,
            low: 0.0,
            high: 1.0,
        };
        let shown = values
            .filter(|value| value.is_finite())
            .map(|value| scale.warp(value))
            .filter(|value| value.is_finite());
        let (low, high) = shown.fold((f64::MAX, f64::MIN), |(low, high), value| {
            (low.min(value), high.max(value))
        });
        (scale.low, scale.high) = match axis.range {
            Some((low, high)) if low < high => (scale.warp(low), scale.warp(high)),
            _ if !axis.names.is_empty() => (-0.5, axis.names.len() as f64 - 0.5),
            _ if low > high => (0.0, 1.0),
            _ if high - low <= 1e-12 * high.abs() => {
                let half = if axis.log || low == 0.0 {
                    0.5
                } else {
                    0.1 * low.abs()
                };
                (low - half, high + half)
            }
            _ => (low - margin * (high - low), high + margin * (high - low)),
        };
        scale
    }

    fn warp(&self, value: f64) -> f64 {
        let value = value.clamp(-LIMIT, LIMIT);
        if self.axis.log {
            libm::log10(value)
        } else {
            value
        }
    }

    /// From 0 at the low end to 1 at the high; NaN for a value that has no place.
    pub(super) fn share(&self, value: f64) -> f64 {
        let warped = self.warp(value);
        if warped.is_finite() {
            ((warped - self.low) / (self.high - self.low)).clamp(-50.0, 50.0)
        } else {
            f64::NAN
        }
    }

    /// Ticks with at most about `most` labels, by their shares.
    pub(super) fn ticks(&self, most: usize) -> Vec<Tick> {
        let names = &self.axis.names;
        let ticks: Vec<Tick> = if !names.is_empty() {
            let every = if names.len() <= 2 * most {
                1
            } else {
                names.len().div_ceil(most)
            };
            names
                .iter()
                .enumerate()
                .step_by(every)
                .map(|(k, name)| (k as f64, Some(name.clone())))
                .collect()
        } else if !self.axis.log {
            even_ticks(self.low, self.high, most)
        } else if self.high - self.low < 0.8 {
            even_ticks(libm::exp10(self.low), libm::exp10(self.high), most)
        } else {
            self.decade_ticks(most)
        };
        let placed = ticks
            .into_iter()
            .map(|(value, label)| (self.share(value), label));
        placed
            .filter(|(share, _)| (-1e-9..=1.0 + 1e-9).contains(share))
            .collect()
    }

    fn decade_ticks(&self, most: usize) -> Vec<Tick> {
        let decades = self.high - self.low;
        let every = [1, 2, 3, 4, 5, 10, 20, 50, 100]
            .into_iter()
            .find(|&every| decades <= f64::from(every) * most as f64)
            .unwrap_or(200);
        let mut ticks = Vec::new();
        for power in (self.low.floor() as i32).max(-300)..=(self.high.ceil() as i32).min(300) {
            for digit in 1..if decades <= 9.0 { 10 } else { 2 } {
                let value = f64::from(digit) * libm::exp10(power.into());
                let label = match digit {
                    1 | 2 | 5 if decades < 2.0 => Some(scientific(value, 1)),
                    1 if power % every == 0 => {
                        Some(math(&format!("10^{{{power}}}")).replace('-', "−"))
                    }
                    _ => None,
                };
                ticks.extend((label.is_some() || decades <= 60.0).then_some((value, label)));
            }
        }
        ticks
    }
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn even_ticks(low: f64, high: f64, most: usize) -> Vec<Tick> {
    let rough = (high - low) / most as f64;
    let unit = libm::exp10(libm::log10(rough).floor());
    let gap = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|factor| factor * unit >= rough * 0.999)
        .unwrap_or(10.0)
        * unit;
    let first = (low / gap - 1e-9).ceil();
    (0..=most + 1)
        .map(|k| (first + k as f64) * gap + 0.0)
        .map(|value| (value, Some(scientific(value, 10))))
        .collect()
}

/// `0.25`, or `2.5×10⁻⁷`.
pub(super) fn scientific(value: f64, digits: usize) -> String {
    let plain = value == 0.0 || (1e-3..1e6).contains(&value.abs());
    let text = match format!("{value:.*e}", digits - 1).split_once('e') {
        Some((mantissa, power)) if !plain => match mantissa.parse().unwrap_or(0.0) {
            1.0 => math(&format!("10^{{{power}}}")),
            mantissa => math(&format!("{mantissa}×10^{{{power}}}")),
        },
        _ => significant(value, digits),
    };
    text.replace('-', "−")
}
