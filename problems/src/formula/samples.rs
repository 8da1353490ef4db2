//! The values of a problem's formulas at a few points, for a program that has written them and
//! wants to check them.

use dagt_equations::{Binary, ExprGraph, Formula as Text, Id, Node, Scope, Unary};

use super::names::{Names, parse_phi};
use super::shapes::Unfinished;
use crate::bound::Bound;
use crate::random::Stream;
use crate::{Data, Result};

/// How the points lie around the start.
#[derive(Clone, Copy)]
enum Spread {
    /// On both sides, with this standard deviation.
    Around(f64),
    /// Up to this far above it, where a logarithm or a root is likeliest to have a value.
    Above(f64),
}

/// The samples take these in turn.
const SPREADS: [Spread; 7] = [
    Spread::Around(1.0),
    Spread::Above(1.0),
    Spread::Around(0.01),
    Spread::Above(10.0),
    Spread::Around(10.0),
    Spread::Above(0.01),
    Spread::Around(100.0),
];

const MAX_SAMPLES: usize = 4 * SPREADS.len();

/// A large formula gets fewer samples, so that all of them come to about this many operations.
const OPERATIONS: usize = 2_000_000;

/// How often a sample is evaluated again with other rounding errors.
const ROUNDINGS: usize = 3;

/// What another library's `exp` or `log` may differ by, near 1.
const SLIP: f64 = 4.0 * f64::EPSILON;

/// The formulas at one agent and one point.
pub struct Sample {
    /// Counted from 0.
    pub agent: usize,
    /// The numbers of each name that was asked for, a matrix going row by row.
    pub arguments: Vec<Vec<f64>>,
    /// The cost, each formula of `φ`, each constraint as 1 or 0, and the nonsmooth term.
    pub results: Vec<Vec<Rounded>>,
}

/// One number that a formula gives.
pub struct Rounded {
    /// As the library computes it.
    pub value: f64,
    /// How far the last bits of its functions move it. That is far where they saturate, as in
    /// `log(1 - sigmoid(30))`.
    pub rounding: f64,
}

impl Unfinished<'_> {
    /// The formulas and the `wanted` names at some agents, and at points around their starts and
    /// within their bounds. The points follow from the seed.
    pub fn samples(&self, data: &mut Data, wanted: &[&str]) -> Result<Vec<Sample>> {
        let phi = parse_phi(&self.phi)?;
        let cost = Text::parse(self.cost).map_err(|error| error.about("`cost`"))?;
        let mut names = Names::new(data, &self.constants)?;
        names.make_x(self.dim, cost.names().chain(wanted.iter().copied()), &phi)?;
        let phi = names.make_u(&phi)?;
        let cost = cost.evaluate(&mut names);
        let mut results = vec![cost.map_err(|error| error.about("`cost`"))?.nodes];
        let of_phi = names.graph.regroup(&phi, names.phi_lengths.clone());
        results.extend(of_phi.into_iter().map(|node| vec![node]));
        let task = names.data.task.clone();
        let constraints = task.subject_to.iter().map(|text| ("`subject_to`", text));
        for (key, text) in
            constraints.chain(task.nonsmooth.iter().map(|text| ("`nonsmooth`", text)))
        {
            let value = Text::parse(text).and_then(|text| text.evaluate(&mut names));
            results.push(value.map_err(|error| error.about(key))?.nodes);
        }
        let arguments = wanted.iter().map(|name| Ok(names.name(name)?.nodes));
        let arguments: Vec<Vec<Id>> = arguments.collect::<Result<_>>()?;

        let mut sampler = Sampler::new(names, phi)?;
        let graph = &sampler.names.graph;
        let size: usize = graph.ids().map(|id| graph.length(id)).sum();
        let count = (OPERATIONS / size).clamp(SPREADS.len(), MAX_SAMPLES);
        let agents = sampler.names.data.agents();
        let sample = |k: usize| {
            // From the first agent to the last.
            let agent = if agents > count {
                k * (agents - 1) / (count - 1)
            } else {
                k * agents / count
            };
            let values = sampler.values(agent, SPREADS[k % SPREADS.len()]);
            let others = [(); ROUNDINGS].map(|()| sampler.rounded_otherwise(agent, &values));
            let rounded = |&id: &Id| {
                let (values, others) = (&values[id], &others);
                values.iter().enumerate().map(move |(k, &value)| Rounded {
                    value,
                    rounding: farthest(value, others.iter().map(|other| other[id][k])),
                })
            };
            let numbers = |ids: &Vec<Id>| numbers_of(ids, &values);
            Sample {
                agent,
                arguments: arguments.iter().map(numbers).collect(),
                results: results
                    .iter()
                    .map(|ids| ids.iter().flat_map(rounded).collect())
                    .collect(),
            }
        };
        Ok((0..count).map(sample).collect())
    }
}

/// The greatest distance from `value`, which is infinite if one of the `others` is NaN.
fn farthest(value: f64, others: impl Iterator<Item = f64>) -> f64 {
    let distances = others.map(|other| (other - value).abs());
    let distances = distances.map(|distance| {
        if distance.is_nan() {
            f64::INFINITY
        } else {
            distance
        }
    });
    distances.fold(0.0, f64::max)
}

struct Sampler<'a> {
    names: Names<'a>,
    phi: Vec<Id>,
    /// The coordinates of `x0`, or one for all of them.
    start: Vec<Id>,
    bounds: Option<Vec<Bound>>,
    stream: Stream,
}

impl<'a> Sampler<'a> {
    fn new(mut names: Names<'a>, phi: Vec<Id>) -> Result<Self> {
        let dims = vec![names.dim(); names.data.agents()];
        let start = match names.name("x0") {
            Ok(start) => start.nodes,
            Err(_) => vec![names.graph.number(0.0)],
        };
        Ok(Self {
            bounds: names.data.bounds(&dims)?,
            stream: names.data.stream("samples"),
            names,
            phi,
            start,
        })
    }

    /// The numbers of every node at a new point.
    fn values(&mut self, agent: usize, spread: Spread) -> Vec<Vec<f64>> {
        let dim = self.names.dim();
        let Names {
            graph,
            variables,
            data,
            ..
        } = &self.names;
        let mut offset = || match spread {
            Spread::Around(size) => size * self.stream.normal(),
            Spread::Above(size) => size * self.stream.unit(),
        };
        let mut values: Vec<Vec<f64>> = graph.ids().map(|id| vec![0.0; graph.length(id)]).collect();
        evaluate(graph, agent, &mut values, |_| 0.0);
        let start = numbers_of(&self.start, &values);
        let x = (0..dim).map(|coordinate| {
            let place = agent * dim + coordinate;
            let bound = self.bounds.as_ref().map_or(Bound::OPEN, |all| all[place]);
            within(bound, start[coordinate % start.len()] + offset())
        });
        set(&variables.x, x, &mut values);
        if let (Some(id), Some(step)) = (variables.time, data.task.time_step) {
            values[id][0] = step * (100.0 * offset()).abs().floor();
        }
        // In a run, u is near the values that φ takes.
        evaluate(graph, agent, &mut values, |_| 0.0);
        let u = numbers_of(&self.phi, &values)
            .into_iter()
            .map(|phi| phi + offset());
        set(&variables.u, u, &mut values);
        evaluate(graph, agent, &mut values, |_| 0.0);
        values
    }

    /// The same `values`, with a slip in each function that libraries may round differently.
    fn rounded_otherwise(&mut self, agent: usize, values: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let graph = &self.names.graph;
        let mut others = values.to_vec();
        evaluate(graph, agent, &mut others, |id| {
            if is_inexact(graph, id) {
                SLIP * self.stream.normal()
            } else {
                0.0
            }
        });
        others
    }
}

/// The numbers of some nodes, one after another.
fn numbers_of(ids: &[Id], values: &[Vec<f64>]) -> Vec<f64> {
    ids.iter().flat_map(|&id| &values[id]).copied().collect()
}

/// Deals `numbers` out to some variables.
fn set(ids: &[Id], mut numbers: impl Iterator<Item = f64>, values: &mut [Vec<f64>]) {
    for &id in ids {
        for (slot, number) in values[id].iter_mut().zip(numbers.by_ref()) {
            *slot = number;
        }
    }
}

/// Works out all `values` but those of the variables, and adds the `slip` of each.
fn evaluate(
    graph: &ExprGraph,
    agent: usize,
    values: &mut [Vec<f64>],
    mut slip: impl FnMut(Id) -> f64,
) {
    for id in graph.ids() {
        let mut numbers = std::mem::take(&mut values[id]);
        graph.evaluate_array(id, agent, |operand| &values[operand], &mut numbers);
        for number in &mut numbers {
            *number += slip(id);
        }
        values[id] = numbers;
    }
}

fn is_inexact(graph: &ExprGraph, id: Id) -> bool {
    use Unary::{Abs, Floor, Negate, Round, Sign, Sqrt, Square};
    match graph.node(id) {
        Node::Unary(Abs | Floor | Negate | Round | Sign | Sqrt | Square, _) => false,
        Node::Unary(..) | Node::Binary(Binary::Power, ..) => true,
        // A quotient of two huge powers saturates too. One of data is the same in every library.
        Node::Binary(Binary::Divide, ..) => graph.varies(id),
        _ => false,
    }
}

/// `value`, or else a point that is inside the bound and not on it, where a cost may have a kink.
fn within(Bound { lower, upper }: Bound, value: f64) -> f64 {
    let width = upper - lower;
    if (lower..=upper).contains(&value) {
        value
    } else if width == 0.0 {
        lower
    } else if value < lower {
        lower + (lower - value) % width
    } else {
        upper - (value - upper) % width
    }
}
