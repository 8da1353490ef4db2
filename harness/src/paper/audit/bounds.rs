//! The numbers that the two simulations print as bounds on the step and the momentum.

use dagt_algos::theory::{PaperRule, Theorem};

use super::claim::{Claim, Count, Kind, Verdict, range_text};
use super::instances::{SEEDS, cournot, placement};
use crate::report::Sample;
use crate::{Curvature, Method, Result, Setup, Solver, Status, Tuning};

/// A step and a momentum for each of the two methods.
#[derive(Clone, Copy)]
struct Parameters {
    heavy_ball: Tuning,
    nesterov: Tuning,
}

struct Simulation {
    id: &'static str,
    place: &'static str,
    claim: &'static str,
    setup_of: fn(u64, &Method) -> Result<Setup>,
    bounds: Parameters,
    chosen: Parameters,
}

const SIMULATIONS: [Simulation; 2] = [
    Simulation {
        id: "placement-bounds",
        place: "Simulation 1, bounds",
        claim: "The theorems allow α < 0.00639 with β < 0.00943, and α < 0.00572 with γ < 0.00817. \
                That covers α = 0.005, β = 0.009 and γ = 0.008.",
        setup_of: placement,
        bounds: Parameters {
            heavy_ball: Tuning::new(0.00639, 0.00943),
            nesterov: Tuning::new(0.00572, 0.00817),
        },
        chosen: Parameters {
            heavy_ball: Tuning::new(0.005, 0.009),
            nesterov: Tuning::new(0.005, 0.008),
        },
    },
    Simulation {
        id: "cournot-bounds",
        place: "Simulation 2, bounds",
        claim: "The theorems allow α < 0.00347 with β < 0.00643, and α < 0.00312 with γ < 0.00528. \
                That covers α = 0.003, β = 0.006 and γ = 0.005.",
        setup_of: cournot,
        bounds: Parameters {
            heavy_ball: Tuning::new(0.00347, 0.00643),
            nesterov: Tuning::new(0.00312, 0.00528),
        },
        chosen: Parameters {
            heavy_ball: Tuning::new(0.003, 0.006),
            nesterov: Tuning::new(0.003, 0.005),
        },
    },
];

/// Scaling `φ` leaves the iterates as they are, but changes what the theorems certify.
#[derive(Clone, Copy)]
enum ScaleOfPhi {
    Ours,
    Best,
}

/// One seed's problem and graph.
#[derive(Clone, Copy)]
struct Instance {
    curvature: Curvature,
    rho: f64,
    /// Whether both methods converge at the printed bounds.
    converges: bool,
}

impl Instance {
    fn of(simulation: &Simulation, seed: u64) -> Result<Self> {
        let converges = |method: Method, tuning: Tuning| -> Result<bool> {
            let solver = Solver::new((simulation.setup_of)(seed, &method)?)?;
            Ok(solver.solve(tuning).status == Status::Converged)
        };
        let setup = (simulation.setup_of)(seed, &Method::dagt())?;
        Ok(Self {
            curvature: setup.model.instance().curvature().curvature,
            rho: setup.weights.rho().unwrap_or(f64::NAN),
            converges: converges(Method::heavy_ball(), simulation.bounds.heavy_ball)?
                && converges(Method::nesterov(), simulation.bounds.nesterov)?,
        })
    }

    /// Whether both theorems certify their method's `parameters`, on a graph with this `ρ`.
    fn certifies(self, parameters: Parameters, scale: ScaleOfPhi, rho: f64) -> bool {
        let holds = |rule: PaperRule, tuning: Tuning| {
            let theorem = Theorem {
                rule,
                curvature: self.curvature,
                rho,
            };
            match scale {
                ScaleOfPhi::Ours => theorem.at_scale(1.0).certifies(tuning),
                ScaleOfPhi::Best => {
                    let (largest_step, _) = theorem.largest_step(tuning.momentum);
                    largest_step >= tuning.step
                }
            }
        };
        holds(PaperRule::HeavyBall, parameters.heavy_ball)
            && holds(PaperRule::Nesterov, parameters.nesterov)
    }
}

pub(super) fn claims() -> Result<Vec<Claim>> {
    let mut claims = Vec::new();
    for simulation in &SIMULATIONS {
        let instances = SEEDS.map(|seed| Instance::of(simulation, seed));
        claims.push(judge(simulation, &instances.collect::<Result<Vec<_>>>()?));
    }
    Ok(claims)
}

fn judge(simulation: &Simulation, instances: &[Instance]) -> Claim {
    let Simulation { bounds, chosen, .. } = *simulation;
    let on_own_graphs = |scale: ScaleOfPhi| -> Count {
        let certifies = |instance: &Instance| instance.certifies(bounds, scale, instance.rho);
        instances.iter().map(certifies).collect()
    };
    let unscaled = on_own_graphs(ScaleOfPhi::Ours);
    let rescaled = on_own_graphs(ScaleOfPhi::Best);
    let converging: Count = instances.iter().map(|case| case.converges).collect();
    let rhos: Sample = instances.iter().map(|instance| instance.rho).collect();
    Claim {
        id: simulation.id,
        place: simulation.place,
        claim: simulation.claim,
        remark: "The paper gives neither its graph nor its constants. Those change with the scale \
                 of φ, though no iterate does. We write φ = x for placement, and φ = Nx in the market.",
        measured: format!(
            "At our scale of φ, the bounds are certified {}, and the chosen parameters {}. At the \
             best scale, the bounds are certified {}, and the chosen parameters {}. Our graphs have \
             ρ from {}, so the bounds pass on {unscaled} at our scale, and on {rescaled} at the best. \
             Both methods converge at the bounds on {converging}.",
            where_certified(instances, bounds, ScaleOfPhi::Ours),
            where_certified(instances, chosen, ScaleOfPhi::Ours),
            where_certified(instances, bounds, ScaleOfPhi::Best),
            where_certified(instances, chosen, ScaleOfPhi::Best),
            range_text(&rhos, 2),
        ),
        rule: "Both methods must converge at the bounds. Reproduced if those are certified on all 20 \
               graphs, at our scale of φ; under conditions if on one of them, at some scale.",
        verdict: Verdict::reproduced_if(converging.is_all() && unscaled.is_all())
            .or_conditional_if(converging.is_all() && rescaled.passed > 0),
        if_it_fails: Kind::Derivation,
    }
}

/// In words, the largest `ρ` of `0, 0.01, ..., 0.99` at which the parameters are certified for all
/// the problems.
fn where_certified(problems: &[Instance], parameters: Parameters, scale: ScaleOfPhi) -> String {
    let rhos: Vec<f64> = (0..100).map(|k| f64::from(k) / 100.0).collect();
    // The matrices grow with ρ, so what is certified at one ρ is at every smaller one.
    let certified = rhos.partition_point(|&rho| {
        let certifies = |instance: &Instance| instance.certifies(parameters, scale, rho);
        !problems.is_empty() && problems.iter().all(certifies)
    });
    match rhos[..certified].last() {
        Some(rho) => format!("for ρ up to {rho}"),
        None => "on no graph".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::super::claim::assert_none_holds;
    use super::*;

    #[test]
    fn no_rule_passes_on_failing_evidence() {
        for simulation in &SIMULATIONS {
            let sound = Instance {
                rho: 0.3,
                ..Instance::of(simulation, 1).unwrap()
            };
            assert!(judge(simulation, &[sound]).verdict != Verdict::NotReproduced);
            let with_curvature = |greatest: f64| {
                let mut instance = sound;
                instance.curvature.hessian = (greatest / 2.0, greatest);
                instance
            };
            let diverging = Instance {
                converges: false,
                ..sound
            };
            assert_none_holds(&[
                judge(simulation, &[]),
                judge(simulation, &[sound, diverging]),
                judge(simulation, &[with_curvature(1e3)]),
                judge(simulation, &[with_curvature(f64::NAN)]),
            ]);
        }
    }
}
