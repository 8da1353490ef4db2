//! A sparse matrix whose rows are multiplied four at a time.
//!
//! One row at a time, each addition waits for the last, and the end of each short loop is
//! mispredicted. So the rows of a block are sorted by length, and padded to equal lengths in fours
//! (the SELL-C-σ format of Kreutzer, Hager, Wellein, Fehske and Bishop 2014).

use dagt_problems::Weights;

use crate::sum::Amount;

/// Threads share the agents in blocks of this many. It also fixes the order of the error's sum.
pub(crate) const BLOCK: usize = 4096;

pub(crate) struct Sparse(Vec<Rows>);

/// The rows of one block of agents. Each list is read from start to end, slice after slice.
#[derive(Default)]
struct Rows {
    slices: Vec<Slice>,
    /// For each slice: its rows' places in the block, and then their sources, step by step.
    indices: Vec<u32>,
    /// For each slice: its rows' greatest weights, and then the weights of the weighted steps.
    weights: Vec<f64>,
}

struct Slice {
    /// Four rows, or else one that is too long to pad the next three to.
    wide: bool,
    /// The steps whose sources all have their row's greatest weight, and so can be added first and
    /// weighed once. That is about half under Metropolis weights, and all under several others.
    alike: usize,
    weighted: usize,
}

impl Rows {
    fn new(matrix: &Weights, first: usize) -> Self {
        let degree = |i: usize| matrix.graph().sources(i).len();
        let mut order: Vec<usize> = (first..matrix.graph().nodes().min(first + BLOCK)).collect();
        order.sort_by_key(|&i| std::cmp::Reverse(degree(i)));
        let (mut rows, mut rest) = (Self::default(), &order[..]);
        while let Some(&longest) = rest.first() {
            let wide = rest
                .get(3)
                .is_some_and(|&shortest| degree(longest) <= 2 * degree(shortest));
            let agents;
            (agents, rest) = rest.split_at(if wide { 4 } else { 1 });
            rows.push(matrix, agents, first);
        }
        rows.indices.shrink_to_fit();
        rows.weights.shrink_to_fit();
        rows
    }

    fn push(&mut self, matrix: &Weights, agents: &[usize], first: usize) {
        let entries = |&i: &usize| {
            let mut entries: Vec<_> = matrix.heard(i).collect();
            entries.sort_by(|a, b| b.1.total_cmp(&a.1));
            entries.push((i, matrix.own(i)));
            entries
        };
        let rows: Vec<_> = agents.iter().map(entries).collect();
        let alike = rows
            .iter()
            .map(|row| row.iter().take_while(|entry| entry.1 == row[0].1).count())
            .min()
            .unwrap_or(0);
        self.indices
            .extend(agents.iter().map(|&i| (i - first) as u32));
        self.weights.extend(rows.iter().map(|row| row[0].1));
        for step in 0..rows[0].len() {
            for (row, &i) in rows.iter().zip(agents) {
                let (source, weight) = row.get(step).copied().unwrap_or((i, 0.0));
                self.indices.push(source as u32);
                self.weights.extend((step >= alike).then_some(weight));
            }
        }
        self.slices.push(Slice {
            wide: agents.len() == 4,
            alike,
            weighted: rows[0].len() - alike,
        });
    }
}

/// The sums that are under way at once may take this many bytes: half of AVX2's registers.
const BYTES_OF_SUMS: usize = 256;

impl Slice {
    /// Writes its `C` rows, `G` at a time, and takes what it has read off the front of the lists.
    #[inline(always)]
    fn write<T: Amount, const C: usize, const G: usize>(
        &self,
        lists: &mut (&[u32], &[f64]),
        values: &[T],
        width: usize,
        out: &mut [T],
    ) {
        let (indices, other_indices) = lists.0.split_at(C * (1 + self.alike + self.weighted));
        let (weights, other_weights) = lists.1.split_at(C * (1 + self.weighted));
        *lists = (other_indices, other_weights);
        let (indices, weights) = (indices.as_chunks::<C>().0, weights.as_chunks::<C>().0);
        let (alike, weighted) = indices[1..].split_at(self.alike);
        for column in 0..width {
            for group in 0..C / G {
                let first = group * G;
                let mut sums = [T::zero(); G];
                for sources in alike {
                    for (sum, &source) in sums.iter_mut().zip(&sources[first..]) {
                        *sum = *sum + values[source as usize * width + column];
                    }
                }
                for (sum, &weight) in sums.iter_mut().zip(&weights[0][first..]) {
                    *sum = *sum * weight;
                }
                for (sources, weights) in weighted.iter().zip(&weights[1..]) {
                    let links = sources[first..].iter().zip(&weights[first..]);
                    for (sum, (&source, &weight)) in sums.iter_mut().zip(links) {
                        *sum = *sum + values[source as usize * width + column] * weight;
                    }
                }
                for (&sum, &row) in sums.iter().zip(&indices[0][first..]) {
                    out[row as usize * width + column] = sum;
                }
            }
        }
    }
}

impl Sparse {
    pub(super) fn new(matrix: &Weights) -> Self {
        Self(
            (0..matrix.graph().nodes())
                .step_by(BLOCK)
                .map(|first| Rows::new(matrix, first))
                .collect(),
        )
    }

    #[inline(always)]
    pub(super) fn write<T: Amount>(&self, values: &[T], width: usize, first: usize, out: &mut [T]) {
        for (rows, out) in self.0[first / BLOCK..]
            .iter()
            .zip(out.chunks_mut(BLOCK * width))
        {
            let lists = &mut (&rows.indices[..], &rows.weights[..]);
            for slice in &rows.slices {
                match (slice.wide, BYTES_OF_SUMS / size_of::<T>()) {
                    (false, _) => slice.write::<T, 1, 1>(lists, values, width, out),
                    (true, 4..) => slice.write::<T, 4, 4>(lists, values, width, out),
                    (true, 2..) => slice.write::<T, 4, 2>(lists, values, width, out),
                    (true, _) => slice.write::<T, 4, 1>(lists, values, width, out),
                }
            }
        }
    }
}
