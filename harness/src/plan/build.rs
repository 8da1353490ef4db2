//! From a group's settings to its problem, its weights and its solver.

use std::sync::Arc;

use dagt_algos::internal::{Budget, Choice, Plans, Simd, tune, tune_together};
use dagt_equations::Interface;
use dagt_problems::internal::{Finished, Unfinished};

use super::cache::{Cache, MAX_ENTRIES};
use super::choices::Choices;
use super::decoded::GraphChoice;
use super::group::Group;
use super::problems::{BuiltProblem, Kept, ProblemKey};
use super::targets;
use crate::settings::OrAuto;
use crate::settings::network::{UsedGraph, Weighting};
use crate::store::InstanceData;
use crate::{Data, Error, Record, Result, Setup, Solver, Tuning, Weights};

#[derive(Clone)]
pub(crate) struct BuiltNetwork {
    pub weights: Arc<Weights>,
    /// Remarks on its file.
    pub notes: Vec<String>,
}

/// The solver of one run, whose method has that run's own parameters, and its step and momentum.
pub(crate) struct Tuned {
    pub solver: Solver,
    pub tuning: Tuning,
}

#[derive(PartialEq)]
struct NetworkKey {
    /// `None` for a graph that all seeds share.
    seed: Option<u64>,
    place: u64,
    agents: usize,
    weighting: Weighting,
}

/// Builds the groups of one spec.
pub(crate) struct Builder {
    pinned: Option<Simd>,
    problems: Arc<Cache<ProblemKey, Arc<BuiltProblem>>>,
    kept: Kept,
    networks: Cache<NetworkKey, BuiltNetwork>,
    plans: Plans,
    choices: Choices,
}

impl Builder {
    /// Its solvers use the `pinned` instruction set, or else choose their own.
    pub(crate) fn new(pinned: Option<Simd>) -> Self {
        Self {
            pinned,
            problems: Arc::new(Cache::new()),
            kept: Kept::default(),
            networks: Cache::new(),
            plans: Plans::default(),
            choices: Choices::default(),
        }
    }

    /// A builder for another spec with the same problems, which are then built and solved only once.
    pub(crate) fn for_the_same_problems(&self) -> Self {
        Self {
            problems: Arc::clone(&self.problems),
            ..Self::new(self.pinned)
        }
    }

    /// The instruction set that will be used.
    pub(crate) fn simd(&self) -> Simd {
        self.pinned.unwrap_or_else(Simd::preferred)
    }

    pub(crate) fn problem(&self, group: &Group) -> Result<Arc<BuiltProblem>> {
        let key = ProblemKey::of(group);
        let build = || build_problem(group).map(Arc::new);
        let keep = |key, problem: &Arc<BuiltProblem>| self.kept.add(key, problem, group.spec);
        let built =
            self.problems
                .get_within(room_for_problems(group), key, group.agents, build, keep);
        built.map_err(|error| blame_problem(group, error))
    }

    /// What the results hold of a group's problem.
    pub(crate) fn stored_data(&self, group: &Group) -> Result<InstanceData> {
        match self.kept.take(&ProblemKey::of(group)) {
            Some(data) => Ok(data),
            None => Ok(self.problem(group)?.stored_data(group.spec)),
        }
    }

    pub(crate) fn network(&self, group: &Group) -> Result<BuiltNetwork> {
        let graph = &group.network.graph;
        let key = NetworkKey {
            seed: graph.is_random().then_some(group.seed),
            place: group.places.network,
            agents: group.agents,
            weighting: group.weighting,
        };
        let built = self
            .networks
            .get(key, group.agents, || build_network(group));
        built.map_err(|error| blame(group, &format!("network `{}`", graph.name()), error))
    }

    /// The checked setup. With `gossip = "auto"` it has one round, and the method's own parameters
    /// are those of the group's first run.
    pub(crate) fn setup(&self, group: &Group) -> Result<Setup> {
        let setup = self.unchecked_setup(group)?;
        let blamed = |error: Error| blame_method(group, error);
        setup.check().map_err(blamed)?;
        if group.method.gossip == OrAuto::Auto {
            setup.check_gossip_applies().map_err(blamed)?;
        }
        Ok(setup)
    }

    /// The setup that repeats a stored run, with nothing recorded.
    pub(crate) fn setup_as_run(
        &self,
        group: &Group,
        gossip: usize,
        parameters: &[f64],
    ) -> Result<Setup> {
        let mut setup = self.setup(group)?;
        setup.gossip = gossip;
        setup.set_parameters(parameters);
        setup.record = Record::default();
        setup.record.state = false;
        Ok(setup)
    }

    /// The setup, for a caller that checks it.
    pub(crate) fn unchecked_setup(&self, group: &Group) -> Result<Setup> {
        let method = &group.method;
        let weights = self.network(group)?.weights;
        let model = self.problem(group)?.model.clone();
        let parameters = group.free(group.runs.start).typical_parameters();
        let equations = group
            .method_under_faults()
            .unwrap_or_else(|| method.chosen.method.clone());
        let mut setup = Setup::new(model, weights, equations);
        if let Some(tracker) = method.tracker {
            setup.tracking = tracker.item.clone();
        }
        setup.set_parameters(&parameters);
        setup.gossip = method.gossip.given().unwrap_or(1);
        setup.channel = group.network.channel();
        setup.seed = group.seed;
        setup.stop = group.stop;
        setup.measure = group.measure.cloned();
        setup.objective = group.spec.tuning.objective;
        setup.record = group.spec.record.clone();
        setup.simd = self.pinned;
        let settled = targets::settle(&group.stop_settings, &mut setup);
        settled.map_err(|error| blame_problem(group, error))?;
        Ok(setup)
    }

    pub(crate) fn solver(&self, group: &Group) -> Result<Solver> {
        let solver = Solver::with_plans(self.unchecked_setup(group)?, &self.plans);
        solver.map_err(|error| blame_method(group, error))
    }

    /// The solver for a run, with whatever is `auto` searched for. Once `cancelled` has returned
    /// true, the result means nothing.
    pub(crate) fn tuned(
        &self,
        group: &Group,
        run: u64,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Tuned> {
        let mut setup = self.setup(group)?;
        let free = group.free(run);
        let rules = &group.spec.tuning;
        let choice = match (free.given(), rules.budget) {
            (Some(given), _) => given,
            (None, Some(budget)) if rules.seeds.is_empty() => {
                tune_together(std::slice::from_ref(&setup), &free, budget, cancelled)?
            }
            (None, Some(budget)) => self.shared_choice(group, run, budget, cancelled)?,
            (None, None) => tune(&setup, &free, cancelled)?,
        };
        setup.gossip = choice.gossip;
        setup.set_parameters(&choice.parameters);
        Ok(Tuned {
            solver: Solver::with_plans(setup, &self.plans)?,
            tuning: choice.tuning,
        })
    }

    /// The choice that a run shares with the same run under every other seed.
    fn shared_choice(
        &self,
        group: &Group,
        run: u64,
        budget: Budget,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Choice> {
        let search = || {
            let setup_of = |&seed: &u64| self.setup(&group.under_seed(seed));
            let setups: Vec<Setup> = group
                .spec
                .tuning
                .seeds
                .iter()
                .map(setup_of)
                .collect::<Result<_>>()?;
            tune_together(&setups, &group.free(run), budget, cancelled)
        };
        let place = run % group.spec.runs_per_seed();
        self.choices.get(place, search, cancelled)
    }
}

/// If many seeds have one group each, no problem is needed again for long. Its memory is then best used
/// again while it is in the processor's cache.
fn room_for_problems(group: &Group) -> usize {
    const PER_THREAD: usize = 4;
    let is_alone = group.runs.end - group.runs.start == group.spec.runs_per_seed();
    if is_alone && group.spec.seeds.len() > MAX_ENTRIES as u64 {
        PER_THREAD * rayon::current_num_threads()
    } else {
        MAX_ENTRIES
    }
}

fn blame_problem(group: &Group, error: Error) -> Error {
    blame(group, &format!("problem `{}`", group.problem.kind), error)
}

fn blame_method(group: &Group, error: Error) -> Error {
    let chosen = group.method.chosen;
    let subject = format!("`{}` on `{}`", chosen.name, group.network.graph.name());
    blame(group, &subject, chosen.place.locate(error))
}

/// Says which part of the spec an error belongs to.
fn blame(group: &Group, subject: &str, error: Error) -> Error {
    let error = error.worded_for(Interface::Spec);
    let error = if group.spec.seeds.len() > 1 || !group.spec.tuning.seeds.is_empty() {
        error.about(format_args!("{subject}, seed {}", group.seed))
    } else {
        error.about(subject)
    };
    error.in_file(&group.spec.name)
}

/// What `ask` finds out from the formulas and the data of a group's problem, if that has formulas.
pub(crate) fn ask_formulas<T>(
    group: &Group,
    ask: impl Fn(&Unfinished, &mut Data) -> Result<T>,
) -> Result<Option<T>> {
    let blamed = |error: Error| blame_problem(group, error);
    let mut data = data_of(group).map_err(blamed)?;
    let formulas = group.problem.family.formulas();
    let answer = formulas.map(|formulas| ask(&formulas, &mut data));
    answer.transpose().map_err(blamed)
}

/// All that a group's problem is built from, beside its own settings.
fn data_of(group: &Group) -> Result<Data> {
    let settings = &group.problem.common;
    group.check_the_draw_of_agents()?;
    let data = match &settings.data {
        None => Data::seeded(group.seed, group.agents),
        Some(input) => {
            let table = match group.kept_rows() {
                Some(rows) => Arc::new(input.table.with_rows(rows)),
                None => Arc::clone(&input.table),
            };
            if let Some(agents) = settings.agents
                && agents != table.rows()
            {
                let mut rows = format!("{} has {} rows", table.source(), table.rows());
                if group.kept_rows().is_some() {
                    rows += " in the graph's largest component";
                }
                return Err(Error::new(format!("`agents` is {agents}, but {rows}"))
                    .remedy("leave `agents` out: it follows from the data"));
            }
            Data::from_table(group.seed, table)
        }
    };
    let lower = settings.lower.unwrap_or(f64::NEG_INFINITY);
    let upper = settings.upper.unwrap_or(f64::INFINITY);
    let mut data = data.bounded(lower, upper);
    let problem = &group.problem;
    problem.task.apply(&mut data, &*problem.family)?;
    Ok(data)
}

fn build_problem(group: &Group) -> Result<BuiltProblem> {
    let mut data = data_of(group)?;
    let problem = &group.problem;
    let model = problem.family.build(&mut data, &problem.common)?;
    let methods = group.spec.methods();
    let typed = methods.filter_map(|chosen| chosen.method.equations());
    let measures = group.spec.record.measures.iter();
    let measured = measures.flat_map(|measure| measure.formula().names());
    for name in typed
        .flat_map(|equations| equations.names())
        .chain(measured)
    {
        data.mark_as_read(name);
    }
    let Finished { columns, notes } = data.finish()?;
    Ok(BuiltProblem {
        model,
        columns,
        notes,
    })
}

fn build_network(group: &Group) -> Result<BuiltNetwork> {
    match (&group.network.graph, group.weighting) {
        (GraphChoice::File(settings), _) => {
            let name = &settings.input().source.name;
            let graph = settings.used(group.network.common.weights);
            let whose = |error: Error| match settings.sequence {
                Some(_) => error.about("the union of the sequence"),
                None => error,
            };
            network_from_file(name, &graph, group).map_err(|error| whose(error).in_file(name))
        }
        (GraphChoice::BuiltIn { topology, .. }, Weighting::Scheme(scheme)) => {
            let graph = topology.build(group.agents, group.seed)?;
            Ok(BuiltNetwork {
                weights: Weights::new(graph, scheme)?.into(),
                notes: Vec::new(),
            })
        }
        (GraphChoice::BuiltIn { .. }, Weighting::Given) => {
            Err(Error::new("`weights = \"given\"` needs a matrix")
                .remedy("name its file with `network.file`"))
        }
    }
}

fn network_from_file(name: &str, graph: &UsedGraph, group: &Group) -> Result<BuiltNetwork> {
    let file = graph.contents;
    let (weights, remarks) = match group.weighting {
        Weighting::Given => {
            let weights = file.weights().map_err(|error| match graph.kept {
                // Its rows are not numbered as those of the file are.
                Some(_) => error.about("within the largest component"),
                None => error,
            })?;
            (weights, file.notes().to_vec())
        }
        Weighting::Scheme(scheme) => {
            let (links, remarks) = file.graph(graph.directed)?;
            (Weights::new(links, scheme)?, remarks)
        }
    };
    check_one_node_per_agent(graph, group.agents)?;
    Ok(BuiltNetwork {
        weights: weights.into(),
        notes: remarks
            .iter()
            .map(|remark| format!("{name}: {remark}"))
            .collect(),
    })
}

fn check_one_node_per_agent(graph: &UsedGraph, agents: usize) -> Result<()> {
    let nodes = graph.contents.nodes();
    if nodes == agents {
        return Ok(());
    }
    let has = match graph.kept {
        Some(_) => format!(
            "the largest component has {nodes} of the {} nodes",
            graph.all_nodes
        ),
        None => format!("the graph has {nodes} nodes"),
    };
    Err(
        Error::new(format!("{has}, but the problem has {agents} agents")).remedy(
            "give one node for each agent; \
         without `agents` or `data`, the count follows from the file",
        ),
    )
}
