//! The paper's Figs. 1 to 9.

use super::runs::{Conditions, Library, Runs};
use crate::plot::{Axis, Figure, Mark, Panel, Series, math};
use crate::report::costs;
use crate::{Quantity, Result};

/// The three methods: their names in specs and in the paper. Their places are their styles.
pub(super) const METHODS: [(&str, &str); 3] = [
    ("dagt", "DAGT"),
    ("dagt-hb", "DAGT-HB"),
    ("dagt-nes", "DAGT-NES"),
];

const STAND_IN: &str = "row-stochastic DAGT (stand-in for A-DAGT)";

pub(super) fn iteration_axis() -> Axis {
    Axis::linear("iteration k")
}

pub(super) fn error_panel(title: &str, series: Vec<Series>) -> Panel {
    Panel::new(
        title,
        iteration_axis(),
        Axis::log("mean squared state error"),
        series,
    )
}

pub(super) fn all(library: &Library) -> Result<Vec<Figure>> {
    let comparison = |name: &str, caption: &str| -> Result<Figure> {
        let panel = error_panel("", four_methods(library.get(name)?, &[])?);
        Ok(Figure::new(name, caption, vec![magnify_ends(panel)]))
    };
    Ok(vec![
        placement(library.get("fig1")?, 1, "DAGT-HB")?,
        placement(library.get("fig2")?, 2, "DAGT-NES")?,
        comparison(
            "fig3",
            "Fig. 3. The state error on the placement problem, at α = 0.005, β = 0.009 and γ = 0.008.",
        )?,
        objective_gaps(library.get("fig4")?)?,
        outputs(library.get("fig5")?)?,
        comparison(
            "fig6",
            "Fig. 6. The state error in the Cournot market, at α = 0.003, β = 0.006 and γ = 0.005.",
        )?,
        momentum_sweep(library.get("fig7")?),
        topologies(library.get("fig8")?)?,
        faults(library.get("fig9")?)?,
    ])
}

/// If two curves end within 1% of each other, adds an inset on the last iterations before that.
fn magnify_ends(panel: Panel) -> Panel {
    let mut ends: Vec<f64> = panel
        .series
        .iter()
        .filter_map(|series| Some(series.points.last()?.0))
        .collect();
    ends.sort_by(f64::total_cmp);
    let close = ends
        .array_windows()
        .find(|[a, b]| b - a <= (0.01 * b).ceil())
        .map(|[first, _]| *first);
    let inset = close.map(|end| {
        let end = ends
            .iter()
            .copied()
            .find(|&other| other >= 0.95 * end)
            .unwrap_or(end);
        (end - (0.012 * end).ceil(), end)
    });
    Panel { inset, ..panel }
}

fn four_methods(runs: &Runs, conditions: Conditions) -> Result<Vec<Series>> {
    let plain = METHODS.map(|(method, label)| (label, method, "plain"));
    let line = |(style, (label, method, tracker))| {
        Ok(Series::line(
            label,
            style,
            runs.errors(&[conditions, &[("method", method), ("tracker", tracker)]].concat())?,
        ))
    };
    plain
        .into_iter()
        .chain([(STAND_IN, "dagt", "row-stochastic")])
        .enumerate()
        .map(line)
        .collect()
}

/// Level lines at `values`, as long as `curve`.
fn levels(label: &str, values: impl Iterator<Item = f64>, curve: &[(f64, f64)]) -> Vec<Series> {
    let end = curve.last().map_or(1.0, |point| point.0);
    values
        .map(|value| Series::guide(label, vec![(0.0, value), (end, value)]))
        .collect()
}

fn placement(runs: &Runs, number: u8, method: &str) -> Result<Figure> {
    let (optimum, mut panels) = (runs.results.solution(0)?, Vec::new());
    for (quantity, c) in [Quantity::X, Quantity::U]
        .into_iter()
        .flat_map(|quantity| [(quantity, 0), (quantity, 1)])
    {
        let (curves, best) = (
            runs.curves(0, quantity)?,
            optimum[c..].iter().step_by(2).copied(),
        );
        let mut series = match quantity {
            Quantity::X => levels("optimum", best, &curves[0]),
            _ => levels(
                "optimum",
                [best.sum::<f64>() / (optimum.len() / 2) as f64].into_iter(),
                &curves[0],
            ),
        };
        let agents = curves.into_iter().skip(c).step_by(2).enumerate();
        series.extend(agents.map(|(i, curve)| Series::line(&format!("agent {}", i + 1), i, curve)));
        let (symbol, ordinal) = (
            format!("{}_{{i,k}}", quantity.name()),
            ["first", "second"][c],
        );
        let title = math(&format!("{method}: {ordinal} coordinate of {symbol}"));
        panels.push(Panel::new(
            &title,
            iteration_axis(),
            Axis::linear(&math(&format!("{symbol}({})", c + 1))),
            series,
        ));
    }
    let caption = format!(
        "Fig. {number}. The agents' positions x, and their estimates u of the centre, under {method} on the placement problem."
    );
    Ok(Figure::new(&format!("fig{number}"), &caption, panels))
}

fn objective_gaps(runs: &Runs) -> Result<Figure> {
    let panel = |(&(method, title), symbol): (&(&str, &str), &str)| {
        let rows = [runs.row(&[("method", "dagt")])?]
            .into_iter()
            .chain(runs.table.find(&[("method", method)]));
        let line = |(style, row)| {
            let squares = runs
                .curves(row, Quantity::ObjectiveGap)?
                .concat()
                .into_iter()
                .map(|(k, gap)| (k, gap * gap));
            let label = if style == 0 {
                "momentum 0 (DAGT)".to_owned()
            } else {
                format!("momentum {}", runs.table.text("momentum", row))
            };
            Ok(Series::line(&label, style, squares.collect()))
        };
        let (title, y) = (
            format!("{title}, momentum {symbol}"),
            Axis::log(&math("(F(x_{k}) − F(x*))^{2}")),
        );
        Ok(magnify_ends(Panel::new(
            &title,
            iteration_axis(),
            y,
            rows.enumerate().map(line).collect::<Result<_>>()?,
        )))
    };
    let panels = METHODS[1..]
        .iter()
        .zip(["β", "γ"])
        .map(panel)
        .collect::<Result<_>>()?;
    Ok(Figure::new(
        "fig4",
        "Fig. 4. The squared objective gap on the placement problem as the momentum grows, at α = 0.005.",
        panels,
    ))
}

fn outputs(runs: &Runs) -> Result<Figure> {
    let panel =
        |&(method, title): &(&str, &str)| {
            let row = runs.row(&[("method", method)])?;
            let curves = runs.curves(row, Quantity::X)?;
            let mut series = levels(
                "optimum",
                runs.results.solution(row)?.into_iter().step_by(10),
                &curves[0],
            );
            let shown = curves.into_iter().step_by(10).enumerate();
            series.extend(shown.map(|(k, curve)| {
                Series::line(&math(&format!("x_{{{},k}}", 10 * k + 1)), k, curve)
            }));
            Ok(Panel::new(
                title,
                iteration_axis(),
                Axis::linear(&math("output x_{i,k}")),
                series,
            ))
        };
    let panels = METHODS[1..].iter().map(panel).collect::<Result<_>>()?;
    Ok(Figure::new(
        "fig5",
        "Fig. 5. The outputs of five of the 50 generators in the Cournot market.",
        panels,
    ))
}

/// Where the paper finds the best `β` and the best `γ`.
pub(super) const BEST_MOMENTA: [(f64, f64); 2] = [(0.4, 0.5), (0.5, 0.6)];

fn momentum_sweep(runs: &Runs) -> Figure {
    let panel = |(step, remark): (&str, &str)| {
        let (mut series, mut areas) = (Vec::new(), Vec::new());
        for (style, (method, label)) in METHODS.into_iter().enumerate().skip(1) {
            let point = |row: usize| {
                (
                    runs.table.number("momentum", row),
                    costs(&runs.table, &[row], "iterations").median(),
                )
            };
            let points: Vec<_> = runs
                .table
                .find(&[("method", method), ("step", step)])
                .into_iter()
                .map(point)
                .collect();
            let best = points.iter().copied().min_by(|a, b| a.1.total_cmp(&b.1));
            series.push(Series::line(
                label,
                style,
                points
                    .iter()
                    .map(|&(m, k)| (m, if k.is_finite() { k } else { f64::NAN }))
                    .collect(),
            ));
            series.push(
                Series::marks("fewest iterations", 6, best.into_iter().collect())
                    .marked(Mark::Star),
            );
            let ((low, high), symbol) = (BEST_MOMENTA[style - 1], ["β", "γ"][style - 1]);
            areas.push(Series::area(
                &format!("the paper's best {symbol}"),
                style,
                vec![(low, 1.0, 1e9), (high, 1.0, 1e9)],
            ));
        }
        let counts = series
            .iter()
            .flat_map(|series| &series.points)
            .map(|point| point.1);
        let (low, high) = counts.fold((f64::MAX, 1.0), |(low, high), count| {
            (count.min(low), count.max(high))
        });
        let y = Axis::log(&math("iterations to 10^{−6}")).within(low / 1.3, high * 1.3);
        series.swap(1, 2);
        Panel::new(
            &format!("α = {step}, {remark}"),
            Axis::linear("momentum β or γ").within(0.0, 1.0),
            y,
            [series, areas].concat(),
        )
    };
    let caption = "Fig. 7. Iterations against momentum in the Cournot market, on the complete graph. A curve stops where the method no longer converges.";
    Figure::new(
        "fig7",
        caption,
        [
            ("0.003", "the paper's step"),
            ("0.15", "a step near the best"),
        ]
        .map(panel)
        .to_vec(),
    )
}

fn topologies(runs: &Runs) -> Result<Figure> {
    let panel = |&(method, title): &(&str, &str)| {
        let line = |(style, topology)| {
            Ok(Series::line(
                topology,
                style,
                runs.errors(&[("method", method), ("topology", topology)])?,
            ))
        };
        Ok(magnify_ends(error_panel(
            title,
            ["star", "ring", "complete"]
                .into_iter()
                .enumerate()
                .map(line)
                .collect::<Result<_>>()?,
        )))
    };
    let panels = METHODS[1..].iter().map(panel).collect::<Result<_>>()?;
    Ok(Figure::new(
        "fig8",
        "Fig. 8. The state error in the Cournot market on three graphs.",
        panels,
    ))
}

fn faults(runs: &Runs) -> Result<Figure> {
    let panel = |title: &str, delay: &str| {
        Ok(Panel {
            inset: Some((100.0, 102.0)),
            ..error_panel(title, four_methods(runs, &[("delay", delay)])?)
        })
    };
    let panels = [
        panel("two-step delay", "2"),
        panel("noise of standard deviation 0.01", "0"),
    ]
    .into_iter()
    .collect::<Result<_>>()?;
    Ok(Figure::new(
        "fig9",
        "Fig. 9. The state error in the Cournot market under delay and under noise. No run reaches the optimum.",
        panels,
    ))
}
