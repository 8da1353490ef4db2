//! The checksums of the problems and the graphs, which have one for each dataset.

use std::io;
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::Xxh3Default;

use super::cell::{Cell, Kind};
use super::datasets::{Datasets, damaged};
use super::draft::Draft;
use super::layout;
use super::lists::{COUNTS, TEXTS};
use crate::Result;

/// A dataset is summed in pieces of about this many numbers.
const NUMBERS_IN_PIECE: u64 = 1 << 15;

/// The checksum of a dataset's shape and contents.
fn checksum(datasets: &dyn Datasets, path: &str) -> Result<u64> {
    let mut hash = Xxh3Default::new();
    let shape = datasets.shape(path)?;
    for length in &shape {
        hash.update(&length.to_le_bytes());
    }
    let rows = shape[0];
    if datasets.kind(path)? == Kind::Text {
        for text in datasets.texts(path, 0..rows)? {
            hash.update(text.as_bytes());
            hash.update(&[0]);
        }
        return Ok(hash.digest());
    }
    let in_row: u64 = shape[1..].iter().product();
    let in_piece = (NUMBERS_IN_PIECE / in_row.max(1)).max(1);
    for first in (0..rows).step_by(in_piece as usize) {
        hash.update(&datasets.raw(path, first..rows.min(first + in_piece))?);
    }
    Ok(hash.digest())
}

/// Adds the checksums to a draft whose problems and graphs are complete.
pub(super) fn add_to(draft: &mut Draft) -> io::Result<()> {
    let is_summed = |path: &&str| {
        let groups = [layout::INSTANCES, layout::GRAPHS, layout::HOLDERS];
        groups.iter().any(|group| path.starts_with(group))
    };
    let summed = draft.by_path().map(|(path, _)| path).filter(is_summed);
    let summed: Vec<String> = summed.map(str::to_owned).collect();
    let paths = draft.dataset(layout::SUMMED_PATHS, TEXTS);
    let sums = draft.dataset(layout::SUMS, COUNTS);
    for path in summed {
        let sum = checksum(draft, &path).map_err(|error| io::Error::other(error.to_string()))?;
        draft.push(paths, &Cell::text(&path))?;
        draft.push(sums, &Cell::Count(sum))?;
    }
    Ok(())
}

/// The stored checksums. Each dataset is compared with its own the first time that is asked for.
#[derive(Default)]
pub(super) struct Sums(OnceLock<Vec<Sum>>);

struct Sum {
    path: Arc<str>,
    checksum: u64,
    /// Set once the dataset has been found sound.
    is_sound: OnceLock<()>,
}

impl Sums {
    /// Fails if a dataset whose path begins with `prefix` is damaged. The files of earlier releases
    /// have no such checksums, and pass.
    pub(super) fn check(&self, datasets: &dyn Datasets, prefix: &str) -> Result<()> {
        // No thread waits for another's reading, since a forked process would wait for ever.
        let sums = match self.0.get() {
            Some(known) => known,
            None => {
                let sums = read(datasets)?;
                self.0.get_or_init(|| sums)
            }
        };
        for sum in sums.iter().filter(|sum| sum.path.starts_with(prefix)) {
            if sum.is_sound.get().is_none() && checksum(datasets, &sum.path)? != sum.checksum {
                return Err(damaged(&format!("/{} fails its checksum", sum.path)));
            }
            let _ = sum.is_sound.set(());
        }
        Ok(())
    }
}

fn read(datasets: &dyn Datasets) -> Result<Vec<Sum>> {
    if !datasets.has(layout::SUMS) && !datasets.has(layout::SUMMED_PATHS) {
        return Ok(Vec::new());
    }
    let all = 0..datasets.len(layout::SUMS)?;
    let paths = datasets.texts(layout::SUMMED_PATHS, all.clone())?;
    let checksums = datasets.counts(layout::SUMS, all)?;
    let sum = |(path, checksum)| Sum {
        path,
        checksum,
        is_sound: OnceLock::new(),
    };
    Ok(paths.into_iter().zip(checksums).map(sum).collect())
}
