//! An entry's runs again with the parameters that it was tuned to: at twice the faults, and on unseen seeds.

use xxhash_rust::xxh3::xxh3_64;

use super::entrants::{Entrant, baseline_of};
use super::entry::{Admission, Entry, entry_of};
use super::request::Request;
use super::scenario::Scenario;
use super::suite::Version;
use crate::Result;
use crate::plan::Group;
use crate::settings::method::{MOMENTUM, PARAMETERS, STEP};
use crate::settings::{Axis, Value};
use crate::spec::Spec;
use crate::store::column::GOSSIP;
use crate::store::{Results, Shard};

/// The unseen seeds begin somewhere among this many, after as many others.
const UNSEEN_SEEDS: u64 = 1 << 44;

/// The further entries of one method in one scenario.
#[derive(Default)]
pub(super) struct Reruns {
    pub doubled: Option<Entry>,
    pub unseen: Option<Unseen>,
}

/// A method of the user's and the baseline, on seeds that follow from that method's text.
pub(super) struct Unseen {
    pub own: Entry,
    pub baseline: Entry,
}

impl Reruns {
    pub(super) fn entries(&self) -> impl Iterator<Item = &Entry> {
        let unseen = self
            .unseen
            .iter()
            .flat_map(|unseen| [&unseen.own, &unseen.baseline]);
        self.doubled.iter().chain(unseen)
    }
}

/// Makes the reruns of one scenario, whose entries in this shard must be stored.
pub(super) struct Rerunner<'a> {
    pub scenario: &'a Scenario,
    pub entrants: &'a [Entrant],
    pub admissions: &'a [Admission],
    pub request: &'a Request<'a>,
}

impl Rerunner<'_> {
    /// How many entries `of` will give at most, which is known before anything has run.
    pub(super) fn count(&self, index: usize) -> u64 {
        u64::from(self.is_doubled()) + 2 * u64::from(self.is_checked(index))
    }

    fn is_doubled(&self) -> bool {
        self.scenario.has_faults && self.request.version != Version::First
    }

    /// A shard leaves it for the end, since the baseline may have fallen to another.
    fn is_checked(&self, index: usize) -> bool {
        self.entrants[index].is_own()
            && !self.scenario.allows_shortcuts
            && self.request.shard == Shard::WHOLE
    }

    /// Those of the entrant at `index`.
    pub(super) fn of(&self, index: usize) -> Result<Reruns> {
        let mut reruns = Reruns::default();
        let admitted = self.admissions[index].as_ref().ok();
        let Some(tuned) = admitted.filter(|entry| entry.is_in(self.request.shard)) else {
            return Ok(reruns);
        };
        if self.is_doubled() {
            reruns.doubled = self.again(tuned, double_the_faults)?;
        }
        if self.is_checked(index)
            && let Ok(baseline) = &self.admissions[baseline_of(self.scenario, self.entrants)]
        {
            let first =
                UNSEEN_SEEDS + xxh3_64(self.entrants[index].toml(None).as_bytes()) % UNSEEN_SEEDS;
            let seeds = Axis::List((first..first + tuned.runs).map(Value::Count).collect());
            let on_them = |entry| self.again(entry, |spec| spec.seeds = seeds.clone());
            let both = on_them(tuned)?.zip(on_them(baseline)?);
            reruns.unseen = both.map(|(own, baseline)| Unseen { own, baseline });
        }
        Ok(reruns)
    }

    /// The `tuned` entry with its parameters fixed, and with one `change`. There is none if that cannot be
    /// run, as when a channel's bursts would be too short for its losses.
    fn again(&self, tuned: &Entry, change: impl Fn(&mut Spec)) -> Result<Option<Entry>> {
        let read = |text: &str| {
            Spec::stored(
                &self.scenario.name(),
                text,
                &tuned.inputs,
                self.request.registry,
            )
        };
        let mut spec = read(&tuned.spec)?;
        let results = Results::open(self.request.directory.join(&tuned.file))?;
        let chosen = results.runs(0..1)?.remove(0).row;

        let method = &mut spec.grids.method;
        let names = method.branches[0].parameters();
        let keys: Vec<String> = names
            .map(|(name, _)| format!("{PARAMETERS}.{name}"))
            .collect();
        method.set(STEP, &chosen.step.into());
        method.set(MOMENTUM, &chosen.momentum.into());
        method.set(GOSSIP, &chosen.gossip.into());
        for (key, value) in keys.iter().zip(chosen.parameters) {
            method.set(key, &value.into());
        }
        change(&mut spec);
        // Reading it back checks that the values are within their ranges.
        let checked = read(&spec.resolved()).ok();
        Ok(checked.and_then(|spec| entry_of(self.scenario, &spec, &tuned.builder).ok()))
    }
}

fn double_the_faults(spec: &mut Spec) {
    let channel = Group::of(spec, 0).network.channel();
    let faults: [(&str, Value); 7] = [
        ("delay", (2 * channel.delay).into()),
        ("jitter", (2 * channel.jitter).into()),
        ("noise", (2.0 * channel.noise).into()),
        ("quantization", (2.0 * channel.quantization).into()),
        ("loss", twice_the_chance(channel.loss).into()),
        ("switching", twice_the_chance(channel.switching).into()),
        ("wake", (1.0 - twice_the_chance(1.0 - channel.wake)).into()),
    ];
    for (key, value) in &faults {
        spec.grids.network.set(key, value);
    }
}

/// Beyond a third, it goes halfway to 1 instead.
fn twice_the_chance(chance: f64) -> f64 {
    (2.0 * chance).min(0.5 * (1.0 + chance))
}
