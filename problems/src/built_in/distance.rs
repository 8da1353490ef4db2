//! The distance between points, for the problems that are set in space.

use std::ops::Sub;

use crate::Lane;

/// `‖a − b‖²`, where `b` holds lanes or plain numbers.
#[inline(always)]
pub(super) fn squared_distance<L: Lane + Sub<T, Output = L>, T: Copy>(a: &[L], b: &[T]) -> L {
    let mut total = L::splat(0.0);
    for (&a, &b) in a.iter().zip(b) {
        let difference = a - b;
        total += difference * difference;
    }
    total
}
