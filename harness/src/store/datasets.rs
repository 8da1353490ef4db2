//! Datasets that can be read in windows of rows, wherever they are kept.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::cell::{Cell, Kind};
use crate::{Error, Result, advice};

/// What an HDF5 file and a draft in memory have in common, so that results read either alike.
pub(super) trait Datasets: Send + Sync {
    /// The attributes of the root that are whole numbers or text.
    fn attributes(&self) -> Result<HashMap<String, Cell>>;

    fn has(&self, path: &str) -> bool;

    /// The number of rows, and then the lengths of one row unless that is a single cell.
    fn shape(&self, path: &str) -> Result<Vec<u64>>;

    /// The length of a dataset with one dimension.
    fn len(&self, path: &str) -> Result<u64> {
        match self.shape(path)?[..] {
            [length] => Ok(length),
            _ => Err(wrong_shape(path)),
        }
    }

    fn kind(&self, path: &str) -> Result<Kind>;

    fn bytes(&self, path: &str, rows: Range<u64>) -> Result<Vec<u8>>;

    /// The bytes of some counts or reals, as they are stored.
    fn raw(&self, path: &str, rows: Range<u64>) -> Result<Vec<u8>>;

    fn counts(&self, path: &str, rows: Range<u64>) -> Result<Vec<u64>>;

    fn reals(&self, path: &str, rows: Range<u64>) -> Result<Vec<f64>>;

    fn texts(&self, path: &str, rows: Range<u64>) -> Result<Vec<Arc<str>>>;
}

pub(super) fn damaged(detail: &str) -> Error {
    Error::new(format!("the file is truncated or damaged ({detail})"))
        .remedy(advice::REPAIR_THE_FILE)
}

pub(super) fn wrong_shape(path: &str) -> Error {
    damaged(&format!("{path} has the wrong shape"))
}

pub(super) fn unreadable(cause: std::io::Error) -> Error {
    Error::new(format!("cannot read: {cause}")).remedy("check the name")
}
