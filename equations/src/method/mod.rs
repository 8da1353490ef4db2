//! A method as its equations.
//!
//! | file | job |
//! |---|---|
//! | `typeset`, `notation` | The equations as LaTeX. |
//! | `measure` | A formula in the names of a method that has been built. |
//! | `build` | Applies the equations to one problem, line by line. |
//! | `equations` | Parses the text, and checks all that needs no problem. |
//! | `postfix` | The right side of an equation, for a reader outside this crate. |
//! | `primitives` | The shapes and the domains of the functions that only a method has. |
//! | `argmin` | What the expression of an `argmin` may do with its variable. |
//! | `names` | What each name stands for. |
//! | `points` | Counts the points at which gradients are asked for. |
//! | `host` | What the equations need from whoever runs them, and what they give back. |
//! | `system` | States, whose next values are nodes of a graph. |
//!
//! Each uses only those below it.

mod argmin;
mod build;
mod equations;
mod host;
mod measure;
mod names;
mod notation;
mod points;
mod postfix;
mod primitives;
mod system;
mod typeset;

pub use equations::{Equations, Statement};
pub use host::{Built, Host, Message, Minimisation, Names, Sizes, Watched};
pub use measure::Measure;
pub use notation::Notation;
pub use postfix::{OtherFunction, Postfix};
pub use system::{State, System};
pub use typeset::Typeset;
