//! The methods and the stopping rule that suit a spec's problems, where it gives none.

use dagt_problems::internal::Goal;

use super::grid::{Branch, Grid};
use crate::settings::problem::KIND;
use crate::settings::task::{
    AGGREGATE_BOUNDS, DRAW, NONSMOOTH, SET, SOLUTION, SUBJECT_TO, SolutionChoice,
};
use crate::settings::{Value, method};
use crate::{Metric, Registry};

/// A run on a problem that moves has this many iterations.
const ITERATIONS_IN_MOTION: u64 = 2000;

/// What the problems of a grid ask for.
#[derive(Default)]
pub(super) struct Needs {
    optimum: bool,
    equilibrium: bool,
    consensus: bool,
    aggregate_bounds: bool,
    /// Whether any has a set or a term that may differ between agents.
    local_problems: bool,
    /// Whether any of them stands still.
    at_rest: bool,
    /// Why any of them may have several minimisers.
    tie: Option<&'static str>,
}

impl Needs {
    pub(super) fn of(problems: &Grid, registry: &Registry) -> Self {
        let mut needs = Self::default();
        for branch in &problems.branches {
            needs.add(branch, registry);
        }
        needs
    }

    fn add(&mut self, branch: &Branch, registry: &Registry) {
        let written = |key: &str| branch.written(key);
        let kind = written(KIND)[0].text().unwrap_or_default();
        let family = registry.problems.get(kind);
        let task_keys = family.item.task_keys();
        let of_task = |name: &str| match task_keys.iter().any(|key| key.name == name) {
            true => written(name),
            false => &[],
        };
        let goals = of_task(SOLUTION);
        let asks_for = |goal| goals.contains(&SolutionChoice(goal).into());
        self.optimum |= goals.is_empty() || asks_for(Some(Goal::Optimum)) || asks_for(None);
        self.equilibrium |= asks_for(Some(Goal::Nash));
        self.consensus |= asks_for(Some(Goal::Consensus));
        self.local_problems |= [SET, SUBJECT_TO, NONSMOOTH]
            .iter()
            .any(|key| !of_task(key).is_empty());
        let is_drawn = |name| !written(&format!("{DRAW}.{name}")).is_empty();
        self.local_problems |= ["lower", "upper"].into_iter().any(is_drawn);

        let restricts = |value: &Value| value.real().is_none_or(f64::is_finite);
        let mut bounds = AGGREGATE_BOUNDS.into_iter().flat_map(of_task);
        let traits = (family.item.traits)(&written);
        self.aggregate_bounds |= traits.bounds_aggregate || bounds.any(restricts);
        self.at_rest |= !traits.moves;
        self.tie = self.tie.or(traits.tie);
    }

    /// The note that goes with `metric = "gap"`, where that is chosen here.
    pub(super) fn note_on_ties(&self) -> Option<String> {
        Some(format!(
            "{}, so x* may not be unique; the runs stop on `metric = \"gap\"`, \
             which is the same for every minimiser",
            self.tie?
        ))
    }

    /// Every method runs on every problem, so one with bounds on `u` rules the others out.
    pub(super) fn methods(&self) -> Vec<&'static str> {
        let mut names = Vec::new();
        match (self.optimum, self.aggregate_bounds) {
            (true, true) => names.push("primal-dual"),
            (true, false) => names.extend(method::USUAL),
            (false, _) => {}
        }
        match (self.equilibrium, self.aggregate_bounds) {
            (true, true) => names.push("nash-primal-dual"),
            (true, false) => names.push("nash-tracking"),
            (false, _) => {}
        }
        match (self.consensus, self.local_problems) {
            (true, true) => names.push("extra"),
            (true, false) => names.extend(["gradient-tracking", "extra"]),
            (false, _) => {}
        }
        names
    }

    /// What a key of `[stop]` is here, if the spec is silent and its default would not suit.
    pub(super) fn stop_value(&self, key: &str) -> Option<Value> {
        match key {
            "metric" if self.tie.is_some() && !self.equilibrium => Some(Metric::Gap.into()),
            // No run catches a target that moves.
            "tolerance" if !self.at_rest => Some(0.0.into()),
            "max_iterations" if !self.at_rest => Some(ITERATIONS_IN_MOTION.into()),
            _ => None,
        }
    }
}
