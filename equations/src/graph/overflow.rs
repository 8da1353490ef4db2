//! Forms in which `exp` overflows long before the value is large, written so that it does not.
//!
//! A logarithm of a sum of exponentials, and a division by one, take the greatest exponent out first.
//! The sigmoid and `log(cosh(z))` have forms of their own, which cost less.

use std::f64::consts::LN_2;

use rustc_hash::FxHashMap;

use super::function::Binary::{Add, Divide, Less, Max, Multiply, Power, Subtract};
use super::function::Unary::{
    Abs, Cosh, Exp, Floor, Log, Log1p, Log2, Log10, Negate, Sigmoid, Softplus, Square,
};
use super::kernel::Kernel;
use super::node::{Id, Node};
use super::nodes::ExprGraph;

/// Exponents up to this are left as they are. The square of such a power is still finite.
const SAFE_EXPONENT: f64 = 300.0;

/// Beyond this, `log(cosh(z))` is `|z| − log 2` to the last bit.
const COSH_IS_EXP: f64 = 20.0;

/// A sum with more terms than this, as of nested products of matrices, is left as it is.
const MAX_TERMS: usize = 100_000;

/// So are sums over coordinates that lie within this many others.
const MAX_DEPTH: usize = 3;

/// `coefficient · exp(exponent)`, or the coefficient alone.
#[derive(Clone, Copy)]
struct Term {
    coefficient: Id,
    exponent: Option<Id>,
}

/// A sum of exponentials as `rest · exp(shift)`.
#[derive(Clone, Copy)]
struct Shifted {
    rest: Id,
    shift: Id,
}

impl ExprGraph {
    /// Copies of `roots` with these forms rewritten.
    pub fn without_overflow(&mut self, roots: &[Id]) -> Vec<Id> {
        let mut rewriter = Rewriter::default();
        let copies = self.rewrite(roots, |graph, id, copies| {
            let node = graph.node(id).map(|operand| copies[operand]);
            rewriter.replace(graph, node)
        });
        roots.iter().map(|&root| copies[root]).collect()
    }

    /// `z`, if the node is `sigmoid(z)`, and `−z` if it is `1 − sigmoid(z)`.
    fn logit_of(&mut self, id: Id) -> Option<Id> {
        match self.node(id) {
            Node::Unary(Sigmoid, z) => Some(z),
            Node::Binary(Subtract, one, other) if self.value(one) == Some(1.0) => {
                match self.node(other) {
                    Node::Unary(Sigmoid, z) => Some(self.unary(Negate, z)),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

#[derive(Default)]
struct Rewriter {
    /// For each node so far, whether it is a sum in which some term is an exponential that varies.
    grows: Vec<bool>,
    /// The denominator of a softmax serves all its coordinates.
    known: FxHashMap<Id, Option<Shifted>>,
    /// Each coordinate of a softmax, as its exponent over its denominator.
    shares: FxHashMap<Id, (Id, Shifted)>,
    /// The sums over coordinates that are being taken apart, one within another.
    depth: usize,
}

impl Rewriter {
    fn replace(&mut self, graph: &mut ExprGraph, node: Node) -> Option<Id> {
        match node {
            Node::Unary(Log, a) => self.log(graph, a),
            Node::Unary(Log1p, a) if self.grows(graph, a) => {
                let one_more = graph.with_number(1.0, Add, a);
                let Shifted { shift, .. } = self.shifted(graph, one_more)?;
                // Where nothing is taken out, log1p keeps the digits of a small sum.
                let far = self.log(graph, one_more)?;
                let near = graph.unary(Log1p, a);
                Some(graph.select(shift, far, near))
            }
            Node::Unary(function @ (Log2 | Log10), a) => {
                let log = self.log(graph, a)?;
                let base = if function == Log2 { 2.0 } else { 10.0 };
                Some(graph.with_number(1.0 / libm::log(base), Multiply, log))
            }
            Node::Binary(Divide, a, b) => self.quotient(graph, a, b),
            _ => None,
        }
    }

    fn log(&mut self, graph: &mut ExprGraph, a: Id) -> Option<Id> {
        if let Some(z) = graph.logit_of(a) {
            let negative = graph.unary(Negate, z);
            let softplus = graph.unary(Softplus, negative);
            return Some(graph.unary(Negate, softplus));
        }
        if let Some(&(exponent, Shifted { rest, shift })) = self.shares.get(&a) {
            let above = graph.binary(Subtract, exponent, shift);
            let below = graph.unary(Log, rest);
            return Some(graph.binary(Subtract, above, below));
        }
        if let Node::Unary(Cosh, z) = graph.node(a) {
            let size = graph.unary(Abs, z);
            let is_far = graph.with_number(COSH_IS_EXP, Less, size);
            let far = graph.with_number(-LN_2, Add, size);
            let near = graph.unary(Log, a);
            return Some(graph.select(is_far, far, near));
        }
        let Shifted { rest, shift } = self.shifted(graph, a)?;
        let log = graph.unary(Log, rest);
        Some(graph.binary(Add, log, shift))
    }

    fn quotient(&mut self, graph: &mut ExprGraph, a: Id, b: Id) -> Option<Id> {
        if let Node::Unary(Square, root) = graph.node(b) {
            let once = self.quotient(graph, a, root)?;
            return self.quotient(graph, once, root);
        }
        if let Some(z) = graph.exponent_beside_one(b) {
            if graph.exponent_of(a) == Some(z) {
                return Some(graph.unary(Sigmoid, z));
            }
            if !self.grows(graph, a) {
                let negative = graph.unary(Negate, z);
                let sigmoid = graph.unary(Sigmoid, negative);
                return Some(graph.binary(Multiply, a, sigmoid));
            }
        }
        let denominator = self.shifted(graph, b)?;
        let terms = self.terms(graph, a)?;
        let numerator = sum_of(graph, &terms, denominator.shift);
        let quotient = graph.binary(Divide, numerator, denominator.rest);
        if let Some(exponent) = graph.exponent_of(a) {
            self.shares.insert(quotient, (exponent, denominator));
        }
        Some(quotient)
    }

    fn shifted(&mut self, graph: &mut ExprGraph, sum: Id) -> Option<Shifted> {
        if !self.grows(graph, sum) {
            return None;
        }
        if let Some(&known) = self.known.get(&sum) {
            return known;
        }
        let shifted = self.terms(graph, sum).map(|terms| {
            let greatest = greatest_exponent(graph, &terms);
            let shift = shift_for(graph, greatest);
            let rest = sum_of(graph, &terms, shift);
            Shifted { rest, shift }
        });
        self.known.insert(sum, shifted);
        shifted
    }

    fn grows(&mut self, graph: &ExprGraph, id: Id) -> bool {
        for next in (self.grows.len()..=id.index()).map(Id::new) {
            let grows = match graph.node(next) {
                Node::Unary(Exp | Cosh, _) => graph.varies(next),
                Node::Binary(Power, base, _) => {
                    graph.value(base).is_some_and(|base| base > 0.0) && graph.varies(next)
                }
                Node::Unary(Negate, a) | Node::Kernel(Kernel::Reduce(Add), a, _) => self.grows[a],
                Node::Kernel(Kernel::Product { .. }, a, Some(b)) => self.grows[a] != self.grows[b],
                Node::Binary(Add | Subtract | Multiply, a, b) | Node::Select(_, a, b) => {
                    self.grows[a] || self.grows[b]
                }
                Node::Binary(Divide, a, b) => self.grows[a] && !self.grows[b],
                _ => false,
            };
            self.grows.push(grows);
        }
        self.grows[id]
    }

    /// A sum over the coordinates of an array that grows, with one shift for them all.
    fn over_coordinates(&mut self, graph: &mut ExprGraph, sum: Id) -> Option<Shifted> {
        if self.depth == MAX_DEPTH {
            return None;
        }
        let node = graph.node(sum);
        let array = node.operands().find(|&operand| self.grows[operand])?;
        self.depth += 1;
        let terms = self.terms(graph, array);
        self.depth -= 1;
        let terms = terms?;
        let greatest = greatest_exponent(graph, &terms);
        let greatest = graph.reduce(Max, greatest);
        let shift = shift_for(graph, greatest);
        let lowered = sum_of(graph, &terms, shift);
        let lowered = graph.spread(lowered, graph.length(array));
        let rest = graph.add(node.map(|other| if other == array { lowered } else { other }));
        Some(Shifted { rest, shift })
    }

    /// The terms of `sum`, from first to last.
    fn terms(&mut self, graph: &mut ExprGraph, sum: Id) -> Option<Vec<Term>> {
        let zero = graph.number(0.0);
        let mut terms = Vec::new();
        // Each node that is still to be taken apart, with the factor that it has in the sum.
        let mut waiting = vec![(sum, graph.number(1.0))];
        while let Some((id, factor)) = waiting.pop() {
            let mut add = |coefficient, exponent| {
                terms.push(Term {
                    coefficient,
                    exponent,
                })
            };
            match graph.node(id) {
                _ if !self.grows(graph, id) => add(graph.binary(Multiply, factor, id), None),
                Node::Unary(Exp, z) => add(factor, Some(z)),
                Node::Unary(Cosh, z) => {
                    let half = graph.with_number(0.5, Multiply, factor);
                    add(half, Some(z));
                    add(half, Some(graph.unary(Negate, z)));
                }
                Node::Binary(Power, base, z) => {
                    let log = graph.unary(Log, base);
                    add(factor, Some(graph.binary(Multiply, log, z)));
                }
                Node::Unary(_, a) => waiting.push((a, graph.unary(Negate, factor))),
                Node::Binary(Add, a, b) => waiting.extend([(b, factor), (a, factor)]),
                Node::Binary(Subtract, a, b) => {
                    waiting.extend([(b, graph.unary(Negate, factor)), (a, factor)]);
                }
                Node::Binary(Multiply, a, b) if !self.grows(graph, a) => {
                    waiting.push((b, graph.binary(Multiply, factor, a)));
                }
                Node::Binary(operation, a, b) => {
                    waiting.push((a, graph.binary(operation, factor, b)))
                }
                Node::Select(condition, a, b) => {
                    waiting.push((b, graph.select(condition, zero, factor)));
                    waiting.push((a, graph.select(condition, factor, zero)));
                }
                Node::Kernel(..) => match self.over_coordinates(graph, id) {
                    Some(Shifted { rest, shift }) => {
                        add(graph.binary(Multiply, factor, rest), Some(shift));
                    }
                    None => add(graph.binary(Multiply, factor, id), None),
                },
                _ => unreachable!("no other node grows"),
            }
            if terms.len() > MAX_TERMS {
                return None;
            }
        }
        terms.retain(|term| term.coefficient != zero);
        (!terms.is_empty()).then_some(terms)
    }
}

/// The exponent of a term, or −∞ where its coefficient is 0 and it may be anything.
fn exponent_in_use(graph: &mut ExprGraph, term: Term) -> Id {
    let exponent = term.exponent.unwrap_or_else(|| graph.number(0.0));
    let size = graph.unary(Abs, term.coefficient);
    let none = graph.number(f64::NEG_INFINITY);
    graph.select(size, exponent, none)
}

fn greatest_exponent(graph: &mut ExprGraph, terms: &[Term]) -> Id {
    let mut greatest = graph.number(f64::MIN);
    for &term in terms {
        let exponent = exponent_in_use(graph, term);
        greatest = graph.binary(Max, exponent, greatest);
    }
    greatest
}

/// The `greatest` exponent where that is far from 0, and elsewhere 0.
fn shift_for(graph: &mut ExprGraph, greatest: Id) -> Id {
    // Any shift gives the same value, and a whole one has no derivative to be taken.
    let whole = graph.unary(Floor, greatest);
    let size = graph.unary(Abs, whole);
    let is_far = graph.with_number(SAFE_EXPONENT, Less, size);
    let zero = graph.number(0.0);
    graph.select(is_far, whole, zero)
}

/// The sum of the `terms`, over `exp(shift)`.
fn sum_of(graph: &mut ExprGraph, terms: &[Term], shift: Id) -> Id {
    let mut shifted = Vec::new();
    for &term in terms {
        // A coefficient that varies has a derivative even where it is 0.
        let exponent = match term.exponent {
            Some(exponent) if graph.varies(term.coefficient) => exponent,
            None if graph.varies(term.coefficient) => graph.number(0.0),
            _ => exponent_in_use(graph, term),
        };
        let exponent = graph.binary(Subtract, exponent, shift);
        let power = graph.unary(Exp, exponent);
        shifted.push(graph.binary(Multiply, term.coefficient, power));
    }
    graph.sum(shifted)
}
