//! The point that runs are measured against.

use crate::task::Goal;
use crate::words::join_with_and;
use crate::{Error, Result, advice};

/// A message names at most this many agents.
const MAX_NAMED: usize = 10;

/// Each variable of a solution is meant to be good to this share of its size.
pub(crate) const ACCURACY: f64 = 1e-9;

/// No distance is measured from a point that is worse than this.
pub(crate) const TOLERATED: f64 = 1e-6;

/// An optimum or an equilibrium. If the problem is not convex, it is a local one.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// The agents' variables.
    pub x: Vec<f64>,
    /// `F(x)`.
    pub cost: f64,
    /// The multiplier of each bound on `u`, if there are any. An agent pays it on its own `φ_i`.
    pub multiplier: Vec<f64>,
    /// The agents, from 0, whose `x_i` is different at another solution nearby.
    pub tied: Vec<usize>,
    /// By what share of its size a variable may be off, going by its gradient and by searches from
    /// other starts, ties apart.
    pub spread: f64,
}

impl Solution {
    /// Who is tied, in words, unless this is the only solution.
    pub fn tie(&self, goal: Goal) -> Option<String> {
        let who = match self.tied[..] {
            [] => return None,
            [agent] => format!("agent {} can move", agent + 1),
            _ => format!("agents {} are tied, and can move", listed(&self.tied)),
        };
        let how = match goal {
            Goal::Optimum | Goal::Consensus => "at no change in the cost",
            Goal::Nash => "to another equilibrium",
        };
        Some(format!(
            "x* is not unique: {who} {how} (counting agents from 1)"
        ))
    }

    /// A remark, if it is less accurate than it is meant to be.
    pub fn doubt(&self) -> Option<String> {
        (self.spread > ACCURACY).then(|| {
            format!(
                "x* is known only to about {:.0e} of a variable's size: \
                 in some direction the cost changes by little more than its rounding",
                self.spread
            )
        })
    }

    /// Whether distances can be measured from it.
    pub fn is_definite(&self) -> bool {
        self.tied.is_empty() && self.spread <= TOLERATED
    }

    /// The point, if it is definite.
    pub(crate) fn only_point(&self, goal: Goal) -> Result<&[f64]> {
        let why = self.tie(goal).or_else(|| self.doubt());
        let Some(why) = why.filter(|_| !self.is_definite()) else {
            return Ok(&self.x);
        };
        let (noun, remedy) = match goal {
            Goal::Optimum | Goal::Consensus => ("optimum", advice::STOP_ON_THE_GAP),
            Goal::Nash => ("equilibrium", advice::STOP_ON_THE_PSEUDO_GRADIENT),
        };
        Err(Error::new(format!("there is no reference {noun}, since {why}")).remedy(remedy))
    }
}

/// `1, 2 and 5` for the agents 0, 1 and 4. There must be two or more.
fn listed(agents: &[usize]) -> String {
    let named = agents.iter().take(MAX_NAMED);
    let mut names: Vec<String> = named.map(|agent| (agent + 1).to_string()).collect();
    if agents.len() > MAX_NAMED {
        names.push(format!("{} more", agents.len() - MAX_NAMED));
    }
    join_with_and(names)
}
