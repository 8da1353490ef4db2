//! Chebyshev gossip (Auzinger and Melenk; Scaman, Bach, Bubeck, Lee and Massoulié 2017).
//!
//! R rounds apply the polynomial of `A` that keeps the average and, among all of degree R, shrinks
//! disagreement most. It needs about the square root of the rounds that powers of `A` need.

use dagt_problems::{Lane, Weights};

use super::Pair;

#[derive(Clone, Copy)]
pub(crate) struct Chebyshev {
    rounds: usize,
    /// The middle of the interval that holds the eigenvalues of disagreement.
    centre: f64,
    /// Its half-width, as a share of the middle's distance from 1.
    spread: f64,
}

impl Chebyshev {
    /// `None` for a single round, which mixes by `A` itself, or if `A` is not symmetric.
    pub(crate) fn new(weights: &Weights, rounds: usize) -> Option<Self> {
        let ends = (rounds > 1).then(|| weights.spectrum()).flatten()?;
        let centre = 0.5 * (ends.least + ends.greatest);
        Some(Self {
            rounds,
            centre,
            spread: (ends.greatest - centre) / (1.0 - centre),
        })
    }

    /// The rounds that shrink disagreement by about `factor`.
    pub(crate) fn rounds_for(weights: &Weights, factor: f64) -> usize {
        let rounds = |one: Self| libm::acosh(1.0 / factor) / libm::acosh(1.0 / one.spread);
        Self::new(weights, 2).map_or(1, |one| (rounds(one).round() as usize).max(1))
    }

    /// The factor by which all the rounds shrink disagreement.
    pub(crate) fn rho(&self) -> f64 {
        1.0 / libm::cosh(self.rounds as f64 * libm::acosh(1.0 / self.spread))
    }

    /// Writes the polynomial times `values`. `mix` is one round, and `spare` is scratch.
    #[inline(always)]
    pub(crate) fn apply<L: Lane>(
        &self,
        values: &[Pair<L>],
        out: &mut Vec<Pair<L>>,
        [older, mixed]: &mut [Vec<Pair<L>>; 2],
        mut mix: impl FnMut(&[Pair<L>], &mut [Pair<L>]),
    ) {
        out.copy_from_slice(values);
        older.copy_from_slice(values);
        let mut omega = 1.0;
        for round in 1..=self.rounds {
            mix(out, mixed);
            // Written as increments, the recurrence leaves agreed values exactly as they are.
            let gain = omega / (1.0 - self.centre);
            for ((older, &now), &mixed) in older.iter_mut().zip(&*out).zip(&*mixed) {
                *older = now + (mixed - now) * gain + (now - *older) * (omega - 1.0);
            }
            std::mem::swap(out, older);
            let share = if round == 1 { 0.5 } else { 0.25 * omega };
            omega = 1.0 / (1.0 - share * self.spread * self.spread);
        }
    }
}
