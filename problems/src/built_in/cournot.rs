//! The paper's second simulation: generators that share a market.

use crate::spectrum::diagonal_plus_ones;
use crate::{Curvature, Data, Lane, Problem, Result};

/// The closed form divides by `2κ`, and loses its digits once that is below this share of `ω₂`.
/// Such a nearly linear cost is left to the numerical search.
const NEARLY_LINEAR: f64 = 1e-6;

/// The social cost of a Nash–Cournot market: `f_i = κ_i x² + θ_i x + σ_i − (ω₁ − ω₂u) x`.
///
/// The aggregate `u` is the total output, so `φ_i(x) = N x`.
pub struct Cournot {
    marginal: Vec<Marginal>,
    sigma: Vec<f64>,
    start: Vec<f64>,
    omega2: f64,
    /// N.
    count: f64,
}

/// One generator's marginal cost, less the price `ω₁`, as a line in its output.
#[derive(Clone, Copy)]
struct Marginal {
    /// `2κ`.
    slope: f64,
    /// `θ − ω₁`.
    intercept: f64,
}

/// The columns of the generators' costs `κx² + θx + σ`.
pub(super) struct Costs {
    pub kappa: Vec<f64>,
    pub theta: Vec<f64>,
    pub sigma: Vec<f64>,
}

/// Reads them, or draws them from the paper's ranges.
pub(super) fn read_costs(data: &mut Data) -> Result<Costs> {
    let kappa = data.required("kappa", 0.5..2.5)?;
    data.check(
        "kappa",
        &kappa,
        "zero or more, or the cost is not convex",
        |kappa| kappa >= 0.0,
    )?;
    let theta = data.required("theta", 10.0..20.0)?;
    // A user's own market gets no fixed costs that the user did not give.
    let sigma_range = if data.defines_problem() {
        0.0..0.0
    } else {
        5.0..20.0
    };
    let sigma = data.optional("sigma", sigma_range)?;
    Ok(Costs {
        kappa,
        theta,
        sigma,
    })
}

impl Cournot {
    /// Reads the columns `kappa`, `theta`, `sigma` and `x0`, or draws them from the paper's ranges.
    pub fn new(data: &mut Data, omega1: f64, omega2: f64) -> Result<Self> {
        let costs = read_costs(data)?;
        let marginal = |agent: usize| Marginal {
            slope: 2.0 * costs.kappa[agent],
            intercept: costs.theta[agent] - omega1,
        };
        Ok(Self {
            marginal: (0..data.agents()).map(marginal).collect(),
            sigma: costs.sigma,
            start: data.optional("x0", 50.0..100.0)?,
            omega2,
            count: data.agents() as f64,
        })
    }
}

impl Problem for Cournot {
    const SCALAR: bool = true;
    const QUADRATIC: bool = true;

    fn agents(&self) -> usize {
        self.marginal.len()
    }

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    #[inline(always)]
    fn cost<L: Lane>(&self, agent: usize, x: &[L], u: &[L]) -> L {
        let Marginal { slope, intercept } = self.marginal[agent];
        (x[0] * (0.5 * slope) + intercept + u[0] * self.omega2) * x[0] + self.sigma[agent]
    }

    #[inline(always)]
    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], u: &[L], out: &mut [L]) {
        let Marginal { slope, intercept } = self.marginal[agent];
        out[0] = x[0] * slope + intercept + u[0] * self.omega2;
    }

    #[inline(always)]
    fn grad_u<L: Lane>(&self, _agent: usize, x: &[L], _u: &[L], out: &mut [L]) {
        out[0] = x[0] * self.omega2;
    }

    #[inline(always)]
    fn phi<L: Lane>(&self, _agent: usize, x: &[L], out: &mut [L]) {
        out[0] = x[0] * self.count;
    }

    #[inline(always)]
    fn add_jacobian<L: Lane>(&self, _agent: usize, _x: &[L], s: &[L], out: &mut [L]) {
        out[0] += s[0] * self.count;
    }

    /// Each generator sets `2κx + θ − ω₁ + 2ω₂u` to zero, and summing over them gives `u`.
    fn optimum(&self) -> Option<Vec<f64>> {
        let lines = || self.marginal.iter();
        if lines().any(|line| line.slope <= NEARLY_LINEAR * self.omega2) {
            return None;
        }
        // With the charge p = 2ω₂u, the total output is u = free_output − p · sensitivity.
        let free_output: f64 = lines().map(|line| -line.intercept / line.slope).sum();
        let sensitivity: f64 = lines().map(|line| 1.0 / line.slope).sum();
        let charge = 2.0 * self.omega2 * free_output / (1.0 + 2.0 * self.omega2 * sensitivity);
        let outputs = lines().map(|line| -(line.intercept + charge) / line.slope);
        Some(outputs.collect())
    }

    /// `F` holds the term `ω₂(Σx)²`, so its Hessian is `diag(2κ) + 2ω₂11ᵀ`. With `u` held fixed,
    /// only the half of that coupling which passes through `∇₂f` is left.
    fn curvature(&self) -> Option<Curvature> {
        let slopes: Vec<f64> = self.marginal.iter().map(|line| line.slope).collect();
        let hessian = diagonal_plus_ones(&slopes, 2.0 * self.omega2);
        let direction_in_x = diagonal_plus_ones(&slopes, self.omega2).radius();
        Some(Curvature {
            hessian: (hessian.least, hessian.greatest),
            direction: (direction_in_x, self.omega2),
            grad_u: (self.omega2, 0.0),
            jacobian: self.count,
        })
    }
}
