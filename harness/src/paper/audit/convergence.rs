//! The simulations' claims that the methods converge, and to what.

use super::claim::{Claim, Count, Kind, Verdict, range_text};
use crate::paper::methods::ACCELERATED;
use crate::paper::runs::{Conditions, Runs};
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
    let mut checks = Vec::new();
    let mut wrong = Vec::new();
    for (printed, exact) in PRINTED_OPTIMUM.into_iter().zip(runs.results.solution(0)?) {
        let holds = (printed - exact).abs() <= TOLERANCE;
        checks.push(holds);
        if !holds {
            wrong.push(format!(" We find {exact:.4} for the printed {printed}."));
        }
    }
    let right: Count = checks.into_iter().collect();
    Ok(Claim {
        id: "placement-optimum",
        place: "Simulation 1, optimum",
        claim: "The optimal positions are the ten printed coordinates.",
        remark: "",
        measured: format!("{right} hold.{}", wrong.concat()),
        rule: "Reproduced if all ten are within 1e-4.",
        verdict: Verdict::reproduced_if(right.passed == PRINTED_OPTIMUM.len()),
        if_it_fails: Kind::Misprint,
    })
}

pub(super) fn reaches_the_centre(runs: &Runs) -> Result<Claim> {
    /// Half a unit of the last printed decimal.
    const TOLERANCE: f64 = 0.05;
    let rows = accelerated_runs(runs, &[(TOPOLOGY, "random")]);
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
        remark: "",
        measured: format!(
            "They reach an error of 1e-6 in {} iterations, when every estimate is within {} of \
             that point.",
            range_text(&iterations, 6),
            significant(misses.greatest(), 2)
        ),
        rule: "Reproduced if every run converges, with every estimate within 0.05.",
        verdict: Verdict::reproduced_if(all_converge && misses.greatest() < TOLERANCE),
        if_it_fails: Kind::Result,
    })
}

/// The furthest that any coordinate of any agent's last estimate `u` is from the printed centre.
fn miss_of_centre(runs: &Runs, row: usize) -> Result<f64> {
    let curves = runs.curves(row, Quantity::U)?;
    let misses = curves
        .iter()
        .zip(PRINTED_CENTRE.iter().cycle())
        .map(|(curve, centre)| curve.last().map_or(f64::NAN, |(_, u)| (u - centre).abs()));
    Ok(Sample::from_iter(misses).greatest())
}

pub(super) fn in_cournot_market(runs: &Runs) -> Claim {
    let rows = accelerated_runs(runs, &[(TOPOLOGY, "random")]);
    Claim {
        id: "fig5-converges",
        place: "Fig. 5",
        claim: "In the Cournot market both methods converge to the same optimum.",
        remark: "",
        measured: how_they_ended(runs, &rows),
        rule: EVERY_RUN_RULE,
        verdict: Verdict::reproduced_if(converging(runs, &rows).is_all()),
        if_it_fails: Kind::Result,
    }
}

pub(super) fn on_directed_graphs(runs: &Runs) -> Claim {
    let rows = accelerated_runs(runs, &[]);
    Claim {
        id: "directed",
        place: "Remark after Theorem 2",
        claim: "Both methods extend to unbalanced directed graphs, by estimating the Perron \
                vector.",
        remark: "",
        measured: how_they_ended(runs, &rows),
        rule: EVERY_RUN_RULE,
        verdict: Verdict::reproduced_if(converging(runs, &rows).is_all()),
        if_it_fails: Kind::Result,
    }
}

pub(super) fn converging(runs: &Runs, rows: &[usize]) -> Count {
    let converged = runs.table.has_status(Status::Converged);
    rows.iter().copied().map(converged).collect()
}

/// The runs of DAGT-HB and DAGT-NES that meet the conditions.
pub(super) fn accelerated_runs(runs: &Runs, conditions: Conditions) -> Vec<usize> {
    let mut rows = Vec::new();
    for method in ACCELERATED {
        let of_method = [conditions, &[(METHOD, method.name)]].concat();
        rows.extend(runs.table.find(&of_method));
    }
    rows
}

/// How many of `rows` converged and how soon, and where the others stopped.
pub(super) fn how_they_ended(runs: &Runs, rows: &[usize]) -> String {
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
