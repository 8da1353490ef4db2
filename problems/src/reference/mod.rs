//! The solution that runs are measured against, where there is no closed form.
//!
//! | file | job |
//! |---|---|
//! | `path` | The solutions of a problem that moves, one for each iteration. |
//! | `confirm` | The solution of any problem, confirmed from two other starts. |
//! | `solve` | One search, with multipliers on the bounds on `u`. |
//! | `conditions` | The conditions that a solution must meet. |
//! | `scales` | The sizes that are typical of a problem. |
//! | `minimum` | The optimum of a plain problem. |
//! | `descent` | The iteration that all of these use. |
//!
//! Each uses only those below it. All arithmetic is on single numbers in one order, so a solution has
//! the same bits on every CPU.

mod conditions;
mod confirm;
mod descent;
mod minimum;
mod path;
mod scales;
mod solve;

pub(crate) use confirm::{checked, find};
pub(crate) use path::extend_path;
