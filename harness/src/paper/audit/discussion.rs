//! The Discussion's rates on its quadratic example, against the exact rate of the iteration.
//!
//! Throughout, `μ = 1`, `L₁ = κ` and `ρ = 0`.

use dagt_algos::theory::{Iteration, PaperRule, best_central};

use super::claim::{Claim, Kind, Verdict, is_less, range_text};
use super::instances::{SEEDS, separable};
use crate::report::Sample;
use crate::text::significant;
use crate::{Error, Method, Result, Solver, Tuning};

/// The condition number of every check. Those of Lemma 16 are also made at a smaller one.
const KAPPA: f64 = 100.0;
const SMALL_KAPPA: f64 = 10.0;

/// The significant digits to which rates are given.
const DIGITS: usize = 4;

const NEAR: f64 = 1e-4;
const NEAR_RULE: &str =
    "Reproduced if the exact rate at κ = 100 and ρ = 0 is within 1e-4 of the claim.";
const FASTER_RULE: &str = "Reproduced if its exact rate is below DAGT's at both.";

/// What gives a method's exact rate on each seed, at a condition number.
type Rates<'a> = &'a dyn Fn(&Method, f64, Tuning) -> Result<Sample>;

pub(super) fn claims() -> Result<Vec<Claim>> {
    judge(&exact_rates)
}

fn judge(rates: Rates) -> Result<Vec<Claim>> {
    let dagt = AtBest::new(&Method::dagt(), PaperRule::Gradient, rates)?;
    let heavy_ball = AtBest::new(&Method::heavy_ball(), PaperRule::HeavyBall, rates)?;
    let nesterov = AtBest::new(&Method::nesterov(), PaperRule::Nesterov, rates)?;
    let ten = AtSameStep::new(SMALL_KAPPA, rates)?;
    let hundred = AtSameStep::new(KAPPA, rates)?;
    Ok(vec![
        rate_of_dagt(&dagt),
        rate_of_heavy_ball(&heavy_ball, rates)?,
        rate_of_nesterov(&nesterov, &heavy_ball),
        acceleration(&dagt, &heavy_ball, &nesterov),
        lemma_16(&ten, &hundred),
        heavy_ball_at_same_step(&ten, &hundred),
        nesterov_at_same_step(&ten, &hundred),
    ])
}

fn exact_rates(method: &Method, kappa: f64, tuning: Tuning) -> Result<Sample> {
    let rate = |seed: u64| {
        let solver = Solver::new(separable(seed, method, kappa)?)?;
        let iteration = Iteration::new(&solver).map_err(Error::new)?;
        let rate = iteration.rate(tuning).unwrap_or(f64::INFINITY);
        // Six decimals: at a double eigenvalue the rest depend on the CPU.
        Ok((rate * 1e6).round() / 1e6)
    };
    SEEDS.map(rate).collect()
}

fn all_near(rates: &Sample, claimed: f64) -> bool {
    (rates.least() - claimed).abs() < NEAR && (rates.greatest() - claimed).abs() < NEAR
}

fn rate_text(rate: f64) -> String {
    significant(rate, DIGITS)
}

/// A method at its best step and momentum.
struct AtBest {
    tuning: Tuning,
    /// The rate by the corrected closed form.
    closed_form: f64,
    exact: Sample,
}

impl AtBest {
    fn new(method: &Method, rule: PaperRule, rates: Rates) -> Result<Self> {
        let (tuning, closed_form) = best_central(rule, (1.0, KAPPA));
        let exact = rates(method, KAPPA, tuning)?;
        Ok(Self {
            tuning,
            closed_form,
            exact,
        })
    }
}

fn rate_of_dagt(dagt: &AtBest) -> Claim {
    let claimed = dagt.closed_form;
    Claim {
        id: "rate-dagt",
        place: "Discussion, DAGT",
        claim: "At α = 2/(μ + L₁) the rate is (κ − 1)/(κ + 1).",
        remark: "",
        measured: format!(
            "{}, against the claimed {}.",
            range_text(&dagt.exact, DIGITS),
            rate_text(claimed)
        ),
        rule: NEAR_RULE,
        verdict: Verdict::reproduced_if(all_near(&dagt.exact, claimed)),
        if_it_fails: Kind::Result,
    }
}

fn rate_of_heavy_ball(heavy_ball: &AtBest, rates: Rates) -> Result<Claim> {
    let q = heavy_ball.closed_form;
    let printed = Tuning::new(heavy_ball.tuning.step, q);
    let as_printed = rates(&Method::heavy_ball(), KAPPA, printed)?;
    Ok(Claim {
        id: "rate-heavy-ball",
        place: "Discussion, DAGT-HB",
        claim: "With β = q = (√κ − 1)/(√κ + 1) the rate is q.",
        remark: "",
        measured: format!(
            "The printed β gives {}, and q is {}. With β = q² the rate is {}.",
            range_text(&as_printed, DIGITS),
            rate_text(q),
            range_text(&heavy_ball.exact, DIGITS)
        ),
        rule: NEAR_RULE,
        verdict: Verdict::reproduced_if(all_near(&as_printed, q)),
        if_it_fails: Kind::Misprint,
    })
}

fn rate_of_nesterov(nesterov: &AtBest, heavy_ball: &AtBest) -> Claim {
    let claimed = nesterov.tuning.momentum;
    Claim {
        id: "rate-nesterov",
        place: "Discussion, DAGT-NES",
        claim: "The best rate is (√(3κ+1) − 2)/(√(3κ+1) + 2), which is ahead of DAGT-HB.",
        remark: "The paper gives the same expression as the best momentum.",
        measured: format!(
            "At the paper's step and momentum the rate is {}, and the expression gives {}. \
             1 − 2/√(3κ+1) gives {}, and DAGT-HB's best rate is {}.",
            range_text(&nesterov.exact, DIGITS),
            rate_text(claimed),
            rate_text(nesterov.closed_form),
            rate_text(heavy_ball.exact.greatest())
        ),
        rule: NEAR_RULE,
        verdict: Verdict::reproduced_if(all_near(&nesterov.exact, claimed)),
        if_it_fails: Kind::Result,
    }
}

fn acceleration(dagt: &AtBest, heavy_ball: &AtBest, nesterov: &AtBest) -> Claim {
    let dagt = dagt.exact.greatest();
    let heavy_ball = heavy_ball.exact.greatest();
    let nesterov = nesterov.exact.greatest();
    Claim {
        id: "acceleration",
        place: "Discussion",
        claim: "When ρ is small enough, both accelerated methods have better rates than DAGT.",
        remark: "",
        measured: format!(
            "At κ = 100 and ρ = 0: {} for DAGT, {} for DAGT-HB and {} for DAGT-NES.",
            rate_text(dagt),
            rate_text(heavy_ball),
            rate_text(nesterov)
        ),
        rule: "Reproduced if both rates are below DAGT's, each at its best parameters.",
        verdict: Verdict::reproduced_if(is_less(heavy_ball, dagt) && is_less(nesterov, dagt)),
        if_it_fails: Kind::Result,
    }
}

/// The worst exact rates over the seeds at DAGT's best step, with the momenta that the paper gives
/// for it, and Lemma 16's bounds on them.
struct AtSameStep {
    dagt: f64,
    heavy_ball: f64,
    heavy_ball_bound: f64,
    nesterov: f64,
    nesterov_bound: f64,
}

impl AtSameStep {
    fn new(kappa: f64, rates: Rates) -> Result<Self> {
        let alpha = 2.0 / (1.0 + kappa);
        let beta = (1.0 - (alpha * kappa).sqrt()).powi(2);
        let gamma = (1.0 - alpha.sqrt()) / (1.0 + alpha.sqrt());
        let worst_rate = |method: Method, momentum: f64| -> Result<f64> {
            Ok(rates(&method, kappa, Tuning::new(alpha, momentum))?.greatest())
        };
        Ok(Self {
            dagt: worst_rate(Method::dagt(), 0.0)?,
            heavy_ball: worst_rate(Method::heavy_ball(), beta)?,
            heavy_ball_bound: beta,
            nesterov: worst_rate(Method::nesterov(), gamma)?,
            nesterov_bound: ((1.0 - alpha) * gamma).sqrt(),
        })
    }

    fn within_bounds(&self) -> bool {
        self.heavy_ball <= self.heavy_ball_bound && self.nesterov <= self.nesterov_bound
    }
}

fn lemma_16(ten: &AtSameStep, hundred: &AtSameStep) -> Claim {
    Claim {
        id: "lemma-16",
        place: "Lemma 16",
        claim: "If β ≥ (1 − √(αL₁))², heavy ball's radius is at most β. If 1/L₁ ≤ α ≤ 1/μ and \
                γ ≥ (1 − √(αμ))/(1 + √(αμ)), Nesterov's is at most √((1 − αμ)γ).",
        remark: "The paper quotes this lemma from elsewhere.",
        measured: format!(
            "At κ = 100 and α = 2/(μ + L₁), with the least such momenta, they are \
             {} against the bound {}, and {} against {}.",
            rate_text(hundred.heavy_ball),
            rate_text(hundred.heavy_ball_bound),
            rate_text(hundred.nesterov),
            rate_text(hundred.nesterov_bound)
        ),
        rule: "Reproduced if both bounds hold at κ = 10 and 100.",
        verdict: Verdict::reproduced_if(ten.within_bounds() && hundred.within_bounds()),
        if_it_fails: Kind::Result,
    }
}

fn heavy_ball_at_same_step(ten: &AtSameStep, hundred: &AtSameStep) -> Claim {
    Claim {
        id: "same-step-heavy-ball",
        place: "After Lemma 16",
        claim: "At α = 2/(μ + L₁), DAGT-HB with β = (1 − √(αL₁))² is faster than DAGT.",
        remark: "",
        measured: against_dagt(ten, hundred, |rates| rates.heavy_ball),
        rule: FASTER_RULE,
        verdict: Verdict::reproduced_if(
            is_less(ten.heavy_ball, ten.dagt) && is_less(hundred.heavy_ball, hundred.dagt),
        ),
        if_it_fails: Kind::Result,
    }
}

fn nesterov_at_same_step(ten: &AtSameStep, hundred: &AtSameStep) -> Claim {
    Claim {
        id: "same-step-nesterov",
        place: "After Lemma 16",
        claim: "At that step, so is DAGT-NES with γ = (1 − √(αμ))/(1 + √(αμ)).",
        remark: "",
        measured: against_dagt(ten, hundred, |rates| rates.nesterov),
        rule: FASTER_RULE,
        verdict: Verdict::reproduced_if(
            is_less(ten.nesterov, ten.dagt) && is_less(hundred.nesterov, hundred.dagt),
        ),
        if_it_fails: Kind::Result,
    }
}

/// Sets the rates of the method that `rate` picks beside DAGT's.
fn against_dagt(ten: &AtSameStep, hundred: &AtSameStep, rate: fn(&AtSameStep) -> f64) -> String {
    format!(
        "Its rate is {} against DAGT's {} at κ = 10, and {} against {} at κ = 100. A rate above 1 \
         diverges.",
        rate_text(rate(ten)),
        rate_text(ten.dagt),
        rate_text(rate(hundred)),
        rate_text(hundred.dagt)
    )
}

#[cfg(test)]
mod tests {
    use super::super::claim::assert_none_holds;
    use super::*;

    #[test]
    fn no_rule_passes_on_missing_or_unstable_rates() {
        for rates in [&[][..], &[f64::NAN], &[0.01, f64::NAN], &[1.5]] {
            let same_for_all = |_: &Method, _, _| Ok(rates.iter().copied().collect());
            assert_none_holds(&judge(&same_for_all).unwrap());
        }
    }

    #[test]
    fn nothing_beats_a_rate_that_is_unknown() {
        let all_but_dagt = |method: &Method, kappa, tuning| match method.has_momentum() {
            true => exact_rates(method, kappa, tuning),
            false => Ok(Sample::from_iter([f64::NAN])),
        };
        assert_none_holds(&judge(&all_but_dagt).unwrap());
    }
}
