//! Whether a method applies to a scenario, and if so the spec that runs it there.

use std::sync::Arc;

use dagt_problems::internal::Goal;
use xxhash_rust::xxh3::xxh3_64;

use super::entrants::Entrant;
use super::request::Request;
use super::suite::Scenario;
use crate::plan::{Builder, Group};
use crate::settings::method::{PLAIN, PUSH_SUM};
use crate::spec::Spec;
use crate::store::{Numerics, Shard};
use crate::{Error, Registry, Result};

/// A method that leaves its tracker open gets the first of these that fits it best.
const TRACKERS: [&str; 3] = [PLAIN, PUSH_SUM, "row-stochastic"];

/// The directory that holds the results of every entry.
pub(super) const RUNS: &str = "runs";

/// A file's name takes this many characters from its method's label.
const MAX_STEM: usize = 40;

/// One method in one scenario.
pub(super) struct Entry {
    /// An ordinary spec, as its results store it.
    pub spec: String,
    /// Its results, within the benchmark's directory. The name ends in a hash of the spec and the
    /// build, so a changed method never takes the place, or the runs, of an earlier one.
    pub file: String,
    pub max_iterations: u64,
    /// Why it is expected to reach a wrong point, if it is.
    pub doubt: Option<String>,
    fit: Fit,
    /// It holds the problems that all the entries of the scenario share.
    pub builder: Arc<Builder>,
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
            Self::Biased(fault) => fault.clone(),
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
            // The user's method may correct for the fault in its own equations, so it gets a try.
            Ok(Entry {
                doubt: Some(fault), ..
            }) if entrant.line.is_none() => Err(Exclusion::Biased(fault)),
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
    let spec = Spec::stored(&scenario.name(), &text, &[], registry)?;
    let group = Group::of(&spec, 0);
    if group.seeks_another_point() {
        return Ok(Err(Exclusion::OtherGoal));
    }
    let setup = match builder.setup(&group) {
        Ok(setup) => setup,
        Err(error) => return Ok(Err(Exclusion::Refused(error))),
    };
    // A method written for other problems must not lose for ignoring this one's constraints.
    if let Err(error) = setup.check_calls_for_constraints() {
        return Ok(Err(Exclusion::Refused(
            error.about(&group.method.chosen.name),
        )));
    }
    let doubt = setup.bias().map(|bias| bias.fault);
    let fit = match (setup.bias_of_tracker(), &doubt) {
        (Some(_), _) => Fit::BiasedByItsTracker,
        (None, Some(_)) => Fit::BiasedByItsOwnMixing,
        (None, None) => Fit::Sound,
    };
    let resolved = spec.resolved();
    let numerics = Numerics::current(spec.uses_plug_ins());
    let hash = xxh3_64(format!("{numerics}\n{resolved}").as_bytes());
    let stem = file_stem(&group.method.chosen.name);
    Ok(Ok(Entry {
        file: format!("{RUNS}/{}/{stem}.{hash:016x}.h5", scenario.name()),
        spec: resolved,
        max_iterations: setup.stop.max_iterations,
        builder: Arc::clone(builder),
        doubt,
        fit,
    }))
}

/// The user's text, with only what any file system takes.
fn file_stem(name: &str) -> String {
    let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '-' };
    name.chars().take(MAX_STEM).map(plain).collect()
}
