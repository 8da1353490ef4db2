//! Loops over vectors whose lengths are multiples of four, which the compiler fits to any CPU.

use std::iter::zip;

use crate::Lane;

pub(super) type Quad = [f64; 4];

/// The length that holds `count` numbers.
pub(super) fn padded(count: usize) -> usize {
    count.next_multiple_of(4)
}

#[inline(always)]
pub(super) fn quads(v: &[f64]) -> &[Quad] {
    v.as_chunks().0
}

#[inline(always)]
pub(super) fn quads_mut(v: &mut [f64]) -> &mut [Quad] {
    v.as_chunks_mut().0
}

/// The sum of a `term` of each pair of numbers.
#[inline(always)]
pub(super) fn sum_of(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let mut sums = [0.0; 4];
    for (a, b) in zip(quads(a), quads(b)) {
        for k in 0..4 {
            sums[k] += term(a[k], b[k]);
        }
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, |a, b| a * b)
}

/// The place of the first of the greatest numbers, if that is above `floor`.
#[inline(always)]
pub(super) fn place_of_greatest(v: &[f64], floor: f64) -> Option<usize> {
    let mut greatest = [floor; 4];
    for quad in quads(v) {
        for k in 0..4 {
            greatest[k] = greatest[k].greater(quad[k]);
        }
    }
    let greatest = greatest[0]
        .greater(greatest[2])
        .greater(greatest[1].greater(greatest[3]));
    (greatest > floor).then(|| v.iter().position(|&value| value == greatest))?
}

/// Adds `factor · v` to `total`.
#[inline(always)]
pub(super) fn add_multiple(total: &mut [f64], factor: f64, v: &[f64]) {
    for (total, &v) in zip(quads_mut(total), quads(v)) {
        for k in 0..4 {
            total[k] += factor * v[k];
        }
    }
}

/// Turns two vectors by the Givens rotation that makes entry `place` of `cleared` 0.
#[inline(always)]
pub(super) fn rotate(kept: &mut [f64], cleared: &mut [f64], place: usize) {
    if cleared[place] == 0.0 {
        return;
    }
    let length = (kept[place] * kept[place] + cleared[place] * cleared[place]).sqrt();
    // Squares of rounding errors may underflow.
    if length > 0.0 {
        let cosine = kept[place] / length;
        let sine = cleared[place] / length;
        for (kept, cleared) in zip(quads_mut(kept), quads_mut(cleared)) {
            let (a, b) = (*kept, *cleared);
            for k in 0..4 {
                kept[k] = cosine * a[k] + sine * b[k];
                cleared[k] = cosine * b[k] - sine * a[k];
            }
        }
    }
    cleared[place] = 0.0;
}
