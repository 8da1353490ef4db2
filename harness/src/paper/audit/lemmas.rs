//! The assumptions, lemmas and theorems, along real trajectories.

use dagt_algos::theory::{Comparison, Theorem};

use super::{Claim, SEEDS, Verdict, setups, span};
use crate::report::Sample;
use crate::text::{count, significant};
use crate::{Error, Method, Outcome, Quantity, Result, Setup, Solver, Tuning};

const STEPS: u64 = 40;

/// A run, with the vector `V_k` of the theorems' proofs at each iteration.
struct Trajectory {
    comparison: Comparison,
    tuning: Tuning,
    outcome: Outcome,
    v: Vec<[f64; 4]>,
}

fn theorem(solver: &Solver) -> Result<Theorem> {
    Theorem::of(solver).map_err(Error::new)
}

/// Runs with momentum 0.01 and 0.5, at these multiples of `1/L₁`.
fn trajectories(mut setup: Setup, multiples: &[f64]) -> Result<Vec<Trajectory>> {
    (setup.stop.tolerance, setup.stop.max_iterations) = (0.0, STEPS);
    setup.record.traces = vec![
        Quantity::X,
        Quantity::U,
        Quantity::UTracking,
        Quantity::STracking,
        Quantity::ObjectiveGap,
    ];
    let solver = Solver::new(setup)?;
    let (comparison, optimum) = (
        theorem(&solver)?.at_scale(1.0),
        solver.setup().model.optimum()?,
    );
    let tunings: Vec<_> = multiples
        .iter()
        .flat_map(|multiple| {
            [0.01, 0.5].map(|m| Tuning::new(multiple / comparison.constants.l1, m))
        })
        .collect();
    let distance = |a: &[f64], b: &[f64]| {
        a.iter()
            .zip(b)
            .map(|(a, b)| (a - b) * (a - b))
            .sum::<f64>()
            .sqrt()
    };
    let trajectory = |(outcome, &tuning): (Outcome, &Tuning)| {
        let x: Vec<_> = outcome.trace(Quantity::X).chunks(optimum.len()).collect();
        let v = |k: usize| {
            let [u, s] = [Quantity::UTracking, Quantity::STracking]
                .map(|quantity| outcome.trace(quantity)[k]);
            [distance(x[k], optimum), distance(x[k], x[k - 1]), u, s]
        };
        Trajectory {
            comparison,
            tuning,
            v: (1..x.len()).map(v).collect(),
            outcome,
        }
    };
    Ok(solver
        .sweep(&tunings)
        .into_iter()
        .zip(&tunings)
        .map(trajectory)
        .collect())
}

fn over_seeds(method: &Method, multiples: &[f64]) -> Result<Vec<Trajectory>> {
    let mut all = Vec::new();
    for seed in SEEDS {
        setups(seed, method)?
            .into_iter()
            .try_for_each(|setup| trajectories(setup, multiples).map(|runs| all.extend(runs)))?;
    }
    Ok(all)
}

/// How many steps were checked, and for each of the four lemmas how many broke it beyond rounding.
fn violations(runs: &[Trajectory]) -> (u64, [u64; 4]) {
    let (mut steps, mut broken) = (0, [0; 4]);
    for run in runs {
        let matrix = run.comparison.matrix(run.tuning);
        for [before, after] in run.v.array_windows() {
            steps += 1;
            for row in 0..4 {
                let bound: f64 = matrix[row]
                    .iter()
                    .zip(before)
                    .map(|(entry, value)| entry * value)
                    .sum();
                broken[row] += u64::from(after[row] > bound * (1.0 + 1e-9) + 1e-9);
            }
        }
    }
    (steps, broken)
}

pub(super) fn claims() -> Result<Vec<Claim>> {
    let (heavy_ball, nesterov) = (Method::heavy_ball(), Method::nesterov());
    let small = [
        over_seeds(&heavy_ball, &[0.1, 1.0])?,
        over_seeds(&nesterov, &[0.1, 1.0])?,
    ];
    let inequalities = |id,
                        place,
                        first: usize,
                        method: &Method,
                        small: &[Trajectory]|
     -> Result<Claim> {
        let ((steps, within), (_, beyond)) = (
            violations(small),
            violations(&over_seeds(method, &[1.9, 3.0])?),
        );
        let broken: Vec<_> = (0..4)
            .filter(|&row| beyond[row] > 0)
            .map(|row| format!("Lemma {}", first + row))
            .collect();
        let outside = if broken.is_empty() {
            "none fails".to_owned()
        } else {
            format!("{} fails", broken.join(" and "))
        };
        Ok(Claim {
            id,
            place,
            claim: "Under Assumptions 1–4, four inequalities bound the state error, the step and both tracking errors at every iteration.",
            measured: format!(
                "With α ≤ 1/L₁, {} violations in {} iterations of three problems. At α = 1.9/L₁ or 3/L₁, {outside}. The proofs use α ≤ 1/L₁ through Lemma 1, though the statements leave it out.",
                within.iter().sum::<u64>(),
                count(steps)
            ),
            rule: "Reproduced if no inequality ever fails; under conditions if none fails with α ≤ 1/L₁.",
            verdict: Verdict::graded(within == [0; 4] && beyond == [0; 4], within == [0; 4]),
        })
    };
    Ok(vec![
        smoothness()?,
        conservation(&small[0]),
        inequalities("lemmas-7-10", "Lemmas 7–10", 7, &heavy_ball, &small[0])?,
        inequalities("lemmas-12-15", "Lemmas 12–15", 12, &nesterov, &small[1])?,
        linear_convergence("theorem-1", "Theorem 1", &heavy_ball)?,
        linear_convergence("theorem-2", "Theorem 2", &nesterov)?,
        objective_bound(small.iter().flatten()),
    ])
}

fn smoothness() -> Result<Claim> {
    let ratio = |seed| {
        let curvature = setups(seed, &Method::dagt())?[1]
            .model
            .instance()
            .curvature()
            .0;
        Ok(curvature.hessian.1 / curvature.direction.0.max(curvature.direction.1))
    };
    let ratios = SEEDS.map(ratio).collect::<Result<Sample>>()?;
    Ok(Claim {
        id: "assumption-2",
        place: "Assumption 2",
        claim: "The Lipschitz constant L₁ of the agents' update direction also makes F L₁-smooth.",
        measured: format!(
            "In the Cournot market the greatest curvature of F is {} times that constant, since u moves with x. All other checks here take the larger of the two as L₁.",
            span(&ratios, 4)
        ),
        rule: "Reproduced if the ratio is at most 1 on every seed.",
        verdict: Verdict::of(ratios.quantile(1.0) <= 1.0),
    })
}

/// Checked on the placement problem, which has ten coordinates and `φ(x) = x`.
fn conservation(runs: &[Trajectory]) -> Claim {
    let drift = |run: &Trajectory| {
        let [x, u] = [Quantity::X, Quantity::U]
            .map(|quantity| run.outcome.trace(quantity).as_chunks::<10>().0);
        let gap = |(x, u): (&[f64; 10], &[f64; 10])| {
            (0..2)
                .map(|c| {
                    (c..10)
                        .step_by(2)
                        .map(|k| (u[k] - x[k]) / 5.0)
                        .sum::<f64>()
                        .abs()
                })
                .fold(0.0, f64::max)
        };
        x.iter().zip(u).map(gap).fold(0.0, f64::max)
    };
    let worst = runs
        .iter()
        .filter(|run| run.outcome.x.len() == 10)
        .map(drift)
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
        verdict: Verdict::of(worst <= 1e-12),
    }
}

fn linear_convergence(id: &'static str, place: &'static str, method: &Method) -> Result<Claim> {
    let (mut total, mut faster) = (0, 0);
    for mut setup in SEEDS
        .map(|seed| setups(seed, method))
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .flatten()
    {
        (
            setup.stop.tolerance,
            setup.stop.max_iterations,
            setup.record.traces,
            setup.record.every,
        ) = (1e-20, 2000, vec![Quantity::Error], 100);
        let solver = Solver::new(setup)?;
        let (largest, scale) = theorem(&solver)?.largest_step(0.005);
        let tuning = Tuning::new(0.5 * largest, 0.005);
        let (outcome, certified) = (
            solver.solve(tuning),
            theorem(&solver)?.at_scale(scale).radius(tuning),
        );
        let (errors, half) = (
            outcome.trace(Quantity::Error),
            (outcome.samples.len() - 1) / 2,
        );
        let measured = libm::pow(
            outcome.error / errors[half],
            0.5 / (outcome.iterations - outcome.samples[half]) as f64,
        );
        (total, faster) = (
            total + 1,
            faster + usize::from(measured <= certified && certified < 1.0),
        );
    }
    Ok(Claim {
        id,
        place,
        claim: "Steps and momenta that pass the Jury test exist, and give linear convergence at the rate of the matrix.",
        measured: format!(
            "With the matrix built from the lemmas, {faster} of {total} runs at half the largest certified step converge at least that fast."
        ),
        rule: "Reproduced if every run does.",
        verdict: Verdict::of(faster == total),
    })
}

fn objective_bound<'a>(runs: impl Iterator<Item = &'a Trajectory>) -> Claim {
    let ratios = runs.flat_map(|run| {
        let pairs = run
            .v
            .iter()
            .zip(&run.outcome.trace(Quantity::ObjectiveGap)[1..])
            .filter(|(v, _)| v[0] > 1e-2);
        pairs.map(|(v, gap)| gap / (0.5 * run.comparison.constants.l1 * v[0] * v[0]))
    });
    let worst = ratios.fold(0.0, f64::max);
    Claim {
        id: "corollaries",
        place: "Corollaries 1 and 2",
        claim: "The objective gap is at most L₁/2 times the squared state error, so it too falls linearly.",
        measured: format!(
            "The gap is at most {} times that bound.",
            format_args!("{worst:.4}")
        ),
        rule: "Reproduced if the ratio never exceeds 1 by more than rounding (1e-6).",
        verdict: Verdict::of(worst <= 1.0 + 1e-6),
    }
}
