//! The rules of the second suite: in each league, every scenario counts for every method.
//!
//! | file | job |
//! |---|---|
//! | `page` | Puts all of it on a page, and into files. |
//! | `figures`, `tables` | Show the leagues. |
//! | `league` | One league's boards, and which methods are near-copies of others. |
//! | `board` | Scores and ranks the methods on some scenarios. |

mod board;
mod figures;
mod league;
mod page;
mod tables;

pub(super) use page::{file_names, show};
