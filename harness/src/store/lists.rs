//! Writing the lists and the arrays that `layout` describes.

use std::collections::HashMap;
use std::io;

use bytemuck::Pod;
use xxhash_rust::xxh3::xxh3_128;

use super::cell::{Cell, Kind};
use super::draft::{Draft, Element, Handle};
use super::layout;
use super::row::little_endian;

pub(super) const COUNTS: Element = Element::Cell(Kind::Count);
pub(super) const REALS: Element = Element::Cell(Kind::Real);
pub(super) const TEXTS: Element = Element::Cell(Kind::Text);

/// A list of lists, as `layout` describes it.
#[derive(Clone, Copy)]
pub(super) struct List {
    pub values: Handle,
    offsets: Handle,
}

impl List {
    /// The list at `path`, which is made if it is new.
    pub(super) fn at(draft: &mut Draft, path: &str, element: Element) -> io::Result<Self> {
        let list = Self {
            values: draft.dataset(&layout::values(path), element),
            offsets: draft.dataset(&layout::offsets(path), COUNTS),
        };
        list.pad_to(draft, 0)?;
        Ok(list)
    }

    /// Adds empty entries until there are `entries`.
    pub(super) fn pad_to(self, draft: &mut Draft, entries: u64) -> io::Result<()> {
        // There is one offset more than there are entries.
        while draft.get(self.offsets).len() <= entries {
            self.end_entry(draft)?;
        }
        Ok(())
    }

    /// How many entries it has.
    pub(super) fn len(self, draft: &Draft) -> u64 {
        draft.get(self.offsets).len() - 1
    }

    pub(super) fn end_entry(self, draft: &mut Draft) -> io::Result<()> {
        let end = draft.get(self.values).len();
        draft.push(self.offsets, &Cell::Count(end))
    }

    /// Adds an entry of counts or reals.
    pub(super) fn push(self, draft: &mut Draft, numbers: &[impl Pod]) -> io::Result<()> {
        draft.push_bytes(self.values, &little_endian(numbers))?;
        self.end_entry(draft)
    }
}

/// A vector or a matrix for each agent of each problem. Problems with the same data share its rows.
pub(super) struct Array {
    values: Handle,
    rows: Handle,
    /// The first row and the end of each distinct entry, by its hash.
    known: HashMap<u128, [u64; 2]>,
}

impl Array {
    /// A new one at `path`, whose vectors or matrices have these `lengths`.
    pub(super) fn at(draft: &mut Draft, path: &str, lengths: &[usize]) -> Self {
        Self {
            values: draft.shaped_dataset(&layout::values(path), REALS, lengths),
            rows: draft.shaped_dataset(&layout::rows(path), COUNTS, &[2]),
            known: HashMap::new(),
        }
    }

    /// Adds empty entries until there are `entries`.
    pub(super) fn pad_to(&self, draft: &mut Draft, entries: u64) -> io::Result<()> {
        while draft.get(self.rows).len() < entries {
            draft.push_bytes(self.rows, &little_endian(&[0_u64; 2]))?;
        }
        Ok(())
    }

    /// Adds an entry.
    pub(super) fn push(&mut self, draft: &mut Draft, numbers: &[f64]) -> io::Result<()> {
        let bytes = little_endian(numbers);
        let hash = xxh3_128(&bytes);
        if !self.known.contains_key(&hash) {
            let first = draft.get(self.values).len();
            draft.push_copy(self.values, &bytes)?;
            let end = draft.get(self.values).len();
            self.known.insert(hash, [first, end]);
        }
        draft.push_bytes(self.rows, &little_endian(&self.known[&hash]))
    }
}
