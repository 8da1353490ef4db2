//! Expressions on numbers and arrays, as a shared graph that is simplified as it is built.
//!
//! | file | job |
//! |---|---|
//! | `elementary`, `rewrite` | Before a method runs: writes out its functions, and fuses its products. |
//! | `derivative`, `partials`, `ties` | Reverse differentiation, the slope of each operation, and the slopes at kinks. |
//! | `overflow`, `zeros` | Rewrite the forms of a cost that would give NaN. |
//! | `constants` | What never changes, and so is computed once. |
//! | `evaluate` | The values of nodes, computed plainly. |
//! | `arrays`, `simplify` | Add kernels, and operations on each coordinate. |
//! | `nodes` | The graph. |
//! | `node`, `kernel`, `function` | The operations. |

mod arrays;
mod constants;
mod derivative;
mod elementary;
mod evaluate;
mod function;
mod kernel;
mod linear;
mod node;
mod nodes;
mod overflow;
mod partials;
mod rewrite;
mod simplify;
mod ties;
mod zeros;

pub use constants::{Constants, DataMatrix, MAX_NUMBERS};
pub use derivative::Gradient;
pub(crate) use function::select;
pub use function::{Binary, Combination, Unary};
pub use kernel::{Direction, Kernel};
pub use node::{Id, Node};
pub use nodes::{Column, ExprGraph};
pub use partials::Partial;
