//! The level `τ` at which `Σ clip(v_j − τ, lower_j, upper_j)` equals a total.
//!
//! The method is variable fixing (Bitran and Hax 1981; Kiwiel 2008). It solves for `τ` as if no open
//! coordinate were clipped. The true sum there shows on which side the answer lies, and the
//! coordinates that are clipped all along that side are fixed for good. Each pass fixes at least
//! one, so it ends with the exact answer, usually within ten passes.
//!
//! A further pass changes nothing in a lane that has its answer. So all lanes go on until the last
//! is done, and still each has the bits that it would have alone.

use crate::Lane;

/// One term of the sum.
#[derive(Clone, Copy)]
pub(super) struct Clipped<L> {
    pub value: L,
    pub lower: L,
    pub upper: L,
}

impl<L: Lane> Clipped<L> {
    #[inline(always)]
    pub(super) fn at(self, level: L) -> L {
        (self.value - level).greater(self.lower).lesser(self.upper)
    }
}

/// The level at which the `count` terms sum to `total`, which their bounds must allow.
#[inline(always)]
pub(super) fn level_for<L: Lane>(total: L, count: usize, term: impl Fn(usize) -> Clipped<L>) -> L {
    let zero = L::splat(0.0);
    let one = L::splat(1.0);
    // The answer lies between these.
    let mut low = L::splat(f64::NEG_INFINITY);
    let mut high = L::splat(f64::INFINITY);
    let mut level = zero;
    for pass in 0..=count + 1 {
        let mut sum = zero;
        let mut open = zero;
        for j in 0..count {
            let own = term(j);
            let greatest = own.value - low;
            let least = own.value - high;
            let unless_lower = own.upper.if_less(least, own.upper, own.value);
            sum += greatest.if_less(own.lower, own.lower, unless_lower);
            open += greatest.if_less(own.lower, zero, own.upper.if_less(least, zero, one));
        }
        let next = zero.if_less(open, (sum - total) / open, level);
        let has_moved = (next - level).abs().lanes().iter().any(|&gap| gap > 0.0);
        level = next;
        if pass > 0 && !has_moved {
            break;
        }

        let mut clipped_sum = zero;
        for j in 0..count {
            clipped_sum += term(j).at(level);
        }
        low = total.if_less(clipped_sum, low.greater(level), low);
        high = clipped_sum.if_less(total, high.lesser(level), high);
    }
    level
}
