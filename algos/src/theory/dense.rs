//! An iteration's graph, evaluated plainly at every agent, with exact trackers.

use dagt_equations::{Array, Id};
use dagt_problems::internal::{Block, Instance, Term};

use crate::lower::{Action, ExternalStep, IterationIr};
use crate::network::{Links, Pair};

/// A number for each node of a graph and each agent.
#[derive(Clone)]
pub(super) struct Values {
    /// Agent by agent.
    numbers: Vec<f64>,
    nodes: usize,
}

impl Values {
    pub(super) fn zeros(nodes: usize, agents: usize) -> Self {
        Self {
            numbers: vec![0.0; nodes * agents],
            nodes,
        }
    }

    pub(super) fn of_agent(&mut self, agent: usize) -> &mut [f64] {
        &mut self.numbers[agent * self.nodes..][..self.nodes]
    }

    pub(super) fn get(&self, id: Id, agent: usize) -> f64 {
        self.numbers[agent * self.nodes + id.index()]
    }

    /// One node at every agent.
    pub(super) fn column(&self, id: Id) -> Vec<f64> {
        self.numbers[id.index()..]
            .iter()
            .step_by(self.nodes)
            .copied()
            .collect()
    }

    pub(super) fn set_column(&mut self, id: Id, values: impl IntoIterator<Item = f64>) {
        for (slot, value) in self.numbers[id.index()..]
            .iter_mut()
            .step_by(self.nodes)
            .zip(values)
        {
            *slot = value;
        }
    }

    /// A vector at every agent, as one flat list. With `like_x`, each agent has its own length.
    pub(super) fn flat(&self, instance: &Instance, ids: &[Id], like_x: bool) -> Vec<f64> {
        let places = entries(instance, ids, like_x);
        places.map(|(id, agent)| self.get(id, agent)).collect()
    }

    /// Sets a vector at every agent from one flat list.
    pub(super) fn set_flat(&mut self, instance: &Instance, ids: &[Id], like_x: bool, flat: &[f64]) {
        for ((id, agent), &value) in entries(instance, ids, like_x).zip(flat) {
            self.of_agent(agent)[id] = value;
        }
    }
}

fn entries(instance: &Instance, ids: &[Id], like_x: bool) -> impl Iterator<Item = (Id, usize)> {
    (0..instance.agents()).flat_map(move |agent| {
        let own_length = instance.span(agent..agent + 1).len();
        let length = if like_x { own_length } else { ids.len() };
        ids[..length].iter().map(move |&id| (id, agent))
    })
}

/// The next thing to compute.
pub(super) enum Task {
    Node(Id),
    /// A node that never changes, with its values.
    Constant(Id, Array),
    /// The step at this place in the list.
    Step(usize),
}

/// Every node that is one number, and every step, each after what it reads.
pub(super) fn tasks(ir: &IterationIr, agents: usize) -> Vec<Task> {
    let graph = &ir.system.graph;
    let numbers = graph.ids().filter(|&id| graph.length(id) == 1);
    let (varying, constants): (Vec<Id>, Vec<Id>) = numbers.partition(|&id| graph.varies(id));
    let values = constants.iter().zip(graph.tabulate(&constants, agents));
    let mut steps = ir.steps.iter().enumerate().peekable();
    let mut tasks: Vec<Task> = values
        .map(|(&id, array)| Task::Constant(id, array))
        .collect();
    for id in varying {
        // A step's results are made together, just after its arguments.
        if let Some((index, _)) = steps.next_if(|(_, step)| step.results[0] == id) {
            tasks.push(Task::Step(index));
        } else if !graph.node(id).is_variable() {
            tasks.push(Task::Node(id));
        }
    }
    tasks
}

/// The arguments of a step that evaluates a term, each as one flat list.
pub(super) struct Arguments {
    pub x: Vec<f64>,
    /// `u` or `s`, or nothing.
    pub second: Vec<f64>,
}

impl Arguments {
    pub(super) fn of(instance: &Instance, step: &ExternalStep, values: &Values) -> Self {
        let (x, second) = step.arguments.split_at(instance.widest());
        Self {
            x: values.flat(instance, x, true),
            second: values.flat(instance, second, false),
        }
    }
}

/// What one iteration's mixing makes of a number at each agent.
pub(super) fn mix(links: &Links, values: &[f64]) -> Vec<f64> {
    let Some(chebyshev) = &links.chebyshev else {
        return links.mixer.times(values);
    };
    let pairs: Vec<_> = values.iter().map(|&value| Pair([value, 0.0])).collect();
    let round = |values: &[Pair<f64>], out: &mut [Pair<f64>]| links.mixer.apply(values, 1, 0, out);
    let mut out = pairs.clone();
    chebyshev.apply(&pairs, &mut out, &mut [pairs.clone(), pairs.clone()], round);
    out.iter().map(|pair| pair.0[0]).collect()
}

/// The mean of `values`, at each agent.
pub(super) fn average(values: &[f64]) -> Vec<f64> {
    vec![values.iter().sum::<f64>() / values.len() as f64; values.len()]
}

/// Computes all of `values` from its states and parameters. Without `links`, `mix` is exact too.
pub(super) fn evaluate(
    ir: &IterationIr,
    tasks: &[Task],
    instance: &Instance,
    links: Option<&Links>,
    values: &mut Values,
) {
    for task in tasks {
        let step = match *task {
            Task::Constant(id, ref array) => {
                values.set_column(id, array.numbers().iter().copied().cycle());
                continue;
            }
            Task::Step(index) => &ir.steps[index],
            Task::Node(id) => {
                for agent in 0..instance.agents() {
                    let of_agent = values.of_agent(agent);
                    of_agent[id] = ir.system.graph.evaluate(id, agent, of_agent);
                }
                continue;
            }
        };
        if let Action::Term(term) = step.action {
            evaluate_term(instance, term, step, values);
            continue;
        }
        for (&argument, &result) in step.arguments.iter().zip(&step.results) {
            let sent = values.column(argument);
            match (step.action, links) {
                (Action::Mix(_), Some(links)) => values.set_column(result, mix(links, &sent)),
                _ => values.set_column(result, average(&sent)),
            }
        }
    }
}

fn evaluate_term(instance: &Instance, term: Term, step: &ExternalStep, values: &mut Values) {
    let Arguments { x, second } = Arguments::of(instance, step, values);
    let block = Block {
        agents: 0..instance.agents(),
        x: &x,
        u: &second,
        s: &second,
        time: 0.0,
    };
    let mut out = vec![0.0; instance.agents() * step.results.len()];
    instance.problem.write(term, &block, &mut out);
    values.set_flat(instance, &step.results, term.is_like_x(), &out);
}
