//! The example of the paper's Discussion, whose rates have closed forms.

use crate::vector::largest_magnitude;
use crate::{Curvature, Data, Lane, Problem, Result};

/// `f_i = c_i x² / 2 + u / N`, with `φ_i(x) = h_i x + l_i`.
pub struct Separable {
    c: Vec<f64>,
    h: Vec<f64>,
    l: Vec<f64>,
    start: Vec<f64>,
    /// `1 / N`.
    share: f64,
}

impl Separable {
    /// Reads the columns `c`, `h`, `l` and `x0`. When `c` is drawn, the first agent has 1, the
    /// last has `condition`, and the others are uniform between them.
    pub fn new(data: &mut Data, condition: f64) -> Result<Self> {
        data.insist_on("c")?;
        let agents = data.agents();
        let mut drawn = 0;
        let c = data.or_drawn("c", |stream| {
            drawn += 1;
            let between = stream.uniform(1.0, condition);
            if drawn == 1 {
                1.0
            } else if drawn == agents {
                condition
            } else {
                between
            }
        })?;
        data.check("c", &c, "above zero", |c| c > 0.0)?;
        // A user's own problem gets no offsets that the user did not give.
        let offset_range = if data.defines_problem() {
            0.0..0.0
        } else {
            -1.0..1.0
        };
        Ok(Self {
            c,
            h: data.required("h", 0.5..1.5)?,
            l: data.optional("l", offset_range)?,
            start: data.optional("x0", 5.0..10.0)?,
            share: 1.0 / agents as f64,
        })
    }
}

impl Problem for Separable {
    const SCALAR: bool = true;
    const QUADRATIC: bool = true;

    fn agents(&self) -> usize {
        self.c.len()
    }

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    #[inline(always)]
    fn cost<L: Lane>(&self, agent: usize, x: &[L], u: &[L]) -> L {
        x[0] * x[0] * (0.5 * self.c[agent]) + u[0] * self.share
    }

    #[inline(always)]
    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], _u: &[L], out: &mut [L]) {
        out[0] = x[0] * self.c[agent];
    }

    #[inline(always)]
    fn grad_u<L: Lane>(&self, _agent: usize, _x: &[L], _u: &[L], out: &mut [L]) {
        out[0] = L::splat(self.share);
    }

    #[inline(always)]
    fn phi<L: Lane>(&self, agent: usize, x: &[L], out: &mut [L]) {
        out[0] = x[0] * self.h[agent] + self.l[agent];
    }

    #[inline(always)]
    fn add_jacobian<L: Lane>(&self, agent: usize, _x: &[L], s: &[L], out: &mut [L]) {
        out[0] += s[0] * self.h[agent];
    }

    /// `F = Σ c_i x_i² / 2 + u`, whose slope in `x_i` is `c_i x_i + h_i / N`.
    fn optimum(&self) -> Option<Vec<f64>> {
        let coefficients = self.h.iter().zip(&self.c);
        Some(coefficients.map(|(h, c)| -h * self.share / c).collect())
    }

    /// The Hessian of `F` is `diag(c)`, and `∇₂f` is constant.
    fn curvature(&self) -> Option<Curvature> {
        Some(Curvature::of_diagonal(&self.c, largest_magnitude(&self.h)))
    }
}
