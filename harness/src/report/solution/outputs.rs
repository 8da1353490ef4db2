//! One number for each agent, against its limits.

use dagt_plot::{Axis, Interval, LINE_BREAK, Panel, Point, Series, math};

use super::scene::Scene;

/// Up to this many agents have a label each, and so many are drawn.
const FEW_AGENTS: usize = 16;
const MAX_AGENTS: usize = 400;

/// A limit is left out if it is this many times further from zero than every output.
const FAR_OFF: f64 = 20.0;

/// Half the width of the tick at a limit.
const TICK: f64 = 0.3;

/// The panel, if every `x_i` is a number.
pub(crate) fn panel(scene: &Scene) -> Option<Panel> {
    let instance = scene.instance();
    if instance.widest() != 1 {
        return None;
    }
    let agents = instance.agents().min(MAX_AGENTS);
    let (x_axis, first) = if agents <= FEW_AGENTS {
        let names = (1..=agents).map(|agent| agent.to_string()).collect();
        (Axis::named("agent", names), 0.0)
    } else if agents < instance.agents() {
        (Axis::linear(&format!("the first {agents} agents")), 1.0)
    } else {
        (Axis::linear("agent"), 1.0)
    };
    let place = |agent: usize| first + agent as f64;

    let outputs = Interval::spanning(scene.solution.x.iter().copied());
    let reach = FAR_OFF * outputs.low.abs().max(outputs.high.abs());
    let mut limits: Vec<Point> = Vec::new();
    for (agent, bound) in instance
        .bounds
        .as_deref()
        .unwrap_or_default()
        .iter()
        .take(agents)
        .enumerate()
    {
        let at = place(agent);
        let output = scene.solution.x[agent];
        for limit in [bound.lower, bound.upper] {
            if limit.abs() <= reach {
                limits.extend([(at, output), (at, limit), LINE_BREAK]);
                limits.extend([(at - TICK, limit), (at + TICK, limit), LINE_BREAK]);
            }
        }
    }
    let mut series = vec![Series::guide("limits", limits)];
    for shown in scene.points() {
        let marks = (0..agents).map(|agent| (place(agent), shown.x[agent]));
        series.push(Series::marks(shown.name, shown.style, marks.collect()));
    }
    let y_axis = Axis::linear(&math("x_{i}"));
    let title = scene.title_at_the_start();
    Some(Panel::new(&title, x_axis, y_axis, series))
}
