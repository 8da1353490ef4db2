//! Closes the loop: each oracle becomes what the class knows of it, and an input for the rest.

use std::collections::BTreeMap;

use num_traits::{ToPrimitive, Zero};

use super::feedback::{Feedback, Oracle};
use super::modes::Mode;
use super::signal::{Mixing, Signal, Variable};
use crate::claim::NoProof;
use crate::class::{Class, Factors};
use crate::model::{self, Convex, Gradient, Model, Product, Row};
use crate::rational::decimal;

/// The sizes of coefficient whose products neither overflow nor lose their digits.
const SIZES: std::ops::RangeInclusive<f64> = 1e-60..=1e60;

pub(super) fn close(class: &Class, system: &Feedback, modes: &[Mode]) -> Result<Model, NoProof> {
    let mut model = None;
    let mut closed = Vec::new();
    for mode in modes {
        let mut closing = Closing::new(class, mode);
        closing.add_calls(system);
        closed.push(closing.in_floats()?);
        // Every mode numbers the signals alike.
        model = Some(closing.model);
    }
    closed.retain(|mode| mode.inputs + mode.next.len() > 0);
    Ok(Model {
        modes: closed,
        ..model.expect("there is always the average")
    })
}

struct Closing<'a> {
    class: &'a Class,
    mode: &'a Mode,
    /// The results of the calls so far, in the states and the inputs.
    results: BTreeMap<Variable, Signal>,
    inputs: usize,
    signals: Vec<Signal>,
    model: Model,
}

impl<'a> Closing<'a> {
    fn new(class: &'a Class, mode: &'a Mode) -> Self {
        Self {
            class,
            mode,
            results: BTreeMap::new(),
            inputs: 0,
            signals: Vec::new(),
            model: Model {
                modes: Vec::new(),
                convex: Vec::new(),
                phi: Vec::new(),
                jacobian: Vec::new(),
            },
        }
    }

    fn closed(&self, signal: &Signal) -> Signal {
        signal.substituted(|variable| self.results.get(&variable).cloned())
    }

    /// A new input, or zero if it belongs to another mode.
    fn input(&mut self, is_here: bool) -> Signal {
        if !is_here {
            return Signal::default();
        }
        self.inputs += 1;
        Signal::of(Variable::Free(self.inputs - 1))
    }

    fn numbered(&mut self, signal: Signal) -> usize {
        self.signals.push(signal);
        self.signals.len() - 1
    }

    fn gradient(&mut self, w: Signal, v: Signal) -> Gradient {
        Gradient {
            w: self.numbered(w),
            v: self.numbered(v),
        }
    }

    fn add_convex(&mut self, name: &str, parts: Vec<Gradient>) {
        let functions = &mut self.model.convex;
        match functions.iter_mut().find(|known| known.name == name) {
            Some(known) => known.calls.push(parts),
            None => functions.push(Convex {
                name: name.to_owned(),
                calls: vec![parts],
            }),
        }
    }

    fn add_calls(&mut self, system: &Feedback) {
        let mode = self.mode;
        let mut sizes = Vec::new();
        for (&call, arguments) in &mode.arguments {
            let is_here: Vec<bool> = arguments.iter().map(Option::is_some).collect();
            let closed =
                |argument: &Option<Signal>| argument.as_ref().map(|signal| self.closed(signal));
            let mut arguments: Vec<Signal> = arguments
                .iter()
                .map(|argument| closed(argument).unwrap_or_default())
                .collect();
            let results = match &system.calls[&call].oracle {
                Oracle::Gradient => self.add_gradient(&arguments, &is_here),
                Oracle::Prox { size } => {
                    // Each size is the gradient of a function of its own.
                    if !sizes.contains(&size) {
                        sizes.push(size);
                    }
                    let place = sizes.iter().take_while(|&&other| other != size).count();
                    let w = self.input(is_here[0]);
                    let parts = vec![self.gradient(w.clone(), arguments.remove(0) - w.clone())];
                    self.add_convex(&format!("prox {}", place + 1), parts);
                    vec![w]
                }
                oracle => vec![self.add_product(oracle, arguments.remove(0), is_here[0])],
            };
            for (part, result) in results.into_iter().enumerate() {
                self.results.insert(Variable::Output { call, part }, result);
            }
        }
        for of in &mode.gradients_of_f {
            let [least, greatest] = self.class.curvature.unwrap_or_default().map(decimal);
            let point = of
                .as_ref()
                .map(|of| self.closed(&of.point))
                .unwrap_or_default();
            let gradient = of
                .as_ref()
                .map(|of| self.closed(&of.gradient))
                .unwrap_or_default();
            let w = gradient.clone() - point.times(&least);
            let parts = vec![self.gradient(w, point.times(&greatest) - gradient)];
            self.add_convex("F", parts);
        }
    }

    /// With `upper − lower = L D Lᵀ`, the gradient at z is `lower z + L D w`. Here w is the gradient of a
    /// convex and 1-smooth function at Lᵀz, in the inner product that D gives.
    fn add_gradient(&mut self, z: &[Signal], is_here: &[bool]) -> Vec<Signal> {
        let Factors { below, diagonal } = self.class.factors().expect("the class was checked");
        let times_lower =
            |row: [f64; 2]| z[0].times(&decimal(row[0])) + z[1].times(&decimal(row[1]));
        let [mut grad1, mut grad2] = self.class.hessian_lower.map(times_lower);
        let points = [z[0].clone() + z[1].times(&below), z[1].clone()];
        let mut parts = Vec::new();
        for (part, y) in points.into_iter().enumerate() {
            if diagonal[part].is_zero() {
                continue;
            }
            let w = self.input(is_here[part]);
            let weighted = w.times(&diagonal[part]);
            if part == 0 {
                grad1 = grad1 + weighted.clone();
                grad2 = grad2 + weighted.times(&below);
            } else {
                grad2 = grad2 + weighted.clone();
            }
            parts.push(self.gradient(weighted, y - w));
        }
        if !parts.is_empty() {
            self.add_convex("f", parts);
        }
        vec![grad1, grad2]
    }

    /// H times the argument for `phi`, and Hᵀ times it for `jacobian`.
    fn add_product(&mut self, oracle: &Oracle, argument: Signal, is_here: bool) -> Signal {
        let Some(norm) = self.class.phi_norm else {
            return argument.times(&decimal(self.class.phi.unwrap_or(0.0)));
        };
        // The result has the other shape, and so lies in the modes that the argument does not.
        let result = self.input(!is_here);
        let product = Product {
            argument: self.numbered(argument),
            result: self.numbered(result.clone()),
        };
        match oracle {
            Oracle::Phi => self.model.phi.push(product),
            _ => self.model.jacobian.push(product),
        }
        result.times(&decimal(norm))
    }

    fn in_floats(&self) -> Result<model::Mode, NoProof> {
        let nexts = self
            .mode
            .states
            .values()
            .map(|state| self.row(&self.closed(&state.next)));
        let signals = self.signals.iter().map(|signal| self.row(signal));
        Ok(model::Mode {
            space: self.mode.space,
            inputs: self.inputs,
            next: nexts.collect::<Result<_, _>>()?,
            signals: signals.collect::<Result<_, _>>()?,
        })
    }

    fn row(&self, signal: &Signal) -> Result<Row, NoProof> {
        let states = self.mode.states.keys().map(|&state| Variable::State(state));
        let columns: Vec<Variable> = states.chain((0..self.inputs).map(Variable::Free)).collect();
        let mut row = vec![vec![0.0; columns.len()]; signal.degree() + 1];
        for (term, factor) in signal.terms() {
            let column = columns.iter().position(|&column| column == term.variable);
            let (Some(column), Mixing::Power(power)) = (column, term.mixing) else {
                unreachable!("a closed mode has only its own states and inputs")
            };
            let float = factor.to_f64().filter(|float| SIZES.contains(&float.abs()));
            row[power][column] = float.ok_or_else(|| {
                NoProof::new(
                    "a coefficient is above 1e60 or below 1e-60 in size; choose other units",
                )
            })?;
        }
        Ok(row)
    }
}
