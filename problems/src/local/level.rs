//! The level `τ` at which `Σ clip(v_j − τ rate_j, lower_j, upper_j)` equals a total.
//!
//! The sum is piecewise linear, so Newton's method is exact once it reaches the right piece
//! (Cominetti, Mascarenhas and Silva 2014). It usually takes a few cheap passes, but it can cycle, or
//! stall on a flat piece. Variable fixing (Bitran and Hax 1981; Kiwiel 2008) then takes over.
//!
//! In both, a further pass changes nothing in a lane that has its answer. So all lanes go on until the
//! last is done, and still each has the bits that it would have alone.

use crate::Lane;

/// Stands for a level of which nothing is known.
pub(super) const NO_GUESS: f64 = f64::INFINITY;

/// Newton's method is given up after this many passes.
const NEWTON_PASSES: usize = 10;

/// One term of the sum.
#[derive(Clone, Copy)]
pub(super) struct Clipped<L> {
    pub value: L,
    /// It is 1 in a Euclidean projection, and the compiler then drops it.
    pub rate: L,
    pub lower: L,
    pub upper: L,
}

impl<L: Lane> Clipped<L> {
    #[inline(always)]
    pub(super) fn at(self, level: L) -> L {
        self.unclipped(level).greater(self.lower).lesser(self.upper)
    }

    #[inline(always)]
    fn unclipped(self, level: L) -> L {
        self.value - level * self.rate
    }
}

/// The level at which `count` terms sum to `total`, which their bounds must allow. The search begins at
/// `guess` where that is finite. The terms at that level are the last that `write` is given.
#[inline(always)]
pub(super) fn level_for<L: Lane>(
    total: L,
    guess: L,
    count: usize,
    term: impl Fn(usize) -> Clipped<L>,
    mut write: impl FnMut(usize, L),
) -> L {
    let zero = L::splat(0.0);
    let one = L::splat(1.0);
    let infinity = L::splat(f64::INFINITY);
    let target = Target {
        total,
        rounding: f64::EPSILON * (4.0 + count as f64).sqrt(),
    };
    let mut level = guess;
    if any(guess.abs().if_less(infinity, zero, one)) {
        level = guess
            .abs()
            .if_less(infinity, guess, first_guess(total, count, &term));
    }
    // It is 1 in the lanes that lack their answer.
    let mut is_missing = one;
    for pass in 0..NEWTON_PASSES {
        let Piece { sum, open } = piece_at(level, count, &term);
        is_missing = is_missing * target.is_missed(sum, open, level);
        let newton = zero.if_less(open, level + (sum - total) / open, level);
        let next = zero.if_less(is_missing, newton, level);
        let last = std::mem::replace(&mut level, next);
        // From a good guess one step is enough, and writing the terms shows whether it was.
        if pass == 0 {
            let sum = write_terms(level, count, &term, &mut write);
            is_missing = is_missing * target.is_missed(sum, open, level);
            if !any(is_missing) {
                return level;
            }
        }
        if !differ(level, last) {
            break;
        }
    }
    if any(is_missing) {
        level = zero.if_less(is_missing, by_variable_fixing(total, count, &term), level);
    }
    write_terms(level, count, &term, &mut write);
    level
}

/// The total, and the share of its terms by which a sum is rounded.
#[derive(Clone, Copy)]
struct Target<L> {
    total: L,
    rounding: f64,
}

impl<L: Lane> Target<L> {
    /// 1 where `sum` is further off than rounding explains. It is 0 for NaN, which no search would mend.
    #[inline(always)]
    fn is_missed(self, sum: L, open: L, level: L) -> L {
        let allowed = (self.total.abs() + open * level.abs()) * self.rounding;
        allowed.if_less((sum - self.total).abs(), L::splat(1.0), L::splat(0.0))
    }
}

/// The sum at some level, and how fast it falls there.
struct Piece<L> {
    sum: L,
    open: L,
}

#[inline(always)]
fn piece_at<L: Lane>(level: L, count: usize, term: &impl Fn(usize) -> Clipped<L>) -> Piece<L> {
    let mut sum = L::splat(0.0);
    let mut open = L::splat(0.0);
    for j in 0..count {
        let coordinate = term(j);
        let clipped = coordinate.at(level);
        sum += clipped;
        open += clipped.if_equal(coordinate.unclipped(level), coordinate.rate);
    }
    Piece { sum, open }
}

/// Writes the terms at `level`, and returns their sum.
#[inline(always)]
fn write_terms<L: Lane>(
    level: L,
    count: usize,
    term: &impl Fn(usize) -> Clipped<L>,
    write: &mut impl FnMut(usize, L),
) -> L {
    let mut sum = L::splat(0.0);
    for j in 0..count {
        let clipped = term(j).at(level);
        write(j, clipped);
        sum += clipped;
    }
    sum
}

#[inline(always)]
fn differ<L: Lane>(a: L, b: L) -> bool {
    let zero = L::splat(0.0);
    any(zero.if_less((a - b).abs(), L::splat(1.0), zero))
}

/// Whether a flag is set in some lane. With no early exit, that takes a few vector instructions.
#[inline(always)]
fn any<L: Lane>(flags: L) -> bool {
    let bits = flags.lanes().iter().map(|flag| flag.to_bits());
    bits.fold(0, |all, bits| all | bits) != 0
}

/// The level if only the terms that have no room were clipped.
#[inline(always)]
fn first_guess<L: Lane>(total: L, count: usize, term: &impl Fn(usize) -> Clipped<L>) -> L {
    let zero = L::splat(0.0);
    let mut sum = zero;
    let mut open = zero;
    for j in 0..count {
        let entry = term(j);
        sum += entry.lower.if_less(entry.upper, entry.value, entry.lower);
        open += entry.lower.if_less(entry.upper, entry.rate, zero);
    }
    zero.if_less(open, (sum - total) / open, zero)
}

/// Solves for the level as if no open term were clipped. The true sum there shows on which side the
/// answer lies, and the terms that are clipped all along that side are fixed for good. Each pass fixes
/// at least one, so it ends with the exact answer.
#[inline(always)]
fn by_variable_fixing<L: Lane>(total: L, count: usize, term: &impl Fn(usize) -> Clipped<L>) -> L {
    let zero = L::splat(0.0);
    // The answer lies between these.
    let mut low = L::splat(f64::NEG_INFINITY);
    let mut high = L::splat(f64::INFINITY);
    let mut level = zero;
    for pass in 0..=count + 1 {
        let mut sum = zero;
        let mut open = zero;
        for j in 0..count {
            let coordinate = term(j);
            let greatest = coordinate.unclipped(low);
            let least = coordinate.unclipped(high);
            let unless_lower = coordinate
                .upper
                .if_less(least, coordinate.upper, coordinate.value);
            sum += greatest.if_less(coordinate.lower, coordinate.lower, unless_lower);
            open += greatest.if_less(
                coordinate.lower,
                zero,
                coordinate.upper.if_less(least, zero, coordinate.rate),
            );
        }
        let next = zero.if_less(open, (sum - total) / open, level);
        let has_moved = differ(next, level);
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
