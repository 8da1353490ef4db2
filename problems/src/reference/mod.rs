//! The solution that runs are measured against, where there is no closed form.
//!
//! | file | job |
//! |---|---|
//! | `find` | The driver: solve, and solve again from both sides. |
//! | `solve` | Search and check, in turn. |
//! | `ties` | Whether two answers are the same, tied, or known only roughly. |
//! | `check` | Whether a point is a solution, however it was found. |
//! | `values` | The cost's own values around a point, which must bear its gradients out. |
//! | `quadrature` | The one among many variables whose gradient they do not bear out. |
//! | `multiplier` | The augmented Lagrangian method, for bounds on `u`. |
//! | `descent` | Projected gradient descent, in rounds. |
//! | `conjugate` | The quick end of a descent of long vectors. |
//! | `scaling` | The curvature of each variable, which preconditions that descent. |
//! | `leverage` | How strongly the variables move each coordinate of `u`. |
//! | `probe` | What each variable's move does to its gradient and to the cost. |
//! | `group` | The variables that are moved in one evaluation. |
//! | `poles` | Whether a move leaves the domain of the cost through a pole. |
//! | `failure` | The error for a problem that has no reference. |
//!
//! Each uses only those below it. All arithmetic is on single numbers in one order, so a solution has
//! the same bits on every CPU.

mod check;
mod conjugate;
mod descent;
mod failure;
mod find;
mod group;
mod leverage;
mod multiplier;
mod poles;
mod probe;
mod quadrature;
mod scaling;
mod solve;
mod ties;
mod values;

pub use check::Stationary;
pub(crate) use check::stationary;
pub(crate) use find::{checked, find, follow};
