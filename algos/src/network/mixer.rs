//! Multiplication by the mixing matrix.

use dagt_problems::Weights;

use super::sparse::Sparse;
use crate::sum::{Amount, Sum};

/// The weights, in the form that is quickest to multiply by. The form depends on the weights alone,
/// and so does the order of each sum.
pub struct Mixer(pub(crate) Form);

pub(crate) enum Form {
    Ring(Ring),
    Complete(Complete),
    Sparse(Sparse),
}

/// Each agent hears the one before and the one after, and all are alike.
#[derive(Clone, Copy)]
pub(crate) struct Ring {
    is_fused: bool,
    pub self_weight: f64,
    pub link: f64,
}

impl Ring {
    #[inline(always)]
    pub(crate) fn row<T: Amount>(self, before: T, here: T, after: T) -> T {
        let received = (before + after) * self.link;
        with_self_weight(here, self.self_weight, received, self.is_fused)
    }
}

/// Each agent hears all the others alike, so one total serves every row.
#[derive(Clone, Copy)]
pub(crate) struct Complete {
    is_fused: bool,
    /// An agent's own weight, less the share that the total gives it.
    pub self_weight: f64,
    pub link: f64,
}

impl Complete {
    /// The weighted total of every `width`-th value.
    #[inline(always)]
    pub(crate) fn total<T: Amount>(self, values: &[T], column: usize, width: usize) -> T {
        let mut sum = Sum::new();
        for row in values.chunks_exact(width) {
            sum.add(row[column]);
        }
        sum.total() * self.link
    }

    #[inline(always)]
    pub(crate) fn row<T: Amount>(self, here: T, total: T) -> T {
        if self.self_weight == 0.0 {
            total
        } else {
            with_self_weight(here, self.self_weight, total, self.is_fused)
        }
    }
}

/// What an agent has `received`, plus its share of its own value.
#[inline(always)]
fn with_self_weight<T: Amount>(here: T, self_weight: f64, received: T, is_fused: bool) -> T {
    if is_fused {
        here.times_plus(self_weight, received)
    } else {
        here * self_weight + received
    }
}

impl Mixer {
    /// The form for `weights`.
    pub fn new(weights: &Weights) -> Self {
        let (n, self_weight) = (weights.graph().nodes(), weights.own(0));
        if let Some(link) = weights.complete_weight() {
            // Most schemes give the plain mean, apart from rounding.
            let self_weight = if (self_weight - link).abs() < 1e-15 {
                0.0
            } else {
                self_weight - link
            };
            return Self(Form::Complete(Complete {
                is_fused: false,
                self_weight,
                link,
            }));
        }
        let link = weights.heard(0).next().map_or(0.0, |(_, weight)| weight);
        let in_ring = |i: usize| {
            let (before, after) = ((i + n - 1) % n, (i + 1) % n);
            weights.own(i) == self_weight
                && weights
                    .heard(i)
                    .eq([(before.min(after), link), (before.max(after), link)])
        };
        Self(if (0..n).all(in_ring) {
            Form::Ring(Ring {
                is_fused: false,
                self_weight,
                link,
            })
        } else {
            Form::Sparse(Sparse::new(weights))
        })
    }

    /// Makes it round as a plan does that has the mixing written into its programs.
    pub(crate) fn fuse(&mut self) {
        match &mut self.0 {
            Form::Ring(Ring { is_fused, .. }) | Form::Complete(Complete { is_fused, .. }) => {
                *is_fused = true
            }
            Form::Sparse(_) => {}
        }
    }

    /// `A v`, for one number at each agent.
    pub fn times(&self, values: &[f64]) -> Vec<f64> {
        let mut out = values.to_vec();
        self.apply(values, 1, 0, &mut out);
        out
    }

    /// Whether some rows cost much less than all, so that threads can share them.
    pub(crate) fn is_divisible(&self) -> bool {
        !matches!(self.0, Form::Complete(_))
    }

    /// Writes the rows of `A values` for some whole blocks of agents, from the agent `first` until
    /// `out` is full. Each agent has `width` values.
    #[inline(always)]
    pub(crate) fn apply<T: Amount>(&self, values: &[T], width: usize, first: usize, out: &mut [T]) {
        // A known width makes much tighter loops.
        if width == 1 {
            self.write(values, 1, first, out)
        } else {
            self.write(values, width, first, out)
        }
    }

    #[inline(always)]
    fn write<T: Amount>(&self, values: &[T], width: usize, first: usize, out: &mut [T]) {
        let (from, to, all) = (first * width, first * width + out.len(), values.len());
        match &self.0 {
            Form::Sparse(sparse) => sparse.write(values, width, first, out),
            &Form::Complete(complete) => {
                for column in 0..width {
                    let total = complete.total(values, column, width);
                    for (out, here) in out
                        .chunks_exact_mut(width)
                        .zip(values[from..].chunks_exact(width))
                    {
                        out[column] = complete.row(here[column], total);
                    }
                }
            }
            &Form::Ring(ring) => {
                let (low, high) = (from.max(width), to.min(all - width).max(from.max(width)));
                let sides = values[low - width..]
                    .iter()
                    .zip(&values[(low + width).min(all)..]);
                for ((out, &here), (&before, &after)) in out[low - from..high - from]
                    .iter_mut()
                    .zip(&values[low..])
                    .zip(sides)
                {
                    *out = ring.row(before, here, after);
                }
                for k in from..low {
                    out[k - from] = ring.row(values[k + all - width], values[k], values[k + width]);
                }
                for k in high..to {
                    out[k - from] = ring.row(values[k - width], values[k], values[k + width - all]);
                }
            }
        }
    }
}
