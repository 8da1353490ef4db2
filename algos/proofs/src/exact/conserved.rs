//! Removes from a mode what never decays, and does no harm.
//!
//! A tracker conserves an average, which its start puts at zero. A running total grows, but neither x nor an
//! oracle sees it. Any other hidden dynamics stays in the system and must obey the rate, since rounding would
//! excite it. Where the matrices depend on the eigenvalue, each power of that counts as a matrix of its own, so
//! the result holds for every eigenvalue.

use std::collections::BTreeMap;

use num_traits::Zero;

use super::modes::Mode;
use super::signal::{Mixing, Signal, Term, Variable};
use crate::claim::NoProof;
use crate::rational::{Rational, Span};

type Vector = Vec<Rational>;

/// The states stay within the span of their starts and their changes, where those at its pivots determine
/// the others.
pub(super) fn remove_conserved(mode: &mut Mode) {
    let numbers: Vec<usize> = mode.states.keys().copied().collect();
    let starts: Vec<Signal> = mode
        .states
        .values()
        .map(|state| state.start.clone())
        .collect();
    let reachable = span(columns(&changes(mode)).chain(columns(&starts)));
    let mut values = BTreeMap::new();
    for place in reachable.free_places(numbers.len()) {
        let rows = reachable.rows.iter();
        let terms = rows.map(|row| (plain(numbers[row.pivot]), row.entries[place].clone()));
        values.insert(Variable::State(numbers[place]), terms.collect());
        mode.states.remove(&numbers[place]);
    }
    mode.substitute(&values);
}

/// Keeps the combinations of states that an output or a change reads. Each becomes the state at its pivot,
/// and all that reads them is then the same with the other states at zero.
pub(super) fn remove_running_totals(mode: &mut Mode) {
    let numbers: Vec<usize> = mode.states.keys().copied().collect();
    let changes = changes(mode);
    let read = span(
        mode.outputs()
            .chain(&changes)
            .flat_map(|signal| rows(signal, &numbers)),
    );
    let mut states = BTreeMap::new();
    for row in &read.rows {
        let parts = mode.states.values().zip(&row.entries);
        let parts = parts.map(|(state, factor)| state.next.times(factor));
        let mut state = mode.states[&numbers[row.pivot]].clone();
        state.next = parts.fold(Signal::default(), |sum, part| sum + part);
        states.insert(numbers[row.pivot], state);
    }
    let dropped = read.free_places(numbers.len());
    let zeros = dropped.map(|place| (Variable::State(numbers[place]), Signal::default()));
    mode.states = states;
    mode.substitute(&zeros.collect());
}

/// Fails if something is still conserved, whose value must then come from the start. No rate below 1 could hold.
pub(super) fn check_starts_are_forgotten(mode: &Mode) -> Result<(), NoProof> {
    let moving = span(columns(&changes(mode)));
    let Some(free) = moving.free_places(mode.states.len()).next() else {
        return Ok(());
    };
    let involved = moving
        .rows
        .iter()
        .filter(|row| !row.entries[free].is_zero());
    let first = involved.map(|row| row.pivot).fold(free, usize::min);
    let state = mode.states.values().nth(first).expect("it is a place");
    let reason = format!(
        "a sum that involves {} never changes, so the method does not forget its start; an `initial` line may be missing",
        state.name
    );
    Err(NoProof::at(state.line, reason))
}

/// ξ⁺ − ξ.
fn changes(mode: &Mode) -> Vec<Signal> {
    let states = mode.states.iter();
    states
        .map(|(&number, state)| state.next.clone() - Signal::of(Variable::State(number)))
        .collect()
}

fn span(vectors: impl Iterator<Item = Vector>) -> Span {
    let mut span = Span::default();
    for vector in vectors {
        span.insert(vector);
    }
    span
}

/// For each term, its coefficients in the `signals`.
fn columns(signals: &[Signal]) -> impl Iterator<Item = Vector> + use<> {
    let mut columns = BTreeMap::new();
    for (row, signal) in signals.iter().enumerate() {
        for (term, factor) in signal.terms() {
            let column = columns.entry(term).or_insert_with(|| zeros(signals.len()));
            column[row] = factor.clone();
        }
    }
    columns.into_values()
}

/// For each power of the eigenvalue, the coefficients of the states in `signal`.
fn rows(signal: &Signal, numbers: &[usize]) -> Vec<Vector> {
    let mut rows = BTreeMap::new();
    for (term, factor) in signal.terms() {
        let is_its = |&number: &usize| term.variable == Variable::State(number);
        if let Some(place) = numbers.iter().position(is_its) {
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

fn plain(state: usize) -> Term {
    Term {
        variable: Variable::State(state),
        mixing: Mixing::NONE,
    }
}
