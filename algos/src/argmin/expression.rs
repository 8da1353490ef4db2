//! The part of an expression that depends on the variable of its `argmin`.

use std::ops::Range;
use std::sync::Arc;

use dagt_equations::{ExprGraph, Gradient, Id, Minimisation, Node};
use dagt_problems::internal::{Block, Compiled, Context, Variables};
use rustc_hash::FxHashMap;

/// It holds its problem's data, and so is no part of a plan.
pub(crate) struct Expression {
    /// The nodes of the iteration that it reads. They are computed once, before the search.
    pub inputs: Vec<Id>,
    pub(super) line: usize,
    context: Context,
    /// The gradient, and then the value.
    compiled: Compiled,
}

impl Expression {
    pub(crate) fn new(outer: &ExprGraph, call: &Minimisation, agents: usize) -> Self {
        let reads = outer.readers_of(&call.variables);
        let is_input =
            |id: Id| !reads[id] && outer.varies(id) && !matches!(outer.node(id), Node::Spread(..));
        let mut inputs = outer.needed_for(&[call.expression], is_input);
        inputs.retain(|&id| is_input(id));

        let mut graph = ExprGraph::default();
        let mut like = |ids: &[Id]| -> Vec<Id> {
            ids.iter()
                .map(|&id| graph.variable(outer.length(id)))
                .collect()
        };
        let variables = Variables {
            x: like(&call.variables),
            u: like(&inputs),
            ..Variables::default()
        };
        let theirs = call.variables.iter().chain(&inputs).copied();
        let ours = variables.x.iter().chain(&variables.u).copied();
        let given: FxHashMap<Id, Id> = theirs.zip(ours).collect();
        let value = graph.import_with(outer, &[call.expression], |id| given.get(&id).copied())[0];
        let mut results = Gradient::of(&mut graph, value).in_variables(&mut graph, &variables.x);
        results.push(value);
        Self {
            inputs,
            line: call.line,
            compiled: Compiled::new(graph.with_constants_computed(&results, agents)),
            context: Context {
                graph: Arc::new(graph),
                variables,
                agents,
            },
        }
    }

    /// Writes the gradient and the value of each of the `agents`, from its point and its inputs.
    pub(super) fn evaluate(
        &self,
        agents: Range<usize>,
        x: &[f64],
        inputs: &[f64],
        out: &mut [f64],
    ) {
        let block = Block {
            agents,
            x,
            u: inputs,
            s: &[],
            time: 0.0,
        };
        self.compiled.run(&self.context, &block, out);
    }
}
