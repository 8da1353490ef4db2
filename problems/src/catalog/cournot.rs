//! The paper's second simulation: generators that share a market.

use crate::spectrum::diagonal_plus_ones;
use crate::{Curvature, Data, Lane, Problem, Result};

/// The social cost of a Nash–Cournot market: `f_i = κ_i x² + θ_i x + σ_i − (ω₁ − ω₂u) x`.
///
/// The aggregate `u` is the total output, so `φ_i(x) = N x`.
pub struct Cournot {
    /// Per generator: `2κ` and `θ − ω₁`, the slope and intercept of its marginal cost.
    marginal: Vec<[f64; 2]>,
    sigma: Vec<f64>,
    start: Vec<f64>,
    omega2: f64,
    count: f64,
}

impl Cournot {
    /// Reads the columns `kappa`, `theta`, `sigma` and `x0`, or draws them from the paper's ranges.
    pub fn new(data: &mut Data, omega1: f64, omega2: f64) -> Result<Self> {
        let kappa = data.required("kappa", 0.5..2.5)?;
        data.check(
            "kappa",
            &kappa,
            "zero or more, or the cost is not convex",
            |k| k >= 0.0,
        )?;
        let theta = data.required("theta", 10.0..20.0)?;
        let sigma_range = if data.defines_problem() {
            0.0..0.0
        } else {
            5.0..20.0
        };
        Ok(Self {
            marginal: kappa
                .iter()
                .zip(theta)
                .map(|(k, theta)| [2.0 * k, theta - omega1])
                .collect(),
            sigma: data.optional("sigma", sigma_range)?,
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
        let [slope, intercept] = self.marginal[agent];
        (x[0] * (0.5 * slope) + intercept + u[0] * self.omega2) * x[0] + self.sigma[agent]
    }

    #[inline(always)]
    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], u: &[L], out: &mut [L]) {
        let [slope, intercept] = self.marginal[agent];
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
        // The formula divides by κ: a nearly linear cost is better left to the numerical search.
        if self
            .marginal
            .iter()
            .any(|[slope, _]| *slope <= 1e-6 * self.omega2)
        {
            return None;
        }
        let alone: f64 = self
            .marginal
            .iter()
            .map(|[slope, intercept]| -intercept / slope)
            .sum();
        let give: f64 = self.marginal.iter().map(|[slope, _]| 1.0 / slope).sum();
        let price = 2.0 * self.omega2 * alone / (1.0 + 2.0 * self.omega2 * give);
        Some(
            self.marginal
                .iter()
                .map(|[slope, intercept]| -(intercept + price) / slope)
                .collect(),
        )
    }

    fn curvature(&self) -> Option<Curvature> {
        let slopes: Vec<f64> = self.marginal.iter().map(|[slope, _]| *slope).collect();
        let hessian = diagonal_plus_ones(&slopes, 2.0 * self.omega2);
        let direction = diagonal_plus_ones(&slopes, self.omega2).radius();
        Some(Curvature::new(
            (hessian.least, hessian.greatest),
            (direction, self.omega2),
            (self.omega2, 0.0),
            self.count,
        ))
    }
}
