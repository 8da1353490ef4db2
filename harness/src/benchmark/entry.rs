//! Whether a method applies to a scenario, and if so the spec that runs it there.

use std::sync::Arc;

use dagt_equations::Primitive;
use dagt_problems::internal::Goal;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::entrants::Entrant;
use super::request::Request;
use super::scenario::Scenario;
use super::suite::Version;
use crate::files::NamedBytes;
use crate::plan::{Builder, Group};
use crate::settings::method::{PLAIN, PUSH_SUM};
use crate::settings::{OrAuto, Value};
use crate::spec::Spec;
use crate::store::column::GOSSIP;
use crate::store::{Numerics, Shard};
use crate::{Error, Method, Registry, Result};

/// A method that leaves its tracker open gets the first of these that fits it best.
const TRACKERS: [&str; 4] = [PLAIN, "cumulative", PUSH_SUM, "row-stochastic"];

/// With more, a method could do all its work in the first iteration, which no delay or loss reaches.
const MAX_ROUNDS_SPARED: usize = 4;

/// The directory that holds the results of every entry.
pub(super) const RUNS: &str = "runs";

/// A file's name takes this many characters from its method's name, and a directory's from its scenario's.
const MAX_STEM: usize = 40;

/// One method in one scenario.
pub(super) struct Entry {
    /// An ordinary spec, as its results store it.
    pub spec: String,
    /// The files that it names.
    pub inputs: Arc<[NamedBytes]>,
    /// Its results, within the benchmark's directory. The name ends in a hash of the spec, its inputs and
    /// the build, so a changed method never takes the place, or the runs, of an earlier one.
    pub file: String,
    /// How many runs it has, which is one for each seed.
    pub runs: u64,
    pub max_iterations: u64,
    /// Why it is expected to reach a wrong point, if it is.
    pub doubt: Option<String>,
    fit: Fit,
    /// It holds the problems that all the entries of the scenario share.
    pub builder: Arc<Builder>,
    rounds_spared_by_faults: usize,
}

/// How well a method suits a network, best first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fit {
    Sound,
    BiasedByItsOwnMixing,
    BiasedByItsTracker,
    Excluded,
}

impl Fit {
    fn of(admission: &Admission) -> Self {
        admission.as_ref().map_or(Self::Excluded, |entry| entry.fit)
    }
}

/// Why a method is not run in a scenario.
pub(super) enum Exclusion {
    /// It seeks another point than is wanted.
    OtherGoal,
    /// It is known to reach a wrong point on this network.
    Biased(String),
    /// It does what no agent could, or what would let it know the problem by heart.
    Shortcut(String),
    /// It ignores a constraint, say, or reads a column that the problem lacks.
    Refused(Error),
}

pub(super) type Admission = std::result::Result<Entry, Exclusion>;

impl Entry {
    /// Whether it falls to `shard`. That does not depend on which other methods take part.
    pub(super) fn is_in(&self, shard: Shard) -> bool {
        xxh3_64(self.spec.as_bytes()) % shard.count == shard.index - 1
    }
}

impl Exclusion {
    /// One line for the tables.
    pub(super) fn reason(&self, entrant: &Entrant) -> String {
        match self {
            Self::OtherGoal => match entrant.seeks {
                Goal::Optimum => "it seeks the optimum".to_owned(),
                Goal::Nash => "it seeks an equilibrium".to_owned(),
                Goal::Consensus => "it seeks a consensus".to_owned(),
            },
            Self::Biased(cause) | Self::Shortcut(cause) => cause.clone(),
            Self::Refused(error) => {
                let first_line = error.message().lines().next().unwrap_or_default();
                // The table says already which method and which network this is about.
                let (_, cause) = first_line.split_once(": ").unwrap_or(("", first_line));
                cause.to_owned()
            }
        }
    }
}

/// How each of the `entrants` takes part in one scenario.
pub(super) fn admit_all(
    scenario: &Scenario,
    entrants: &[Entrant],
    request: &Request,
) -> Result<Vec<Admission>> {
    let registry = request.registry;
    let builder = Arc::new(Builder::new(request.simd));
    let mut admissions = Vec::new();
    for entrant in entrants {
        let try_with = |tracker| admit(scenario, entrant, tracker, registry, &builder);
        let mut admission = try_with(entrant.needs_a_tracker.then_some(TRACKERS[0]))?;
        for tracker in &TRACKERS[1..] {
            if entrant.needs_a_tracker && Fit::of(&admission) != Fit::Sound {
                let other = try_with(Some(tracker))?;
                if Fit::of(&other) < Fit::of(&admission) {
                    admission = other;
                }
            }
        }
        admissions.push(match admission {
            // The first suite tries only the user's, which may correct for the fault in its own equations.
            Ok(Entry {
                doubt: Some(fault), ..
            }) if request.version == Version::First && !entrant.is_own() => {
                Err(Exclusion::Biased(fault))
            }
            Ok(entry)
                if request.version != Version::First
                    && entry.rounds_spared_by_faults > MAX_ROUNDS_SPARED =>
            {
                let cause = format!(
                    "under delay or loss an iteration may have {MAX_ROUNDS_SPARED} rounds, but this one has {}",
                    entry.rounds_spared_by_faults
                );
                Err(Exclusion::Refused(Error::new(cause)))
            }
            other => other,
        });
    }
    Ok(admissions)
}

fn admit(
    scenario: &Scenario,
    entrant: &Entrant,
    tracker: Option<&str>,
    registry: &Arc<Registry>,
    builder: &Arc<Builder>,
) -> Result<Admission> {
    let text = scenario.spec.clone() + &entrant.toml(tracker);
    let mut spec = Spec::stored(&scenario.name(), &text, &scenario.inputs, registry)?;
    let group = Group::of(&spec, 0);
    if group.seeks_another_point() {
        return Ok(Err(Exclusion::OtherGoal));
    }
    if !scenario.allows_shortcuts
        && let Some(shortcut) = shortcut_of(&group.method.chosen.method)
    {
        return Ok(Err(Exclusion::Shortcut(shortcut)));
    }
    // There the search would buy a lower error with more rounds, which the score charges for.
    let is_charged = scenario.league.moves() && group.stop.tolerance == 0.0;
    if is_charged && group.method.gossip == OrAuto::Auto {
        spec.grids.method.set(GOSSIP, &Value::Count(1));
    }
    Ok(entry_of(scenario, &spec, builder))
}

fn shortcut_of(method: &Method) -> Option<String> {
    let equations = method.equations()?;
    if let Some(column) = equations.data_names().next() {
        return Some(format!("it reads `{column}` from the problem's data"));
    }
    let has_coordinator = equations.calls(Primitive::Average);
    has_coordinator.then(|| "it calls `average`, which needs a coordinator".to_owned())
}

/// The entry for a `spec` with one method, unless that cannot run there.
pub(super) fn entry_of(scenario: &Scenario, spec: &Spec, builder: &Arc<Builder>) -> Admission {
    let group = Group::of(spec, 0);
    let setup = builder.setup(&group).map_err(Exclusion::Refused)?;
    // Its own arithmetic cannot be trusted to keep to a constraint that it never asks about.
    let name = &group.method.chosen.name;
    let keeps_to_them = setup.check_calls_for_constraints();
    keeps_to_them.map_err(|error| Exclusion::Refused(error.about(name)))?;
    let doubt = setup.bias().map(|bias| bias.fault);
    let fit = match (setup.bias_of_tracker(), &doubt) {
        (Some(_), _) => Fit::BiasedByItsTracker,
        (None, Some(_)) => Fit::BiasedByItsOwnMixing,
        (None, None) => Fit::Sound,
    };
    let resolved = spec.resolved();
    let numerics = Numerics::current(spec.uses_plug_ins());
    let mut hash = Xxh3::new();
    hash.update(format!("{numerics}\n{resolved}").as_bytes());
    for file in spec.files() {
        hash.update(&file.hash.to_le_bytes());
    }
    let directory = file_stem(&scenario.name());
    Ok(Entry {
        file: format!(
            "{RUNS}/{directory}/{}.{:016x}.h5",
            file_stem(name),
            hash.digest()
        ),
        spec: resolved,
        inputs: Arc::clone(&scenario.inputs),
        runs: spec.runs(),
        max_iterations: setup.stop.max_iterations,
        builder: Arc::clone(builder),
        rounds_spared_by_faults: setup.rounds_spared_by_faults(),
        doubt,
        fit,
    })
}

/// The user's text, with only what any file system takes.
fn file_stem(name: &str) -> String {
    let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '-' };
    name.chars().take(MAX_STEM).map(plain).collect()
}
