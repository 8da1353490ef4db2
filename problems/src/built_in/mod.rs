//! The built-in problems.

mod cournot;
mod dispatch;
mod placement;
mod quadratic;
mod separable;
mod surveillance;

pub use cournot::Cournot;
pub use dispatch::Dispatch;
pub use placement::Placement;
pub use quadratic::Quadratic;
pub use separable::Separable;
pub use surveillance::Surveillance;
