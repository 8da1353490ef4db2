//! The built-in problems.

mod cournot;
mod placement;
mod quadratic;
mod separable;
mod surveillance;

pub use cournot::Cournot;
pub use placement::Placement;
pub use quadratic::Quadratic;
pub use separable::Separable;
pub use surveillance::Surveillance;

use crate::Lane;

/// `‖a − b‖²`.
#[inline(always)]
fn squared_distance<L: Lane + std::ops::Sub<T, Output = L>, T: Copy>(a: &[L], b: &[T]) -> L {
    let mut total = L::splat(0.0);
    for (&a, &b) in a.iter().zip(b) {
        let difference = a - b;
        total += difference * difference;
    }
    total
}
