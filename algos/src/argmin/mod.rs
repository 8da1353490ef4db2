//! `argmin`: each agent minimises a smooth, strongly convex expression and its nonsmooth term over its set.
//!
//! | file | job |
//! |---|---|
//! | `minimiser` | Takes some agents to their answers together. |
//! | `descent` | One agent's search. |
//! | `secants` | What it has learnt of the curvature. |
//! | `expression` | The expression and its gradient, as a program of their own. |
//! | `failure` | Why there may be no answer. |
//!
//! Each uses only those below it.

mod descent;
mod expression;
mod failure;
mod minimiser;
mod secants;

pub(crate) use expression::Expression;
pub use failure::{ArgminFailure, Flaw};
pub(crate) use minimiser::{Minimiser, Task};
