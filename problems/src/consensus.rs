//! A problem in which all agents seek one x, as the problem of a single agent that has all their costs.

use std::sync::Arc;

use crate::objective::{Objective, mean_into};
use crate::posed::PosedProblem;
use crate::problem::{Block, Evaluate, Term};
use crate::solution::Solution;
use crate::task::Goal;
use crate::{Error, Result};

/// The sum of the agents' costs at one x. Its aggregate is one number, which is always 0.
struct Pooled {
    of_agents: PosedProblem,
}

impl Pooled {
    /// Does `work` on the block in which every agent has the x of `block`.
    fn for_all(&self, block: &Block<f64>, work: impl FnOnce(&Block<f64>)) {
        let agents = self.of_agents.agents();
        work(&Block {
            agents: 0..agents,
            x: &block.x.repeat(agents),
            u: &vec![0.0; agents * self.of_agents.aggregate_dim],
            s: &[],
            time: block.time,
        });
    }
}

impl Evaluate<f64> for Pooled {
    fn write(&self, term: Term, block: &Block<f64>, out: &mut [f64]) {
        let out = &mut out[..term.length(block.x.len(), 1)];
        out.fill(0.0);
        let term = match term {
            Term::Cost => Term::Cost,
            Term::GradX | Term::Direction => Term::GradX,
            Term::Phi | Term::GradU | Term::Jacobian => return,
        };
        let mut each = vec![0.0; self.of_agents.agents() * out.len()];
        self.for_all(block, |all| {
            self.of_agents.problem.write(term, all, &mut each)
        });
        for of_agent in each.chunks_exact(out.len()) {
            for (total, value) in out.iter_mut().zip(of_agent) {
                *total += value;
            }
        }
    }
}

/// The problem of the one agent, who starts at the mean of the others' starts.
pub(crate) fn pooled(posed: &PosedProblem) -> Result<PosedProblem> {
    check(posed)?;
    let dim = posed.widest();
    let mut start = vec![0.0; dim];
    mean_into(&posed.start, dim, &mut start);
    let problem = Arc::new(Pooled {
        of_agents: posed.clone(),
    });
    let source = Arc::clone(&problem);
    let local = Arc::new(posed.local.pooled()?);
    let one_agent = PosedProblem {
        problem,
        aggregate_dim: 1,
        bounds: None,
        offsets: Arc::clone(&local.offsets),
        local,
        goal: Goal::Optimum,
        denominators: posed.agents() * posed.denominators,
        write_denominators: Arc::new(move |block, out| {
            source.for_all(block, |all| (source.of_agents.write_denominators)(all, out));
        }),
        ..posed.clone()
    };
    Ok(one_agent.started_at(start))
}

fn check(posed: &PosedProblem) -> Result<()> {
    let refuse = |cause: &str, remedy: &'static str| {
        Err(Error::new(format!("a consensus {cause}")).remedy(remedy))
    };
    if posed.widest() * posed.agents() != posed.start.len() {
        return refuse(
            "needs every x_i to have one length",
            "give `dim` in place of `dims`",
        );
    }
    if posed.aggregate_bounds.is_some() {
        return refuse(
            "has no u to bound",
            "limit the common x with `lower`, `upper` or `subject_to`",
        );
    }
    // A formula has been refused at its `u` already.
    if Objective::scalar(posed).costs_read_u() {
        return refuse(
            "needs costs that do not depend on u",
            "write them as a `formula` in x alone",
        );
    }
    Ok(())
}

/// The solution of the one agent, given to all the `agents`.
pub(crate) fn shared_out(solution: Solution, agents: usize) -> Solution {
    Solution {
        x: solution.x.repeat(agents),
        tied: solution.tied.iter().flat_map(|_| 0..agents).collect(),
        ..solution
    }
}
