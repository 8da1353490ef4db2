//! Drawings of the graphs themselves.

use std::collections::HashSet;

use dagt_plot::{Axis, Figure, LINE_BREAK, Panel, Point, Series};

use super::graph_layout::{Link, MIN_DISTANCE, layout};
use crate::store::StoredGraph;

/// Only small graphs are stored, so a larger node comes from a damaged file. It is left out, since
/// the layout takes memory for every pair of nodes.
const MAX_NODES: u64 = 1000;

/// With more links than this, thinner lines keep them apart.
const MANY_LINKS: usize = 400;

/// The length of an arrowhead, in a graph of radius 1, and its half-width relative to that.
const ARROW_LENGTH: f64 = 0.04;
const ARROW_SPREAD: f64 = 0.45;

pub(super) fn figure(graphs: &[StoredGraph]) -> Figure {
    let caption = "The graphs of the first seed. An arrow marks a one-way link.";
    let panels = graphs.iter().map(panel).collect();
    Figure {
        columns: graphs.len().clamp(1, 3),
        ..Figure::new("graphs", caption, panels)
    }
}

fn panel(graph: &StoredGraph) -> Panel {
    let links = links(graph);
    let last_node = links.iter().map(|link| link.from.max(link.to)).max();
    let places = layout(last_node.unwrap_or(0) + 1, &links);
    let thickness = if links.len() > MANY_LINKS { 0.25 } else { 1.0 };
    let series = vec![
        Series::guide("", strokes(&links, &places)).thinned(thickness),
        Series::marks("", 0, places),
    ];
    let axis = Axis::linear("").within(-1.06, 1.06);
    Panel {
        bare: true,
        ..Panel::new(&graph.name, axis.clone(), axis, series)
    }
}

fn links(graph: &StoredGraph) -> Vec<Link> {
    let (pairs, _) = graph.links.as_chunks();
    pairs
        .iter()
        .filter(|&&[from, to]| from < MAX_NODES && to < MAX_NODES)
        .map(|&[from, to]| Link {
            from: from as usize,
            to: to as usize,
        })
        .collect()
}

/// One line for each pair of linked nodes, with an arrowhead if the link is one-way.
fn strokes(links: &[Link], places: &[Point]) -> Vec<Point> {
    let all: HashSet<&Link> = links.iter().collect();
    let mut strokes = Vec::new();
    for &Link { from, to } in links {
        let is_one_way = !all.contains(&Link { from: to, to: from });
        if is_one_way || from < to {
            strokes.extend([places[from], places[to], LINE_BREAK]);
        }
        if is_one_way {
            strokes.extend(arrowhead(places[from], places[to]));
            strokes.push(LINE_BREAK);
        }
    }
    strokes
}

/// A barb, the tip and the other barb. The tip is 70% of the way along the link.
fn arrowhead((x0, y0): Point, (x1, y1): Point) -> [Point; 3] {
    let length = libm::hypot(x1 - x0, y1 - y0).max(MIN_DISTANCE);
    let dx = (x1 - x0) * ARROW_LENGTH / length;
    let dy = (y1 - y0) * ARROW_LENGTH / length;
    let x = 0.3 * x0 + 0.7 * x1;
    let y = 0.3 * y0 + 0.7 * y1;
    let barb = |side: f64| (x - dx + side * dy, y - dy - side * dx);
    [barb(ARROW_SPREAD), (x, y), barb(-ARROW_SPREAD)]
}
