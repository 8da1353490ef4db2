//! One operation of a graph.

use std::ops::{Index, IndexMut};

use super::function::{Binary, Combination, Unary};
use super::kernel::Kernel;

/// The place of a node in its graph. A node's operands always come before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

impl Id {
    /// The node that is added after `index` others.
    #[inline]
    pub fn new(index: usize) -> Self {
        Self(u32::try_from(index).expect("the limit on operations keeps graphs far smaller"))
    }

    /// How many nodes come before it.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Lets a node look itself up in a list with an entry for each.
macro_rules! indexed_by_nodes {
    ($($list:ty),*) => {$(
        impl<T> Index<Id> for $list {
            type Output = T;

            #[inline]
            fn index(&self, id: Id) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<Id> for $list {
            #[inline]
            fn index_mut(&mut self, id: Id) -> &mut T {
                &mut self[id.index()]
            }
        }
    )*};
}

indexed_by_nodes!([T], Vec<T>);

/// A number at each agent, or an array of them: a vector, or a matrix that is listed row by row.
///
/// All but a kernel act on each coordinate alone, and an operand that is a number goes with every one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of a number that all agents share.
    Number(u64),
    /// Consecutive numbers of one of the graph's arrays, which never change.
    Data {
        /// The array's place in the graph.
        array: usize,
        /// The first of the numbers.
        from: usize,
        /// How many they are.
        length: usize,
    },
    /// Numbers that whoever runs the graph supplies.
    Variable {
        /// How many variables were made before it.
        index: usize,
        /// How many numbers it has.
        length: usize,
    },
    /// A function of one node.
    Unary(Unary, Id),
    /// An operation on two.
    Binary(Binary, Id, Id),
    /// The second node where the first is above zero, and otherwise the third.
    Select(Id, Id, Id),
    /// The product of the first two nodes, combined with the third.
    Fused(Combination, Id, Id, Id),
    /// One number in each of so many coordinates.
    Spread(Id, usize),
    /// An operation on one or two whole arrays.
    Kernel(Kernel, Id, Option<Id>),
}

impl Node {
    /// The nodes that it reads.
    #[inline]
    pub fn operands(self) -> impl Iterator<Item = Id> {
        let none = Id::default();
        let (operands, count) = match self {
            Self::Number(_) | Self::Data { .. } | Self::Variable { .. } => ([none; 3], 0),
            Self::Unary(_, a) | Self::Spread(a, _) | Self::Kernel(_, a, None) => ([a; 3], 1),
            Self::Binary(_, a, b) | Self::Kernel(_, a, Some(b)) => ([a, b, none], 2),
            Self::Select(a, b, c) | Self::Fused(_, a, b, c) => ([a, b, c], 3),
        };
        operands.into_iter().take(count)
    }

    /// Whether it is a variable.
    pub fn is_variable(self) -> bool {
        matches!(self, Self::Variable { .. })
    }

    /// Whether it is a kernel.
    pub fn is_kernel(self) -> bool {
        matches!(self, Self::Kernel(..))
    }

    /// The same operation on other nodes.
    pub fn map(self, new: impl Fn(Id) -> Id) -> Self {
        match self {
            Self::Number(_) | Self::Data { .. } | Self::Variable { .. } => self,
            Self::Unary(function, a) => Self::Unary(function, new(a)),
            Self::Binary(operation, a, b) => Self::Binary(operation, new(a), new(b)),
            Self::Select(a, b, c) => Self::Select(new(a), new(b), new(c)),
            Self::Fused(how, a, b, c) => Self::Fused(how, new(a), new(b), new(c)),
            Self::Spread(a, length) => Self::Spread(new(a), length),
            Self::Kernel(kernel, a, b) => Self::Kernel(kernel, new(a), b.map(new)),
        }
    }
}
