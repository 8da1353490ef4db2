//! The assumptions, lemmas and theorems, along real trajectories.

use dagt_algos::theory::Theorem;

use super::claim::{Claim, Count, Kind, Verdict, range_text};
use super::instances::{PLACEMENT_AGENTS, PLACEMENT_DIMENSION, SEEDS, cournot, three_problems};
use super::trajectory::{Trajectory, trajectories};
use crate::paper::runs::rate_between;
use crate::report::Sample;
use crate::text::significant;
use crate::{Error, Method, Quantity, Result, Setup, Solver, Tuning};

/// Steps, as multiples of `1/L₁`: those that the proofs cover, and some beyond.
const SMALL_STEPS: [f64; 2] = [0.1, 1.0];
const LARGE_STEPS: [f64; 2] = [1.9, 3.0];

/// The runs of one of the two methods.
#[derive(Default)]
struct Evidence {
    at_small_steps: Vec<Trajectory>,
    at_large_steps: Vec<Trajectory>,
    rates: Vec<Rates>,
}

/// The rates of a run at half the largest certified step.
#[derive(Clone, Copy)]
struct Rates {
    measured: f64,
    certified: f64,
}

impl Evidence {
    fn of(method: &Method) -> Result<Self> {
        let setups = three_problems(method)?;
        Ok(Self {
            at_small_steps: trajectories(method, &SMALL_STEPS)?,
            at_large_steps: trajectories(method, &LARGE_STEPS)?,
            rates: setups.into_iter().map(rates_of).collect::<Result<_>>()?,
        })
    }
}

pub(super) fn claims() -> Result<Vec<Claim>> {
    let curvatures: Sample = SEEDS.map(curvature_over_lipschitz).collect::<Result<_>>()?;
    let heavy_ball = Evidence::of(&Method::heavy_ball())?;
    let nesterov = Evidence::of(&Method::nesterov())?;
    Ok(judge(&curvatures, &heavy_ball, &nesterov))
}

fn judge(curvatures: &Sample, heavy_ball: &Evidence, nesterov: &Evidence) -> Vec<Claim> {
    let of_both = heavy_ball
        .at_small_steps
        .iter()
        .chain(&nesterov.at_small_steps);
    vec![
        smoothness(curvatures),
        conserved_average(&heavy_ball.at_small_steps),
        inequalities("lemmas-7-10", "Lemmas 7–10", 7, heavy_ball),
        inequalities("lemmas-12-15", "Lemmas 12–15", 12, nesterov),
        linear_convergence("theorem-1", "Theorem 1", &heavy_ball.rates),
        linear_convergence("theorem-2", "Theorem 2", &nesterov.rates),
        objective_bound(of_both),
    ]
}

fn smoothness(ratios: &Sample) -> Claim {
    Claim {
        id: "assumption-2",
        place: "Assumption 2",
        claim: "The Lipschitz constant L₁ of the agents' update direction also makes F L₁-smooth.",
        remark: "Our other checks take the larger of the two as L₁.",
        measured: format!(
            "In the Cournot market the greatest curvature of F is {} times that constant.",
            range_text(ratios, 4)
        ),
        rule: "Reproduced if the ratio is at most 1 on every seed.",
        verdict: Verdict::reproduced_if(ratios.least() > 0.0 && ratios.greatest() <= 1.0),
        if_it_fails: Kind::Derivation,
    }
}

/// The greatest curvature of `F` in a Cournot market, over the update direction's Lipschitz
/// constant.
fn curvature_over_lipschitz(seed: u64) -> Result<f64> {
    let setup = cournot(seed, &Method::dagt())?;
    let curvature = setup.model.instance().curvature().curvature;
    let (_, greatest) = curvature.hessian;
    let (in_x, in_u) = curvature.direction;
    Ok(greatest / in_x.max(in_u))
}

/// The numbers in `x`, and in `u`, of the placement problem.
const PLACEMENT_SIZE: usize = PLACEMENT_AGENTS * PLACEMENT_DIMENSION;

/// Checked on the placement problem, where `φ(x) = x`.
fn conserved_average(runs: &[Trajectory]) -> Claim {
    /// More than rounding can add up to in a short run.
    const TOLERANCE: f64 = 1e-12;
    let of_placement = runs.iter().filter(|run| run.agents == PLACEMENT_AGENTS);
    let drifts: Sample = of_placement.flat_map(drifts_of_average).collect();
    Claim {
        id: "conserved-average",
        place: "Section on DAGT-HB",
        claim: "The estimates u average to the average of φ at every iteration.",
        remark: "",
        measured: format!(
            "On the placement problem the two differ by at most {}.",
            significant(drifts.greatest(), 1)
        ),
        rule: "Reproduced if they never differ by more than 1e-12.",
        verdict: Verdict::reproduced_if(drifts.greatest() <= TOLERANCE),
        if_it_fails: Kind::Result,
    }
}

/// How far the agents' mean of `u` is from that of `x`, in each iteration and coordinate.
fn drifts_of_average(run: &Trajectory) -> Vec<f64> {
    let x = run.x.chunks_exact(PLACEMENT_SIZE);
    let u = run.u.chunks_exact(PLACEMENT_SIZE);
    let mut drifts = Vec::new();
    for (x, u) in x.zip(u) {
        for coordinate in 0..PLACEMENT_DIMENSION {
            let of_agents = (coordinate..PLACEMENT_SIZE).step_by(PLACEMENT_DIMENSION);
            let drift: f64 = of_agents
                .map(|k| (u[k] - x[k]) / PLACEMENT_AGENTS as f64)
                .sum();
            drifts.push(drift.abs());
        }
    }
    drifts
}

/// The four lemmas that give the rows of one method's matrix. `first` is the number of the first.
fn inequalities(id: &'static str, place: &'static str, first: usize, evidence: &Evidence) -> Claim {
    let small = holding(&evidence.at_small_steps, &[0, 1, 2, 3]);
    let mut failing = Vec::new();
    for row in 0..4 {
        if !holding(&evidence.at_large_steps, &[row]).is_all() {
            failing.push(format!("Lemma {}", first + row));
        }
    }
    let failing_text = if failing.is_empty() {
        "none".to_owned()
    } else {
        failing.join(" and ")
    };
    Claim {
        id,
        place,
        claim: "Under Assumptions 1–4, four inequalities bound the state error, the step and both \
                tracking errors at every iteration.",
        remark: "The proofs use α ≤ 1/L₁ through Lemma 1, though the statements leave it out.",
        measured: format!(
            "With α ≤ 1/L₁ all four hold in {small} iterations of three problems. At α = 1.9/L₁ or \
             3/L₁, {failing_text} fails."
        ),
        rule: "Reproduced if no inequality ever fails; under conditions if none fails with \
               α ≤ 1/L₁.",
        verdict: Verdict::reproduced_if(small.is_all() && failing.is_empty())
            .or_conditional_if(small.is_all()),
        if_it_fails: Kind::Result,
    }
}

/// In how many iterations these `rows` of `V_{k+1} ≤ M V_k` all hold.
fn holding(runs: &[Trajectory], rows: &[usize]) -> Count {
    /// An error may pass its bound by this much, both relatively and absolutely.
    const ROUNDING: f64 = 1e-9;
    let mut checks = Vec::new();
    for run in runs {
        let matrix = run.comparison.matrix(run.tuning);
        for [before, after] in run.errors.array_windows() {
            let holds = |&row: &usize| {
                let terms = matrix[row].iter().zip(before.vector());
                let bound: f64 = terms.map(|(entry, value)| entry * value).sum();
                bound.is_finite() && after.vector()[row] <= bound * (1.0 + ROUNDING) + ROUNDING
            };
            checks.push(rows.iter().all(holds));
        }
    }
    checks.into_iter().collect()
}

fn linear_convergence(id: &'static str, place: &'static str, rates: &[Rates]) -> Claim {
    let is_fast_enough = |rates: &Rates| rates.measured <= rates.certified && rates.certified < 1.0;
    let fast_enough: Count = rates.iter().map(is_fast_enough).collect();
    Claim {
        id,
        place,
        claim: "Steps and momenta that pass the Jury test exist, and give linear convergence at \
                the rate of the matrix.",
        remark: "It needs α ≤ 1/L₁ as its lemmas do, and that omission is counted there. We take the \
                 scale of φ that certifies the largest step.",
        measured: format!(
            "With the matrix built from the lemmas, {fast_enough} runs at half the largest \
             certified step converge at least that fast."
        ),
        rule: "Reproduced if every run does.",
        verdict: Verdict::reproduced_if(fast_enough.is_all()),
        if_it_fails: Kind::Result,
    }
}

/// The measured rate is that of the run's second half.
fn rates_of(mut setup: Setup) -> Result<Rates> {
    /// About the paper's own momenta.
    const MOMENTUM: f64 = 0.005;
    // The run stops before rounding holds the error up.
    setup.stop.tolerance = 1e-20;
    setup.stop.max_iterations = 2000;
    setup.record.traces = vec![Quantity::Error];
    setup.record.every = 100;
    let solver = Solver::new(setup)?;
    let theorem = Theorem::of(&solver).map_err(Error::new)?;
    let (largest_step, scale) = theorem.largest_step(MOMENTUM);
    let tuning = Tuning::new(0.5 * largest_step, MOMENTUM);

    let outcome = solver.solve(tuning);
    let half = (outcome.samples.len() - 1) / 2;
    let middle = (
        outcome.samples[half] as f64,
        outcome.trace(Quantity::Error)[half],
    );
    let end = (outcome.iterations as f64, outcome.error);
    Ok(Rates {
        measured: rate_between(middle, end),
        certified: theorem.at_scale(scale).radius(tuning),
    })
}

fn objective_bound<'a>(runs: impl Iterator<Item = &'a Trajectory>) -> Claim {
    const ROUNDING: f64 = 1e-6;
    /// Nearer the optimum, the gap is a small difference of large costs, and rounding spoils it.
    const MIN_STATE_ERROR: f64 = 1e-2;
    let mut ratios = Vec::new();
    for run in runs {
        for errors in &run.errors {
            if errors.state > MIN_STATE_ERROR || errors.state.is_nan() {
                let bound = 0.5 * run.comparison.constants.l1 * errors.state * errors.state;
                let ratio = errors.objective_gap.abs() / bound;
                ratios.push(if bound.is_finite() { ratio } else { f64::NAN });
            }
        }
    }
    let worst = Sample::from_iter(ratios).greatest();
    Claim {
        id: "corollaries",
        place: "Corollaries 1 and 2",
        claim: "The objective gap is at most L₁/2 times the squared state error, so it too falls \
                linearly.",
        remark: "",
        measured: format!("The gap is at most {worst:.4} times that bound."),
        rule: "Reproduced if the ratio never exceeds 1 by more than rounding (1e-6).",
        verdict: Verdict::reproduced_if(worst <= 1.0 + ROUNDING),
        if_it_fails: Kind::Result,
    }
}

#[cfg(test)]
mod tests {
    use super::super::claim::assert_none_holds;
    use super::*;

    #[test]
    fn no_rule_passes_without_evidence() {
        let none = Evidence::default();
        assert_none_holds(&judge(&Sample::from_iter([]), &none, &none));
    }

    #[test]
    fn no_rule_passes_with_one_wrong_number() {
        for wrong in [f64::NAN, f64::INFINITY, 1e9] {
            let mut evidence = Evidence::of(&Method::heavy_ball()).unwrap();
            let run = &mut evidence.at_small_steps[0];
            run.u[3] = wrong;
            run.errors[1].u_tracking = wrong;
            run.errors[1].objective_gap = wrong;
            evidence.rates[5].measured = wrong;
            let curvatures = Sample::from_iter([0.9, wrong]);
            assert_none_holds(&judge(&curvatures, &evidence, &evidence));
        }
    }
}
