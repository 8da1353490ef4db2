//! The key `nonsmooth`, as hinges and a norm.

use std::ops::Range;

use dagt_equations::{Formula as Text, Gradient, Id, Kink};

use super::formulas::{Formulas, move_with_time, with_names};
use super::norm::Norm;
use super::pieces::{Hinge, merge};
use crate::compiled::Compiled;
use crate::problem::Block;
use crate::random::Stream;
use crate::vector::all_finite;
use crate::{Data, Error, Lane, Result};

/// An entry reads one coordinate if, at a random point, it differs from that by less than this share.
const SINGLE: f64 = 1e-12;

/// One agent's term at one time.
#[derive(Default)]
pub(super) struct Terms {
    /// The slope of each coordinate to the left of all its hinges. It may be empty if there is no term.
    pub first_slopes: Vec<f64>,
    pub hinges: Vec<Hinge>,
    pub norms: Vec<Norm>,
}

pub(super) struct Nonsmooth {
    text: Text,
    kinks: Vec<Kink>,
    formulas: Formulas,
    value: Compiled,
    /// The slopes of the sum in x, and then in the value of each kink.
    weights: Compiled,
    /// The arguments of all the kinks, and their linear parts.
    arguments: Compiled,
    linear: Compiled,
    pub moves: bool,
}

/// One number of a kink's argument, which is `slope · (x − at)` in one coordinate, or else a constant.
struct Entry {
    coordinate: usize,
    slope: f64,
    at: f64,
}

/// The arguments of one agent's kinks at 0, and their linear parts at three points.
struct Probed<'a> {
    offsets: &'a [f64],
    at_ones: &'a [f64],
    /// Each coordinate of x is its own number.
    at_numbers: &'a [f64],
    at_random: &'a [f64],
    random: &'a [f64],
}

impl Probed<'_> {
    /// `None` if it reads several coordinates. A matrix would show that too, at `dim` times the cost.
    fn entry(&self, place: usize) -> Option<Entry> {
        let slope = self.at_ones[place];
        let coordinate = (self.at_numbers[place] / slope).round() as usize;
        let expected = slope * self.random.get(coordinate)?;
        let entry = Entry {
            coordinate,
            slope,
            at: -self.offsets[place] / slope + 0.0,
        };
        ((self.at_random[place] - expected).abs() <= SINGLE * expected.abs()).then_some(entry)
    }
}

impl Nonsmooth {
    pub(super) fn read(text: &str, data: &mut Data, dim: usize) -> Result<Self> {
        let read = with_names(data, dim, |mut names| {
            let text = Text::parse(text)?;
            let x = names.variables.x.clone();
            let as_kinks = text.sum_of_kinks(&mut names, &x)?;
            let value = text.evaluate(&mut names)?.nodes;
            let kinks = as_kinks.kinks;
            let of_kinks = kinks.iter().flat_map(|kink| &kink.variables);
            let variables: Vec<Id> = x.iter().chain(of_kinks).copied().collect();
            let graph = &mut names.graph;
            let weights = Gradient::of(graph, as_kinks.sum).in_variables(graph, &variables);
            let arguments: Vec<Id> = kinks
                .iter()
                .flat_map(|kink| kink.argument.clone())
                .collect();
            let linear = graph.linear_parts(&arguments, &x);
            names
                .data
                .check_size(4 * names.graph.total_length(&arguments))?;
            Ok(Self {
                text,
                kinks,
                moves: move_with_time(&names, &value),
                formulas: Formulas::new(names),
                value: Compiled::new(value),
                weights: Compiled::new(weights),
                arguments: Compiled::new(arguments),
                linear: Compiled::new(linear),
            })
        });
        read.map_err(|error| error.about("`nonsmooth`"))
    }

    pub(super) fn has_norm(&self) -> bool {
        self.kinks.iter().any(|kink| kink.is_norm)
    }

    /// Writes each agent's term at `x`.
    pub(super) fn write<L: Lane>(&self, x: &[L], time: f64, out: &mut [L]) {
        let block = Block {
            agents: 0..out.len(),
            x,
            u: &[],
            s: &[],
            time: L::splat(time),
        };
        self.value.run(&self.formulas.context, &block, out);
    }

    /// The terms of some `agents`.
    pub(super) fn at(&self, agents: Range<usize>, time: f64) -> Result<Vec<Terms>> {
        let formulas = &self.formulas;
        let mut stream = Stream::new(0, "kinks");
        let random: Vec<f64> = (0..formulas.dim)
            .map(|_| stream.uniform(1.0, 2.0))
            .collect();
        let weights = formulas.at(&self.weights, agents.clone(), time, |_| 0.0);
        let offsets = formulas.at(&self.arguments, agents.clone(), time, |_| 0.0);
        let linear_at =
            |x: &dyn Fn(usize) -> f64| formulas.at(&self.linear, agents.clone(), time, x);
        let at_ones = linear_at(&|_| 1.0);
        let at_numbers = linear_at(&|j| j as f64);
        let at_random = linear_at(&|j| random[j]);
        let entries = offsets.len() / agents.len();
        let of_agent = |(k, weights): (usize, &[f64])| {
            let own = k * entries..(k + 1) * entries;
            let probed = Probed {
                offsets: &offsets[own.clone()],
                at_ones: &at_ones[own.clone()],
                at_numbers: &at_numbers[own.clone()],
                at_random: &at_random[own],
                random: &random,
            };
            let terms = self.terms(weights, &probed, agents.start + k);
            terms.map_err(|error| error.about("`nonsmooth`"))
        };
        weights
            .chunks(weights.len() / agents.len())
            .enumerate()
            .map(of_agent)
            .collect()
    }

    fn terms(&self, weights: &[f64], probed: &Probed, agent: usize) -> Result<Terms> {
        let whose = || format!("at agent {} (counting from 1)", agent + 1);
        if !(all_finite(weights) && all_finite(probed.offsets) && all_finite(probed.at_random)) {
            let error = Error::new(format!("it has a number that is not finite {}", whose()));
            return Err(error.remedy("check its data, and what it divides by"));
        }
        let graph = &self.formulas.context.graph;
        let (first_slopes, mut weights) = weights.split_at(self.formulas.dim);
        let mut terms = Terms {
            first_slopes: first_slopes.to_vec(),
            ..Terms::default()
        };
        let mut from = 0;
        let mut first_concave = None;
        for kink in &self.kinks {
            let places = from..from + graph.total_length(&kink.argument);
            from = places.end;
            let own = weights.split_off(..graph.total_length(&kink.variables));
            let own = own.expect("each variable has a weight");
            let refusal =
                |cause: String, remedy| self.text.point(kink.at, Error::new(cause).remedy(remedy));
            if own.iter().any(|&weight| weight < 0.0) {
                first_concave = first_concave.or(Some(kink.at));
            }
            let entries: Option<Vec<Entry>> = places.map(|place| probed.entry(place)).collect();
            let Some(entries) = entries else {
                let cause = "no exact prox is known for a kink in several coordinates".to_owned();
                return Err(refusal(
                    cause,
                    "give each kink one coordinate, or round it off in `cost`",
                ));
            };
            if !kink.is_norm {
                terms.add_hinges(&entries, own);
            } else if terms.add_norm(&entries, own[0]).is_none() {
                let cause = "no exact prox is known for this norm".to_owned();
                return Err(refusal(
                    cause,
                    "take that of all of x, as in `w*norm(x - c)`",
                ));
            }
        }
        // Another kink at the same place may outweigh a concave one.
        merge(&mut terms.hinges);
        let of_hinges = terms.hinges.iter().map(|hinge| hinge.weight);
        let mut all = of_hinges.chain(terms.norms.iter().map(|norm| norm.weight));
        if let Some(at) = first_concave.filter(|_| all.any(|weight| weight < 0.0)) {
            let error = Error::new(format!("this makes the term concave {}", whose()))
                .remedy("give `abs`, `max` and `norm` weights of 0 or more");
            return Err(self.text.point(at, error));
        }
        Ok(terms)
    }
}

impl Terms {
    fn add_hinges(&mut self, entries: &[Entry], weights: &[f64]) {
        for (entry, weight) in entries.iter().zip(weights) {
            if weight * entry.slope == 0.0 {
                continue;
            }
            // max(−a, 0) = max(a, 0) − a
            self.first_slopes[entry.coordinate] += weight * entry.slope.min(0.0);
            self.hinges.push(Hinge {
                coordinate: entry.coordinate,
                at: entry.at,
                weight: weight * entry.slope.abs(),
            });
        }
    }

    /// `None` unless the `entries` are those of a multiple of `x − c`.
    fn add_norm(&mut self, entries: &[Entry], weight: f64) -> Option<()> {
        let slope = entries[0].slope.abs();
        let mut each = entries.iter().enumerate();
        let is_even = each.all(|(j, entry)| {
            entry.slope.abs() == slope && (entry.coordinate == j || slope == 0.0)
        });
        (is_even && entries.len() == self.first_slopes.len()).then_some(())?;
        if weight * slope != 0.0 {
            self.norms.push(Norm {
                weight: weight * slope,
                center: entries.iter().map(|entry| entry.at).collect(),
            });
        }
        Some(())
    }
}
