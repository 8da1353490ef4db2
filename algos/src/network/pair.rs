//! The two trackers' messages, which always travel together.

use std::ops::{Add, Mul, Sub};

use dagt_problems::Lane;

/// One coordinate of an agent's messages: that for `u`, and that for `s`.
#[derive(Clone, Copy)]
pub(crate) struct Pair<L>(pub [L; 2]);

impl<L: Lane> Pair<L> {
    #[inline(always)]
    pub(crate) fn splat(values: [f64; 2]) -> Self {
        Self([L::splat(values[0]), L::splat(values[1])])
    }

    /// Copies `values` into one lane of `pairs`, over and over until that is full.
    pub(crate) fn load(pairs: &mut [Self], lane: usize, values: &[Pair<f64>]) {
        for (pair, value) in pairs.iter_mut().zip(values.iter().cycle()) {
            pair.0[0].lanes_mut()[lane] = value.0[0];
            pair.0[1].lanes_mut()[lane] = value.0[1];
        }
    }
}

impl<L: Lane> Add for Pair<L> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self([self.0[0] + other.0[0], self.0[1] + other.0[1]])
    }
}

impl<L: Lane> Sub for Pair<L> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self([self.0[0] - other.0[0], self.0[1] - other.0[1]])
    }
}

impl<L: Lane> Mul<f64> for Pair<L> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self([self.0[0] * factor, self.0[1] * factor])
    }
}
