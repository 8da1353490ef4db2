//! NumPy's `.npz` archives, which hold one `.npy` file for each array.

use std::io::{Cursor, Write};

use dagt_equations::excerpt;
use dagt_problems::internal::Field;
use dagt_problems::{Error, Result};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::npy::{self, Header};
use super::scipy::Sparse;
use super::stream::{Stream, damaged};
use super::variable::{Contents, Variable, Variables};
use crate::text::ZIP;

const EXTENSION: &str = ".npy";

/// Where the header of an archive's first member has the length of its name, and the name.
const NAME_LENGTH_AT: usize = 26;
const NAME_AT: usize = 30;

/// The most bytes of a text that is read, which is the name of a sparse format.
const MAX_TEXT: usize = 64;

/// So many numbers are written at a time.
const PIECE: usize = 1 << 13;

/// Whether it is an archive that begins with an array. That shows even if the rest is missing.
pub(super) fn is_npz(bytes: &[u8]) -> bool {
    let first_name = || {
        let length = u16::from_le_bytes(*bytes.get(NAME_LENGTH_AT..)?.first_chunk()?);
        bytes.get(NAME_AT..NAME_AT + usize::from(length))
    };
    bytes.starts_with(ZIP) && first_name().is_some_and(|name| name.ends_with(EXTENSION.as_bytes()))
}

/// One file in an archive.
#[derive(Clone)]
struct Member<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// The size of the whole archive.
    bytes: usize,
    index: usize,
}

impl Member<'_> {
    fn read<T>(&self, read: impl FnOnce(Stream) -> Result<T>) -> Result<T> {
        let mut archive = self.archive.clone();
        let file = archive.by_index(self.index).map_err(damaged)?;
        let is_deflated = file.compression() != CompressionMethod::Stored;
        let packed = (file.compressed_size() as usize).min(self.bytes);
        read(Stream::new(file, packed, is_deflated))
    }

    /// The short ASCII text that it holds, as bytes or as Unicode.
    fn text(&self) -> Result<String> {
        self.read(|mut stream| {
            let descr = Header::read(&mut stream)?.descr;
            let length = |digits: &str| digits.parse::<usize>().unwrap_or(0).min(MAX_TEXT);
            let count = match descr.split_at_checked(2) {
                Some(("|S", digits)) => length(digits),
                Some(("<U" | ">U", digits)) => length(digits) * size_of::<char>(),
                _ => 0,
            };
            Ok(String::from_utf8_lossy(&stream.bytes(count)?).replace('\0', ""))
        })
    }
}

pub(super) fn open(bytes: &[u8]) -> Result<Variables<'_>> {
    let archive = ZipArchive::new(Cursor::new(bytes))
        .map_err(|_| damaged("its index is cut off or broken"))?;
    let mut all = Vec::new();
    let mut format = None;
    for index in 0..archive.len() {
        let file_name = name_of(archive.clone(), index)?;
        let Some(name) = file_name.strip_suffix(EXTENSION) else {
            let cause = format!("`{}` in this archive is no array", excerpt(&file_name));
            return Err(Error::new(cause).remedy("save the arrays with `np.savez`"));
        };
        let member = Member {
            archive: archive.clone(),
            bytes: bytes.len(),
            index,
        };
        let header = member.read(|mut stream| Header::read(&mut stream));
        let blame = |error: Error| error.about(format_args!("array `{}`", excerpt(name)));
        let header = header.map_err(blame)?;
        if name == "format" {
            format = Some(member.text()?);
        }
        all.push(header.variable(name, move || member.read(npy::numbers)));
    }
    let has = |name: &str| all.iter().any(|variable| variable.name == name);
    match format.filter(|format| !format.is_empty() && has("data") && has("shape")) {
        Some(format) => sparse(Sparse { format, parts: all }),
        None => Ok(Variables {
            format: "a NumPy archive",
            has_only_matrices: false,
            all,
        }),
    }
}

fn name_of(mut archive: ZipArchive<Cursor<&[u8]>>, index: usize) -> Result<String> {
    let file = archive.by_index_raw(index).map_err(damaged)?;
    Ok(file.name().map_err(damaged)?.into_owned())
}

/// An archive whose arrays are the parts of one matrix.
fn sparse(matrix: Sparse<'_>) -> Result<Variables<'_>> {
    let variable = Variable {
        name: String::new(),
        lengths: matrix.shape()?.to_vec(),
        is_sparse: true,
        read: Ok(Box::new(move || matrix.entries().map(Contents::Sparse))),
    };
    Ok(Variables {
        format: "a sparse SciPy matrix",
        has_only_matrices: false,
        all: vec![variable],
    })
}

/// The archive that `np.savez` would make of these `fields`, each with the agent as its first axis.
pub fn write_npz(fields: &[Field]) -> Result<Vec<u8>> {
    let write = || -> zip::result::ZipResult<Vec<u8>> {
        // Room for all of it, so that it is never moved.
        let size = |field: &Field| size_of_val(&*field.numbers) + 2 * field.title.len() + 512;
        let bytes = Vec::with_capacity(fields.iter().map(size).sum());
        let mut archive = ZipWriter::new(Cursor::new(bytes));
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        for field in fields {
            archive.start_file(format!("{}{EXTENSION}", field.title), options)?;
            let lengths = [&[field.rows()], &field.lengths[..]].concat();
            archive.write_all(&npy::header_for(&lengths))?;
            for piece in field.numbers.chunks(PIECE) {
                let words: Vec<_> = piece.iter().map(|number| number.to_le_bytes()).collect();
                archive.write_all(words.as_flattened())?;
            }
        }
        Ok(archive.finish()?.into_inner())
    };
    write().map_err(|cause| {
        let error = Error::new(format!("the arrays cannot be stored: {cause}"));
        error.remedy("give smaller arrays, with short names")
    })
}
