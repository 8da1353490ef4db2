//! The numbers of the agents' data.

use std::fmt;
use std::iter::zip;
use std::sync::{Arc, OnceLock};

use crate::packed::PackedMatrix;
use crate::shape::Shape;

/// A number, a vector or a matrix for each agent, or else one that all agents share. Clones share
/// their numbers.
#[derive(Clone)]
pub struct Array {
    shape: Shape,
    numbers: Arc<[f64]>,
    /// The copy that products read, once one has. A number has none.
    packed: Option<Arc<OnceLock<Arc<PackedMatrix>>>>,
}

/// It is the same for the clones of an [`Array`], for as long as one of them lasts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ArrayIdentity {
    address: usize,
    size: usize,
}

impl PartialEq for Array {
    fn eq(&self, other: &Self) -> bool {
        self.shape == other.shape && self.numbers == other.numbers
    }
}

impl fmt::Debug for Array {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {:?}", self.shape, self.numbers)
    }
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
        let packed = (shape.size() > 1).then(Arc::default);
        Self {
            shape,
            numbers,
            packed,
        }
    }

    /// The shape of what one agent has.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// All its numbers.
    pub fn numbers(&self) -> &Arc<[f64]> {
        &self.numbers
    }

    /// How many values it holds: one for each agent, or one for all.
    pub(crate) fn agents(&self) -> usize {
        self.numbers.len() / self.shape.size()
    }

    /// The words that say at which agent something was found, unless all share it.
    pub(crate) fn at_agent(&self, agent: usize) -> String {
        match self.is_shared() {
            true => String::new(),
            false => format!(" at agent {} (counting from 1)", agent + 1),
        }
    }

    /// Whether it holds only one value, which serves every agent.
    #[inline]
    pub fn is_shared(&self) -> bool {
        self.numbers.len() == self.shape.size()
    }

    /// Its numbers as matrices with so many `columns`, ready for products. Clones share that copy.
    pub fn packed(&self, columns: usize) -> Arc<PackedMatrix> {
        let rows = self.shape.size() / columns;
        let pack = || Arc::new(PackedMatrix::new(&self.numbers, rows, columns));
        let kept = self.packed.as_ref().map(|kept| kept.get_or_init(pack));
        let fitting = kept.filter(|kept| kept.columns() == columns);
        fitting.cloned().unwrap_or_else(pack)
    }

    /// What tells its clones from other arrays.
    pub fn identity(&self) -> ArrayIdentity {
        ArrayIdentity {
            address: self.numbers.as_ptr().addr(),
            size: self.shape.size(),
        }
    }

    /// Whether `other` has the same shape, and the same numbers if all agents share them. Those are
    /// written into expressions.
    pub fn is_like(&self, other: &Self) -> bool {
        let mut pairs = zip(&*self.numbers, &*other.numbers);
        self.shape == other.shape
            && self.numbers.len() == other.numbers.len()
            && (!self.is_shared() || pairs.all(|(a, b)| a.to_bits() == b.to_bits()))
    }

    /// Whether the coordinates in which some agent has a zero are those of `other`, which is like it. A product
    /// with such a coordinate may be guarded.
    pub fn has_the_zeros_of(&self, other: &Self) -> bool {
        let size = self.shape.size();
        let has_zero = |array: &Self, coordinate: usize| {
            let mut column = array.numbers[coordinate..].iter().step_by(size);
            column.any(|&number| number == 0.0)
        };
        (0..size).all(|coordinate| has_zero(self, coordinate) == has_zero(other, coordinate))
    }

    /// The numbers of one agent.
    #[inline]
    pub fn of_agent(&self, agent: usize) -> &[f64] {
        let size = self.shape.size();
        let first = if self.is_shared() { 0 } else { agent * size };
        &self.numbers[first..][..size]
    }
}
