//! A problem as it is posed: its terms, its sizes, its bounds and its start.

use std::ops::Range;
use std::sync::Arc;

use crate::agent_sets::Sets;
use crate::bound::Bound;
use crate::problem::{Block, Evaluate};
use crate::task::Goal;
use crate::{Data, Error, Lane, Problem, Result};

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
    /// One bound per coordinate, if the agents' sets are boxes and any bound is finite.
    pub bounds: Option<Vec<Bound>>,
    /// The agents' sets, if they are no boxes.
    pub sets: Option<Arc<Sets>>,
    /// One bound per coordinate of `u`, if any is finite.
    pub aggregate_bounds: Option<Vec<Bound>>,
    /// The point that is wanted.
    pub goal: Goal,
    /// The time from one iteration to the next, if the costs move.
    pub time_step: Option<f64>,
    /// Whether the curvature is the same everywhere.
    pub quadratic: bool,
    /// How many denominators of its cost an agent has, and what writes them.
    pub(crate) denominators: usize,
    pub(crate) write_denominators: Arc<WriteDenominators>,
    /// Where each agent's variables begin in the flat `x`, and then the length of `x`.
    pub(crate) offsets: Vec<usize>,
    widest: usize,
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
        let source = Arc::clone(problem);
        let mut posed = Self {
            problem: Arc::<P>::clone(problem),
            aggregate_dim: problem.aggregate_dim(),
            start: Arc::default(),
            before_start: Arc::default(),
            bounds: None,
            sets: None,
            aggregate_bounds: data.task.aggregate_bounds(problem.aggregate_dim())?,
            goal: data.task.goal,
            time_step: data.task.time_step,
            quadratic: P::QUADRATIC,
            denominators: problem.denominators(),
            write_denominators: Arc::new(move |block, out| source.write_denominators(block, out)),
            offsets: offsets(&dims),
            widest: dims.iter().copied().max().unwrap_or(0),
        };
        posed.check_dims(&dims, data.agents())?;
        posed.check_length(&start)?;
        posed.check_length(&before_start)?;
        if let Some(optimum) = optimum {
            posed.check_length(optimum)?;
        }
        if P::SCALAR && (posed.size() != dims.len() || posed.aggregate_dim != 1) {
            return Err(Error::new(
                "the problem sets `SCALAR`, but x_i or u is a vector",
            ));
        }
        match data.task.set {
            Some(kind) => posed.sets = Some(Arc::new(Sets::read(kind, data, &dims)?)),
            None => posed.bounds = data.bounds(&dims)?,
        }
        posed.project(&mut start, &mut Vec::new());
        posed.project(&mut before_start, &mut Vec::new());
        posed.start = start.into();
        posed.before_start = if before_start == *posed.start {
            Arc::clone(&posed.start)
        } else {
            before_start.into()
        };
        Ok(posed)
    }

    /// The same problem from the nearest point to `start` within the agents' sets.
    pub(crate) fn started_at(&self, mut start: Vec<f64>) -> Self {
        self.project(&mut start, &mut Vec::new());
        Self {
            start: start.into(),
            ..self.clone()
        }
    }

    /// Moves `x` to the nearest point within the agents' sets. `scratch` grows as it is needed.
    #[inline(always)]
    pub fn project<L: Lane>(&self, x: &mut [L], scratch: &mut Vec<L>) {
        if let Some(bounds) = &self.bounds {
            for (value, bound) in x.iter_mut().zip(bounds) {
                *value = bound.project(*value);
            }
        }
        if let Some(sets) = &self.sets {
            scratch.resize(sets.scratch(), L::splat(0.0));
            for agent in 0..self.agents() {
                sets.project(agent, &mut x[self.span(agent..agent + 1)], scratch);
            }
        }
    }

    /// As `project`, but in the norm in which each variable gives way at its own rate:
    /// `Σ distance² / rate` is least.
    pub(crate) fn project_scaled(&self, x: &mut [f64], rates: &[f64], scratch: &mut Vec<f64>) {
        let Some(sets) = &self.sets else {
            return self.project(x, scratch);
        };
        for agent in 0..self.agents() {
            let span = self.span(agent..agent + 1);
            scratch.clear();
            scratch.extend_from_slice(&x[span.clone()]);
            let set = sets.of_agent(agent);
            set.project_scaled(scratch, &rates[span.clone()], &mut x[span]);
        }
    }

    /// An interval that holds one coordinate of an agent's set.
    pub(crate) fn interval(&self, agent: usize, coordinate: usize) -> Bound {
        match (&self.bounds, &self.sets) {
            (Some(bounds), _) => bounds[self.offsets[agent] + coordinate],
            (_, Some(sets)) => sets.of_agent(agent).interval(coordinate),
            _ => Bound::OPEN,
        }
    }

    /// Whether anything restricts `x` or `u`.
    pub fn is_constrained(&self) -> bool {
        self.bounds.is_some() || self.sets.is_some() || self.aggregate_bounds.is_some()
    }

    /// Whether it asks only for the optimum of costs that stand still, at most within boxes.
    pub fn is_plain(&self) -> bool {
        self.sets.is_none()
            && self.aggregate_bounds.is_none()
            && self.goal == Goal::Optimum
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

    /// The length of the flat `x`.
    fn size(&self) -> usize {
        self.offsets[self.agents()]
    }

    fn check_dims(&self, dims: &[usize], expected_agents: usize) -> Result<()> {
        let agents = dims.len();
        if agents != expected_agents {
            let cause = format!("the problem has {agents} agents, not {expected_agents}");
            return Err(Error::new(cause).remedy("take the count from `Data::agents`"));
        }
        if dims.contains(&0) || self.aggregate_dim == 0 {
            return Err(Error::new(
                "every x_i, and u, needs at least one coordinate",
            ));
        }
        Ok(())
    }

    fn check_length(&self, point: &[f64]) -> Result<()> {
        let size = self.size();
        if point.len() != size {
            return Err(Error::new(format!(
                "the start and the optimum must each hold {size} numbers"
            )));
        }
        Ok(())
    }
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
