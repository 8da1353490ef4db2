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
    /// The files that an inline table names.
    pub files: Vec<ArrayInput>,
}

impl TableInput {
    /// A table that names no further files.
    pub(crate) fn new(source: Source, table: Table) -> Self {
        Self {
            source,
            table: Arc::new(table),
            files: Vec::new(),
        }
    }
}

/// A file with one number, vector or matrix.
#[derive(Debug)]
pub(crate) struct ArrayInput {
    pub source: Source,
    /// What was read, such as "a vector of 24".
    pub reading: String,
    /// What the reader guessed or left out.
    pub notes: Vec<String>,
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
