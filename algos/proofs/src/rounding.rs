//! Short decimals that err on the safe side.

/// A bound keeps this many significant digits.
const DIGITS: i32 = 5;

/// Below 1, a rate or an eigenvalue also keeps this many of its distance from 1.
const DIGITS_OF_THE_GAP: i32 = 4;

/// The least short decimal that is at least `value`.
pub(crate) fn up(value: f64) -> f64 {
    up_to_decimals(value, DIGITS - 1 - exponent(value))
}

/// The greatest short decimal that is at most `value`.
pub(crate) fn down(value: f64) -> f64 {
    0.0 - up(-value)
}

/// As [`up`], for a number that matters by its distance from 1.
pub(crate) fn up_below_one(value: f64) -> f64 {
    let for_the_gap = DIGITS_OF_THE_GAP - 1 - exponent(1.0 - value);
    up_to_decimals(value, DIGITS.max(for_the_gap))
}

/// The short decimal that is nearest to `value`.
pub(crate) fn nearest(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

fn exponent(value: f64) -> i32 {
    match value == 0.0 {
        true => 0,
        false => libm::log10(value.abs()).floor() as i32,
    }
}

fn up_to_decimals(value: f64, decimals: i32) -> f64 {
    let units = (value * libm::exp10(f64::from(decimals))).round();
    // Reading the text gives the float that is nearest to the decimal, which a division would not.
    let read = |units: f64| format!("{units}e{}", -decimals).parse::<f64>().ok();
    let mut candidates = [units, units + 1.0].into_iter().filter_map(read);
    candidates.find(|&short| short >= value).unwrap_or(value) + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_are_short_and_on_the_safe_side() {
        assert_eq!(up(1.0 / 3.0), 0.33334);
        assert_eq!(down(1.0 / 3.0), 0.33333);
        assert_eq!(down(-2e7 / 3.0), -6_666_700.0);
        assert_eq!(
            [up(0.01), down(0.01), up(0.0), down(0.0)],
            [0.01, 0.01, 0.0, 0.0]
        );
        assert_eq!(up(5.0f64.next_up()), 5.0001);
        assert_eq!(up_below_one(0.870_161), 0.87017);
        assert_eq!(up_below_one(0.999_987_654_32), 0.999_987_66);
    }
}
