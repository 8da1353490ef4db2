//! The figures of the two problems that the paper names but does not solve.

use std::sync::Arc;

use dagt_plot::{Axis, BLACK, Figure, Panel, Point, Series, math};

use super::runs::{Runs, RunsBySpec};
use crate::plan::{Anarchy, Builder};
use crate::postprocess::spec_of;
use crate::report::{Scene, outputs_panel};
use crate::store::column::METHOD;
use crate::text::significant;
use crate::{Error, Quantity, Result};

const OMEGA2: &str = "omega2";

/// Its value in the paper's market.
const PAPERS_OMEGA2: f64 = 0.01;

/// The costs have levelled off by then.
const EARLY_ITERATIONS: usize = 60;

pub(super) fn all(by_spec: &RunsBySpec) -> Result<Vec<Figure>> {
    Ok(vec![
        game(by_spec.get("game")?)?,
        majorization(by_spec.get("non-convex")?)?,
    ])
}

fn game(runs: &Runs) -> Result<Figure> {
    let spec = spec_of(&runs.results, &Arc::default())?;
    let builder = Builder::new(None);
    let unsolved = || Error::new("a market has no price of anarchy").in_file(&runs.results.name);
    let mut panels = Vec::new();
    let mut prices: Vec<Point> = Vec::new();
    let mut in_the_paper = (f64::NAN, f64::NAN);
    for row in runs.table.rows() {
        let scene = Scene::of(&runs.results, row, "the paper's market", &spec, &builder);
        let scene = scene.ok_or_else(unsolved)?;
        let price = Anarchy::of(scene.instance()).and_then(|anarchy| anarchy.price());
        let point = (runs.table.number(OMEGA2, row), price.ok_or_else(unsolved)?);
        prices.push(point);
        if point.0 == PAPERS_OMEGA2 {
            in_the_paper = point;
            panels.extend(outputs_panel(&scene));
        }
    }
    let series = vec![
        Series::line("price of anarchy", 2, prices),
        Series::star("the paper's market", BLACK, Some(in_the_paper)),
    ];
    let x = Axis::log(&math("ω_{2}"));
    let y = Axis::linear("price of anarchy");
    panels.push(Panel::new("as output moves the price more", x, y, series));
    let caption = format!(
        "The paper calls its market Nash–Cournot, but solves for the least total cost. At the Nash \
         equilibrium the generators produce more and earn less: the price of anarchy, which \
         is the ratio of the profits, is {}.",
        significant(in_the_paper.1, 4)
    );
    Ok(Figure::new("game", &caption, panels))
}

fn majorization(runs: &Runs) -> Result<Figure> {
    let mut gradients = Vec::new();
    let mut costs = Vec::new();
    for (style, row) in runs.table.rows().into_iter().enumerate() {
        let label = match &*runs.table.text(METHOD, row) {
            "majorization" => format!(
                "a new surrogate every {} iterations",
                runs.table.text("inner", row)
            ),
            _ => "DAGT-HB on the cost itself".to_owned(),
        };
        let norms = runs.curve(row, Quantity::Error)?;
        gradients.push(Series::line(&label, style, norms));
        let mut gaps = runs.curve(row, Quantity::ObjectiveGap)?;
        gaps.truncate(EARLY_ITERATIONS);
        costs.push(Series::line(&label, style, gaps));
    }
    let x = Axis::linear("iteration");
    let gradient = Axis::log(&math("‖∇F(x_{k})‖"));
    let gap = Axis::linear(&math("F(x_{k}) − F(x*)"));
    let panels = vec![
        Panel::new("to a stationary point", x.clone(), gradient, gradients),
        Panel::new("the first iterations", x, gap, costs),
    ];
    let caption = "A cost with several minima, by the paper's remark on majorization: DAGT-HB \
                   minimises a convex surrogate, which is renewed. Steps and momenta are tuned. \
                   x* is the minimum that a central descent reaches from the same start, so a curve \
                   that levels off away from zero has found another.";
    Ok(Figure::new("non-convex", caption, panels))
}
