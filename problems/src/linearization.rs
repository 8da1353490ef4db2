//! The second derivatives of a problem at one point, and their extreme eigenvalues.

use crate::Curvature;
use crate::differences::{Argument, Blocks, Differences};
use crate::objective::mean_into;
use crate::posed::PosedProblem;
use crate::problem::Term;
use crate::products::Products;
use crate::spectrum::{EXACT, Extremes, Wanted, lanczos};
use crate::vector::plus;

/// The most Lanczos steps times coordinates, which bounds the time spent on one eigenvalue.
const MAX_WORK: usize = 20_000_000;

/// The Lanczos steps that even the largest problem is allowed.
const MIN_STEPS: usize = 30;

/// The Lanczos steps that even the smallest problem is limited to.
const MAX_STEPS: usize = 3000;

/// Up to this length of `x_i` and `u`, forming the matrices takes fewer evaluations than the products do.
const MAX_ASSEMBLED: usize = 32;

/// Products by differences are rounded to about this share of the operator's size.
const ROUNDING_OF_PRODUCTS: f64 = 1e-8;

/// A curvature that only sets the scale of a step is taken from products to this share of itself.
const ROUGH: f64 = 1e-3;

/// How each agent's terms respond to small changes of its own arguments.
pub struct Linearization<'a> {
    posed: &'a PosedProblem,
    derivatives: Derivatives<'a>,
}

enum Derivatives<'a> {
    Assembled(Box<Matrices>),
    MatrixFree(Products<'a>),
}

/// Each has one small matrix for each agent.
struct Matrices {
    /// `∂(∇₁f + ∇φ s)/∂x`.
    xx: Blocks,
    /// `∂∇₂f/∂x`, whose transpose is `∂∇₁f/∂u`.
    ux: Blocks,
    /// `∂∇₂f/∂u`.
    uu: Blocks,
    /// `∂φ/∂x`.
    phi: Blocks,
}

impl<'a> Linearization<'a> {
    /// Central differences at `x`, with exact trackers.
    pub fn at(posed: &'a PosedProblem, x: &'a [f64]) -> Self {
        if posed.widest().max(posed.aggregate_dim) <= MAX_ASSEMBLED {
            return Self::assembled(posed, x);
        }
        let products = Products::new(Differences::around(posed, x));
        Self {
            posed,
            derivatives: Derivatives::MatrixFree(products),
        }
    }

    /// The same as matrices, however long the vectors are.
    pub(crate) fn assembled(posed: &'a PosedProblem, x: &[f64]) -> Self {
        let differences = Differences::around(posed, x);
        let matrices = Matrices {
            xx: differences.jacobian(Term::Direction, Argument::X),
            ux: differences.jacobian(Term::GradU, Argument::X),
            uu: differences.jacobian(Term::GradU, Argument::U),
            phi: differences.jacobian(Term::Phi, Argument::X),
        };
        Self {
            posed,
            derivatives: Derivatives::Assembled(Box::new(matrices)),
        }
    }

    /// The length of all the agents' `x_i` together.
    fn x_size(&self) -> usize {
        self.posed.start.len()
    }

    /// The length of all the agents' copies of `u` together.
    fn u_size(&self) -> usize {
        self.posed.agents() * self.posed.aggregate_dim
    }

    /// Replaces each agent's part of `v` by the network's average.
    fn average(&self, v: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; v.len()];
        mean_into(v, self.posed.aggregate_dim, &mut out);
        out
    }

    /// The change of `φ` under a change of `x`.
    fn phi(&self, x: &[f64]) -> Vec<f64> {
        match &self.derivatives {
            Derivatives::Assembled(matrices) => matrices.phi.times(x),
            Derivatives::MatrixFree(products) => products.jacobian_times(Term::Phi, Argument::X, x),
        }
    }

    /// The change of the exact aggregate under a change of `x`.
    fn aggregate(&self, x: &[f64]) -> Vec<f64> {
        self.average(&self.phi(x))
    }

    /// The change of `∇₂f` under changes of `x` and `u`.
    fn grad_u(&self, x: &[f64], u: &[f64]) -> Vec<f64> {
        match &self.derivatives {
            Derivatives::Assembled(matrices) => plus(matrices.ux.times(x), &matrices.uu.times(u)),
            Derivatives::MatrixFree(products) => {
                let through = |argument, v| products.jacobian_times(Term::GradU, argument, v);
                plus(through(Argument::X, x), &through(Argument::U, u))
            }
        }
    }

    /// The change of `∇₁f + ∇φ s` under changes of `x`, `u` and `s`.
    fn direction(&self, x: &[f64], u: &[f64], s: &[f64]) -> Vec<f64> {
        let [through_x, through_u, through_s] = match &self.derivatives {
            Derivatives::Assembled(matrices) => [
                matrices.xx.times(x),
                matrices.ux.transposed_times(u),
                matrices.phi.transposed_times(s),
            ],
            Derivatives::MatrixFree(products) => [
                products.jacobian_times(Term::Direction, Argument::X, x),
                products.jacobian_times(Term::Direction, Argument::U, u),
                products.jacobian_times(Term::Direction, Argument::S, s),
            ],
        };
        plus(plus(through_x, &through_u), &through_s)
    }

    /// The change of the direction when `s` is the exact average of `∇₂f`.
    fn direction_with_exact_s(&self, x: &[f64], u: &[f64]) -> Vec<f64> {
        self.direction(x, u, &self.average(&self.grad_u(x, u)))
    }

    fn hessian_times(&self, x: &[f64]) -> Vec<f64> {
        match &self.derivatives {
            // With exact u and s, the direction is ∇F.
            Derivatives::Assembled(_) => self.direction_with_exact_s(x, &self.aggregate(x)),
            Derivatives::MatrixFree(products) => products.hessian_times(x),
        }
    }

    /// The least and the greatest eigenvalue of the Hessian of `F`.
    pub fn hessian(&self) -> Extremes {
        let times = |x: &[f64]| self.hessian_times(x);
        self.extremes(self.x_size(), times, Wanted::BothEnds, ROUNDING_OF_PRODUCTS)
    }

    /// Those eigenvalues, well enough to choose a step by.
    pub(crate) fn rough_hessian(&self) -> Extremes {
        let times = |x: &[f64]| self.hessian_times(x);
        self.extremes(self.x_size(), times, Wanted::BothEnds, ROUGH)
    }

    /// The constants of the paper's assumptions, as operator norms at this point.
    pub fn curvature(&self) -> Curvature {
        let hessian = self.hessian();
        let fixed_x = &vec![0.0; self.x_size()];
        let fixed_u = &vec![0.0; self.u_size()];
        // In each of these products, `K` averages, and `xx` and `uu` are symmetric.
        // `MᵀM x`, for `M = xx + phiᵀ K ux`.
        let direction_in_x = self.norm(self.x_size(), |x| {
            let image = self.direction_with_exact_s(x, fixed_u);
            self.direction(&image, &self.aggregate(&image), fixed_u)
        });
        // `MᵀM u`, for `M = uxᵀ + phiᵀ K uu`.
        let direction_in_u = self.norm(self.u_size(), |u| {
            let image = self.direction_with_exact_s(fixed_x, u);
            self.grad_u(&image, &self.aggregate(&image))
        });
        let grad_u_in_x = self.norm(self.x_size(), |x| {
            self.direction(fixed_x, &self.grad_u(x, fixed_u), fixed_u)
        });
        let grad_u_in_u = self.norm(self.u_size(), |u| {
            self.grad_u(fixed_x, &self.grad_u(fixed_x, u))
        });
        let jacobian = self.norm(self.x_size(), |x| {
            self.direction(fixed_x, fixed_u, &self.phi(x))
        });
        Curvature {
            hessian: (hessian.least, hessian.greatest),
            direction: (direction_in_x, direction_in_u),
            grad_u: (grad_u_in_x, grad_u_in_u),
            jacobian,
        }
    }

    /// The norm of a matrix `M` with `size` columns, given `v ↦ MᵀM v`.
    fn norm(&self, size: usize, gram: impl Fn(&[f64]) -> Vec<f64>) -> f64 {
        let ends = self.extremes(size, gram, Wanted::Greatest, ROUNDING_OF_PRODUCTS);
        ends.greatest.max(0.0).sqrt()
    }

    /// The ends of a symmetric operator's spectrum. Matrices are cheap enough to need no `tolerance`.
    fn extremes(
        &self,
        size: usize,
        times: impl Fn(&[f64]) -> Vec<f64>,
        wanted: Wanted,
        tolerance: f64,
    ) -> Extremes {
        let tolerance = match self.derivatives {
            Derivatives::Assembled(_) => EXACT,
            Derivatives::MatrixFree(_) => tolerance,
        };
        let steps = (MAX_WORK / self.x_size()).clamp(MIN_STEPS, MAX_STEPS);
        let apply = |v: &[f64], out: &mut [f64]| out.copy_from_slice(&times(v));
        lanczos(size, steps, tolerance, |_| {}, apply, wanted)
    }
}
