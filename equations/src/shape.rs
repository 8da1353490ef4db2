//! Numbers, vectors and matrices.

use std::fmt;

use crate::{Error, Result};

/// The most coordinates of a vector that a problem or a formula makes.
pub const MAX_DIM: usize = 100_000;

/// What sort of value something is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// One number. A vector of one coordinate is this too.
    Number,
    /// A vector of this length.
    Vector(usize),
    /// A vector as long as the agent's `x`, where agents differ in that. It is padded to this
    /// length, which is the greatest.
    Uneven(usize),
    /// A matrix, whose entries are listed row by row.
    Matrix {
        /// Its rows.
        rows: usize,
        /// Its columns.
        columns: usize,
    },
}

impl Shape {
    /// The shape of a vector with `length` coordinates.
    pub fn vector(length: usize) -> Self {
        if length == 1 {
            Self::Number
        } else {
            Self::Vector(length)
        }
    }

    /// How many numbers it holds.
    pub fn size(self) -> usize {
        match self {
            Self::Number => 1,
            Self::Vector(length) | Self::Uneven(length) => length,
            Self::Matrix { rows, columns } => rows * columns,
        }
    }

    /// The shape of an operation on each coordinate of two values. A number goes with any shape.
    pub(crate) fn with(self, other: Self) -> Result<Self> {
        if self == other || other == Self::Number {
            Ok(self)
        } else if self == Self::Number {
            Ok(other)
        } else {
            let cause = format!("the shapes do not match: {self} and {other}");
            let is_thin = |shape: Self| {
                matches!(
                    shape,
                    Self::Matrix { rows: 1, .. } | Self::Matrix { columns: 1, .. }
                )
            };
            if self.size() == other.size() && (is_thin(self) || is_thin(other)) {
                let remedy =
                    "a matrix of one row or column is no vector; `np.squeeze` makes it one";
                return Err(Error::new(cause).remedy(remedy));
            }
            Err(Error::new(cause).remedy(
                "operations act on each coordinate, so give equal shapes, or a number; \
                 `@` multiplies by a matrix",
            ))
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number => f.write_str("a number"),
            Self::Vector(length) => write!(f, "a vector of {length}"),
            Self::Uneven(_) => f.write_str("a vector whose length differs from agent to agent"),
            Self::Matrix { rows, columns } => write!(f, "a {rows} × {columns} matrix"),
        }
    }
}
