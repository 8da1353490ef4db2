//! The Discussion's rates on its quadratic example, against the exact rate of the iteration.

use dagt_algos::theory::{Iteration, PaperRule, best_central};

use super::{Claim, SEEDS, Verdict, span};
use crate::report::Sample;
use crate::text::significant;
use crate::{
    Data, Error, Method, Model, Result, Scheme, Separable, Setup, Solver, Topology, Tuning, Weights,
};

/// The exact rates on the separable problem with `μ = 1` and `L₁ = κ`, one for each seed. The graph
/// is complete, so `ρ = 0`.
fn rates(method: Method, kappa: f64, tuning: Tuning) -> Result<Sample> {
    let rate = |seed| {
        let mut data = Data::seeded(seed, 6);
        let model = Model::new(Separable::new(&mut data, kappa)?, &mut data)?;
        let solver = Solver::new(Setup::new(
            model,
            Weights::new(Topology::Complete.build(6, seed)?, Scheme::Metropolis)?,
            method.clone(),
        ))?;
        // Six decimals: at a double eigenvalue the rest depend on the CPU.
        let rate = Iteration::new(&solver)
            .map_err(Error::new)?
            .rate(tuning)
            .unwrap_or(f64::INFINITY);
        Ok((rate * 1e6).round() / 1e6)
    };
    SEEDS.map(rate).collect()
}

fn all_near(rates: &Sample, value: f64) -> bool {
    [0.0, 1.0]
        .iter()
        .all(|&share| (rates.quantile(share) - value).abs() < 1e-4)
}

const KAPPA: f64 = 100.0;
const NEAR: &str = "Reproduced if the exact rate at κ = 100 is within 1e-4 of the claim.";

pub(super) fn claims() -> Result<Vec<Claim>> {
    let [(plain, plain_rate), (heavy, q), (nesterov, _)] = [
        PaperRule::Gradient,
        PaperRule::HeavyBall,
        PaperRule::Nesterov,
    ]
    .map(|rule| best_central(rule, (1.0, KAPPA)));
    let of_dagt = rates(Method::dagt(), KAPPA, plain)?;
    let (as_printed, of_heavy_ball) = (
        rates(Method::heavy_ball(), KAPPA, Tuning::new(heavy.step, q))?,
        rates(Method::heavy_ball(), KAPPA, heavy)?,
    );
    let of_nesterov = rates(Method::nesterov(), KAPPA, nesterov)?;
    let [dagt, heavy_ball, nes] =
        [&of_dagt, &of_heavy_ball, &of_nesterov].map(|rates| rates.quantile(1.0));
    let mut claims = vec![
        Claim {
            id: "rate-dagt",
            place: "Discussion, DAGT",
            claim: "At α = 2/(μ + L₁) the rate is (κ − 1)/(κ + 1).",
            measured: format!(
                "{}, against the claimed {}.",
                span(&of_dagt, 4),
                significant(plain_rate, 4)
            ),
            rule: NEAR,
            verdict: Verdict::of(all_near(&of_dagt, plain_rate)),
        },
        Claim {
            id: "rate-heavy-ball",
            place: "Discussion, DAGT-HB",
            claim: "With β = q = (√κ − 1)/(√κ + 1) the rate is q.",
            measured: format!(
                "The printed β gives {}, and q is {}. With β = q² the rate is {}.",
                span(&as_printed, 4),
                significant(q, 4),
                span(&of_heavy_ball, 4)
            ),
            rule: NEAR,
            verdict: Verdict::of(all_near(&as_printed, q)),
        },
        Claim {
            id: "rate-nesterov",
            place: "Discussion, DAGT-NES",
            claim: "The best rate is (√(3κ+1) − 2)/(√(3κ+1) + 2), which is ahead of DAGT-HB.",
            measured: format!(
                "That expression, {}, is the best momentum. The rate is {}, which is 1 − 2/√(3κ+1), against DAGT-HB's {}.",
                significant(nesterov.momentum, 4),
                span(&of_nesterov, 4),
                significant(heavy_ball, 4)
            ),
            rule: NEAR,
            verdict: Verdict::of(all_near(&of_nesterov, nesterov.momentum)),
        },
        Claim {
            id: "acceleration",
            place: "Discussion",
            claim: "When ρ is small enough, both accelerated methods have better rates than DAGT.",
            measured: format!(
                "At κ = 100 and ρ = 0: {} for DAGT, {} for DAGT-HB and {} for DAGT-NES.",
                significant(dagt, 4),
                significant(heavy_ball, 4),
                significant(nes, 4)
            ),
            rule: "Reproduced if both rates are below DAGT's, each at its best parameters.",
            verdict: Verdict::of(heavy_ball < dagt && nes < dagt),
        },
    ];
    claims.extend(same_step()?);
    Ok(claims)
}

/// Lemma 16, and the comparison at DAGT's best step that rests on it.
fn same_step() -> Result<[Claim; 3]> {
    let at = |kappa: f64| -> Result<[(f64, f64); 3]> {
        let step = 2.0 / (1.0 + kappa);
        let (beta, gamma) = (
            (1.0 - (step * kappa).sqrt()).powi(2),
            (1.0 - step.sqrt()) / (1.0 + step.sqrt()),
        );
        let worst = |method, momentum| {
            rates(method, kappa, Tuning::new(step, momentum)).map(|rates| rates.quantile(1.0))
        };
        // Each rate, with the lemma's bound on it.
        Ok([
            (worst(Method::dagt(), 0.0)?, 1.0),
            (worst(Method::heavy_ball(), beta)?, beta),
            (
                worst(Method::nesterov(), gamma)?,
                ((1.0 - step) * gamma).sqrt(),
            ),
        ])
    };
    let (ten, hundred) = (at(10.0)?, at(KAPPA)?);
    let within = |method: usize| {
        [ten, hundred]
            .iter()
            .all(|rates| rates[method].0 <= rates[method].1)
    };
    let wins = |method: usize| {
        Verdict::of(
            [ten, hundred]
                .iter()
                .all(|rates| rates[method].0 < rates[0].0),
        )
    };
    let against_dagt = |method: usize| {
        let [a, b, c, d] = [ten[method].0, ten[0].0, hundred[method].0, hundred[0].0]
            .map(|rate| significant(rate, 4));
        format!(
            "Its rate is {a} against DAGT's {b} at κ = 10, and {c} against {d} at κ = 100. A rate above 1 diverges."
        )
    };
    let rule = "Reproduced if its exact rate is below DAGT's at both.";
    Ok([
        Claim {
            id: "lemma-16",
            place: "Lemma 16",
            claim: "Heavy ball's radius is at most β, and Nesterov's at most √((1 − αμ)γ).",
            measured: format!(
                "At κ = 100 and α = 2/(μ + L₁) they are {} against the bound {}, and {} against {}. Heavy ball's eigenvalues come in pairs whose product is β, so its radius is at least √β.",
                significant(hundred[1].0, 4),
                significant(hundred[1].1, 4),
                significant(hundred[2].0, 4),
                significant(hundred[2].1, 4)
            ),
            rule: "Reproduced if both bounds hold at κ = 10 and 100.",
            verdict: Verdict::of(within(1) && within(2)),
        },
        Claim {
            id: "same-step-heavy-ball",
            place: "After Lemma 16",
            claim: "At α = 2/(μ + L₁), DAGT-HB with β = (1 − √(αL₁))² is faster than DAGT.",
            measured: against_dagt(1),
            rule,
            verdict: wins(1),
        },
        Claim {
            id: "same-step-nesterov",
            place: "After Lemma 16",
            claim: "At that step, so is DAGT-NES with γ = (1 − √(αμ))/(1 + √(αμ)).",
            measured: against_dagt(2),
            rule,
            verdict: wins(2),
        },
    ])
}
