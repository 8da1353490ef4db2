//! A sum over the agents, in an order that every path can follow quickly.

use std::ops::{Add, Mul};

use dagt_problems::Lane;

/// What can be added up and mixed: one number in each lane, or a pair of them.
pub(crate) trait Amount: Copy + Add<Output = Self> + Mul<f64, Output = Self> {
    fn zero() -> Self;

    /// `self · factor + term`, rounded once.
    fn times_plus(self, factor: f64, term: Self) -> Self;
}

impl<L: Lane> Amount for L {
    #[inline(always)]
    fn zero() -> Self {
        L::splat(0.0)
    }

    #[inline(always)]
    fn times_plus(self, factor: f64, term: Self) -> Self {
        self.fused_mul_add(L::splat(factor), term)
    }
}

/// Four partial sums, which take the terms in turn. No addition then waits for the last, one lane
/// can add four terms at a time, and the sum can be handed on at any term.
#[derive(Clone, Copy)]
pub(crate) struct Sum<T>(pub [T; 4]);

impl<T: Amount> Sum<T> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self([T::zero(); 4])
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, term: T) {
        let [a, b, c, d] = self.0;
        self.0 = [b, c, d, a + term];
    }

    #[inline(always)]
    pub(crate) fn add_all(&mut self, terms: &[T]) {
        let (fours, rest) = terms.as_chunks::<4>();
        let mut parts = self.0;
        for four in fours {
            for k in 0..4 {
                parts[k] = parts[k] + four[k];
            }
        }
        self.0 = parts;
        for &term in rest {
            self.add(term);
        }
    }

    #[inline(always)]
    pub(crate) fn total(self) -> T {
        (self.0[0] + self.0[1]) + (self.0[2] + self.0[3])
    }
}
