//! A problem of any type, behind one handle.

use std::sync::Arc;

use dagt_problems::internal::{Dispatch, Instance};
use dagt_problems::{
    Cournot, Data, Formula, Placement, Problem, Quadratic, Result, Separable, Surveillance,
};

use crate::erased::AnyProblem;

/// A [`Problem`] with its bounds and its optimum, ready for a [`Setup`](crate::Setup). Clones share
/// one problem.
#[derive(Clone)]
pub struct Model {
    pub(crate) instance: Arc<Instance>,
    pub(crate) problem: Arc<dyn AnyProblem>,
}

impl Model {
    /// Checks `problem`, and takes its bounds from the `data` that it was made from.
    pub fn new<P: Problem>(problem: P, data: &mut Data) -> Result<Self> {
        let problem = Arc::new(problem);
        Ok(Self {
            instance: Arc::new(Instance::new(&problem, data)?),
            problem,
        })
    }

    /// The minimiser, agent by agent. Without a closed form it is searched for on first use.
    pub fn optimum(&self) -> Result<&[f64]> {
        self.instance.optimum()
    }

    /// The same problem from another start.
    pub(crate) fn started_at(&self, start: Vec<f64>) -> Self {
        Self {
            instance: Arc::new(self.instance.started_at(start)),
            ..self.clone()
        }
    }

    #[doc(hidden)]
    #[inline]
    pub fn instance(&self) -> &Instance {
        &self.instance
    }
}

/// A built-in problem, whose kernels are compiled in this crate.
///
/// [`Model::new`] is generic, so every crate that calls it compiles the problem's kernels again, for
/// each instruction set and at that crate's level of optimization.
pub trait Precompiled {
    /// Calls [`Model::new`].
    fn into_model(self, data: &mut Data) -> Result<Model>;
}

macro_rules! precompile {
    ($($problem:ty),*) => {$(
        impl Precompiled for $problem {
            #[inline(never)]
            fn into_model(self, data: &mut Data) -> Result<Model> {
                Model::new(self, data)
            }
        }
    )*};
}

precompile!(
    Cournot,
    Dispatch,
    Formula,
    Placement,
    Quadratic,
    Separable,
    Surveillance
);
