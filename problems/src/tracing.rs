//! Turns a problem that is written in Rust into a graph, by watching it compute.
//!
//! Its code is generic over `Lane`. So it can be run on a lane that does no arithmetic, and writes
//! down each operation instead. If all agents make the same operations, those are the graph, and
//! the numbers in which the agents differ are its columns.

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

/// The term as a graph, unless the agents differ in more than numbers, or it cannot be followed.
pub(crate) fn trace<P: Problem>(problem: &P, term: Term) -> Option<Symbolic> {
    let (x_dim, u_dim) = (problem.dim(0), problem.aggregate_dim());
    if x_dim + 2 * u_dim >= MAX_OPERATIONS {
        return None;
    }
    let arguments: Vec<Traced> = (0..x_dim + 2 * u_dim).map(Traced::at).collect();
    let (x, shared) = arguments.split_at(x_dim);
    let (u, s) = shared.split_at(u_dim);

    let mut first: Option<(Record, Vec<Traced>)> = None;
    let mut columns: Vec<Vec<f64>> = Vec::new();
    let mut results = vec![Traced::at(0); term.length(x_dim, u_dim)];
    for agent in 0..problem.agents() {
        if problem.dim(agent) != x_dim {
            return None;
        }
        RECORD.with_borrow_mut(|record| record.restart(arguments.len()));
        results.fill(Traced::splat(0.0));
        problem.write_agent(term, agent, [x, u, s], &mut results);
        RECORD.with_borrow(|record| {
            let (model, wanted) = first.get_or_insert_with(|| (record.clone(), results.clone()));
            let is_alike = record.operations == model.operations && results == *wanted;
            (is_alike && !record.is_lost).then_some(())?;
            columns.resize(record.numbers.len(), Vec::new());
            let varying = extend_columns(&mut columns, &model.numbers, &record.numbers, agent);
            (varying <= MAX_COLUMNS_PER_COORDINATE * (x_dim + u_dim)).then_some(())
        })?;
    }
    let (record, results) = first?;
    Some(record.into_symbolic(columns, &results))
}

/// Adds an agent's `numbers` to the columns, and counts those. A column stays empty for as long as
/// every agent has had the `first` agent's number.
#[inline]
fn extend_columns(columns: &mut [Vec<f64>], first: &[f64], numbers: &[f64], agent: usize) -> usize {
    let mut varying = 0;
    for ((column, &first), &number) in columns.iter_mut().zip(first).zip(numbers) {
        if !column.is_empty() || number.to_bits() != first.to_bits() {
            column.resize(agent, first);
            column.push(number);
            varying += 1;
        }
    }
    varying
}

/// A place in the record. It is short, since a record is written for every agent.
type Place = u16;

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Argument,
    /// The next of the record's numbers.
    Number,
    Unary(Unary, Place),
    Binary(Binary, Place, Place),
    Select(Place, Place, Place),
}

#[derive(Clone)]
struct Record {
    operations: Vec<Operation>,
    numbers: Vec<f64>,
    /// Whether the code did something that cannot be written down, or too much.
    is_lost: bool,
}

thread_local! {
    /// `Lane::splat` takes no receiver, so the record cannot travel with the lanes. It is scratch,
    /// and keeps nothing from one agent to the next.
    static RECORD: RefCell<Record> = const {
 RefCell::new(Record { operations: Vec::new(), numbers: Vec::new(), is_lost: false })
};
}

impl Record {
    #[inline]
    fn restart(&mut self, arguments: usize) {
        self.operations.clear();
        self.operations.resize(arguments, Operation::Argument);
        self.numbers.clear();
        self.is_lost = false;
    }

    #[inline]
    fn push(&mut self, operation: Operation) -> Traced {
        self.is_lost |= self.operations.len() >= MAX_OPERATIONS;
        if !self.is_lost {
            self.operations.push(operation);
        }
        Traced::at(self.operations.len() - 1)
    }

    fn into_symbolic(self, columns: Vec<Vec<f64>>, results: &[Traced]) -> Symbolic {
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
        Symbolic {
            graph: Arc::new(graph),
            results: results
                .iter()
                .map(|result| ids[usize::from(result.place)])
                .collect(),
        }
    }
}

/// The result of an operation in the record.
#[derive(Clone, Copy)]
struct Traced {
    place: Place,
    /// Something for `lanes` to show, once the trace is lost.
    stand_in: f64,
}

impl PartialEq for Traced {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.place == other.place
    }
}

impl Traced {
    #[inline]
    fn at(place: usize) -> Self {
        Self {
            place: place as Place,
            stand_in: 1.0,
        }
    }

    #[inline]
    fn of(operation: Operation) -> Self {
        RECORD.with_borrow_mut(|record| record.push(operation))
    }

    #[inline]
    fn unary(self, function: Unary) -> Self {
        Self::of(Operation::Unary(function, self.place))
    }

    #[inline]
    fn binary(self, operation: Binary, other: Self) -> Self {
        Self::of(Operation::Binary(operation, self.place, other.place))
    }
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
            if !record.is_lost {
                record.numbers.push(value);
            }
            record.push(Operation::Number)
        })
    }

    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        let is_less = self.binary(Binary::Less, other);
        Self::of(Operation::Select(
            is_less.place,
            then.place,
            otherwise.place,
        ))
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
