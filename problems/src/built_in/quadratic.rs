//! Random quadratic problems with a chosen condition number.

use std::sync::Arc;

use crate::instance::Instance;
use crate::linearization::Linearization;
use crate::random::Stream;
use crate::vector::{dot, splat_into};
use crate::{Data, Lane, Problem, Result};

/// `f_i = ½ xᵀQ_i x + q_iᵀx + uᵀB_i x + ½ c‖u‖²`, with `φ_i(x) = H_i x + l_i`.
///
/// The matrices are random. They are then scaled, and a multiple of the identity is added to each
/// `Q_i`, so that the Hessian of `F` has its eigenvalues from exactly 1 to the condition number.
#[derive(Clone)]
pub struct Quadratic {
    agents: Vec<Agent>,
    aggregate_dim: usize,
    c: f64,
    start: Vec<f64>,
}

/// Matrices are stored by rows; `b` and `h` have one row per coordinate of `u`.
#[derive(Clone)]
struct Agent {
    q: Vec<f64>,
    linear: Vec<f64>,
    b: Vec<f64>,
    h: Vec<f64>,
    l: Vec<f64>,
}

impl Agent {
    /// Draws the terms of an agent with `n` variables.
    fn draw(stream: &mut Stream, n: usize, aggregate_dim: usize, coupling: f64) -> Self {
        // Entries of this size give rows whose length is about 1, whatever n is.
        let unit = 1.0 / (n as f64).sqrt();
        let root = normal_draws(stream, n * n, unit);
        // Q = RRᵀ is symmetric and has no negative eigenvalue.
        let mut q = Vec::with_capacity(n * n);
        for i in 0..n {
            for j in 0..n {
                q.push(dot(&root[i * n..][..n], &root[j * n..][..n]));
            }
        }
        Self {
            q,
            linear: normal_draws(stream, n, 1.0),
            b: normal_draws(stream, aggregate_dim * n, coupling * unit),
            h: normal_draws(stream, aggregate_dim * n, unit),
            l: normal_draws(stream, aggregate_dim, 1.0),
        }
    }
}

fn normal_draws(stream: &mut Stream, count: usize, deviation: f64) -> Vec<f64> {
    (0..count).map(|_| deviation * stream.normal()).collect()
}

impl Quadratic {
    /// Draws a problem in which agent `i` has `dims[i % dims.len()]` variables. `coupling` is the
    /// size of the terms in `u` relative to `Q_i`.
    pub fn new(
        data: &mut Data,
        dims: &[usize],
        aggregate_dim: usize,
        condition: f64,
        coupling: f64,
    ) -> Result<Self> {
        let widest = dims.iter().copied().max().unwrap_or(0);
        // An agent has about (n + d)² numbers, and the factor leaves room for their copies.
        data.check_size(4 * (widest + aggregate_dim).saturating_pow(2))?;
        let dims: Vec<usize> = dims.iter().copied().cycle().take(data.agents()).collect();
        let mut stream = data.stream("quadratic");
        let agents = dims
            .iter()
            .map(|&n| Agent::draw(&mut stream, n, aggregate_dim, coupling))
            .collect();
        let start = data.vectors("x0", &dims, |data, name| data.optional(name, -10.0..10.0))?;
        let mut problem = Self {
            agents,
            aggregate_dim,
            c: coupling,
            start,
        };
        problem.set_condition(condition)?;
        data.keep("Q", &problem.gather(|agent| &agent.q));
        data.keep("q_linear", &problem.gather(|agent| &agent.linear));
        data.keep("B", &problem.gather(|agent| &agent.b));
        data.keep("H", &problem.gather(|agent| &agent.h));
        data.keep("l", &problem.gather(|agent| &agent.l));
        data.keep("c", &[problem.c]);
        Ok(problem)
    }

    /// One part of every agent, end to end.
    fn gather(&self, part: impl Fn(&Agent) -> &Vec<f64>) -> Vec<f64> {
        self.agents.iter().flat_map(part).copied().collect()
    }

    /// Moves the ends of the Hessian's spectrum to 1 and `condition`. The Hessian is linear in
    /// `Q`, `B` and `c` together, so scaling them scales it, and adding `tI` to each `Q` shifts it.
    fn set_condition(&mut self, condition: f64) -> Result<()> {
        let drawn = Instance::new(&Arc::new(self.clone()), &mut Data::seeded(0, self.agents()))?;
        // What a seed draws depends on these bits, so they come from the matrices at any length.
        let ends = Linearization::assembled(&drawn, &self.start).hessian();
        // A single variable has one eigenvalue, and so no condition number to set.
        let single = self.start.len() == 1;
        let scale = if single {
            1.0
        } else {
            (condition - 1.0) / (ends.greatest - ends.least)
        };
        self.c *= scale;
        let shift = 1.0 - scale * ends.least;
        for agent in &mut self.agents {
            for value in agent.q.iter_mut().chain(&mut agent.b) {
                *value *= scale;
            }
            let n = agent.linear.len();
            for k in 0..n {
                agent.q[k * n + k] += shift;
            }
        }
        Ok(())
    }
}

/// `out += M v`.
#[inline(always)]
fn add_product<L: Lane>(matrix: &[f64], v: &[L], out: &mut [L]) {
    for (out, row) in out.iter_mut().zip(matrix.chunks_exact(v.len())) {
        for (&v, &entry) in v.iter().zip(row) {
            *out += v * entry;
        }
    }
}

/// `out += Mᵀv`.
#[inline(always)]
fn add_transposed_product<L: Lane>(matrix: &[f64], v: &[L], out: &mut [L]) {
    for (&v, row) in v.iter().zip(matrix.chunks_exact(out.len())) {
        for (out, &entry) in out.iter_mut().zip(row) {
            *out += v * entry;
        }
    }
}

impl Problem for Quadratic {
    const QUADRATIC: bool = true;

    fn agents(&self) -> usize {
        self.agents.len()
    }

    #[inline(always)]
    fn dim(&self, agent: usize) -> usize {
        self.agents[agent].linear.len()
    }

    #[inline(always)]
    fn aggregate_dim(&self) -> usize {
        self.aggregate_dim
    }

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    #[inline(always)]
    fn cost<L: Lane>(&self, agent: usize, x: &[L], u: &[L]) -> L {
        let Agent { q, linear, b, .. } = &self.agents[agent];
        let mut total = L::splat(0.0);
        for (k, row) in q.chunks_exact(x.len()).enumerate() {
            let mut curved = [L::splat(0.0)];
            add_product(row, x, &mut curved);
            total += (curved[0] * 0.5 + linear[k]) * x[k];
        }
        for (&u, row) in u.iter().zip(b.chunks_exact(x.len())) {
            let mut coupled = [u * (0.5 * self.c)];
            add_product(row, x, &mut coupled);
            total += coupled[0] * u;
        }
        total
    }

    #[inline(always)]
    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], u: &[L], out: &mut [L]) {
        let agent = &self.agents[agent];
        splat_into(&agent.linear, out);
        add_product(&agent.q, x, out);
        add_transposed_product(&agent.b, u, out);
    }

    #[inline(always)]
    fn grad_u<L: Lane>(&self, agent: usize, x: &[L], u: &[L], out: &mut [L]) {
        for (out, &u) in out.iter_mut().zip(u) {
            *out = u * self.c;
        }
        add_product(&self.agents[agent].b, x, out);
    }

    #[inline(always)]
    fn phi<L: Lane>(&self, agent: usize, x: &[L], out: &mut [L]) {
        splat_into(&self.agents[agent].l, out);
        add_product(&self.agents[agent].h, x, out);
    }

    #[inline(always)]
    fn add_jacobian<L: Lane>(&self, agent: usize, _x: &[L], s: &[L], out: &mut [L]) {
        add_transposed_product(&self.agents[agent].h, s, out);
    }
}
