//! Kernels are added to a graph here, and simplified on the way.

use super::function::Binary;
use super::kernel::{Direction, Kernel};
use super::node::{Id, Node};
use super::nodes::ExprGraph;

impl ExprGraph {
    /// `a` with so many coordinates. It must have them already, or be one number.
    pub fn spread(&mut self, a: Id, length: usize) -> Id {
        if self.length(a) == length {
            return a;
        }
        assert_eq!(self.length(a), 1, "only a number can be spread");
        self.intern(Node::Spread(a, length))
    }

    /// `kernel` on its operands, simplified.
    pub(super) fn kernel(&mut self, kernel: Kernel, a: Id, b: Option<Id>) -> Id {
        match (kernel, b) {
            (Kernel::Slice { from, length }, _) => self.slice(a, from, length),
            (Kernel::Join, Some(b)) => self.join_two(a, b),
            (Kernel::Reduce(operation), _) => self.reduce(operation, a),
            (Kernel::Transpose { rows }, _) => self.transpose(a, rows),
            (Kernel::Product { inner, skips_zeros }, Some(b)) => {
                self.product(a, b, inner, skips_zeros)
            }
            _ => self.intern(Node::Kernel(kernel, a, b)),
        }
    }

    /// So many coordinates of `a`, from the one that has `from` before it.
    pub fn slice(&mut self, a: Id, from: usize, length: usize) -> Id {
        if length == self.length(a) {
            return a;
        }
        match self.node(a) {
            Node::Spread(number, _) => self.spread(number, length),
            Node::Data {
                array, from: first, ..
            } => self.data(array, first + from, length),
            Node::Kernel(Kernel::Slice { from: first, .. }, whole, _) => {
                self.slice(whole, first + from, length)
            }
            Node::Kernel(Kernel::Join, left, _) if from + length <= self.length(left) => {
                self.slice(left, from, length)
            }
            Node::Kernel(Kernel::Join, left, Some(right)) if from >= self.length(left) => {
                self.slice(right, from - self.length(left), length)
            }
            _ => self.intern(Node::Kernel(Kernel::Slice { from, length }, a, None)),
        }
    }

    /// The array that has the numbers of some `pieces`, one after another.
    pub fn join(&mut self, pieces: &[Id]) -> Id {
        if let [only] = *pieces {
            return only;
        }
        // In a balanced tree, a slice soon finds its piece.
        let (left, right) = pieces.split_at(pieces.len() / 2);
        let left = self.join(left);
        let right = self.join(right);
        self.join_two(left, right)
    }

    /// Pieces that were cut from one array become that array again.
    fn join_two(&mut self, a: Id, b: Id) -> Id {
        let first_length = self.length(a);
        let length = first_length + self.length(b);
        let number = self.unspread(a);
        if number == self.unspread(b) && self.length(number) == 1 {
            return self.spread(number, length);
        }
        match (self.node(a), self.node(b)) {
            (
                Node::Kernel(Kernel::Slice { from, .. }, whole, _),
                Node::Kernel(Kernel::Slice { from: next, .. }, other, _),
            ) if whole == other && next == from + first_length => self.slice(whole, from, length),
            _ => self.intern(Node::Kernel(Kernel::Join, a, Some(b))),
        }
    }

    /// The numbers of `pieces`, as nodes with these `lengths`, for as far as they reach.
    pub fn regroup(&mut self, pieces: &[Id], lengths: impl IntoIterator<Item = usize>) -> Vec<Id> {
        let mut groups = Vec::new();
        let mut rest = pieces;
        // The numbers of the first piece that are gone.
        let mut used = 0;
        let mut parts = Vec::new();
        for mut wanted in lengths {
            while wanted > 0 {
                let Some(&piece) = rest.first() else {
                    return groups;
                };
                let taken = wanted.min(self.length(piece) - used);
                parts.push(self.slice(piece, used, taken));
                wanted -= taken;
                used += taken;
                if used == self.length(piece) {
                    rest = &rest[1..];
                    used = 0;
                }
            }
            groups.push(self.join(&parts));
            parts.clear();
        }
        groups
    }

    /// A node for each number of `pieces`.
    pub fn entries(&mut self, pieces: &[Id]) -> Vec<Id> {
        self.regroup(pieces, std::iter::repeat(1))
    }

    /// The sum, the greatest or the least of the coordinates of `a`.
    pub fn reduce(&mut self, operation: Binary, a: Id) -> Id {
        let number = self.unspread(a);
        if self.length(number) > 1 {
            self.intern(Node::Kernel(Kernel::Reduce(operation), a, None))
        } else if operation == Binary::Add {
            self.with_number(self.length(a) as f64, Binary::Multiply, number)
        } else {
            number
        }
    }

    /// The sum of all the numbers of `pieces`, from the first to the last.
    pub fn total(&mut self, pieces: &[Id]) -> Id {
        let sums = pieces.iter().map(|&piece| self.reduce(Binary::Add, piece));
        let sums = sums.collect();
        self.sum(sums)
    }

    /// The cumulative sums of `a`.
    pub(crate) fn scan(&mut self, direction: Direction, a: Id) -> Id {
        self.kernel(Kernel::Scan(direction), a, None)
    }

    /// The inverse of the square matrix `a`.
    pub(crate) fn inverse(&mut self, a: Id) -> Id {
        self.kernel(Kernel::Inverse, a, None)
    }

    /// The transpose of `a`, which has so many `rows`.
    pub(crate) fn transpose(&mut self, a: Id, rows: usize) -> Id {
        // A row and a column are listed alike, and so are entries that are all equal.
        if rows == 1 || rows == self.length(a) || self.unspread(a) != a {
            return a;
        }
        let inner = self.transposed(a);
        inner.unwrap_or_else(|| self.intern(Node::Kernel(Kernel::Transpose { rows }, a, None)))
    }

    /// `M`, if the node is its transpose.
    fn transposed(&self, id: Id) -> Option<Id> {
        match self.node(id) {
            Node::Kernel(Kernel::Transpose { .. }, matrix, _) => Some(matrix),
            _ => None,
        }
    }

    /// `a @ b`, where `a` has `inner` columns and `b` as many rows.
    pub(crate) fn product(&mut self, a: Id, b: Id, inner: usize, skips_zeros: bool) -> Id {
        let kernel = Kernel::Product { inner, skips_zeros };
        if self.value(a) == Some(0.0) || self.value(b) == Some(0.0) {
            let zero = self.number(0.0);
            return self.spread(zero, kernel.length(self.length(a), self.length(b)));
        }
        // Mᵀ v is v M, so no transpose is stored for it.
        let (a, b) = match (self.transposed(a), self.transposed(b)) {
            (Some(matrix), _) if self.length(b) == inner => (b, matrix),
            (_, Some(matrix)) if self.length(a) == inner => (matrix, a),
            _ => (a, b),
        };
        self.intern(Node::Kernel(kernel, a, Some(b)))
    }
}
