//! The runs that differ only in their method's parameters, with their settings decoded.

use std::ops::Range;

use dagt_algos::internal::{Free, NamedMeasure, Wanted};
use dagt_problems::internal::Stream;

use super::decoded::{MethodChoice, NetworkChoice, ProblemChoice};
use super::keys::{Settled, group_key, run_key, settings_text};
use crate::settings::network::Weighting;
use crate::settings::run::StopSettings;
use crate::settings::{Axis, OrAuto, Point, Settings, Value, families, method};
use crate::spec::{BySection, Spec};
use crate::{Error, Method, Result, Scheme, Stop};

pub(crate) struct Group<'a> {
    pub spec: &'a Spec,
    pub runs: Range<u64>,
    pub seed: u64,
    pub problem: ProblemChoice,
    pub network: NetworkChoice,
    pub method: MethodChoice<'a>,
    /// A relative tolerance is still a share here.
    pub stop: Stop,
    pub(super) stop_settings: StopSettings,
    /// The measure that is the metric, if one is.
    pub measure: Option<&'a NamedMeasure>,
    /// The number of agents, whatever it follows from.
    pub agents: usize,
    /// The weights, with `auto` settled.
    pub weighting: Weighting,
    /// Where its first run lies in each section's grid.
    pub places: BySection<u64>,
    /// The settings as they are written, for the columns of the results.
    pub(super) points: BySection<Point>,
    /// The method's own parameters and then its tracker's, each with its name.
    pub(super) parameters: Vec<(&'a str, &'a Axis)>,
    /// `None` for a method that has no step.
    steps: Option<&'a Axis>,
    momenta: &'a Axis,
    key: u128,
    /// What that is a hash of, after the seed.
    settings_text: String,
}

/// What the network may decide about a problem. Groups that agree in this, in the seed and in the
/// problem's settings have the same problem.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Population {
    agents: usize,
    kept_rows: Option<Vec<usize>>,
}

impl<'a> Group<'a> {
    /// The group that holds a run.
    pub(crate) fn of(spec: &'a Spec, run: u64) -> Self {
        let (seed, places) = locate(spec, run);
        Self::at(spec, run, seed, places)
    }

    fn at(spec: &'a Spec, run: u64, seed: u64, mut places: BySection<u64>) -> Self {
        let grids = &spec.grids;

        let (branch, place_in_branch) = grids.method.locate(places.method);
        let parameters: Vec<_> = branch.parameters().collect();
        let steps = branch.axis(method::STEP);
        let momenta = branch.axis(method::MOMENTUM).expect("if only 0");
        // These vary fastest, so a group is one whole turn of them.
        let axes = parameters.iter().map(|&(_, axis)| axis).chain(steps);
        let size = axes.map(Axis::len).product::<u64>() * momenta.len();
        let place_in_group = place_in_branch % size;
        let first = run - place_in_group;
        places.method -= place_in_group;

        let points = BySection {
            problem: grids.problem.at(places.problem),
            network: grids.network.at(places.network),
            stop: grids.stop.at(places.stop),
            method: grids.method.at(places.method),
        };
        let mut problem = ProblemChoice::decode(&points.problem, &spec.registry);
        problem.common.agents = problem.common.agents.or(drawn_agents(&problem, seed));
        let network = NetworkChoice::decode(&points.network, &spec.registry);
        let method = MethodChoice::decode(&points.method, branch.chosen_method(), &spec.registry);
        let stop = StopSettings::decode(&points.stop);
        let mut measures = spec.record.measures.iter();
        let settled = Settled {
            measure: measures.find(|measure| measure.name() == &*stop.metric),
            agents: settle_agents(&problem, &network),
            is_bare_placement: problem.kind == families::PLACEMENT
                && problem.common.leaves_agents_open(),
            weighting: settle_weighting(&network, &method),
        };
        let settings_text = settings_text(&settled, &points);
        Self {
            spec,
            runs: first..first + size,
            seed,
            problem,
            network,
            method,
            stop: stop.stop(),
            measure: settled.measure,
            stop_settings: stop,
            agents: settled.agents,
            weighting: settled.weighting,
            places,
            parameters,
            steps,
            momenta,
            key: group_key(seed, &settings_text),
            settings_text,
            points,
        }
    }

    /// Whether `run` is in this group under some seed.
    pub(crate) fn is_like_that_of(&self, run: u64) -> bool {
        let per_seed = self.spec.runs_per_seed();
        let first_of_seed = self.runs.start - self.runs.start % per_seed;
        self.runs.contains(&(first_of_seed + run % per_seed))
    }

    /// Becomes the group that holds `run`. If only the seed differs, nothing is decoded again.
    pub(crate) fn move_to(&mut self, run: u64) {
        if self.runs.contains(&run) {
            return;
        }
        if !self.is_like_that_of(run) || self.draws_its_agents() {
            *self = Self::of(self.spec, run);
            return;
        }
        let per_seed = self.spec.runs_per_seed();
        let first = run - run % per_seed + self.runs.start % per_seed;
        self.runs = first..first + (self.runs.end - self.runs.start);
        self.seed = locate(self.spec, run).0;
        self.key = group_key(self.seed, &self.settings_text);
    }

    /// The group that holds `run`, made from a `spare` one if there is any.
    pub(crate) fn reusing(spare: Option<Self>, spec: &'a Spec, run: u64) -> Self {
        let mut group = spare.unwrap_or_else(|| Self::of(spec, run));
        group.move_to(run);
        group
    }

    /// This group under a seed that the spec need not have. It serves to build a setup, and its runs
    /// keep their numbers and keys.
    pub(crate) fn under_seed(&self, seed: u64) -> Self {
        let (_, places) = locate(self.spec, self.runs.start);
        Self::at(self.spec, self.runs.start, seed, places)
    }

    /// Whether the number of agents depends on the seed.
    fn draws_its_agents(&self) -> bool {
        self.problem.task.max_agents.is_some()
    }

    /// Fails if the number of agents is to be drawn, and cannot be.
    pub(super) fn check_the_draw_of_agents(&self) -> Result<()> {
        let task = &self.problem.task;
        if task.min_agents.is_none() && task.max_agents.is_none() {
            return Ok(());
        }
        if drawn_agents(&self.problem, self.seed).is_none() {
            let error = Error::new("`min_agents` and `max_agents` are the two ends of a draw");
            return Err(error.remedy("give both, with the first no greater than the second"));
        }
        let is_given =
            self.points.problem.get("agents").is_some() || self.problem.common.data.is_some();
        if is_given || self.network.used_file().is_some() {
            let error = Error::new("the number of agents is both drawn and given");
            return Err(
                error.remedy("beside `max_agents`, give no `agents`, `data` or graph's file")
            );
        }
        Ok(())
    }

    /// The rows of the table that are agents, if the graph leaves some of them out.
    pub(super) fn kept_rows(&self) -> Option<&[usize]> {
        kept_rows(&self.problem, &self.network)
    }

    /// Who its agents are.
    pub(crate) fn population(&self) -> Population {
        Population {
            agents: self.agents,
            kept_rows: self.kept_rows().map(<[usize]>::to_vec),
        }
    }

    /// The parameters that the spec gives a run.
    pub(crate) fn free(&self, run: u64) -> Free {
        let mut rest = run - self.runs.start;
        let mut next_value = |axis: &Axis| {
            let value = axis.at(rest % axis.len());
            rest /= axis.len();
            value
        };
        // From the one that varies fastest.
        let momentum = next_value(self.momenta).real();
        let step = self
            .steps
            .map_or(Some(0.0), |steps| next_value(steps).real());
        let axes = self.parameters.iter().rev();
        let mut parameters: Vec<_> = axes.map(|(_, axis)| wanted(&next_value(axis))).collect();
        parameters.reverse();
        Free {
            step,
            momentum,
            gossip: self.method.gossip.given(),
            parameters,
        }
    }

    /// The least step and momentum that the spec gives its runs, or `None` where one is `auto`.
    pub(super) fn least_parameters(&self) -> Free {
        let least = |axis: &Axis| {
            let mut values = axis.written().iter().map(Value::real);
            values.try_fold(f64::INFINITY, |least, value| Some(least.min(value?)))
        };
        Free {
            step: self.steps.map_or(Some(0.0), least),
            momentum: least(self.momenta),
            ..self.free(self.runs.start)
        }
    }

    /// Whether any of its runs has a parameter to be searched for.
    pub(crate) fn has_auto(&self) -> bool {
        let of_parameters = self.parameters.iter().map(|&(_, axis)| axis);
        let mut values = of_parameters
            .chain(self.steps)
            .chain([self.momenta])
            .flat_map(Axis::written);
        self.method.gossip == OrAuto::Auto || values.any(|value| value.real().is_none())
    }

    /// Whether its method looks for another point than the problem asks for. One that is given may be any.
    pub(crate) fn seeks_another_point(&self) -> bool {
        let goal = self.problem.task.goal();
        goal.is_some_and(|goal| goal != self.method.chosen.seeks)
    }

    /// Whether its graph and its channel are the same under every seed.
    pub(crate) fn has_fixed_network(&self) -> bool {
        let channel = self.network.channel();
        let is_drawn = self.network.graph.is_random() || self.draws_its_agents();
        !(is_drawn || channel.is_per_link() || channel.noise > 0.0)
    }

    /// The form that its method takes in place of the usual one, if the channel's faults call for that.
    pub(super) fn method_under_faults(&self) -> Option<Method> {
        if self.network.channel().is_perfect() {
            return None;
        }
        self.method.chosen.method.under_faults()
    }

    /// The content key of a run.
    pub(crate) fn key_of(&self, run: u64) -> u128 {
        run_key(self.key, &self.free(run), &self.spec.tuning)
    }
}

fn wanted(value: &Value) -> Wanted {
    match *value {
        Value::Search { low, high } => Wanted::Between { low, high },
        _ => Wanted::Given(value.decode()),
    }
}

/// A run's seed, and its place in each grid. They are the digits of its number, the last digit
/// being the method's place.
fn locate(spec: &Spec, run: u64) -> (u64, BySection<u64>) {
    let mut rest = run;
    let mut next_digit = |base: u64| {
        let digit = rest % base;
        rest /= base;
        digit
    };
    let places = BySection {
        method: next_digit(spec.grids.method.len()),
        stop: next_digit(spec.grids.stop.len()),
        network: next_digit(spec.grids.network.len()),
        problem: next_digit(spec.grids.problem.len()),
    };
    (spec.seeds.at(rest).decode(), places)
}

/// Row k is node k of the whole file, so a row goes where its node goes. A table with fewer rows
/// than the file has nodes is for the kept nodes alone.
fn kept_rows<'a>(problem: &ProblemChoice, network: &'a NetworkChoice) -> Option<&'a [usize]> {
    let rows = problem.common.data.as_ref()?.table.rows();
    let graph = network.used_file()?;
    graph.kept.filter(|_| rows == graph.all_nodes)
}

fn drawn_agents(problem: &ProblemChoice, seed: u64) -> Option<usize> {
    let least = problem.task.min_agents?;
    let choices = problem.task.max_agents?.checked_sub(least)? + 1;
    Some(least + Stream::new(seed, "agents").below(choices))
}

fn settle_agents(problem: &ProblemChoice, network: &NetworkChoice) -> usize {
    if let Some(kept) = kept_rows(problem, network) {
        return kept.len();
    }
    let rows = problem.common.data.as_ref().map(|data| data.table.rows());
    rows.or(problem.common.agents)
        .or(network.used_file().map(|graph| graph.contents.nodes()))
        .unwrap_or(problem.family.usual_agents())
}

fn settle_weighting(network: &NetworkChoice, method: &MethodChoice) -> Weighting {
    if let OrAuto::Given(weighting) = network.common.weights {
        return weighting;
    }
    // On one-way links no simple rule makes both rows and columns sum to 1, so the tracker decides.
    let is_push_sum = method
        .tracker
        .is_some_and(|tracker| tracker.name == method::PUSH_SUM);
    Weighting::Scheme(if !network.graph.is_directed() {
        Scheme::Metropolis
    } else if is_push_sum {
        Scheme::ColumnStochastic
    } else {
        Scheme::RowStochastic
    })
}

/// Finds the groups of runs that are asked for more or less in order, decoding each only once.
pub(crate) struct GroupFinder<'a> {
    latest: Group<'a>,
}

impl<'a> GroupFinder<'a> {
    pub(crate) fn new(spec: &'a Spec) -> Self {
        Self {
            latest: Group::of(spec, 0),
        }
    }

    pub(crate) fn group_of(&mut self, run: u64) -> &Group<'a> {
        self.latest.move_to(run);
        &self.latest
    }

    pub(crate) fn key_of(&mut self, run: u64) -> u128 {
        self.group_of(run).key_of(run)
    }
}
