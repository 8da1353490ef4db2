//! The content keys by which runs are found again.
//!
//! Results store these keys, so the text that is hashed is part of the format.

use std::fmt::Write;

use dagt_algos::internal::{Free, NamedMeasure, Wanted};
use xxhash_rust::xxh3::xxh3_128;

use crate::settings::network::Weighting;
use crate::settings::{Choice, Point, method};
use crate::spec::{BySection, Section, TuningRules};

/// The first two are hashed as they were settled, so that writing out what would follow anyway
/// finds the same runs. The others are hashed run by run. A plug-in's problem may have a setting of
/// any of these names, so each goes with its section.
const HASHED_APART: [(Section, &str); 4] = [
    (Section::Problem, "agents"),
    (Section::Network, "weights"),
    (Section::Method, "step"),
    (Section::Method, "momentum"),
];

/// What a group's key holds apart from its settings as they are written.
pub(super) struct Settled<'a> {
    pub agents: usize,
    /// Whether the problem may be the paper's own placement instance, and not a drawn one.
    pub is_bare_placement: bool,
    pub weighting: Weighting,
    /// The measure that is the metric, if one is.
    pub measure: Option<&'a NamedMeasure>,
}

/// A hash of all that decides a group's outcomes, apart from the values of its method's parameters.
pub(super) fn group_key(seed: u64, settings_text: &str) -> u128 {
    xxh3_128(format!("{seed} {settings_text}").as_bytes())
}

/// The part of that which is the same under every seed.
pub(super) fn settings_text(settled: &Settled, points: &BySection<Point>) -> String {
    let mut text = format!(
        "{} {} {}",
        settled.agents,
        settled.is_bare_placement,
        settled.weighting.name()
    );
    for (number, section) in Section::ALL.into_iter().enumerate() {
        for setting in &points.get(section).settings {
            // Defaults are left out, so that a key added in a later release changes no run's key.
            if setting.is_default || HASHED_APART.contains(&(section, &setting.name)) {
                continue;
            }
            let is_parameter =
                section == Section::Method && method::parameter_name(&setting.name).is_some();
            let value = match setting.value.source() {
                _ if is_parameter => String::new(),
                Some(source) => format!("{:x}", source.hash),
                None => setting.value.toml(),
            };
            let _ = write!(text, "\n{number} {} {value}", setting.name);
        }
    }
    if let Some(measure) = settled.measure {
        let _ = write!(text, "\n{}", measure.text());
    }
    text
}

/// The key of the group's run that has these parameters.
pub(super) fn run_key(group_key: u128, free: &Free, tuning: &TuningRules) -> u128 {
    // All ones is a NaN, which no spec can give, and so can stand for "auto".
    let bits = |value: Option<f64>| u128::from(value.map_or(u64::MAX, f64::to_bits));
    let parameters = bits(free.step) << 64 | bits(free.momentum);
    let mut key = combined(group_key, parameters);
    for wanted in &free.parameters {
        let (low, high) = match *wanted {
            Wanted::Given(value) => (value, value),
            Wanted::Between { low, high } => (low, high),
        };
        key = combined(key, bits(Some(low)) << 64 | bits(Some(high)));
    }
    // A run with nothing to search for is the same, however the others are tuned.
    if free.given().is_some() {
        return key;
    }
    match tuning.toml().as_bytes() {
        [] => key,
        rules => combined(key, xxh3_128(rules)),
    }
}

fn combined(key: u128, more: u128) -> u128 {
    xxh3_128([key.to_le_bytes(), more.to_le_bytes()].as_flattened())
}
