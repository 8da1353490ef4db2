//! A draft as an HDF5 file, written without holding it in memory.
//!
//! The library builds a file from whole datasets in memory. So it is given untouched zero pages,
//! which cost no memory, to lay the file out around. The real bytes are then copied into their places.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use hdf5_pure::{
    AttrValue, CharacterSet, Datatype, FileBuilder, GroupBuilder, Layout, LibVer, StringPadding,
};

use super::index::IndexedFile;
use crate::memory::zeros;
use crate::store::cell::{Cell, Kind};
use crate::store::disk::PacedWriter;
use crate::store::draft::{Dataset, Draft, Element, PIECE};
use crate::store::image::Image;

/// The dataset of every distinct string, whose heap entries the columns of text share.
const LABELS: &str = "labels";

/// The size of a reference to a string.
pub(super) const REFERENCE: usize = 16;

/// A dataset, with its path from the group that is being laid out.
type Member<'a> = (&'a str, &'a Dataset);

/// Fills a new `file`, which must be open for reading too.
pub(in crate::store) fn save(draft: &Draft, mut file: &File) -> io::Result<()> {
    lay_out(draft)?.finish_to(SkipZeros(file)).map_err(to_io)?;
    let size = file.stream_position()?;
    file.set_len(size)?;

    let laid_out = IndexedFile::open(Image::of(file.try_clone()?)?.into()).map_err(to_io)?;
    let mut out = PacedWriter::new(file);
    let labels = laid_out.dataset(LABELS).map_err(to_io)?;
    let references = labels.read_raw().map_err(to_io)?;
    let (references, _) = references.as_chunks();
    for (name, dataset) in draft.by_path().filter(|(_, dataset)| dataset.len() > 0) {
        let place = laid_out.dataset(name).and_then(|dataset| dataset.layout());
        let Layout::Contiguous {
            address: Some(address),
            ..
        } = place.map_err(to_io)?
        else {
            return Err(io::Error::other(
                "the HDF5 library chose an unexpected layout",
            ));
        };
        file.seek(SeekFrom::Start(address))?;
        copy_out(dataset, references, &mut out)?;
    }
    Ok(())
}

/// Leaves a hole for each run of zeros, so that the datasets are not written twice.
struct SkipZeros<'a>(&'a File);

impl Write for SkipZeros<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        static ZEROS: [u8; 1 << 16] = [0; 1 << 16];
        if bytes.starts_with(&ZEROS) {
            self.0.seek_relative(ZEROS.len() as i64)?;
            return Ok(ZEROS.len());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The file with its attributes and labels, and with zeros in every other dataset.
fn lay_out(draft: &Draft) -> io::Result<FileBuilder> {
    let mut builder = FileBuilder::new();
    // MATLAB had HDF5 1.8 until R2021b.
    builder.with_libver_bounds(LibVer::Earliest, LibVer::V18);
    for (name, cell) in &draft.attributes {
        let value = match cell {
            Cell::Count(value) => AttrValue::U64(*value),
            Cell::Real(value) => AttrValue::F64(*value),
            Cell::Text(text) => AttrValue::VarLenString(text.to_string()),
        };
        builder.set_attr(name, value);
    }
    let labels: Vec<&str> = draft.labels.iter().map(AsRef::as_ref).collect();
    builder.create_dataset(LABELS).with_vlen_strings(&labels);
    let members: Vec<Member> = draft.by_path().collect();
    for (name, members) in subgroups(&members) {
        let group = lay_out_group(builder.create_group(name), &members)?;
        builder.add_group(group.finish());
    }
    Ok(builder)
}

fn lay_out_group(mut group: GroupBuilder, members: &[Member]) -> io::Result<GroupBuilder> {
    for (name, dataset) in members.iter().filter(|(path, _)| !path.contains('/')) {
        let (datatype, size) = match dataset.element {
            Element::Byte => (hdf5_pure::make_u8_type(), size_of::<u8>()),
            Element::Cell(Kind::Count) => (hdf5_pure::make_u64_type(), size_of::<u64>()),
            Element::Cell(Kind::Real) => (hdf5_pure::make_f64_type(), size_of::<f64>()),
            Element::Cell(Kind::Text) => (string_type(), REFERENCE),
        };
        let shape = dataset.shape();
        let count: u64 = shape.iter().product();
        group.create_dataset(name).with_shape(&shape).with_raw_data(
            datatype,
            zeros(count as usize * size)?,
            count,
        );
    }
    for (name, members) in subgroups(members) {
        let inner = lay_out_group(group.create_group(name), &members)?;
        group.add_group(inner.finish());
    }
    Ok(group)
}

/// The members that lie in a further group, by that group's name.
fn subgroups<'a>(members: &[Member<'a>]) -> BTreeMap<&'a str, Vec<Member<'a>>> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for &(path, dataset) in members {
        if let Some((group, rest)) = path.split_once('/') {
            groups.entry(group).or_default().push((rest, dataset));
        }
    }
    groups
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

/// Copies a dataset into the file, with each label's number replaced by its reference.
fn copy_out(
    dataset: &Dataset,
    references: &[[u8; REFERENCE]],
    file: &mut PacedWriter,
) -> io::Result<()> {
    let length = dataset.spool.len();
    for start in (0..length).step_by(PIECE) {
        let piece = dataset
            .spool
            .read(start..length.min(start + PIECE as u64))?;
        if dataset.element == Element::Cell(Kind::Text) {
            let (labels, _) = piece.as_chunks();
            let reference = |label: &[u8; 8]| references[u64::from_le_bytes(*label) as usize];
            let replaced: Vec<_> = labels.iter().map(reference).collect();
            file.write_all(replaced.as_flattened())?;
        } else {
            file.write_all(&piece)?;
        }
    }
    Ok(())
}

fn to_io(error: hdf5_pure::Error) -> io::Error {
    match error {
        hdf5_pure::Error::Io(cause) => cause,
        other => io::Error::other(other.to_string()),
    }
}
