//! A growing run of bytes, whose older part can be moved out of memory.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use super::disk;

#[derive(Default)]
pub(super) struct Spool {
    /// The older bytes, in a file that has no name.
    spilled: Option<File>,
    spilled_length: u64,
    /// The newer bytes.
    tail: Vec<u8>,
}

impl Spool {
    pub(super) fn len(&self) -> u64 {
        self.spilled_length + self.tail.len() as u64
    }

    pub(super) fn bytes_in_memory(&self) -> usize {
        self.tail.len()
    }

    pub(super) fn append(&mut self, bytes: &[u8]) {
        self.tail.extend_from_slice(bytes);
    }

    /// Moves what is in memory to a file in `directory`, and appends `bytes` there.
    pub(super) fn spill(&mut self, bytes: &[u8], directory: &Path) -> io::Result<()> {
        let file = match &mut self.spilled {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(directory)?),
        };
        file.seek(SeekFrom::Start(self.spilled_length))?;
        file.write_all(&self.tail)?;
        file.write_all(bytes)?;
        self.spilled_length += (self.tail.len() + bytes.len()) as u64;
        self.tail.clear();
        Ok(())
    }

    /// The bytes at `range`, which must lie within it.
    pub(super) fn read(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity((range.end - range.start) as usize);
        if let Some(file) = &self.spilled
            && range.start < self.spilled_length
        {
            bytes.resize(
                (range.end.min(self.spilled_length) - range.start) as usize,
                0,
            );
            disk::read_at(file, range.start, &mut bytes)?;
        }
        let in_tail = |offset: u64| offset.saturating_sub(self.spilled_length) as usize;
        bytes.extend_from_slice(&self.tail[in_tail(range.start)..in_tail(range.end)]);
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_range_reads_the_same_wherever_its_bytes_are() {
        let bytes: Vec<u8> = (0..30).collect();
        let mut spool = Spool::default();
        for part in bytes[..20].chunks(10) {
            spool.append(&part[..4]);
            spool.spill(&part[4..], &std::env::temp_dir()).unwrap();
            // A read between two spills must not disturb the second.
            spool.read(0..1).unwrap();
        }
        spool.append(&bytes[20..]);
        for start in 0..=30 {
            for end in start..=30 {
                assert_eq!(
                    spool.read(start as u64..end as u64).unwrap(),
                    bytes[start..end]
                );
            }
        }
    }
}
