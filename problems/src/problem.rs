//! The trait that describes an aggregative problem.

use std::ops::Range;

use crate::solution::Solution;
use crate::symbolic::Symbolic;
use crate::{Curvature, Lane};

/// The problem `min Σ f_i(x_i, u)`, where `u` is the average of `φ_i(x_i)`.
///
/// In every method `x` is the agent's own variable, of length [`dim`](Self::dim), and `u` and `s`
/// have length [`aggregate_dim`](Self::aggregate_dim). Agents count from 0.
pub trait Problem: Send + Sync + 'static {
    /// Promises that `x_i` and `u` are single numbers. The promise is checked, and changes
    /// nothing else.
    const SCALAR: bool = false;

    /// Promises that every `f_i` is quadratic and every `φ_i` affine, so that the curvature at one
    /// point holds everywhere.
    const QUADRATIC: bool = false;

    /// The number of agents, N.
    fn agents(&self) -> usize;

    /// The length of `x_i`.
    #[inline(always)]
    fn dim(&self, _agent: usize) -> usize {
        1
    }

    /// The length of `u`.
    #[inline(always)]
    fn aggregate_dim(&self) -> usize {
        1
    }

    /// The starting point `x_0`, agent by agent.
    fn start(&self) -> Vec<f64>;

    /// The point `x_{-1}` that heavy ball takes to precede the start.
    fn before_start(&self) -> Vec<f64> {
        self.start()
    }

    /// `f_i(x, u)`.
    fn cost<L: Lane>(&self, agent: usize, x: &[L], u: &[L]) -> L;

    /// Writes `∇₁f_i(x, u)`, the gradient in `x`.
    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], u: &[L], out: &mut [L]);

    /// Writes `∇₂f_i(x, u)`, the gradient in `u`.
    fn grad_u<L: Lane>(&self, agent: usize, x: &[L], u: &[L], out: &mut [L]);

    /// Writes `φ_i(x)`.
    fn phi<L: Lane>(&self, agent: usize, x: &[L], out: &mut [L]);

    /// Adds `∇φ_i(x) s`, the transposed Jacobian of `φ_i` times `s`, to `out`.
    fn add_jacobian<L: Lane>(&self, agent: usize, x: &[L], s: &[L], out: &mut [L]);

    /// The unconstrained minimiser, if it has a closed form. Otherwise it is found numerically.
    fn optimum(&self) -> Option<Vec<f64>> {
        None
    }

    /// Bounds on the curvature that hold everywhere, if they are known. Otherwise the curvature is
    /// measured at the optimum.
    fn curvature(&self) -> Option<Curvature> {
        None
    }

    /// The optimum within the agents' boxes and the bounds on `u`, if it has a closed form.
    #[doc(hidden)]
    fn constrained_optimum(&self) -> Option<Solution> {
        None
    }

    /// How many factors the cost is known to divide by. It may have a pole where one is 0.
    #[doc(hidden)]
    fn denominators(&self) -> usize {
        0
    }

    /// Writes those of each agent.
    #[doc(hidden)]
    fn write_denominators(&self, _block: &Block<f64>, _out: &mut [f64]) {}

    /// A term as a graph, if the problem has one already.
    #[doc(hidden)]
    fn symbolic(&self, _term: Term) -> Option<Symbolic> {
        None
    }

    /// Evaluates one term for one agent.
    #[doc(hidden)]
    #[inline(always)]
    fn write_agent<L: Lane>(&self, term: Term, agent: usize, [x, u, s]: [&[L]; 3], out: &mut [L]) {
        match term {
            Term::Cost => out[0] = self.cost(agent, x, u),
            Term::Phi => self.phi(agent, x, out),
            Term::GradX => self.grad_x(agent, x, u, out),
            Term::GradU => self.grad_u(agent, x, u, out),
            Term::Jacobian => {
                out.fill(L::splat(0.0));
                self.add_jacobian(agent, x, s, out);
            }
            Term::Direction => {
                self.grad_x(agent, x, u, out);
                self.add_jacobian(agent, x, s, out);
            }
        }
    }

    /// Evaluates one term for consecutive agents. A formula overrides this, so that its
    /// program runs once for a block and not once for each agent.
    #[doc(hidden)]
    #[inline(always)]
    fn evaluate<L: Lane>(&self, term: Term, block: &Block<L>, out: &mut [L]) {
        let d = self.aggregate_dim();
        let mut from = 0;
        for (k, agent) in block.agents.clone().enumerate() {
            let of_agent = from..from + self.dim(agent);
            let shared = k * d..(k + 1) * d;
            from = of_agent.end;
            // A caller may leave out the arguments that the term does not read.
            let u = block.u.get(shared.clone()).unwrap_or(&[]);
            let s = block.s.get(shared.clone()).unwrap_or(&[]);
            let place = match term {
                Term::Cost => k..k + 1,
                Term::Phi | Term::GradU => shared,
                Term::GradX | Term::Jacobian | Term::Direction => of_agent.clone(),
            };
            self.write_agent(term, agent, [&block.x[of_agent], u, s], &mut out[place]);
        }
    }
}

/// A quantity that each agent computes from its own `x`, `u` and `s`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    /// `f_i(x, u)`.
    Cost,
    /// `φ_i(x)`.
    Phi,
    /// `∇₁f_i(x, u)`.
    GradX,
    /// `∇₂f_i(x, u)`.
    GradU,
    /// `∇φ_i(x) s`.
    Jacobian,
    /// `∇₁f_i(x, u) + ∇φ_i(x) s`: the agent's part of `∇F` when `u` and `s` are exact.
    Direction,
}

impl Term {
    /// Every term, in order.
    pub(crate) const ALL: [Self; 6] = [
        Self::Cost,
        Self::Phi,
        Self::GradX,
        Self::GradU,
        Self::Jacobian,
        Self::Direction,
    ];

    /// Whether it has a coordinate for each one of `x`.
    pub fn is_like_x(self) -> bool {
        matches!(self, Self::GradX | Self::Jacobian | Self::Direction)
    }

    /// How many numbers it has, if `x` and `u` have these lengths.
    pub fn length(self, x_dim: usize, u_dim: usize) -> usize {
        match self {
            Self::Cost => 1,
            Self::Phi | Self::GradU => u_dim,
            Self::GradX | Self::Jacobian | Self::Direction => x_dim,
        }
    }
}

/// The arguments of consecutive agents, each list flat. A term reads only what it depends on.
pub struct Block<'a, L> {
    /// The agents.
    pub agents: Range<usize>,
    /// Their variables.
    pub x: &'a [L],
    /// Their estimates of the aggregate.
    pub u: &'a [L],
    /// Their estimates of the average of `∇₂f`.
    pub s: &'a [L],
    /// The time, for a problem that moves.
    pub time: L,
}

/// A [`Problem`] behind a pointer, at one lane type.
pub trait Evaluate<L>: Send + Sync {
    /// Writes `term` for each agent of `block`.
    fn write(&self, term: Term, block: &Block<L>, out: &mut [L]);
}

impl<L: Lane, P: Problem> Evaluate<L> for P {
    fn write(&self, term: Term, block: &Block<L>, out: &mut [L]) {
        L::vectorize(
            #[inline(always)]
            || self.evaluate(term, block, out),
        );
    }
}
