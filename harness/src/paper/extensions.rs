//! The figures that go beyond the paper.

use dagt_algos::theory::best_central;
use dagt_plot::{Axis, BLACK, Figure, LINE_BREAK, Panel, Point, Series};

use super::figures::{error_panel, iterations_to_converge_axis};
use super::methods::{DAGT, HEAVY_BALL, METHODS, NESTEROV};
use super::runs::{Conditions, Runs, RunsBySpec, rate_between};
use crate::report::Spread;
use crate::store::column::{GOSSIP, METHOD, TOPOLOGY, TRACKER, TUNED};
use crate::{Quantity, Result};

/// Their places are their styles.
const TRACKERS: [&str; 4] = ["plain", "push-sum", "cumulative", "row-stochastic"];

pub(super) fn all(by_spec: &RunsBySpec) -> Result<Vec<Figure>> {
    Ok(vec![
        tuned(by_spec.get("tuned")?),
        rates(by_spec.get("rates")?)?,
        push_sum(by_spec.get("push-sum")?)?,
        trackers(
            by_spec,
            "noise",
            "DAGT-HB in the Cournot market, with noise of standard deviation 0.01 on every number \
             received.",
        )?,
        gossip(by_spec.get("gossip")?)?,
        trackers(
            by_spec,
            "directed",
            "DAGT-HB in the Cournot market, on an unbalanced directed graph.",
        )?,
        surveillance(by_spec.get("surveillance")?)?,
    ])
}

fn tuned(runs: &Runs) -> Figure {
    let methods = METHODS.map(|method| (method.name, method.label, method.style));
    let caption = "Every method at its own best step and momentum in the Cournot market: the \
                   median and the range over three seeds.";
    Figure::new("tuned", caption, vec![by_topology(runs, &methods)])
}

/// The iterations of some `methods` on each topology. Each has its name, its label and its style.
pub(super) fn by_topology(runs: &Runs, methods: &[(&str, &str, usize)]) -> Panel {
    let levels = runs.table.levels(TOPOLOGY);
    let topologies: Vec<String> = levels.iter().map(ToString::to_string).collect();
    let middle = 0.5 * (methods.len() - 1) as f64;
    let mut series = Vec::new();
    for (index, &(name, label, style)) in methods.iter().enumerate() {
        // The methods stand side by side at each topology.
        let offset = 0.22 * (index as f64 - middle);
        let mut medians = Vec::new();
        let mut ranges = Vec::new();
        for (place, topology) in topologies.iter().enumerate() {
            let iterations = runs.iterations(&[(METHOD, name), (TOPOLOGY, topology)]);
            let x = place as f64 + offset;
            medians.push((x, iterations.median()));
            ranges.push(iterations.band_at(x, Spread::Range));
        }
        series.push(Series::marks(label, style, medians).banded(ranges));
    }
    let x = Axis::named("topology", topologies);
    Panel::new("", x, iterations_to_converge_axis(), series)
}

fn rates(runs: &Runs) -> Result<Figure> {
    let mut series = Vec::new();
    for method in METHODS {
        let predicted = rate_curve(|kappa| {
            let (_, rate) = best_central(method.rule, (1.0, kappa));
            rate
        });
        let label = format!("{}, predicted", method.label);
        series.push(Series::line(&label, method.style, predicted));
        let mut measured = Vec::new();
        for row in runs.table.find(&[(METHOD, method.name)]) {
            let kappa = runs.table.number("condition", row);
            measured.push((kappa, 1.0 - measured_rate(runs, row)?));
        }
        series.push(Series::marks("", method.style, measured));
    }
    // What the paper prints as DAGT-NES's rate is its best momentum.
    let printed = rate_curve(|kappa| {
        let (tuning, _) = best_central(NESTEROV.rule, (1.0, kappa));
        tuning.momentum
    });
    series.push(Series::guide("DAGT-NES, as printed in the paper", printed));
    let x = Axis::log("condition number κ");
    let y = Axis::log("1 − rate (higher is faster)");
    let caption = "The rates measured on the separable problem with tuned parameters (marks), and \
                   the corrected closed forms (lines).";
    let panel = Panel::new("", x, y, series);
    Ok(Figure::new("rates", caption, vec![panel]))
}

/// `1 − rate` against `κ`, at four points to each doubling from 4 to just beyond the spec's 4096.
fn rate_curve(rate: impl Fn(f64) -> f64) -> Vec<Point> {
    (8..=50)
        .map(|k| libm::exp2(f64::from(k) / 4.0))
        .map(|kappa| (kappa, 1.0 - rate(kappa)))
        .collect()
}

/// The rate over the middle half of a run. The tuner favours runs that end in a lucky dip.
fn measured_rate(runs: &Runs, row: usize) -> Result<f64> {
    let errors = runs.curve(row, Quantity::Error)?;
    let start = errors[errors.len() / 4];
    let end = errors[errors.len() * 3 / 4];
    Ok(rate_between(start, end))
}

fn push_sum(runs: &Runs) -> Result<Figure> {
    let steady_random = [(TOPOLOGY, "random"), ("switching", "0")];
    let panels = vec![
        tracker_panel(runs, "random graph", &steady_random)?,
        tracker_panel(runs, "directed graph", &[(TOPOLOGY, "directed-random")])?,
        tracker_panel(runs, "links off half the time", &[("switching", "0.5")])?,
    ];
    let caption = "DAGT-HB in the Cournot market, with a delay of 3 rounds and a quarter of the \
                   messages lost.";
    Ok(Figure::new("push-sum", caption, panels))
}

/// The trackers of the spec `name`, in one panel.
fn trackers(by_spec: &RunsBySpec, name: &str, caption: &str) -> Result<Figure> {
    let panel = tracker_panel(by_spec.get(name)?, "", &[])?;
    Ok(Figure::new(name, caption, vec![panel]))
}

/// The error under each tracker that the spec ran.
fn tracker_panel(runs: &Runs, title: &str, conditions: Conditions) -> Result<Panel> {
    let mut series = Vec::new();
    for (style, tracker) in TRACKERS.into_iter().enumerate() {
        if runs.table.find(&[(TRACKER, tracker)]).is_empty() {
            continue;
        }
        let errors = runs.errors(&[conditions, &[(TRACKER, tracker)]].concat())?;
        series.push(Series::line(&format!("{tracker} tracker"), style, errors));
    }
    Ok(error_panel(title, series))
}

fn gossip(runs: &Runs) -> Result<Figure> {
    let one_round = runs.errors(&[(METHOD, HEAVY_BALL.name), (GOSSIP, "1")])?;
    let gossiping = runs.first(&[(TUNED, "step momentum gossip")])?;
    let rounds = runs.table.number(GOSSIP, gossiping);
    let label = format!("DAGT-HB, {rounds} rounds of gossip");
    let by_iteration = runs.curve(gossiping, Quantity::Error)?;
    let by_round = by_iteration
        .iter()
        .map(|&(k, error)| (k * rounds, error))
        .collect();

    let on_ring = vec![
        Series::line("DAGT-HB, one round", 0, one_round),
        Series::line(&label, 1, by_round),
    ];
    let centralized = |method: &str| runs.errors(&[(METHOD, method)]);
    let against_centralized = vec![
        Series::line(&label, 1, by_iteration),
        Series::line(
            "centralized gradient descent",
            2,
            centralized("central-gd")?,
        ),
        Series::line("centralized heavy ball", 3, centralized("central-hb")?),
        Series::line("centralized Nesterov", 4, centralized("central-nes")?),
    ];
    let panels = vec![
        Panel {
            x: Axis::linear("rounds of communication"),
            ..error_panel("on the ring", on_ring)
        },
        error_panel("against methods with no network", against_centralized),
    ];
    let caption = "Chebyshev gossip in the Cournot market on the ring, with every method tuned.";
    Ok(Figure::new("gossip", caption, panels))
}

fn surveillance(runs: &Runs) -> Result<Figure> {
    let field = field_panel(runs, runs.first(&[(METHOD, DAGT.name)])?)?;
    let mut series = Vec::new();
    for method in METHODS {
        let errors = runs.errors(&[(METHOD, method.name)])?;
        series.push(Series::line(method.label, method.style, errors));
    }
    let panels = vec![field, error_panel("every method tuned", series)];
    let caption =
        "Twelve robots within walls guard a point: a cost that is not quadratic, under bounds.";
    Ok(Figure::new("surveillance", caption, panels))
}

/// A map of the surveillance problem that a run solves, with the robots at the optimum.
fn field_panel(runs: &Runs, row: usize) -> Result<Panel> {
    let intruders_x = runs.results.data(row, "intruder_1")?;
    let intruders_y = runs.results.data(row, "intruder_2")?;
    let intruders: Vec<Point> = intruders_x.into_iter().zip(intruders_y).collect();
    let solution = runs.results.solution(row)?;
    let (positions, _) = solution.as_chunks();
    let robots: Vec<Point> = positions.iter().map(|&[x, y]| (x, y)).collect();
    let mut sight_lines = Vec::new();
    for (&robot, &intruder) in robots.iter().zip(&intruders) {
        sight_lines.extend([robot, intruder, LINE_BREAK]);
    }
    let low = runs.table.number("lower", row);
    let high = runs.table.number("upper", row);
    let walls = vec![
        (low, low),
        (high, low),
        (high, high),
        (low, high),
        (low, low),
    ];
    let series = vec![
        Series::guide("robot to its intruder", sight_lines),
        Series::line("walls", 5, walls),
        Series::marks("robots", 3, robots),
        Series::marks("intruders", 4, intruders),
        Series::star("protected point", BLACK, Some((0.0, 0.0))),
    ];
    let x = Axis::linear("first coordinate");
    let y = Axis::linear("second coordinate");
    Ok(Panel::new("the best positions", x, y, series))
}
