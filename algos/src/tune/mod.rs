//! The search for the step, momentum, gossip and other parameters that reach the tolerance soonest.
//!
//! | file | job |
//! |---|---|
//! | `choose` | Tries each number of rounds of gossip, and holds the winner against no momentum. |
//! | `evolution` | Differential evolution, for a method's own parameters, or for several seeds at once. |
//! | `population` | Its members, and how long each takes. |
//! | `grid_search` | Otherwise a coarse grid, and then ever smaller boxes around the best run. |
//! | `stability` | The stability check, which rules out transient convergence. |
//! | `evaluator` | Makes every run of every search. |
//! | `score` | What makes one run better than another. |
//! | `space` | The parameters that are free, and the candidates that are drawn from them. |
//! | `effort` | How many runs a search may make. |
//! | `tolerances` | The thresholds by which runs are judged. |
//!
//! Each uses only those below it. No result depends on the number of lanes.

mod choose;
mod effort;
mod evaluator;
mod evolution;
mod grid_search;
mod population;
mod score;
mod space;
mod stability;
mod tolerances;

pub use choose::{tune, tune_together, tune_with};
pub use effort::{Budget, Effort};
pub use score::geometric_mean;
pub use space::{Choice, Free, Wanted};
