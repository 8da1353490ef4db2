//! The paths of agents in the plane.

use dagt_plot::{Axis, BLACK, LINE_BREAK, Mark, Panel, Point, Series, math};

use super::scene::Scene;
use crate::{Quantity, Status};

/// More paths than this would hide each other.
const MAX_AGENTS: usize = 40;

/// The panel, if every `x_i` has two coordinates.
pub(super) fn panel(scene: &Scene) -> Option<Panel> {
    let instance = scene.instance();
    let size = instance.start.len();
    if instance.widest() != 2 || size != 2 * instance.agents() {
        return None;
    }
    let agents = instance.agents().min(MAX_AGENTS);
    let places = |x: &[f64]| -> Vec<Point> { (0..agents).map(|agent| place(x, agent)).collect() };

    let mut series = Vec::new();
    let mut stars = Vec::new();
    // A run that diverged would shrink all else to a dot.
    let run = scene.replay().filter(|run| run.status != Status::Diverged);
    if let Some(run) = &run {
        let states: Vec<&[f64]> = run.trace(Quantity::X).chunks(size).collect();
        if instance.time_step.is_some() {
            let solutions = instance.solutions(run.iterations).ok()?;
            let targets: Vec<&[f64]> = run
                .samples
                .iter()
                .map(|&k| &solutions[k as usize].x[..])
                .collect();
            let moving = paths(&targets, agents);
            series.push(Series::guide("the solution as it moves", moving));
            let ends = places(targets.last()?);
            stars.push(Series::marks("the solution at the end", 1, ends));
        }
        let label = format!("paths of {}", scene.method);
        series.push(Series::line(&label, 0, paths(&states, agents)).thinned(0.7));
    }
    series.push(Series::marks("start", BLACK, places(&instance.start)));
    if stars.is_empty() {
        for shown in scene.points() {
            stars.push(Series::marks(shown.name, shown.style, places(shown.x)));
        }
    }
    series.extend(stars.into_iter().map(|star| star.marked(Mark::Star)));

    let mut title = scene.label.clone();
    if agents < instance.agents() {
        title += &format!(" (the first {agents} agents)");
    }
    let [x_axis, y_axis] = ["x_{1}", "x_{2}"].map(|label| Axis::linear(&math(label)));
    Some(Panel::new(title.trim(), x_axis, y_axis, series))
}

fn place(x: &[f64], agent: usize) -> Point {
    (x[2 * agent], x[2 * agent + 1])
}

/// One line for each agent, through its place in each of `states`.
fn paths(states: &[&[f64]], agents: usize) -> Vec<Point> {
    let mut points = Vec::new();
    for agent in 0..agents {
        points.extend(states.iter().map(|x| place(x, agent)));
        points.push(LINE_BREAK);
    }
    points
}
