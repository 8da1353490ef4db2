//! A problem in Rust becomes a graph just if its agents differ in nothing but numbers.

use dagt_problems::internal::Term;
use dagt_problems::{Data, Lane, Problem};

use crate::support::instance;

/// How the last agent's cost differs from `(x1 − i) x2`.
#[derive(Clone, Copy, Debug)]
enum Difference {
    InNumbers,
    Operation,
    OrderOfOperands,
    Coordinate,
    OneMoreNumber,
    HiddenFunction,
}

impl Problem for Difference {
    fn agents(&self) -> usize {
        4
    }
    fn dim(&self, _: usize) -> usize {
        2
    }
    fn start(&self) -> Vec<f64> {
        vec![0.0; 8]
    }
    fn cost<L: Lane>(&self, agent: usize, x: &[L], _: &[L]) -> L {
        let number = L::splat(agent as f64);
        match if agent == 3 { *self } else { Self::InNumbers } {
            Self::InNumbers => (x[0] - number) * x[1],
            Self::Operation => (x[0] + number) * x[1],
            Self::OrderOfOperands => (number - x[0]) * x[1],
            Self::Coordinate => (x[1] - number) * x[0],
            Self::OneMoreNumber => (x[0] - 7.0) * x[1],
            Self::HiddenFunction => (x[0] - number).map(f64::sin) * x[1],
        }
    }
    fn grad_x<L: Lane>(&self, _: usize, x: &[L], _: &[L], out: &mut [L]) {
        out.copy_from_slice(x);
    }
    fn grad_u<L: Lane>(&self, _: usize, _: &[L], u: &[L], out: &mut [L]) {
        out.copy_from_slice(u);
    }
    fn phi<L: Lane>(&self, _: usize, x: &[L], out: &mut [L]) {
        out[0] = x[0];
    }
    fn add_jacobian<L: Lane>(&self, _: usize, _: &[L], s: &[L], out: &mut [L]) {
        out[0] += s[0];
    }
}

#[test]
fn one_agent_that_differs_in_more_than_a_number_prevents_the_graph() {
    let is_traced = |difference: Difference, term: Term| {
        let instance = instance(Data::seeded(0, 4), |_| Ok(difference));
        instance.symbolic(term).is_some()
    };
    for difference in [
        Difference::Operation,
        Difference::OrderOfOperands,
        Difference::Coordinate,
        Difference::OneMoreNumber,
        Difference::HiddenFunction,
    ] {
        assert!(!is_traced(difference, Term::Cost), "{difference:?}");
        // A trace that failed leaves nothing behind.
        assert!(is_traced(difference, Term::Direction), "{difference:?}");
        assert!(is_traced(Difference::InNumbers, Term::Cost));
    }
}
