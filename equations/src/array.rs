//! The numbers of the agents' data.

use std::sync::Arc;

use crate::shape::Shape;

/// A number, a vector or a matrix for each agent, or else one that all agents share. Clones share
/// their numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    shape: Shape,
    numbers: Arc<[f64]>,
}

impl Array {
    /// The `numbers` go agent by agent, and a matrix row by row. If they fill `shape` only once, all
    /// agents share them.
    ///
    /// # Panics
    ///
    /// If they do not fill it a whole number of times.
    pub fn new(shape: Shape, numbers: impl Into<Arc<[f64]>>) -> Self {
        let numbers = numbers.into();
        assert!(!numbers.is_empty() && numbers.len().is_multiple_of(shape.size()));
        Self { shape, numbers }
    }

    /// The array with one of `columns` for each number of `shape`.
    pub fn from_columns(shape: Shape, columns: &[impl AsRef<[f64]>]) -> Self {
        let size = shape.size();
        let places = 0..size * columns[0].as_ref().len();
        let numbers = places.map(|place| columns[place % size].as_ref()[place / size]);
        Self::new(shape, numbers.collect::<Arc<[f64]>>())
    }

    /// The shape of what one agent has.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// All its numbers.
    pub fn numbers(&self) -> &Arc<[f64]> {
        &self.numbers
    }

    /// Whether it holds only one value, which serves every agent.
    #[inline]
    pub fn is_shared(&self) -> bool {
        self.numbers.len() == self.shape.size()
    }

    /// The numbers of one agent.
    #[inline]
    pub fn of_agent(&self, agent: usize) -> &[f64] {
        let size = self.shape.size();
        let first = if self.is_shared() { 0 } else { agent * size };
        &self.numbers[first..][..size]
    }
}
