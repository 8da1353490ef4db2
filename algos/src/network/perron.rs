//! What the agents of the `row-stochastic` tracker learn about the Perron vector.
//!
//! They mix a matrix from `V = I`, and agent `i` reads `V_ii`. That depends on the weights alone, so
//! it is computed once for all the runs of a solver, as far as any of them gets.

use std::sync::{Mutex, PoisonError};

use super::{Mixer, Pair};

#[derive(Default)]
pub(crate) struct Perron(Mutex<Learned>);

#[derive(Default)]
struct Learned {
    /// `1 / (N V_ii)` after each round so far, agent by agent.
    factors: Vec<f64>,
    /// The rows of `V`, two columns to a pair, and room for the next. Emptied once `V` settles.
    matrices: [Vec<Pair<f64>>; 2],
}

impl Perron {
    /// Writes each agent's `1 / (N V_ii)` after `round` rounds, counted from 1.
    pub(crate) fn factors(&self, mixer: &Mixer, round: usize, out: &mut [f64]) {
        let (n, width) = (out.len(), out.len().div_ceil(2));
        let mut learned = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let Learned { factors, matrices } = &mut *learned;
        if factors.is_empty() {
            let mut identity = vec![Pair([0.0; 2]); n * width];
            (0..n).for_each(|i| identity[i * width + i / 2].0[i % 2] = 1.0);
            *matrices = [identity.clone(), identity];
        }
        while factors.len() < round * n && !matrices[0].is_empty() {
            let [now, next] = matrices;
            mixer.apply(now, width, 0, next);
            factors.extend((0..n).map(|i| 1.0 / (n as f64 * next[i * width + i / 2].0[i % 2])));
            let still = |a: f64, b: f64| (a - b).abs() <= 1e-15 * a;
            if now
                .iter()
                .zip(&*next)
                .all(|(a, b)| still(a.0[0], b.0[0]) && still(a.0[1], b.0[1]))
            {
                *matrices = Default::default();
            }
            matrices.swap(0, 1);
        }
        out.copy_from_slice(&factors[(round * n).min(factors.len()) - n..][..n]);
    }
}
