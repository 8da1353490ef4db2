//! Measures a whole `x` against the solution of its iteration.

use std::sync::Arc;

use dagt_problems::internal::{Residuals, Solution};
use dagt_problems::{Error, Lane, Result};

use crate::erased::Width;
use crate::{Metric, Setup, advice};

/// The solutions of a problem that moves may hold this many numbers in all: 400 MB.
pub const MAX_PATH: f64 = 5e7;

/// What each of them holds beside its point, counted in numbers.
const OVERHEAD: usize = 20;

/// What the runs of a setup are measured against. There is one solution for each iteration of a
/// problem that moves, one for any other problem, and none if nothing needs it.
pub(crate) struct References(Vec<Arc<Solution>>);

impl References {
    /// Fails if a solution is needed and cannot be found.
    pub(crate) fn of(setup: &Setup) -> Result<Self> {
        let instance = setup.model.instance();
        if !setup.needs_solution() {
            instance.check_local_problems(setup.stop.max_iterations)?;
            return Ok(Self(Vec::new()));
        }
        if setup.needs_optimum() {
            instance.optimum()?;
        }
        let last = setup.stop.max_iterations;
        let size = last as f64 * (instance.start.len() + OVERHEAD) as f64;
        if instance.time_step.is_some() && size > MAX_PATH {
            let cause = format!(
                "the solution moves, and those of {last} iterations would need {:.1} GB of memory",
                size * 8e-9
            );
            return Err(Error::new(cause).remedy(advice::RUN_FOR_LESS_TIME));
        }
        instance.solutions(last).map(Self)
    }

    /// A run may go one iteration beyond its last, and is then not measured.
    pub(crate) fn at(&self, iteration: u64) -> Option<&Solution> {
        let solution = self.0.get(iteration as usize).or(self.0.last());
        solution.map(Arc::as_ref)
    }
}

pub(crate) struct ReferenceMetrics<'a, L> {
    pub residuals: Residuals<'a, L>,
    references: &'a References,
    solution: Option<&'a Solution>,
    agents: usize,
}

impl<'a, L: Width> ReferenceMetrics<'a, L> {
    /// It begins at iteration 0.
    pub(crate) fn new(setup: &'a Setup, references: &'a References) -> Self {
        let instance = setup.model.instance();
        let mut metrics = Self {
            residuals: instance.residuals(L::problem(&*setup.model.problem)),
            references,
            solution: None,
            agents: instance.agents(),
        };
        metrics.go_to(0);
        metrics
    }

    pub(crate) fn go_to(&mut self, iteration: u64) {
        self.residuals.objective.go_to(iteration);
        self.solution = self.references.at(iteration);
        if let Some(solution) = self.solution {
            self.residuals.objective.set_multiplier(solution);
        }
    }

    #[inline(always)]
    fn solution(&self) -> &'a Solution {
        self.solution.expect("a setup that needs one has found it")
    }

    #[inline(always)]
    pub(crate) fn measure(&mut self, metric: Metric, x: &[L]) -> L {
        match metric {
            Metric::Mse => squared_distance(x, &self.solution().x) / self.agents as f64,
            Metric::Gradient => self.residuals.stationarity(x),
            Metric::Gap => self.residuals.relative_gap(x, self.solution().cost),
            Metric::Measure => unreachable!("only a run can find that"),
        }
    }

    /// `F(x) − F(x*)`.
    pub(crate) fn excess(&mut self, x: &[L]) -> L {
        self.residuals.objective.value(x) - self.solution().cost
    }
}

#[inline(always)]
fn squared_distance<L: Lane>(x: &[L], target: &[f64]) -> L {
    let mut total = L::splat(0.0);
    for (&value, &wanted) in x.iter().zip(target) {
        total += (value - wanted) * (value - wanted);
    }
    total
}
