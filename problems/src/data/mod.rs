//! A problem's numbers, agent by agent.
//!
//! | file | job |
//! |---|---|
//! | `leftovers` | What is stored of the data, and the notes on what nothing read. |
//! | `vectors` | Vectors made of columns, and the bounds. |
//! | `source` | [`Data`], which hands out columns. |
//! | `columns` | The same numbers once the problem is built, for a method to read. |
//! | `tables` | Where columns are looked up. |
//! | `gather` | What a formula means by a name, and vectors and matrices made of numbered columns. |

mod columns;
mod gather;
mod leftovers;
mod source;
mod tables;
mod vectors;

pub use columns::Columns;
pub use leftovers::Finished;
pub use source::{Data, MAX_AGENTS};
