//! Comparing stored runs with their checksums, without holding their states and traces.

use std::ops::Range;

use xxhash_rust::xxh3::Xxh3Default;

use super::cell::Cell;
use super::datasets::Datasets;
use super::layout;
use super::results::{NUMBERS_IN_PIECE, Results};
use super::row::{Row, WORD};
use crate::Result;

impl Results {
    /// For each of some rows, whether it has the checksum that it was written with. `table` is what
    /// [`rows`](Self::rows) gives for them.
    pub(crate) fn are_intact(
        &self,
        rows: Range<u64>,
        table: &[(Vec<Cell>, Row)],
    ) -> Result<Vec<bool>> {
        let stream = |list: &str| ListStream::new(self, list, rows.clone());
        // In the order of a row's encoding, which counts a list that was not recorded as empty.
        let mut lists = vec![
            (!self.traces.is_empty())
                .then(|| stream(layout::SAMPLES))
                .transpose()?,
            self.has_state.then(|| stream(layout::STATE)).transpose()?,
        ];
        for name in &self.traces {
            lists.push(Some(stream(&layout::trace(name))?));
        }
        let checksums = self.rows_of(layout::CHECKSUM, rows, Datasets::counts)?;
        let mut verdicts = Vec::new();
        let mut hash = Xxh3Default::new();
        for (place, ((_, row), checksum)) in table.iter().zip(checksums).enumerate() {
            hash.reset();
            hash.update(&row.head());
            for list in &mut lists {
                match list {
                    Some(list) => list.add_entry(place, &mut hash)?,
                    None => hash.update(&[0; WORD]),
                }
            }
            verdicts.push(hash.digest() == checksum);
        }
        Ok(verdicts)
    }

    /// Whether every run, problem and graph can be read, and has its checksum.
    pub(crate) fn is_intact(&self) -> bool {
        let is_whole = |rows: Range<u64>| {
            let verdicts = self
                .rows(rows.clone())
                .and_then(|table| self.are_intact(rows, &table));
            verdicts.is_ok_and(|verdicts| !verdicts.contains(&false))
        };
        self.table_windows().all(is_whole) && self.check_problems_and_graphs().is_ok()
    }
}

/// Consecutive entries of a list, which are read in pieces of one size, however long each is.
struct ListStream<'a> {
    results: &'a Results,
    values: String,
    offsets: Vec<u64>,
    /// The values that were read last, and their bytes.
    piece: Range<u64>,
    bytes: Vec<u8>,
}

impl<'a> ListStream<'a> {
    fn new(results: &'a Results, list: &str, entries: Range<u64>) -> Result<Self> {
        Ok(Self {
            results,
            values: layout::values(list),
            offsets: results.offsets_of(list, entries)?,
            piece: 0..0,
            bytes: Vec::new(),
        })
    }

    /// Adds to `hash` the length of the entry at `place`, and then its values.
    fn add_entry(&mut self, place: usize, hash: &mut Xxh3Default) -> Result<()> {
        let mut next = self.offsets[place];
        let end = self.offsets[place + 1];
        hash.update(&(end - next).to_le_bytes());
        while next < end {
            if !self.piece.contains(&next) {
                self.read_from(next)?;
            }
            let until = end.min(self.piece.end);
            let in_piece = |value: u64| (value - self.piece.start) as usize * WORD;
            hash.update(&self.bytes[in_piece(next)..in_piece(until)]);
            next = until;
        }
        Ok(())
    }

    fn read_from(&mut self, first: u64) -> Result<()> {
        let end = self.offsets[self.offsets.len() - 1];
        self.piece = first..end.min(first + NUMBERS_IN_PIECE);
        self.bytes = self
            .results
            .rows_of(&self.values, self.piece.clone(), Datasets::raw)?;
        Ok(())
    }
}
