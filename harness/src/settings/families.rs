//! The built-in problems, as a spec sees them.

use std::sync::Arc;

use dagt_algos::internal::Precompiled;
use dagt_problems::internal::{MAX_FORMULA_DIM, Unfinished};

use super::declare::{Field, named_reals, real, settings, size, text, vector};
use super::decode::Named;
use super::generators::{CournotSettings, DispatchSettings};
use super::key::ABOVE_ZERO;
use super::named::NamedList;
use super::problem::{AgentSize, BuildProblem, Family, ProblemSettings, Traits, Written};
use crate::{Data, Error, Formula, Model, Placement, Quadratic, Result, Separable, Surveillance};

pub(crate) const PLACEMENT: &str = "placement";

/// The key that makes a formula's costs move.
pub(crate) const TIME_STEP: &str = "time_step";

/// The longest `x_i` or `u`.
const MAX_DIM: usize = 10_000;

/// The paper's placement instance has five agents in the plane.
const PAPER_AGENTS: usize = 5;
const PAPER_DIM: usize = 2;

pub(crate) fn built_in() -> NamedList<Family> {
    let mut families = NamedList::new();
    families.add(
        PLACEMENT,
        "entities between their anchors and their centre; alone, the paper's five",
        Family::of::<PlacementSettings>(),
    );
    families.add(
        "cournot",
        "generators in a market; columns kappa, theta, sigma, x0",
        Family::of::<CournotSettings>(),
    );
    families.add(
        "dispatch",
        "generators that meet a demand; a MATPOWER case, or the columns of cournot",
        Family::of::<DispatchSettings>(),
    );
    families.add(
        "separable",
        "the example of the paper's Discussion; columns c, h, l, x0",
        Family::of::<SeparableSettings>(),
    );
    families.add(
        "quadratic",
        "random, strongly convex and coupled through u",
        Family::of::<QuadraticSettings>(),
    );
    families.add(
        "surveillance",
        "robots between intruders and a protected point; not quadratic",
        Family::of::<SurveillanceSettings>(),
    );
    families.add(
        "formula",
        "your own cost, differentiated exactly",
        Family::of::<FormulaSettings>(),
    );
    families
}

fn condition_number() -> Field<f64> {
    real(1.0..=1e12).or(100.0)
}

settings! {
    struct PlacementSettings {
        /// the length of each x_i
        dim: usize = size(1..=MAX_DIM).or(PAPER_DIM),
        /// ω_i, unless a column gives it
        weight: f64 = real(ABOVE_ZERO..=f64::MAX).or(20.0),
    }
}

impl BuildProblem for PlacementSettings {
    fn build(&self, data: &mut Data, common: &ProblemSettings) -> Result<Model> {
        let has_paper_size = self.dim == PAPER_DIM && data.agents() == PAPER_AGENTS;
        let problem = if common.leaves_agents_open() && has_paper_size {
            Placement::paper(data, self.weight)
        } else {
            Placement::new(data, self.dim, self.weight)?
        };
        problem.into_model(data)
    }

    fn usual_agents(&self) -> usize {
        PAPER_AGENTS
    }

    fn dim(&self) -> Option<usize> {
        Some(self.dim)
    }
}

settings! {
    struct SeparableSettings {
        /// the condition number of F
        condition: f64 = condition_number(),
    }
}

impl BuildProblem for SeparableSettings {
    fn build(&self, data: &mut Data, _: &ProblemSettings) -> Result<Model> {
        Separable::new(data, self.condition)?.into_model(data)
    }

    fn is_decoupled(&self) -> bool {
        true
    }
}

settings! {
    struct QuadraticSettings {
        /// the length of each x_i
        dim: usize = size(1..=MAX_DIM).or(2),
        /// lengths that the agents take in turn, in place of `dim`
        dims: Option<Vec<usize>> = vector(size(1..=MAX_DIM)).optional(),
        /// the length of u
        aggregate_dim: usize = size(1..=MAX_DIM).or(2),
        /// the condition number of F
        condition: f64 = condition_number(),
        /// the size of the terms in u
        coupling: f64 = real(0.0..=1e6).or(0.5),
    }
}

impl BuildProblem for QuadraticSettings {
    fn build(&self, data: &mut Data, _: &ProblemSettings) -> Result<Model> {
        let dims = self.dims.clone().unwrap_or_else(|| vec![self.dim]);
        let problem = Quadratic::new(
            data,
            &dims,
            self.aggregate_dim,
            self.condition,
            self.coupling,
        )?;
        problem.into_model(data)
    }

    fn dim(&self) -> Option<usize> {
        Some(self.dim)
    }

    fn agent_size(&self) -> Option<AgentSize> {
        let dims = self.dims.clone().unwrap_or_else(|| vec![self.dim]);
        let mean = |power| {
            let powers = dims.iter().map(|&dim| (dim as f64).powi(power));
            powers.sum::<f64>() / dims.len() as f64
        };
        let aggregate_dim = self.aggregate_dim as f64;
        Some(AgentSize {
            dim: mean(1),
            aggregate_dim,
            // Q, then B and H, and then the vectors.
            data: mean(2) + 2.0 * aggregate_dim * mean(1) + 2.0 * mean(1) + aggregate_dim,
        })
    }
}

settings! {
    struct SurveillanceSettings {
        /// the pull towards each robot's intruder
        pursuit: f64 = real(0.0..=f64::MAX).or(5.0),
        /// the pull of the team's centre towards the protected point
        guard: f64 = real(0.0..=f64::MAX).or(3.0),
    }
}

impl BuildProblem for SurveillanceSettings {
    fn build(&self, data: &mut Data, _: &ProblemSettings) -> Result<Model> {
        Surveillance::new(data, self.pursuit, self.guard)?.into_model(data)
    }
}

settings! {
    struct FormulaSettings {
        /// f_i, in x and u or in x1, x2, ... and u1, u2, ...
        cost: Option<Arc<str>> = text().optional(),
        /// the length of each x_i; otherwise the highest coordinate that is named
        dim: Option<usize> = size(1..=MAX_FORMULA_DIM).optional(),
        /// φ_i, as one formula or one for each coordinate of u; otherwise x
        phi: Option<Vec<Arc<str>>> = vector(text()).optional(),
        /// the start, unless a column gives it; otherwise 0
        x0: Option<f64> = real(f64::MIN..=f64::MAX).optional(),
        /// a table of named numbers, each a possible axis
        constants: Named<f64> = named_reals(),
        /// with it the costs move, and formulas may use t = k × time_step
        time_step: Option<f64> = real(ABOVE_ZERO..=f64::MAX).optional(),
    }
}

impl FormulaSettings {
    fn phi(&self) -> Vec<&str> {
        self.phi.iter().flatten().map(Arc::as_ref).collect()
    }
}

impl BuildProblem for FormulaSettings {
    fn build(&self, data: &mut Data, _: &ProblemSettings) -> Result<Model> {
        let Some(cost) = &self.cost else {
            return Err(Error::new("a formula problem needs `cost`")
                .remedy("add, for example, cost = \"(x - 1)^2 + u^2\""));
        };
        let phi = self.phi();
        let constants = self.constants();
        let formula = match self.dim {
            Some(dim) => Formula::with_dim(data, dim, cost, &phi, &constants),
            None => Formula::new(data, cost, &phi, &constants),
        };
        formula?.into_model(data)
    }

    fn traits(written: &Written) -> Traits {
        Traits {
            moves: !written(TIME_STEP).is_empty(),
            ..Traits::default()
        }
    }

    fn dim(&self) -> Option<usize> {
        self.dim
    }

    fn constants(&self) -> Vec<(&str, f64)> {
        let start = self.x0.map(|x0| ("x0", x0));
        let named = self.constants.0.iter();
        let named = named.map(|(name, value)| (name.as_str(), *value));
        start.into_iter().chain(named).collect()
    }

    fn time_step(&self) -> Option<f64> {
        self.time_step
    }

    fn formulas(&self) -> Option<Unfinished<'_>> {
        Some(Unfinished {
            dim: self.dim,
            cost: self.cost.as_deref()?,
            phi: self.phi(),
            constants: self.constants(),
        })
    }
}
