//! The sum of squared errors, in an order that every path can follow quickly.

use dagt_problems::Lane;

/// Four partial sums, which take the terms in turn. One lane can then add four terms at a time, and
/// the sum can be handed on at any term.
#[derive(Clone, Copy)]
pub(crate) struct ErrorSum<L>(pub [L; 4]);

impl<L: Lane> ErrorSum<L> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self([L::splat(0.0); 4])
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, x: L, target: f64) {
        let [a, b, c, d] = self.0;
        self.0 = [b, c, d, a + (x - target) * (x - target)];
    }

    #[inline(always)]
    pub(crate) fn add_all(&mut self, x: &[L], target: &[f64]) {
        let (mut sum, (fours, rest)) = (*self, x.as_chunks::<4>());
        for (x, target) in fours.iter().zip(target.as_chunks::<4>().0) {
            for k in 0..4 {
                sum.add(x[k], target[k]);
            }
        }
        for (&x, &target) in rest.iter().zip(&target[4 * fours.len()..]) {
            sum.add(x, target);
        }
        *self = sum;
    }

    #[inline(always)]
    pub(crate) fn total(self) -> L {
        (self.0[0] + self.0[1]) + (self.0[2] + self.0[3])
    }
}
