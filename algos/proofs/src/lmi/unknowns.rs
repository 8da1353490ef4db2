//! The unknowns of the inequalities, as matrices with names.

use std::collections::BTreeMap;

/// The matrices of a certificate by their names, each by its rows.
pub(crate) type Matrices = BTreeMap<String, Vec<Vec<f64>>>;

/// The number of the unknown at each entry of a matrix.
pub(super) type Places = Vec<Vec<usize>>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Symmetric,
    General,
}

#[derive(Default)]
pub(crate) struct Unknowns {
    pub count: usize,
    named: BTreeMap<String, Places>,
}

impl Unknowns {
    pub(super) fn matrix(
        &mut self,
        name: String,
        rows: usize,
        columns: usize,
        form: Form,
    ) -> Places {
        let mut places: Places = Vec::new();
        for row in 0..rows {
            let mut entries: Vec<usize> = match form {
                Form::Symmetric => places.iter().map(|above| above[row]).collect(),
                Form::General => Vec::new(),
            };
            let new = columns - entries.len();
            entries.extend(self.count..self.count + new);
            self.count += new;
            places.push(entries);
        }
        self.named.insert(name, places.clone());
        places
    }

    pub(crate) fn matrices(&self, values: &[f64]) -> Matrices {
        let row = |places: &Vec<usize>| places.iter().map(|&place| values[place]).collect();
        let named = self.named.iter();
        named
            .map(|(name, places)| (name.clone(), places.iter().map(row).collect()))
            .collect()
    }

    /// `None` unless the `matrices` have the right names, shapes and symmetry.
    pub(crate) fn values(&self, matrices: &Matrices) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.count];
        for (name, places) in &self.named {
            let given = matrices.get(name)?.iter().flatten();
            for (&place, &value) in places.iter().flatten().zip(given) {
                values[place] = value;
            }
        }
        (self.matrices(&values) == *matrices).then_some(values)
    }
}
