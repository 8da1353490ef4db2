//! Linear rates, proved for a whole class of costs and graphs.
//!
//! A method that is linear apart from its oracles is a linear system in feedback with them. What a [`Class`]
//! says of the oracles is a set of quadratic constraints, and a small semidefinite program then finds a
//! Lyapunov function. This follows Lessard, Recht and Packard (2016), and Sundararajan, Van Scoy and Lessard
//! (arXiv 1907.05448), with the function values of Taylor, Van Scoy and Lessard (2018).
//!
//! | module | job |
//! |---|---|
//! | `search`, `simplex` | The parameters with the best rate, and the longest step. |
//! | `prove`, `sdp` | Finds a certificate. Nothing that they compute is trusted. |
//! | `certificate`, `lmi` | Checks one, in interval arithmetic. |
//! | `exact` | From the equations to a `model`, in rational arithmetic. |
//! | `derive` | The class that holds a quadratic problem, and a graph. |
//! | `claim`, `class` | What is to be proved. |
//!
//! This crate serves the `dagt` command. It may change in any release.

mod certificate;
mod cholesky;
mod claim;
mod class;
mod derive;
mod exact;
mod lmi;
mod model;
mod prove;
mod rational;
mod rounding;
pub mod sdp;
mod search;
mod simplex;

pub use certificate::Certificate;
pub use claim::{Claim, NoProof};
pub use class::{Bound, Class, Goal, Mistake};
pub use derive::{QuadraticAgent, spectrum_of};
pub use prove::prove;
pub use search::{Searched, longest_step, prove_the_best};
