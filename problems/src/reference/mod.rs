//! The solution that runs are measured against, where there is no closed form.
//!
//! | file | job |
//! |---|---|
//! | `find` | The driver: solve, and solve again from both sides. |
//! | `solve` | Search and check, in turn. |
//! | `ties` | Whether two answers are the same, tied, or known only roughly. |
//! | `check` | Whether a point is a solution, however it was found. |
//! | `values` | The cost's own values around a point, which must bear its gradients out. |
//! | `multiplier` | The augmented Lagrangian method, for bounds on `u`. |
//! | `descent` | Projected gradient descent, in rounds. |
//! | `scaling` | The curvature of each variable, which preconditions that descent. |
//! | `probe` | What one variable's move does to its gradient and to the cost. |
//! | `poles` | Whether a move leaves the domain of the cost through a pole. |
//! | `failure` | The error for a problem that has no reference. |
//!
//! Each uses only those below it. All arithmetic is on single numbers in one order, so a solution has
//! the same bits on every CPU.

mod check;
mod descent;
mod failure;
mod find;
mod multiplier;
mod poles;
mod probe;
mod scaling;
mod solve;
mod ties;
mod values;

pub use check::Stationary;
pub(crate) use check::stationary;
pub(crate) use find::{checked, extend_path, find};
