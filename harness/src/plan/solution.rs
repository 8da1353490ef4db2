//! Notes on the solution that a group is measured against.

use dagt_algos::internal::Cost;
use dagt_problems::internal::{Goal, Instance};

use super::group::Group;
use crate::settings::task::AGGREGATE_BOUNDS;
use crate::text::significant;
use crate::{Metric, Setup, Solver};

/// The total costs of a game's equilibrium and of its optimum.
pub(crate) struct Anarchy {
    pub equilibrium: f64,
    pub optimum: f64,
}

impl Anarchy {
    /// That at time 0, if the problem is a game and both points can be found.
    pub(crate) fn of(instance: &Instance) -> Option<Self> {
        if instance.goal != Goal::Nash {
            return None;
        }
        Some(Self {
            equilibrium: instance.solution().ok()?.cost,
            optimum: instance.social_optimum().ok()?.cost,
        })
    }

    /// How many times worse the equilibrium is. Negative costs are profits, whose ratio is the other
    /// way up. Between a loss and a profit there is none.
    pub(crate) fn price(&self) -> Option<f64> {
        if self.optimum > 0.0 {
            Some(self.equilibrium / self.optimum)
        } else {
            (self.equilibrium < 0.0).then(|| self.optimum / self.equilibrium)
        }
    }

    fn describe(&self) -> String {
        let costs = format!(
            "the total cost is {} at the equilibrium and {} at the optimum",
            significant(self.equilibrium, 7),
            significant(self.optimum, 7)
        );
        match self.price() {
            Some(price) => format!("the price of anarchy is {}: {costs}", significant(price, 5)),
            None => format!("{costs}, so the price of anarchy is no ratio"),
        }
    }
}

/// The note on a method that will not find what its problem asks for.
pub(super) fn on_another_goal(group: &Group) -> Option<String> {
    let chosen = group.method.chosen;
    let sought = match chosen.seeks {
        Goal::Optimum => "the optimum",
        Goal::Nash => "a Nash equilibrium",
        Goal::Consensus => "a consensus",
    };
    let measured = match group.problem.task.goal()? {
        Goal::Optimum => "the optimum",
        Goal::Nash => "the Nash equilibrium",
        Goal::Consensus => "the best common x",
    };
    group.seeks_another_point().then(|| {
        let name = &chosen.name;
        format!("`{name}` seeks {sought}, but its error is measured against {measured}")
    })
}

pub(super) fn notes(group: &Group, setup: &Setup) -> Vec<String> {
    let instance = setup.model.instance();
    let mut notes = Vec::from_iter(on_another_goal(group));
    notes.extend(on_the_gradient_at_a_given_point(group, setup));
    notes.extend(on_a_list_of_bounds(group, instance));
    notes.extend(on_a_start_within_the_tolerance(group, setup));
    if instance.time_step.is_some()
        && setup.objective != Cost::default()
        && setup.stop.tolerance == 0.0
    {
        notes.push("`tuning.objective` has no effect on costs that move, where \"auto\" minimises the error".to_owned());
    }
    // No solution is searched for just to remark on it.
    let Some(Ok(solution)) = setup.needs_solution().then(|| instance.solution()) else {
        return notes;
    };
    notes.extend(solution.tie(instance.goal).or_else(|| solution.doubt()));
    // Among many games, which ones were looked at would depend on the time that there was.
    if is_at_an_end(group)
        && let Some(anarchy) = Anarchy::of(instance)
    {
        let spec = group.spec;
        let is_alone = spec.seeds.len() == 1 && spec.grids.problem.len() == 1;
        let whose = match is_alone {
            true => String::new(),
            false => format!("in run {}, ", first_run_of_its_problem(group)),
        };
        notes.push(whose + &anarchy.describe());
    }
    notes
}

fn on_the_gradient_at_a_given_point(group: &Group, setup: &Setup) -> Option<String> {
    let chosen = group.method.chosen;
    let is_given = group.problem.task.goal().is_none();
    (is_given && setup.stop.metric == Metric::Gradient && chosen.seeks != Goal::Optimum).then(|| {
        format!(
            "beside a given solution, `gradient` is 0 only at the optimum, which `{}` does not seek; \
             use `mse`, or `solution = \"{}\"`",
            chosen.name,
            chosen.seeks.name()
        )
    })
}

fn on_a_start_within_the_tolerance(group: &Group, setup: &Setup) -> Option<String> {
    let tolerance = setup.stop.tolerance;
    // A measure is known only from an iteration.
    let measured = || Some(Solver::new(setup.clone()).ok()?.first_error());
    let error = match group.measure {
        Some(_) => measured(),
        None => setup.error_at_the_start(),
    };
    let error = error.filter(|&error| tolerance > 0.0 && error <= tolerance)?;
    let spec = group.spec;
    // In a grid, one note serves all the problems.
    let start = match spec.seeds.len() == 1 && spec.grids.problem.len() == 1 {
        true => format!("the start, whose error is {},", significant(error, 2)),
        false => "the start of some runs".to_owned(),
    };
    let remedy = match setup.stop.metric {
        Metric::Gap => {
            "the gap is relative to the cost, so take any large constant out of that, \
                        or lower `tolerance`, or give another `x0`"
        }
        Metric::Measure => "stop on a measure that is not 0 at first, as one of `x' - x` is not",
        _ => "lower `tolerance` to suit the problem's units, or give another `x0`",
    };
    Some(format!(
        "{start} already meets the tolerance, so every method converges in 0 iterations, \
         which compares nothing; {remedy}"
    ))
}

fn first_run_of_its_problem(group: &Group) -> u64 {
    let spec = group.spec;
    group.places.problem * (spec.runs_per_seed() / spec.grids.problem.len())
}

/// Whether its problem is the first or the last of the grid, which are always looked at.
fn is_at_an_end(group: &Group) -> bool {
    [0, group.spec.grids.problem.len() - 1].contains(&group.places.problem)
}

/// A list of bounds is an axis. One that is as long as `u` may have been meant for its coordinates.
fn on_a_list_of_bounds(group: &Group, instance: &Instance) -> Option<String> {
    let (branch, _) = group.spec.grids.problem.locate(group.places.problem);
    let length = instance.aggregate_dim;
    let is_doubtful = |key: &&str| {
        let values = branch.written(key);
        length > 1 && values.len() == length && values.iter().all(|value| value.real().is_some())
    };
    let key = AGGREGATE_BOUNDS.into_iter().find(is_doubtful)?;
    Some(format!(
        "the {length} numbers of `{key}` make {length} problems; \
         for one bound on each coordinate of u, write {key} = [[…]]"
    ))
}
