//! A problem together with its bounds, its start and its optimum.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::linearization::Linearization;
use crate::minimize::minimize;
use crate::objective::Objective;
use crate::problem::Evaluate;
use crate::{Curvature, Data, Error, Lane, Problem, Result};

/// The interval that one coordinate of `x` must stay in.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    /// The least value, or −∞.
    pub lower: f64,
    /// The greatest value, or +∞.
    pub upper: f64,
}

impl Bound {
    /// The nearest point of the interval. NaN stays NaN.
    #[inline(always)]
    pub fn project<L: Lane>(self, value: L) -> L {
        value
            .greater(L::splat(self.lower))
            .lesser(L::splat(self.upper))
    }
}

/// One problem, ready to be solved.
pub struct Instance {
    /// The problem at the scalar lane type.
    pub problem: Arc<dyn Evaluate<f64>>,
    /// The length of `u`.
    pub aggregate_dim: usize,
    /// `x_0`, within the bounds.
    pub start: Vec<f64>,
    /// `x_{-1}`, within the bounds.
    pub before_start: Vec<f64>,
    /// One bound per coordinate, if any is finite.
    pub bounds: Option<Vec<Bound>>,
    /// The scratch memory that the problem asks for.
    pub scratch: usize,
    /// Whether the curvature is the same everywhere.
    pub quadratic: bool,
    offsets: Vec<usize>,
    optimum: OnceLock<Result<Vec<f64>>>,
    known_curvature: Box<dyn Fn() -> Option<Curvature> + Send + Sync>,
}

impl Instance {
    /// Checks `problem` and takes its bounds from the `lower` and `upper` columns of `data`.
    pub fn new<P: Problem>(problem: &Arc<P>, data: &mut Data) -> Result<Self> {
        let dims: Vec<usize> = (0..problem.agents())
            .map(|agent| problem.dim(agent))
            .collect();
        let mut offsets = vec![0];
        for dim in &dims {
            offsets.push(offsets[offsets.len() - 1] + dim);
        }
        let (size, aggregate_dim) = (offsets[dims.len()], problem.aggregate_dim());
        let (mut start, mut before_start) = (problem.start(), problem.before_start());
        let optimum = problem.optimum();
        let points = [Some(&start), Some(&before_start), optimum.as_ref()];
        if dims.len() != data.agents() {
            let cause = format!(
                "the problem has {} agents, not {}",
                dims.len(),
                data.agents()
            );
            return Err(Error::new(cause).remedy("take the count from `Data::agents`"));
        }
        if dims.contains(&0) || aggregate_dim == 0 {
            return Err(Error::new(
                "every x_i, and u, needs at least one coordinate",
            ));
        }
        if points
            .into_iter()
            .flatten()
            .any(|point| point.len() != size)
        {
            return Err(Error::new(format!(
                "the start and the optimum must each hold {size} numbers"
            )));
        }
        if P::SCALAR && (size != dims.len() || aggregate_dim != 1) {
            return Err(Error::new(
                "the problem sets `SCALAR`, but x_i or u is a vector",
            ));
        }
        let bounds = data.bounds(&dims)?;
        for point in [&mut start, &mut before_start] {
            for (value, bound) in point.iter_mut().zip(bounds.iter().flatten()) {
                *value = bound.project(*value);
            }
        }
        let finite = |point: &Vec<f64>| point.iter().all(|value| value.is_finite());
        let optimum = optimum.filter(|point| bounds.is_none() && finite(point));
        let source = Arc::clone(problem);
        let instance = Self {
            problem: Arc::<P>::clone(problem),
            aggregate_dim,
            start,
            before_start,
            bounds,
            scratch: problem.scratch(),
            quadratic: P::QUADRATIC,
            offsets,
            optimum: optimum.map_or_else(OnceLock::new, |point| OnceLock::from(Ok(point))),
            known_curvature: Box::new(move || source.curvature()),
        };
        let at_start = instance.objective().gradient(&instance.start).to_vec();
        if !finite(&at_start) {
            return Err(
                Error::new("the gradient is not finite at the starting point").remedy(
                    "choose an `x0` inside the domain of the cost, and data of a moderate size",
                ),
            );
        }
        Ok(instance)
    }

    /// The number of agents.
    #[inline]
    pub fn agents(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Where the variables of these agents lie in the flat `x`.
    #[inline]
    pub fn span(&self, agents: Range<usize>) -> Range<usize> {
        self.offsets[agents.start]..self.offsets[agents.end]
    }

    /// An evaluator of `F` and `∇F`.
    pub fn objective(&self) -> Objective<'_, f64> {
        Objective::new(self, &*self.problem)
    }

    /// The minimiser within the bounds, found on first use.
    pub fn optimum(&self) -> Result<&[f64]> {
        self.optimum
            .get_or_init(|| minimize(self))
            .as_deref()
            .map_err(Error::clone)
    }

    /// The optimum if there is one, and otherwise the start.
    #[inline]
    pub fn reference_point(&self) -> &[f64] {
        self.optimum
            .get_or_init(|| minimize(self))
            .as_deref()
            .unwrap_or(&self.start)
    }

    /// The curvature, and whether it holds everywhere or only at the reference point.
    pub fn curvature(&self) -> (Curvature, bool) {
        match (self.known_curvature)() {
            Some(curvature) => (curvature, true),
            None => (
                Linearization::at(self, self.reference_point()).curvature(),
                self.quadratic,
            ),
        }
    }

    /// For each coordinate of the stationary point `x`, whether no bound holds it in place.
    pub fn free_coordinates(&self, x: &[f64]) -> Vec<bool> {
        let Some(bounds) = &self.bounds else {
            return vec![true; x.len()];
        };
        let mut objective = self.objective();
        let held = |((&x, &slope), bound): ((&f64, &f64), &Bound)| {
            bound.lower == bound.upper
                || (x <= bound.lower && slope > 0.0)
                || (x >= bound.upper && slope < 0.0)
        };
        x.iter()
            .zip(objective.gradient(x))
            .zip(bounds)
            .map(|each| !held(each))
            .collect()
    }
}
