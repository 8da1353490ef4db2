//! A posed problem together with its optimum and its curvature.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use crate::linearization::Linearization;
use crate::minimize::minimize;
use crate::objective::{Objective, free_coordinates};
use crate::posed::PosedProblem;
use crate::vector::all_finite;
use crate::{Curvature, Data, Error, Problem, Result};

/// One problem, ready to be solved. The fields and methods of its [`PosedProblem`], such as
/// `start` and `span`, can be used on it directly.
pub struct Instance {
    posed: PosedProblem,
    optimum: OnceLock<Result<Vec<f64>>>,
    known_curvature: Box<dyn Fn() -> Option<Curvature> + Send + Sync>,
}

/// The curvature of a problem, and where it holds.
#[derive(Clone, Copy, Debug)]
pub struct Measured {
    /// The curvature.
    pub curvature: Curvature,
    /// Whether it holds everywhere, and not only at the reference point.
    pub global: bool,
}

impl Deref for Instance {
    type Target = PosedProblem;

    #[inline(always)]
    fn deref(&self) -> &PosedProblem {
        &self.posed
    }
}

impl Instance {
    /// Checks `problem` and takes its bounds from the `lower` and `upper` columns of `data`.
    pub fn new<P: Problem>(problem: &Arc<P>, data: &mut Data) -> Result<Self> {
        let closed_form = problem.optimum();
        let posed = PosedProblem::new(problem, closed_form.as_deref(), data)?;
        if !all_finite(Objective::scalar(&posed).gradient(&posed.start)) {
            return Err(
                Error::new("the gradient is not finite at the starting point").remedy(
                    "choose an `x0` inside the domain of the cost, and data of a moderate size",
                ),
            );
        }
        // A closed form knows nothing of the bounds, so under bounds the optimum is searched for.
        let optimum = match closed_form {
            Some(point) if posed.bounds.is_none() && all_finite(&point) => {
                OnceLock::from(Ok(point))
            }
            _ => OnceLock::new(),
        };
        let source = Arc::clone(problem);
        Ok(Self {
            posed,
            optimum,
            known_curvature: Box::new(move || source.curvature()),
        })
    }

    /// An evaluator of `F` and `∇F`.
    pub fn objective(&self) -> Objective<'_, f64> {
        Objective::scalar(&self.posed)
    }

    /// The minimiser within the bounds, found on first use.
    pub fn optimum(&self) -> Result<&[f64]> {
        self.search_once().as_deref().map_err(Error::clone)
    }

    /// The optimum if there is one, and otherwise the start.
    #[inline]
    pub fn reference_point(&self) -> &[f64] {
        self.search_once().as_deref().unwrap_or(&self.start)
    }

    #[inline]
    fn search_once(&self) -> &Result<Vec<f64>> {
        self.optimum.get_or_init(|| minimize(&self.posed))
    }

    /// The curvature that the problem states, or else the one at the reference point.
    pub fn curvature(&self) -> Measured {
        match (self.known_curvature)() {
            Some(curvature) => Measured {
                curvature,
                global: true,
            },
            None => Measured {
                curvature: Linearization::at(self, self.reference_point()).curvature(),
                global: self.quadratic,
            },
        }
    }

    /// For each coordinate of the stationary point `x`, whether no bound holds it in place.
    pub fn free_coordinates(&self, x: &[f64]) -> Vec<bool> {
        free_coordinates(&self.posed, x)
    }
}
