//! The paper's first simulation: free entities between their anchors and their own centre.

use crate::spectrum::diagonal_plus_ones;
use crate::vector::squared_distance;
use crate::{Curvature, Data, Lane, Problem, Result};

/// The vectors that each agent stores are no more than this: its anchor, its two starting points
/// and its weight.
const VECTORS_PER_AGENT: usize = 4;

/// Optimal placement: `f_i = ω_i‖x − r_i‖² + ‖x − u‖²`, with `φ_i(x) = x`.
pub struct Placement {
    dim: usize,
    weight: Vec<f64>,
    anchor: Vec<f64>,
    start: Vec<f64>,
    before_start: Vec<f64>,
}

impl Placement {
    /// The paper's five agents in the plane, with `ω_i = weight` (20 in the paper).
    pub fn paper(data: &mut Data, weight: f64) -> Self {
        let problem = Self {
            dim: 2,
            weight: vec![weight; 5],
            anchor: vec![10., 4., 1., 3., 2., 7., 8., 10., 3., 9.],
            start: vec![2., 9., 8., 6., 7., 3., 4., 7., 8., 3.],
            before_start: vec![0., 11., 9., 8., 9., 1., 1., 4., 3., 1.],
        };
        data.keep("weight", &problem.weight);
        for (name, points) in [("r", &problem.anchor), ("x0", &problem.start)] {
            for c in 0..2 {
                let column: Vec<f64> = points[c..].iter().step_by(2).copied().collect();
                data.keep(&format!("{name}_{}", c + 1), &column);
            }
        }
        problem
    }

    /// Reads the columns `r_1`, `r_2`, ..., `x0_1`, `x0_2`, ... and `weight`. Points that are not
    /// given are uniform on `[0, 10]` in each of `dim` coordinates, and `ω_i` is `weight`.
    pub fn new(data: &mut Data, dim: usize, weight: f64) -> Result<Self> {
        data.check_size(VECTORS_PER_AGENT * dim)?;
        let dims = vec![dim; data.agents()];
        let weight = data.optional("weight", weight..weight)?;
        data.check("weight", &weight, "above zero", |weight| weight > 0.0)?;
        let anchor = data.vectors("r", &dims, |data, name| data.required(name, 0.0..10.0))?;
        let start = data.vectors("x0", &dims, |data, name| data.optional(name, 0.0..10.0))?;
        Ok(Self {
            dim,
            weight,
            anchor,
            before_start: start.clone(),
            start,
        })
    }

    #[inline(always)]
    fn anchor(&self, agent: usize) -> &[f64] {
        &self.anchor[agent * self.dim..][..self.dim]
    }
}

impl Problem for Placement {
    const QUADRATIC: bool = true;

    fn agents(&self) -> usize {
        self.weight.len()
    }

    #[inline(always)]
    fn dim(&self, _agent: usize) -> usize {
        self.dim
    }

    #[inline(always)]
    fn aggregate_dim(&self) -> usize {
        self.dim
    }

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    fn before_start(&self) -> Vec<f64> {
        self.before_start.clone()
    }

    #[inline(always)]
    fn cost<L: Lane>(&self, agent: usize, x: &[L], u: &[L]) -> L {
        squared_distance(x, self.anchor(agent)) * self.weight[agent] + squared_distance(x, u)
    }

    #[inline(always)]
    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], u: &[L], out: &mut [L]) {
        let pull = 2.0 * self.weight[agent];
        for (c, &anchor) in self.anchor(agent).iter().enumerate() {
            out[c] = (x[c] - anchor) * pull + (x[c] - u[c]) * 2.0;
        }
    }

    #[inline(always)]
    fn grad_u<L: Lane>(&self, _agent: usize, x: &[L], u: &[L], out: &mut [L]) {
        for c in 0..self.dim {
            out[c] = (u[c] - x[c]) * 2.0;
        }
    }

    #[inline(always)]
    fn phi<L: Lane>(&self, _agent: usize, x: &[L], out: &mut [L]) {
        out.copy_from_slice(x);
    }

    #[inline(always)]
    fn add_jacobian<L: Lane>(&self, _agent: usize, _x: &[L], s: &[L], out: &mut [L]) {
        for c in 0..self.dim {
            out[c] += s[c];
        }
    }

    /// `x_i = (ω_i r_i + u) / (ω_i + 1)`, so `u` is the anchors' mean, weighted by
    /// `ω_i / (ω_i + 1)`.
    fn optimum(&self) -> Option<Vec<f64>> {
        let agents = 0..self.agents();
        let share = |agent: usize| self.weight[agent] / (self.weight[agent] + 1.0);
        let total_share: f64 = agents.clone().map(share).sum();
        let mut centre = Vec::with_capacity(self.dim);
        for c in 0..self.dim {
            let weighted: f64 = agents.clone().map(|i| share(i) * self.anchor(i)[c]).sum();
            centre.push(weighted / total_share);
        }
        let mut optimum = Vec::with_capacity(self.anchor.len());
        for (agent, weight) in self.weight.iter().enumerate() {
            for (anchor, centre) in self.anchor(agent).iter().zip(&centre) {
                optimum.push((weight * anchor + centre) / (weight + 1.0));
            }
        }
        Some(optimum)
    }

    /// In each coordinate the Hessian of `F` is `diag(2ω + 2) − (2/N) 11ᵀ`, and so is the
    /// direction's derivative in `x`. Its derivative in `u` is `−2(I − 11ᵀ/N)`, which is zero for a
    /// single agent.
    fn curvature(&self) -> Option<Curvature> {
        let diagonal: Vec<f64> = self
            .weight
            .iter()
            .map(|weight| 2.0 * weight + 2.0)
            .collect();
        let hessian = diagonal_plus_ones(&diagonal, -2.0 / self.agents() as f64);
        let direction_in_u = if self.agents() > 1 { 2.0 } else { 0.0 };
        Some(Curvature {
            hessian: (hessian.least, hessian.greatest),
            direction: (hessian.greatest, direction_in_u),
            grad_u: (2.0, 2.0),
            jacobian: 1.0,
        })
    }
}
