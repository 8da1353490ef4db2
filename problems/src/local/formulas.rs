//! The names in `subject_to` and `nonsmooth`, and the values of their nodes.

use std::ops::Range;
use std::sync::Arc;

use dagt_equations::Id;

use crate::compiled::{Compiled, Context};
use crate::formula::Names;
use crate::problem::Block;
use crate::{Data, Error, Result};

/// Gives `read` the names of a formula in an x of length `dim`.
pub(super) fn with_names<T>(
    data: &mut Data,
    dim: usize,
    read: impl FnOnce(Names) -> Result<T>,
) -> Result<T> {
    let task = data.task.clone();
    // Those that describe a set have become columns.
    let of_set = task.set.map_or(&[][..], |kind| kind.columns());
    let constants = task
        .constants
        .iter()
        .map(|(name, value)| (name.as_str(), *value));
    let constants: Vec<_> = constants
        .filter(|(name, _)| !of_set.contains(name))
        .collect();
    let mut names = Names::new(data, &constants)?;
    names.reserved.retain(|&name| name != "u");
    names.without_u = || {
        Error::new("an agent's own set and term cannot depend on u")
            .remedy("bound u with `aggregate_lower` and `aggregate_upper`, or put it in `cost`")
    };
    names.make_x(Some(dim), [].into_iter(), &[])?;
    read(names)
}

/// Whether some nodes depend on the time.
pub(super) fn move_with_time(names: &Names, nodes: &[Id]) -> bool {
    let reads = names.graph.readers_of(names.variables.time.as_slice());
    nodes.iter().any(|&node| reads[node])
}

/// A graph to which nothing more is added.
pub(super) struct Formulas {
    pub context: Context,
    pub dim: usize,
}

impl Formulas {
    pub(super) fn new(names: Names) -> Self {
        Self {
            dim: names.dim(),
            context: Context {
                agents: names.data.agents(),
                graph: Arc::new(names.graph),
                variables: names.variables,
            },
        }
    }

    /// The numbers of some `nodes` for each of the `agents` in turn, where coordinate `j` of all is `x(j)`.
    pub(super) fn at(
        &self,
        nodes: &Compiled,
        agents: Range<usize>,
        time: f64,
        x: impl Fn(usize) -> f64,
    ) -> Vec<f64> {
        let x = (0..self.dim)
            .map(x)
            .collect::<Vec<_>>()
            .repeat(agents.len());
        let mut out = vec![0.0; agents.len() * self.context.graph.total_length(&nodes.results)];
        let block = Block {
            agents,
            x: &x,
            u: &[],
            s: &[],
            time,
        };
        nodes.run(&self.context, &block, &mut out);
        out
    }
}
