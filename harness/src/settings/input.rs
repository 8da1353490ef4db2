//! A table or a graph that a spec names, with the bytes that it was read from.

use std::sync::Arc;

use dagt_problems::internal::Table;
use dagt_readers::GraphFile;
use xxhash_rust::xxh3::xxh3_128;

/// The bytes behind an input. Results store them, and runs are keyed by their hash.
#[derive(Debug)]
pub(crate) struct Source {
    /// Empty for an inline table, whose bytes are its TOML.
    pub name: String,
    pub bytes: Vec<u8>,
    pub hash: u128,
}

impl Source {
    pub(crate) fn new(name: &str, bytes: Vec<u8>) -> Self {
        Self {
            name: name.to_owned(),
            hash: xxh3_128(&bytes),
            bytes,
        }
    }

    pub(crate) fn is_inline(&self) -> bool {
        self.name.is_empty()
    }
}

#[derive(Debug)]
pub(crate) struct TableInput {
    pub source: Source,
    pub table: Arc<Table>,
}

#[derive(Debug)]
pub(crate) struct GraphInput {
    pub source: Source,
    pub contents: GraphFile,
}

impl PartialEq for TableInput {
    fn eq(&self, other: &Self) -> bool {
        self.source.hash == other.source.hash
    }
}

impl PartialEq for GraphInput {
    fn eq(&self, other: &Self) -> bool {
        self.source.hash == other.source.hash
    }
}
