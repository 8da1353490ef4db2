//! The operations on whole arrays, in which a coordinate of the result depends on other coordinates.

use super::function::{Binary, select};
use crate::Lane;

/// An operation on one array, or on two. A matrix is listed row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kernel {
    /// Some consecutive coordinates.
    Slice {
        /// The first, counted from 0.
        from: usize,
        /// How many they are.
        length: usize,
    },
    /// Two arrays, one after the other.
    Join,
    /// The sum, the greatest or the least of the coordinates, taken from first to last.
    Reduce(Binary),
    /// The cumulative sums.
    Scan(Direction),
    /// The transpose.
    Transpose {
        /// The rows of the operand.
        rows: usize,
    },
    /// The product of two matrices, either of which may be a row or a column.
    Product {
        /// The columns of the first, and the rows of the second.
        inner: usize,
        /// Whether a factor that is 0 gives 0, even beside one that is infinite or NaN.
        skips_zeros: bool,
    },
    /// The inverse of a square matrix.
    Inverse,
    /// The first array, with 0 in all but its largest magnitudes. The second says how many stay.
    Top,
}

/// The end at which cumulative sums begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// At the first coordinate.
    Forward,
    /// At the last.
    Backward,
}

impl Direction {
    pub(super) fn reversed(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }

    /// The coordinate that comes after `steps` others, in a vector of this `length`.
    #[inline(always)]
    pub(crate) fn coordinate(self, steps: usize, length: usize) -> usize {
        match self {
            Self::Forward => steps,
            Self::Backward => length - 1 - steps,
        }
    }
}

impl Kernel {
    /// The length of its result, from those of its operands.
    pub(super) fn length(self, first: usize, second: usize) -> usize {
        match self {
            Self::Slice { length, .. } => length,
            Self::Join => first + second,
            Self::Reduce(_) => 1,
            Self::Scan(_) | Self::Transpose { .. } | Self::Inverse | Self::Top => first,
            Self::Product { inner, .. } => first / inner * (second / inner),
        }
    }

    /// Computes it for one agent in each lane. `b` is empty unless it has two operands.
    #[inline(always)]
    pub(crate) fn apply<L: Lane>(self, a: &[L], b: &[L], out: &mut [L]) {
        match self {
            Self::Slice { from, length } => out.copy_from_slice(&a[from..][..length]),
            Self::Join => {
                out[..a.len()].copy_from_slice(a);
                out[a.len()..].copy_from_slice(b);
            }
            Self::Reduce(operation) => {
                out[0] = a[0];
                for &term in &a[1..] {
                    out[0] = operation.apply(out[0], term);
                }
            }
            Self::Scan(direction) => {
                out.copy_from_slice(a);
                for steps in 1..a.len() {
                    let here = direction.coordinate(steps, a.len());
                    out[here] = out[direction.coordinate(steps - 1, a.len())] + a[here];
                }
            }
            Self::Transpose { rows } => {
                for (row, entries) in a.chunks_exact(a.len() / rows).enumerate() {
                    for (column, &entry) in entries.iter().enumerate() {
                        out[column * rows + row] = entry;
                    }
                }
            }
            Self::Product { inner, skips_zeros } => multiply(a, b, inner, skips_zeros, out),
            Self::Inverse => {
                out.copy_from_slice(a);
                invert(out);
            }
            Self::Top => keep_largest(a, b[0], out),
        }
    }
}

/// The earlier coordinate wins a tie. NaN counts as the largest, so that it is never hidden.
fn keep_largest<L: Lane>(values: &[L], counts: L, out: &mut [L]) {
    let mut order: Vec<usize> = (0..values.len()).collect();
    out.copy_from_slice(values);
    for (lane, &count) in counts.lanes().iter().enumerate() {
        let count = count as usize;
        if count >= values.len() {
            continue;
        }
        let size = |coordinate: usize| values[coordinate].lanes()[lane].abs();
        order.select_nth_unstable_by(count, |&a, &b| size(b).total_cmp(&size(a)).then(a.cmp(&b)));
        for &coordinate in &order[count..] {
            out[coordinate].lanes_mut()[lane] = 0.0;
        }
    }
}

#[inline(always)]
fn multiply<L: Lane>(a: &[L], b: &[L], inner: usize, skips_zeros: bool, out: &mut [L]) {
    let zero = L::splat(0.0);
    let columns = b.len() / inner;
    out.fill(zero);
    for (row, sums) in a.chunks_exact(inner).zip(out.chunks_exact_mut(columns)) {
        for (&left, others) in row.iter().zip(b.chunks_exact(columns)) {
            for (sum, &right) in sums.iter_mut().zip(others) {
                let mut product = left * right;
                if skips_zeros {
                    product = unless_zero(left, unless_zero(right, product));
                }
                *sum += product;
            }
        }
    }
}

/// `value`, or 0 where `factor` is 0. A factor that is NaN switches nothing off.
#[inline(always)]
fn unless_zero<L: Lane>(factor: L, value: L) -> L {
    let least = L::splat(f64::from_bits(1));
    factor.abs().if_less(least, L::splat(0.0), value)
}

/// Gauss–Jordan elimination in place, with partial pivoting. Each lane may have another pivot, so
/// rows and columns change places by selection.
#[inline(always)]
fn invert<L: Lane>(matrix: &mut [L]) {
    let size = matrix.len().isqrt();
    let mut pivots = Vec::with_capacity(size);
    for k in 0..size {
        let pivot = pivot_of(matrix, size, k);
        exchange(matrix, size, k, pivot, |row, column| row * size + column);
        pivots.push(pivot);
        eliminate(matrix, size, k);
    }
    for (k, &pivot) in pivots.iter().enumerate().rev() {
        exchange(matrix, size, k, pivot, |column, row| row * size + column);
    }
}

/// The number of the row, from `k` on, that is largest in column `k`.
#[inline(always)]
fn pivot_of<L: Lane>(matrix: &[L], size: usize, k: usize) -> L {
    let mut pivot = L::splat(k as f64);
    let mut largest = matrix[k * size + k].abs();
    for row in k + 1..size {
        let magnitude = matrix[row * size + k].abs();
        pivot = largest.if_less(magnitude, L::splat(row as f64), pivot);
        largest = largest.greater(magnitude);
    }
    pivot
}

/// Exchanges the row or column `k` with the one that `pivot` names. `place` finds an entry of one.
#[inline(always)]
fn exchange<L: Lane>(
    matrix: &mut [L],
    size: usize,
    k: usize,
    pivot: L,
    place: impl Fn(usize, usize) -> usize,
) {
    for other in (k + 1..size).filter(|&other| pivot.lanes().contains(&(other as f64))) {
        let stays = (pivot - other as f64).abs();
        for entry in 0..size {
            let first = matrix[place(k, entry)];
            let second = matrix[place(other, entry)];
            matrix[place(k, entry)] = select(stays, first, second);
            matrix[place(other, entry)] = select(stays, second, first);
        }
    }
}

/// Clears column `k` of every other row, and leaves a column of the inverse in its place.
#[inline(always)]
fn eliminate<L: Lane>(matrix: &mut [L], size: usize, k: usize) {
    let (above, rest) = matrix.split_at_mut(k * size);
    let (pivot_row, below) = rest.split_at_mut(size);
    let pivot = std::mem::replace(&mut pivot_row[k], L::splat(1.0));
    for entry in pivot_row.iter_mut() {
        *entry = *entry / pivot;
    }
    for row in above
        .chunks_exact_mut(size)
        .chain(below.chunks_exact_mut(size))
    {
        let factor = std::mem::replace(&mut row[k], L::splat(0.0));
        for (entry, &other) in row.iter_mut().zip(&*pivot_row) {
            *entry = *entry - factor * other;
        }
    }
}
