//! The values that a method's states come to rest at, when `x` is the optimum.
//!
//! The optimum is known, but what a method's other states hold there is not. So the method is run
//! from the optimum until they stand still.

use dagt_equations::State;
use dagt_problems::internal::{Instance, Stream};

use super::dense::{Task, Values, evaluate};
use crate::lower::IterationIr;
use crate::network::Links;

/// States have settled once they move by less than this share of the largest.
const SETTLED: f64 = 1e-12;

/// The real iteration may move them by this share, since a reference optimum has an error too.
const AT_REST: f64 = 1e-7;

/// Shares are taken of at least this, for a problem in which everything is zero.
const LEAST_SCALE: f64 = 1e-6;

/// An attempt ends after this many iterations, or this much arithmetic.
const MAX_ITERATIONS: usize = 20_000;
const MAX_WORK: usize = 100_000_000;

/// A way to let the states settle.
struct Attempt {
    /// Whether `x` is held at the optimum, and `mix` gives the exact average. That is quick, and
    /// works even if the method is unstable.
    is_helped: bool,
    /// The share of its move that each state makes. Less than all of it calms a swing.
    share: f64,
}

const HELPED: Attempt = Attempt {
    is_helped: true,
    share: 1.0,
};
const CALMED: Attempt = Attempt {
    is_helped: true,
    share: 0.1,
};
const UNHELPED: Attempt = Attempt {
    is_helped: false,
    share: 1.0,
};

pub(super) struct Settler<'a> {
    pub ir: &'a IterationIr,
    pub tasks: &'a [Task],
    pub instance: &'a Instance,
    pub links: &'a Links,
    pub optimum: &'a [f64],
    /// A move that the optimum's own error explains, and that so counts as rest.
    pub slack: f64,
}

impl Settler<'_> {
    /// Every node in the first iteration from the optimum, with these values of the parameters.
    pub(super) fn first_iteration(&self, parameters: &[f64]) -> Values {
        let ir = self.ir;
        let mut values = Values::zeros(ir.system.graph.size(), self.instance.agents());
        for (&id, &value) in ir.parameters.iter().zip(parameters) {
            values.set_column(id, std::iter::repeat(value));
        }
        values.set_flat(self.instance, &ir.x, true, self.optimum);
        // This gives the starts, which depend on no state.
        self.evaluate(&mut values, true);
        let states = ir.system.states();
        for state in states {
            let origin = states[state.origin].now;
            let start = if ir.x.contains(&origin) {
                origin
            } else {
                state.start
            };
            values.set_column(state.now, values.column(start));
        }
        self.evaluate(&mut values, true);
        values
    }

    /// Every node at rest, if the states come to a rest at the optimum.
    pub(super) fn rest(&self, first_iteration: &Values) -> Option<Values> {
        [HELPED, CALMED, UNHELPED].iter().find_map(|attempt| {
            let mut values = self.settle(first_iteration, attempt);
            self.is_at_rest(&mut values).then_some(values)
        })
    }

    /// The rest that follows one iteration at the problem's start, if that is another one. A state
    /// that adds up its past, as AdaGrad's does, gives one.
    pub(super) fn other_rest(&self, first_iteration: &Values, rest: &Values) -> Option<Values> {
        let mut values = first_iteration.clone();
        values.set_flat(self.instance, &self.ir.x, true, &self.instance.start);
        self.evaluate(&mut values, true);
        self.advance(&mut values, &HELPED);
        values.set_flat(self.instance, &self.ir.x, true, self.optimum);
        self.evaluate(&mut values, true);
        let mut other = self.settle(&values, &HELPED);
        let tolerance = self.tolerance();
        let differs = |state: &State| {
            let mut pairs = rest
                .column(state.now)
                .into_iter()
                .zip(other.column(state.now));
            pairs.any(|(value, other)| (value - other).abs() > tolerance)
        };
        let is_other = self.ir.system.states().iter().any(differs);
        (is_other && self.is_at_rest(&mut other)).then_some(other)
    }

    /// Every node, with each state as far from `rest` as the optimum may be off.
    pub(super) fn near(&self, rest: &Values) -> Values {
        let mut values = rest.clone();
        let mut stream = Stream::new(0, "near the rest");
        let distance = self.tolerance();
        for state in self.ir.system.states() {
            for agent in 0..self.instance.agents() {
                values.of_agent(agent)[state.now] += distance * stream.normal();
            }
        }
        self.evaluate(&mut values, false);
        values
    }

    /// Points that are nearer than this, which goes with the size of `x`, count as the same.
    fn tolerance(&self) -> f64 {
        let size = self.optimum.iter().chain(self.instance.start.iter());
        AT_REST * size.fold(LEAST_SCALE, |scale, x| scale.max(x.abs()))
    }

    fn settle(&self, first_iteration: &Values, attempt: &Attempt) -> Values {
        let work = self.tasks.len() * self.instance.agents();
        let mut values = first_iteration.clone();
        for _ in 0..MAX_ITERATIONS.min(MAX_WORK / work) {
            let moved = self.advance(&mut values, attempt);
            if moved < SETTLED || moved.is_nan() {
                break;
            }
        }
        values
    }

    fn evaluate(&self, values: &mut Values, mixes_exactly: bool) {
        let links = (!mixes_exactly).then_some(self.links);
        evaluate(self.ir, self.tasks, self.instance, links, values);
    }

    /// Makes an iteration, and returns the greatest move as a share of the greatest state.
    fn advance(&self, values: &mut Values, attempt: &Attempt) -> f64 {
        let present = values.clone();
        let mut greatest_move: f64 = 0.0;
        let mut scale = LEAST_SCALE.max(self.slack / AT_REST);
        for state in self.ir.system.states() {
            let is_held = attempt.is_helped && self.ir.x.contains(&state.now);
            for agent in holders(self.instance, state) {
                let now = present.get(state.now, agent);
                let change = present.get(state.next, agent) - now;
                if !change.is_finite() {
                    return f64::NAN;
                }
                scale = scale.max(now.abs());
                if !is_held {
                    greatest_move = greatest_move.max(change.abs());
                    values.of_agent(agent)[state.now] = now + attempt.share * change;
                }
            }
        }
        self.evaluate(values, attempt.is_helped);
        greatest_move / scale
    }

    /// Whether `x` is the optimum, and the method itself would move nothing.
    fn is_at_rest(&self, values: &mut Values) -> bool {
        self.evaluate(values, false);
        let x = values.flat(self.instance, &self.ir.x, true);
        let tolerance = self.tolerance();
        let mut pairs = x.iter().zip(self.optimum);
        pairs.all(|(x, optimum)| (x - optimum).abs() < tolerance)
            && self.advance(&mut values.clone(), &UNHELPED) < AT_REST
    }
}

/// The agents that have a state. One lacks those that only pad a vector to another agent's length.
pub(super) fn holders(instance: &Instance, state: &State) -> impl Iterator<Item = usize> {
    let coordinate = state.uneven_coordinate.unwrap_or(0);
    (0..instance.agents()).filter(move |&agent| instance.place(agent, coordinate).is_some())
}
