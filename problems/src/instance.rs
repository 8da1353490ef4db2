//! A posed problem together with its optimum and its curvature.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use crate::columns::Columns;
use crate::linearization::Linearization;
use crate::minimum::Minimum;
use crate::objective::{Objective, free_coordinates};
use crate::posed::PosedProblem;
use crate::problem::Term;
use crate::symbolic::Symbolic;
use crate::tracing::trace;
use crate::vector::all_finite;
use crate::{Curvature, Data, Error, Problem, Result};

/// One problem, ready to be solved. The fields and methods of its [`PosedProblem`], such as
/// `start` and `span`, can be used on it directly.
pub struct Instance {
    posed: PosedProblem,
    optimum: OnceLock<Result<Minimum>>,
    known_curvature: Arc<dyn Fn() -> Option<Curvature> + Send + Sync>,
    symbolic: Arc<dyn Fn(Term) -> Option<Symbolic> + Send + Sync>,
    /// The agents' data, which a method's equations may read.
    pub columns: Arc<Columns>,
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
                OnceLock::from(Ok(Minimum::unique(point)))
            }
            _ => OnceLock::new(),
        };
        let source = Arc::clone(problem);
        let traced = Arc::clone(problem);
        let known = Term::ALL.map(|_| OnceLock::new());
        let symbolic = move |term: Term| {
            let find = || traced.symbolic(term).or_else(|| trace(&*traced, term));
            known[term as usize].get_or_init(find).clone()
        };
        Ok(Self {
            posed,
            optimum,
            symbolic: Arc::new(symbolic),
            columns: Arc::new(data.columns()),
            known_curvature: Arc::new(move || source.curvature()),
        })
    }

    /// The same problem from another start. It keeps the optimum, if that has been found.
    #[must_use]
    pub fn started_at(&self, start: Vec<f64>) -> Self {
        Self {
            posed: self.posed.started_at(start),
            optimum: self.optimum.clone(),
            known_curvature: Arc::clone(&self.known_curvature),
            symbolic: Arc::clone(&self.symbolic),
            columns: Arc::clone(&self.columns),
        }
    }

    /// A term as a graph, if it can be one. It is found on first use.
    pub fn symbolic(&self, term: Term) -> Option<Symbolic> {
        (self.symbolic)(term)
    }

    /// An evaluator of `F` and `∇F`.
    pub fn objective(&self) -> Objective<'_, f64> {
        Objective::scalar(&self.posed)
    }

    /// The minimiser within the bounds, found on first use.
    pub fn optimum(&self) -> Result<&[f64]> {
        let minimum = self.search_once().as_ref().map_err(Error::clone)?;
        minimum.only_point()
    }

    /// The same, or one of the minimisers if there are many.
    pub fn any_optimum(&self) -> Result<&[f64]> {
        let minimum = self.search_once().as_ref().map_err(Error::clone)?;
        Ok(&minimum.point)
    }

    /// A minimiser if there is one, and otherwise the start.
    #[inline]
    pub fn reference_point(&self) -> &[f64] {
        match self.search_once() {
            Ok(minimum) => &minimum.point,
            Err(_) => &self.start,
        }
    }

    #[inline]
    fn search_once(&self) -> &Result<Minimum> {
        self.optimum.get_or_init(|| Minimum::find(&self.posed))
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
