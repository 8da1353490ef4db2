//! Whether an iteration has one derivative at its point of rest.

use dagt_equations::{Binary, Id, Node, Unary};

use super::dense::Values;
use crate::lower::IterationIr;

/// Jumps have the derivative 0 on both sides, which says nothing of what they do.
pub(super) fn check_has_no_jump(ir: &IterationIr) -> Result<(), &'static str> {
    let graph = &ir.system.graph;
    let mut moves = vec![false; graph.size()];
    for id in graph.ids() {
        let node = graph.node(id);
        moves[id] = match node {
            Node::Variable { .. } => !ir.parameters.contains(&id),
            _ => node.operands().any(|operand| moves[operand]),
        };
        if node.is_kernel() && graph.varies(id) {
            return Err("`solve` is linearised only with a matrix of the data");
        }
        if moves[id]
            && matches!(
                node,
                Node::Unary(Unary::Sign | Unary::Round | Unary::Floor, _)
            )
        {
            return Err("`sign`, `round`, `floor` and `mod` jump, and so cannot be linearised");
        }
    }
    Ok(())
}

/// Fails if a choice between two branches is so close at `rest` that going to `nearby` could turn it.
pub(super) fn check_is_on_no_kink(
    ir: &IterationIr,
    agents: usize,
    rest: &Values,
    nearby: &Values,
) -> Result<(), &'static str> {
    use Binary::{Less, LessOrEqual, Max, Min};
    let graph = &ir.system.graph;
    let margin = |id: Id, values: &Values, agent: usize| match graph.node(id) {
        Node::Binary(Less | LessOrEqual | Max | Min, a, b) => {
            values.get(a, agent) - values.get(b, agent)
        }
        Node::Unary(Unary::Abs, a) => values.get(a, agent),
        _ => 0.0,
    };
    let nexts: Vec<Id> = ir.system.states().iter().map(|state| state.next).collect();
    let sent = ir.steps.iter().flat_map(|step| &step.arguments);
    let roots: Vec<Id> = nexts.iter().chain(sent).copied().collect();
    for id in graph.needed_for(&roots, |_| false) {
        for agent in 0..agents {
            let at_rest = margin(id, rest, agent);
            if at_rest.abs() < (margin(id, nearby, agent) - at_rest).abs() {
                return Err("the optimum is on a kink of `where`, `abs`, `min`, `max` or a bound");
            }
        }
    }
    Ok(())
}
