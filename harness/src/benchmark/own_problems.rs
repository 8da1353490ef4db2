//! A user's own problems and networks as scenarios.

use std::path::PathBuf;
use std::sync::Arc;

use super::scenario::Scenario;
use super::suite::Suite;
use crate::execute::Monitor;
use crate::files::NamedBytes;
use crate::plan::Group;
use crate::settings::run::{METRIC, TUNING};
use crate::settings::{Point, Setting};
use crate::spec::{Document, Grid, Node, Section, Spec};
use crate::text::count;
use crate::{Error, Experiment, Result};

/// Every method is tuned in each, so more than this is taken for a grid.
const MAX_SCENARIOS: u64 = 200;

/// A scenario's name leaves out a value that is longer, such as a formula.
const MAX_VALUE_IN_A_NAME: usize = 24;

pub(crate) struct OwnProblems {
    pub(super) document: Document,
    /// The files that were read.
    pub(super) paths: Vec<PathBuf>,
    spec: Spec,
}

impl OwnProblems {
    pub(crate) fn read(experiment: &Experiment) -> Result<Self> {
        let (spec, paths) = experiment.read()?;
        let document = experiment.document()?;
        let problems = Self {
            document,
            paths,
            spec,
        };
        let checked = problems.check();
        checked.map_err(|error| error.in_file(&problems.document.name))?;
        Ok(problems)
    }

    fn check(&self) -> Result<()> {
        let grids = &self.spec.grids;
        let scenarios = grids.problem.len().saturating_mul(grids.network.len());
        if scenarios > MAX_SCENARIOS {
            let cause = format!(
                "its problems and networks make {} scenarios, and the limit is {MAX_SCENARIOS}",
                count(scenarios)
            );
            return Err(Error::new(cause).remedy("shorten their lists"));
        }
        let line = self.given(Section::Stop.name()).map_or(0, |stop| stop.line);
        if grids.stop.len() > 1 {
            let error = Error::new("all methods must stop by one rule");
            return Err(error
                .remedy("give each key of [stop] one value")
                .at_line(line));
        }
        if Group::of(&self.spec, 0).measure.is_some() {
            let error = Error::new("a measure cannot be the metric of a benchmark");
            return Err(error.remedy("use `mse`, `gradient` or `gap`").at_line(line));
        }
        Ok(())
    }

    fn given(&self, key: &str) -> Option<&Node> {
        self.document.root.get(key)
    }

    fn stop_has(&self, key: &str) -> bool {
        let stops = self.given(Section::Stop.name()).map(Node::items);
        stops.is_some_and(|stops| stops.iter().any(|stop| stop.get(key).is_some()))
    }

    /// Each problem on each network. What the spec does not say of seeds and limits is as in the `suite`.
    pub(super) fn scenarios(&self, suite: Suite) -> Result<Vec<Scenario>> {
        let Spec { grids, .. } = &self.spec;
        let files = self.spec.files().into_iter();
        let inputs: Arc<[NamedBytes]> = files
            .map(|file| NamedBytes::new(&file.name, file.bytes.clone()))
            .collect();
        let seeds = match self.given("seed") {
            Some(_) if suite.redraw > 0 => {
                let error = Error::new("the seeds that a spec gives cannot be drawn again");
                let error = error.remedy("change its `seed`, or leave that out");
                return Err(error.in_file(&self.document.name));
            }
            Some(_) => self.spec.seeds.toml(),
            None => suite.seeds(),
        };
        let mut scenarios = Vec::new();
        for (problem, of_problem) in (0..).zip(names(&grids.problem)) {
            let runs_per_problem = self.spec.runs_per_seed() / grids.problem.len();
            let group = Group::of(&self.spec, problem * runs_per_problem);
            for (network, of_network) in (0..).zip(names(&grids.network)) {
                let mut text = format!("seed = {seeds}\n");
                grids
                    .problem
                    .only(problem)
                    .write_toml(Section::Problem, &mut text);
                grids
                    .network
                    .only(network)
                    .write_toml(Section::Network, &mut text);
                text += &self.tuning(suite);
                text += &self.stop_and_record(&group, suite);
                let inputs = Arc::clone(&inputs);
                let registry = &self.spec.registry;
                scenarios.push(Scenario::new(
                    &of_problem,
                    &of_network,
                    network as usize,
                    text,
                    inputs,
                    registry,
                )?);
            }
        }
        Ok(scenarios)
    }

    fn tuning(&self, suite: Suite) -> String {
        match self.spec.tuning.seeds[..] {
            [] => format!(
                "{}objective = \"{}\"\n",
                suite.tuning(),
                self.spec.tuning.objective.name()
            ),
            _ => self.spec.tuning.toml(),
        }
    }

    fn stop_and_record(&self, group: &Group, suite: Suite) -> String {
        let moves = group.problem.family.time_step().is_some();
        let stop = self.spec.grids.stop.at(0);
        let metric = stop
            .get(METRIC)
            .map(ToString::to_string)
            .unwrap_or_default();
        let limit = self
            .stop_has("max_iterations")
            .then_some(group.stop.max_iterations);
        suite.stop_and_record(moves, &metric, limit)
    }

    /// Says what was read, and which parts of the spec play no part. Its methods do, if it is also the
    /// file of the `methods`.
    pub(super) fn remark(&self, methods: Option<&Document>, monitor: &mut Monitor) {
        let Document { name, path, .. } = &self.document;
        for note in &self.spec.notes {
            monitor.note(note.clone());
        }
        let gives_the_methods = methods.is_some_and(|file| path.is_some() && file.path == *path);
        if self.given(Section::Method.name()).is_some() && !gives_the_methods {
            monitor.note(format!(
                "the methods of {name} take part only if it is given for the methods too"
            ));
        }
        if ["tolerance", "relative", "targets"]
            .into_iter()
            .any(|key| self.stop_has(key))
        {
            monitor.note(format!(
                "the tolerance of {name} is not read, since the benchmark has its own targets"
            ));
        }
        let has_budget = self.given(TUNING).is_some() && self.spec.tuning.budget.is_some();
        if has_budget && self.spec.tuning.seeds.is_empty() {
            monitor.note(format!(
                "the `budget` and the `margin` of {name} are read only beside a `tuning.seed`"
            ));
        }
    }
}

/// A name for each point: its kind, its topology or its file, and the short values that not all have.
fn names(grid: &Grid) -> Vec<String> {
    let points: Vec<Point> = (0..grid.len()).map(|index| grid.at(index)).collect();
    let tells_apart = |setting: &&Setting| {
        let is_alike = |point: &Point| point.get(&setting.name) == Some(&setting.value);
        let has_namesake = |point: &&Point| point.get(&setting.name).is_some();
        let is_short = setting.value.to_string().chars().count() <= MAX_VALUE_IN_A_NAME;
        is_short && !setting.is_default && !points.iter().filter(has_namesake).all(is_alike)
    };
    let name = |point: &Point| {
        let (first, rest) = point.settings.split_first().expect("each has its kind");
        let mut name = first.value.to_string();
        for setting in rest.iter().filter(tells_apart) {
            name += &format!(", {} {}", setting.name, setting.value);
        }
        name
    };
    let names: Vec<String> = points.iter().map(name).collect();
    let numbered = |(place, name): (usize, &String)| {
        let count_in = |some: &[String]| some.iter().filter(|other| *other == name).count();
        match count_in(&names) {
            1 => name.clone(),
            _ => format!("{name} #{}", count_in(&names[..=place])),
        }
    };
    names.iter().enumerate().map(numbered).collect()
}
