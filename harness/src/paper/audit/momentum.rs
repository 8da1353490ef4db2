//! The simulations' claims on how the speed depends on the momentum.

use super::claim::{Claim, Kind, Verdict, range_text};
use super::faster::{ByMethod, Tries};
use crate::paper::methods::{
    BETA, DAGT, GAMMA, HEAVY_BALL, LARGER_STEP, NESTEROV, PaperMethod, SIMULATIONS_STEP,
};
use crate::paper::runs::{Conditions, Runs};
use crate::report::Sample;
use crate::store::column::{METHOD, MOMENTUM, SEED, STEP, TOPOLOGY};
use crate::text::significant;
use crate::{Quantity, Result};

/// The momenta of Fig. 4 after 0, as the results spell them.
const SMALL_MOMENTA: [&str; 3] = ["0.005", "0.01", "0.05"];

/// Runs are timed to this squared objective gap, which is the quantity of Fig. 4.
const SQUARED_GAP: f64 = 1e-20;

pub(super) fn more_is_faster(stated: &Runs, tuned: &Runs) -> Result<Claim> {
    let heavy_ball = iterations_by_momentum(stated, HEAVY_BALL)?;
    let nesterov = iterations_by_momentum(stated, NESTEROV)?;
    let never_rises = |counts: &[f64]| counts[0].is_finite() && counts.is_sorted_by(|a, b| a >= b);
    // The paper's momenta are judged by the largest of them.
    let [.., largest] = SMALL_MOMENTA;
    let tries = Tries::of(
        |topology| medians_to_gap(stated, topology, &[(MOMENTUM, largest)]),
        |topology| medians_to_gap(tuned, topology, &[]),
    )?;
    Ok(Claim {
        id: "fig4-momentum",
        place: "Fig. 4",
        claim: "Both methods get faster as the momentum grows from 0 to 0.05.",
        remark: "Runs are timed to a squared gap of 1e-20.",
        measured: format!(
            "At momentum 0, 0.005, 0.01 and 0.05, DAGT-HB takes {} iterations, and DAGT-NES {}. \
             {tries}",
            listed(&heavy_ball),
            listed(&nesterov)
        ),
        rule: "The counts must never rise with the momentum. The rule is then that of Fig. 3, with \
               0.05 as the paper's momentum.",
        verdict: match never_rises(&heavy_ball) && never_rises(&nesterov) {
            true => tries.verdict(),
            false => Verdict::NotReproduced,
        },
        if_it_fails: Kind::Result,
    })
}

/// The median iterations on the random graphs at momentum 0, where either method is DAGT, and at each
/// small momentum.
fn iterations_by_momentum(runs: &Runs, method: PaperMethod) -> Result<Vec<f64>> {
    let median = |method: PaperMethod, momentum: &str| {
        let conditions = [
            (TOPOLOGY, "random"),
            (METHOD, method.name),
            (MOMENTUM, momentum),
        ];
        median_to_gap(runs, &conditions)
    };
    let mut medians = vec![median(DAGT, "0")?];
    for momentum in SMALL_MOMENTA {
        medians.push(median(method, momentum)?);
    }
    Ok(medians)
}

/// Only the two methods that have a momentum must meet `with_momentum`.
fn medians_to_gap(runs: &Runs, topology: &str, with_momentum: Conditions) -> Result<ByMethod> {
    ByMethod::of(|method| {
        let mut conditions = vec![(TOPOLOGY, topology), (METHOD, method.name)];
        if method.name != DAGT.name {
            conditions.extend(with_momentum);
        }
        median_to_gap(runs, &conditions)
    })
}

fn median_to_gap(runs: &Runs, conditions: Conditions) -> Result<f64> {
    let rows = runs.table.find(conditions);
    let counts = rows.into_iter().map(|row| iterations_to_gap(runs, row));
    Ok(counts.collect::<Result<Sample>>()?.strict_median())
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
    let beta = best_momenta(runs, HEAVY_BALL, SIMULATIONS_STEP);
    let gamma = best_momenta(runs, NESTEROV, SIMULATIONS_STEP);
    let is_inside =
        |best: &Sample| tried.least() < best.least() && best.greatest() < tried.greatest();
    Claim {
        id: "fig7-shape",
        place: "Fig. 7",
        claim: "Both methods first speed up, and then slow down, as the momentum grows.",
        remark: "",
        measured: format!(
            "Among momenta from {}, the best β is {} and the best γ is {}.",
            range_text(&tried, 2),
            range_text(&beta, 2),
            range_text(&gamma, 2)
        ),
        rule: "Reproduced if on every seed the best momentum is at neither end.",
        verdict: Verdict::reproduced_if(is_inside(&beta) && is_inside(&gamma)),
        if_it_fails: Kind::Result,
    }
}

pub(super) fn best_is_as_printed(runs: &Runs) -> Claim {
    let stated_beta = best_momenta(runs, HEAVY_BALL, SIMULATIONS_STEP).strict_median();
    let stated_gamma = best_momenta(runs, NESTEROV, SIMULATIONS_STEP).strict_median();
    let larger_beta = best_momenta(runs, HEAVY_BALL, LARGER_STEP).strict_median();
    let larger_gamma = best_momenta(runs, NESTEROV, LARGER_STEP).strict_median();
    let in_range = |beta: f64, gamma: f64| BETA.best.contains(beta) && GAMMA.best.contains(gamma);
    Claim {
        id: "fig7-best",
        place: "Fig. 7",
        claim: "The best β lies between 0.4 and 0.5, and the best γ between 0.5 and 0.6.",
        remark: "The paper gives no step or graph for this figure. We chose α = 0.15 \
                 because its ranges appear there.",
        measured: format!(
            "On the complete graph at the simulation's α = 0.003, they are {} and {}. At α = 0.15 they \
             are {} and {}.",
            significant(stated_beta, 3),
            significant(stated_gamma, 3),
            significant(larger_beta, 3),
            significant(larger_gamma, 3)
        ),
        rule: "Reproduced if both are in range at the simulation's step; under conditions if they are at \
               α = 0.15.",
        verdict: Verdict::reproduced_if(in_range(stated_beta, stated_gamma))
            .or_conditional_if(in_range(larger_beta, larger_gamma)),
        if_it_fails: Kind::Result,
    }
}

/// For each seed, the momentum with which a method takes the fewest iterations at this step.
fn best_momenta(runs: &Runs, method: PaperMethod, step: &str) -> Sample {
    let rows = runs.table.find(&[(METHOD, method.name), (STEP, step)]);
    let by_seed = runs.table.group(&rows, &[SEED]);
    let momentum = |rows: &Vec<usize>| {
        let best = runs.quickest(rows);
        best.map_or(f64::NAN, |row| runs.table.number(MOMENTUM, row))
    };
    by_seed.iter().map(momentum).collect()
}
