//! A problem's formulas at one agent and one point, as Python gets them.

use dagt::bindings::{self, Rounded};
use pyo3::prelude::*;

/// A dict with the fields of [`bindings::Sample`].
#[derive(IntoPyObject)]
pub(crate) struct Sample {
    agent: usize,
    arguments: Vec<Vec<f64>>,
    values: Vec<Vec<f64>>,
    roundings: Vec<Vec<f64>>,
}

impl From<bindings::Sample> for Sample {
    fn from(sample: bindings::Sample) -> Self {
        let each = |part: fn(&Rounded) -> f64| {
            let of_formula = |numbers: &Vec<Rounded>| numbers.iter().map(part).collect();
            sample.results.iter().map(of_formula).collect()
        };
        Self {
            agent: sample.agent,
            values: each(|number| number.value),
            roundings: each(|number| number.rounding),
            arguments: sample.arguments,
        }
    }
}
