//! Whether the theorems certify the steps and momenta of the paper's two simulations.

use dagt_algos::theory::{PaperRule, Theorem};

use super::claim::{Claim, Verdict, range_text};
use super::instances::{SEEDS, cournot, placement};
use crate::report::Sample;
use crate::text::significant;
use crate::{Curvature, Method, Result, Setup, Tuning};

const RULE: &str = "Reproduced if the chosen parameters are certified on all 20 seeds' graphs, \
    with φ as written; under conditions if on some graph, at some scale of φ.";

/// What the paper chose for a simulation.
#[derive(Clone, Copy)]
struct Parameters {
    alpha: f64,
    beta: f64,
    gamma: f64,
}

const FOR_PLACEMENT: Parameters = Parameters {
    alpha: 0.005,
    beta: 0.009,
    gamma: 0.008,
};
const FOR_COURNOT: Parameters = Parameters {
    alpha: 0.003,
    beta: 0.006,
    gamma: 0.005,
};

/// Scaling `φ` leaves the iterates as they are, but changes what the theorems certify.
#[derive(Clone, Copy)]
enum ScaleOfPhi {
    AsWritten,
    Best,
}

/// All that the theorems need to know of a problem and its graph.
#[derive(Clone, Copy)]
struct Instance {
    curvature: Curvature,
    rho: f64,
}

impl Instance {
    /// The same problem on a graph with another `ρ`.
    fn with_rho(self, rho: f64) -> Self {
        Self { rho, ..self }
    }

    fn theorem(self, rule: PaperRule) -> Theorem {
        Theorem {
            rule,
            curvature: self.curvature,
            rho: self.rho,
        }
    }

    /// Whether Theorem 1 certifies `α` and `β`, and Theorem 2 `α` and `γ`.
    fn certifies(self, chosen: Parameters, scale: ScaleOfPhi) -> bool {
        let holds = |rule: PaperRule, momentum: f64| {
            let theorem = self.theorem(rule);
            match scale {
                ScaleOfPhi::AsWritten => theorem
                    .at_scale(1.0)
                    .certifies(Tuning::new(chosen.alpha, momentum)),
                ScaleOfPhi::Best => {
                    let (largest_step, _) = theorem.largest_step(momentum);
                    largest_step >= chosen.alpha
                }
            }
        };
        holds(PaperRule::HeavyBall, chosen.beta) && holds(PaperRule::Nesterov, chosen.gamma)
    }
}

pub(super) fn claims() -> Result<Vec<Claim>> {
    Ok(vec![
        placement_bounds(&instances(placement)?),
        cournot_bounds(&instances(cournot)?),
    ])
}

fn placement_bounds(instances: &[Instance]) -> Claim {
    // The seeds differ only in their graphs, so one stands for the problem.
    let problem = instances[0];
    let bound_at = |rho: f64| {
        let theorem = problem.with_rho(rho).theorem(PaperRule::HeavyBall);
        significant(theorem.at_scale(1.0).largest_step(0.0), 3)
    };
    let as_written = largest_rho(&[problem], FOR_PLACEMENT, ScaleOfPhi::AsWritten);
    let rescaled = largest_rho(&[problem], FOR_PLACEMENT, ScaleOfPhi::Best);
    let passing = count_certified(instances, FOR_PLACEMENT, ScaleOfPhi::AsWritten);
    let rhos: Sample = instances.iter().map(|instance| instance.rho).collect();
    Claim {
        id: "placement-bounds",
        place: "Simulation 1, bounds",
        claim: "The theorems give α < 0.00639, and cover α = 0.005, β = 0.009 and γ = 0.008.",
        measured: format!(
            "The graph is not given. Without momentum the bound is {} at ρ = 0, {} at 0.2 and {} \
             at 0.5. The chosen parameters are certified {}, or {} at the best scale of φ. Our \
             graphs have ρ from {}, and {passing} of {} pass.",
            bound_at(0.0),
            bound_at(0.2),
            bound_at(0.5),
            up_to(as_written),
            up_to(rescaled),
            range_text(&rhos, 2),
            instances.len()
        ),
        rule: RULE,
        verdict: Verdict::reproduced_if(passing == instances.len())
            .or_conditional_if(rescaled.is_some()),
    }
}

fn cournot_bounds(instances: &[Instance]) -> Claim {
    let as_written = largest_rho(instances, FOR_COURNOT, ScaleOfPhi::AsWritten);
    let rescaled = largest_rho(instances, FOR_COURNOT, ScaleOfPhi::Best);
    let passing = count_certified(instances, FOR_COURNOT, ScaleOfPhi::AsWritten);
    let passing_rescaled = count_certified(instances, FOR_COURNOT, ScaleOfPhi::Best);
    Claim {
        id: "cournot-bounds",
        place: "Simulation 2, bounds",
        claim: "The theorems give α < 0.00347, and cover α = 0.003, β = 0.006 and γ = 0.005.",
        measured: format!(
            "The certificate changes with the scale of φ, though the iterates do not. With φ = N x \
             the chosen parameters are certified {}. At the best scale they are certified {}, \
             which {passing_rescaled} of our {} graphs meet.",
            up_to(as_written),
            up_to(rescaled),
            instances.len()
        ),
        rule: RULE,
        verdict: Verdict::reproduced_if(passing == instances.len())
            .or_conditional_if(rescaled.is_some()),
    }
}

/// A problem and its graph on every seed.
fn instances(setup_of: fn(u64, &Method) -> Result<Setup>) -> Result<Vec<Instance>> {
    let mut instances = Vec::new();
    for seed in SEEDS {
        let setup = setup_of(seed, &Method::dagt())?;
        let curvature = setup.model.instance().curvature().curvature;
        let rho = setup.weights.rho().unwrap_or(1.0);
        instances.push(Instance { curvature, rho });
    }
    Ok(instances)
}

/// On how many instances, each with its own graph, the parameters are certified.
fn count_certified(instances: &[Instance], chosen: Parameters, scale: ScaleOfPhi) -> usize {
    instances
        .iter()
        .filter(|instance| instance.certifies(chosen, scale))
        .count()
}

/// The largest `ρ` of `0, 0.01, ..., 0.99` at which the parameters are certified for all the
/// problems.
fn largest_rho(problems: &[Instance], chosen: Parameters, scale: ScaleOfPhi) -> Option<f64> {
    let rhos: Vec<f64> = (0..100).map(|k| f64::from(k) / 100.0).collect();
    // The matrices grow with ρ, so what is certified at one ρ is at every smaller one.
    let certified = rhos.partition_point(|&rho| {
        problems
            .iter()
            .all(|problem| problem.with_rho(rho).certifies(chosen, scale))
    });
    rhos[..certified].last().copied()
}

fn up_to(rho: Option<f64>) -> String {
    match rho {
        Some(rho) => format!("for ρ up to {rho}"),
        None => "on no graph".to_owned(),
    }
}
