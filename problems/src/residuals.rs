//! How far a point is from a solution: its gap, its violation and its stationarity.

use crate::Lane;
use crate::local::{LocalSolver, Step};
use crate::objective::{Objective, mean_into};
use crate::posed::PosedProblem;
use crate::vector::squared_distance;

/// Measures points against the conditions of a solution, in memory that it allocates once.
pub struct Residuals<'a, L> {
    /// It has the time and the multiplier.
    pub objective: Objective<'a, L>,
    /// In a consensus, what the one agent that stands for all has.
    pooled: Option<LocalSolver>,
    scratch: Vec<L>,
    /// One lane of a point.
    lane: Vec<f64>,
}

impl<'a, L: Lane> Residuals<'a, L> {
    /// In a consensus, `pooled` is the problem of the one agent that stands for all.
    pub(crate) fn of(objective: Objective<'a, L>, pooled: Option<&PosedProblem>) -> Self {
        Self {
            objective,
            pooled: pooled.map(|pooled| LocalSolver::new(&pooled.local, 0..1)),
            scratch: Vec::new(),
            lane: Vec::new(),
        }
    }

    /// Drops its warm starts, so that the last bits of a run do not depend on the run before.
    pub fn forget(&mut self) {
        self.objective.local.forget();
        self.pooled.iter_mut().for_each(LocalSolver::forget);
    }

    /// `|F(x) − F*| / max(1, |F*|)`, where `F*` is `least`, or the violation if that is greater.
    #[inline(always)]
    pub fn relative_gap(&mut self, x: &[L], least: f64) -> L {
        let gap = (self.objective.value(x) - least).abs() / least.abs().max(1.0);
        gap.greater(self.squared_violation(x).sqrt())
    }

    /// The distance of `u(x)` from its bounds, or of `x` from a consensus.
    pub fn violation(&mut self, x: &[L]) -> L {
        self.objective.aggregate(x);
        self.squared_violation(x).sqrt()
    }

    /// The objective must have the aggregate of `x`.
    #[inline(always)]
    fn squared_violation(&mut self, x: &[L]) -> L {
        if self.pooled.is_none() {
            return self.squared_miss(&[]);
        }
        self.scratch.resize(x.len(), L::splat(0.0));
        mean_into(x, self.objective.posed.widest(), &mut self.scratch);
        squared_distance(x, &self.scratch)
    }

    /// `‖u − P(u + multiplier)‖²`. It is zero just if `u` is within its bounds, and only a bound that is
    /// reached has a multiplier.
    #[inline(always)]
    fn squared_miss(&self, multiplier: &[f64]) -> L {
        let Objective { posed, u, .. } = &self.objective;
        let mut total = L::splat(0.0);
        for (c, bound) in posed.aggregate_bounds.iter().flatten().enumerate() {
            let miss = bound.clamp_gradient(u[c], L::splat(-multiplier.get(c).unwrap_or(&0.0)));
            total += miss * miss;
        }
        total
    }

    /// How far `x` is from the first-order conditions of a solution. With no constraints, and for
    /// the optimum, that is `‖∇F(x)‖`.
    #[inline(always)]
    pub fn stationarity(&mut self, x: &[L]) -> L {
        self.objective.lagrangian_gradient(x);
        if self.pooled.is_some() {
            return self.pooled_stationarity(x);
        }
        let of_x = self.squared_step(x).sqrt();
        if self.objective.posed.aggregate_bounds.is_none() {
            return of_x;
        }
        (of_x * of_x + self.squared_miss(&self.objective.penalty_term.multiplier)).sqrt()
    }

    /// `‖x − prox(x − gradient)‖²`, for the gradient that the objective has just written.
    #[inline(always)]
    fn squared_step(&mut self, x: &[L]) -> L {
        let Objective {
            posed,
            out,
            local,
            time,
            ..
        } = &mut self.objective;
        let moves = &mut out[..x.len()];
        if posed.local.are_boxes() {
            let mut total = L::splat(0.0);
            for (k, &gradient) in moves.iter().enumerate() {
                let moved = match &posed.bounds {
                    Some(bounds) => bounds[k].clamp_gradient(x[k], gradient),
                    None => gradient,
                };
                total += moved * moved;
            }
            return total;
        }
        for (slot, &x) in moves.iter_mut().zip(x) {
            *slot = x - *slot;
        }
        if let Some(sets) = posed.local.sets() {
            self.scratch.resize(sets.scratch(), L::splat(0.0));
            for agent in 0..posed.agents() {
                sets.project(
                    agent,
                    &mut moves[posed.span(agent..agent + 1)],
                    &mut self.scratch,
                );
            }
        } else {
            prox_each_lane(local, *time, moves, &mut self.lane);
        }
        squared_distance(x, moves)
    }

    /// The step from the mean of `x` against the sum of the gradients, together with the distance from that mean.
    fn pooled_stationarity(&mut self, x: &[L]) -> L {
        let disagreement = self.squared_violation(x);
        let Objective {
            posed, out, time, ..
        } = &mut self.objective;
        let dim = posed.widest();
        let mean = &self.scratch[..dim];
        let (stepped, others) = out[..x.len()].split_at_mut(dim);
        for gradient in others.chunks_exact(dim) {
            for (total, &partial) in stepped.iter_mut().zip(gradient) {
                *total += partial;
            }
        }
        for (slot, &mean) in stepped.iter_mut().zip(mean) {
            *slot = mean - *slot;
        }
        let pooled = self.pooled.as_mut().expect("a consensus has one");
        prox_each_lane(pooled, *time, stepped, &mut self.lane);
        (squared_distance(mean, stepped) + disagreement).sqrt()
    }
}

/// Moves `x` by a proximal step of size 1.
fn prox_each_lane<L: Lane>(local: &mut LocalSolver, time: f64, x: &mut [L], room: &mut Vec<f64>) {
    local.go_to(time);
    for lane in 0..L::WIDTH {
        room.clear();
        room.extend(x.iter().map(|value| value.lanes()[lane]));
        local.prox_all(room, Step::of_size(1.0));
        for (slot, &value) in x.iter_mut().zip(&*room) {
            slot.lanes_mut()[lane] = value;
        }
    }
}
