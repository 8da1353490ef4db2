//! What is asked of a problem, beside its costs.

use dagt_equations::Formula as Text;

use crate::bound::Bound;
use crate::set_kind::SetKind;
use crate::words::briefly;
use crate::{Error, Result};

/// The point that is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Goal {
    /// The least total cost.
    #[default]
    Optimum,
    /// A point at which no agent can lower its own cost alone, counting its own effect on `u`.
    Nash,
    /// The one x that minimises the total cost when all agents have it.
    Consensus,
}

impl Goal {
    /// Its name in specs and tables.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Optimum => "optimum",
            Self::Nash => "nash",
            Self::Consensus => "consensus",
        }
    }
}

/// The default is the optimum within a box, at rest and with `u` free.
#[derive(Clone, Debug, Default)]
pub struct Task {
    /// The kind of the agents' sets, unless they are boxes.
    pub set: Option<SetKind>,
    /// Affine constraints on each agent's x.
    pub subject_to: Vec<String>,
    /// The term that is added to each agent's cost.
    pub nonsmooth: Option<String>,
    /// The numbers that those formulas know by name.
    pub constants: Vec<(String, f64)>,
    /// No lower bound on `u`, one for all its coordinates, or one for each.
    pub aggregate_lower: Vec<f64>,
    /// No upper bound on `u`, one for all its coordinates, or one for each.
    pub aggregate_upper: Vec<f64>,
    /// The point that is wanted.
    pub goal: Goal,
    /// Whether the column `x_star` has that point.
    pub is_given: bool,
    /// The time from one iteration to the next, if the costs move.
    pub time_step: Option<f64>,
}

impl Task {
    /// The names that its formulas read. A mistake in those is reported where they are evaluated.
    pub(crate) fn names(&self) -> Vec<String> {
        let texts = self.subject_to.iter().chain(&self.nonsmooth);
        let parsed: Vec<Text> = texts.flat_map(|text| Text::parse(text)).collect();
        parsed
            .iter()
            .flat_map(Text::names)
            .map(str::to_owned)
            .collect()
    }

    /// The bounds on each of the `length` coordinates of `u`, if any is finite.
    pub(crate) fn aggregate_bounds(&self, length: usize) -> Result<Option<Vec<Bound>>> {
        let spread = |name: &str, given: &[f64], open: f64| match given {
            [] => Ok(vec![open; length]),
            &[common] => Ok(vec![common; length]),
            each if each.len() == length => Ok(each.to_vec()),
            each => {
                let cause = format!("`{name}` has {} numbers, but u has {length}", each.len());
                Err(Error::new(cause).remedy("give one number for all, or one for each"))
            }
        };
        let lower = spread("aggregate_lower", &self.aggregate_lower, Bound::OPEN.lower)?;
        let upper = spread("aggregate_upper", &self.aggregate_upper, Bound::OPEN.upper)?;
        let mut bounds = Vec::new();
        for (lower, upper) in lower.into_iter().zip(upper) {
            if lower > upper {
                let cause = format!(
                    "the bounds on u cannot be met: \
                     `aggregate_lower` ({}) is above `aggregate_upper` ({})",
                    briefly(lower),
                    briefly(upper)
                );
                return Err(Error::new(cause).remedy("swap or correct the two"));
            }
            bounds.push(Bound { lower, upper });
        }
        let restricts = bounds.iter().any(|bound| bound.restricts());
        Ok(restricts.then_some(bounds))
    }
}
