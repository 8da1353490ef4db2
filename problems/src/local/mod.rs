//! What each agent has for itself beside its smooth cost: a set, and a nonsmooth term.
//!
//! | file | job |
//! |---|---|
//! | `solver` | Projections, proximal steps and vertices, each from the answer before. |
//! | `problems` | Those of all the agents, at any time. |
//! | `parts` | Pairs one agent's set with its term. |
//! | `constraints`, `nonsmooth` | The keys `subject_to` and `nonsmooth`, as numbers. |
//! | `formulas` | The names in those keys, and the values of their nodes. |
//! | `sets`, `lanes` | Budgets and balls as the data gives them, and as the engine's lanes hold them. |
//! | `polytope`, `norm`, `separable`, `l1_ball`, `ball`, `budget`, `bounds` | One [`Proximal`] each. |
//! | `proximal` | That trait. |
//! | `active_set` | The method for polytopes. |
//! | `pieces` | A convex function of one number that is linear in pieces. |
//! | `level`, `coordinates` | The search that budgets and ℓ₁ balls share, and the vectors that it reads. |
//!
//! Each uses only those below it.

mod active_set;
mod ball;
mod bounds;
mod budget;
mod constraints;
mod coordinates;
mod formulas;
mod l1_ball;
mod lanes;
mod level;
mod nonsmooth;
mod norm;
mod parts;
mod pieces;
mod polytope;
mod problems;
mod proximal;
mod separable;
mod sets;
mod solver;

pub use coordinates::Coordinates;
pub use lanes::Set;
pub use pieces::Pieces;
pub use problems::LocalProblems;
pub use proximal::Step;
pub use sets::Sets;
pub use solver::LocalSolver;
