//! A problem as it is posed: its terms, its sizes, its bounds and its start.

use std::ops::Range;
use std::sync::Arc;

use crate::bound::Bound;
use crate::local::{LocalProblems, LocalSolver, Step};
use crate::problem::{Block, Evaluate};
use crate::task::Goal;
use crate::{Data, Error, Problem, Result};

type WriteDenominators = dyn Fn(&Block<f64>, &mut [f64]) + Send + Sync;

/// All that is known of a problem before anything has been solved.
#[derive(Clone)]
pub struct PosedProblem {
    /// The problem at the scalar lane type.
    pub problem: Arc<dyn Evaluate<f64>>,
    /// The length of `u`.
    pub aggregate_dim: usize,
    /// `x_0`, within the agents' sets.
    pub start: Arc<[f64]>,
    /// `x_{-1}`, within the agents' sets. Where it is the start, the two share their memory.
    pub before_start: Arc<[f64]>,
    /// One bound per coordinate, if any is finite and the agents' sets are no budgets or balls alone.
    pub bounds: Option<Arc<[Bound]>>,
    /// The agents' sets and nonsmooth terms.
    pub local: Arc<LocalProblems>,
    /// One bound per coordinate of `u`, if any is finite.
    pub aggregate_bounds: Option<Vec<Bound>>,
    /// The point that is wanted.
    pub goal: Goal,
    /// That point, if it is given.
    pub given: Option<Arc<[f64]>>,
    /// The time from one iteration to the next, if the costs move.
    pub time_step: Option<f64>,
    /// Whether the curvature is the same everywhere.
    pub quadratic: bool,
    /// How many denominators of its cost an agent has, and what writes them.
    pub(crate) denominators: usize,
    pub(crate) write_denominators: Arc<WriteDenominators>,
    /// Where each agent's variables begin in the flat `x`, and then the length of `x`.
    pub(crate) offsets: Arc<[usize]>,
    pub(crate) widest: usize,
}

impl PosedProblem {
    /// Checks the sizes of `problem` and of the `optimum` that it states, and takes the
    /// constraints and the goal from `data`.
    pub(crate) fn new<P: Problem>(
        problem: &Arc<P>,
        optimum: Option<&[f64]>,
        data: &mut Data,
    ) -> Result<Self> {
        let dims: Vec<usize> = (0..problem.agents())
            .map(|agent| problem.dim(agent))
            .collect();
        let mut start = problem.start();
        let mut before_start = problem.before_start();
        let offsets: Arc<[usize]> = offsets(&dims).into();
        let size = offsets[dims.len()];
        let aggregate_dim = problem.aggregate_dim();
        let aggregate_bounds = data.task.aggregate_bounds(aggregate_dim)?;
        check_dims(&dims, aggregate_dim, data.agents())?;
        for point in [&start[..], &before_start].into_iter().chain(optimum) {
            check_length(point, size)?;
        }
        if P::SCALAR && (size != dims.len() || aggregate_dim != 1) {
            return Err(Error::new(
                "the problem sets `SCALAR`, but x_i or u is a vector",
            ));
        }
        let local = Arc::new(LocalProblems::read(data, Arc::clone(&offsets))?);
        project(&local, &mut start);
        project(&local, &mut before_start);
        let start: Arc<[f64]> = start.into();
        let source = Arc::clone(problem);
        Ok(Self {
            problem: Arc::<P>::clone(problem),
            aggregate_dim,
            before_start: if before_start == *start {
                Arc::clone(&start)
            } else {
                before_start.into()
            },
            start,
            bounds: local.bounds().cloned(),
            local,
            aggregate_bounds,
            goal: data.task.goal,
            given: data.given_solution(&dims)?.map(Arc::from),
            time_step: data.task.time_step,
            quadratic: P::QUADRATIC,
            denominators: problem.denominators(),
            write_denominators: Arc::new(move |block, out| source.write_denominators(block, out)),
            offsets,
            widest: dims.iter().copied().max().unwrap_or(0),
        })
    }

    /// The same problem from the nearest point to `start` within the agents' sets.
    pub(crate) fn started_at(&self, mut start: Vec<f64>) -> Self {
        project(&self.local, &mut start);
        Self {
            start: start.into(),
            ..self.clone()
        }
    }

    /// An interval that holds one coordinate of an agent's set.
    pub(crate) fn interval(&self, agent: usize, coordinate: usize) -> Bound {
        match &self.bounds {
            Some(bounds) if self.local.are_boxes() => bounds[self.offsets[agent] + coordinate],
            _ => self.local.interval(agent, coordinate),
        }
    }

    /// Whether anything restricts `x` or `u`, or the cost has a nonsmooth term.
    pub fn is_constrained(&self) -> bool {
        self.bounds.is_some() || !self.local.are_boxes() || self.aggregate_bounds.is_some()
    }

    /// Whether it asks only for the optimum of costs that stand still, at most within boxes.
    pub fn is_plain(&self) -> bool {
        self.local.are_boxes()
            && self.aggregate_bounds.is_none()
            && self.goal == Goal::Optimum
            && self.given.is_none()
            && self.time_step.is_none()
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

    /// Where one coordinate of an agent lies in the flat `x`, if the agent has it.
    #[inline]
    pub fn place(&self, agent: usize, coordinate: usize) -> Option<usize> {
        let place = self.offsets[agent] + coordinate;
        (place < self.offsets[agent + 1]).then_some(place)
    }

    /// Each agent that has this coordinate, and where that lies in the flat `x`.
    pub(crate) fn places(&self, coordinate: usize) -> impl Iterator<Item = (usize, usize)> {
        (0..self.agents()).filter_map(move |agent| Some((agent, self.place(agent, coordinate)?)))
    }

    /// The agent whose variable lies at a place of the flat `x`.
    pub(crate) fn agent_of(&self, place: usize) -> usize {
        self.offsets.partition_point(|&offset| offset <= place) - 1
    }

    /// The length of the longest `x_i`.
    #[inline]
    pub fn widest(&self) -> usize {
        self.widest
    }
}

/// Moves `x` to the nearest point of the agents' sets at time 0.
fn project(local: &Arc<LocalProblems>, x: &mut [f64]) {
    LocalSolver::new(local, 0..local.offsets.len() - 1).prox_all(x, Step::PROJECTION);
}

fn check_dims(dims: &[usize], aggregate_dim: usize, expected_agents: usize) -> Result<()> {
    let agents = dims.len();
    if agents != expected_agents {
        let cause = format!("the problem has {agents} agents, not {expected_agents}");
        return Err(Error::new(cause).remedy("take the count from `Data::agents`"));
    }
    if dims.contains(&0) || aggregate_dim == 0 {
        return Err(Error::new(
            "every x_i, and u, needs at least one coordinate",
        ));
    }
    Ok(())
}

fn check_length(point: &[f64], size: usize) -> Result<()> {
    if point.len() != size {
        return Err(Error::new(format!(
            "the start and the optimum must each hold {size} numbers"
        )));
    }
    Ok(())
}

/// The running totals of `dims`, from zero.
fn offsets(dims: &[usize]) -> Vec<usize> {
    let mut offsets = Vec::with_capacity(dims.len() + 1);
    offsets.push(0);
    let mut total = 0;
    for dim in dims {
        total += dim;
        offsets.push(total);
    }
    offsets
}
