//! The inverse curvature that some moves have shown, by the limited-memory BFGS method (Nocedal 1980).
//!
//! The secants outlast a search, since the next expression usually has the same curvature. So few are kept
//! while searches are short, and more as they prove long.

use std::collections::VecDeque;
use std::iter::zip;

/// At first so many are kept.
const FEWEST: usize = 4;

/// At most so many are kept for each coordinate, and as many as hold this many numbers: 4 MB.
const PER_COORDINATE: usize = 4;
const MAX_NUMBERS: usize = 1 << 19;

/// A secant shows a curvature if the cosine between its move and its change is above this.
const LEAST_COSINE: f64 = 1e-8;

#[derive(Default)]
struct Secant {
    moved: Vec<f64>,
    /// How the gradient changed.
    change: Vec<f64>,
    /// The product of the two.
    bend: f64,
    /// The inverse of the curvature along the move.
    flatness: f64,
    /// Room for a number of the recursion.
    share: f64,
}

pub(super) struct Secants {
    /// The oldest is first.
    kept: VecDeque<Secant>,
    limit: usize,
    /// Room for the next.
    spare: Secant,
}

/// Four sums at a time, in one order on every CPU.
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, a_rest) = a.as_chunks::<4>();
    let (b, b_rest) = b.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (a, b) in zip(a, b) {
        for k in 0..4 {
            sums[k] += a[k] * b[k];
        }
    }
    let rest: f64 = zip(a_rest, b_rest).map(|(a, b)| a * b).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

fn add_multiple(total: &mut [f64], factor: f64, v: &[f64]) {
    for (total, value) in zip(total, v) {
        *total += factor * value;
    }
}

impl Secants {
    pub(super) fn new() -> Self {
        Self {
            kept: VecDeque::new(),
            limit: FEWEST,
            spare: Secant::default(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.kept.clear();
    }

    /// Notes the point and the gradient from which a move begins.
    pub(super) fn begin(&mut self, point: &[f64], gradient: &[f64]) {
        point.clone_into(&mut self.spare.moved);
        gradient.clone_into(&mut self.spare.change);
    }

    /// Takes in that move, which ends here, and is the last of so many `evaluations` of its search.
    pub(super) fn end(&mut self, point: &[f64], gradient: &[f64], evaluations: usize) {
        let Secant {
            moved,
            change,
            bend,
            flatness,
            ..
        } = &mut self.spare;
        for (before, now) in zip(&mut *moved, point).chain(zip(&mut *change, gradient)) {
            *before = now - *before;
        }
        *bend = dot(moved, change);
        let square = dot(moved, moved);
        *flatness = square / *bend;
        let shows_a_curvature = *bend > LEAST_COSINE * square.sqrt() * dot(change, change).sqrt();
        if !shows_a_curvature {
            return;
        }
        let most = (PER_COORDINATE * point.len()).min(MAX_NUMBERS / (2 * point.len()));
        self.limit = self
            .limit
            .max(most.min(2 * evaluations.saturating_sub(FEWEST)));
        let oldest = if self.kept.len() == self.limit {
            self.kept.pop_front()
        } else {
            None
        };
        self.kept.push_back(std::mem::replace(
            &mut self.spare,
            oldest.unwrap_or_default(),
        ));
    }

    /// The inverse of the least curvature that is known, or 0.
    pub(super) fn flatness(&self) -> f64 {
        self.kept
            .iter()
            .map(|secant| secant.flatness)
            .fold(0.0, f64::max)
    }

    /// Multiplies `v` by the inverse curvature, or by `step` if nothing is known of that.
    pub(super) fn apply(&mut self, v: &mut [f64], step: f64) {
        for secant in self.kept.iter_mut().rev() {
            secant.share = dot(&secant.moved, v) / secant.bend;
            add_multiple(v, -secant.share, &secant.change);
        }
        let newest = self.kept.back();
        let scale = newest.map_or(step, |secant| {
            secant.bend / dot(&secant.change, &secant.change)
        });
        for value in &mut *v {
            *value *= scale;
        }
        for secant in &self.kept {
            let excess = dot(&secant.change, v) / secant.bend;
            add_multiple(v, secant.share - excess, &secant.moved);
        }
    }
}
