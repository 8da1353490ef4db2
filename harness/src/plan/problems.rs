//! A problem once it is built, and what the results hold of it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use dagt_problems::internal::{Field, Goal};

use super::group::{Group, Population};
use crate::spec::Spec;
use crate::store::InstanceData;
use crate::{Metric, Model};

/// The search for an optimum can be long, so a problem with more variables than this is spared it,
/// unless its runs needed the optimum anyway.
const MAX_VARIABLES_FOR_OPTIMUM: usize = 10_000;

/// So many numbers wait to be stored: 32 MB. Further problems are built again.
pub(super) const MAX_NUMBERS_KEPT: usize = 4_000_000;

/// What a column or a solution holds beside its numbers, counted in numbers.
const OVERHEAD: usize = 30;

/// A problem, with the columns that it was made from.
pub(crate) struct BuiltProblem {
    pub model: Model,
    pub columns: Vec<Field>,
    /// Remarks on its table.
    pub notes: Vec<String>,
}

impl BuiltProblem {
    /// What the results of `spec` hold of it.
    pub(crate) fn stored_data(&self, spec: &Spec) -> InstanceData {
        let instance = self.model.instance();
        let is_small = instance.start.len() <= MAX_VARIABLES_FOR_OPTIMUM;
        let is_needed = spec.uses_metric(Metric::Mse)
            || spec.uses_metric(Metric::Gap)
            || spec.measures_read_the_solution();
        let solution = if is_small || is_needed {
            instance.solution().ok()
        } else {
            None
        };
        let only_one = solution.filter(|solution| solution.is_definite());
        // All the minimisers have one cost, but equilibria do not.
        let with_the_cost = only_one.or(solution.filter(|_| instance.goal == Goal::Optimum));
        InstanceData {
            agents: instance.agents(),
            aggregate_dim: instance.aggregate_dim,
            solution: only_one.map(Arc::clone),
            objective: with_the_cost.map_or(f64::NAN, |solution| solution.cost),
            columns: self.columns.clone(),
        }
    }

    /// About how many numbers that is.
    fn stored_size(&self) -> usize {
        let columns = self.columns.iter().map(|field| field.numbers.len());
        let sizes = columns.chain([self.model.instance().start.len()]);
        sizes.map(|size| size + OVERHEAD).sum()
    }
}

/// Groups of one spec that agree in this have the same problem.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct ProblemKey {
    seed: u64,
    place: u64,
    population: Population,
}

impl ProblemKey {
    pub(crate) fn of(group: &Group) -> Self {
        Self {
            seed: group.seed,
            place: group.places.problem,
            population: group.population(),
        }
    }
}

/// What the results will hold of problems that have been dropped. It spares building and solving them twice.
#[derive(Default)]
pub(super) struct Kept(Mutex<Waiting>);

#[derive(Default)]
struct Waiting {
    data: HashMap<ProblemKey, InstanceData>,
    /// All that have ever been added.
    numbers: usize,
}

impl Kept {
    /// Keeps that of a problem which has been solved, while there is room.
    pub(super) fn add(&self, key: ProblemKey, problem: &BuiltProblem, spec: &Spec) {
        let mut waiting = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let numbers = waiting.numbers + problem.stored_size();
        let is_new = !waiting.data.contains_key(&key);
        if is_new && numbers <= MAX_NUMBERS_KEPT && problem.model.instance().is_solved() {
            waiting.numbers = numbers;
            waiting.data.insert(key, problem.stored_data(spec));
        }
    }

    pub(super) fn take(&self, key: &ProblemKey) -> Option<InstanceData> {
        let mut waiting = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.data.remove(key)
    }
}
