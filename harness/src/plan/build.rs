//! From a group's settings to its problem, its weights and its setup.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use dagt_algos::internal::Simd;

use super::Group;
use crate::spec::{Content, schema};
use crate::{Data, Error, Model, Result, Setup, Solver, Weights};

/// A problem, with the columns that it was made from.
pub(crate) struct Built {
    pub model: Model,
    pub columns: Vec<(String, Vec<f64>)>,
    pub notes: Vec<String>,
}

/// The last few things built, so that threads and consecutive groups share them.
struct Cache<K, V>(Mutex<VecDeque<Cached<K, V>>>);

/// A key, the number of agents, and what was built.
type Cached<K, V> = (K, usize, Arc<OnceLock<Result<V>>>);

impl<K: PartialEq, V: Clone> Cache<K, V> {
    fn get(&self, key: K, agents: usize, build: impl FnOnce() -> Result<V>) -> Result<V> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = entries
            .iter()
            .position(|entry| entry.0 == key)
            .and_then(|at| entries.remove(at));
        let entry = known.unwrap_or((key, agents, Arc::default()));
        let cell = Arc::clone(&entry.2);
        entries.push_front(entry);
        while entries.len() > 64
            || (entries.len() > 1 && entries.iter().map(|entry| entry.1).sum::<usize>() > 100_000)
        {
            entries.pop_back();
        }
        drop(entries);
        cell.get_or_init(build).clone()
    }
}

/// A network, with remarks on its file.
type Network = (Arc<Weights>, Vec<String>);

/// Builds the groups of one spec.
pub(crate) struct Builder {
    simd: Option<Simd>,
    /// By seed, place and number of agents.
    problems: Cache<(u64, u64, usize), Arc<Built>>,
    networks: Cache<(u64, u64, usize, String), Network>,
}

impl Builder {
    /// Reads `DAGT_SIMD`.
    pub(crate) fn new() -> Result<Self> {
        let pinned = std::env::var_os("DAGT_SIMD")
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let simd = Simd::ALL
            .iter()
            .find(|(name, _)| *name == pinned)
            .map(|&(_, simd)| simd);
        if simd.is_none() && !pinned.is_empty() {
            return Err(Error::unknown(
                "DAGT_SIMD",
                &pinned,
                Simd::ALL.map(|(name, _)| name),
            ));
        }
        Ok(Self {
            simd,
            problems: Cache(Mutex::default()),
            networks: Cache(Mutex::default()),
        })
    }

    /// The widest instruction set that will be used.
    pub(crate) fn simd(&self) -> Simd {
        self.simd
            .or(Simd::available().last())
            .unwrap_or(Simd::Scalar)
    }

    pub(crate) fn problem(&self, group: &Group) -> Result<Arc<Built>> {
        let build = || {
            build_problem(group)
                .map(Arc::new)
                .map_err(|error| group.blame("problem", error))
        };
        self.problems.get(
            (group.seed, group.places[0], group.agents),
            group.agents,
            build,
        )
    }

    pub(crate) fn network(&self, group: &Group) -> Result<Network> {
        let seed = if group.topology.is_some_and(|topology| topology.is_random()) {
            group.seed
        } else {
            0
        };
        let build = || build_network(group).map_err(|error| group.blame("network", error));
        self.networks.get(
            (seed, group.places[1], group.agents, group.weights.clone()),
            group.agents,
            build,
        )
    }

    /// The checked setup. With `gossip = "auto"` it has one round.
    pub(crate) fn setup(&self, group: &Group) -> Result<Setup> {
        let registry = &group.spec.registry;
        let (weights, method) = (
            self.network(group)?.0,
            registry.methods.get(group.method.text("name"))?,
        );
        let mut setup = Setup::new(
            self.problem(group)?.model.clone(),
            weights,
            method.item.clone(),
        );
        if !method.item.is_central() {
            setup.tracking = registry
                .trackers
                .get(group.method.text("tracker"))?
                .item
                .clone();
        }
        let gossip = group.free(group.runs.start).gossip;
        (setup.gossip, setup.channel, setup.seed) = (
            gossip.unwrap_or(1),
            schema::channel(&group.network),
            group.seed,
        );
        (setup.stop, setup.record, setup.simd) = (
            schema::stop(&group.stop),
            group.spec.record.clone(),
            self.simd,
        );
        let checked = setup.check().and_then(|()| {
            if gossip.is_none() {
                setup.check_gossip_applies()
            } else {
                Ok(())
            }
        });
        checked
            .map(|()| setup)
            .map_err(|error| group.blame("method", error))
    }

    pub(crate) fn solver(&self, group: &Group) -> Result<Solver> {
        Solver::new(self.setup(group)?)
    }
}

fn build_problem(group: &Group) -> Result<Built> {
    let settings = &group.problem;
    let data = match settings.input("data").map(|input| &input.content) {
        Some(Content::Table(table)) => {
            let agents = settings.count("agents");
            if agents != 0 && agents != table.rows() {
                return Err(Error::new(format!(
                    "`agents` is {agents}, but {} has {} rows",
                    table.source(),
                    table.rows()
                ))
                .remedy("leave `agents` out: it follows from the data"));
            }
            Data::from_table(group.seed, Arc::clone(table))
        }
        _ => Data::seeded(group.seed, group.agents),
    };
    // An absent bound is NaN, which `max` and `min` pass over.
    let mut data = data.bounded(
        settings.real("lower").max(f64::NEG_INFINITY),
        settings.real("upper").min(f64::INFINITY),
    );
    let family = &group
        .spec
        .registry
        .problems
        .get(settings.text("kind"))?
        .item;
    let model = (family.build)(&mut data, settings, group.is_bare())?;
    let (columns, note) = data.finish()?;
    Ok(Built {
        model,
        columns,
        notes: note.into_iter().collect(),
    })
}

fn build_network(group: &Group) -> Result<Network> {
    let scheme = schema::SCHEMES
        .iter()
        .find(|(name, _)| *name == group.weights)
        .map(|&(_, scheme)| scheme);
    let input = group.network.input("file");
    let Some((name, Content::Graph(file))) = input.map(|input| (&input.name, &input.content))
    else {
        let (topology, scheme) = group.topology.zip(scheme).ok_or_else(|| {
            Error::new("`weights = \"given\"` needs a matrix")
                .remedy("name its file with `network.file`")
        })?;
        return Ok((
            Weights::new(topology.build(group.agents, group.seed)?, scheme)?.into(),
            Vec::new(),
        ));
    };
    let from_file = || match scheme {
        Some(scheme) => file
            .graph(group.directed())
            .and_then(|(graph, notes)| Ok((Weights::new(graph, scheme)?, notes))),
        None => Ok((file.weights()?, Vec::new())),
    };
    let (weights, notes) = from_file().map_err(|error| error.in_file(name))?;
    if file.nodes() != group.agents {
        return Err(Error::new(format!(
            "the graph has {} nodes, but the problem has {} agents",
            file.nodes(),
            group.agents
        ))
        .remedy(
            "give one node for each agent; without `agents` or `data`, the count follows from the file",
        )
        .in_file(name));
    }
    Ok((
        weights.into(),
        notes.iter().map(|note| format!("{name}: {note}")).collect(),
    ))
}
