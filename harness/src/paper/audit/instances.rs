//! The problems and graphs on which the theory is checked.

use std::ops::RangeInclusive;

use dagt_algos::internal::Precompiled;

use crate::{
    Cournot, Data, Method, Model, Placement, Result, Scheme, Separable, Setup, Surveillance,
    Topology, Weights,
};

/// The seeds of every claim about a random instance. The specs in `specs/audit` use the same.
pub(super) const SEEDS: RangeInclusive<u64> = 1..=20;

/// The paper's placement problem has five agents in the plane.
pub(super) const PLACEMENT_AGENTS: usize = 5;
pub(super) const PLACEMENT_DIMENSION: usize = 2;

/// The paper's first simulation. Only its graph depends on the seed.
pub(super) fn placement(seed: u64, method: &Method) -> Result<Setup> {
    let mut data = Data::seeded(seed, PLACEMENT_AGENTS);
    let model = Placement::paper(&mut data, 20.0).into_model(&mut data)?;
    on_graph(model, Topology::Random(0.5), seed, method)
}

/// The paper's second simulation.
pub(super) fn cournot(seed: u64, method: &Method) -> Result<Setup> {
    let mut data = Data::seeded(seed, 50);
    let model = Cournot::new(&mut data, 200.0, 0.01)?.into_model(&mut data)?;
    on_graph(model, Topology::Random(0.3), seed, method)
}

/// A problem of ours that is not quadratic.
fn surveillance(seed: u64, method: &Method) -> Result<Setup> {
    let mut data = Data::seeded(seed, 8);
    let model = Surveillance::new(&mut data, 5.0, 3.0)?.into_model(&mut data)?;
    on_graph(model, Topology::Random(0.5), seed, method)
}

/// Those three problems on every seed.
pub(super) fn three_problems(method: &Method) -> Result<Vec<Setup>> {
    let mut setups = Vec::new();
    for seed in SEEDS {
        setups.push(placement(seed, method)?);
        setups.push(cournot(seed, method)?);
        setups.push(surveillance(seed, method)?);
    }
    Ok(setups)
}

/// The example of the paper's Discussion, with `μ = 1` and `L₁ = κ`. The graph is complete, so
/// `ρ = 0`.
pub(super) fn separable(seed: u64, method: &Method, kappa: f64) -> Result<Setup> {
    let mut data = Data::seeded(seed, 6);
    let model = Separable::new(&mut data, kappa)?.into_model(&mut data)?;
    on_graph(model, Topology::Complete, seed, method)
}

fn on_graph(model: Model, topology: Topology, seed: u64, method: &Method) -> Result<Setup> {
    let graph = topology.build(model.instance().agents(), seed)?;
    let weights = Weights::new(graph, Scheme::Metropolis)?;
    Ok(Setup::new(model, weights, method.clone()))
}
