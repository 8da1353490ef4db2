//! Messages, two numbers at a time.

use std::ops::{Add, Mul, Sub};

use dagt_problems::Lane;
use pulp::bytemuck::{Pod, Zeroable};

use crate::sum::Amount;

impl<L: Lane> Amount for Pair<L> {
    #[inline(always)]
    fn zero() -> Self {
        Self::splat([0.0; 2])
    }

    #[inline(always)]
    fn times_plus(self, factor: f64, term: Self) -> Self {
        Self([
            self.0[0].times_plus(factor, term.0[0]),
            self.0[1].times_plus(factor, term.0[1]),
        ])
    }
}

/// Two numbers of an agent's message. Most methods send two for each coordinate of `u`, and a link
/// is then looked up once for both.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Pair<L>(pub [L; 2]);

// SAFETY: it has the layout of an array, and an array of such values is one too.
#[allow(unsafe_code)]
unsafe impl<L: Zeroable> Zeroable for Pair<L> {}

// SAFETY: it has the layout of an array, which adds no padding to its `Pod` values.
#[allow(unsafe_code)]
unsafe impl<L: Pod> Pod for Pair<L> {}

impl<L: Lane> Pair<L> {
    #[inline(always)]
    pub(crate) fn splat(values: [f64; 2]) -> Self {
        Self([L::splat(values[0]), L::splat(values[1])])
    }

    /// Copies one lane of `values` to `pairs`, over and over until that is full.
    pub(crate) fn load(pairs: &mut [Self], lane: usize, values: &[Self]) {
        for (pair, value) in pairs.iter_mut().zip(values.iter().cycle()) {
            pair.0[0].lanes_mut()[lane] = value.0[0].lanes()[lane];
            pair.0[1].lanes_mut()[lane] = value.0[1].lanes()[lane];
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
