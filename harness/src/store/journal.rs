//! The append-only file of finished runs, which is also the lock on their output.
//!
//! After the header, each entry is its length (8 bytes), a CRC-32 of the rest (4), the run's key
//! (16), the recipe (8) and the encoded row. Reading stops at the first entry that fails its check.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::Row;
use crate::Error;
use crate::failure::{Done, Failure};

/// The last byte is the format's version.
const HEADER: &[u8; 16] = b"dagt journal v\x00\x01";
const PREFIX: usize = 12;
const LABEL: usize = 24;

/// Entries are written out once this many bytes wait.
const BUFFER: usize = 1 << 16;

/// Rows are read back through a window of this size, which is small since merged ones lie scattered.
const WINDOW: usize = 1 << 13;

pub(crate) struct Journal {
    file: File,
    /// `None` for a journal that vanishes with the process.
    path: Option<PathBuf>,
    /// A hash of what else decides a row: the program's version, and what is recorded.
    recipe: u64,
    written: u64,
    waiting: Vec<u8>,
    /// Where the bytes last read begin, and those bytes.
    window: (u64, Vec<u8>),
    /// Set once the journal holds nothing that is not safe elsewhere.
    spent: bool,
}

impl Journal {
    fn around(file: File, path: Option<PathBuf>, recipe: u64) -> Self {
        Self {
            file,
            path,
            recipe,
            written: 0,
            waiting: Vec::new(),
            window: Default::default(),
            spent: false,
        }
    }

    pub(crate) fn temporary() -> Done<Self> {
        let file = tempfile::tempfile().map_err(Failure::writing(&std::env::temp_dir()))?;
        let mut journal = Self::around(file, None, 0);
        journal.waiting.extend(HEADER);
        Ok(journal)
    }

    /// Locks the journal of `output`. Returns where its entries of this recipe are, by key, and how
    /// many other entries it has.
    pub(crate) fn open(output: &Path, recipe: u64) -> Done<(Self, HashMap<u128, u64>, usize)> {
        let path = output.with_added_extension("journal");
        let file = lock(&path)
            .map_err(Failure::writing(output))?
            .ok_or_else(|| {
                Error::new("another process is writing these results")
                    .remedy("wait for it, or choose another file with `-o`")
                    .in_file(output.display())
            })?;
        let mut head = Vec::new();
        (&file)
            .take(HEADER.len() as u64)
            .read_to_end(&mut head)
            .map_err(Failure::writing(&path))?;
        // A crash can leave zeros in place of what was being written.
        if !HEADER.starts_with(&head) && head.iter().any(|&byte| byte != 0) {
            let error = Error::new("this is not a journal that this version of dagt can read");
            return Err(error
                .remedy("move it away, or choose another file with `-o`")
                .in_file(path.display())
                .into());
        }
        let mut journal = Self::around(file, Some(path.clone()), recipe);
        let (known, others) = journal
            .recover(head == HEADER)
            .map_err(Failure::writing(&path))?;
        Ok((journal, known, others))
    }

    /// Reads the entries up to the first torn one, and cuts the file there.
    fn recover(&mut self, has_header: bool) -> io::Result<(HashMap<u128, u64>, usize)> {
        let (size, mut reader) = (
            self.file.metadata()?.len(),
            BufReader::with_capacity(BUFFER, &self.file),
        );
        let (mut known, mut others, mut prefix, mut body) =
            (HashMap::new(), 0, [0; PREFIX], Vec::new());
        self.written = if has_header { HEADER.len() as u64 } else { 0 };
        while has_header && size - self.written >= PREFIX as u64 {
            reader.read_exact(&mut prefix)?;
            let (length, sum) = split_prefix(&prefix);
            if length < LABEL as u64 || length > size - self.written - PREFIX as u64 {
                break;
            }
            body.resize(length as usize, 0);
            reader.read_exact(&mut body)?;
            let Some((key, rest)) = body
                .split_first_chunk()
                .filter(|_| crc32fast::hash(&body) == sum)
            else {
                break;
            };
            if rest.starts_with(&self.recipe.to_le_bytes()) {
                known.insert(u128::from_le_bytes(*key), self.written);
            } else {
                others += 1;
            }
            self.written += PREFIX as u64 + length;
        }
        self.file.set_len(self.written)?;
        self.waiting
            .extend(if has_header { &[][..] } else { HEADER });
        Ok((known, others))
    }

    /// Adds an encoded row, and returns where it is. No entry is at 0.
    pub(crate) fn append(&mut self, key: u128, row: &[u8]) -> Done<u64> {
        let start = self.waiting.len();
        self.waiting
            .extend_from_slice(&((LABEL + row.len()) as u64).to_le_bytes());
        for part in [
            &[0; 4][..],
            &key.to_le_bytes(),
            &self.recipe.to_le_bytes(),
            row,
        ] {
            self.waiting.extend_from_slice(part);
        }
        let sum = crc32fast::hash(&self.waiting[start + PREFIX..]);
        self.waiting[start + 8..start + PREFIX].copy_from_slice(&sum.to_le_bytes());
        let offset = self.written + start as u64;
        if self.waiting.len() >= BUFFER {
            self.flush()?;
        }
        Ok(offset)
    }

    /// Hands what waits to the system, which keeps it even if this process is killed.
    pub(crate) fn flush(&mut self) -> Done {
        if !self.waiting.is_empty() {
            let done = self
                .file
                .seek(SeekFrom::Start(self.written))
                .and_then(|_| self.file.write_all(&self.waiting));
            done.map_err(|cause| self.failure(cause))?;
            self.written += self.waiting.len() as u64;
            self.waiting.clear();
        }
        Ok(())
    }

    fn failure(&self, cause: io::Error) -> Failure {
        Failure::writing(&self.path.clone().unwrap_or_else(std::env::temp_dir))(cause)
    }

    /// The key and the row at `offset`.
    pub(crate) fn read(&mut self, offset: u64) -> Done<(u128, Row)> {
        self.flush()?;
        let entry = self
            .bytes(offset, PREFIX)
            .map(|prefix| split_prefix(prefix).0)
            .and_then(|length| {
                let body = self.bytes(offset + PREFIX as u64, length as usize)?;
                let key = body.first_chunk().copied().map(u128::from_le_bytes);
                key.zip(body.get(LABEL..).and_then(Row::decode))
                    .ok_or(io::ErrorKind::InvalidData.into())
            });
        entry.map_err(|cause| self.failure(cause))
    }

    /// Rows are read nearly in the order that they were written, so the window reaches back a bit.
    fn bytes(&mut self, offset: u64, length: usize) -> io::Result<&[u8]> {
        let (start, window) = &mut self.window;
        if offset < *start || offset + length as u64 > *start + window.len() as u64 {
            *start = offset.saturating_sub(WINDOW as u64 / 4);
            window.clear();
            self.file.seek(SeekFrom::Start(*start))?;
            (&self.file)
                .take((WINDOW + length) as u64)
                .read_to_end(window)?;
        }
        let from = (offset - *start) as usize;
        window
            .get(from..from + length)
            .ok_or(io::ErrorKind::UnexpectedEof.into())
    }

    /// Lets the journal be removed when it is dropped.
    pub(crate) fn retire(&mut self) {
        self.spent = true;
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        let empty = self
            .file
            .metadata()
            .is_ok_and(|file| file.len() <= HEADER.len() as u64);
        if let Some(path) = self.path.as_ref().filter(|_| self.spent || empty) {
            let _ = fs::remove_file(path);
        }
    }
}

fn split_prefix(prefix: &[u8]) -> (u64, u32) {
    let (length, sum) = (prefix.first_chunk().copied(), prefix.last_chunk().copied());
    (
        length.map_or(0, u64::from_le_bytes),
        sum.map_or(0, u32::from_le_bytes),
    )
}

/// Opens and locks `path`, or returns `None` if another process holds it.
fn lock(path: &Path) -> io::Result<Option<File>> {
    loop {
        let file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => return Ok(None),
            // Some cluster file systems have no locks, and must still be usable.
            Err(TryLockError::Error(_)) => return Ok(Some(file)),
            // The last holder may have removed the file between our opening and our locking it.
            Ok(()) if is_removed(&file)? => {}
            Ok(()) => return Ok(Some(file)),
        }
    }
}

#[cfg(unix)]
fn is_removed(file: &File) -> io::Result<bool> {
    Ok(std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) == 0)
}

#[cfg(not(unix))]
fn is_removed(_file: &File) -> io::Result<bool> {
    Ok(false)
}
