//! The thin QR factors of a matrix that gains and loses columns and rows.
//!
//! Its columns are the rows of the polytope that are held, and its rows are the coordinates that are free.
//! Each change is a few Givens rotations (Daniel, Gragg, Kaufman and Stewart 1976).

use std::iter::zip;

use super::quads::{add_multiple, dot, padded, rotate};

/// Each *line* is a column of Q, followed by the row of R that goes with it, so one rotation turns both.
#[derive(Default)]
pub(super) struct Factor {
    /// The length of a column of Q, which is 0 in the coordinates that are not free.
    width: usize,
    /// The length of a line.
    stride: usize,
    /// The columns.
    pub count: usize,
    lines: Vec<f64>,
}

impl Factor {
    /// Drops all columns, and makes room for `most` that have this `width`.
    pub(super) fn clear(&mut self, width: usize, most: usize) {
        self.width = width;
        self.stride = width + padded(most);
        self.count = 0;
        self.lines.clear();
    }

    #[inline(always)]
    pub(super) fn q(&self, column: usize) -> &[f64] {
        &self.lines[column * self.stride..][..self.width]
    }

    #[inline(always)]
    fn r(&self, row: usize) -> &[f64] {
        &self.lines[row * self.stride + self.width..][..self.count]
    }

    /// Replaces `v` by the solution of `Rᵀ y = v`.
    #[inline(always)]
    pub(super) fn solve_transposed(&self, v: &mut [f64]) {
        let v = &mut v[..self.count];
        for i in 0..self.count {
            let r = self.r(i);
            // The inverse need not wait for the entries before.
            let solved = v[i] * (1.0 / r[i]);
            v[i] = solved;
            for j in i + 1..self.count {
                v[j] -= solved * r[j];
            }
        }
    }

    /// Replaces `v` by the solution of `R y = v`.
    #[inline(always)]
    pub(super) fn solve(&self, v: &mut [f64]) {
        let v = &mut v[..self.count];
        for i in (0..self.count).rev() {
            let r = self.r(i);
            let mut rest = v[i];
            for j in (i + 1..self.count).rev() {
                rest -= r[j] * v[j];
            }
            v[i] = rest * (1.0 / r[i]);
        }
    }

    /// Takes from `v` its part along each column of Q, writes those `parts`, and returns the length of the rest.
    /// It overwrites as much of `room`.
    #[inline(always)]
    pub(super) fn orthogonalise(&self, v: &mut [f64], parts: &mut [f64], room: &mut [f64]) -> f64 {
        let found = &mut room[..self.count];
        parts[..self.count].fill(0.0);
        let mut square = dot(v, v);
        // A second pass removes what rounding has left, which matters only if much has cancelled.
        for _ in 0..2 {
            for (column, part) in found.iter_mut().enumerate() {
                *part = dot(self.q(column), v);
            }
            for (column, (&part, total)) in zip(&*found, &mut *parts).enumerate() {
                add_multiple(v, -part, self.q(column));
                *total += part;
            }
            let before = std::mem::replace(&mut square, dot(v, v));
            if square >= before / 16.0 {
                break;
            }
        }
        square.sqrt()
    }

    /// Adds a spare line, whose column is `rest` over its `length`.
    #[inline(always)]
    fn push(&mut self, rest: &[f64], length: f64) {
        let inverse = 1.0 / length;
        self.lines.extend(rest.iter().map(|value| value * inverse));
        self.lines.resize((self.count + 1) * self.stride, 0.0);
    }

    /// The lines of the columns, and the spare one.
    #[inline(always)]
    fn with_spare(&mut self) -> (std::slice::ChunksExactMut<'_, f64>, &mut [f64]) {
        let (lines, spare) = self.lines.split_at_mut(self.count * self.stride);
        (lines.chunks_exact_mut(self.stride), spare)
    }

    /// Adds a column, of which `orthogonalise` has made these `parts` and a `rest` of this `length`.
    #[inline(always)]
    pub(super) fn add_column(&mut self, parts: &[f64], rest: &[f64], length: f64) {
        self.push(rest, length);
        let place = self.width + self.count;
        let (lines, spare) = self.with_spare();
        for (line, &part) in lines.zip(parts) {
            line[place] = part;
        }
        spare[place] = length;
        self.count += 1;
    }

    #[inline(always)]
    pub(super) fn remove_column(&mut self, column: usize) {
        let (width, stride) = (self.width, self.stride);
        for line in self.lines.chunks_exact_mut(stride) {
            let r = &mut line[width..][..self.count];
            r.copy_within(column + 1.., column);
            r[self.count - 1] = 0.0;
        }
        self.count -= 1;
        for i in column..self.count {
            let (upper, lower) = self.lines[i * stride..][..2 * stride].split_at_mut(stride);
            rotate(upper, lower, width + i);
        }
        self.lines.truncate(self.count * stride);
    }

    /// Removes the row of a `coordinate`, of whose unit vector `orthogonalise` has left this `rest`.
    #[inline(always)]
    pub(super) fn remove_row(&mut self, coordinate: usize, rest: &[f64], length: f64) {
        self.push(rest, length);
        let (lines, spare) = self.with_spare();
        for line in lines.rev() {
            rotate(spare, line, coordinate);
        }
        self.lines.truncate(self.count * self.stride);
    }

    /// Adds the row of a `coordinate`, which has these `entries`.
    #[inline(always)]
    pub(super) fn add_row(&mut self, coordinate: usize, entries: impl Iterator<Item = f64>) {
        self.push(&[], 1.0);
        let width = self.width;
        let (lines, spare) = self.with_spare();
        spare[coordinate] = 1.0;
        for (slot, entry) in spare[width..].iter_mut().zip(entries) {
            *slot = entry;
        }
        for (i, line) in lines.enumerate() {
            rotate(line, spare, width + i);
        }
        self.lines.truncate(self.count * self.stride);
    }
}
