//! A problem of any type, behind one handle.

use std::sync::Arc;

use dagt_problems::internal::Instance;
use dagt_problems::{Data, Problem, Result};

use crate::kernel::AnyProblem;

/// A [`Problem`] with its bounds and its optimum, ready for a [`Setup`](crate::Setup). Clones share
/// one problem.
#[derive(Clone)]
pub struct Model {
    pub(crate) instance: Arc<Instance>,
    pub(crate) problem: Arc<dyn AnyProblem>,
    pub(crate) scalar: bool,
}

impl Model {
    /// Checks `problem`, and takes its bounds from the `data` that it was made from.
    pub fn new<P: Problem>(problem: P, data: &mut Data) -> Result<Self> {
        let problem = Arc::new(problem);
        Ok(Self {
            instance: Arc::new(Instance::new(&problem, data)?),
            problem,
            scalar: P::SCALAR,
        })
    }

    /// The minimiser, agent by agent. Without a closed form it is searched for on first use.
    pub fn optimum(&self) -> Result<&[f64]> {
        self.instance.optimum()
    }

    #[doc(hidden)]
    #[inline]
    pub fn instance(&self) -> &Instance {
        &self.instance
    }
}
