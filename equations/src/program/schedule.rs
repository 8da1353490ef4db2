//! The pass in which each node is computed.
//!
//! Passes go in rounds: kernels, then one loop for the numbers, and then a loop for each length of vector.
//! Everything is computed as late as it can be, so that few values outlive their loop.

use super::emit::Store;
use super::fusion::Fusion;
use crate::graph::{ExprGraph, Id, Kernel, Node};

/// The part of a round.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    #[default]
    Kernels,
    Numbers,
    Vectors,
}

/// When a pass runs. The loops of one time do not read each other.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Time {
    pub round: usize,
    pub phase: Phase,
}

impl Time {
    /// The first time of `phase` that is not before this one.
    fn next(self, phase: Phase) -> Self {
        let round = self.round + usize::from(phase < self.phase);
        Self { round, phase }
    }

    /// The last time of `phase` that is not after this one.
    fn last(self, phase: Phase) -> Self {
        let round = self.round - usize::from(phase > self.phase);
        Self { round, phase }
    }
}

/// A node that is computed, and what it reads.
pub(super) struct Task {
    pub id: Id,
    pub operands: Vec<Id>,
    pub fusion: Option<Fusion>,
    pub time: Time,
}

pub(super) struct Schedule {
    /// In the order of their nodes.
    pub tasks: Vec<Task>,
    /// For each store, a time after which nothing else is read.
    pub final_times: Vec<Time>,
}

impl Schedule {
    pub(super) fn new(
        graph: &ExprGraph,
        stores: &[Store],
        agents: usize,
        is_given: impl Fn(Id) -> bool,
    ) -> Self {
        let mut tasks = tasks(graph, stores, agents, is_given);
        let phase = |id: Id| match graph.node(id) {
            Node::Kernel(..) => Phase::Kernels,
            _ => phase_of_loop(graph, id),
        };
        let mut earliest = vec![Time::default(); graph.size()];
        for task in &tasks {
            let ready = task.operands.iter().map(|&operand| earliest[operand]).max();
            earliest[task.id] = ready.unwrap_or_default().next(phase(task.id));
        }

        // A vector's loop may read a number, so numbers are overwritten last of all.
        let rounds = stores.iter().map(|store| earliest[store.node].round);
        let end = Time {
            round: rounds.max().unwrap_or(0),
            phase: Phase::Vectors,
        };
        let final_time = |store: &Store| end.next(phase_of_loop(graph, store.node));
        let very_end = end.next(Phase::Numbers);
        let mut latest = vec![very_end; graph.size()];
        for task in tasks.iter_mut().rev() {
            let phase = phase(task.id);
            let limit = if phase == Phase::Numbers {
                very_end
            } else {
                end
            };
            task.time = latest[task.id].min(limit).last(phase);
            for &operand in &task.operands {
                latest[operand] = latest[operand].min(task.time);
            }
        }
        Self {
            tasks,
            final_times: stores.iter().map(final_time).collect(),
        }
    }
}

fn phase_of_loop(graph: &ExprGraph, id: Id) -> Phase {
    if graph.length(id) == 1 {
        Phase::Numbers
    } else {
        Phase::Vectors
    }
}

/// The nodes that `stores` need and that are not given, in order.
fn tasks(
    graph: &ExprGraph,
    stores: &[Store],
    agents: usize,
    is_given: impl Fn(Id) -> bool,
) -> Vec<Task> {
    let mut is_needed = vec![false; graph.size()];
    for store in stores {
        is_needed[store.node] = true;
    }
    let mut tasks = Vec::new();
    for id in graph.ids().rev() {
        if is_needed[id] && !is_given(id) {
            let mut operands = Vec::new();
            let fusion = Fusion::of(graph, id, agents, &is_given);
            match &fusion {
                Some(fusion) => operands.extend(fusion.inputs.iter().chain([&fusion.vector])),
                None => add_operands(graph, id, &is_given, &mut operands),
            }
            for &operand in &operands {
                is_needed[operand] = true;
            }
            let time = Time::default();
            tasks.push(Task {
                id,
                operands,
                fusion,
                time,
            });
        }
    }
    tasks.reverse();
    tasks
}

/// What a node reads from the memory of the runs. Joins within a join are made as one.
fn add_operands(graph: &ExprGraph, id: Id, is_given: &impl Fn(Id) -> bool, operands: &mut Vec<Id>) {
    if let Some(product) = graph.data_product(id) {
        return operands.push(product.vector);
    }
    let is_join = |id: Id| matches!(graph.node(id), Node::Kernel(Kernel::Join, ..));
    for operand in graph.node(id).operands() {
        if is_join(id) && is_join(operand) && !is_given(operand) {
            add_operands(graph, operand, is_given, operands);
        } else {
            operands.push(operand);
        }
    }
}
