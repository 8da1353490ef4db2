//! The test that ends a stretch of iterations.

use dagt_problems::Lane;

/// Sums of the same squares in two orders differ by far less than this share.
const MARGIN: f64 = 1e-9;

/// Iterations go on until `limit`, or until the metric of an active lane leaves its range.
#[derive(Clone, Copy)]
pub(crate) struct StoppingTest<L> {
    pub limit: u64,
    pub floor: f64,
    pub ceilings: L,
    /// 1 in the lanes that hold a run, and 0 in the others.
    pub active: L,
    /// The iterations made, and the metric after the last.
    pub steps: u64,
    pub errors: L,
}

impl<L: Lane> StoppingTest<L> {
    /// Narrows the range, so that a metric that was rounded in another way leaves it no later.
    pub(super) fn allow_for_rounding(&mut self) {
        if self.floor > 0.0 {
            self.floor = self.floor * (1.0 + MARGIN) + f64::MIN_POSITIVE;
        }
        for ceiling in self.ceilings.lanes_mut() {
            *ceiling *= 1.0 - MARGIN;
        }
    }

    /// Calls `iterate`, which returns the metric, at least once and for as long as all is in range.
    #[inline(always)]
    pub(crate) fn follow(&mut self, mut iterate: impl FnMut() -> L) {
        loop {
            let errors = iterate();
            self.steps += 1;
            // NaN is below no ceiling.
            let high = errors.if_less(self.ceilings, L::splat(0.0), self.active);
            let outside = errors.if_less(L::splat(self.floor), self.active, high);
            if outside
                .lanes()
                .iter()
                .fold(0, |bits, flag| bits | flag.to_bits())
                != 0
                || self.steps >= self.limit
            {
                self.errors = errors;
                return;
            }
        }
    }
}
