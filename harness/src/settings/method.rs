//! The settings of a method.
//!
//! The step, the momentum and a method's own parameters are no fields of a struct. They differ from
//! run to run within a group, which keeps their whole axes.

use dagt_problems::internal::Goal;

use super::declare::{Settings, real, settings, size};
use super::decode::{Choice, OrAuto};
use super::key::{ABOVE_ZERO, Key, Type};
use crate::{Error, Method};

/// The key that picks a method.
pub(crate) const NAME: &str = "name";

pub(crate) const TRACKER: &str = "tracker";
pub(crate) const STEP: &str = "step";
pub(crate) const MOMENTUM: &str = "momentum";
pub(crate) const EQUATIONS: &str = "equations";
pub(crate) const PARAMETERS: &str = "parameters";
pub(crate) const SEEKS: &str = "seeks";

/// The methods of a spec that names none, wherever they suit: the paper's three.
pub(crate) const USUAL: [&str; 3] = ["dagt", "dagt-hb", "dagt-nes"];

/// The tracker of a spec that names none: the paper's.
pub(crate) const PLAIN: &str = "plain";

/// The one tracker that needs the columns of the weights, and not their rows, to sum to 1.
pub(crate) const PUSH_SUM: &str = "push-sum";

/// The one tracker that has parameters.
pub(crate) const ADMM: &str = "admm";

settings! {
    /// The settings of a method that uses the network.
    pub(crate) struct MixingSettings {
        /// rounds of Chebyshev mixing in each iteration
        gossip: OrAuto<usize> = size(1..=100_000).or_auto().by_default(1).in_fixed_column(),
    }
}

/// A method as a spec has chosen or typed it.
pub(crate) struct ChosenMethod {
    pub name: String,
    pub method: Method,
    pub is_plug_in: bool,
    /// Whether the spec gives its equations.
    pub is_typed: bool,
    pub seeks: Goal,
    pub place: TextPlace,
}

impl std::fmt::Debug for ChosenMethod {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

/// Where a method's equations are in its spec. Line 0 stands for one that is not known.
#[derive(Clone, Copy)]
pub(crate) enum TextPlace {
    /// They begin on this line, and each of their lines is one of the spec.
    From(usize),
    /// They are named, or written with escapes, on this line.
    Within(usize),
}

impl TextPlace {
    pub(crate) fn line(self) -> usize {
        match self {
            Self::From(line) | Self::Within(line) => line,
        }
    }

    /// Moves an error from a line of the equations, if it is at one, to the line of the spec.
    pub(crate) fn locate(self, error: Error) -> Error {
        let (Some(inner_line), None) = (error.line(), error.file()) else {
            return error;
        };
        let moved = error
            .without_place()
            .about(format_args!("line {inner_line} of its equations"));
        moved.at_line(match self {
            Self::From(first) => first + inner_line - 1,
            Self::Within(line) => line,
        })
    }
}

/// The parameter that a setting such as `parameters.gain` gives.
pub(crate) fn parameter_name(setting: &str) -> Option<&str> {
    setting.strip_prefix(PARAMETERS)?.strip_prefix('.')
}

/// The key of a method that calls `track`, which may choose among these `trackers`.
pub(crate) fn tracker_key(trackers: Vec<&'static str>) -> Key {
    Key {
        default: Some(PLAIN.into()),
        about: "how `track` estimates an average",
        ..Key::selector(TRACKER, trackers)
    }
}

/// Whether a method sends anything to its neighbours, and so has [`MixingSettings`].
pub(crate) fn uses_network(method: &Method) -> bool {
    method.tracks() || method.mixes() || method.receives()
}

impl Choice for Goal {
    const NAMES: &[(&str, Self)] = &[
        (Self::Optimum.name(), Self::Optimum),
        (Self::Nash.name(), Self::Nash),
        (Self::Consensus.name(), Self::Consensus),
    ];
}

pub(crate) fn seeks_key() -> Key {
    Key {
        about: "what those equations look for",
        ..Key::new(SEEKS, Type::Name(Goal::names()))
    }
}

pub(crate) fn step_key() -> Key {
    let field = real(ABOVE_ZERO..=f64::MAX).or_auto().in_fixed_column();
    field.key(STEP, "α; auto searches for the fewest rounds")
}

pub(crate) fn momentum_key() -> Key {
    let field = real(0.0..=f64::MAX).or_auto().in_fixed_column();
    field.key(MOMENTUM, r#"β or γ; "auto" searches for the best"#)
}

/// All the keys after `name`.
pub(crate) fn keys(trackers: Vec<&'static str>) -> Vec<Key> {
    let parameters = Key {
        about: "a table of the method's own: each a number, an axis or { search = [low, high] }",
        ..Key::new(PARAMETERS, Type::NamedReals)
    };
    let equations = Key {
        about: "a method of your own, with any `name` that is not listed above",
        ..Key::new(EQUATIONS, Type::Text)
    };
    let mut keys = vec![tracker_key(trackers)];
    keys.extend(MixingSettings::keys());
    keys.extend([step_key(), momentum_key()]);
    keys.extend([parameters, equations, seeks_key()]);
    keys
}
