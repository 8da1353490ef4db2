//! The bytes of an HDF5 file, wherever they are.

use std::fs::File;
use std::io;

use super::disk;
use crate::memory::zeros;

pub(super) enum Image {
    /// It is kept open, since its name may go to another file.
    File {
        file: File,
        size: u64,
    },
    Memory(Vec<u8>),
}

impl Image {
    pub(super) fn of(file: File) -> io::Result<Self> {
        let size = file.metadata()?.len();
        Ok(Self::File { file, size })
    }

    pub(super) fn size(&self) -> u64 {
        match self {
            Self::File { size, .. } => *size,
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }

    pub(super) fn to_vec(&self) -> io::Result<Vec<u8>> {
        let mut bytes = zeros(self.size() as usize)?;
        self.read_at(0, &mut bytes)?;
        Ok(bytes)
    }

    /// Fills `bytes` from `offset` on.
    pub(super) fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        match self {
            Self::File { file, .. } => disk::read_at(file, offset, bytes),
            Self::Memory(all) => {
                let mut rest = all.get(offset as usize..).unwrap_or_default();
                io::Read::read_exact(&mut rest, bytes)
            }
        }
    }
}
