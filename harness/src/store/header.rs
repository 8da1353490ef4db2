//! Opening results, for which only their attributes and the names of their columns are read.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::cell::{Cell, Heading};
use super::column;
use super::datasets::{Datasets, damaged};
use super::hdf5::Archive;
use super::image::Image;
use super::layout::{self, FIRST_VERSION, FORMAT_VERSION, attribute};
use super::numerics::Numerics;
use super::replace::Contents;
use super::results::Results;
use super::shard::Shard;
use super::sums::Sums;
use crate::{Error, Quantity, Result};

impl Results {
    /// Opens a file whose runs are read as they are. It is for a caller that deals with damaged
    /// runs itself, as `verify` does, or that reads none.
    pub(crate) fn open_unchecked(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let archive = Archive::open(path).map_err(|error| error.in_file(&name))?;
        let mut results = Self::of_archive(archive, &name)?;
        results.sources.push(path.to_owned());
        Ok(results)
    }

    /// The same from the contents of a file.
    pub(crate) fn from_bytes_unchecked(bytes: Vec<u8>, name: &str) -> Result<Self> {
        let archive = Archive::of(Image::Memory(bytes)).map_err(|error| error.in_file(name))?;
        Self::of_archive(archive, name)
    }

    fn of_archive(archive: Archive, name: &str) -> Result<Self> {
        let contents = Contents::Image(Arc::clone(&archive.image));
        Self::read(Arc::new(archive), contents, name)
    }

    /// The size of the HDF5 file that they are read from, if there is one.
    pub(crate) fn file_size(&self) -> Option<u64> {
        match &self.contents {
            Contents::Draft(_) => None,
            Contents::Image(image) => Some(image.size()),
        }
    }

    pub(super) fn read(
        datasets: Arc<dyn Datasets>,
        contents: Contents,
        name: &str,
    ) -> Result<Self> {
        Self::read_header(datasets, contents, name).map_err(|error| error.in_file(name))
    }

    fn read_header(datasets: Arc<dyn Datasets>, contents: Contents, name: &str) -> Result<Self> {
        let attributes = Attributes(datasets.attributes()?);
        attributes.check_format()?;
        let len = datasets.len(&layout::column(column::RUN))?;
        let shard = Shard::new(
            attributes.count(attribute::SHARD)?,
            attributes.count(attribute::SHARDS)?,
        );
        Ok(Self {
            name: name.to_owned(),
            numerics: Numerics {
                version: attributes.text(attribute::DAGT_VERSION)?,
                sources: attributes.text(attribute::NUMERICS).ok(),
                plug_ins: attributes.text(attribute::PLUG_INS).ok(),
            },
            spec: attributes.text(attribute::SPEC)?,
            shard: shard.map_err(|why| damaged(&why))?,
            len,
            columns: read_headings(&*datasets, len)?,
            has_state: datasets.has(&layout::values(layout::STATE)),
            traces: read_traces(&*datasets)?,
            notes: Vec::new(),
            sources: Vec::new(),
            guard: None,
            sums: Sums::default(),
            datasets,
            contents,
        })
    }
}

/// The names of all that is traced: the quantities, and then the user's own.
fn read_traces(datasets: &dyn Datasets) -> Result<Vec<String>> {
    let mut names = Quantity::ALL.map(|(name, _)| name.to_owned()).to_vec();
    names.retain(|name| datasets.has(&layout::values(&layout::trace(name))));
    if datasets.has(layout::TRACED_NAMES) {
        let count = datasets.len(layout::TRACED_NAMES)?;
        names.extend(
            datasets
                .texts(layout::TRACED_NAMES, 0..count)?
                .iter()
                .map(Arc::to_string),
        );
    }
    Ok(names)
}

/// The columns, in their order. Each must have `len` rows.
fn read_headings(datasets: &dyn Datasets, len: u64) -> Result<Vec<Heading>> {
    let count = datasets.len(layout::COLUMN_ORDER)?;
    let mut headings = Vec::new();
    for name in datasets.texts(layout::COLUMN_ORDER, 0..count)? {
        let path = layout::column(&name);
        if datasets.len(&path)? != len {
            return Err(damaged(&format!("{path} has the wrong length")));
        }
        headings.push(Heading {
            name: name.to_string(),
            kind: datasets.kind(&path)?,
        });
    }
    Ok(headings)
}

/// The attributes of the root, by name.
struct Attributes(HashMap<String, Cell>);

impl Attributes {
    fn text(&self, name: &str) -> Result<String> {
        let found = self.0.get(name).map(Cell::to_string);
        found.ok_or_else(|| damaged(&format!("`{name}` is missing")))
    }

    fn count(&self, name: &str) -> Result<u64> {
        let parsed = self.text(name)?.parse();
        parsed.map_err(|_| damaged(&format!("`{name}` is not a number")))
    }

    fn check_format(&self) -> Result<()> {
        if self.text(attribute::FORMAT).as_deref() != Ok(layout::FORMAT) {
            return Err(Error::new("this HDF5 file does not hold dagt's results")
                .remedy("give the `.h5` file that `dagt run` wrote"));
        }
        let version = self.count(attribute::FORMAT_VERSION)?;
        let relation = match version {
            FIRST_VERSION..=FORMAT_VERSION => return Ok(()),
            newer if newer > FORMAT_VERSION => "is newer than",
            _ => "is unknown to",
        };
        let cause = format!(
            "its format version {version} {relation} this dagt, which reads up to version {FORMAT_VERSION}"
        );
        Err(Error::new(cause).remedy("upgrade dagt"))
    }
}
