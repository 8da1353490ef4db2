//! Specs: from TOML, JSON or a value to checked grids of settings.

mod block;
mod class;
mod document;
mod embedded;
mod grid;
mod inline;
mod inputs;
mod json_comments;
mod memory;
mod methods;
mod names;
mod outline;
mod parameters;
mod pasted;
mod reader;
mod readings;
mod record;
mod sections;
mod tree;
mod tuning;
mod usual;
mod values;
mod whole;

pub(crate) use class::CLASS_KEYS;
pub(crate) use document::{Document, NAMELESS};
pub(crate) use embedded::{EmbeddedSpec, embedded};
pub(crate) use grid::{Branch, Dimension, Grid, toml_name};
pub(crate) use inputs::Inputs;
pub(crate) use memory::{
    graph_from_text, graph_in_memory, matrix_in_memory, stored_table, table_in_memory,
};
pub(crate) use outline::Outline;
pub(crate) use sections::{BySection, Section};
pub(crate) use tree::Node;
pub(crate) use tuning::TuningRules;
pub(crate) use whole::Spec;

#[cfg(test)]
mod tests;
