//! An entry's runs again at twice the faults, with the parameters that it was tuned to.

use super::entry::{Entry, entry_of};
use super::request::Request;
use super::scenario::Scenario;
use crate::Result;
use crate::plan::Group;
use crate::settings::Value;
use crate::settings::method::{MOMENTUM, PARAMETERS, STEP};
use crate::spec::Spec;
use crate::store::Results;
use crate::store::column::GOSSIP;

/// There is none if no channel has such faults, as when its bursts would be too short for its losses.
/// The results of `tuned` must be stored.
pub(super) fn entry(
    scenario: &Scenario,
    tuned: &Entry,
    request: &Request,
) -> Result<Option<Entry>> {
    let mut spec = Spec::stored(
        &scenario.name(),
        &tuned.spec,
        &tuned.inputs,
        request.registry,
    )?;
    let results = Results::open(request.directory.join(&tuned.file))?;
    let chosen = results.runs(0..1)?.remove(0).row;

    let names = spec.grids.method.branches[0].parameters();
    let keys: Vec<String> = names
        .map(|(name, _)| format!("{PARAMETERS}.{name}"))
        .collect();
    let method = &mut spec.grids.method;
    method.set(STEP, &chosen.step.into());
    method.set(MOMENTUM, &chosen.momentum.into());
    method.set(GOSSIP, &chosen.gossip.into());
    for (key, value) in keys.iter().zip(chosen.parameters) {
        method.set(key, &value.into());
    }

    let channel = Group::of(&spec, 0).network.channel();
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
    // Reading it back checks that the values are within their ranges.
    let checked = Spec::stored(
        &spec.name,
        &spec.resolved(),
        &tuned.inputs,
        request.registry,
    );
    Ok(checked
        .ok()
        .and_then(|spec| entry_of(scenario, &spec, &tuned.builder).ok()))
}

/// Beyond a third, it goes halfway to 1 instead.
fn twice_the_chance(chance: f64) -> f64 {
    (2.0 * chance).min(0.5 * (1.0 + chance))
}
