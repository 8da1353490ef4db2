//! Results on their way to another process.

use std::path::PathBuf;

use crate::{Result, Results};

/// What results know that their file does not hold.
pub struct Provenance {
    /// What errors call them.
    pub name: String,
    /// The remarks of their experiment.
    pub notes: Vec<String>,
    /// The files that nothing made from them may replace.
    pub sources: Vec<PathBuf>,
}

impl Provenance {
    /// That of `results`.
    pub fn of(results: &Results) -> Self {
        Self {
            name: results.name.clone(),
            notes: results.notes.clone(),
            sources: results.sources.clone(),
        }
    }
}

/// The contents of their file, or of the one that `save` would write.
pub fn to_bytes(results: &Results) -> Result<Vec<u8>> {
    results.to_bytes()
}

/// Where the contents of some results are.
pub enum Stored {
    /// As [`to_bytes`] gave them.
    Bytes(Vec<u8>),
    /// In a file.
    File(PathBuf),
}

/// The results again. Their runs are checked as they are read.
pub fn restore(stored: Stored, provenance: Provenance) -> Result<Results> {
    let mut results = match stored {
        Stored::Bytes(bytes) => Results::from_bytes_unchecked(bytes, &provenance.name)?,
        Stored::File(path) => Results::open_unchecked(path)?,
    };
    results.notes = provenance.notes;
    results.sources.extend(provenance.sources);
    results.guarded()
}
