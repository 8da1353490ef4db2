//! A problem as it is posed: its terms, its sizes, its bounds and its start.

use std::ops::Range;
use std::sync::Arc;

use crate::bound::Bound;
use crate::problem::Evaluate;
use crate::{Data, Error, Problem, Result};

/// All that is known of a problem before anything has been solved.
#[derive(Clone)]
pub struct PosedProblem {
    /// The problem at the scalar lane type.
    pub problem: Arc<dyn Evaluate<f64>>,
    /// The length of `u`.
    pub aggregate_dim: usize,
    /// `x_0`, within the bounds.
    pub start: Arc<[f64]>,
    /// `x_{-1}`, within the bounds. Where it is the start, the two share their memory.
    pub before_start: Arc<[f64]>,
    /// One bound per coordinate, if any is finite.
    pub bounds: Option<Vec<Bound>>,
    /// The scratch memory that the problem asks for.
    pub scratch: usize,
    /// Whether the curvature is the same everywhere.
    pub quadratic: bool,
    /// Where each agent's variables begin in the flat `x`, and then the length of `x`.
    pub(crate) offsets: Vec<usize>,
    widest: usize,
}

impl PosedProblem {
    /// Checks the sizes of `problem` and of the `optimum` that it states, and takes the bounds
    /// from `data`.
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
        let mut posed = Self {
            problem: Arc::<P>::clone(problem),
            aggregate_dim: problem.aggregate_dim(),
            start: Arc::default(),
            before_start: Arc::default(),
            bounds: None,
            scratch: problem.scratch(),
            quadratic: P::QUADRATIC,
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
        posed.bounds = data.bounds(&dims)?;
        if let Some(bounds) = &posed.bounds {
            project(&mut start, bounds);
            project(&mut before_start, bounds);
        }
        posed.start = start.into();
        posed.before_start = if before_start == *posed.start {
            Arc::clone(&posed.start)
        } else {
            before_start.into()
        };
        Ok(posed)
    }

    /// The same problem from the nearest point to `start` within the bounds.
    pub(crate) fn started_at(&self, mut start: Vec<f64>) -> Self {
        if let Some(bounds) = &self.bounds {
            project(&mut start, bounds);
        }
        Self {
            start: start.into(),
            ..self.clone()
        }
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
    let mut offsets = vec![0];
    let mut total = 0;
    for dim in dims {
        total += dim;
        offsets.push(total);
    }
    offsets
}

fn project(point: &mut [f64], bounds: &[Bound]) {
    for (value, bound) in point.iter_mut().zip(bounds) {
        *value = bound.project(*value);
    }
}
