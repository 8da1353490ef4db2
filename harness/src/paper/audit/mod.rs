//! The audit: each of the paper's claims, what we measure, and a verdict by a stated rule.

mod certificates;
mod discussion;
mod lemmas;
mod printed;
mod simulations;

use rayon::prelude::*;
use serde_json::json;

use super::runs::Library;
use crate::report::Sample;
use crate::text::significant;
use crate::{
    Cournot, Data, Method, Model, Placement, Result, Scheme, Setup, Surveillance, Topology, Weights,
};

/// The seeds of every claim about a random instance. The specs in `specs/audit` use the same.
const SEEDS: std::ops::RangeInclusive<u64> = 1..=20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Reproduced,
    Conditional,
    NotReproduced,
    Unchecked,
}

impl Verdict {
    pub(super) const ALL: [Self; 4] = [
        Self::Reproduced,
        Self::Conditional,
        Self::NotReproduced,
        Self::Unchecked,
    ];

    pub(super) fn name(self) -> &'static str {
        [
            "reproduced",
            "reproduced under stated conditions",
            "not reproduced",
            "cannot be checked",
        ][self as usize]
    }

    fn of(holds: bool) -> Self {
        Self::graded(holds, false)
    }

    fn graded(as_stated: bool, under_conditions: bool) -> Self {
        match (as_stated, under_conditions) {
            (true, _) => Self::Reproduced,
            (false, true) => Self::Conditional,
            (false, false) => Self::NotReproduced,
        }
    }
}

pub(super) struct Claim {
    pub id: &'static str,
    pub place: &'static str,
    pub claim: &'static str,
    pub measured: String,
    pub rule: &'static str,
    pub verdict: Verdict,
}

impl Claim {
    pub(super) fn json(&self) -> serde_json::Value {
        let Self {
            id,
            place,
            claim,
            measured,
            rule,
            verdict,
        } = self;
        json!({ "id": id, "place": place, "claim": claim, "measured": measured, "rule": rule, "verdict": verdict.name() })
    }

    pub(super) fn cells(&self) -> Vec<String> {
        [
            self.place,
            self.claim,
            &self.measured,
            self.rule,
            self.verdict.name(),
        ]
        .map(str::to_owned)
        .to_vec()
    }
}

/// In the order of the paper: theory, discussion, simulations.
pub(super) fn claims(library: &Library) -> Result<Vec<Claim>> {
    let parts: [&(dyn Fn() -> Result<Vec<Claim>> + Sync); 4] = [
        &lemmas::claims,
        &certificates::claims,
        &discussion::claims,
        &|| simulations::claims(library),
    ];
    Ok(parts
        .par_iter()
        .map(|part| part())
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .flatten()
        .collect())
}

/// The paper's two problems and a third that is not quadratic, each on a random graph.
fn setups(seed: u64, method: &Method) -> Result<[Setup; 3]> {
    let on_random_graph = |model: Model, probability: f64| -> Result<Setup> {
        let graph = Topology::Random(probability).build(model.instance().agents(), seed)?;
        Ok(Setup::new(
            model,
            Weights::new(graph, Scheme::Metropolis)?,
            method.clone(),
        ))
    };
    let [mut five, mut fifty, mut eight] = [5, 50, 8].map(|agents| Data::seeded(seed, agents));
    Ok([
        on_random_graph(
            Model::new(Placement::paper(&mut five, 20.0), &mut five)?,
            0.5,
        )?,
        on_random_graph(
            Model::new(Cournot::new(&mut fifty, 200.0, 0.01)?, &mut fifty)?,
            0.3,
        )?,
        on_random_graph(
            Model::new(Surveillance::new(&mut eight, 5.0, 3.0)?, &mut eight)?,
            0.5,
        )?,
    ])
}

/// `3 to 7`, or one figure if all agree.
fn span(sample: &Sample, digits: usize) -> String {
    let [low, high] = [0.0, 1.0].map(|share| significant(sample.quantile(share), digits));
    if low == high {
        low
    } else {
        format!("{low} to {high}")
    }
}
