//! How much the `row-stochastic` tracker magnifies the signals, as it estimates the Perron vector.
//!
//! Agent `i` multiplies its signal by `1 / (N (Aᵏ)_ii)` in round `k`. That tends to a moderate number
//! on a balanced graph, but until the agent's own value comes back to it, it grows as `a_ii⁻ᵏ`.

use crate::Setup;
use crate::tracker::Kind;

/// A smaller factor is like an uneven Perron vector, which a run can bear.
const NOTABLE: f64 = 10.0;

/// Beyond this factor, rounding leaves no digit of the average that the tracker must keep.
const RUINOUS: f64 = 1.0 / f64::EPSILON;

/// Agents are looked at until this many links have been visited: some milliseconds.
const MAX_WORK: usize = 4_000_000;

/// The greatest factor that was found.
#[derive(Clone, Copy, Debug)]
pub struct PerronScaling {
    /// The factor. The search stops at the first that is ruinous.
    pub factor: f64,
    /// The round in which it applies.
    pub round: u64,
}

impl PerronScaling {
    /// Whether no step is small enough to recover from it.
    pub fn is_ruinous(&self) -> bool {
        self.factor >= RUINOUS
    }
}

impl Setup {
    /// The scaling of the `row-stochastic` tracker, if that is used and its scaling is notable. On a
    /// large graph only the first agents are looked at.
    #[doc(hidden)]
    pub fn perron_scaling(&self) -> Option<PerronScaling> {
        if self.tracker() != Some(Kind::RowStochastic) {
            return None;
        }
        let weights = &self.weights;
        let agents = weights.graph().nodes();
        let mut rounds_left = MAX_WORK / (agents + weights.graph().links());
        let mut greatest = PerronScaling {
            factor: 0.0,
            round: 0,
        };
        for agent in 0..agents {
            // Column `agent` of Aᵏ. Within N rounds it has been round every cycle.
            let mut column = vec![0.0; agents];
            column[agent] = 1.0;
            for round in 1..=agents.min(rounds_left) {
                let mixed = |i: usize| {
                    let heard = weights.heard(i).map(|(j, weight)| weight * column[j]);
                    weights.own(i) * column[i] + heard.sum::<f64>()
                };
                column = (0..agents).map(mixed).collect();
                let factor = 1.0 / (agents as f64 * column[agent]);
                if factor > greatest.factor {
                    greatest = PerronScaling {
                        factor,
                        round: round as u64,
                    };
                }
                if greatest.is_ruinous() {
                    return Some(greatest);
                }
            }
            rounds_left = rounds_left.saturating_sub(agents);
        }
        (greatest.factor >= NOTABLE).then_some(greatest)
    }
}
