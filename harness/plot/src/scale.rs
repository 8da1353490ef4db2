//! From an axis and its data to positions and ticks.

use dagt_equations::significant;

use crate::figure::Axis;
use crate::geometry::Interval;
use crate::label::math;

/// A larger value is drawn as if it were this, so that the length of an axis stays finite.
const MAX_VALUE: f64 = 1e300;
const MAX_POWER: i32 = 300;

/// A point is placed within this many lengths of the axis, so that coordinates stay short.
const MAX_SHARE: f64 = 50.0;

/// Values that differ by no more than this share of their size count as one value.
const SAME_VALUE: f64 = 1e-12;

/// A tick that rounding puts this little beyond the end of an axis is still on it.
const ROUNDING: f64 = 1e-9;

/// A logarithmic axis of fewer decades may hold no power of ten, and gets evenly spaced ticks.
const MIN_DECADES: f64 = 0.8;
/// With fewer decades, 2 and 5 times a power of ten are labelled too.
const FEW_DECADES: f64 = 2.0;
/// With more decades, ticks between the powers of ten would crowd.
const MANY_DECADES: f64 = 9.0;
/// With more decades, so would the powers of ten that have no label.
const VERY_MANY_DECADES: f64 = 60.0;

pub(crate) struct Scale<'a> {
    axis: &'a Axis,
    /// As logarithms on a logarithmic axis.
    ends: Interval,
}

pub(crate) struct Tick {
    /// Its position, from 0 at the low end of the axis to 1 at the high.
    pub share: f64,
    /// A minor tick has none.
    pub label: Option<String>,
}

impl<'a> Scale<'a> {
    /// Fits `values`, with `margin` of their extent to spare at each end, unless the axis has a
    /// range or names.
    pub(crate) fn fit(axis: &'a Axis, values: impl Iterator<Item = f64>, margin: f64) -> Self {
        let ends = match axis.range {
            Some(Interval { low, high }) if low < high => {
                Interval::new(warp(axis, low), warp(axis, high))
            }
            _ if !axis.names.is_empty() => Interval::new(-0.5, axis.names.len() as f64 - 0.5),
            _ => ends_around(axis, values, margin),
        };
        Self { axis, ends }
    }

    /// From 0 at the low end to 1 at the high; NaN for a value that has no place.
    pub(crate) fn share(&self, value: f64) -> f64 {
        let warped = warp(self.axis, value);
        if warped.is_finite() {
            ((warped - self.ends.low) / self.ends.length()).clamp(-MAX_SHARE, MAX_SHARE)
        } else {
            f64::NAN
        }
    }

    /// Ticks with at most about `most` labels.
    pub(crate) fn ticks(&self, most: usize) -> Vec<Tick> {
        let mut ticks = if !self.axis.names.is_empty() {
            self.named_ticks(most)
        } else if !self.axis.log {
            self.even_ticks(self.ends, most)
        } else if self.ends.length() < MIN_DECADES {
            let values = Interval::new(libm::exp10(self.ends.low), libm::exp10(self.ends.high));
            self.even_ticks(values, most)
        } else {
            self.decade_ticks(most)
        };
        let on_axis = Interval::new(0.0, 1.0).widened(ROUNDING);
        ticks.retain(|tick| on_axis.contains(tick.share));
        ticks
    }

    fn tick(&self, value: f64, label: Option<String>) -> Tick {
        Tick {
            share: self.share(value),
            label,
        }
    }

    /// A name cannot be guessed from its neighbours, so up to twice `most` are all shown.
    fn named_ticks(&self, most: usize) -> Vec<Tick> {
        let names = &self.axis.names;
        let every = if names.len() <= 2 * most {
            1
        } else {
            names.len().div_ceil(most)
        };
        (0..names.len())
            .step_by(every)
            .map(|k| self.tick(k as f64, Some(names[k].clone())))
            .collect()
    }

    /// Multiples of 1, 2 or 5 times a power of ten.
    fn even_ticks(&self, values: Interval, most: usize) -> Vec<Tick> {
        let rough_gap = values.length() / most as f64;
        let unit = libm::exp10(libm::log10(rough_gap).floor());
        let is_enough = |factor: &f64| factor * unit >= rough_gap * 0.999;
        let gap = [1.0, 2.0, 5.0].into_iter().find(is_enough).unwrap_or(10.0) * unit;
        let first = (values.low / gap - ROUNDING).ceil();
        let tick = |k: usize| {
            // Adding zero turns −0 into 0.
            let value = (first + k as f64) * gap + 0.0;
            self.tick(value, Some(scientific(value, 10)))
        };
        (0..=most + 1).map(tick).collect()
    }

    /// The powers of ten and, if there is room, their multiples.
    fn decade_ticks(&self, most: usize) -> Vec<Tick> {
        let decades = self.ends.length();
        let label_every = [1, 2, 3, 4, 5, 10, 20, 50, 100]
            .into_iter()
            .find(|&every| decades <= f64::from(every) * most as f64)
            .unwrap_or(200);
        let first_power = (self.ends.low.floor() as i32).max(-MAX_POWER);
        let last_power = (self.ends.high.ceil() as i32).min(MAX_POWER);
        let last_digit = if decades <= MANY_DECADES { 9 } else { 1 };
        let mut ticks = Vec::new();
        for power in first_power..=last_power {
            for digit in 1..=last_digit {
                let value = f64::from(digit) * libm::exp10(power.into());
                let label = match digit {
                    1 | 2 | 5 if decades < FEW_DECADES => Some(scientific(value, 1)),
                    1 if power % label_every == 0 => Some(power_of_ten(&power.to_string())),
                    _ => None,
                };
                if label.is_some() || decades <= VERY_MANY_DECADES {
                    ticks.push(self.tick(value, label));
                }
            }
        }
        ticks
    }
}

/// A value in the units in which the axis is evenly spaced.
fn warp(axis: &Axis, value: f64) -> f64 {
    let value = value.clamp(-MAX_VALUE, MAX_VALUE);
    if axis.log { libm::log10(value) } else { value }
}

/// The warped ends of an axis that shows all those `values` that it can.
fn ends_around(axis: &Axis, values: impl Iterator<Item = f64>, margin: f64) -> Interval {
    let warped = values
        .filter(|value| value.is_finite())
        .map(|value| warp(axis, value))
        .filter(|warped| warped.is_finite());
    let data = Interval::spanning(warped);
    if data.low > data.high {
        Interval::new(0.0, 1.0)
    } else if data.length() > SAME_VALUE * data.high.abs() {
        data.widened(margin * data.length())
    } else if axis.log || data.low == 0.0 {
        data.widened(0.5)
    } else {
        data.widened(0.1 * data.low.abs())
    }
}

/// `0.25`, or `2.5×10⁻⁷`.
fn scientific(value: f64, digits: usize) -> String {
    let is_plain = value == 0.0 || (1e-3..1e6).contains(&value.abs());
    let text = format!("{value:.*e}", digits - 1);
    match text.split_once('e') {
        Some((mantissa, power)) if !is_plain => {
            let mantissa: f64 = mantissa.parse().unwrap_or(0.0);
            if mantissa == 1.0 {
                power_of_ten(power)
            } else {
                with_minus_signs(&format!("{mantissa}×{}", power_of_ten(power)))
            }
        }
        _ => with_minus_signs(&significant(value, digits)),
    }
}

fn power_of_ten(power: &str) -> String {
    with_minus_signs(&math(&format!("10^{{{power}}}")))
}

fn with_minus_signs(text: &str) -> String {
    text.replace('-', "−")
}
