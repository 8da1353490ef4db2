//! The second derivatives of a problem at one point, as one small matrix per agent and pair.

use crate::Curvature;
use crate::instance::Instance;
use crate::objective::mean_into;
use crate::problem::{Block, Term};
use crate::spectrum::{Extremes, both_ends, lanczos, top_end};

/// A block-diagonal matrix with one block per agent.
pub struct Blocks {
    /// Where each agent's rows begin, and likewise its columns.
    rows: Vec<usize>,
    columns: Vec<usize>,
    /// `values[c][row]` is the entry of that row in its own block's column `c`.
    values: Vec<Vec<f64>>,
}

impl Blocks {
    fn each(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for (rows, columns) in self.rows.windows(2).zip(self.columns.windows(2)) {
            for (column, values) in (columns[0]..columns[1]).zip(&self.values) {
                (rows[0]..rows[1]).for_each(|row| visit(row, column, values[row]));
            }
        }
    }

    /// The matrix times `v`.
    pub fn times(&self, v: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; self.rows[self.rows.len() - 1]];
        self.each(|row, column, value| out[row] += value * v[column]);
        out
    }

    /// The transposed matrix times `v`.
    pub fn transposed_times(&self, v: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; self.columns[self.columns.len() - 1]];
        self.each(|row, column, value| out[column] += value * v[row]);
        out
    }
}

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
    size: usize,
    agents: usize,
    aggregate_dim: usize,
}

fn plus(mut a: Vec<f64>, b: Vec<f64>) -> Vec<f64> {
    a.iter_mut().zip(b).for_each(|(a, b)| *a += b);
    a
}

impl Linearization {
    /// Central differences at `x`, with exact trackers. They are exact for a quadratic problem,
    /// which therefore takes long steps.
    pub fn at(instance: &Instance, x: &[f64]) -> Self {
        let (agents, d) = (instance.agents(), instance.aggregate_dim);
        let mut objective = instance.objective();
        objective.gradient(x);
        let own: Vec<usize> = (0..=agents)
            .map(|agent| instance.span(0..agent).end)
            .collect();
        let shared: Vec<usize> = (0..=agents).map(|agent| agent * d).collect();
        let relative = if instance.quadratic { 1.0 } else { 1e-5 };
        let mut scratch = vec![0.0; instance.scratch];

        // Agents do not interact here, so one evaluation moves a coordinate of every agent.
        let mut differentiate = |term, by_x: bool| {
            let rows = if term == Term::Direction {
                &own
            } else {
                &shared
            };
            let (base, columns) = if by_x {
                (x, &own)
            } else {
                (&objective.u[..], &shared)
            };
            let step = |at: usize| relative * base[at].abs().max(1e-2);
            let widest = columns
                .windows(2)
                .map(|span| span[1] - span[0])
                .max()
                .unwrap_or(0);
            let column = |c: usize| {
                let moved = || (0..agents).filter(move |&i| columns[i] + c < columns[i + 1]);
                let [mut ahead, behind] = [1.0, -1.0].map(|sign| {
                    let mut shifted = base.to_vec();
                    moved().for_each(|i| shifted[columns[i] + c] += sign * step(columns[i] + c));
                    let (x, u) = if by_x {
                        (&shifted[..], &objective.u)
                    } else {
                        (x, &shifted)
                    };
                    let mut out = vec![0.0; rows[agents]];
                    let block = Block {
                        agents: 0..agents,
                        x,
                        u,
                        s: &objective.s,
                    };
                    instance.problem.write(term, &block, &mut out, &mut scratch);
                    out
                });
                for i in moved() {
                    for row in rows[i]..rows[i + 1] {
                        let slope = (ahead[row] - behind[row]) / (2.0 * step(columns[i] + c));
                        // A probe can leave the cost's domain at a coordinate held by a bound.
                        ahead[row] = if slope.is_finite() { slope } else { 0.0 };
                    }
                }
                ahead
            };
            let values = (0..widest).map(column).collect();
            Blocks {
                rows: rows.clone(),
                columns: columns.clone(),
                values,
            }
        };
        Self {
            xx: differentiate(Term::Direction, true),
            ux: differentiate(Term::GradU, true),
            uu: differentiate(Term::GradU, false),
            phi: differentiate(Term::Phi, true),
            size: x.len(),
            agents,
            aggregate_dim: d,
        }
    }

    /// Replaces each agent's part of `v` by the network's average.
    pub fn average(&self, v: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; v.len()];
        mean_into(v, self.aggregate_dim, &mut out);
        out
    }

    /// The change of `∇₂f` under changes of `x` and `u`.
    pub fn grad_u(&self, x: &[f64], u: &[f64]) -> Vec<f64> {
        plus(self.ux.times(x), self.uu.times(u))
    }

    /// The change of `∇₁f + ∇φ s` under changes of `x`, `u` and `s`.
    pub fn direction(&self, x: &[f64], u: &[f64], s: &[f64]) -> Vec<f64> {
        plus(
            plus(self.xx.times(x), self.ux.transposed_times(u)),
            self.phi.transposed_times(s),
        )
    }

    /// The change of the direction when `s` is the exact average of `∇₂f`.
    fn direction_with_exact_s(&self, x: &[f64], u: &[f64]) -> Vec<f64> {
        self.direction(x, u, &self.average(&self.grad_u(x, u)))
    }

    fn max_steps(&self) -> usize {
        (20_000_000 / self.size).clamp(30, 3000)
    }

    /// The extreme eigenvalues of the Hessian of `F`, restricted to the `free` coordinates.
    pub fn hessian_extremes(&self, free: &[bool]) -> Extremes {
        let restrict = |v: &mut [f64]| {
            v.iter_mut()
                .zip(free)
                .filter(|(_, free)| !**free)
                .for_each(|(v, _)| *v = 0.0);
        };
        let hessian = |x: &[f64], out: &mut [f64]| {
            out.copy_from_slice(&self.direction_with_exact_s(x, &self.average(&self.phi.times(x))));
        };
        lanczos(self.size, self.max_steps(), restrict, hessian, both_ends)
    }

    /// The norm of `M`, given `v ↦ MᵀM v`.
    fn norm(&self, size: usize, gram: impl Fn(&[f64]) -> Vec<f64>) -> f64 {
        let apply = |v: &[f64], out: &mut [f64]| out.copy_from_slice(&gram(v));
        lanczos(size, self.max_steps(), |_| {}, apply, top_end)
            .greatest
            .max(0.0)
            .sqrt()
    }

    /// The constants of the paper's assumptions, as operator norms at this point.
    pub fn curvature(&self) -> Curvature {
        let (n, m) = (self.size, self.agents * self.aggregate_dim);
        let hessian = self.hessian_extremes(&vec![true; n]);
        let spread = |g: &[f64]| self.average(&self.phi.times(g));
        let direction_x = self.norm(n, |x| {
            let g = self.direction_with_exact_s(x, &vec![0.0; m]);
            plus(
                self.xx.transposed_times(&g),
                self.ux.transposed_times(&spread(&g)),
            )
        });
        let direction_u = self.norm(m, |u| {
            let g = self.direction_with_exact_s(&vec![0.0; n], u);
            self.grad_u(&g, &spread(&g))
        });
        let of =
            |blocks: &Blocks, size| self.norm(size, |v| blocks.transposed_times(&blocks.times(v)));
        Curvature::new(
            (hessian.least, hessian.greatest),
            (direction_x, direction_u),
            (of(&self.ux, n), of(&self.uu, m)),
            of(&self.phi, n),
        )
    }
}
