//! The derivatives of the agents' terms, by central differences.

use crate::objective::Objective;
use crate::posed::PosedProblem;
use crate::problem::{Block, Term};

/// The relative step for a cost that is not quadratic. It is near the cube root of the machine's
/// precision, where the errors of truncation and of rounding balance.
const SHORT_STEP: f64 = 1e-5;

/// The relative step for a quadratic problem. Its differences have no truncation error, and a
/// long step loses the fewest digits to rounding.
const LONG_STEP: f64 = 1.0;

/// Steps are relative to a coordinate's size, or to this if it is smaller, so that zero moves too.
pub(crate) const LEAST_SIZE: f64 = 1e-2;

/// A block-diagonal matrix with one block per agent. Only the entries that are not zero are kept,
/// since the block of a long `x` is often diagonal.
pub struct Blocks {
    height: usize,
    width: usize,
    entries: Vec<Triplet>,
}

/// No problem may hold as many as 2³² numbers.
struct Triplet {
    row: u32,
    column: u32,
    value: f64,
}

impl Blocks {
    /// The matrix times `v`.
    pub fn times(&self, v: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; self.height];
        for entry in &self.entries {
            out[entry.row as usize] += entry.value * v[entry.column as usize];
        }
        out
    }

    /// The transposed matrix times `v`.
    pub fn transposed_times(&self, v: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; self.width];
        for entry in &self.entries {
            out[entry.column as usize] += entry.value * v[entry.row as usize];
        }
        out
    }
}

/// The argument that a derivative is taken in.
#[derive(Clone, Copy)]
pub enum Argument {
    /// The agent's variable.
    X,
    /// Its estimate of the aggregate.
    U,
    /// Its estimate of the average of `∇₂f`.
    S,
}

/// A point `x`, `u`, `s`, around which terms are differentiated.
pub struct Differences<'a> {
    pub(crate) posed: &'a PosedProblem,
    pub(crate) x: &'a [f64],
    u: Vec<f64>,
    s: Vec<f64>,
    /// Where each agent's part of `u` begins, and then the length of `u`.
    u_offsets: Vec<usize>,
    /// Where each agent's cost begins, and then the number of agents.
    cost_offsets: Vec<usize>,
}

impl<'a> Differences<'a> {
    /// At `x`, with the exact `u` and `s`.
    pub(crate) fn around(posed: &'a PosedProblem, x: &'a [f64]) -> Self {
        let mut objective = Objective::scalar(posed);
        objective.gradient(x);
        Self::at(posed, x, objective.u, objective.s)
    }

    /// At any point. What a term does not read may be empty.
    pub fn at(posed: &'a PosedProblem, x: &'a [f64], u: Vec<f64>, s: Vec<f64>) -> Self {
        Self {
            posed,
            x,
            u,
            s,
            cost_offsets: (0..=posed.agents()).collect(),
            u_offsets: (0..=posed.agents())
                .map(|agent| agent * posed.aggregate_dim)
                .collect(),
        }
    }

    /// The Jacobian of each agent's `term` in its own `argument`.
    pub fn jacobian(&self, term: Term, argument: Argument) -> Blocks {
        let widest = match argument {
            Argument::X => self.posed.widest(),
            Argument::U | Argument::S => self.posed.aggregate_dim,
        };
        let agents = self.posed.agents();
        let mut entries = Vec::new();
        for coordinate in 0..widest {
            self.add_derivatives(term, argument, coordinate, &mut entries);
        }
        Blocks {
            height: self.height(term),
            width: self.columns(argument)[agents],
            entries,
        }
    }

    /// The value of an `argument` at this point.
    pub(crate) fn centre(&self, argument: Argument) -> &[f64] {
        match argument {
            Argument::X => self.x,
            Argument::U => &self.u,
            Argument::S => &self.s,
        }
    }

    /// The length of all the agents' parts of `term` together.
    pub(crate) fn height(&self, term: Term) -> usize {
        self.rows(term)[self.posed.agents()]
    }

    /// Where each agent's part of `term` begins.
    fn rows(&self, term: Term) -> &[usize] {
        match term {
            Term::Cost => &self.cost_offsets,
            _ if term.is_like_x() => &self.posed.offsets,
            _ => &self.u_offsets,
        }
    }

    /// Where each agent's part of `argument` begins.
    fn columns(&self, argument: Argument) -> &[usize] {
        match argument {
            Argument::X => &self.posed.offsets,
            Argument::U | Argument::S => &self.u_offsets,
        }
    }

    /// Adds the derivative of every agent's `term` in one coordinate of its `argument`. Agents do not
    /// interact here, so one pair of evaluations serves them all.
    fn add_derivatives(
        &self,
        term: Term,
        argument: Argument,
        coordinate: usize,
        entries: &mut Vec<Triplet>,
    ) {
        let rows = self.rows(term);
        let columns = self.columns(argument);
        let centre = self.centre(argument);
        let moved_agents = (0..self.posed.agents())
            .filter(|&agent| columns[agent] + coordinate < columns[agent + 1]);

        let mut ahead = centre.to_vec();
        let mut behind = centre.to_vec();
        for agent in moved_agents.clone() {
            let at = columns[agent] + coordinate;
            ahead[at] += self.step(centre[at]);
            behind[at] -= self.step(centre[at]);
        }
        let term_ahead = self.evaluate(term, argument, &ahead);
        let term_behind = self.evaluate(term, argument, &behind);

        for agent in moved_agents {
            let column = columns[agent] + coordinate;
            let step = self.step(centre[column]);
            for row in rows[agent]..rows[agent + 1] {
                let derivative = (term_ahead[row] - term_behind[row]) / (2.0 * step);
                // A probe can leave the cost's domain at a coordinate held by a bound.
                if derivative.is_finite() && derivative != 0.0 {
                    entries.push(Triplet {
                        row: row as u32,
                        column: column as u32,
                        value: derivative,
                    });
                }
            }
        }
    }

    /// How far a coordinate at `value` is moved each way.
    pub(crate) fn step(&self, value: f64) -> f64 {
        let relative = if self.posed.quadratic {
            LONG_STEP
        } else {
            SHORT_STEP
        };
        relative * value.abs().max(LEAST_SIZE)
    }

    /// Every agent's `term`, with `values` in place of `argument`.
    pub(crate) fn evaluate(&self, term: Term, argument: Argument, values: &[f64]) -> Vec<f64> {
        let agents = self.posed.agents();
        let mut block = Block {
            agents: 0..agents,
            x: self.x,
            u: &self.u,
            s: &self.s,
            time: 0.0,
        };
        match argument {
            Argument::X => block.x = values,
            Argument::U => block.u = values,
            Argument::S => block.s = values,
        }
        let mut out = vec![0.0; self.height(term)];
        let problem = &self.posed.problem;
        problem.write(term, &block, &mut out);
        out
    }
}
