//! The rules of the second suite: in each league, every scenario counts for every method.
//!
//! | file | job |
//! |---|---|
//! | `page` | Puts all of it on a page, and into files. |
//! | `figures`, `tables` | Show the leagues. |
//! | `league` | One league's boards, and which methods are near-copies of others. |
//! | `board` | Ranks the methods on some scenarios. |
//! | `unseen` | Holds a user's method to its score on seeds that it cannot know. |
//! | `score` | The score of some runs. |

mod board;
mod figures;
mod league;
mod page;
mod score;
mod tables;
mod unseen;

pub(super) use page::{file_names, show};
pub(super) use unseen::replace_the_memorised;
