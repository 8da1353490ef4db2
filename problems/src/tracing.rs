//! Turns a problem that is written in Rust into a graph, by watching it compute.
//!
//! Its code is generic over `Lane`. So it can be run on a lane that does no arithmetic, and writes
//! down each operation instead. If all agents make the same operations, those are the graph, and
//! the numbers in which the agents differ are its columns.
//!
//! Only the first agent's operations are written down. Every value carries a hash of the expression
//! that made it, which shows whether the other agents' results are the same expressions.

use std::cell::RefCell;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};
use std::sync::Arc;

use dagt_equations::{Binary, Column, ExprGraph, Id, Unary};

use crate::Lane;
use crate::problem::{Problem, Term};
use crate::symbolic::Symbolic;

/// A longer term is left to its compiled code, whose loops are far shorter than their record.
const MAX_OPERATIONS: usize = 20_000;

/// A term is not traced either if it has more columns than this for each coordinate, as a dense matrix
/// has. A graph's columns are copied to every lane, and would then crowd the cache.
const MAX_COLUMNS_PER_COORDINATE: usize = 4;

/// A new column has room for this many agents, which spares it the first few reallocations.
const COLUMN_CAPACITY: usize = 64;

/// The term as a graph, unless the agents differ in more than numbers, or it cannot be followed.
pub(crate) fn trace<P: Problem>(problem: &P, term: Term) -> Option<Symbolic> {
    let (x_dim, u_dim) = (problem.dim(0), problem.aggregate_dim());
    if x_dim + 2 * u_dim >= MAX_OPERATIONS {
        return None;
    }
    let mut results = vec![Traced::BLANK; term.length(x_dim, u_dim)];
    let run = |agent: usize, arguments: &[Traced], results: &mut [Traced]| {
        let (x, shared) = arguments.split_at(x_dim);
        let (u, s) = shared.split_at(u_dim);
        results.fill(Traced::splat(0.0));
        problem.write_agent(term, agent, [x, u, s], results);
    };

    RECORD.with_borrow_mut(Record::restart);
    let mut arguments: Vec<Traced> = (0..x_dim + 2 * u_dim).map(Traced::argument).collect();
    run(0, &arguments, &mut results);
    let model = RECORD.with_borrow_mut(Record::take_the_model)?;
    let wanted = results.clone();

    for argument in &mut arguments {
        argument.place = None;
    }
    let mut columns = vec![Vec::new(); model.numbers.len()];
    for agent in 1..problem.agents() {
        if problem.dim(agent) != x_dim {
            return None;
        }
        run(agent, &arguments, &mut results);
        let is_alike = results.iter().zip(&wanted).all(|(a, b)| a.hash == b.hash);
        RECORD.with_borrow_mut(|record| {
            (is_alike && !record.is_lost && record.numbers.len() == columns.len()).then_some(())?;
            let varying = extend_columns(&mut columns, &model.numbers, &record.numbers, agent);
            record.numbers.clear();
            (varying <= MAX_COLUMNS_PER_COORDINATE * (x_dim + u_dim)).then_some(())
        })?;
    }
    model.into_symbolic(columns, &wanted)
}

/// Adds an agent's `numbers` to the columns, and counts those. A column stays empty for as long as
/// every agent has had the `first` agent's number.
#[inline]
fn extend_columns(columns: &mut [Vec<f64>], first: &[f64], numbers: &[f64], agent: usize) -> usize {
    let mut varying = 0;
    for ((column, &first), &number) in columns.iter_mut().zip(first).zip(numbers) {
        if column.is_empty() && number.to_bits() != first.to_bits() {
            column.reserve(COLUMN_CAPACITY);
            column.resize(agent, first);
        }
        if !column.is_empty() {
            column.push(number);
            varying += 1;
        }
    }
    varying
}

/// A place in the record, which is no longer than `MAX_OPERATIONS`.
type Place = u16;

#[derive(Clone, Copy)]
enum Operation {
    Argument,
    /// The next of the record's numbers.
    Number,
    Unary(Unary, Place),
    Binary(Binary, Place, Place),
    Select(Place, Place, Place),
}

struct Record {
    operations: Vec<Operation>,
    numbers: Vec<f64>,
    /// Whether this is the first agent, whose operations are written down.
    is_model: bool,
    /// Whether the code did something that cannot be written down, or too much.
    is_lost: bool,
}

thread_local! {
    /// `Lane::splat` takes no receiver, so the record cannot travel with the lanes. It is scratch,
    /// and keeps nothing from one term to the next.
    static RECORD: RefCell<Record> = const { RefCell::new(Record::EMPTY) };
}

impl Record {
    const EMPTY: Self = Self {
        operations: Vec::new(),
        numbers: Vec::new(),
        is_model: false,
        is_lost: false,
    };

    fn restart(&mut self) {
        self.operations.clear();
        self.numbers.clear();
        self.is_model = true;
        self.is_lost = false;
    }

    /// The first agent's record, unless it is lost. The next agent's numbers follow.
    fn take_the_model(&mut self) -> Option<Self> {
        let model = Self {
            operations: self.operations.clone(),
            numbers: self.numbers.clone(),
            ..*self
        };
        self.numbers.clear();
        self.is_model = false;
        (!self.is_lost).then_some(model)
    }

    fn push(&mut self, operation: Operation) -> Place {
        self.is_lost |= self.operations.len() >= MAX_OPERATIONS;
        if !self.is_lost {
            self.operations.push(operation);
        }
        (self.operations.len() - 1) as Place
    }

    fn into_symbolic(self, columns: Vec<Vec<f64>>, results: &[Traced]) -> Option<Symbolic> {
        let mut graph = ExprGraph::default();
        let mut numbers = self.numbers.into_iter().zip(columns);
        let mut ids: Vec<Id> = Vec::new();
        for operation in self.operations {
            let id = |place: Place| ids[usize::from(place)];
            let node = match operation {
                Operation::Argument => graph.variable(1),
                Operation::Number => match numbers.next().expect("each was recorded") {
                    (number, column) if column.is_empty() => graph.number(number),
                    (_, column) => graph.column(&Column::from(column)),
                },
                Operation::Unary(function, a) => graph.unary(function, id(a)),
                Operation::Binary(operation, a, b) => graph.binary(operation, id(a), id(b)),
                Operation::Select(test, a, b) => graph.select(id(test), id(a), id(b)),
            };
            ids.push(node);
        }
        Some(Symbolic {
            graph: Arc::new(graph),
            results: results
                .iter()
                .map(|result| Some(ids[usize::from(result.place?)]))
                .collect::<Option<_>>()?,
        })
    }
}

/// The result of an operation.
#[derive(Clone, Copy)]
struct Traced {
    /// Where it is written down, if it is the first agent's.
    place: Option<Place>,
    /// Of its expression, in which a number stands for its place among the agent's numbers.
    hash: u64,
    /// Something for `lanes` to show, once the trace is lost.
    stand_in: f64,
}

/// The hash of `parts` in their order. Each step folds the halves of a product, as Wang Yi's wyhash does.
#[inline(always)]
fn hash_of<const N: usize>(parts: [u64; N]) -> u64 {
    parts.into_iter().fold(u64::MAX, |hash, part| {
        let product = u128::from(hash ^ part) * 0xbf58_476d_1ce4_e5b9;
        product as u64 ^ (product >> 64) as u64
    })
}

fn write_down(operation: Operation) -> Place {
    RECORD.with_borrow_mut(|record| record.push(operation))
}

impl Traced {
    const BLANK: Self = Self::new(None, 0);

    #[inline(always)]
    const fn new(place: Option<Place>, hash: u64) -> Self {
        Self {
            place,
            hash,
            stand_in: 1.0,
        }
    }

    fn argument(index: usize) -> Self {
        let place = write_down(Operation::Argument);
        Self::new(Some(place), hash_of([Kind::Argument as u64, index as u64]))
    }

    #[inline]
    fn unary(self, function: Unary) -> Self {
        let place = self
            .place
            .map(|a| write_down(Operation::Unary(function, a)));
        Self::new(
            place,
            hash_of([Kind::Unary as u64, function as u64, self.hash]),
        )
    }

    #[inline]
    fn binary(self, operation: Binary, other: Self) -> Self {
        let operands = self.place.zip(other.place);
        let place = operands.map(|(a, b)| write_down(Operation::Binary(operation, a, b)));
        let parts = [Kind::Binary as u64, operation as u64, self.hash, other.hash];
        Self::new(place, hash_of(parts))
    }
}

/// The first part of a hash.
enum Kind {
    Argument,
    Number,
    Unary,
    Binary,
    Select,
}

fn lose_the_trace() {
    RECORD.with_borrow_mut(|record| record.is_lost = true);
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident $operation:ident),*) => {$(
        impl $trait for Traced {
            type Output = Self;
            #[inline]
            fn $method(self, other: Self) -> Self {
                self.binary(Binary::$operation, other)
            }
        }

        impl $trait<f64> for Traced {
            type Output = Self;
            #[inline]
            fn $method(self, other: f64) -> Self {
                self.binary(Binary::$operation, Self::splat(other))
            }
        }
    )*};
}

arithmetic!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);

impl AddAssign for Traced {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Traced {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        self.unary(Unary::Negate)
    }
}

impl Lane for Traced {
    const WIDTH: usize = 1;

    #[inline]
    fn splat(value: f64) -> Self {
        RECORD.with_borrow_mut(|record| {
            record.is_lost |= record.numbers.len() >= MAX_OPERATIONS;
            let hash = hash_of([Kind::Number as u64, record.numbers.len() as u64]);
            if !record.is_lost {
                record.numbers.push(value);
            }
            Self::new(
                record.is_model.then(|| record.push(Operation::Number)),
                hash,
            )
        })
    }

    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        let is_less = self.binary(Binary::Less, other);
        let select = || {
            Some(Operation::Select(
                is_less.place?,
                then.place?,
                otherwise.place?,
            ))
        };
        let parts = [Kind::Select as u64, is_less.hash, then.hash, otherwise.hash];
        Self::new(select().map(write_down), hash_of(parts))
    }

    fn sqrt(self) -> Self {
        self.unary(Unary::Sqrt)
    }

    fn abs(self) -> Self {
        self.unary(Unary::Abs)
    }

    fn lesser(self, other: Self) -> Self {
        self.binary(Binary::Min, other)
    }

    fn greater(self, other: Self) -> Self {
        self.binary(Binary::Max, other)
    }

    fn exp(self) -> Self {
        self.unary(Unary::Exp)
    }

    fn ln(self) -> Self {
        self.unary(Unary::Log)
    }

    fn tanh(self) -> Self {
        self.unary(Unary::Tanh)
    }

    /// There is no telling what `function` does, and it must not see a made-up number.
    fn map(self, _function: impl Fn(f64) -> f64) -> Self {
        lose_the_trace();
        self
    }

    fn lanes(&self) -> &[f64] {
        lose_the_trace();
        std::slice::from_ref(&self.stand_in)
    }

    fn lanes_mut(&mut self) -> &mut [f64] {
        lose_the_trace();
        std::slice::from_mut(&mut self.stand_in)
    }

    fn vectorize<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}
