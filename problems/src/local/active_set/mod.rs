//! The active-set method for a polytope, with kinks in its coordinates.
//!
//! Each coordinate and each row is a *constraint*, with a convex function of its value that is linear in
//! pieces. It either lies within a piece, whose slope is then its multiplier, or is held at a breakpoint, with
//! a multiplier between the slopes on both sides. So bounds, kinks and rows are treated alike.
//!
//! | file | job |
//! |---|---|
//! | `vertex` | The vertex, by a few projections. |
//! | `dual` | The proximal step, by the dual method of Goldfarb and Idnani (1983). |
//! | `search` | The point, the multipliers and the directions. |
//! | `working_set` | Which constraints are held. It lasts from one search to the next. |
//! | `factor` | The QR factors of the rows that are held. |
//! | `rows` | The coefficients of the rows. |
//! | `quads` | Loops over four numbers at a time. |
//!
//! Each uses only those below it. Sums have one order and no product is fused, so all CPUs give the same
//! bits.

mod dual;
mod factor;
mod quads;
mod rows;
mod search;
mod vertex;
mod working_set;

pub(super) use rows::{Origin, Rows, Target};
pub(super) use search::{Failure, Search, Side};
pub(super) use working_set::{Constraints, WorkingSet};
