//! The settings of a method.
//!
//! The step and the momentum are no fields of a struct. They differ from run to run within a group,
//! which keeps their whole axes.

use super::declare::{Settings, real, settings, size};
use super::decode::OrAuto;
use super::key::{ABOVE_ZERO, Key};

/// The key that picks a method.
pub(crate) const NAME: &str = "name";

pub(crate) const TRACKER: &str = "tracker";
pub(crate) const STEP: &str = "step";
pub(crate) const MOMENTUM: &str = "momentum";

/// The methods of a spec that names none: the paper's three.
pub(crate) const USUAL: [&str; 3] = ["dagt", "dagt-hb", "dagt-nes"];

/// The tracker of a spec that names none: the paper's.
pub(crate) const PLAIN: &str = "plain";

/// The one tracker that needs the columns of the weights, and not their rows, to sum to 1.
pub(crate) const PUSH_SUM: &str = "push-sum";

settings! {
    /// The settings of a method that uses the network.
    pub(crate) struct MixingSettings {
        /// rounds of Chebyshev mixing in each iteration
        gossip: OrAuto<usize> = size(1..=100_000).or_auto().by_default(1).in_fixed_column(),
    }
}

/// The keys of a method that uses the network, which may choose among these `trackers`.
pub(crate) fn mixing_keys(trackers: Vec<&'static str>) -> Vec<Key> {
    let tracker = Key {
        default: Some(PLAIN.into()),
        about: "how the two averages are estimated",
        ..Key::selector(TRACKER, trackers)
    };
    [vec![tracker], MixingSettings::keys()].concat()
}

pub(crate) fn step_key() -> Key {
    let field = real(ABOVE_ZERO..=f64::MAX).or_auto().in_fixed_column();
    field.key(STEP, "α; auto searches for the fewest iterations")
}

pub(crate) fn momentum_key() -> Key {
    let field = real(0.0..=f64::MAX).or_auto().in_fixed_column();
    field.key(MOMENTUM, "β or γ; likewise")
}

/// All the keys after `name`.
pub(crate) fn keys(trackers: Vec<&'static str>) -> Vec<Key> {
    [mixing_keys(trackers), vec![step_key(), momentum_key()]].concat()
}
