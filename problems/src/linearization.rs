//! The second derivatives of a problem at one point, as one small matrix per agent and pair.

use crate::Curvature;
use crate::differences::{Argument, Blocks, Differences};
use crate::objective::mean_into;
use crate::posed::PosedProblem;
use crate::problem::Term;
use crate::spectrum::{Extremes, Wanted, lanczos};
use crate::vector::plus;

/// The most Lanczos steps times coordinates, which bounds the time spent on one eigenvalue.
const MAX_WORK: usize = 20_000_000;

/// The Lanczos steps that even the largest problem is allowed.
const MIN_STEPS: usize = 30;

/// The Lanczos steps that even the smallest problem is limited to.
const MAX_STEPS: usize = 3000;

/// How each agent's terms respond to small changes of its own arguments.
pub struct Linearization {
    /// `∂(∇₁f + ∇φ s)/∂x`.
    pub xx: Blocks,
    /// `∂∇₂f/∂x`, whose transpose is `∂∇₁f/∂u`.
    pub ux: Blocks,
    /// `∂∇₂f/∂u`.
    pub uu: Blocks,
    /// `∂φ/∂x`.
    pub phi: Blocks,
    aggregate_dim: usize,
}

impl Linearization {
    /// Central differences at `x`, with exact trackers.
    pub fn at(posed: &PosedProblem, x: &[f64]) -> Self {
        let differences = Differences::around(posed, x);
        Self {
            xx: differences.jacobian(Term::Direction, Argument::X),
            ux: differences.jacobian(Term::GradU, Argument::X),
            uu: differences.jacobian(Term::GradU, Argument::U),
            phi: differences.jacobian(Term::Phi, Argument::X),
            aggregate_dim: posed.aggregate_dim,
        }
    }

    /// The length of all the agents' `x_i` together.
    fn x_size(&self) -> usize {
        self.xx.width()
    }

    /// The length of all the agents' copies of `u` together.
    fn u_size(&self) -> usize {
        self.uu.width()
    }

    /// Replaces each agent's part of `v` by the network's average.
    pub fn average(&self, v: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; v.len()];
        mean_into(v, self.aggregate_dim, &mut out);
        out
    }

    /// The change of the exact aggregate under a change of `x`.
    fn aggregate(&self, x: &[f64]) -> Vec<f64> {
        self.average(&self.phi.times(x))
    }

    /// The change of `∇₂f` under changes of `x` and `u`.
    pub fn grad_u(&self, x: &[f64], u: &[f64]) -> Vec<f64> {
        plus(self.ux.times(x), &self.uu.times(u))
    }

    /// The change of `∇₁f + ∇φ s` under changes of `x`, `u` and `s`.
    pub fn direction(&self, x: &[f64], u: &[f64], s: &[f64]) -> Vec<f64> {
        let through_x_and_u = plus(self.xx.times(x), &self.ux.transposed_times(u));
        plus(through_x_and_u, &self.phi.transposed_times(s))
    }

    /// The change of the direction when `s` is the exact average of `∇₂f`.
    fn direction_with_exact_s(&self, x: &[f64], u: &[f64]) -> Vec<f64> {
        self.direction(x, u, &self.average(&self.grad_u(x, u)))
    }

    fn max_steps(&self) -> usize {
        (MAX_WORK / self.x_size()).clamp(MIN_STEPS, MAX_STEPS)
    }

    /// The least and the greatest eigenvalue of the Hessian of `F`.
    pub fn hessian(&self) -> Extremes {
        // With exact u and s, the direction is ∇F.
        let hessian = |x: &[f64], out: &mut [f64]| {
            out.copy_from_slice(&self.direction_with_exact_s(x, &self.aggregate(x)));
        };
        let steps = self.max_steps();
        lanczos(self.x_size(), steps, |_| {}, hessian, Wanted::BothEnds)
    }

    /// The constants of the paper's assumptions, as operator norms at this point.
    pub fn curvature(&self) -> Curvature {
        let hessian = self.hessian();
        Curvature {
            hessian: (hessian.least, hessian.greatest),
            direction: (self.direction_norm_in_x(), self.direction_norm_in_u()),
            grad_u: (self.blocks_norm(&self.ux), self.blocks_norm(&self.uu)),
            jacobian: self.blocks_norm(&self.phi),
        }
    }

    /// The norm of `M = xx + phiᵀ K ux`, where `K` averages: the direction's derivative in `x`.
    fn direction_norm_in_x(&self) -> f64 {
        let fixed_u = vec![0.0; self.u_size()];
        self.norm(self.x_size(), |x| {
            let image = self.direction_with_exact_s(x, &fixed_u);
            // Mᵀ = xxᵀ + uxᵀ K phi.
            let through_s = self.ux.transposed_times(&self.aggregate(&image));
            plus(self.xx.transposed_times(&image), &through_s)
        })
    }

    /// The norm of `M = uxᵀ + phiᵀ K uu`: the direction's derivative in `u`.
    fn direction_norm_in_u(&self) -> f64 {
        let fixed_x = vec![0.0; self.x_size()];
        self.norm(self.u_size(), |u| {
            let image = self.direction_with_exact_s(&fixed_x, u);
            // Mᵀ = ux + uu K phi, since uu is symmetric.
            self.grad_u(&image, &self.aggregate(&image))
        })
    }

    fn blocks_norm(&self, blocks: &Blocks) -> f64 {
        self.norm(blocks.width(), |v| {
            blocks.transposed_times(&blocks.times(v))
        })
    }

    /// The norm of a matrix `M` with `size` columns, given `v ↦ MᵀM v`.
    fn norm(&self, size: usize, gram: impl Fn(&[f64]) -> Vec<f64>) -> f64 {
        let apply = |v: &[f64], out: &mut [f64]| out.copy_from_slice(&gram(v));
        let ends = lanczos(size, self.max_steps(), |_| {}, apply, Wanted::Greatest);
        ends.greatest.max(0.0).sqrt()
    }
}
