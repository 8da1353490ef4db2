//! The figures that go beyond the paper.

use dagt_algos::theory::{PaperRule, best_central};

use super::figures::{METHODS, error_panel};
use super::runs::{Conditions, Library, Runs};
use crate::plot::{Axis, Figure, Mark, Panel, Series};
use crate::{Quantity, Result};

pub(super) const RULES: [PaperRule; 3] = [
    PaperRule::Gradient,
    PaperRule::HeavyBall,
    PaperRule::Nesterov,
];

/// Their places are their styles.
const TRACKERS: [&str; 4] = ["plain", "push-sum", "cumulative", "row-stochastic"];

pub(super) fn all(library: &Library) -> Result<Vec<Figure>> {
    let faulty = library.get("push-sum")?;
    let push_sum = vec![
        trackers(
            faulty,
            "random graph",
            &[("topology", "random"), ("switching", "0")],
        )?,
        trackers(faulty, "directed graph", &[("topology", "directed-random")])?,
        trackers(faulty, "links off half the time", &[("switching", "0.5")])?,
    ];
    let single = |name: &str, caption: &str| {
        Ok(Figure::new(
            name,
            caption,
            vec![trackers(library.get(name)?, "", &[])?],
        ))
    };
    let figures = [
        Ok(tuned(library.get("tuned")?)),
        rates(library.get("rates")?),
        Ok(Figure::new(
            "push-sum",
            "DAGT-HB in the Cournot market, with a delay of 3 rounds and a quarter of the messages lost.",
            push_sum,
        )),
        single(
            "noise",
            "DAGT-HB in the Cournot market, with noise of standard deviation 0.01 on every number received.",
        ),
        gossip(library.get("gossip")?),
        single(
            "directed",
            "DAGT-HB in the Cournot market, on an unbalanced directed graph.",
        ),
        surveillance(library.get("surveillance")?),
    ];
    figures.into_iter().collect()
}

fn trackers(runs: &Runs, title: &str, conditions: Conditions) -> Result<Panel> {
    let present = TRACKERS
        .into_iter()
        .enumerate()
        .filter(|(_, tracker)| runs.row(&[("tracker", tracker)]).is_ok());
    let line = |(style, tracker)| {
        Ok(Series::line(
            &format!("{tracker} tracker"),
            style,
            runs.errors(&[conditions, &[("tracker", tracker)]].concat())?,
        ))
    };
    Ok(error_panel(
        title,
        present.map(line).collect::<Result<_>>()?,
    ))
}

fn tuned(runs: &Runs) -> Figure {
    let names: Vec<String> = runs
        .table
        .levels("topology")
        .iter()
        .map(ToString::to_string)
        .collect();
    let series = |(style, (method, label)): (usize, (&str, &str))| {
        let samples = names
            .iter()
            .map(|name| runs.iterations(&[("method", method), ("topology", name)]));
        let placed: Vec<_> = samples
            .enumerate()
            .map(|(k, sample)| (k as f64 + 0.22 * (style as f64 - 1.0), sample))
            .collect();
        let band = placed
            .iter()
            .map(|(x, sample)| (*x, sample.quantile(0.0), sample.quantile(1.0)))
            .collect();
        Series::marks(
            label,
            style,
            placed
                .iter()
                .map(|(x, sample)| (*x, sample.median()))
                .collect(),
        )
        .banded(band)
    };
    let series = METHODS.into_iter().enumerate().map(series).collect();
    let panel = Panel::new(
        "",
        Axis {
            names,
            ..Axis::linear("topology")
        },
        Axis::log(&crate::plot::math("iterations to 10^{−6}")),
        series,
    );
    let caption = "Every method at its own best step and momentum in the Cournot market: the median and the range over three seeds.";
    Figure::new("tuned", caption, vec![panel])
}

fn rates(runs: &Runs) -> Result<Figure> {
    let kappas = || (8..=50).map(|k| libm::exp2(f64::from(k) / 4.0));
    let mut series = Vec::new();
    for (style, (method, label)) in METHODS.into_iter().enumerate() {
        let measured = |row: usize| {
            let errors = runs.curves(row, Quantity::Error)?.concat();
            // The middle half: the search favours runs that end in a lucky dip.
            let ((from, before), (to, after)) =
                (errors[errors.len() / 4], errors[errors.len() * 3 / 4]);
            Ok((
                runs.table.number("condition", row),
                1.0 - libm::pow(after / before, 0.5 / (to - from)),
            ))
        };
        let predicted =
            kappas().map(|kappa| (kappa, 1.0 - best_central(RULES[style], (1.0, kappa)).1));
        series.push(Series::line(
            &format!("{label}, predicted"),
            style,
            predicted.collect(),
        ));
        series.push(Series::marks(
            "",
            style,
            runs.table
                .find(&[("method", method)])
                .into_iter()
                .map(measured)
                .collect::<Result<_>>()?,
        ));
    }
    // What the paper prints as DAGT-NES's rate is its best momentum.
    let printed = kappas().map(|kappa| {
        (
            kappa,
            1.0 - best_central(PaperRule::Nesterov, (1.0, kappa)).0.momentum,
        )
    });
    series.push(Series::guide(
        "DAGT-NES, as printed in the paper",
        printed.collect(),
    ));
    let panel = Panel::new(
        "",
        Axis::log("condition number κ"),
        Axis::log("1 − rate (higher is faster)"),
        series,
    );
    let caption = "The rates measured on the separable problem with tuned parameters (marks), and the corrected closed forms (lines).";
    Ok(Figure::new("rates", caption, vec![panel]))
}

fn gossip(runs: &Runs) -> Result<Figure> {
    let (plain, gossiping) = (
        runs.row(&[("method", "dagt-hb"), ("gossip", "1")])?,
        runs.row(&[("tuned", "step momentum gossip")])?,
    );
    let label = format!(
        "DAGT-HB, {} rounds of gossip",
        runs.table.text("gossip", gossiping)
    );
    let line = |label: &str, style: usize, row: usize, per_iteration: f64| {
        let points = runs
            .curves(row, Quantity::Error)?
            .concat()
            .into_iter()
            .map(|(k, error)| (k * per_iteration, error));
        Ok(Series::line(label, style, points.collect()))
    };
    let by_rounds = [
        line("DAGT-HB, one round", 0, plain, 1.0),
        line(&label, 1, gossiping, runs.table.number("gossip", gossiping)),
    ];
    let mut by_iterations = vec![line(&label, 1, gossiping, 1.0)?];
    for (k, (method, label)) in [
        ("gd", "gradient descent"),
        ("hb", "heavy ball"),
        ("nes", "Nesterov"),
    ]
    .into_iter()
    .enumerate()
    {
        by_iterations.push(line(
            &format!("centralized {label}"),
            k + 2,
            runs.row(&[("method", &format!("central-{method}"))])?,
            1.0,
        )?);
    }
    let panels = vec![
        Panel {
            x: Axis::linear("rounds of communication"),
            ..error_panel("on the ring", by_rounds.into_iter().collect::<Result<_>>()?)
        },
        error_panel("against methods with no network", by_iterations),
    ];
    Ok(Figure::new(
        "gossip",
        "Chebyshev gossip in the Cournot market on the ring, with every method tuned.",
        panels,
    ))
}

fn surveillance(runs: &Runs) -> Result<Figure> {
    let row = runs.row(&[("method", "dagt")])?;
    let column = |name: &str| runs.results.data(row, name);
    let intruders: Vec<_> = column("intruder_1")?
        .into_iter()
        .zip(column("intruder_2")?)
        .collect();
    let ends: Vec<_> = runs
        .results
        .solution(row)?
        .as_chunks()
        .0
        .iter()
        .map(|&[x, y]| (x, y))
        .collect();
    let (low, high, gap) = (
        runs.table.number("lower", row),
        runs.table.number("upper", row),
        (f64::NAN, f64::NAN),
    );
    let sights = ends
        .iter()
        .zip(&intruders)
        .flat_map(|(&robot, &intruder)| [robot, intruder, gap]);
    let field = vec![
        Series::guide("robot to its intruder", sights.collect()),
        Series::line(
            "walls",
            5,
            vec![
                (low, low),
                (high, low),
                (high, high),
                (low, high),
                (low, low),
            ],
        ),
        Series::marks("robots", 3, ends),
        Series::marks("intruders", 4, intruders),
        Series::marks("protected point", 6, vec![(0.0, 0.0)]).marked(Mark::Star),
    ];
    let line = |(style, (method, label))| {
        Ok(Series::line(
            label,
            style,
            runs.errors(&[("method", method)])?,
        ))
    };
    let panels = vec![
        Panel::new(
            "the best positions",
            Axis::linear("first coordinate"),
            Axis::linear("second coordinate"),
            field,
        ),
        error_panel(
            "every method tuned",
            METHODS
                .into_iter()
                .enumerate()
                .map(line)
                .collect::<Result<_>>()?,
        ),
    ];
    Ok(Figure::new(
        "surveillance",
        "Twelve robots within walls guard a point: a cost that is not quadratic, under bounds.",
        panels,
    ))
}
