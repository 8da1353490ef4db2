//! A method on a class, as linear systems whose inputs obey quadratic constraints.
//!
//! Every signal is a deviation from the point at which the method rests. It is a row of coefficients over
//! a mode's states and then its inputs. Each coefficient is the float that is nearest to its exact value.

use serde::{Deserialize, Serialize};

/// Where the signals of a mode lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Space {
    /// Along the eigenvector of agreement.
    Average,
    /// Along any other eigenvector of the weights.
    Disagreement,
    /// In the agents' own spaces, where nothing is mixed.
    Local,
}

impl Space {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Average => "average",
            Self::Disagreement => "disagreement",
            Self::Local => "local",
        }
    }
}

/// A polynomial in the eigenvalue: one row of coefficients for each power, from 0.
pub(crate) type Row = Vec<Vec<f64>>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Model {
    pub modes: Vec<Mode>,
    /// The convex functions whose gradients are asked for.
    pub convex: Vec<Convex>,
    /// The calls of a matrix H whose norm is at most 1.
    pub phi: Vec<Product>,
    /// Those of its transpose.
    pub jacobian: Vec<Product>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mode {
    pub space: Space,
    pub inputs: usize,
    /// The next value of each state.
    pub next: Vec<Row>,
    /// The part that this mode has of each signal. The calls name them by their places.
    pub signals: Vec<Row>,
}

/// A function ψ that is convex and 1-smooth. At a point y, let w = ∇ψ(y), v = y − w and χ = ψ(y) − ‖w‖²/2.
/// Then χ ≥ 0, and any two calls have χ_i − χ_j + ⟨w_j, v_j − v_i⟩ ≥ 0 (Taylor, Hendrickx and Glineur 2017).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Convex {
    pub name: String,
    /// The parts of w and v in each call. Their inner product is the sum over those.
    pub calls: Vec<Vec<Gradient>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Gradient {
    pub w: usize,
    pub v: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Product {
    pub argument: usize,
    pub result: usize,
}
