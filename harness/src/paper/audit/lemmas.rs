//! The assumptions, lemmas and theorems, along real trajectories.

use dagt_algos::theory::Theorem;

use super::claim::{Claim, Verdict, range_text};
use super::instances::{PLACEMENT_AGENTS, PLACEMENT_DIMENSION, SEEDS, cournot, three_problems};
use super::trajectory::{Trajectory, trajectories};
use crate::paper::runs::rate_between;
use crate::report::Sample;
use crate::text::{count, significant};
use crate::{Error, Method, Quantity, Result, Setup, Solver, Tuning};

/// Steps, as multiples of `1/L₁`: those that the proofs cover, and some beyond.
const SMALL_STEPS: [f64; 2] = [0.1, 1.0];
const LARGE_STEPS: [f64; 2] = [1.9, 3.0];

pub(super) fn claims() -> Result<Vec<Claim>> {
    let heavy_ball = Method::heavy_ball();
    let nesterov = Method::nesterov();
    let of_heavy_ball = trajectories(&heavy_ball, &SMALL_STEPS)?;
    let of_nesterov = trajectories(&nesterov, &SMALL_STEPS)?;
    Ok(vec![
        smoothness()?,
        conserved_average(&of_heavy_ball),
        inequalities(HEAVY_BALL_LEMMAS, &heavy_ball, &of_heavy_ball)?,
        inequalities(NESTEROV_LEMMAS, &nesterov, &of_nesterov)?,
        linear_convergence("theorem-1", "Theorem 1", &heavy_ball)?,
        linear_convergence("theorem-2", "Theorem 2", &nesterov)?,
        objective_bound(of_heavy_ball.iter().chain(&of_nesterov)),
    ])
}

fn smoothness() -> Result<Claim> {
    let ratios: Sample = SEEDS.map(curvature_over_lipschitz).collect::<Result<_>>()?;
    Ok(Claim {
        id: "assumption-2",
        place: "Assumption 2",
        claim: "The Lipschitz constant L₁ of the agents' update direction also makes F L₁-smooth.",
        measured: format!(
            "In the Cournot market the greatest curvature of F is {} times that constant, since u \
             moves with x. All other checks here take the larger of the two as L₁.",
            range_text(&ratios, 4)
        ),
        rule: "Reproduced if the ratio is at most 1 on every seed.",
        verdict: Verdict::reproduced_if(ratios.greatest() <= 1.0),
    })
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
    let worst = runs
        .iter()
        .filter(|run| run.outcome.x.len() == PLACEMENT_SIZE)
        .map(drift_of_average)
        .fold(0.0, f64::max);
    Claim {
        id: "conserved-average",
        place: "Section on DAGT-HB",
        claim: "The estimates u average to the average of φ at every iteration.",
        measured: format!(
            "On the placement problem the two differ by at most {}.",
            significant(worst, 1)
        ),
        rule: "Reproduced if they never differ by more than 1e-12.",
        verdict: Verdict::reproduced_if(worst <= TOLERANCE),
    }
}

/// The most by which the agents' mean of `u` differs from that of `x`, in any iteration and
/// coordinate.
fn drift_of_average(run: &Trajectory) -> f64 {
    let x = run.outcome.trace(Quantity::X).chunks_exact(PLACEMENT_SIZE);
    let u = run.outcome.trace(Quantity::U).chunks_exact(PLACEMENT_SIZE);
    let mut worst: f64 = 0.0;
    for (x, u) in x.zip(u) {
        for coordinate in 0..PLACEMENT_DIMENSION {
            let of_agents = (coordinate..PLACEMENT_SIZE).step_by(PLACEMENT_DIMENSION);
            let drift: f64 = of_agents
                .map(|k| (u[k] - x[k]) / PLACEMENT_AGENTS as f64)
                .sum();
            worst = worst.max(drift.abs());
        }
    }
    worst
}

/// The four lemmas that give the rows of one method's matrix.
struct Lemmas {
    id: &'static str,
    place: &'static str,
    /// The number of the first.
    first: usize,
}

const HEAVY_BALL_LEMMAS: Lemmas = Lemmas {
    id: "lemmas-7-10",
    place: "Lemmas 7–10",
    first: 7,
};
const NESTEROV_LEMMAS: Lemmas = Lemmas {
    id: "lemmas-12-15",
    place: "Lemmas 12–15",
    first: 12,
};

fn inequalities(lemmas: Lemmas, method: &Method, at_small_steps: &[Trajectory]) -> Result<Claim> {
    let small = Violations::along(at_small_steps);
    let large = Violations::along(&trajectories(method, &LARGE_STEPS)?);
    let failing: Vec<String> = (0..4)
        .filter(|&row| large.by_lemma[row] > 0)
        .map(|row| format!("Lemma {}", lemmas.first + row))
        .collect();
    let failing = if failing.is_empty() {
        "none".to_owned()
    } else {
        failing.join(" and ")
    };
    Ok(Claim {
        id: lemmas.id,
        place: lemmas.place,
        claim: "Under Assumptions 1–4, four inequalities bound the state error, the step and both \
                tracking errors at every iteration.",
        measured: format!(
            "With α ≤ 1/L₁, {} violations in {} iterations of three problems. At α = 1.9/L₁ or \
             3/L₁, {failing} fails. The proofs use α ≤ 1/L₁ through Lemma 1, though the statements \
             leave it out.",
            small.total(),
            count(small.iterations)
        ),
        rule: "Reproduced if no inequality ever fails; under conditions if none fails with \
               α ≤ 1/L₁.",
        verdict: Verdict::reproduced_if(small.total() == 0 && large.total() == 0)
            .or_conditional_if(small.total() == 0),
    })
}

/// How often `V_{k+1} ≤ M V_k` fails.
#[derive(Default)]
struct Violations {
    /// How many were checked.
    iterations: u64,
    /// For each row of `M`.
    by_lemma: [u64; 4],
}

impl Violations {
    /// An error may pass its bound by this much, both relatively and absolutely.
    const ROUNDING: f64 = 1e-9;

    fn along(runs: &[Trajectory]) -> Self {
        let mut violations = Self::default();
        for run in runs {
            let matrix = run.comparison.matrix(run.tuning);
            for [before, after] in run.errors.array_windows() {
                violations.iterations += 1;
                for (row, error) in after.vector().into_iter().enumerate() {
                    let terms = matrix[row].iter().zip(before.vector());
                    let bound: f64 = terms.map(|(entry, value)| entry * value).sum();
                    if error > bound * (1.0 + Self::ROUNDING) + Self::ROUNDING {
                        violations.by_lemma[row] += 1;
                    }
                }
            }
        }
        violations
    }

    fn total(&self) -> u64 {
        self.by_lemma.iter().sum()
    }
}

fn linear_convergence(id: &'static str, place: &'static str, method: &Method) -> Result<Claim> {
    let setups = three_problems(method)?;
    let total = setups.len();
    let mut fast_enough = 0;
    for setup in setups {
        if meets_certified_rate(setup)? {
            fast_enough += 1;
        }
    }
    Ok(Claim {
        id,
        place,
        claim: "Steps and momenta that pass the Jury test exist, and give linear convergence at \
                the rate of the matrix.",
        measured: format!(
            "With the matrix built from the lemmas, {fast_enough} of {total} runs at half the \
             largest certified step converge at least that fast."
        ),
        rule: "Reproduced if every run does.",
        verdict: Verdict::reproduced_if(fast_enough == total),
    })
}

/// Whether half the largest certified step has a certified rate below 1, and the second half of a
/// run at that step is at least as fast.
fn meets_certified_rate(mut setup: Setup) -> Result<bool> {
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
    let certified = theorem.at_scale(scale).radius(tuning);

    let outcome = solver.solve(tuning);
    let half = (outcome.samples.len() - 1) / 2;
    let middle = (
        outcome.samples[half] as f64,
        outcome.trace(Quantity::Error)[half],
    );
    let end = (outcome.iterations as f64, outcome.error);
    Ok(rate_between(middle, end) <= certified && certified < 1.0)
}

fn objective_bound<'a>(runs: impl Iterator<Item = &'a Trajectory>) -> Claim {
    const ROUNDING: f64 = 1e-6;
    /// Nearer the optimum, the gap is a small difference of large costs, and rounding spoils it.
    const MIN_STATE_ERROR: f64 = 1e-2;
    let mut worst: f64 = 0.0;
    for run in runs {
        let gaps = &run.outcome.trace(Quantity::ObjectiveGap)[1..];
        for (errors, gap) in run.errors.iter().zip(gaps) {
            if errors.state > MIN_STATE_ERROR {
                let bound = 0.5 * run.comparison.constants.l1 * errors.state * errors.state;
                worst = worst.max(gap / bound);
            }
        }
    }
    Claim {
        id: "corollaries",
        place: "Corollaries 1 and 2",
        claim: "The objective gap is at most L₁/2 times the squared state error, so it too falls \
                linearly.",
        measured: format!("The gap is at most {worst:.4} times that bound."),
        rule: "Reproduced if the ratio never exceeds 1 by more than rounding (1e-6).",
        verdict: Verdict::reproduced_if(worst <= 1.0 + ROUNDING),
    }
}
