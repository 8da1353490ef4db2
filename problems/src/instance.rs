//! A posed problem together with its solution and its curvature.

use std::ops::Deref;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::consensus::{pooled, shared_out};
use crate::data::Columns;
use crate::linearization::Linearization;
use crate::objective::Objective;
use crate::posed::PosedProblem;
use crate::problem::{Evaluate, Term};
use crate::reference::{Stationary, checked, find, follow, stationary};
use crate::residuals::Residuals;
use crate::solution::Solution;
use crate::symbolic::Symbolic;
use crate::task::Goal;
use crate::tracing::trace;
use crate::vector::all_finite;
use crate::{Curvature, Data, Error, Lane, Problem, Result};

/// One problem, ready to be solved. The fields and methods of its [`PosedProblem`], such as
/// `start` and `span`, can be used on it directly.
pub struct Instance {
    posed: PosedProblem,
    /// In a consensus, the problem of one agent that stands for all.
    pooled: Option<Arc<PosedProblem>>,
    /// At time 0.
    solution: OnceLock<Result<Arc<Solution>>>,
    /// For a problem that moves, those of the iterations so far.
    path: Arc<Mutex<Vec<Arc<Solution>>>>,
    /// For a game, the point of least total cost.
    social_optimum: OnceLock<Result<Solution>>,
    steepest: OnceLock<Vec<f64>>,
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
    /// Checks `problem` and takes its constraints and its goal from `data`.
    pub fn new<P: Problem>(problem: &Arc<P>, data: &mut Data) -> Result<Self> {
        let closed_form = problem.optimum();
        let posed = PosedProblem::new(problem, closed_form.as_deref(), data)?;
        let mut objective = Objective::scalar(&posed);
        if !all_finite(objective.gradient(&posed.start)) {
            return Err(
                Error::new("the gradient is not finite at the starting point").remedy(
                    "choose an `x0` inside the domain of the cost, and data of a moderate size",
                ),
            );
        }
        let pooled = (posed.goal == Goal::Consensus).then(|| pooled(&posed).map(Arc::new));
        let pooled = pooled.transpose()?;
        let solution = match (closed_form, problem.constrained_optimum()) {
            _ if posed.given.is_some() => given_at(&posed, 0).transpose()?,
            // A closed form knows nothing of constraints or games.
            (Some(x), _) if posed.is_plain() && posed.bounds.is_none() && all_finite(&x) => {
                Some(Solution {
                    cost: objective.value(&x),
                    x,
                    ..Solution::default()
                })
            }
            (_, Some(stated)) if posed.local.are_boxes() => checked(&posed, stated).ok(),
            _ => None,
        };
        drop(objective);
        let source = Arc::clone(problem);
        let traced = Arc::clone(problem);
        let known = Term::ALL.map(|_| OnceLock::new());
        let symbolic = move |term: Term| {
            let find = || traced.symbolic(term).or_else(|| trace(&*traced, term));
            known[term as usize].get_or_init(find).clone()
        };
        Ok(Self {
            posed,
            pooled,
            solution: solution.map_or_else(OnceLock::new, |solution| Ok(Arc::new(solution)).into()),
            path: Arc::default(),
            social_optimum: OnceLock::new(),
            steepest: OnceLock::new(),
            symbolic: Arc::new(symbolic),
            columns: Arc::new(data.columns()),
            known_curvature: Arc::new(move || source.curvature()),
        })
    }

    /// The same problem from another start. It keeps the solution, if that has been found.
    #[must_use]
    pub fn started_at(&self, start: Vec<f64>) -> Self {
        Self {
            posed: self.posed.started_at(start),
            pooled: self.pooled.clone(),
            solution: self.solution.clone(),
            path: Arc::clone(&self.path),
            social_optimum: OnceLock::new(),
            steepest: OnceLock::new(),
            known_curvature: Arc::clone(&self.known_curvature),
            symbolic: Arc::clone(&self.symbolic),
            columns: Arc::clone(&self.columns),
        }
    }

    /// Whether any cost depends on `u`.
    pub fn costs_read_u(&self) -> bool {
        let Some(Symbolic { graph, results }) = self.symbolic(Term::GradU) else {
            return Objective::scalar(self).costs_read_u();
        };
        // The data may switch a term off.
        let is_zero = results.iter().all(|&slope| graph.value(slope) == Some(0.0));
        !is_zero && Objective::scalar(self).costs_read_u()
    }

    /// A term as a graph, if it can be one. It is found on first use.
    pub fn symbolic(&self, term: Term) -> Option<Symbolic> {
        (self.symbolic)(term)
    }

    /// An evaluator at time 0. Bounds on `u` have the multiplier that they have at the solution.
    pub fn objective(&self) -> Objective<'_, f64> {
        let mut objective = Objective::scalar(&self.posed);
        if self.aggregate_bounds.is_some()
            && let Ok(solution) = self.solution()
        {
            objective.set_multiplier(solution);
        }
        objective
    }

    /// How far `x` is from the first-order conditions of a solution at time 0.
    pub fn stationarity(&self, x: &[f64]) -> f64 {
        Residuals::of(self.objective(), self.pooled.as_deref()).stationarity(x)
    }

    /// The [`Residuals`] at a lane type, at which its problem is `problem`.
    pub fn residuals<'a, L: Lane>(&'a self, problem: &'a dyn Evaluate<L>) -> Residuals<'a, L> {
        Residuals::of(Objective::new(self, problem), self.pooled.as_deref())
    }

    /// The optimum or the equilibrium at time 0, or one of them if there are many. It is found on
    /// first use.
    pub fn solution(&self) -> Result<&Arc<Solution>> {
        let search = || match &self.pooled {
            Some(pooled) => find(pooled).map(|found| shared_out(found, self.agents())),
            None => find(&self.posed),
        };
        let found = self
            .solution
            .get_or_init(|| search().map(Arc::new))
            .as_ref();
        found.map_err(Error::clone)
    }

    /// Whether that solution is at hand, from a closed form or from an earlier search.
    pub fn is_solved(&self) -> bool {
        self.solution.get().is_some()
    }

    /// The point of that solution, unless there are others.
    pub fn optimum(&self) -> Result<&[f64]> {
        self.solution()?.only_point(self.goal)
    }

    /// The point of a solution if there is one, and otherwise the start.
    #[inline]
    pub fn reference_point(&self) -> &[f64] {
        match self.solution() {
            Ok(solution) => &solution.x,
            Err(_) => &self.start,
        }
    }

    /// What `x` is, if it is stationary under the multiplier of that solution.
    pub fn stationary(&self, x: &[f64]) -> Option<Stationary> {
        self.pooled.is_none().then_some(())?;
        let point = Solution {
            x: x.to_vec(),
            multiplier: self.solution().ok()?.multiplier.clone(),
            ..Solution::default()
        };
        stationary(&self.posed, &point)
    }

    /// The solution at each iteration up to `last`. A problem that stands still has only one.
    pub fn solutions(&self, last: u64) -> Result<Vec<Arc<Solution>>> {
        let first = Arc::clone(self.solution()?);
        if self.time_step.is_none() {
            return Ok(vec![first]);
        }
        let mut path = self.path.lock().unwrap_or_else(PoisonError::into_inner);
        if path.is_empty() {
            path.push(first);
        }
        for iteration in path.len() as u64..=last {
            self.check_local_problems(iteration)?;
            let next = self.solution_after(&path[path.len() - 1], iteration)?;
            path.push(Arc::new(next));
        }
        Ok(path[..=last as usize].to_vec())
    }

    /// The solution of an `iteration`, from that of the one `before`.
    fn solution_after(&self, before: &Solution, iteration: u64) -> Result<Solution> {
        let Some(pooled) = &self.pooled else {
            let search = || follow(&self.posed, before.clone(), iteration);
            return given_at(&self.posed, iteration).unwrap_or_else(search);
        };
        let of_one = Solution {
            x: before.x[self.span(0..1)].to_vec(),
            ..Solution::default()
        };
        follow(pooled, of_one, iteration).map(|found| shared_out(found, self.agents()))
    }

    /// Fails if a set that moves is empty in some iteration up to `last`.
    pub fn check_local_problems(&self, last: u64) -> Result<()> {
        let time_step = self.time_step.unwrap_or(0.0);
        self.local.check_until(last, time_step)?;
        let mut pooled = self.pooled.iter();
        pooled.try_for_each(|pooled| pooled.local.check_until(last, time_step))
    }

    /// The point of least total cost under the same constraints, whatever the goal is.
    pub fn social_optimum(&self) -> Result<&Solution> {
        let search = || {
            let mut together = self.posed.clone();
            together.goal = Goal::Optimum;
            find(&together)
        };
        let found = self.social_optimum.get_or_init(search).as_ref();
        found.map_err(Error::clone)
    }

    /// The greatest curvature of `F`: one for everywhere, or else those at the reference point and
    /// at the start, since a cost may be far steeper at one of them.
    pub fn steepest_curvatures(&self) -> &[f64] {
        self.steepest.get_or_init(|| {
            if let Some(known) = (self.known_curvature)() {
                return vec![known.hessian.1];
            }
            let at_reference = Linearization::at(self, self.reference_point());
            let mut curvatures = vec![at_reference.rough_hessian().greatest];
            if !self.quadratic {
                curvatures.push(
                    Linearization::at(self, &self.start)
                        .rough_hessian()
                        .radius(),
                );
            }
            curvatures
        })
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
}

/// The solution with its cost in an `iteration`, if it is given. No multiplier comes with it.
fn given_at(posed: &PosedProblem, iteration: u64) -> Option<Result<Solution>> {
    let x = posed.given.as_ref()?.to_vec();
    let mut objective = Objective::scalar(posed);
    objective.go_to(iteration);
    let cost = objective.value(&x);
    if !cost.is_finite() {
        let error = Error::new("the cost is not finite at `x_star`");
        return Some(Err(
            error.remedy("give a solution within the domain of the cost")
        ));
    }
    Some(Ok(Solution {
        x,
        cost,
        multiplier: vec![0.0; posed.aggregate_bounds.as_ref().map_or(0, Vec::len)],
        ..Solution::default()
    }))
}
