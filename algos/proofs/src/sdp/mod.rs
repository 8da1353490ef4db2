//! A small dense interior-point solver, for the least s at which some y makes A(y) + s B(y) positive definite.
//!
//! That is a generalized eigenvalue problem, and this is the method of centres (Boyd and El Ghaoui 1993). For
//! each s the centre maximises log det − cᵀy, where c only fixes the scale of y. A predictor follows the tangent
//! of the centres towards a lower s, and Newton's method then returns to them. So no bisection is needed, and
//! every iterate is feasible.

mod path;
mod pencil;

pub use path::{Centre, minimise};
pub use pencil::{Coefficient, Pencil};
