//! Runs a case again with something changed, within a budget.

use std::cell::Cell;

use dagt_algos::internal::{self, Effort, Free, tune_together, tune_with};

use super::cases::Case;
use super::cause::{Evidence, Remedy, room_for};
use crate::plan::{Builder, Group};
use crate::settings::method::STEP;
use crate::text::number;
use crate::{Outcome, Result, Setup, Solver, Status, Stop, Tuning};

/// The most arithmetic in one trial: some tenths of a second.
const WORK_OF_A_TRIAL: u64 = 300_000_000;

/// No further case is begun after this much in all.
const WORK_IN_ALL: u64 = 600_000_000;

/// Building a case, and looking at it without a trial, costs about as much as this many iterations.
const ITERATIONS_TO_BUILD: u64 = 100;

/// Trials that cannot have this many iterations would show little.
const MIN_ITERATIONS: u64 = 1000;

/// A run that is allowed to go on gets this many times its limit, and at least the usual limit.
const STRETCH: u64 = 8;

/// A search of several parameters tries so many candidates. They share lanes, and most are cut short, so
/// it costs about as much as so many whole runs.
const SMALL_SEARCH: internal::Budget = internal::Budget {
    candidates: 200,
    margin: 0.0,
};
const RUNS_OF_A_SEARCH: u64 = 40;

/// The arithmetic that all the cases have spent.
pub(super) struct Budget {
    spent: Cell<u64>,
}

impl Budget {
    pub(super) fn new() -> Self {
        Self {
            spent: Cell::new(0),
        }
    }

    pub(super) fn is_low(&self) -> bool {
        self.spent.get() > WORK_IN_ALL
    }

    fn spend(&self, setup: &Setup, iterations: u64) {
        let work = iterations.saturating_mul(setup.work_alone());
        self.spent.set(self.spent.get().saturating_add(work));
    }
}

/// How a trial ended.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub step: f64,
    pub has_converged: bool,
    pub iterations: u64,
    pub error: f64,
}

impl Attempt {
    fn is_better_than(&self, other: &Self) -> bool {
        if self.has_converged != other.has_converged {
            return self.has_converged;
        }
        if self.has_converged && self.iterations != other.iterations {
            return self.iterations < other.iterations;
        }
        self.error < other.error
    }
}

/// The trials of one case.
pub(super) struct Trials<'a> {
    case: &'a Case<'a>,
    /// The solver of the case, with nothing recorded.
    solver: Solver,
    /// Its setup under the first seed that it was tuned on, if that is not its own.
    pub on_tuning_seed: Option<Setup>,
    budget: &'a Budget,
    cancelled: &'a dyn Fn() -> bool,
}

impl<'a> Trials<'a> {
    pub(super) fn new(
        case: &'a Case<'a>,
        builder: &Builder,
        budget: &'a Budget,
        cancelled: &'a dyn Fn() -> bool,
    ) -> Result<Self> {
        let setup_of = |group: &Group| builder.setup_as_run(group, case.gossip, &case.parameters);
        let setup = setup_of(&case.group)?;
        let tuning_group = case.tuning_seed().map(|seed| case.group.under_seed(seed));
        budget.spend(&setup, ITERATIONS_TO_BUILD);
        Ok(Self {
            case,
            solver: Solver::new(setup)?,
            on_tuning_seed: tuning_group.as_ref().map(setup_of).transpose()?,
            budget,
            cancelled,
        })
    }

    pub(super) fn solver(&self) -> &Solver {
        &self.solver
    }

    pub(super) fn setup(&self) -> &Setup {
        self.solver.setup()
    }

    pub(super) fn can_repeat_the_run(&self) -> bool {
        affordable_iterations(self.setup()) >= self.case.iterations.max(MIN_ITERATIONS)
    }

    /// The outcome at `tuning`, cut off where the budget of a trial ends. There is none if the parts
    /// of `setup` do not go together.
    pub(super) fn run(&self, setup: &Setup, tuning: Tuning) -> Option<Outcome> {
        let solver = self.solver.for_setup(within_budget(setup)).ok()?;
        let outcome = solver.sweep_unless(&[tuning], self.cancelled).pop()?;
        self.budget.spend(setup, outcome.iterations);
        Some(outcome)
    }

    /// The case's own run on a `setup` that records more. It takes no longer than that did.
    pub(super) fn repeat(&self, setup: &Setup) -> Option<Outcome> {
        if self.case.iterations > affordable_iterations(setup).max(MIN_ITERATIONS) {
            return None;
        }
        let solver = self.solver.for_setup(setup.clone()).ok()?;
        solver
            .sweep_unless(&[self.case.tuning], self.cancelled)
            .pop()
    }

    /// The run itself, however long it is.
    pub(super) fn repeat_at_any_cost(&self) -> Option<Outcome> {
        self.solver
            .sweep_unless(&[self.case.tuning], self.cancelled)
            .pop()
    }

    /// How soon `setup` converges, if it does after a small search of what is `free`.
    pub(super) fn converges_when_tuned(&self, setup: &Setup, free: &Free) -> Option<Evidence> {
        let mut setup = setup.clone();
        let affordable = affordable_iterations(&setup) / RUNS_OF_A_SEARCH;
        if affordable < MIN_ITERATIONS.min(setup.stop.max_iterations) {
            return None;
        }
        setup.stop.max_iterations = setup.stop.max_iterations.min(affordable);
        let choice = tune_together(
            std::slice::from_ref(&setup),
            free,
            SMALL_SEARCH,
            self.cancelled,
        )
        .ok()?;
        setup.set_parameters(&choice.parameters);
        let Attempt {
            has_converged,
            iterations,
            ..
        } = self.attempt(&setup, choice.tuning)?;
        self.budget.spend(&setup, RUNS_OF_A_SEARCH * iterations);
        has_converged.then_some(Evidence::Converged { iterations })
    }

    /// How the case fares on `setup`, if its step is changed only where it is `"auto"`.
    pub(super) fn as_given(&self, setup: &Setup) -> Option<Attempt> {
        match self.case.given.step {
            Some(_) => self.attempt(setup, self.case.tuning),
            None => self.at_any_step(setup),
        }
    }

    /// As [`as_given`](Self::as_given), but other steps are tried too if the given one does not converge.
    pub(super) fn preferably_as_given(&self, setup: &Setup) -> Option<Attempt> {
        let as_given = self.as_given(setup);
        if self.case.given.step.is_none() || has_converged(as_given) {
            return as_given;
        }
        better(as_given, self.at_any_step(setup))
    }

    /// How the case fares on `setup` at the best of many steps. A momentum that is `"auto"` is
    /// tried as 0, which the search never loses to, and then as it was chosen.
    pub(super) fn at_any_step(&self, setup: &Setup) -> Option<Attempt> {
        let chosen = self.case.tuning.momentum;
        if self.case.given.momentum.is_some() || chosen == 0.0 {
            return self.at_momentum(setup, chosen);
        }
        let without = self.at_momentum(setup, 0.0);
        if has_converged(without) {
            return without;
        }
        better(without, self.at_momentum(setup, chosen))
    }

    /// How the case fares on `setup` at the step that the tuner finds for `momentum`.
    pub(super) fn at_momentum(&self, setup: &Setup, momentum: f64) -> Option<Attempt> {
        let free = Free::step(Some(momentum), setup.gossip);
        let choice = tune_with(Effort::COARSE, &within_budget(setup), &free, self.cancelled);
        let attempt = self.attempt(setup, choice.ok()?.tuning)?;
        // The search has taken at least as long as its winner.
        self.budget.spend(setup, attempt.iterations);
        Some(attempt)
    }

    /// `None` if the run diverges.
    pub(super) fn attempt(&self, setup: &Setup, tuning: Tuning) -> Option<Attempt> {
        let outcome = self.run(setup, tuning)?;
        (outcome.status != Status::Diverged).then_some(Attempt {
            step: tuning.step,
            has_converged: outcome.status == Status::Converged,
            iterations: outcome.iterations,
            error: outcome.error,
        })
    }

    /// `settings`, and the step and the iterations of `attempt` if the spec does not allow those.
    pub(super) fn remedy(&self, mut settings: Vec<String>, attempt: Attempt) -> Remedy {
        if self
            .case
            .given
            .step
            .is_some_and(|step| step != attempt.step)
        {
            settings.push(format!("{STEP} = {}", number(attempt.step)));
        }
        let iterations = attempt.iterations;
        if iterations > self.setup().stop.max_iterations {
            settings.push(room_for(iterations));
        }
        let evidence = if attempt.has_converged {
            Evidence::Converged { iterations }
        } else {
            let error = attempt.error;
            Evidence::Reached { error, iterations }
        };
        Remedy { settings, evidence }
    }
}

fn within_budget(setup: &Setup) -> Setup {
    let mut setup = setup.clone();
    setup.stop.max_iterations = setup.stop.max_iterations.min(affordable_iterations(&setup));
    setup
}

/// The iterations that one trial of `setup` may take.
fn affordable_iterations(setup: &Setup) -> u64 {
    WORK_OF_A_TRIAL / setup.work_alone()
}

/// The limit of a run of `setup` that is allowed to go on.
pub(super) fn longer_limit(setup: &Setup) -> u64 {
    let stretched = STRETCH.saturating_mul(setup.stop.max_iterations);
    let wanted = stretched.max(Stop::default().max_iterations);
    wanted.min(affordable_iterations(setup))
}

pub(super) fn has_converged(attempt: Option<Attempt>) -> bool {
    attempt.is_some_and(|attempt| attempt.has_converged)
}

fn better(first: Option<Attempt>, second: Option<Attempt>) -> Option<Attempt> {
    match (first, second) {
        (Some(first), Some(second)) if second.is_better_than(&first) => Some(second),
        _ => first.or(second),
    }
}
