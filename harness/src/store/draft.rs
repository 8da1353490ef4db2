//! Datasets that are being put together. They can be saved as an HDF5 file, or read where they are.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::cell::{Cell, Kind};
use super::datasets::{Datasets, damaged};
use super::spool::Spool;
use crate::{Error, ErrorKind, Result};

/// A dataset goes to disk in pieces of at least this many bytes.
pub(super) const PIECE: usize = 1 << 20;

/// The bytes of one cell. A text is held as the number of its label.
const WORD: u64 = 8;

/// What a dataset holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Element {
    Byte,
    Cell(Kind),
}

pub(super) struct Dataset {
    pub element: Element,
    /// The lengths of one row, or nothing if that is a single element.
    pub row_shape: Vec<u64>,
    pub spool: Spool,
    /// The text last added, and its label. Most texts repeat the one before.
    last_text: Option<(Arc<str>, u64)>,
}

impl Dataset {
    /// The bytes of one row.
    fn width(&self) -> u64 {
        let element = match self.element {
            Element::Byte => 1,
            Element::Cell(_) => WORD,
        };
        element * self.row_shape.iter().product::<u64>()
    }

    /// The number of rows.
    pub(super) fn len(&self) -> u64 {
        self.spool.len() / self.width()
    }

    pub(super) fn shape(&self) -> Vec<u64> {
        [&[self.len()], &self.row_shape[..]].concat()
    }
}

/// A dataset of a `Draft`, found without looking up its path.
#[derive(Clone, Copy)]
pub(super) struct Handle(usize);

pub(super) struct Draft {
    /// The attributes of the root, in the order that they are stored.
    pub attributes: Vec<(&'static str, Cell)>,
    /// Every distinct text, in the order of first use.
    pub labels: Vec<Arc<str>>,
    label_numbers: HashMap<Arc<str>, u64>,
    handles: BTreeMap<String, Handle>,
    datasets: Vec<Dataset>,
    /// Where the datasets spill to.
    directory: PathBuf,
    /// How many more bytes may be added before any dataset spills.
    allowance: usize,
}

impl Draft {
    /// After the first `allowance` bytes, datasets spill into nameless files in `directory`.
    pub(super) fn new(directory: PathBuf, allowance: usize) -> Self {
        Self {
            attributes: Vec::new(),
            labels: Vec::new(),
            label_numbers: HashMap::new(),
            handles: BTreeMap::new(),
            datasets: Vec::new(),
            directory,
            allowance,
        }
    }

    /// The dataset at `path`, which is made if it is new.
    pub(super) fn dataset(&mut self, path: &str, element: Element) -> Handle {
        if let Some(&known) = self.handles.get(path) {
            return known;
        }
        let handle = Handle(self.datasets.len());
        self.handles.insert(path.to_owned(), handle);
        self.datasets.push(Dataset {
            element,
            row_shape: Vec::new(),
            spool: Spool::default(),
            last_text: None,
        });
        handle
    }

    /// The same for a dataset with a vector or a matrix in each row.
    pub(super) fn shaped_dataset(
        &mut self,
        path: &str,
        element: Element,
        lengths: &[usize],
    ) -> Handle {
        let handle = self.dataset(path, element);
        self.datasets[handle.0].row_shape = lengths.iter().map(|&length| length as u64).collect();
        handle
    }

    pub(super) fn get(&self, handle: Handle) -> &Dataset {
        &self.datasets[handle.0]
    }

    /// The datasets, in the order of their paths.
    pub(super) fn by_path(&self) -> impl Iterator<Item = (&str, &Dataset)> {
        let handles = self.handles.iter();
        handles.map(|(path, &handle)| (path.as_str(), self.get(handle)))
    }

    pub(super) fn push(&mut self, handle: Handle, cell: &Cell) -> io::Result<()> {
        let word = match cell {
            Cell::Count(value) => *value,
            Cell::Real(value) => value.to_bits(),
            Cell::Text(text) => self.label(handle, text),
        };
        self.push_bytes(handle, &word.to_le_bytes())
    }

    fn label(&mut self, handle: Handle, text: &Arc<str>) -> u64 {
        let last_text = &mut self.datasets[handle.0].last_text;
        if let Some((last, label)) = last_text
            && last == text
        {
            return *label;
        }
        let label = *self
            .label_numbers
            .entry(Arc::clone(text))
            .or_insert_with(|| {
                self.labels.push(Arc::clone(text));
                self.labels.len() as u64 - 1
            });
        *last_text = Some((Arc::clone(text), label));
        label
    }

    pub(super) fn push_bytes(&mut self, handle: Handle, bytes: &[u8]) -> io::Result<()> {
        let spool = &mut self.datasets[handle.0].spool;
        for piece in bytes.chunks(PIECE) {
            self.allowance = self.allowance.saturating_sub(piece.len());
            if self.allowance == 0 && spool.bytes_in_memory() + piece.len() >= PIECE {
                spool.spill(piece, &self.directory)?;
            } else {
                spool.append(piece);
            }
        }
        Ok(())
    }

    /// The same for bytes that are in memory elsewhere. If they are many, they go straight to disk.
    pub(super) fn push_copy(&mut self, handle: Handle, bytes: &[u8]) -> io::Result<()> {
        if bytes.len() < PIECE {
            return self.push_bytes(handle, bytes);
        }
        self.datasets[handle.0].spool.spill(bytes, &self.directory)
    }

    fn find(&self, path: &str) -> Result<&Dataset> {
        match self.handles.get(path) {
            Some(&handle) => Ok(self.get(handle)),
            None => Err(damaged(&format!("{path} is missing"))),
        }
    }

    fn words<T>(
        &self,
        path: &str,
        rows: Range<u64>,
        from_bytes: impl Fn([u8; 8]) -> T,
    ) -> Result<Vec<T>> {
        let bytes = self.bytes(path, rows)?;
        let (words, _) = bytes.as_chunks();
        Ok(words.iter().copied().map(from_bytes).collect())
    }
}

impl Datasets for Draft {
    fn attributes(&self) -> Result<HashMap<String, Cell>> {
        let attributes = self.attributes.iter();
        Ok(attributes
            .map(|(name, cell)| (name.to_string(), cell.clone()))
            .collect())
    }

    fn has(&self, path: &str) -> bool {
        self.handles.contains_key(path)
    }

    fn shape(&self, path: &str) -> Result<Vec<u64>> {
        Ok(self.find(path)?.shape())
    }

    fn kind(&self, path: &str) -> Result<Kind> {
        Ok(match self.find(path)?.element {
            Element::Cell(kind) => kind,
            Element::Byte => Kind::Count,
        })
    }

    fn bytes(&self, path: &str, rows: Range<u64>) -> Result<Vec<u8>> {
        let dataset = self.find(path)?;
        if rows.start > rows.end || rows.end > dataset.len() {
            return Err(damaged(&format!("{path} is too short")));
        }
        let range = rows.start * dataset.width()..rows.end * dataset.width();
        dataset.spool.read(range).map_err(|cause| {
            Error::new(format!("cannot read {path} back: {cause}")).of_kind(ErrorKind::System)
        })
    }

    fn raw(&self, path: &str, rows: Range<u64>) -> Result<Vec<u8>> {
        self.bytes(path, rows)
    }

    fn counts(&self, path: &str, rows: Range<u64>) -> Result<Vec<u64>> {
        self.words(path, rows, u64::from_le_bytes)
    }

    fn reals(&self, path: &str, rows: Range<u64>) -> Result<Vec<f64>> {
        self.words(path, rows, f64::from_le_bytes)
    }

    fn texts(&self, path: &str, rows: Range<u64>) -> Result<Vec<Arc<str>>> {
        let text = |label| Arc::clone(&self.labels[u64::from_le_bytes(label) as usize]);
        self.words(path, rows, text)
    }
}
