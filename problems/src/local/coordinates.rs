//! A vector as a set reads it.

use std::ops::Range;

/// The coordinates of a vector, which need not lie side by side in memory.
pub trait Coordinates<L>: Copy {
    /// How many there are.
    fn count(self) -> usize;

    /// One of them, counted from 0.
    fn at(self, j: usize) -> L;

    /// Some of them.
    fn part(self, range: Range<usize>) -> Self;
}

impl<L: Copy> Coordinates<L> for &[L] {
    #[inline(always)]
    fn count(self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn at(self, j: usize) -> L {
        self[j]
    }

    #[inline(always)]
    fn part(self, range: Range<usize>) -> Self {
        &self[range]
    }
}
