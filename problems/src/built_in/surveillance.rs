//! Robots between intruders and a protected point: smooth and strongly convex, but not quadratic.

use crate::vector::squared_distance;
use crate::{Curvature, Data, Error, Lane, Problem, Result};

/// The distance at which a robot's reported position saturates.
const RANGE: f64 = 10.0;

/// A bound on `|φ''| = 3t / (RANGE (1 + t²)^(5/2))`, which peaks at `t = z / RANGE = 1/2`.
const BEND: f64 = 0.8587 / RANGE;

/// The protected point.
const ORIGIN: [f64; 2] = [0.0; 2];

/// Robots in the plane guard the origin, each against its own intruder at `p_i`:
///
/// `f_i = ½‖x‖² + a √(1 + ‖x − p_i‖²) + w √(1 + ‖u‖²)`, with `φ(z) = z / √(1 + (z/10)²)` in each
/// coordinate.
///
/// The terms keep a robot near the protected point, draw it towards its intruder, and keep the
/// team's centre on the point. The scenario follows the multi-robot surveillance example of
/// Carnevale, Camisa and Notarstefano; the cost is our own.
pub struct Surveillance {
    intruder: Vec<f64>,
    start: Vec<f64>,
    pursuit: f64,
    guard: f64,
}

impl Surveillance {
    /// Reads the columns `intruder_1`, `intruder_2`, `x0_1` and `x0_2`, or draws them.
    /// `pursuit` is `a` and `guard` is `w`.
    pub fn new(data: &mut Data, pursuit: f64, guard: f64) -> Result<Self> {
        if guard * BEND >= 1.0 {
            return Err(
                Error::new(format!("a `guard` of {guard} may make the cost non-convex"))
                    .remedy(format!("keep it below {:.1}", 1.0 / BEND)),
            );
        }
        let dims = vec![2; data.agents()];
        Ok(Self {
            intruder: data.vectors("intruder", &dims, |data, name| {
                data.required(name, -6.0..12.0)
            })?,
            start: data.vectors("x0", &dims, |data, name| data.optional(name, -10.0..10.0))?,
            pursuit,
            guard,
        })
    }
}

/// `√(1 + ‖a − b‖²)`, a distance that is smooth at zero.
#[inline(always)]
fn smooth_distance<L: Lane>(a: &[L], b: &[f64]) -> L {
    (squared_distance(a, &b[..2]) + 1.0).sqrt()
}

/// `1 + (z / RANGE)²`.
#[inline(always)]
fn saturation<L: Lane>(z: L) -> L {
    z * z * (1.0 / (RANGE * RANGE)) + 1.0
}

impl Problem for Surveillance {
    fn agents(&self) -> usize {
        self.start.len() / 2
    }

    #[inline(always)]
    fn dim(&self, _agent: usize) -> usize {
        2
    }

    #[inline(always)]
    fn aggregate_dim(&self) -> usize {
        2
    }

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    #[inline(always)]
    fn cost<L: Lane>(&self, agent: usize, x: &[L], u: &[L]) -> L {
        squared_distance(x, &ORIGIN) * 0.5
            + smooth_distance(x, &self.intruder[2 * agent..]) * self.pursuit
            + smooth_distance(u, &ORIGIN) * self.guard
    }

    #[inline(always)]
    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], _u: &[L], out: &mut [L]) {
        let intruder = &self.intruder[2 * agent..];
        let pull = L::splat(self.pursuit) / smooth_distance(x, intruder);
        for c in 0..2 {
            out[c] = x[c] + (x[c] - intruder[c]) * pull;
        }
    }

    #[inline(always)]
    fn grad_u<L: Lane>(&self, _agent: usize, _x: &[L], u: &[L], out: &mut [L]) {
        let pull = L::splat(self.guard) / smooth_distance(u, &ORIGIN);
        for c in 0..2 {
            out[c] = u[c] * pull;
        }
    }

    #[inline(always)]
    fn phi<L: Lane>(&self, _agent: usize, x: &[L], out: &mut [L]) {
        for c in 0..2 {
            out[c] = x[c] / saturation(x[c]).sqrt();
        }
    }

    #[inline(always)]
    fn add_jacobian<L: Lane>(&self, _agent: usize, x: &[L], s: &[L], out: &mut [L]) {
        for c in 0..2 {
            let saturation = saturation(x[c]);
            out[c] += s[c] / (saturation * saturation.sqrt());
        }
    }

    /// `‖∇₂f‖ ≤ w`, so the bend of `φ` adds at most `w · BEND` to the curvature, or takes it away.
    /// A smooth distance has a curvature between 0 and 1, so the two add at most `a` and `w`.
    fn curvature(&self) -> Option<Curvature> {
        let bend = self.guard * BEND;
        let direction_in_x = 1.0 + self.pursuit + bend;
        Some(Curvature {
            hessian: (1.0 - bend, direction_in_x + self.guard),
            direction: (direction_in_x, self.guard),
            grad_u: (0.0, self.guard),
            jacobian: 1.0,
        })
    }
}
