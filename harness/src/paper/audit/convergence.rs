//! The simulations' claims that the methods converge, and to what.

use super::claim::{Claim, Verdict, range_text};
use crate::paper::methods::ACCELERATED;
use crate::paper::runs::{Conditions, Runs};
use crate::plot::Point;
use crate::report::{Sample, costs};
use crate::store::column::{ERROR, ITERATIONS, METHOD, TOPOLOGY};
use crate::text::significant;
use crate::{Quantity, Result, Status};

/// The placement problem's optimum as the paper prints it, agent by agent, and its centre.
const PRINTED_OPTIMUM: [f64; 10] = [
    9.7524, 4.1248, 1.810, 3.1714, 2.1333, 6.9810, 7.8416, 9.8381, 3.0857, 8.8857,
];
const PRINTED_CENTRE: [f64; 2] = [4.8, 6.6];

const EVERY_RUN_RULE: &str = "Reproduced if every run does.";

pub(super) fn printed_optimum(runs: &Runs) -> Result<Claim> {
    /// One unit of the last printed decimal.
    const TOLERANCE: f64 = 1e-4;
    let mut wrong = Vec::new();
    for (printed, exact) in PRINTED_OPTIMUM.into_iter().zip(runs.results.solution(0)?) {
        if (printed - exact).abs() > TOLERANCE {
            wrong.push(format!("{exact:.4} for the printed {printed}"));
        }
    }
    Ok(Claim {
        id: "placement-optimum",
        place: "Simulation 1, optimum",
        claim: "The optimal positions are the ten printed coordinates.",
        measured: format!(
            "{} of the 10 hold. The others look like misprints: we find {}.",
            PRINTED_OPTIMUM.len() - wrong.len(),
            wrong.join(", ")
        ),
        rule: "Reproduced if all ten are within 1e-4.",
        verdict: Verdict::reproduced_if(wrong.is_empty()),
    })
}

pub(super) fn reaches_the_centre(runs: &Runs) -> Result<Claim> {
    /// Half a unit of the last printed decimal.
    const TOLERANCE: f64 = 0.05;
    let rows = accelerated_runs(runs, &[]);
    let misses: Sample = rows
        .iter()
        .map(|&row| miss_of_centre(runs, row))
        .collect::<Result<_>>()?;
    let iterations = costs(&runs.table, &rows, ITERATIONS);
    let all_converge = iterations.greatest().is_finite();
    Ok(Claim {
        id: "fig1-fig2-converge",
        place: "Figs. 1 and 2",
        claim: "Under both methods the agents reach their optimal positions, and every estimate u \
                reaches (4.8, 6.6).",
        measured: format!(
            "They reach an error of 1e-6 in {} iterations, when every estimate is within {} of \
             that point.",
            range_text(&iterations, 6),
            significant(misses.greatest(), 2)
        ),
        rule: "Reproduced if every run converges, with every estimate within 0.05.",
        verdict: Verdict::reproduced_if(all_converge && misses.greatest() < TOLERANCE),
    })
}

/// The furthest that any coordinate of any agent's last estimate `u` is from the printed centre.
fn miss_of_centre(runs: &Runs, row: usize) -> Result<f64> {
    let curves = runs.curves(row, Quantity::U)?;
    let mut worst: f64 = 0.0;
    for (curve, centre) in curves.iter().zip(PRINTED_CENTRE.iter().cycle()) {
        if let Some((_, u)) = curve.last() {
            worst = worst.max((u - centre).abs());
        }
    }
    Ok(worst)
}

pub(super) fn in_cournot_market(runs: &Runs) -> Claim {
    let rows = accelerated_runs(runs, &[(TOPOLOGY, "random")]);
    Claim {
        id: "fig5-converges",
        place: "Fig. 5",
        claim: "In the Cournot market both methods converge to the same optimum.",
        measured: how_they_ended(runs, &rows),
        rule: EVERY_RUN_RULE,
        verdict: Verdict::reproduced_if(runs.table.all_converged(&rows)),
    }
}

pub(super) fn under_delay(runs: &Runs) -> Claim {
    let rows = accelerated_runs(runs, &[]);
    Claim {
        id: "fig9-delay",
        place: "Fig. 9, left",
        claim: "Both methods are robust to a two-step delay. (The paper gives no delay model. In \
                ours a neighbour's value is late and one's own is current.)",
        measured: how_they_ended(runs, &rows),
        rule: EVERY_RUN_RULE,
        verdict: Verdict::reproduced_if(runs.table.all_converged(&rows)),
    }
}

pub(super) fn on_directed_graphs(runs: &Runs) -> Claim {
    let rows = accelerated_runs(runs, &[]);
    Claim {
        id: "directed",
        place: "Remark after Theorem 2",
        claim: "Both methods extend to unbalanced directed graphs, by estimating the Perron \
                vector.",
        measured: how_they_ended(runs, &rows),
        rule: EVERY_RUN_RULE,
        verdict: Verdict::reproduced_if(runs.table.all_converged(&rows)),
    }
}

/// The runs of DAGT-HB and DAGT-NES that meet the conditions.
fn accelerated_runs(runs: &Runs, conditions: Conditions) -> Vec<usize> {
    let mut rows = Vec::new();
    for method in ACCELERATED {
        rows.extend(
            runs.table
                .find(&[conditions, &[(METHOD, method.name)]].concat()),
        );
    }
    rows
}

/// How many of `rows` converged and how soon, and where the others stopped.
fn how_they_ended(runs: &Runs, rows: &[usize]) -> String {
    let converged = runs.table.has_status(Status::Converged);
    let (successes, failures): (Vec<usize>, Vec<usize>) =
        rows.iter().partition(|&&row| converged(row));
    let iterations = |rows: &[usize]| range_text(&runs.values(rows, ITERATIONS), 6);
    let mut text = format!(
        "{} of {} runs reach an error of 1e-6",
        successes.len(),
        rows.len()
    );
    if !successes.is_empty() {
        text += &format!(", in {} iterations", iterations(&successes));
    }
    text += ".";
    if !failures.is_empty() {
        text += &format!(
            " The {} that fail end at errors of {} after {} iterations.",
            failures.len(),
            range_text(&runs.values(&failures, ERROR), 2),
            iterations(&failures)
        );
    }
    text
}

pub(super) fn under_noise(runs: &Runs) -> Result<Claim> {
    /// The iterations that are compared: one after the first fall of the error, and the last.
    const EARLY: f64 = 3000.0;
    const LATE: f64 = 20_000.0;
    const MAX_GROWTH: f64 = 2.0;
    let curves: Vec<Vec<Point>> = (0..runs.table.len)
        .map(|row| runs.curve(row, Quantity::Error))
        .collect::<Result<_>>()?;
    let start = mean_at(&curves, 0.0);
    let early = mean_at(&curves, EARLY);
    let late = mean_at(&curves, LATE);
    Ok(Claim {
        id: "fig9-noise",
        place: "Fig. 9, right",
        claim: "The methods are robust to white noise on every message.",
        measured: format!(
            "With noise 0.01, DAGT-HB's mean error falls from {} to {} at iteration 3,000, and is \
             {} at 20,000. The trackers add the noise up.",
            significant(start, 2),
            significant(early, 2),
            significant(late, 2)
        ),
        rule: "Reproduced if the mean error over the seeds does not double between those two \
               iterations.",
        verdict: Verdict::reproduced_if(late < MAX_GROWTH * early),
    })
}

/// The mean of some curves at an iteration that all of them sampled.
fn mean_at(curves: &[Vec<Point>], iteration: f64) -> f64 {
    let points = curves.iter().flatten().filter(|&&(k, _)| k == iteration);
    points.map(|(_, value)| value).sum::<f64>() / curves.len() as f64
}
