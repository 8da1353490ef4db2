//! Exact derivatives of expressions, which are expressions in their turn.

use rustc_hash::FxHashMap;

use super::function::Binary::{Add, Divide, LessOrEqual, Max, Multiply};
use super::function::Unary::{Abs, Negate};
use super::kernel::Kernel;
use super::node::{Id, Node};
use super::nodes::ExprGraph;
use super::partials::Partial;
use super::zeros::Zeros;

/// The derivatives of one expression in each node that it reads.
pub struct Gradient {
    adjoints: Vec<Adjoint>,
}

/// What a node passes on to an operand. Either part may be a number that serves every coordinate.
#[derive(Clone, Copy)]
struct Adjoint {
    /// The derivative of the root.
    value: Id,
    /// Above zero where the root really reads it. The branch that a `where` does not take may have no
    /// finite derivative, and 0 × NaN is NaN. So nothing is passed on elsewhere.
    is_read: Id,
}

/// The adjoint of some consecutive coordinates.
struct Part {
    from: usize,
    length: usize,
    adjoint: Adjoint,
}

impl Gradient {
    /// Differentiates the number `root` by one reverse sweep. A node's adjoint is the derivative of `root` in
    /// that node, and is complete once every later node has passed its own on by the chain rule.
    pub fn of(graph: &mut ExprGraph, root: Id) -> Self {
        let zero = graph.number(0.0);
        let one = graph.number(1.0);
        let mut sweep = Sweep {
            adjoints: vec![Adjoint::all(zero); graph.size()],
            graph,
            parts: FxHashMap::default(),
            zeros: Zeros::default(),
            zero,
            one,
        };
        sweep.adjoints[root] = Adjoint::all(one);
        for id in (0..=root.index()).rev().map(Id::new) {
            sweep.gather_parts(id);
            sweep.pass_on(id);
        }
        Self {
            adjoints: sweep.adjoints,
        }
    }

    /// The derivatives in these variables.
    pub fn in_variables(&self, graph: &mut ExprGraph, variables: &[Id]) -> Vec<Id> {
        let adjoint = |&id: &Id| graph.spread(self.adjoints[id].value, graph.length(id));
        variables.iter().map(adjoint).collect()
    }
}

impl Adjoint {
    fn all(number: Id) -> Self {
        Self {
            value: number,
            is_read: number,
        }
    }

    /// Applies `change` to both parts.
    fn map(self, mut change: impl FnMut(Id) -> Id) -> Self {
        Self {
            value: change(self.value),
            is_read: change(self.is_read),
        }
    }
}

struct Sweep<'a> {
    graph: &'a mut ExprGraph,
    adjoints: Vec<Adjoint>,
    /// What the slices of each array have passed on. To pad each to the whole length would cost its square.
    parts: FxHashMap<Id, Vec<Part>>,
    zeros: Zeros,
    zero: Id,
    one: Id,
}

impl Sweep<'_> {
    fn add_to(&mut self, id: Id, more: Adjoint) {
        let so_far = self.adjoints[id];
        self.adjoints[id] = Adjoint {
            value: self.graph.binary(Add, so_far.value, more.value),
            is_read: self.graph.select(more.is_read, self.one, so_far.is_read),
        };
    }

    fn pass_on(&mut self, id: Id) {
        let adjoint = self.adjoints[id];
        if self.graph.value(adjoint.value) == Some(0.0) || !self.graph.varies(id) {
            return;
        }
        match self.graph.node(id) {
            Node::Kernel(kernel, a, b) => {
                let length = self.graph.length(id);
                let adjoint = adjoint.map(|part| self.graph.spread(part, length));
                self.through_kernel(id, kernel, [a, b.unwrap_or(a)], adjoint);
            }
            _ => self.through_each_coordinate(id, adjoint),
        }
    }

    fn through_each_coordinate(&mut self, id: Id, adjoint: Adjoint) {
        let is_choice = matches!(self.graph.node(id), Node::Select(..));
        let length = self.graph.length(id);
        for Partial { operand, value } in self.graph.partials(id) {
            let graph = &mut *self.graph;
            let mut is_read = adjoint.is_read;
            if is_choice {
                is_read = graph.binary(Multiply, is_read, value);
            }
            let term = scaled(graph, adjoint.value, value);
            let term = self.zeros.guard(graph, [adjoint.value, value], term);
            let mut value = graph.select(is_read, term, self.zero);
            // A number that went with every coordinate answers for them all.
            if graph.length(operand) < length {
                value = graph.spread(value, length);
                value = graph.reduce(Add, value);
                is_read = graph.reduce(Max, is_read);
            }
            self.add_to(operand, Adjoint { value, is_read });
        }
    }

    fn through_kernel(&mut self, id: Id, kernel: Kernel, [a, b]: [Id; 2], adjoint: Adjoint) {
        let graph = &mut *self.graph;
        let passed = match kernel {
            Kernel::Slice { from, length } => {
                let part = Part {
                    from,
                    length,
                    adjoint,
                };
                return self.parts.entry(a).or_default().push(part);
            }
            Kernel::Join => {
                let first = graph.length(a);
                let second = graph.length(b);
                let of_b = adjoint.map(|part| graph.slice(part, first, second));
                let of_a = adjoint.map(|part| graph.slice(part, 0, first));
                self.add_to(b, of_b);
                of_a
            }
            Kernel::Reduce(Add) => adjoint,
            // Coordinates that tie share the slope equally.
            Kernel::Reduce(operation) => {
                let (lesser, greater) = if operation == Max { (id, a) } else { (a, id) };
                let is_taken = graph.binary(LessOrEqual, lesser, greater);
                let taken = graph.reduce(Add, is_taken);
                let share = graph.binary(Divide, adjoint.value, taken);
                let shared = Adjoint {
                    value: share,
                    ..adjoint
                };
                shared.map(|part| graph.select(is_taken, part, self.zero))
            }
            Kernel::Scan(direction) => Adjoint {
                value: graph.scan(direction.reversed(), adjoint.value),
                is_read: graph.reduce(Max, adjoint.is_read),
            },
            Kernel::Transpose { rows } => {
                let columns = graph.length(a) / rows;
                adjoint.map(|part| graph.transpose(part, columns))
            }
            Kernel::Product { inner, skips_zeros } => {
                return self.through_product([a, b], inner, skips_zeros, adjoint);
            }
            Kernel::Top => unreachable!("only a method has it, and none with it is differentiated"),
            // For Y = M⁻¹, the adjoint of M is −Yᵀ Ȳ Yᵀ.
            Kernel::Inverse => {
                let size = graph.length(id).isqrt();
                let transposed = graph.transpose(id, size);
                let left = graph.product(transposed, adjoint.value, size, false);
                let both = graph.product(left, transposed, size, false);
                let value = graph.unary(Negate, both);
                let is_read = graph.reduce(Max, adjoint.is_read);
                Adjoint {
                    value: graph.select(is_read, value, self.zero),
                    is_read,
                }
            }
        };
        self.add_to(a, passed);
    }

    /// For `C = A B`, the adjoint of A is `C̄ Bᵀ`, and that of B is `Aᵀ C̄`.
    fn through_product(
        &mut self,
        [a, b]: [Id; 2],
        inner: usize,
        skips_zeros: bool,
        adjoint: Adjoint,
    ) {
        let rows = self.graph.length(a) / inner;
        let columns = self.graph.length(b) / inner;
        for (operand, is_left) in [(a, true), (b, false)] {
            let graph = &mut *self.graph;
            if !graph.varies(operand) {
                continue;
            }
            let other = if is_left {
                graph.transpose(b, inner)
            } else {
                graph.transpose(a, rows)
            };
            let times = |graph: &mut ExprGraph, part: Id, other: Id, skips_zeros: bool| {
                if is_left {
                    graph.product(part, other, columns, skips_zeros)
                } else {
                    graph.product(other, part, rows, skips_zeros)
                }
            };
            let must_skip = self.zeros.must_skip_in_slope(graph, [adjoint.value, other]);
            let value = times(graph, adjoint.value, other, must_skip);
            // A coordinate that only zeros multiply is not read.
            let is_read = if skips_zeros && !graph.varies(other) {
                let sizes = graph.unary(Abs, other);
                times(graph, adjoint.is_read, sizes, false)
            } else {
                graph.reduce(Max, adjoint.is_read)
            };
            let value = graph.select(is_read, value, self.zero);
            self.add_to(operand, Adjoint { value, is_read });
        }
    }

    /// Adds what its slices have passed on to the adjoint of an array. Those that do not overlap go together.
    fn gather_parts(&mut self, id: Id) {
        let mut parts = self.parts.remove(&id).unwrap_or_default();
        parts.sort_by_key(|part| part.from);
        while !parts.is_empty() {
            let mut pieces = Vec::new();
            let mut end = 0;
            parts.retain(|part| {
                let overlaps = part.from < end;
                if !overlaps {
                    pieces.extend(self.gap(part.from - end));
                    pieces.push(part.adjoint);
                    end = part.from + part.length;
                }
                overlaps
            });
            pieces.extend(self.gap(self.graph.length(id) - end));
            let values: Vec<Id> = pieces.iter().map(|piece| piece.value).collect();
            let flags: Vec<Id> = pieces.iter().map(|piece| piece.is_read).collect();
            let joined = Adjoint {
                value: self.graph.join(&values),
                is_read: self.graph.join(&flags),
            };
            self.add_to(id, joined);
        }
    }

    /// The adjoint of so many coordinates that nothing reads.
    fn gap(&mut self, length: usize) -> Option<Adjoint> {
        (length > 0).then(|| Adjoint::all(self.graph.spread(self.zero, length)))
    }
}

/// `factor · term`, with the factors that do not vary gathered, so that they are multiplied once
/// and not in every iteration.
fn scaled(graph: &mut ExprGraph, factor: Id, term: Id) -> Id {
    if !graph.varies(factor)
        && let Node::Binary(Multiply, number, rest) = graph.node(term)
        && graph.value(number).is_some()
    {
        let gathered = graph.binary(Multiply, factor, number);
        return graph.binary(Multiply, gathered, rest);
    }
    graph.binary(Multiply, factor, term)
}
