//! Kalman's minimal realisation of a mode.
//!
//! Keeping only what the oracles and the starts can reach removes the averages that a tracker conserves.
//! Dividing out what neither x nor an oracle sees removes running totals. Where the matrices depend on the
//! eigenvalue, each power of it counts as a matrix of its own, so the result holds for every eigenvalue.

use std::collections::BTreeMap;

use num_traits::Zero;

use super::modes::Mode;
use super::signal::{Mixing, Signal, Term, Variable};
use crate::rational::{Rational, Span};

type Vector = Vec<Rational>;

pub(super) fn make_minimal(mode: &mut Mode) {
    keep_the_reachable(mode);
    keep_the_observable(mode);
}

fn keep_the_reachable(mode: &mut Mode) {
    let numbers: Vec<usize> = mode.states.keys().copied().collect();
    let nexts: Vec<&Signal> = mode.states.values().map(|state| &state.next).collect();
    let starts: Vec<&Signal> = mode.states.values().map(|state| &state.start).collect();
    let with_states_at = |vector: &[Rational]| -> Vec<Signal> {
        // One stand-in serves all the states, so that its coefficients are the next vector.
        let stand_in = Signal::of(Variable::Free(0));
        let value = |variable| match place(&numbers, variable) {
            Some(place) => Some(stand_in.times(&vector[place])),
            None => Some(Signal::default()),
        };
        nexts.iter().map(|next| next.substituted(value)).collect()
    };
    let mut of_inputs = columns(&nexts);
    of_inputs.retain(|term, _| place(&numbers, term.variable).is_none());
    let first = of_inputs
        .into_values()
        .chain(columns(&starts).into_values());
    let reachable = closure(first.collect(), |vector| {
        let images = with_states_at(vector);
        columns(&Vec::from_iter(&images)).into_values().collect()
    });

    // Within that subspace, the states at its pivots determine the others.
    let mut values = BTreeMap::new();
    for (place, &number) in numbers.iter().enumerate() {
        if reachable.rows.iter().all(|row| row.pivot != place) {
            let rows = reachable.rows.iter();
            let terms = rows.map(|row| (plain(numbers[row.pivot]), row.entries[place].clone()));
            values.insert(Variable::State(number), terms.collect());
            mode.states.remove(&number);
        }
    }
    mode.substitute(&values);
}

fn keep_the_observable(mode: &mut Mode) {
    let numbers: Vec<usize> = mode.states.keys().copied().collect();
    let next_of = |vector: &[Rational]| {
        let states = mode.states.values().zip(vector);
        let parts = states.map(|(state, factor)| state.next.times(factor));
        parts.fold(Signal::default(), |sum, part| sum + part)
    };
    let first = mode.outputs().flat_map(|output| rows(output, &numbers));
    let observable = closure(first.collect(), |vector| rows(&next_of(vector), &numbers));

    // Each row becomes the state at its pivot. The same outputs then follow with the others at zero.
    let mut states = BTreeMap::new();
    for row in &observable.rows {
        let number = numbers[row.pivot];
        let mut state = mode.states[&number].clone();
        state.next = next_of(&row.entries);
        states.insert(number, state);
    }
    let dropped = numbers.iter().filter(|number| !states.contains_key(number));
    let zeros = dropped.map(|&number| (Variable::State(number), Signal::default()));
    let zeros = zeros.collect();
    mode.states = states;
    mode.substitute(&zeros);
}

/// The least subspace that holds the `waiting` vectors, and the `images` of all its own.
fn closure(mut waiting: Vec<Vector>, images: impl Fn(&[Rational]) -> Vec<Vector>) -> Span {
    let mut span = Span::default();
    // Short vectors come first, since their pivots cause the least arithmetic.
    waiting.sort_by_key(|vector| vector.iter().filter(|entry| entry.is_zero()).count());
    while let Some(vector) = waiting.pop() {
        if let Some(new) = span.insert(vector) {
            waiting.splice(0..0, images(&new.entries));
        }
    }
    span.rows.sort_by_key(|row| row.pivot);
    span
}

/// For each term, its coefficients in the `signals`.
fn columns(signals: &[&Signal]) -> BTreeMap<Term, Vector> {
    let mut columns = BTreeMap::new();
    for (row, signal) in signals.iter().enumerate() {
        for (term, factor) in signal.terms() {
            let column = columns.entry(term).or_insert_with(|| zeros(signals.len()));
            column[row] = factor.clone();
        }
    }
    columns
}

/// For each power of the eigenvalue, the coefficients of the states in `signal`.
fn rows(signal: &Signal, numbers: &[usize]) -> Vec<Vector> {
    let mut rows = BTreeMap::new();
    for (term, factor) in signal.terms() {
        if let Some(place) = place(numbers, term.variable) {
            let row = rows
                .entry(term.mixing)
                .or_insert_with(|| zeros(numbers.len()));
            row[place] = factor.clone();
        }
    }
    rows.into_values().collect()
}

fn zeros(length: usize) -> Vector {
    vec![Rational::zero(); length]
}

fn place(numbers: &[usize], variable: Variable) -> Option<usize> {
    numbers
        .iter()
        .position(|&number| variable == Variable::State(number))
}

fn plain(state: usize) -> Term {
    Term {
        variable: Variable::State(state),
        mixing: Mixing::NONE,
    }
}
