//! An HDF5 file that is open for reading.

use std::collections::HashMap;
use std::fs::File;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use hdf5_pure::{DType, Dataset};

use super::index::IndexedFile;
use super::write::REFERENCE;
use crate::store::cell::{Cell, Kind};
use crate::store::datasets::{Datasets, damaged, unreadable, wrong_shape};
use crate::store::image::Image;
use crate::store::row::WORD;
use crate::{Error, Result};

/// With more distinct strings than this in a window, reading them all at once is the quicker way.
const MAX_LOOKUPS: usize = 64;

/// The result of a call to the library.
type Read<T> = std::result::Result<T, hdf5_pure::Error>;

pub(in crate::store) struct Archive {
    pub image: Arc<Image>,
    index: IndexedFile,
    /// In bytes. No sound dataset has more rows, so a damaged length cannot make us fill memory.
    size: u64,
}

/// The library is young, so a panic on a damaged file counts as its way of reporting the damage.
fn guarded<T>(what: &str, read: impl FnOnce() -> Read<T>) -> Result<T> {
    let cause = match catch_unwind(AssertUnwindSafe(read)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "it is malformed".to_owned(),
    };
    Err(damaged(&format!("cannot read {what}: {cause}")))
}

impl Archive {
    pub(in crate::store) fn open(path: &Path) -> Result<Self> {
        let metadata = std::fs::metadata(path).map_err(unreadable)?;
        if !metadata.is_file() || !hdf5_pure::is_hdf5(path).map_err(unreadable)? {
            return Err(Error::new("this is not an HDF5 file")
                .remedy("give the `.h5` file that `dagt run` wrote"));
        }
        Self::of(File::open(path).and_then(Image::of).map_err(unreadable)?)
    }

    pub(in crate::store) fn of(image: Image) -> Result<Self> {
        let image = Arc::new(image);
        let index = guarded("its header", || IndexedFile::open(Arc::clone(&image)))?;
        let size = image.size();
        let promised = index.file.superblock().eof_address;
        if promised > size {
            return Err(damaged(&format!("it has {size} bytes of {promised}")));
        }
        Ok(Self { image, index, size })
    }

    /// Calls `read` with the dataset, the first row and the number of rows.
    fn window<T>(
        &self,
        path: &str,
        rows: Range<u64>,
        read: fn(&Dataset, u64, u64) -> Read<Vec<T>>,
    ) -> Result<Vec<T>> {
        let too_short = || damaged(&format!("{path} is too short"));
        if rows.start > rows.end || rows.end > self.size {
            return Err(too_short());
        }
        let count = rows.end - rows.start;
        if count == 0 {
            return Ok(Vec::new());
        }
        let values = guarded(path, || read(&self.index.dataset(path)?, rows.start, count))?;
        let length = values.len() as u64;
        if length != count && length != count * self.shape(path)?[1..].iter().product::<u64>() {
            return Err(too_short());
        }
        Ok(values)
    }
}

impl Datasets for Archive {
    fn attributes(&self) -> Result<HashMap<String, Cell>> {
        let mut cells = HashMap::new();
        for (name, value) in guarded("its attributes", || self.index.file.root().attrs())? {
            if let Some(count) = value.as_u64() {
                cells.insert(name, Cell::Count(count));
            } else if let Some(text) = value.as_str() {
                cells.insert(name, Cell::text(text));
            }
        }
        Ok(cells)
    }

    fn has(&self, path: &str) -> bool {
        guarded(path, || self.index.dataset(path)).is_ok()
    }

    fn shape(&self, path: &str) -> Result<Vec<u64>> {
        let shape = guarded(path, || self.index.dataset(path)?.shape())?;
        let lengths = shape.iter().map(|&length| length.max(1));
        if shape.is_empty() || lengths.fold(1, u64::saturating_mul) > self.size {
            return Err(wrong_shape(path));
        }
        Ok(shape)
    }

    fn kind(&self, path: &str) -> Result<Kind> {
        Ok(match guarded(path, || self.index.dataset(path)?.dtype())? {
            DType::F32 | DType::F64 => Kind::Real,
            DType::String | DType::VariableLengthString => Kind::Text,
            _ => Kind::Count,
        })
    }

    fn bytes(&self, path: &str, rows: Range<u64>) -> Result<Vec<u8>> {
        self.window(path, rows, Dataset::read_u8_rows)
    }

    fn raw(&self, path: &str, rows: Range<u64>) -> Result<Vec<u8>> {
        let words = self.window(path, rows, |dataset, first, count| {
            let bytes = dataset.read_raw_rows(first, count)?;
            Ok(bytes.as_chunks::<WORD>().0.to_vec())
        });
        Ok(words?.into_flattened())
    }

    fn counts(&self, path: &str, rows: Range<u64>) -> Result<Vec<u64>> {
        self.window(path, rows, Dataset::read_u64_rows)
    }

    fn reals(&self, path: &str, rows: Range<u64>) -> Result<Vec<f64>> {
        self.window(path, rows, Dataset::read_f64_rows)
    }

    fn texts(&self, path: &str, rows: Range<u64>) -> Result<Vec<Arc<str>>> {
        self.window(path, rows, |dataset, first, count| {
            if let Some(texts) = few_texts(dataset, first, count)? {
                return Ok(texts);
            }
            let all = dataset.read_string_rows(first, count)?;
            Ok(all.into_iter().map(Arc::from).collect())
        })
    }
}

/// A column has few distinct strings, so each is looked up once, by its reference. `None` if this
/// one has many, or holds its strings in another way.
fn few_texts(dataset: &Dataset, first: u64, count: u64) -> Read<Option<Vec<Arc<str>>>> {
    let raw = dataset.read_raw_rows(first, count)?;
    if raw.len() != count as usize * REFERENCE {
        return Ok(None);
    }
    let (references, _) = raw.as_chunks::<REFERENCE>();
    let mut known: HashMap<[u8; REFERENCE], Arc<str>> = HashMap::new();
    let mut texts = Vec::with_capacity(references.len());
    for repeats in references.chunk_by(|a, b| a == b) {
        let reference = repeats[0];
        if !known.contains_key(&reference) {
            if known.len() == MAX_LOOKUPS {
                return Ok(None);
            }
            let text = dataset.read_string_rows(first + texts.len() as u64, 1)?;
            known.insert(reference, text.concat().into());
        }
        texts.resize(texts.len() + repeats.len(), Arc::clone(&known[&reference]));
    }
    Ok(Some(texts))
}
