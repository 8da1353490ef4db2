//! The rules of the first suite, which are kept so that its published tables can be repeated.
//!
//! They hold no scenario against a method that is not run there, and so they can be gamed.

mod page;
mod standings;

pub(super) use page::{FIGURES, show};
