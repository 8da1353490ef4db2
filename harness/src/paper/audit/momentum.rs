//! The simulations' claims on how the speed depends on the momentum.

use super::claim::{Claim, Verdict, range_text};
use crate::paper::methods::{
    BETA, DAGT, GAMMA, HEAVY_BALL, LARGER_STEP, NESTEROV, PaperMethod, STATED_STEP,
};
use crate::paper::runs::Runs;
use crate::report::Sample;
use crate::store::column::{METHOD, MOMENTUM, SEED, STEP};
use crate::text::significant;
use crate::{Quantity, Result};

/// The momenta of Fig. 4 after 0, as the results spell them.
const SMALL_MOMENTA: [&str; 3] = ["0.005", "0.01", "0.05"];

/// Runs are timed to this squared objective gap, which is the quantity of Fig. 4.
const SQUARED_GAP: f64 = 1e-20;

pub(super) fn more_is_faster(runs: &Runs) -> Result<Claim> {
    let heavy_ball = iterations_by_momentum(runs, HEAVY_BALL)?;
    let nesterov = iterations_by_momentum(runs, NESTEROV)?;
    let falls =
        |counts: &[f64]| counts.is_sorted_by(|a, b| a >= b) && counts.last() < counts.first();
    Ok(Claim {
        id: "fig4-momentum",
        place: "Fig. 4",
        claim: "Both methods get faster as the momentum grows from 0 to 0.05.",
        measured: format!(
            "At momentum 0, 0.005, 0.01 and 0.05, the squared gap reaches 1e-20 after {} \
             iterations of DAGT-HB, and {} of DAGT-NES.",
            listed(&heavy_ball),
            listed(&nesterov)
        ),
        rule: "Reproduced if the counts never rise, and end lower than they begin.",
        verdict: Verdict::reproduced_if(falls(&heavy_ball) && falls(&nesterov)),
    })
}

/// The median iterations at momentum 0, where either method is DAGT, and at each small momentum.
fn iterations_by_momentum(runs: &Runs, method: PaperMethod) -> Result<Vec<f64>> {
    let median = |method: PaperMethod, momentum: &str| -> Result<f64> {
        let rows = runs
            .table
            .find(&[(METHOD, method.name), (MOMENTUM, momentum)]);
        let counts = rows.into_iter().map(|row| iterations_to_gap(runs, row));
        Ok(counts.collect::<Result<Sample>>()?.median())
    };
    let mut medians = vec![median(DAGT, "0")?];
    for momentum in SMALL_MOMENTA {
        medians.push(median(method, momentum)?);
    }
    Ok(medians)
}

/// When a run's squared gap first falls below `SQUARED_GAP`: infinite if it never does.
fn iterations_to_gap(runs: &Runs, row: usize) -> Result<f64> {
    for (iteration, gap) in runs.curve(row, Quantity::ObjectiveGap)? {
        if gap * gap < SQUARED_GAP {
            return Ok(iteration);
        }
    }
    Ok(f64::INFINITY)
}

fn listed(counts: &[f64]) -> String {
    let texts: Vec<String> = counts.iter().map(f64::to_string).collect();
    texts.join(", ")
}

pub(super) fn best_is_inside(runs: &Runs) -> Claim {
    let tried = runs.values(&runs.table.rows(), MOMENTUM);
    let beta = best_momenta(runs, HEAVY_BALL, STATED_STEP);
    let gamma = best_momenta(runs, NESTEROV, STATED_STEP);
    let is_inside =
        |best: &Sample| tried.least() < best.least() && best.greatest() < tried.greatest();
    Claim {
        id: "fig7-shape",
        place: "Fig. 7",
        claim: "Both methods first speed up, and then slow down, as the momentum grows.",
        measured: format!(
            "Among momenta from {}, the best β is {} and the best γ is {}.",
            range_text(&tried, 2),
            range_text(&beta, 2),
            range_text(&gamma, 2)
        ),
        rule: "Reproduced if on every seed the best momentum is at neither end.",
        verdict: Verdict::reproduced_if(is_inside(&beta) && is_inside(&gamma)),
    }
}

pub(super) fn best_is_as_printed(runs: &Runs) -> Claim {
    let stated_beta = best_momenta(runs, HEAVY_BALL, STATED_STEP).median();
    let stated_gamma = best_momenta(runs, NESTEROV, STATED_STEP).median();
    let larger_beta = best_momenta(runs, HEAVY_BALL, LARGER_STEP).median();
    let larger_gamma = best_momenta(runs, NESTEROV, LARGER_STEP).median();
    let in_range = |beta: f64, gamma: f64| BETA.best.contains(beta) && GAMMA.best.contains(gamma);
    Claim {
        id: "fig7-best",
        place: "Fig. 7",
        claim: "The best β lies between 0.4 and 0.5, and the best γ between 0.5 and 0.6.",
        measured: format!(
            "On the complete graph at the stated α = 0.003, they are {} and {}. At α = 0.15 they \
             are {} and {}.",
            significant(stated_beta, 3),
            significant(stated_gamma, 3),
            significant(larger_beta, 3),
            significant(larger_gamma, 3)
        ),
        rule: "Reproduced if both are in range at the stated step; under conditions if they are at \
               α = 0.15.",
        verdict: Verdict::reproduced_if(in_range(stated_beta, stated_gamma))
            .or_conditional_if(in_range(larger_beta, larger_gamma)),
    }
}

/// For each seed, the momentum with which a method takes the fewest iterations at this step.
fn best_momenta(runs: &Runs, method: PaperMethod, step: &str) -> Sample {
    let rows = runs.table.find(&[(METHOD, method.name), (STEP, step)]);
    let by_seed = runs.table.group(&rows, &[SEED]);
    let best: Vec<usize> = by_seed
        .iter()
        .filter_map(|rows| runs.quickest(rows))
        .collect();
    runs.values(&best, MOMENTUM)
}
