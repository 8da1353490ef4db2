//! The only module that knows the HDF5 library: one-dimensional datasets, written as streams and
//! read in windows.
//!
//! The library builds a file from whole datasets in memory. So each dataset is spooled to disk, the
//! library lays the file out around untouched zero pages, which cost no memory, and the spools are
//! then copied into their places.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hdf5_pure::{
    AttrValue, CharacterSet, DType, Datatype, FileBuilder, GroupBuilder, Layout, StringPadding,
};

use crate::store::Cell;
use crate::store::Kind;
use crate::{Error, Result};

/// A spool moves to disk when it holds this many bytes.
const SPILL: usize = 1 << 20;

/// The dataset of every distinct string, whose heap entries the columns of text share.
const LABELS: &str = "labels";

/// The size of a reference to a string.
const REFERENCE: usize = 16;

struct Spool {
    /// `None` for bytes.
    kind: Option<Kind>,
    count: u64,
    tail: Vec<u8>,
    spilled: Option<File>,
    /// The string last added, and its number.
    last: Option<(Arc<str>, u64)>,
}

/// A dataset of a `Draft`.
#[derive(Clone, Copy)]
pub(super) struct Handle(usize);

/// A file that is being put together.
pub(super) struct Draft {
    directory: PathBuf,
    names: BTreeMap<String, Handle>,
    spools: Vec<Spool>,
    labels: HashMap<Arc<str>, u64>,
}

impl Draft {
    /// Its spools go into `directory`, and have no names there.
    pub(super) fn new(directory: &Path) -> Self {
        Self {
            directory: directory.to_owned(),
            names: BTreeMap::new(),
            spools: Vec::new(),
            labels: HashMap::new(),
        }
    }

    /// The dataset at `path`, which is made if it is new. With no `kind` it holds bytes.
    pub(super) fn dataset(&mut self, path: &str, kind: Option<Kind>) -> Handle {
        self.names.get(path).copied().unwrap_or_else(|| {
            self.spools.push(Spool {
                kind,
                count: 0,
                tail: Vec::new(),
                spilled: None,
                last: None,
            });
            *self
                .names
                .entry(path.to_owned())
                .or_insert(Handle(self.spools.len() - 1))
        })
    }

    pub(super) fn len(&self, dataset: Handle) -> u64 {
        self.spools[dataset.0].count
    }

    pub(super) fn push(&mut self, dataset: Handle, cell: &Cell) -> io::Result<()> {
        let word = match (cell, &mut self.spools[dataset.0].last) {
            (Cell::Count(value), _) => *value,
            (Cell::Real(value), _) => value.to_bits(),
            (Cell::Text(text), Some((last, label))) if last == text => *label,
            (Cell::Text(text), last) => {
                let next = self.labels.len() as u64;
                last.insert((
                    Arc::clone(text),
                    *self.labels.entry(Arc::clone(text)).or_insert(next),
                ))
                .1
            }
        };
        self.put(dataset, &word.to_le_bytes(), 1)
    }

    pub(super) fn extend(&mut self, dataset: Handle, values: &[f64]) -> io::Result<()> {
        values
            .iter()
            .try_for_each(|value| self.put(dataset, &value.to_le_bytes(), 1))
    }

    /// Adds `count` items, which `bytes` encodes.
    pub(super) fn put(&mut self, dataset: Handle, bytes: &[u8], count: usize) -> io::Result<()> {
        let spool = &mut self.spools[dataset.0];
        spool.tail.extend_from_slice(bytes);
        spool.count += count as u64;
        if spool.tail.len() >= SPILL {
            let file = match &mut spool.spilled {
                Some(file) => file,
                none => none.insert(tempfile::tempfile_in(&self.directory)?),
            };
            file.write_all(&spool.tail)?;
            spool.tail.clear();
        }
        Ok(())
    }

    /// Writes the file, with these attributes on its root, and waits until it is on the disk.
    pub(super) fn save(mut self, path: &Path, attributes: &[(&str, Cell)]) -> io::Result<()> {
        let mut builder = FileBuilder::new();
        for (name, value) in attributes {
            builder.set_attr(
                name,
                match value {
                    Cell::Count(value) => AttrValue::U64(*value),
                    Cell::Real(value) => AttrValue::F64(*value),
                    Cell::Text(text) => AttrValue::VarLenString(text.to_string()),
                },
            );
        }
        let mut labels = vec![""; self.labels.len()];
        self.labels
            .iter()
            .for_each(|(text, &label)| labels[label as usize] = text);
        builder.create_dataset(LABELS).with_vlen_strings(&labels);
        let paths: Vec<(&str, Handle)> = self
            .names
            .iter()
            .map(|(path, &handle)| (&path[..], handle))
            .collect();
        for (name, members) in groups(&paths) {
            let group = self.lay_out(builder.create_group(name), &members);
            builder.add_group(group.finish());
        }
        let mut file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(true)
            .open(path)?;
        let mut buffered = BufWriter::new(&file);
        builder.finish_to(&mut buffered).map_err(to_io)?;
        buffered
            .into_inner()
            .map_err(io::IntoInnerError::into_error)?;

        let layout = hdf5_pure::File::open_streaming(path).map_err(to_io)?;
        let references = layout
            .dataset(LABELS)
            .and_then(|labels| labels.read_raw())
            .map_err(to_io)?;
        for (name, handle) in &self.names {
            let place = layout
                .dataset(name)
                .and_then(|dataset| dataset.layout())
                .map_err(to_io)?;
            let spool = &mut self.spools[handle.0];
            match place {
                _ if spool.count == 0 => {}
                Layout::Contiguous {
                    address: Some(address),
                    ..
                } => {
                    file.seek(SeekFrom::Start(address))?;
                    spool.pour(&references, &mut file)?;
                }
                _ => {
                    return Err(io::Error::other(
                        "the HDF5 library chose an unexpected layout",
                    ));
                }
            }
        }
        file.sync_all()
    }

    fn lay_out(&self, mut group: GroupBuilder, paths: &[(&str, Handle)]) -> GroupBuilder {
        for &(name, handle) in paths.iter().filter(|(path, _)| !path.contains('/')) {
            let Spool { kind, count, .. } = self.spools[handle.0];
            let (datatype, size) = match kind {
                None => (hdf5_pure::make_u8_type(), 1),
                Some(Kind::Count) => (hdf5_pure::make_u64_type(), 8),
                Some(Kind::Real) => (hdf5_pure::make_f64_type(), 8),
                Some(Kind::Text) => (string_type(), REFERENCE),
            };
            group.create_dataset(name).with_raw_data(
                datatype,
                vec![0; count as usize * size],
                count,
            );
        }
        for (name, members) in groups(paths) {
            let inner = self.lay_out(group.create_group(name), &members);
            group.add_group(inner.finish());
        }
        group
    }
}

/// Variable-length UTF-8, which h5py and MATLAB read as text.
fn string_type() -> Datatype {
    Datatype::VariableLength {
        is_string: true,
        padding: Some(StringPadding::NullTerminate),
        charset: Some(CharacterSet::Utf8),
        base_type: Box::new(hdf5_pure::make_u8_type()),
    }
}

/// The paths that have a directory, by that directory.
fn groups<'a>(paths: &[(&'a str, Handle)]) -> BTreeMap<&'a str, Vec<(&'a str, Handle)>> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (group, rest, handle) in paths
        .iter()
        .filter_map(|&(path, handle)| path.split_once('/').map(|(a, b)| (a, b, handle)))
    {
        groups.entry(group).or_default().push((rest, handle));
    }
    groups
}

impl Spool {
    /// Copies it out, with each string's number replaced by its reference.
    fn pour(&mut self, references: &[u8], out: &mut File) -> io::Result<()> {
        let mut write = |bytes: &[u8]| {
            if self.kind != Some(Kind::Text) {
                return out.write_all(bytes);
            }
            let reference = |label: &[u8; 8]| {
                references.as_chunks::<REFERENCE>().0[u64::from_le_bytes(*label) as usize]
            };
            out.write_all(
                bytes
                    .as_chunks()
                    .0
                    .iter()
                    .map(reference)
                    .collect::<Vec<_>>()
                    .as_flattened(),
            )
        };
        if let Some(mut file) = self.spilled.take() {
            let mut chunk = Vec::new();
            file.rewind()?;
            while (&mut file).take(SPILL as u64).read_to_end(&mut chunk)? > 0 {
                write(&chunk)?;
                chunk.clear();
            }
        }
        write(&self.tail)
    }
}

fn to_io(error: hdf5_pure::Error) -> io::Error {
    match error {
        hdf5_pure::Error::Io(cause) => cause,
        other => io::Error::other(other.to_string()),
    }
}

/// A file that is open for reading.
pub(super) struct Archive {
    file: hdf5_pure::File,
    size: u64,
}

/// The library is young, so a panic on a damaged file counts as its way of reporting the damage.
fn guarded<T>(
    what: &str,
    read: impl FnOnce() -> std::result::Result<T, hdf5_pure::Error>,
) -> Result<T> {
    let cause = match catch_unwind(AssertUnwindSafe(read)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "it is malformed".to_owned(),
    };
    Err(damaged(&format!("cannot read {what}: {cause}")))
}

pub(super) fn damaged(detail: &str) -> Error {
    Error::new(format!("the file is truncated or damaged ({detail})"))
        .remedy("copy it again, or repeat its spec with `--force`")
}

impl Archive {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let unreadable =
            |cause: io::Error| Error::new(format!("cannot read: {cause}")).remedy("check the name");
        let metadata = std::fs::metadata(path).map_err(unreadable)?;
        if !metadata.is_file() || !hdf5_pure::is_hdf5(path).map_err(unreadable)? {
            return Err(Error::new("this is not an HDF5 file")
                .remedy("give the `.h5` file that `dagt run` wrote"));
        }
        let file = guarded("its header", || hdf5_pure::File::open_streaming(path))?;
        if file.superblock().eof_address > metadata.len() {
            return Err(damaged(&format!(
                "it has {} bytes of {}",
                metadata.len(),
                file.superblock().eof_address
            )));
        }
        Ok(Self {
            file,
            size: metadata.len(),
        })
    }

    /// The attributes of the root that are whole numbers or text.
    pub(super) fn attributes(&self) -> Result<HashMap<String, Cell>> {
        let cell = |value: &AttrValue| {
            value
                .as_u64()
                .map(Cell::Count)
                .or(value.as_str().map(|text| Cell::Text(text.into())))
        };
        let all = guarded("its attributes", || self.file.root().attrs())?;
        Ok(all
            .into_iter()
            .filter_map(|(name, value)| Some((name, cell(&value)?)))
            .collect())
    }

    pub(super) fn has(&self, path: &str) -> bool {
        guarded(path, || self.file.dataset(path)).is_ok()
    }

    pub(super) fn len(&self, path: &str) -> Result<u64> {
        match guarded(path, || self.file.dataset(path)?.shape())?[..] {
            [length] if length <= self.size => Ok(length),
            _ => Err(damaged(&format!("{path} has the wrong shape"))),
        }
    }

    pub(super) fn kind(&self, path: &str) -> Result<Kind> {
        Ok(match guarded(path, || self.file.dataset(path)?.dtype())? {
            DType::F32 | DType::F64 => Kind::Real,
            DType::String | DType::VariableLengthString => Kind::Text,
            _ => Kind::Count,
        })
    }

    fn window<T>(
        &self,
        path: &str,
        rows: Range<u64>,
        read: fn(&hdf5_pure::Dataset, u64, u64) -> std::result::Result<Vec<T>, hdf5_pure::Error>,
    ) -> Result<Vec<T>> {
        let count = rows
            .end
            .checked_sub(rows.start)
            .filter(|_| rows.end <= self.size);
        let values = match count {
            Some(1..) => guarded(path, || {
                read(&self.file.dataset(path)?, rows.start, rows.end - rows.start)
            })?,
            _ => Vec::new(),
        };
        if Some(values.len() as u64) == count {
            Ok(values)
        } else {
            Err(damaged(&format!("{path} is too short")))
        }
    }

    pub(super) fn bytes(&self, path: &str, rows: Range<u64>) -> Result<Vec<u8>> {
        self.window(path, rows, hdf5_pure::Dataset::read_u8_rows)
    }

    pub(super) fn counts(&self, path: &str, rows: Range<u64>) -> Result<Vec<u64>> {
        self.window(path, rows, hdf5_pure::Dataset::read_u64_rows)
    }

    pub(super) fn reals(&self, path: &str, rows: Range<u64>) -> Result<Vec<f64>> {
        self.window(path, rows, hdf5_pure::Dataset::read_f64_rows)
    }

    /// A column has few distinct strings, so each is looked up once, by its reference.
    pub(super) fn texts(&self, path: &str, rows: Range<u64>) -> Result<Vec<Arc<str>>> {
        self.window(path, rows, |dataset, first, count| {
            let (raw, mut known) = (
                dataset.read_raw_rows(first, count)?,
                HashMap::<&[u8], Arc<str>>::new(),
            );
            let mut texts = Vec::new();
            for run in raw.as_chunks::<REFERENCE>().0.chunk_by(|a, b| a == b) {
                if known.len() > 64 || raw.len() != count as usize * REFERENCE {
                    break;
                }
                if !known.contains_key(&run[0][..]) {
                    known.insert(
                        &run[0],
                        dataset
                            .read_string_rows(first + texts.len() as u64, 1)?
                            .concat()
                            .into(),
                    );
                }
                texts.extend(std::iter::repeat_n(
                    Arc::clone(&known[&run[0][..]]),
                    run.len(),
                ));
            }
            if texts.len() as u64 == count {
                return Ok(texts);
            }
            Ok(dataset
                .read_string_rows(first, count)?
                .into_iter()
                .map(Arc::from)
                .collect())
        })
    }
}
