//! The two families of generators: those in a market, and those that meet a demand.

use dagt_algos::internal::Precompiled;
use dagt_problems::internal::{Dispatch, Instance};

use super::declare::{real, settings};
use super::problem::{BuildProblem, Corner, ProblemSettings, Traits, Written};
use super::value::Value;
use crate::text::significant;
use crate::{Cournot, Data, Model, Result};

settings! {
    pub(super) struct CournotSettings {
        /// the price at no output
        omega1: f64 = real(f64::MIN..=f64::MAX).or(200.0),
        /// the fall in price for each unit of output
        omega2: f64 = real(0.0..=f64::MAX).or(0.01),
    }
}

impl BuildProblem for CournotSettings {
    fn build(&self, data: &mut Data, _: &ProblemSettings) -> Result<Model> {
        Cournot::new(data, self.omega1, self.omega2)?.into_model(data)
    }

    /// Raising ω₁ lowers every partial derivative by as much, and a unit leaves its limit when its
    /// derivative is 0.
    fn corner(&self, instance: &Instance, optimum: &[f64]) -> Option<Corner> {
        let mut lower_to: Option<f64> = None;
        let mut raise_to: Option<f64> = None;
        let mut objective = instance.objective();
        for (&partial, bound) in objective
            .lagrangian_gradient(optimum)
            .iter()
            .zip(instance.bounds.as_deref()?)
        {
            let release = self.omega1 + partial;
            if bound.lower == bound.upper {
                continue;
            } else if partial < 0.0 {
                lower_to = Some(lower_to.map_or(release, |known| known.max(release)));
            } else {
                raise_to = Some(raise_to.map_or(release, |known| known.min(release)));
            }
        }
        let text = |limit: Option<f64>| limit.map(|omega1| significant(omega1, 6));
        let (limit, remedy) = match (text(lower_to), text(raise_to)) {
            (Some(low), None) => ("its upper limit", format!("lower `omega1` below {low}")),
            (None, Some(high)) => ("its lower limit", format!("raise `omega1` above {high}")),
            (Some(low), Some(high)) => (
                "a limit",
                format!("set `omega1` below {low} or above {high}"),
            ),
            (None, None) => return None,
        };
        Some(Corner {
            state: format!("every unit is at {limit}"),
            remedy: format!(
                "{remedy}, or use `kind = \"dispatch\"`, in which the units meet a demand"
            ),
        })
    }
}

settings! {
    pub(super) struct DispatchSettings {
        /// the sum of the outputs; otherwise the load of the MATPOWER case
        demand: Option<f64> = real(f64::MIN..=f64::MAX).optional(),
    }
}

impl BuildProblem for DispatchSettings {
    fn build(&self, data: &mut Data, _: &ProblemSettings) -> Result<Model> {
        Dispatch::new(data, self.demand)?.into_model(data)
    }

    fn traits(written: &Written) -> Traits {
        let has_ties = |value: &Value| match value {
            Value::Table(input) => Dispatch::may_be_tied(&input.table),
            _ => false,
        };
        let may_be_tied = written("data").iter().any(has_ties);
        Traits {
            bounds_aggregate: true,
            moves: false,
            tie: may_be_tied.then_some("some units have equal linear costs"),
        }
    }
}
