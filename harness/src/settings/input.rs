//! A table or a graph that a spec names, with the bytes that it was read from.

use std::sync::Arc;

use dagt_problems::internal::Table;
use dagt_readers::{GraphFile, Turn};
use xxhash_rust::xxh3::xxh3_128;

use crate::Result;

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
    /// If it is a sequence, the graphs that take turns.
    pub turns: Vec<Arc<Self>>,
}

impl GraphInput {
    /// The graphs of a sequence as one. Its source stands for theirs, and is not stored.
    pub(crate) fn in_turns(turns: Vec<Arc<Self>>) -> Result<Self> {
        let files: Vec<Turn> = turns.iter().map(|input| input.as_turn()).collect();
        let names: Vec<&str> = files.iter().map(|turn| turn.name).collect();
        let hashes = turns
            .iter()
            .flat_map(|input| input.source.hash.to_le_bytes());
        Ok(Self {
            source: Source::new(&names.join(", "), hashes.collect()),
            contents: GraphFile::in_turns(&files)?,
            turns,
        })
    }

    fn as_turn(&self) -> Turn<'_> {
        Turn {
            name: &self.source.name,
            file: &self.contents,
        }
    }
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
