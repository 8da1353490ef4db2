//! The runs of a spec, by number, without ever listing them.
//!
//! Consecutive runs that differ only in step and momentum form a `Group`, which one solver runs on
//! its lanes.

mod build;
mod cache;
mod choices;
mod columns;
mod corner;
mod decoded;
mod group;
mod keys;
mod memory;
mod no_effect;
mod perron_scaling;
mod preflight;
mod problems;
mod selection;
mod solution;
mod targets;
mod typed;

pub(crate) use build::{Builder, Tuned, ask_formulas};
pub(crate) use columns::Columns;
pub(crate) use group::{Group, GroupFinder, Population};
pub(crate) use memory::{Estimate, Work, has_room_for};
pub(crate) use no_effect::ON_THE_SEEDS;
pub(crate) use preflight::{Survey, preflight};
pub(crate) use problems::ProblemKey;
pub(crate) use selection::Selection;
pub(crate) use solution::Anarchy;
pub(crate) use targets::targets;
