//! `double-momentum` against the paper's momentum: its gains, its exact rates and its failures.

use std::sync::Arc;

use dagt_algos::theory::Iteration;
use dagt_plot::{Axis, Figure, Series};
use rayon::prelude::*;

use super::extensions::by_topology;
use super::figures::error_panel;
use super::methods::HEAVY_BALL;
use super::runs::{Conditions, Runs, RunsBySpec};
use crate::plan::{Builder, Group};
use crate::postprocess::spec_of;
use crate::report::{cost_text, percentage};
use crate::spec::Spec;
use crate::store::column::{METHOD, PROBLEM, TOPOLOGY};
use crate::text::significant;
use crate::{Error, Result, Solver, Tuning};

/// How many figures it has.
pub(super) const COUNT: usize = 3;

pub(super) const DOUBLE_MOMENTUM: &str = "double-momentum";

/// Each has its name, its label and its style.
const RIVALS: [(&str, &str, usize); 2] = [
    (HEAVY_BALL.name, HEAVY_BALL.label, HEAVY_BALL.style),
    (DOUBLE_MOMENTUM, DOUBLE_MOMENTUM, 3),
];

pub(super) const GRAPHS: [&str; 3] = ["ring", "path", "star"];

const IN_COURNOT_MARKET: Conditions = &[(PROBLEM, "cournot")];

/// The problems of the spec `acceleration`, and what picks each out.
const PROBLEMS: [(&str, Conditions); 3] = [
    ("Cournot", IN_COURNOT_MARKET),
    ("placement", &[("weight", "20")]),
    ("placement, weight 1", &[("weight", "1")]),
];

pub(super) const SEEN_TITLES: [&str; 7] = [
    "problem",
    "graph",
    "DAGT-HB",
    "its exact rate",
    DOUBLE_MOMENTUM,
    "its exact rate",
    "speed-up",
];

pub(super) const UNSEEN_TITLES: [&str; 6] = [
    "graph",
    "DAGT-HB",
    "converged",
    DOUBLE_MOMENTUM,
    "converged",
    "speed-up",
];

/// Each iteration of either method is one round.
pub(super) fn gain(runs: &Runs, problem: Conditions, graph: &str) -> f64 {
    let [slow, fast] = RIVALS.map(|(method, ..)| {
        let conditions = [problem, &[(TOPOLOGY, graph), (METHOD, method)]].concat();
        runs.iterations(&conditions).median()
    });
    slow / fast
}

/// The rows of a table, with both methods tuned on the seed that they run on.
pub(super) fn on_own_seed(runs: &Runs) -> Result<Vec<Vec<String>>> {
    let spec = spec_of(&runs.results, &Arc::default())?;
    let builder = Builder::new(None);
    let rows = runs.table.rows().into_par_iter();
    let rates: Vec<f64> = rows
        .map(|row| exact_rate(runs, row, &spec, &builder))
        .collect::<Result<_>>()?;
    let mut table = Vec::new();
    for (name, problem) in PROBLEMS {
        for graph in GRAPHS {
            let mut cells = vec![name.to_owned(), graph.to_owned()];
            for (method, ..) in RIVALS {
                let row =
                    runs.first(&[problem, &[(TOPOLOGY, graph), (METHOD, method)]].concat())?;
                cells.push(cost_text(runs.iterations_of(row)));
                cells.push(format!("{:.4}", rates[row]));
            }
            cells.push(significant(gain(runs, problem, graph), 3));
            table.push(cells);
        }
    }
    Ok(table)
}

pub(super) fn exact_rate(runs: &Runs, row: usize, spec: &Spec, builder: &Builder) -> Result<f64> {
    let run = row as u64;
    let (_, stored) = runs.results.rows(run..run + 1)?.remove(0);
    let group = Group::of(spec, run);
    let setup = builder.setup_as_run(&group, stored.gossip as usize, &stored.parameters)?;
    let solver = Solver::new(setup)?;
    let iteration = Iteration::new(&solver).map_err(Error::new)?;
    let rate = iteration.rate_or_why_not(Tuning::new(stored.step, stored.momentum));
    rate.map_err(Error::new)
}

/// The rows of a table, with both methods tuned on other seeds.
pub(super) fn on_unseen_seeds(runs: &Runs) -> Vec<Vec<String>> {
    let mut table = Vec::new();
    for graph in runs.table.levels(TOPOLOGY).iter().map(ToString::to_string) {
        let mut cells = vec![graph.clone()];
        for (method, ..) in RIVALS {
            let conditions = [(TOPOLOGY, graph.as_str()), (METHOD, method)];
            cells.push(cost_text(runs.iterations(&conditions).median()));
            let rows = runs.table.find(&conditions);
            cells.push(percentage(runs.table.success_rate(&rows)));
        }
        cells.push(significant(gain(runs, &[], &graph), 3));
        table.push(cells);
    }
    table
}

pub(super) fn figures(by_spec: &RunsBySpec) -> Result<[Figure; COUNT]> {
    let unseen = Figure::new(
        "acceleration-unseen",
        "The Cournot market on 20 seeds that the tuning never saw: the median and the range.",
        vec![by_topology(by_spec.get("acceleration-unseen")?, &RIVALS)],
    );
    Ok([
        curves(by_spec.get("acceleration")?)?,
        unseen,
        faults(by_spec.get("acceleration-faults")?)?,
    ])
}

fn curves(runs: &Runs) -> Result<Figure> {
    let mut panels = Vec::new();
    for graph in GRAPHS {
        let mut series = Vec::new();
        for (method, label, style) in RIVALS {
            let conditions = [IN_COURNOT_MARKET, &[(TOPOLOGY, graph), (METHOD, method)]].concat();
            let mut errors = runs.errors(&conditions)?;
            // Round 0 has no place on a logarithmic axis.
            errors.remove(0);
            series.push(Series::line(label, style, errors));
        }
        let mut panel = error_panel(graph, series);
        panel.x = Axis::log("rounds of communication");
        panels.push(panel);
    }
    let caption = "The Cournot market with 50 agents, and both methods tuned.";
    Ok(Figure::new("acceleration", caption, panels))
}

fn faults(runs: &Runs) -> Result<Figure> {
    let networks: [(&str, Conditions); 5] = [
        ("ring", &[]),
        ("delay of 1 round", &[("delay", "1")]),
        ("10% of messages lost", &[("loss", "0.1")]),
        ("noise of 0.01", &[("noise", "0.01")]),
        ("unbalanced one-way graph", &[(TOPOLOGY, "directed-random")]),
    ];
    let mut series = Vec::new();
    for (style, (label, conditions)) in networks.into_iter().enumerate() {
        series.push(Series::line(label, style, runs.errors(conditions)?));
    }
    let caption = "Where double-momentum fails, though it is tuned for each network. Like the plain \
                   tracker it needs a perfect channel, and weights whose columns sum to 1.";
    let panels = vec![error_panel("", series)];
    Ok(Figure::new("acceleration-faults", caption, panels))
}
