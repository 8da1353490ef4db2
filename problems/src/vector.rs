//! Small operations on vectors, each summed from first to last.

use std::ops::Sub;

use crate::Lane;

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The Euclidean norm.
pub(crate) fn norm(v: &[f64]) -> f64 {
    dot(v, v).sqrt()
}

/// `‖a − b‖²`, where `b` holds lanes or plain numbers.
#[inline(always)]
pub(crate) fn squared_distance<L: Lane + Sub<T, Output = L>, T: Copy>(a: &[L], b: &[T]) -> L {
    let mut total = L::splat(0.0);
    for (&a, &b) in a.iter().zip(b) {
        let difference = a - b;
        total += difference * difference;
    }
    total
}

/// `out = values` in every lane, as far as both reach.
#[inline(always)]
pub(crate) fn splat_into<L: Lane>(values: &[f64], out: &mut [L]) {
    for (out, &value) in out.iter_mut().zip(values) {
        *out = L::splat(value);
    }
}

/// The greatest of zero and those `values` that are numbers. This is quicker than `f64::max`.
pub(crate) fn greatest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |most, value| if value > most { value } else { most })
}

/// The largest absolute value, or zero if there is none.
#[inline]
pub fn largest_magnitude(v: &[f64]) -> f64 {
    greatest(v.iter().map(|value| value.abs()))
}

/// The largest absolute value, or 1 if all are 0.
pub(crate) fn length_of(v: &[f64]) -> f64 {
    let largest = largest_magnitude(v);
    if largest > 0.0 { largest } else { 1.0 }
}

pub(crate) fn all_finite(v: &[f64]) -> bool {
    // With no early exit, the loop takes several numbers at a time.
    v.iter().fold(true, |all, value| all & value.is_finite())
}

/// The point at this `share` of the way from one point to another.
pub fn between(from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
    let ends = from.iter().zip(to);
    ends.map(|(from, to)| from + share * (to - from)).collect()
}

/// `a + b`, in the memory of `a`.
pub(crate) fn plus(mut a: Vec<f64>, b: &[f64]) -> Vec<f64> {
    for (a, b) in a.iter_mut().zip(b) {
        *a += b;
    }
    a
}
