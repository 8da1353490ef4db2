//! Finding a table's columns by name, in a time that does not grow with their number.

use dagt_equations::Numbered;
use rustc_hash::FxHashMap;

use super::column::Column;
use crate::spelling::{identifier, unpadded};

/// Where a table has one number for each row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub column: usize,
    /// Which number of a vector or a matrix, counted from 0.
    pub entry: usize,
}

/// The places of the columns under each key.
type Map = FxHashMap<String, Vec<usize>>;

#[derive(Debug)]
pub(super) struct Index {
    by_name: Map,
    /// `load_01` is also `load_1`.
    by_unpadded_name: Map,
    /// Those that a formula writes otherwise than they are named, such as `max power`.
    by_identifier: Map,
    /// `m` has `m`, `m_2` and `m_1_3`.
    by_stem: Map,
}

/// The ways in which a name may be meant.
#[derive(Clone, Copy)]
pub(super) enum Spelling {
    Exact,
    Unpadded,
    Identifier,
}

impl Index {
    pub(super) fn of(columns: &[Column]) -> Self {
        let mut index = Self {
            by_name: Map::default(),
            by_unpadded_name: Map::default(),
            by_identifier: Map::default(),
            by_stem: Map::default(),
        };
        for (place, Column { name, .. }) in columns.iter().enumerate() {
            let add = |map: &mut Map, key: &str| match map.get_mut(key) {
                Some(places) => places.push(place),
                None => drop(map.insert(key.to_owned(), vec![place])),
            };
            add(&mut index.by_name, name);
            let plain = unpadded(name);
            if plain != *name {
                add(&mut index.by_unpadded_name, &plain);
            }
            let written = identifier(name);
            add(&mut index.by_stem, Numbered::stem_of(&written));
            let written = unpadded(&written);
            if written != *name {
                add(&mut index.by_identifier, &written);
            }
        }
        index
    }

    /// The columns that are themselves called `name`.
    pub(super) fn columns(&self, name: &str, spelling: Spelling) -> &[usize] {
        let map = match spelling {
            Spelling::Exact => &self.by_name,
            Spelling::Unpadded => &self.by_unpadded_name,
            Spelling::Identifier => &self.by_identifier,
        };
        map.get(name).map_or(&[], Vec::as_slice)
    }

    /// The columns whose names differ from `name` at most in their indices.
    pub(super) fn relatives(&self, name: &str) -> &[usize] {
        let places = self.by_stem.get(Numbered::stem_of(name));
        places.map_or(&[], Vec::as_slice)
    }

    /// All that `name` may mean: a column of numbers, or an entry of a vector or a matrix.
    pub(super) fn places(&self, columns: &[Column], name: &str, spelling: Spelling) -> Vec<Place> {
        let mut places = Vec::new();
        let mut look_for = |name: &str, indices: &[usize]| {
            for &column in self.columns(name, spelling) {
                let entry = entry_at(indices, &columns[column].lengths);
                places.extend(entry.map(|entry| Place { column, entry }));
            }
        };
        look_for(name, &[]);
        if let Some((vector, last)) = split_index(name) {
            look_for(vector, &[last]);
            if let Some((matrix, first)) = split_index(vector) {
                look_for(matrix, &[first, last]);
            }
        }
        places
    }
}

/// `m_2` and 3, for `m_2_3`.
pub(super) fn split_index(name: &str) -> Option<(&str, usize)> {
    let (before, digits) = name.rsplit_once('_')?;
    let index = digits.parse().ok()?;
    (!digits.starts_with(['0', '+'])).then_some((before, index))
}

/// The entry with these `indices`, which count from 1, if an array of these `lengths` has it.
fn entry_at(indices: &[usize], lengths: &[usize]) -> Option<usize> {
    if indices.len() != lengths.len() {
        return None;
    }
    let mut pairs = indices.iter().zip(lengths);
    pairs.try_fold(0, |entry, (&index, &length)| {
        (index <= length).then(|| entry * length + index - 1)
    })
}
