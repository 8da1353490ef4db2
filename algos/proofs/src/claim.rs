//! What is to be proved: a method at some parameters, on a class of problems.

use std::collections::BTreeMap;
use std::fmt;

use dagt_equations::Equations;
use serde::{Deserialize, Serialize};

use crate::class::{Class, Goal};
use crate::rounding::up_below_one;

/// That a method converges linearly on every problem and graph of a class.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    /// The method's text. Its `track` is the plain tracker.
    pub equations: String,
    /// The values of all its parameters, with `step` and `momentum` if it has those.
    pub parameters: BTreeMap<String, f64>,
    /// The rounds of Chebyshev gossip in each `mix` and `track`.
    pub gossip: usize,
    /// Whether those give exact averages instead.
    pub central: bool,
    /// The point that it is to reach.
    pub goal: Goal,
    /// N, if the claim is for one number of agents only.
    pub agents: Option<usize>,
    /// The problems and the graphs.
    pub class: Class,
}

impl Claim {
    /// Its equations.
    pub fn parsed(&self) -> Result<Equations, NoProof> {
        let names = self.parameters.keys().map(String::as_str);
        let own: Vec<&str> = names
            .filter(|name| !["step", "momentum"].contains(name))
            .collect();
        Equations::new(&self.equations, &own).map_err(|error| NoProof {
            line: error.line(),
            reason: error.message().to_owned(),
        })
    }

    /// An interval that holds the eigenvalues, other than 1, of the matrix that `mix` applies.
    pub fn mixing_spectrum(&self) -> [f64; 2] {
        let [low, high] = self.class.spectrum;
        if self.gossip <= 1 {
            return [low, high];
        }
        if low == high {
            return [0.0, 0.0];
        }
        // A graph with a narrower spectrum gets a polynomial of its own, which does better still.
        let argument = (2.0 - low - high) / (high - low);
        let radius = 1.0 / libm::cosh(self.gossip as f64 * libm::acosh(argument));
        let radius = up_below_one(radius + GOSSIP_MARGIN);
        [-radius, radius]
    }
}

/// Far more than the rounding of a Chebyshev polynomial's radius.
const GOSSIP_MARGIN: f64 = 1e-9;

/// Why a claim has no proof. That never means that the method diverges.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NoProof {
    /// The line of the equations that stands in the way, counted from 1.
    pub line: Option<usize>,
    /// A clause, with no full stop.
    pub reason: String,
}

impl NoProof {
    /// A reason that lies in no one line.
    pub fn new(reason: impl Into<String>) -> Self {
        Self {
            line: None,
            reason: reason.into(),
        }
    }

    pub(crate) fn at(line: usize, reason: impl Into<String>) -> Self {
        Self {
            line: Some(line),
            reason: reason.into(),
        }
    }
}

impl fmt::Display for NoProof {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line} of the equations: ")?;
        }
        f.write_str(&self.reason)
    }
}
