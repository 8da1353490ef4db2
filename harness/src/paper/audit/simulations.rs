//! The claims of the two simulations, from the stored runs of `specs/audit`.

use super::{Claim, Verdict, span};
use crate::paper::figures::{BEST_MOMENTA, METHODS};
use crate::paper::runs::{Conditions, Library, Runs};
use crate::report::{Sample, costs};
use crate::text::significant;
use crate::{Quantity, Result, Status};

pub(super) fn claims(library: &Library) -> Result<Vec<Claim>> {
    let get = |name: &str| library.get(&format!("audit/{name}"));
    let (placement, cournot, tuned) = (get("placement")?, get("cournot")?, get("cournot-tuned")?);
    let mut claims = vec![
        printed_optimum(placement)?,
        reaches_the_centre(placement)?,
        speed_up(
            "fig3-faster",
            "Fig. 3",
            (placement, &[("tracker", "plain")]),
            (get("placement-tuned")?, &[]),
            "on the same graphs",
        ),
        more_momentum(get("momentum")?)?,
        converge(
            "fig5-converges",
            "Fig. 5",
            "In the Cournot market both methods converge to the same optimum.",
            cournot,
            &[("topology", "random")],
        ),
        speed_up(
            "fig6-faster",
            "Fig. 6",
            (cournot, &[("topology", "random")]),
            (tuned, &[("topology", "complete")]),
            "on the complete graph",
        ),
        stand_in(get("stand-in")?),
    ];
    claims.extend(best_momenta(get("best-momentum")?));
    claims.extend(more_links(cournot));
    claims.extend([
        converge("fig9-delay", "Fig. 9, left", "Both methods are robust to a two-step delay. (The paper gives no delay model. In ours a neighbour's value is late and one's own is current.)", get("delay")?, &[]),
        noise(get("noise")?)?,
        converge("directed", "Remark after Theorem 2", "Both methods extend to unbalanced directed graphs, by estimating the Perron vector.", get("directed")?, &[]),
        any_graph(tuned),
    ]);
    Ok(claims)
}

/// The median iterations of DAGT, DAGT-HB and DAGT-NES.
fn medians(runs: &Runs, conditions: Conditions) -> [f64; 3] {
    METHODS.map(|(method, _)| {
        runs.iterations(&[conditions, &[("method", method)]].concat())
            .median()
    })
}

fn saves_a_tenth([dagt, heavy_ball, nesterov]: [f64; 3]) -> bool {
    heavy_ball.max(nesterov) <= 0.9 * dagt
}

fn listed([dagt, heavy_ball, nesterov]: [f64; 3]) -> String {
    format!("{dagt}, {heavy_ball} and {nesterov}")
}

fn printed_optimum(runs: &Runs) -> Result<Claim> {
    let printed = [
        9.7524, 4.1248, 1.810, 3.1714, 2.1333, 6.9810, 7.8416, 9.8381, 3.0857, 8.8857,
    ];
    let pairs = printed.into_iter().zip(runs.results.solution(0)?);
    let wrong: Vec<_> = pairs
        .filter(|(printed, exact)| (printed - exact).abs() > 1e-4)
        .map(|(printed, exact)| format!("{exact:.4} for the printed {printed}"))
        .collect();
    Ok(Claim {
        id: "placement-optimum",
        place: "Simulation 1, optimum",
        claim: "The optimal positions are the ten printed coordinates.",
        measured: format!(
            "{} of the 10 hold. The others look like misprints: we find {}.",
            10 - wrong.len(),
            wrong.join(", ")
        ),
        rule: "Reproduced if all ten are within 1e-4.",
        verdict: Verdict::of(wrong.is_empty()),
    })
}

fn reaches_the_centre(runs: &Runs) -> Result<Claim> {
    let rows: Vec<usize> = METHODS[1..]
        .iter()
        .flat_map(|(method, _)| runs.table.find(&[("method", method)]))
        .collect();
    let miss = |&row: &usize| {
        let ends = runs
            .curves(row, Quantity::U)?
            .into_iter()
            .filter_map(|curve| Some(curve.last()?.1));
        Ok(ends
            .zip([4.8, 6.6].iter().cycle())
            .map(|(u, centre)| (u - centre).abs())
            .fold(0.0, f64::max))
    };
    let (worst, counts) = (
        rows.iter()
            .map(miss)
            .collect::<Result<Sample>>()?
            .quantile(1.0),
        costs(&runs.table, &rows, "iterations"),
    );
    Ok(Claim {
        id: "fig1-fig2-converge",
        place: "Figs. 1 and 2",
        claim: "Under both methods the agents reach their optimal positions, and every estimate u reaches (4.8, 6.6).",
        measured: format!(
            "They reach an error of 1e-6 in {} iterations, when every estimate is within {} of that point.",
            span(&counts, 6),
            significant(worst, 2)
        ),
        rule: "Reproduced if every run converges, with every estimate within 0.05.",
        verdict: Verdict::of(counts.quantile(1.0).is_finite() && worst < 0.05),
    })
}

fn speed_up(
    id: &'static str,
    place: &'static str,
    stated: (&Runs, Conditions),
    tuned: (&Runs, Conditions),
    graph: &str,
) -> Claim {
    let (stated, tuned) = (medians(stated.0, stated.1), medians(tuned.0, tuned.1));
    Claim {
        id,
        place,
        claim: "DAGT-HB and DAGT-NES are significantly faster than DAGT.",
        measured: format!(
            "At the paper's parameters DAGT, DAGT-HB and DAGT-NES take {} iterations. With each tuned, {graph}, they take {}.",
            listed(stated),
            listed(tuned)
        ),
        rule: "Reproduced if both save a tenth of DAGT's iterations at the paper's parameters; under conditions if they do once all are tuned.",
        verdict: Verdict::graded(saves_a_tenth(stated), saves_a_tenth(tuned)),
    }
}

fn more_momentum(runs: &Runs) -> Result<Claim> {
    let count = |row: usize| {
        let gaps = runs.curves(row, Quantity::ObjectiveGap)?.concat();
        Ok(gaps
            .iter()
            .find(|(_, gap)| gap * gap < 1e-20)
            .map_or(f64::INFINITY, |(k, _)| *k))
    };
    let median = |method: &str, momentum: &str| -> Result<f64> {
        Ok(runs
            .table
            .find(&[("method", method), ("momentum", momentum)])
            .into_iter()
            .map(count)
            .collect::<Result<Sample>>()?
            .median())
    };
    let counts = |method: &str| -> Result<[f64; 4]> {
        Ok([
            median("dagt", "0")?,
            median(method, "0.005")?,
            median(method, "0.01")?,
            median(method, "0.05")?,
        ])
    };
    let both = [counts("dagt-hb")?, counts("dagt-nes")?];
    let [heavy_ball, nesterov] =
        both.map(|counts| counts.map(|count| count.to_string()).join(", "));
    Ok(Claim {
        id: "fig4-momentum",
        place: "Fig. 4",
        claim: "Both methods get faster as the momentum grows from 0 to 0.05.",
        measured: format!(
            "At momentum 0, 0.005, 0.01 and 0.05, the squared gap reaches 1e-20 after {heavy_ball} iterations of DAGT-HB, and {nesterov} of DAGT-NES."
        ),
        rule: "Reproduced if the counts never rise, and end lower than they begin.",
        verdict: Verdict::of(
            both.iter()
                .all(|counts| counts.is_sorted_by(|a, b| a >= b) && counts[3] < counts[0]),
        ),
    })
}

/// A claim that both accelerated methods converge.
fn converge(
    id: &'static str,
    place: &'static str,
    claim: &'static str,
    runs: &Runs,
    conditions: Conditions,
) -> Claim {
    let rows: Vec<usize> = METHODS[1..]
        .iter()
        .flat_map(|(method, _)| {
            runs.table
                .find(&[conditions, &[("method", method)]].concat())
        })
        .collect();
    let (good, bad): (Vec<usize>, Vec<usize>) = rows
        .iter()
        .partition(|&&row| runs.table.has_status(Status::Converged)(row));
    let of = |rows: &[usize], column: &str| {
        span(
            &rows
                .iter()
                .map(|&row| runs.table.number(column, row))
                .collect(),
            if column == "error" { 2 } else { 6 },
        )
    };
    let mut measured = format!(
        "{} of {} runs reach an error of 1e-6",
        good.len(),
        rows.len()
    );
    measured += &if good.is_empty() {
        ".".to_owned()
    } else {
        format!(", in {} iterations.", of(&good, "iterations"))
    };
    measured.extend((!bad.is_empty()).then(|| {
        format!(
            " The {} that fail end at errors of {} after {} iterations.",
            bad.len(),
            of(&bad, "error"),
            of(&bad, "iterations")
        )
    }));
    Claim {
        id,
        place,
        claim,
        measured,
        rule: "Reproduced if every run does.",
        verdict: Verdict::of(bad.is_empty()),
    }
}

fn stand_in(runs: &Runs) -> Claim {
    Claim {
        id: "a-dagt",
        place: "Figs. 3, 6 and 9",
        claim: "Both methods are faster than A-DAGT.",
        measured: format!(
            "The paper does not define A-DAGT, and we could not obtain it. Our stand-in, DAGT with a row-stochastic tracker, takes {} iterations in the Cournot market.",
            runs.iterations(&[]).median()
        ),
        rule: "No rule applies without the method.",
        verdict: Verdict::Unchecked,
    }
}

fn best_momenta(runs: &Runs) -> [Claim; 2] {
    let bests = |step: &str| {
        [1, 2].map(|method| {
            let seeds = runs.table.group(
                &runs
                    .table
                    .find(&[("method", METHODS[method].0), ("step", step)]),
                &["seed"],
            );
            let count = |row: &usize| costs(&runs.table, &[*row], "iterations").median();
            let best = |rows: &Vec<usize>| {
                rows.iter()
                    .copied()
                    .min_by(|a, b| count(a).total_cmp(&count(b)))
            };
            seeds
                .iter()
                .filter_map(best)
                .map(runs.table.numbers("momentum"))
                .collect::<Sample>()
        })
    };
    let (stated, larger, all) = (bests("0.003"), bests("0.15"), runs.sample(&[], "momentum"));
    let in_range = |bests: &[Sample; 2]| {
        bests
            .iter()
            .zip(BEST_MOMENTA)
            .all(|(best, (low, high))| (low..=high).contains(&best.median()))
    };
    let inside = |best: &Sample| {
        all.quantile(0.0) < best.quantile(0.0) && best.quantile(1.0) < all.quantile(1.0)
    };
    let [[a, b], [c, d]] =
        [&stated, &larger].map(|bests| bests.each_ref().map(|best| significant(best.median(), 3)));
    [
        Claim {
            id: "fig7-shape",
            place: "Fig. 7",
            claim: "Both methods first speed up, and then slow down, as the momentum grows.",
            measured: format!(
                "Among momenta from {}, the best β is {} and the best γ is {}.",
                span(&all, 2),
                span(&stated[0], 2),
                span(&stated[1], 2)
            ),
            rule: "Reproduced if on every seed the best momentum is at neither end.",
            verdict: Verdict::of(stated.iter().all(inside)),
        },
        Claim {
            id: "fig7-best",
            place: "Fig. 7",
            claim: "The best β lies between 0.4 and 0.5, and the best γ between 0.5 and 0.6.",
            measured: format!(
                "On the complete graph at the stated α = 0.003, they are {a} and {b}. At α = 0.15 they are {c} and {d}."
            ),
            rule: "Reproduced if both are in range at the stated step; under conditions if they are at α = 0.15.",
            verdict: Verdict::graded(in_range(&stated), in_range(&larger)),
        },
    ]
}

fn more_links(runs: &Runs) -> [Claim; 2] {
    let graphs = ["complete", "star", "ring"];
    let counts = graphs.map(|topology| medians(runs, &[("topology", topology)]));
    let sent = graphs.map(|topology| {
        runs.sample(&[("topology", topology), ("method", "dagt-hb")], "numbers")
            .median()
    });
    [
        Claim {
            id: "fig8-links",
            place: "Fig. 8",
            claim: "More links make both methods faster.",
            measured: format!(
                "On the complete graph, the star and the ring, DAGT-HB takes {} iterations, and DAGT-NES {}.",
                listed(counts.map(|c| c[1])),
                listed(counts.map(|c| c[2]))
            ),
            rule: "Reproduced if the complete graph beats both others, for both methods.",
            verdict: Verdict::of(
                [1, 2]
                    .iter()
                    .all(|&method| counts[0][method] < counts[1][method].min(counts[2][method])),
            ),
        },
        Claim {
            id: "fig8-overhead",
            place: "Fig. 8",
            claim: "That speed costs more communication.",
            measured: format!(
                "DAGT-HB sends {} times as many numbers on the complete graph as on the ring.",
                significant(sent[0] / sent[2], 3)
            ),
            rule: "Reproduced if it sends more on the complete graph than on both others.",
            verdict: Verdict::of(sent[0] > sent[1].max(sent[2])),
        },
    ]
}

fn noise(runs: &Runs) -> Result<Claim> {
    let curves = runs
        .table
        .rows()
        .into_iter()
        .map(|row| {
            runs.curves(row, Quantity::Error)
                .map(|curves| curves.concat())
        })
        .collect::<Result<Vec<_>>>()?;
    let at = |k: f64| {
        curves
            .iter()
            .flatten()
            .filter(|point| point.0 == k)
            .map(|point| point.1)
            .sum::<f64>()
            / curves.len() as f64
    };
    let [start, early, late] = [0.0, 3000.0, 20_000.0].map(at);
    Ok(Claim {
        id: "fig9-noise",
        place: "Fig. 9, right",
        claim: "The methods are robust to white noise on every message.",
        measured: format!(
            "With noise 0.01, DAGT-HB's mean error falls from {} to {} at iteration 3,000, and is {} at 20,000. The trackers add the noise up.",
            significant(start, 2),
            significant(early, 2),
            significant(late, 2)
        ),
        rule: "Reproduced if the mean error over the seeds does not double between those two iterations.",
        verdict: Verdict::of(late < 2.0 * early),
    })
}

fn any_graph(tuned: &Runs) -> Claim {
    let [complete, ring] =
        ["complete", "ring"].map(|topology| medians(tuned, &[("topology", topology)]));
    Claim {
        id: "conclusion",
        place: "Conclusion",
        claim: "Under the same conditions, DAGT-HB and DAGT-NES converge much faster than DAGT.",
        measured: format!(
            "With each tuned, the three take {} iterations on the complete graph, and {} on the ring, where mixing is the limit.",
            listed(complete),
            listed(ring)
        ),
        rule: "Reproduced if both save a tenth of DAGT's iterations on both graphs; under conditions if on one.",
        verdict: Verdict::graded(
            saves_a_tenth(complete) && saves_a_tenth(ring),
            saves_a_tenth(complete) || saves_a_tenth(ring),
        ),
    }
}
