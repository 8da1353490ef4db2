//! One entry of a journal, written and read as a stream, since a row may be as large as memory.
//!
//! An entry is a prefix and a body. The prefix is the body's length (8 bytes) and its CRC-32 (4).
//! The body is the run's key (16), the recipe (8) and the encoded row.

use std::io::{self, Read, Write};

use crc32fast::Hasher;

use super::row::Row;

pub(super) const PREFIX_BYTES: usize = size_of::<u64>() + size_of::<u32>();
const LABEL_BYTES: u64 = (size_of::<u128>() + size_of::<u64>()) as u64;

/// Which row an entry holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Label {
    pub key: u128,
    pub recipe: u64,
}

/// Writes the entry of a `row` that is given in pieces.
pub(super) fn write(
    out: &mut impl Write,
    label: Label,
    row: &[impl AsRef<[u8]>],
) -> io::Result<()> {
    let key = label.key.to_le_bytes();
    let recipe = label.recipe.to_le_bytes();
    let mut body = [&key[..], &recipe[..]]
        .into_iter()
        .chain(row.iter().map(AsRef::as_ref));
    let mut length = 0;
    let mut checksum = Hasher::new();
    for piece in body.clone() {
        length += piece.len() as u64;
        checksum.update(piece);
    }
    out.write_all(&length.to_le_bytes())?;
    out.write_all(&checksum.finalize().to_le_bytes())?;
    body.try_for_each(|piece| out.write_all(piece))
}

pub(super) struct Prefix {
    /// That of the body.
    pub length: u64,
    checksum: u32,
}

impl Prefix {
    pub(super) fn read(mut source: impl Read) -> io::Result<Self> {
        Ok(Self {
            length: u64::from_le_bytes(array(&mut source)?),
            checksum: u32::from_le_bytes(array(&mut source)?),
        })
    }

    /// Reads the body that follows. `None` unless it is sound, and is the one that is `wanted`.
    pub(super) fn read_row(&self, source: impl Read, wanted: Label) -> io::Result<Option<Row>> {
        let mut body = Summed::new(source);
        if self.label(&mut body)? != Some(wanted) {
            return Ok(None);
        }
        let row = Row::decode((&mut body).take(self.length - LABEL_BYTES))?;
        Ok((body.checksum.finalize() == self.checksum).then_some(row))
    }

    /// Reads past the body that follows, and gives its label if it is sound.
    pub(super) fn skip_row(&self, source: impl Read) -> io::Result<Option<Label>> {
        let mut body = Summed::new(source);
        let Some(label) = self.label(&mut body)? else {
            return Ok(None);
        };
        let mut row = (&mut body).take(self.length - LABEL_BYTES);
        io::copy(&mut row, &mut io::sink())?;
        Ok((body.checksum.finalize() == self.checksum).then_some(label))
    }

    /// `None` if the body is too short to have one.
    fn label(&self, body: &mut impl Read) -> io::Result<Option<Label>> {
        if self.length < LABEL_BYTES {
            return Ok(None);
        }
        Ok(Some(Label {
            key: u128::from_le_bytes(array(body)?),
            recipe: u64::from_le_bytes(array(body)?),
        }))
    }
}

fn array<const N: usize>(source: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    source.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// Keeps the checksum of all that is read through it.
struct Summed<R> {
    source: R,
    checksum: Hasher,
}

impl<R> Summed<R> {
    fn new(source: R) -> Self {
        Self {
            source,
            checksum: Hasher::new(),
        }
    }
}

impl<R: Read> Read for Summed<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(bytes)?;
        self.checksum.update(&bytes[..count]);
        Ok(count)
    }
}
