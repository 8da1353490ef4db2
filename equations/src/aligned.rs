//! Memory that can be viewed as vectors.

use pulp::bytemuck::{Pod, cast_slice, cast_slice_mut};

use crate::Lane;

/// The most lanes of any type.
pub const MAX_LANES: usize = 16;

/// A lane type that memory can be viewed as.
pub trait Vector: Lane + Pod {}

impl<L: Lane + Pod> Vector for L {}

/// Numbers that begin on a line of the cache, and so are aligned for any vector.
#[derive(Default)]
pub struct Aligned {
    numbers: Vec<f64>,
    skipped: usize,
    count: usize,
}

impl Aligned {
    /// At least `count` zeros.
    pub fn zeros(count: usize) -> Self {
        const LINE: usize = 64;
        let count = count.next_multiple_of(MAX_LANES);
        let numbers = vec![0.0; count + LINE / size_of::<f64>()];
        Self {
            skipped: numbers.as_ptr().addr().wrapping_neg() % LINE / size_of::<f64>(),
            numbers,
            count,
        }
    }

    /// Makes room for at least `count` numbers. If it must grow, it loses those that it had.
    #[inline]
    pub fn grow_to(&mut self, count: usize) {
        if self.count < count {
            *self = Self::zeros(count);
        }
    }

    /// Its numbers, as vectors.
    #[inline(always)]
    pub fn view<V: Vector>(&self) -> &[V] {
        cast_slice(&self.numbers[self.skipped..][..self.count])
    }

    /// Its numbers, as vectors that can be written.
    #[inline(always)]
    pub fn view_mut<V: Vector>(&mut self) -> &mut [V] {
        cast_slice_mut(&mut self.numbers[self.skipped..][..self.count])
    }
}
