//! The coefficients of a polytope's rows. Agents whose constraints differ only in their limits share them.

use std::iter::zip;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::quads::{dot, padded};

/// The rows of one block are multiplied together.
const BLOCK: usize = 8;

/// What a written constraint limits.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    /// It reads no coordinate at all.
    Nothing,
    Coordinate(usize),
    Row(usize),
}

/// A written constraint is its target times a factor.
#[derive(Clone, Copy)]
pub struct Origin {
    pub target: Target,
    pub factor: f64,
}

/// Some rows, column by column, as far as any is not zero.
struct Block {
    columns: Range<usize>,
    entries: Vec<[f64; BLOCK]>,
}

/// Each has two coordinates or more, and no two are parallel.
pub struct Rows {
    /// The length of a row, with its padding.
    pub(super) width: usize,
    pub count: usize,
    entries: Vec<f64>,
    blocks: Vec<Block>,
    /// One over the length of the normal of each coordinate, and then of each row. Both are padded.
    pub(super) inverse_norms: Vec<f64>,
    /// For each of the written constraints that it was made from.
    pub origins: Vec<Origin>,
}

impl Rows {
    /// From the coefficients of some `written` constraints on `dim` coordinates.
    pub fn new(dim: usize, written: impl Iterator<Item = impl AsRef<[f64]>>) -> Self {
        let mut rows = Self {
            width: padded(dim),
            count: 0,
            entries: Vec::new(),
            blocks: Vec::new(),
            inverse_norms: vec![1.0; padded(dim)],
            origins: Vec::new(),
        };
        let mut known = FxHashMap::default();
        for coefficients in written {
            let origin = rows.add(coefficients.as_ref(), &mut known);
            rows.origins.push(origin);
        }
        let firsts = (0..rows.count).step_by(BLOCK);
        rows.blocks = firsts.map(|first| rows.block_from(first)).collect();
        rows.inverse_norms.resize(rows.width + rows.height(), 1.0);
        rows
    }

    fn add(&mut self, coefficients: &[f64], known: &mut FxHashMap<Vec<u64>, usize>) -> Origin {
        let mut read = (0..coefficients.len()).filter(|&j| coefficients[j] != 0.0);
        let Some(first) = read.next() else {
            return Origin {
                target: Target::Nothing,
                factor: 1.0,
            };
        };
        if read.next().is_none() {
            return Origin {
                target: Target::Coordinate(first),
                factor: coefficients[first],
            };
        }
        let larger = |most: f64, &next: &f64| if next.abs() > most.abs() { next } else { most };
        let factor = coefficients.iter().fold(0.0, larger);
        // Adding 0 makes one number of 0 and −0.
        let row: Vec<f64> = coefficients.iter().map(|a| a / factor + 0.0).collect();
        let bits = row.iter().map(|a| a.to_bits()).collect();
        let place = *known.entry(bits).or_insert(self.count);
        if place == self.count {
            self.count += 1;
            self.entries.extend(row);
            self.entries.resize(self.count * self.width, 0.0);
            let norm = dot(self.row(place), self.row(place)).sqrt();
            self.inverse_norms.push(1.0 / norm);
        }
        Origin {
            target: Target::Row(place),
            factor,
        }
    }

    fn block_from(&self, first: usize) -> Block {
        let column = |j: usize| -> [f64; BLOCK] {
            let entry = |k: usize| self.entries.get((first + k) * self.width + j);
            std::array::from_fn(|k| *entry(k).unwrap_or(&0.0))
        };
        let mut read = (0..self.width).filter(|&j| column(j) != [0.0; BLOCK]);
        let from = read.next().unwrap_or(0);
        let columns = from..read.next_back().unwrap_or(from) + 1;
        Block {
            entries: columns.clone().map(column).collect(),
            columns,
        }
    }

    /// The `dim` coefficients of the target of each written constraint.
    pub fn targets(&self, dim: usize) -> impl Iterator<Item = Vec<f64>> {
        self.origins.iter().map(move |origin| match origin.target {
            Target::Row(row) => self.row(row)[..dim].to_vec(),
            target => (0..dim)
                .map(|j| f64::from(u8::from(target == Target::Coordinate(j))))
                .collect(),
        })
    }

    /// The number of rows, with those that pad the last block.
    #[inline(always)]
    pub(super) fn height(&self) -> usize {
        self.blocks.len() * BLOCK
    }

    /// One row, with its padding.
    #[inline(always)]
    pub fn row(&self, place: usize) -> &[f64] {
        &self.entries[place * self.width..][..self.width]
    }

    /// Writes the value of every row at `x`.
    #[inline(always)]
    pub(super) fn multiply(&self, x: &[f64], out: &mut [f64]) {
        for (block, out) in zip(&self.blocks, out.as_chunks_mut::<BLOCK>().0) {
            let mut sums = [0.0; BLOCK];
            for (column, &x) in zip(&block.entries, &x[block.columns.clone()]) {
                for k in 0..BLOCK {
                    sums[k] += column[k] * x;
                }
            }
            *out = sums;
        }
    }
}
