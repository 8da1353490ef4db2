//! Reading `[class]`: the problems and the graphs that `dagt prove` is to cover.

use dagt_proofs::{Bound, Class, Mistake};

use super::tree::{Node, Shape};
use crate::{Error, Result};

pub(crate) const CLASS: &str = "class";

/// Each key, with an example and its meaning.
pub(crate) const CLASS_KEYS: [[&str; 3]; 8] = [
    [
        "hessian_lower",
        "[[1, 0.5], [0.5, 0]]",
        "below the Hessian of each f_i in (x, u)",
    ],
    ["hessian_upper", "[[5, 0.5], [0.5, 0]]", "above it"],
    ["phi", "1", "every agent has φ_i(x) = phi·x + l_i"],
    [
        "phi_norm",
        "1",
        "instead, φ_i(x) = H_i x + l_i with ‖H_i‖ at most this",
    ],
    [
        "curvature",
        "[1, 6]",
        "bounds on the curvature of F itself, if they are known",
    ],
    ["sets", "false", "whether agents may have any convex sets"],
    [
        "nonsmooth",
        "false",
        "whether they may also have any convex terms, for `prox`",
    ],
    [
        "spectrum",
        "[-0.3, 0.5]",
        "holds the eigenvalues of the weights, other than 1",
    ],
];

/// What a spec says of the class. The rest is derived from its problem and its network.
#[derive(Clone, Default)]
pub(crate) struct GivenClass {
    /// The bounds and φ, in a class whose other fields mean nothing.
    pub costs: Option<Class>,
    pub curvature: Option<[f64; 2]>,
    pub sets: Option<bool>,
    pub nonsmooth: Option<bool>,
    pub spectrum: Option<[f64; 2]>,
}

impl GivenClass {
    pub(super) fn read(root: &Node) -> Result<Self> {
        let Some(section) = root.get(CLASS) else {
            return Ok(Self::default());
        };
        section.check_keys(CLASS, &CLASS_KEYS.map(|[key, ..]| key))?;
        let lower = read(section, "hessian_lower", bound)?;
        let upper = read(section, "hessian_upper", bound)?;
        let phi = read(section, "phi", Node::number)?;
        let phi_norm = read(section, "phi_norm", Node::number)?;
        let has_costs = [lower.is_some(), upper.is_some(), phi.or(phi_norm).is_some()];
        if has_costs.contains(&true) && has_costs.contains(&false) {
            let missing = ["`hessian_lower`", "`hessian_upper`", "`phi` or `phi_norm`"];
            let place = has_costs.iter().take_while(|&&has| has).count();
            return Err(Error::new(format!("[class] lacks {}", missing[place]))
                .remedy("give both bounds and φ, or none of the three to have them derived from a quadratic [problem]")
                .at_line(section.line));
        }
        let mut given = Self {
            costs: None,
            curvature: read(section, "curvature", pair)?,
            sets: read(section, "sets", flag)?,
            nonsmooth: read(section, "nonsmooth", flag)?,
            spectrum: read(section, "spectrum", pair)?,
        };
        // What stands in for a key that is not given passes the check, whatever the others are.
        let wide = |size: f64| [[size, 0.0], [0.0, size]];
        let class = Class {
            hessian_lower: lower.unwrap_or(wide(-1e30)),
            hessian_upper: upper.unwrap_or(wide(1e30)),
            phi: if lower.is_some() { phi } else { Some(0.0) },
            phi_norm,
            curvature: given.curvature,
            sets: false,
            nonsmooth: false,
            spectrum: given.spectrum.unwrap_or_default(),
        };
        let at_its_key =
            |Mistake { key, error }| error.at_line(section.get(key).unwrap_or(section).line);
        class.check().map_err(at_its_key)?;
        given.costs = lower.map(|_| class);
        Ok(given)
    }

    /// Whether it needs no problem and no network.
    pub(crate) fn is_whole(&self) -> bool {
        self.costs.is_some() && self.spectrum.is_some()
    }
}

fn read<T>(section: &Node, key: &str, decode: fn(&Node) -> Option<T>) -> Result<Option<T>> {
    let Some(node) = section.get(key) else {
        return Ok(None);
    };
    let [_, example, _] = CLASS_KEYS
        .into_iter()
        .find(|[name, ..]| *name == key)
        .expect("it is listed");
    let expected = format!("one value like {example}; a class has no axes");
    let decoded = decode(node).ok_or_else(|| node.mismatch(&format!("{CLASS}.{key}"), &expected));
    decoded.map(Some)
}

fn two<T>(node: &Node, decode: fn(&Node) -> Option<T>) -> Option<[T; 2]> {
    match node.items() {
        [first, second] => Some([decode(first)?, decode(second)?]),
        _ => None,
    }
}

fn pair(node: &Node) -> Option<[f64; 2]> {
    two(node, Node::number)
}

fn bound(node: &Node) -> Option<Bound> {
    two(node, pair)
}

fn flag(node: &Node) -> Option<bool> {
    match node.shape {
        Shape::Flag(value) => Some(value),
        _ => None,
    }
}
