//! The printed matrices, polynomials and bounds, against those computed from the lemmas.

use dagt_algos::theory::{
    Comparison, PaperRule, Theorem, characteristic_polynomial, eigenvalue_radius, jury,
};
use dagt_problems::internal::Stream;

use super::{Claim, SEEDS, Verdict, printed, setups, span};
use crate::report::Sample;
use crate::text::significant;
use crate::{Constants, Method, Result, Tuning};

const TRIALS: usize = 200;

/// Random constants and parameters within the conditions of Theorem 2.
fn trials(rule: PaperRule) -> Vec<(Comparison, Tuning)> {
    let mut stream = Stream::new(1, "audit");
    let trial = |_| {
        let [l1, l2, l3, rho] = [(1.0, 10.0), (0.1, 3.0), (0.1, 3.0), (0.0, 0.9)]
            .map(|(low, high)| stream.uniform(low, high));
        let [step, momentum] =
            [1.0 / l1, 1.0 / l2.max(l3)].map(|most| most * libm::exp10(-3.0 * stream.unit()));
        (
            Comparison {
                rule,
                constants: Constants::new(1.0, l1, l2, l3),
                rho,
            },
            Tuning::new(step, momentum),
        )
    };
    (0..TRIALS).map(trial).collect()
}

fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(b.abs())
}

pub(super) fn claims() -> Result<Vec<Claim>> {
    let (of_p, of_q) = (trials(PaperRule::HeavyBall), trials(PaperRule::Nesterov));
    let [relaxation, gamma, theta] = relaxed(&of_q);
    Ok(vec![
        jury_test(&of_p),
        matrix_p(&of_p),
        coefficients(
            "coefficients-p",
            "Theorem 1, a₀ to a₃",
            &of_p,
            printed::coefficients_of_p,
        ),
        coefficients(
            "coefficients-q",
            "Theorem 2, a₀ to a₃",
            &of_q,
            printed::coefficients_of_q,
        ),
        relaxation,
        gamma,
        theta,
        placement_bounds()?,
        cournot_bounds()?,
    ])
}

fn jury_test(trials: &[(Comparison, Tuning)]) -> Claim {
    let verdicts = trials
        .iter()
        .map(|(comparison, tuning)| comparison.matrix(*tuning))
        .map(|matrix| {
            let stable =
                eigenvalue_radius(4, |i, j| matrix[i][j]).is_some_and(|radius| radius < 1.0);
            (
                stable,
                jury(characteristic_polynomial(&matrix)) == [true; 5],
            )
        });
    let (stable, agreeing) = verdicts.fold((0, 0), |(stable, agreeing), (a, b)| {
        (stable + usize::from(a), agreeing + usize::from(a == b))
    });
    Claim {
        id: "jury",
        place: "Lemma 5",
        claim: "Jury's conditions hold exactly when the spectral radius is below 1.",
        measured: format!(
            "They agree with the eigenvalues on {agreeing} of {TRIALS} random matrices P, of which {stable} are stable."
        ),
        rule: "Reproduced if they always agree.",
        verdict: Verdict::of(agreeing == TRIALS),
    }
}

fn matrix_p(trials: &[(Comparison, Tuning)]) -> Claim {
    let matches = |(comparison, tuning): &&(Comparison, Tuning)| {
        let (row, [first, third]) = (
            comparison.matrix(*tuning)[3],
            printed::p_entries(comparison, *tuning),
        );
        agree(row[0], first) && agree(row[2], third)
    };
    let matching = trials.iter().filter(matches).count();
    Claim {
        id: "matrix-p",
        place: "Theorem 1, matrix P",
        claim: "Row 4 of P has L₁L₃ in columns 1 and 3.",
        measured: format!(
            "Lemma 10 gives L₁L₂ there, as the paper's own bound M₄ also has. The printed entries match the lemma for {matching} of {TRIALS} random constants."
        ),
        rule: "Reproduced if they always match, to 1e-9.",
        verdict: Verdict::of(matching == TRIALS),
    }
}

fn coefficients(
    id: &'static str,
    place: &'static str,
    trials: &[(Comparison, Tuning)],
    formula: fn(&Comparison, Tuning) -> [f64; 4],
) -> Claim {
    let matches = |k: usize, (comparison, tuning): &(Comparison, Tuning)| {
        let (mut matrix, wanted) = (comparison.matrix(*tuning), formula(comparison, *tuning)[k]);
        let derived = characteristic_polynomial(&matrix)[k];
        if comparison.rule == PaperRule::HeavyBall {
            [matrix[3][0], matrix[3][2]] = printed::p_entries(comparison, *tuning);
        }
        agree(wanted, derived) || agree(wanted, characteristic_polynomial(&matrix)[k])
    };
    let right = (0..4)
        .filter(|&k| trials.iter().all(|trial| matches(k, trial)))
        .count();
    Claim {
        id,
        place,
        claim: "The printed coefficients are those of the matrix's characteristic polynomial.",
        measured: format!(
            "{right} of the 4 match over {TRIALS} random constants, whether the matrix is taken as printed or from the lemmas. The theorem stands with computed coefficients."
        ),
        rule: "Reproduced if all four always match, to 1e-9.",
        verdict: Verdict::of(right == 4),
    }
}

fn relaxed(trials: &[(Comparison, Tuning)]) -> [Claim; 3] {
    let short = |i: usize, j: usize| {
        trials
            .iter()
            .filter(|(c, tuning)| {
                printed::r(c, *tuning)[i][j] < c.matrix(*tuning)[i][j] * (1.0 - 1e-9)
            })
            .count()
    };
    let entries = (0..16)
        .map(|k| (k / 4, k % 4))
        .filter(|&(i, j)| short(i, j) > 0);
    let entries: Vec<_> = entries
        .map(|(i, j)| format!("entry ({}, {}) in {}", i + 1, j + 1, short(i, j)))
        .collect();
    // What row 4 of R t < t allows: a momentum at the trial's step, and a step for r44 < 1.
    let gammas = trials.iter().map(|(c, tuning)| {
        let (t, row) = (
            c.test_vector(),
            printed::r(c, Tuning::new(tuning.step, 1.0))[3],
        );
        printed::gamma_4(c, tuning.step, t)
            / ((t[3] - row[0] * t[0] - row[2] * t[2] - row[3] * t[3]) / (row[1] * t[1]))
    });
    let thetas = trials.iter().map(|(c, _)| {
        printed::theta_4(c) / ((1.0 - c.rho) / (printed::r(c, Tuning::new(1.0, 0.0))[3][3] - c.rho))
    });
    let (gammas, thetas): (Sample, Sample) = (gammas.collect(), thetas.collect());
    let is_one = |ratios: &Sample| {
        Verdict::of(agree(ratios.quantile(0.0), 1.0) && agree(ratios.quantile(1.0), 1.0))
    };
    [
        Claim {
            id: "matrix-r",
            place: "Theorem 2, matrix R",
            claim: "With α ≤ 1/L₁ and γ ≤ min(1/L₂, 1/L₃), R bounds Q in every entry.",
            measured: match entries.len() {
                0 => format!("It does for all {TRIALS} random constants."),
                _ => format!(
                    "Of {TRIALS} random constants, R is below Q at {}. The explicit bounds can be solved from Q itself instead.",
                    entries.join(" and ")
                ),
            },
            rule: "Reproduced if no entry of R is ever below that of Q.",
            verdict: Verdict::of(entries.is_empty()),
        },
        Claim {
            id: "gamma-4",
            place: "Theorem 2, Γ₄",
            claim: "γ < Γ₄ is row 4 of R t < t.",
            measured: format!(
                "The printed Γ₄ is {} times what that row allows. Its denominator is that of M₄ in Theorem 1, and not r₄₂/γ.",
                span(&gammas, 3)
            ),
            rule: "Reproduced if the ratio is always 1.",
            verdict: is_one(&gammas),
        },
        Claim {
            id: "theta-4",
            place: "Theorem 2, Θ₄",
            claim: "α < Θ₄ keeps r₄₄ below 1.",
            measured: format!(
                "The printed Θ₄ is {} times the step at which r₄₄ reaches 1: it has L₃ for 1 + L₃. This does no harm, as Θ₅ is tighter than both.",
                span(&thetas, 3)
            ),
            rule: "Reproduced if the ratio is always 1.",
            verdict: is_one(&thetas),
        },
    ]
}

/// The largest of `0, 0.01, ..., 0.99` at which `holds`, which must then hold for all below it.
fn largest_rho(holds: impl Fn(f64) -> bool) -> Option<f64> {
    let rhos: Vec<f64> = (0..100).map(|k| f64::from(k) / 100.0).collect();
    rhos.partition_point(|&rho| holds(rho))
        .checked_sub(1)
        .map(|k| rhos[k])
}

fn up_to(rho: Option<f64>) -> String {
    rho.map_or("on no graph".to_owned(), |rho| format!("for ρ up to {rho}"))
}

/// The theorems for the paper's placement problem (0) or Cournot market (1) on one seed.
fn theorems(problem: usize, seed: u64) -> Result<[Theorem; 2]> {
    let setup = &setups(seed, &Method::dagt())?[problem];
    let (curvature, rho) = (
        setup.model.instance().curvature().0,
        setup.weights.rho().unwrap_or(1.0),
    );
    Ok(
        [PaperRule::HeavyBall, PaperRule::Nesterov].map(|rule| Theorem {
            rule,
            curvature,
            rho,
        }),
    )
}

/// Whether both theorems certify the paper's step and momenta, with `φ` as written or at its best scale.
fn certified(
    theorems: [Theorem; 2],
    rho: f64,
    (step, momenta): (f64, [f64; 2]),
    rescale: bool,
) -> bool {
    theorems
        .into_iter()
        .zip(momenta)
        .all(|(theorem, momentum)| {
            let theorem = Theorem { rho, ..theorem };
            if rescale {
                theorem.largest_step(momentum).0 >= step
            } else {
                theorem.at_scale(1.0).certifies(Tuning::new(step, momentum))
            }
        })
}

const BOUNDS_RULE: &str = "Reproduced if the chosen parameters are certified on all 20 seeds' graphs, with φ as written; under conditions if on some graph, at some scale of φ.";

fn placement_bounds() -> Result<Claim> {
    let (all, chosen) = (
        SEEDS
            .map(|seed| theorems(0, seed))
            .collect::<Result<Vec<_>>>()?,
        (0.005, [0.009, 0.008]),
    );
    let bounds = [0.0, 0.2, 0.5].map(|rho| {
        significant(
            Theorem { rho, ..all[0][0] }.at_scale(1.0).largest_step(0.0),
            3,
        )
    });
    let [written, rescaled] =
        [false, true].map(|rescale| largest_rho(|rho| certified(all[0], rho, chosen, rescale)));
    let passing = all
        .iter()
        .filter(|theorems| certified(**theorems, theorems[0].rho, chosen, false))
        .count();
    Ok(Claim {
        id: "placement-bounds",
        place: "Simulation 1, bounds",
        claim: "The theorems give α < 0.00639, and cover α = 0.005, β = 0.009 and γ = 0.008.",
        measured: format!(
            "The graph is not given. Without momentum the bound is {} at ρ = 0, {} at 0.2 and {} at 0.5. The chosen parameters are certified {}, or {} at the best scale of φ. Our graphs have ρ from {}, and {passing} of {} pass.",
            bounds[0],
            bounds[1],
            bounds[2],
            up_to(written),
            up_to(rescaled),
            span(&all.iter().map(|theorems| theorems[0].rho).collect(), 2),
            all.len()
        ),
        rule: BOUNDS_RULE,
        verdict: Verdict::graded(passing == all.len(), rescaled.is_some()),
    })
}

fn cournot_bounds() -> Result<Claim> {
    let (all, chosen) = (
        SEEDS
            .map(|seed| theorems(1, seed))
            .collect::<Result<Vec<_>>>()?,
        (0.003, [0.006, 0.005]),
    );
    let [written, rescaled] = [false, true].map(|rescale| {
        largest_rho(|rho| {
            all.iter()
                .all(|theorems| certified(*theorems, rho, chosen, rescale))
        })
    });
    let [passing, passing_rescaled] = [false, true].map(|rescale| {
        all.iter()
            .filter(|theorems| certified(**theorems, theorems[0].rho, chosen, rescale))
            .count()
    });
    Ok(Claim {
        id: "cournot-bounds",
        place: "Simulation 2, bounds",
        claim: "The theorems give α < 0.00347, and cover α = 0.003, β = 0.006 and γ = 0.005.",
        measured: format!(
            "The certificate changes with the scale of φ, though the iterates do not. With φ = N x the chosen parameters are certified {}. At the best scale they are certified {}, which {passing_rescaled} of our {} graphs meet.",
            up_to(written),
            up_to(rescaled),
            all.len()
        ),
        rule: BOUNDS_RULE,
        verdict: Verdict::graded(passing == all.len(), rescaled.is_some()),
    })
}
