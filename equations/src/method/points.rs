//! The points at which an agent asks for its cost or a gradient.

use super::system::System;
use crate::graph::{ExprGraph, Id};

/// The nodes of `x`, and then those of `u`.
pub(super) type Point = Vec<Id>;

/// How many of some distinct `points` were not asked for in the iteration before. The `parameters` are
/// the variables that never change.
pub(super) fn count_new(system: &System, points: &[Point], parameters: &[Id]) -> usize {
    if points.len() < 2 {
        return points.len();
    }
    let mut graph = system.graph.clone();
    let is_new = |point: &&Point| {
        let later = one_iteration_on(system, &mut graph, point, parameters);
        later.is_none_or(|later| !points.contains(&later))
    };
    points.iter().filter(is_new).count()
}

/// What `point` will be in the next iteration, if that follows from this one's nodes.
fn one_iteration_on(
    system: &System,
    graph: &mut ExprGraph,
    point: &Point,
    parameters: &[Id],
) -> Option<Point> {
    let is_fixed = |id: Id| !system.graph.varies(id) || parameters.contains(&id);
    let is_leaf = |id: Id| is_fixed(id) || system.state_of(id).is_some();
    let mut later: Vec<Id> = system.graph.ids().collect();
    for id in system.graph.needed_for(point, is_leaf) {
        let node = system.graph.node(id);
        if let Some(state) = system.state_of(id) {
            later[id] = state.next;
        } else if !is_fixed(id) {
            if node.is_variable() {
                return None;
            }
            later[id] = graph.add(node.map(|operand| later[operand]));
        }
    }
    Some(point.iter().map(|&id| later[id]).collect())
}
