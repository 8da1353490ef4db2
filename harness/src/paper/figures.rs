//! The paper's Figs. 1 to 9.

use dagt_plot::{Axis, BLACK, Band, Figure, Interval, Panel, Point, Series, all_points, math};

use super::methods::{
    ACCELERATED, BETA, CONSERVING, DAGT, GAMMA, HEAVY_BALL, LARGER_STEP, METHODS, Momentum,
    NESTEROV, PaperMethod, SHARE, SIMULATIONS_STEP,
};
use super::runs::{Conditions, Runs, RunsBySpec};
use crate::store::column::{METHOD, MOMENTUM, STEP, TOPOLOGY, TRACKER};
use crate::{Quantity, Result};

/// How many figures the paper has.
pub(super) const COUNT: usize = 9;

const STAND_IN: &str = "row-stochastic DAGT-NES (stand-in for A-DAGT)";

/// The placement problem is in the plane.
const COORDINATES: [&str; 2] = ["first", "second"];

/// Fig. 5 shows one in this many generators.
const GENERATOR_STRIDE: usize = 10;

/// Two curves cannot be told apart if their lengths differ by no more than this share.
const CLOSE_ENDS: f64 = 0.01;
/// The inset that parts them stops at the end of any curve that is at least this share as long.
const NEARLY_AS_LONG: f64 = 0.95;
/// It shows this share of the iterations up to there.
const MAGNIFIED: f64 = 0.012;

pub(super) fn all(by_spec: &RunsBySpec) -> Result<[Figure; COUNT]> {
    Ok([
        positions(by_spec.get("fig1")?, 1, HEAVY_BALL)?,
        positions(by_spec.get("fig2")?, 2, NESTEROV)?,
        comparison(
            by_spec,
            "fig3",
            "Fig. 3. The state error on the placement problem, at α = 0.005, β = 0.009 and \
             γ = 0.008.",
        )?,
        objective_gaps(by_spec.get("fig4")?)?,
        outputs(by_spec.get("fig5")?)?,
        comparison(
            by_spec,
            "fig6",
            "Fig. 6. The state error in the Cournot market, at α = 0.003, β = 0.006 and γ = 0.005.",
        )?,
        momentum_sweep(by_spec.get("fig7")?),
        topologies(by_spec.get("fig8")?)?,
        faults(by_spec)?,
    ])
}

fn iteration_axis() -> Axis {
    Axis::linear("iteration k")
}

pub(super) fn iterations_to_converge_axis() -> Axis {
    Axis::log(&math("iterations to 10^{−6}"))
}

pub(super) fn error_panel(title: &str, series: Vec<Series>) -> Panel {
    let y = Axis::log("mean squared state error");
    Panel::new(title, iteration_axis(), y, series)
}

/// If two curves end close together, adds an inset on the last iterations before that.
fn magnify_ends(panel: Panel) -> Panel {
    let last_points = panel
        .series
        .iter()
        .filter_map(|series| series.points.last());
    let mut ends: Vec<f64> = last_points.map(|&(iteration, _)| iteration).collect();
    ends.sort_by(f64::total_cmp);
    let are_close = |[a, b]: &&[f64; 2]| b - a <= (CLOSE_ENDS * b).ceil();
    let Some(&[close, _]) = ends.array_windows().find(are_close) else {
        return panel;
    };
    let end = ends
        .into_iter()
        .find(|&end| end >= NEARLY_AS_LONG * close)
        .unwrap_or(close);
    Panel {
        inset: Some(Interval::new(end - (MAGNIFIED * end).ceil(), end)),
        ..panel
    }
}

/// The errors of the paper's three methods, and of the stand-in for its baseline.
fn four_methods(runs: &Runs, conditions: Conditions) -> Result<Vec<Series>> {
    let errors = |method: PaperMethod, tracker: &str| {
        runs.errors(&[conditions, &[(METHOD, method.name), (TRACKER, tracker)]].concat())
    };
    let mut series = Vec::new();
    for method in METHODS {
        let plain = errors(method, "plain")?;
        series.push(Series::line(method.label, method.style, plain));
    }
    let stand_in = errors(NESTEROV, "row-stochastic")?;
    series.push(Series::line(STAND_IN, METHODS.len(), stand_in));
    Ok(series)
}

/// A level line at each optimal value, as long as `curve`.
fn optimum_lines(values: &[f64], curve: &[Point]) -> Vec<Series> {
    let end = curve.last().map_or(1.0, |&(iteration, _)| iteration);
    values
        .iter()
        .map(|&value| Series::guide("optimum", vec![(0.0, value), (end, value)]))
        .collect()
}

/// Figs. 1 and 2.
fn positions(runs: &Runs, number: u8, method: PaperMethod) -> Result<Figure> {
    let mut panels = Vec::new();
    for quantity in [Quantity::X, Quantity::U] {
        for coordinate in 0..COORDINATES.len() {
            panels.push(position_panel(runs, method, quantity, coordinate)?);
        }
    }
    let caption = format!(
        "Fig. {number}. The agents' positions x, and their estimates u of the centre, under {} on \
         the placement problem.",
        method.label
    );
    Ok(Figure::new(&format!("fig{number}"), &caption, panels))
}

/// One coordinate of every agent's `x` or `u`, in the spec's only run.
fn position_panel(
    runs: &Runs,
    method: PaperMethod,
    quantity: Quantity,
    coordinate: usize,
) -> Result<Panel> {
    let solution = runs.results.solution(0)?;
    let optima: Vec<f64> = solution
        .into_iter()
        .skip(coordinate)
        .step_by(COORDINATES.len())
        .collect();
    let curves = runs.curves(0, quantity)?;
    let mut series = if quantity == Quantity::X {
        optimum_lines(&optima, &curves[0])
    } else {
        let centre = optima.iter().sum::<f64>() / optima.len() as f64;
        optimum_lines(&[centre], &curves[0])
    };
    let of_agents = curves
        .into_iter()
        .skip(coordinate)
        .step_by(COORDINATES.len());
    for (agent, curve) in of_agents.enumerate() {
        series.push(Series::line(&format!("agent {}", agent + 1), agent, curve));
    }
    let symbol = format!("{}_{{i,k}}", quantity.name());
    let ordinal = COORDINATES[coordinate];
    let title = format!("{}: {ordinal} coordinate of {symbol}", method.label);
    let y = Axis::linear(&math(&format!("{symbol}({})", coordinate + 1)));
    Ok(Panel::new(&math(&title), iteration_axis(), y, series))
}

/// Figs. 3 and 6.
fn comparison(by_spec: &RunsBySpec, name: &str, caption: &str) -> Result<Figure> {
    let panel = error_panel("", four_methods(by_spec.get(name)?, &[])?);
    Ok(Figure::new(name, caption, vec![magnify_ends(panel)]))
}

/// Fig. 4.
fn objective_gaps(runs: &Runs) -> Result<Figure> {
    let panels = vec![gap_panel(runs, BETA)?, gap_panel(runs, GAMMA)?];
    let caption = "Fig. 4. The squared objective gap on the placement problem as the momentum \
                   grows, at α = 0.005.";
    Ok(Figure::new("fig4", caption, panels))
}

fn gap_panel(runs: &Runs, Momentum { method, symbol, .. }: Momentum) -> Result<Panel> {
    let squared_gaps = |row: usize| -> Result<Vec<Point>> {
        let gaps = runs.curve(row, Quantity::ObjectiveGap)?;
        Ok(gaps.into_iter().map(|(k, gap)| (k, gap * gap)).collect())
    };
    let dagt = runs.first(&[(METHOD, DAGT.name)])?;
    let mut series = vec![Series::line("momentum 0 (DAGT)", 0, squared_gaps(dagt)?)];
    for row in runs.table.find(&[(METHOD, method.name)]) {
        let label = format!("momentum {}", runs.table.text(MOMENTUM, row));
        series.push(Series::line(&label, series.len(), squared_gaps(row)?));
    }
    let title = format!("{}, momentum {symbol}", method.label);
    let y = Axis::log(&math("(F(x_{k}) − F(x*))^{2}"));
    let panel = Panel::new(&title, iteration_axis(), y, series);
    Ok(magnify_ends(panel))
}

/// Fig. 5.
fn outputs(runs: &Runs) -> Result<Figure> {
    let mut panels = Vec::new();
    for method in ACCELERATED {
        let row = runs.first(&[(METHOD, method.name)])?;
        let curves = runs.curves(row, Quantity::X)?;
        let solution = runs.results.solution(row)?;
        let optima: Vec<f64> = solution.into_iter().step_by(GENERATOR_STRIDE).collect();
        let mut series = optimum_lines(&optima, &curves[0]);
        for (style, curve) in curves.into_iter().step_by(GENERATOR_STRIDE).enumerate() {
            let label = math(&format!("x_{{{},k}}", GENERATOR_STRIDE * style + 1));
            series.push(Series::line(&label, style, curve));
        }
        let y = Axis::linear(&math("output x_{i,k}"));
        panels.push(Panel::new(method.label, iteration_axis(), y, series));
    }
    let caption = "Fig. 5. The outputs of five of the 50 generators in the Cournot market.";
    Ok(Figure::new("fig5", caption, panels))
}

/// Fig. 7.
fn momentum_sweep(runs: &Runs) -> Figure {
    let panels = vec![
        momentum_panel(runs, SIMULATIONS_STEP, "the simulation's step"),
        momentum_panel(runs, LARGER_STEP, "a step near the best"),
    ];
    let caption = "Fig. 7. Iterations against momentum in the Cournot market, on the complete \
                   graph. A curve stops where the method no longer converges.";
    Figure::new("fig7", caption, panels)
}

fn momentum_panel(runs: &Runs, step: &str, remark: &str) -> Panel {
    let point = |row: usize| (runs.table.number(MOMENTUM, row), runs.iterations_of(row));
    let mut lines = Vec::new();
    let mut stars = Vec::new();
    for method in ACCELERATED {
        let rows = runs.table.find(&[(METHOD, method.name), (STEP, step)]);
        let points = rows.iter().map(|&row| point(row)).map(break_if_infinite);
        lines.push(Series::line(method.label, method.style, points.collect()));
        let best = runs.quickest(&rows).map(point);
        stars.push(Series::star("fewest iterations", BLACK, best));
    }
    let mut series = [lines, stars].concat();
    let counts = Interval::spanning(all_points(&series).map(|(_, count)| count));
    series.push(claimed_best(BETA));
    series.push(claimed_best(GAMMA));
    let x = Axis::linear("momentum β or γ").within(0.0, 1.0);
    let y = iterations_to_converge_axis().within(counts.low / 1.3, counts.high * 1.3);
    Panel::new(&format!("α = {step}, {remark}"), x, y, series)
}

/// An infinite value would be drawn at the edge of the panel.
fn break_if_infinite((x, y): Point) -> Point {
    (x, if y.is_finite() { y } else { f64::NAN })
}

/// A stripe over the whole height of the panel, where the paper finds the best momentum.
fn claimed_best(momentum: Momentum) -> Series {
    let stripe = [momentum.best.low, momentum.best.high].map(|x| Band {
        x,
        low: 1.0,
        high: 1e9,
    });
    let label = format!("the paper's best {}", momentum.symbol);
    Series::area(&label, momentum.method.style, stripe.to_vec())
}

/// Fig. 8.
fn topologies(runs: &Runs) -> Result<Figure> {
    let mut panels = Vec::new();
    for method in ACCELERATED {
        let mut series = Vec::new();
        for (style, topology) in ["star", "ring", "complete"].into_iter().enumerate() {
            let errors = runs.errors(&[(METHOD, method.name), (TOPOLOGY, topology)])?;
            series.push(Series::line(topology, style, errors));
        }
        panels.push(magnify_ends(error_panel(method.label, series)));
    }
    let caption = "Fig. 8. The state error in the Cournot market on three graphs.";
    Ok(Figure::new("fig8", caption, panels))
}

/// Fig. 9, under both readings. In ours, the noisy network is the one with no delay.
fn faults(by_spec: &RunsBySpec) -> Result<Figure> {
    let ours = |title: &str, delay: &str| -> Result<Panel> {
        let series = four_methods(by_spec.get("fig9")?, &[("delay", delay)])?;
        Ok(error_panel(title, series))
    };
    let conserving = |title: &str, spec: &str, conditions: Conditions| -> Result<Panel> {
        let mut series = Vec::new();
        for (method, conserving) in METHODS.into_iter().zip(CONSERVING) {
            let errors = by_spec
                .get(spec)?
                .errors(&[conditions, conserving].concat())?;
            series.push(Series::line(method.label, method.style, errors));
        }
        Ok(error_panel(title, series))
    };
    let panels = vec![
        ours("delay of the neighbours' values", "2")?,
        ours("noise at the receiver", "0")?,
        conserving(
            "delay of one's own value too",
            "audit/delay-conserving",
            &[(SHARE, "0.5")],
        )?,
        conserving("noise at the sender", "audit/noise-conserving", &[])?,
    ];
    let caption = "Fig. 9. The state error in the Cournot market under a two-step delay, and under \
                   noise of standard deviation 0.01. The paper gives no model of either, so two are \
                   shown. Those in the lower row conserve the trackers' average, and that delay has \
                   lazy Metropolis weights. The paper's three methods nearly coincide.";
    Ok(Figure::new("fig9", caption, panels))
}
