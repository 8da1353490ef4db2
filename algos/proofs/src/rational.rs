//! Exact arithmetic, for the questions that rounding could answer wrongly: whether an average is
//! conserved, and whether a method rests at the solution.

use num_rational::BigRational;
use num_traits::{One, Zero};

pub(crate) type Rational = BigRational;

/// The shortest decimal that reads as the finite `value`. So 0.3 + 0.7 is 1, as its writer meant.
pub(crate) fn decimal(value: f64) -> Rational {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e').expect("it is finite");
    let decimals = mantissa.split_once('.').map_or(0, |(_, after)| after.len());
    let digits: i64 = mantissa.replace('.', "").parse().expect("at most 17");
    let exponent: i32 = exponent.parse().expect("it is whole");
    whole(digits) * whole(10).pow(exponent - decimals as i32)
}

pub(crate) fn whole(value: i64) -> Rational {
    Rational::from_integer(value.into())
}

/// A subspace, by its basis in reduced row echelon form.
#[derive(Default)]
pub(crate) struct Span {
    pub rows: Vec<Row>,
}

/// It has 1 at its pivot, where all the other rows have 0.
pub(crate) struct Row {
    pub pivot: usize,
    pub entries: Vec<Rational>,
}

impl Span {
    /// What is left of `vector` once the rows have cleared it at their pivots.
    pub(crate) fn remainder(&self, mut vector: Vec<Rational>) -> Vec<Rational> {
        for row in &self.rows {
            row.clear(&mut vector);
        }
        vector
    }

    /// The places, of so many, that are no pivot.
    pub(crate) fn free_places(&self, length: usize) -> impl Iterator<Item = usize> {
        (0..length).filter(|&place| self.rows.iter().all(|row| row.pivot != place))
    }

    /// Adds `vector`. If that enlarges the subspace, it returns the new row.
    pub(crate) fn insert(&mut self, vector: Vec<Rational>) -> Option<&Row> {
        let mut entries = self.remainder(vector);
        let pivot = entries.iter().position(|entry| !entry.is_zero())?;
        let scale = entries[pivot].recip();
        if !scale.is_one() {
            entries.iter_mut().for_each(|entry| *entry *= &scale);
        }
        let new = Row { pivot, entries };
        for row in &mut self.rows {
            new.clear(&mut row.entries);
        }
        self.rows.push(new);
        self.rows.last()
    }
}

impl Row {
    /// Subtracts the multiple of itself that leaves `vector` with 0 at its pivot.
    fn clear(&self, vector: &mut [Rational]) {
        let factor = vector[self.pivot].clone();
        if factor.is_zero() {
            return;
        }
        for (target, entry) in vector.iter_mut().zip(&self.entries) {
            if !entry.is_zero() {
                *target -= &factor * entry;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_the_decimals_that_were_written() {
        assert_eq!(decimal(0.3) + decimal(0.7), whole(1));
        assert_eq!(decimal(-1.25e-3), whole(-1) / whole(800));
        assert_eq!(decimal(2e20), whole(20_000_000_000).pow(2) / whole(2));
        assert_ne!(decimal(0.1 + 0.2), decimal(0.3));
    }
}
