//! A stored run with its problem, which is built again from the file's own spec and inputs.

use std::sync::Arc;

use dagt_problems::internal::{Goal, Instance, Solution};

use crate::plan::{Builder, Group};
use crate::spec::Spec;
use crate::store::Results;
use crate::{Outcome, Quantity, Setup, Solver, Tuning};

/// A problem with more agents or variables is not drawn, since its solution could take long to find.
const MAX_AGENTS: usize = 10_000;
const MAX_VARIABLES: usize = 200_000;

/// A run is made again only if that takes less arithmetic than this: about a second.
const MAX_WORK: u64 = 1_000_000_000;

/// About how many points of it are kept, and how many numbers at most.
const SAMPLES: u64 = 2000;
const MAX_NUMBERS: u64 = 2_000_000;

pub(crate) struct Scene {
    /// What tells its problem from the others.
    pub label: String,
    /// The name of the run's method.
    pub(super) method: String,
    pub(super) solution: Arc<Solution>,
    setup: Setup,
    tuning: Tuning,
    iterations: u64,
}

/// A point that is drawn, with its name in the legend.
pub(super) struct Shown<'a> {
    pub name: &'static str,
    pub style: usize,
    pub x: &'a [f64],
}

impl Scene {
    /// The scene of the run in `row`, unless its problem is too large or has no known solution.
    pub(crate) fn of(
        results: &Results,
        row: usize,
        label: &str,
        spec: &Spec,
        builder: &Builder,
    ) -> Option<Self> {
        let stored = results.runs(row as u64..row as u64 + 1).ok()?.pop()?;
        let is_sound = stored.is_intact && stored.run < spec.runs();
        let group = is_sound.then(|| Group::of(spec, stored.run))?;
        let run = stored.row;
        let fits = run.parameters.len() == group.free(stored.run).parameters.len();
        if !fits || group.agents > MAX_AGENTS || !crate::plan::has_room_for(&group, builder) {
            return None;
        }
        if builder.problem(&group).ok()?.model.instance().start.len() > MAX_VARIABLES {
            return None;
        }
        let setup = builder.setup_as_run(&group, run.gossip as usize, &run.parameters);
        let setup = setup.ok()?;
        Some(Self {
            label: label.to_owned(),
            method: group.method.chosen.name.clone(),
            solution: Arc::clone(setup.model.instance().solution().ok()?),
            setup,
            tuning: Tuning::new(run.step, run.momentum),
            iterations: run.iterations,
        })
    }

    pub(crate) fn instance(&self) -> &Instance {
        self.setup.model.instance()
    }

    /// The solution at time 0, and beside an equilibrium the optimum too.
    pub(super) fn points(&self) -> Vec<Shown<'_>> {
        let instance = self.instance();
        let x = &self.solution.x;
        if instance.goal == Goal::Optimum {
            let is_alone = self.solution.is_definite();
            let name = if is_alone {
                "optimum"
            } else {
                "one of the optima"
            };
            return vec![Shown { name, style: 0, x }];
        }
        let name = "Nash equilibrium";
        let optimum = instance.social_optimum().ok().map(|solution| Shown {
            name: "optimum",
            style: 0,
            x: &solution.x,
        });
        [Shown { name, style: 1, x }]
            .into_iter()
            .chain(optimum)
            .collect()
    }

    /// The title of a panel that shows only time 0.
    pub(super) fn title_at_the_start(&self) -> String {
        match self.instance().time_step {
            Some(_) => format!("{} at t = 0", self.label).trim().to_owned(),
            None => self.label.clone(),
        }
    }

    /// The run again, with a trace of `x`, unless that would take too long.
    pub(super) fn replay(&self) -> Option<Outcome> {
        let mut setup = self.setup.clone();
        if self.iterations.saturating_mul(setup.work_alone()) > MAX_WORK {
            return None;
        }
        let samples = SAMPLES.min(MAX_NUMBERS / self.solution.x.len() as u64);
        setup.record.traces = vec![Quantity::X];
        setup.record.every = self.iterations.div_ceil(samples).max(1);
        setup.stop.max_iterations = self.iterations;
        Some(Solver::new(setup).ok()?.solve(self.tuning))
    }
}
