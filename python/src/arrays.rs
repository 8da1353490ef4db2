//! Arrays as bytes that NumPy can take over.

use std::collections::HashMap;
use std::sync::Arc;

use dagt::Column;
use dagt::bindings::{self, Pieces};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::error::raised;

/// Every value of an array has this many bytes.
const WORD: usize = 8;

type Word = [u8; WORD];

/// An array as Python gets it.
#[pyclass(frozen, get_all, module = "_dagt.native")]
pub(crate) struct Packed {
    /// NumPy's name for the type of its values.
    kind: &'static str,
    values: Py<PyByteArray>,
    /// For text, the distinct texts. Each value is then the place of one.
    labels: Option<Vec<String>>,
}

/// Fills an array, piece by piece.
struct Packer<'a> {
    unfilled: std::slice::IterMut<'a, Word>,
    kind: &'static str,
    places: Option<HashMap<Arc<str>, u64>>,
}

impl Packer<'_> {
    fn add(&mut self, words: impl Iterator<Item = Word>) {
        for (word, place) in words.zip(&mut self.unfilled) {
            *place = word;
        }
    }

    fn add_reals(&mut self, reals: &[f64]) {
        self.kind = "float64";
        self.add(reals.iter().map(|real| real.to_ne_bytes()));
    }

    /// They are signed wherever they fit, since a difference of unsigned numbers wraps round.
    fn add_counts(&mut self, counts: &[u64]) {
        if counts.iter().any(|&count| i64::try_from(count).is_err()) {
            self.kind = "uint64";
        }
        self.add(counts.iter().map(|count| count.to_ne_bytes()));
    }

    fn add_texts(&mut self, texts: &[Arc<str>]) {
        let mut places = self.places.take().unwrap_or_default();
        // Most texts repeat the one before.
        for repeats in texts.chunk_by(Arc::ptr_eq) {
            let unused = places.len() as u64;
            let place = *places.entry(Arc::clone(&repeats[0])).or_insert(unused);
            self.add(std::iter::repeat_n(place.to_ne_bytes(), repeats.len()));
        }
        self.places = Some(places);
    }

    fn add_column(&mut self, column: &Column) {
        match column {
            Column::Counts(counts) => self.add_counts(counts),
            Column::Reals(reals) => self.add_reals(reals),
            Column::Texts(texts) => self.add_texts(texts),
            _ => unreachable!("the library has three kinds of column"),
        }
    }

    fn labels(&self) -> Option<Vec<String>> {
        let places = self.places.as_ref()?;
        let mut labels = vec![String::new(); places.len()];
        for (text, &place) in places {
            labels[place as usize] = text.to_string();
        }
        Some(labels)
    }
}

/// An array of `length` values, which `fill` gives without the GIL.
fn pack(
    py: Python,
    length: usize,
    fill: impl FnOnce(&mut Packer) -> dagt::Result<()> + Send,
) -> PyResult<Packed> {
    let mut kind = "int64";
    let mut labels = None;
    let values = PyByteArray::new_with(py, WORD * length, |bytes| {
        let (words, _) = bytes.as_chunks_mut();
        let mut packer = Packer {
            unfilled: words.iter_mut(),
            kind,
            places: None,
        };
        py.detach(|| fill(&mut packer)).map_err(raised)?;
        kind = packer.kind;
        labels = packer.labels();
        Ok(())
    })?;
    Ok(Packed {
        kind,
        values: values.unbind(),
        labels,
    })
}

pub(crate) fn pack_reals(py: Python, reals: &[f64]) -> PyResult<Packed> {
    pack(py, reals.len(), |packer| {
        packer.add_reals(reals);
        Ok(())
    })
}

pub(crate) fn pack_counts(py: Python, counts: &[u64]) -> PyResult<Packed> {
    pack(py, counts.len(), |packer| {
        packer.add_counts(counts);
        Ok(())
    })
}

pub(crate) fn pack_column(py: Python, results: &dagt::Results, name: &str) -> PyResult<Packed> {
    pack(py, results.len(), |packer| {
        for piece in bindings::column_pieces(results, name) {
            packer.add_column(&piece?);
        }
        Ok(())
    })
}

pub(crate) fn pack_cell(py: Python, cell: &Column) -> PyResult<Packed> {
    pack(py, 1, |packer| {
        packer.add_column(cell);
        Ok(())
    })
}

pub(crate) fn pack_pieces(py: Python, reals: Pieces) -> PyResult<Packed> {
    pack(py, reals.len, |packer| {
        packer.kind = "float64";
        for piece in reals.pieces {
            packer.add_reals(&piece?);
        }
        Ok(())
    })
}
