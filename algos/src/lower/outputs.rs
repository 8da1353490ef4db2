//! What is read of an iteration once it has been made: estimates, measures and named values.

use dagt_equations::{Binary, Built, Domain, Id, Shape, Watched};
use dagt_problems::internal::Term;
use dagt_problems::{Error, Result};

use super::ir_builder::IrBuilder;
use crate::measure::NamedMeasure;
use crate::{Quantity, Setup};

/// As nodes or as planes. What is not needed is empty, and so is what the method lacks.
#[derive(Default, PartialEq)]
pub(crate) struct Outputs<T> {
    /// The estimates `u`, and the signal whose average they follow.
    pub u: Vec<T>,
    pub u_signal: Vec<T>,
    pub s: Vec<T>,
    pub s_signal: Vec<T>,
    /// The measure that is the metric, and the `x` that it belongs to. Every agent has a measure.
    pub metric: Vec<T>,
    pub x: Vec<T>,
    /// One for each of the record's measures.
    pub measures: Vec<Vec<T>>,
    /// One for each of its names.
    pub named: Vec<Named<T>>,
}

/// A value that is traced by its name.
#[derive(PartialEq)]
pub(crate) struct Named<T> {
    pub parts: Vec<T>,
    pub holders: Holders,
}

/// Whose numbers make a sample of a value.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Holders {
    /// It is a measure.
    OneAgent,
    Agents,
    /// Each agent, in as many coordinates as its `x` has.
    UnevenAgents,
    Links,
}

impl Holders {
    fn domain(self) -> Domain {
        match self {
            Self::Links => Domain::Links,
            _ => Domain::Agents,
        }
    }
}

impl Outputs<Id> {
    /// Those of one domain, in the order in which `map` meets them.
    pub(super) fn all(&self, domain: Domain) -> Vec<Id> {
        let mut all = Vec::new();
        self.map::<()>(|held, nodes| {
            all.extend(nodes.iter().filter(|_| held == domain));
            Vec::new()
        });
        all
    }

    /// Applies `change` to each part.
    pub(super) fn map<T>(&self, mut change: impl FnMut(Domain, &[Id]) -> Vec<T>) -> Outputs<T> {
        let mut at_agents = |nodes: &Vec<Id>| change(Domain::Agents, nodes);
        let mut outputs = Outputs {
            u: at_agents(&self.u),
            u_signal: at_agents(&self.u_signal),
            s: at_agents(&self.s),
            s_signal: at_agents(&self.s_signal),
            metric: at_agents(&self.metric),
            x: at_agents(&self.x),
            measures: self.measures.iter().map(at_agents).collect(),
            named: Vec::new(),
        };
        for &Named { ref parts, holders } in &self.named {
            let parts = change(holders.domain(), parts);
            outputs.named.push(Named { parts, holders });
        }
        outputs
    }

    /// Adds to a method all that its setup records, or stops by.
    pub(super) fn new(builder: &mut IrBuilder, built: &Built, setup: &Setup) -> Result<Self> {
        let mut outputs = Self::default();
        let optional = &setup.record.optional;
        let may_lack_u = built.u.is_none() && optional.iter().any(|name| name == "u");
        for &quantity in &setup.record.traces {
            if !(quantity == Quantity::U && may_lack_u) {
                outputs.add_estimate(builder, built, quantity)?;
            }
        }
        for measure in &setup.record.measures {
            let node = measure.build(builder, built, optional)?;
            outputs.measures.push(Vec::from_iter(node));
        }
        for name in &setup.record.names {
            let named = outputs.by_name(built, &setup.record.measures, name);
            outputs.named.push(named);
        }
        if let Some(measure) = setup.stopping_measure() {
            let node = measure.build(builder, built, &[]);
            let why = "the `metric`, whose names every method must have";
            let node = node.map_err(|error| error.about(why))?;
            // A comparison can hide a NaN, so this adds 0 for a finite x, and NaN for any other.
            let guard =
                NamedMeasure::new("", "sum_agents(sum(x - x))")?.build(builder, built, &[])?;
            let guarded = |(node, guard)| builder.system.graph.binary(Binary::Add, node, guard);
            outputs.metric = Vec::from_iter(node.zip(guard).map(guarded));
            outputs.x = built.x.clone();
        }
        Ok(outputs)
    }

    fn by_name(&self, built: &Built, measures: &[NamedMeasure], name: &str) -> Named<Id> {
        if let Some(place) = measures.iter().position(|measure| measure.name() == name) {
            return Named {
                parts: self.measures[place].clone(),
                holders: Holders::OneAgent,
            };
        }
        let value = built.names.values.get(name);
        Named {
            parts: value.map_or(Vec::new(), |value| value.nodes.clone()),
            holders: match value.map(|value| (value.domain, value.shape)) {
                Some((Domain::Links, _)) => Holders::Links,
                Some((_, Shape::Uneven(_))) => Holders::UnevenAgents,
                _ => Holders::Agents,
            },
        }
    }

    /// An estimate that no `track` gives is taken to follow `φ(x)`, or `∇₂f(x, u)`.
    fn add_estimate(
        &mut self,
        builder: &mut IrBuilder,
        built: &Built,
        quantity: Quantity,
    ) -> Result<()> {
        let needed = |name: &str, watched: &Option<Watched>| {
            let trace = quantity.name();
            let cause = format!(
                "the trace `{trace}` needs a value named `{name}`, in the shape of the aggregate"
            );
            let remedy = format!("call the estimate `{name}` in the equations, or drop the trace");
            watched
                .clone()
                .ok_or_else(|| Error::new(cause).remedy(remedy))
        };
        match quantity {
            Quantity::U => self.u = needed("u", &built.u)?.estimate,
            Quantity::UTracking => {
                let u = needed("u", &built.u)?;
                self.u = u.estimate;
                self.u_signal = match u.signal {
                    Some(signal) => signal,
                    None => builder.term(Term::Phi, std::slice::from_ref(&built.x)),
                };
            }
            Quantity::STracking => {
                let s = needed("s", &built.s)?;
                self.s = s.estimate;
                self.s_signal = match s.signal {
                    Some(signal) => signal,
                    None => {
                        let u = needed("u", &built.u)?.estimate;
                        builder.term(Term::GradU, &[built.x.clone(), u])
                    }
                };
            }
            _ => {}
        }
        Ok(())
    }
}
