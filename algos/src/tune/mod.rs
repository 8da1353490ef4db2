//! The search for the step, momentum, gossip and other parameters that reach the tolerance soonest.
//!
//! | file | job |
//! |---|---|
//! | `choose` | Tries each number of rounds of gossip, and holds the winner against no momentum. |
//! | `evolve` | Differential evolution, for a method's own parameters, or for several seeds at once. |
//! | `heat` | Runs the members of its population. |
//! | `search` | Otherwise a coarse grid, and then ever smaller boxes around the best run. |
//! | `run_on` | Tells a winner that stays converged from one that was lucky. |
//! | `race` | Runs some candidates, and ranks them. |
//! | `space` | The parameters that are free, and the candidates that are drawn from them. |
//! | `effort` | How many runs a search may make. |
//! | `score` | What makes one run better than another. |
//!
//! Each uses only those below it. No result depends on the number of lanes.

mod choose;
mod effort;
mod evolve;
mod heat;
mod race;
mod run_on;
mod score;
mod search;
mod space;

pub use choose::{tune, tune_together, tune_with};
pub use effort::{Budget, Effort};
pub use score::geometric_mean;
pub use space::{Choice, Free, Wanted};
