//! The functions that only a method has: the shapes and the domains that they take and give.

use std::collections::HashMap;

use super::argmin::Unknown;
use super::host::{Host, Message};
use super::names::Namespace;
use super::points::Point;
use super::system::System;
use crate::calls::{Encoding, check_count, is_condition, quantize, top};
use crate::formula::in_one_domain;
use crate::graph::{ExprGraph, Id};
use crate::scope::{Arguments, Scope};
use crate::shape::Shape;
use crate::syntax::Primitive::{
    self, Argmin, Average, Cost, Grad1, Grad2, Jacobian, MaxLinks, MinLinks, Mix, OnLinks, Phi,
    Previous, Project, ProjectAggregate, Prox, Quantize, Receive, SumLinks, Top, Track,
    TrimmedMean, Vertex,
};
use crate::value::{Domain, Value};
use crate::{Error, Result};

/// A primitive with its arguments. Equal calls are made once.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    primitive: Primitive,
    /// That of the first argument.
    domain: Domain,
    arguments: Vec<Vec<Id>>,
    otherwise: Option<Vec<Id>>,
    when: Option<Id>,
}

/// The shapes that the arguments of a primitive must have, and the shape of its result.
struct Signature {
    arguments: Vec<Shape>,
    result: Shape,
}

/// The scope of a method's lines, or of a measure.
pub(super) struct MethodScope<'a, H> {
    pub namespace: Namespace<'a, H>,
    /// Whether a mistake is only noted, in `first_error`.
    pub goes_on: bool,
    pub first_error: Option<Error>,
    /// Whether the line at hand is evaluated in every iteration, and not only for a start.
    pub is_counted: bool,
    pub messages: Vec<Message>,
    pub points: Vec<Point>,
    /// The results of the reductions over the agents.
    pub totals: Vec<Id>,
    /// The variable of the `argmin` under way.
    unknown: Option<Unknown>,
    results: HashMap<Call, Value>,
    /// Of the nodes that `top` and `quantize` have given.
    encodings: HashMap<Vec<Id>, Encoding>,
}

impl<'a, H: Host> MethodScope<'a, H> {
    pub(super) fn new(namespace: Namespace<'a, H>) -> Self {
        Self {
            namespace,
            goes_on: false,
            first_error: None,
            is_counted: false,
            messages: Vec::new(),
            points: Vec::new(),
            totals: Vec::new(),
            unknown: None,
            results: HashMap::new(),
            encodings: HashMap::new(),
        }
    }

    /// What `estimate` follows the average of, if `track` has given it.
    pub(super) fn signal_of(&self, estimate: &[Id]) -> Option<Vec<Id>> {
        let mut tracked = self
            .results
            .iter()
            .filter(|(call, _)| call.primitive == Track);
        let (call, _) = tracked.find(|(_, result)| result.nodes == estimate)?;
        Some(call.arguments[0].clone())
    }

    fn signature(&self, primitive: Primitive, given: &[Value]) -> Result<Signature> {
        let sizes = self.namespace.host.sizes();
        let (x, u, first) = (sizes.x, sizes.u, given[0].shape);
        let is_pooled = primitive.sends() || primitive.is_over_agents();
        let (arguments, result) = match primitive {
            Phi => (vec![x], u),
            Cost => (vec![x, u], Shape::Number),
            Grad1 | Jacobian => (vec![x, u], x),
            Grad2 => (vec![x, u], u),
            Project | Vertex => (vec![x], x),
            Prox => (vec![x, Shape::Number], x),
            ProjectAggregate => (vec![u], u),
            TrimmedMean => {
                let shape = first.with(given[1].shape)?;
                (vec![shape, shape, Shape::Number], shape)
            }
            _ => (vec![first], first),
        };
        if (is_pooled || primitive == TrimmedMean) && matches!(result, Shape::Uneven(_)) {
            let error = Error::new(format!("agents cannot average {result}"));
            return Err(error.remedy("send something that all have alike, such as `phi(x)`"));
        }
        Ok(Signature { arguments, result })
    }

    /// The nodes of the argument `name`, which must have this `shape`.
    fn nodes_of(
        &mut self,
        primitive: Primitive,
        name: &str,
        value: &Value,
        shape: Shape,
    ) -> Result<Vec<Id>> {
        value.spread(self.graph(), shape).ok_or_else(|| {
            let cause = format!(
                "the shapes do not match: in `{}`, {name} must be {shape}, not {}",
                written(primitive),
                value.shape
            );
            Error::new(cause).remedy("check the order of the arguments")
        })
    }

    fn compress(&mut self, primitive: Primitive, given: &[Value]) -> Result<Value> {
        let given = in_one_domain(given, self)?;
        let compress = if primitive == Top { top } else { quantize };
        let compressed = compress(self.graph(), &given[0], &given[1])?;
        let value = compressed.value.within(given[0].domain);
        self.encodings
            .insert(value.nodes.clone(), compressed.encoding);
        Ok(value)
    }

    fn argmin(&mut self, expression: &Value) -> Result<Value> {
        let unknown = self.unknown.take().expect("the parser binds it first");
        let call = unknown.minimising(expression, self.graph())?;
        let nodes = self.namespace.host.argmin(&call)?;
        Ok(Value::new(self.namespace.host.sizes().x, nodes))
    }

    fn check_when(&mut self, primitive: Primitive, when: &Value) -> Result<()> {
        let (cause, remedy) = if !is_condition(self.graph(), when) {
            (
                "`when` is no comparison",
                "write it as in `when = norm(v) > 0.1`",
            )
        } else if when.shape != Shape::Number {
            (
                "`when` is several conditions, but a message is sent whole or not at all",
                "compare one number, such as `norm(v)` or `max(abs(v))`",
            )
        } else if primitive == Mix && when.domain == Domain::Links {
            (
                "`when` is on links, but `mix` sends to all neighbours at once",
                "use `receive`, or combine the links with `max_links`",
            )
        } else {
            return Ok(());
        };
        Err(Error::new(cause).remedy(remedy))
    }

    /// The call, once its arguments have the shapes and the domains that it needs.
    fn checked(
        &mut self,
        primitive: Primitive,
        given: Arguments,
        shapes: &[Shape],
    ) -> Result<Call> {
        check_domains(primitive, given.unnamed)?;
        if let (TrimmedMean, [_, _, trimmed]) = (primitive, given.unnamed) {
            check_count(
                &self.namespace.host.system().graph,
                trimmed,
                "the f of `trimmed_mean`",
            )?;
        }
        let mut values = given.unnamed.to_vec();
        let mut when = None;
        if let Some(condition) = given.when {
            self.check_when(primitive, condition)?;
            let both = [values[0].clone(), condition.clone()];
            let both = in_one_domain(&both, self)?;
            values[0] = both[0].clone();
            when = Some(both[1].nodes[0]);
        }
        let mut arguments = Vec::new();
        for ((value, &shape), name) in values.iter().zip(shapes).zip(primitive.arguments()) {
            arguments.push(self.nodes_of(primitive, name, value, shape)?);
        }
        let mut otherwise = None;
        if let Some(value) = given.otherwise {
            let value = self.on_links(value)?;
            otherwise = Some(self.nodes_of(primitive, "`otherwise`", &value, shapes[0])?);
        }
        Ok(Call {
            primitive,
            domain: values[0].domain,
            arguments,
            otherwise,
            when,
        })
    }

    /// Makes a call that sends, after `round` others.
    fn send(&mut self, call: &Call, round: usize) -> Result<Vec<Id>> {
        let nodes = &call.arguments[0];
        let message = match call.primitive {
            Track => Message::of_tracker(nodes),
            primitive => Message {
                primitive,
                nodes: nodes.clone(),
                domain: call.domain,
                when: call.when,
                round,
                encoding: self.encodings.get(nodes).cloned().unwrap_or(Encoding::Full),
            },
        };
        let heard = self
            .namespace
            .host
            .send(&message, call.otherwise.as_deref());
        if !self.messages.contains(&message) {
            self.messages.push(message);
        }
        heard
    }

    fn make(&mut self, call: &Call, given: Arguments, shape: Shape) -> Result<Value> {
        let primitive = call.primitive;
        let needed = given.unnamed.iter().chain(given.when);
        let round = needed.map(|value| value.rounds).max().unwrap_or(0);
        let host = &mut *self.namespace.host;
        let nodes = match primitive {
            Previous => {
                let model = Value::new(shape, call.arguments[0].clone()).within(call.domain);
                host.system().states_for(&model, System::previous).nodes
            }
            _ if primitive.sends() => self.send(call, round)?,
            _ => host.call(primitive, &call.arguments, call.domain)?,
        };
        let mut result = Value::of_pieces(self.graph(), shape, &nodes);
        result.domain = match primitive {
            Receive => Domain::Links,
            _ if primitive == Previous || primitive.is_random() => call.domain,
            _ => Domain::Agents,
        };
        if matches!(primitive, Mix | Receive | Average) {
            result.rounds = round + 1;
        }
        if primitive == Average {
            self.namespace.host.system().agree_on(&result.nodes);
        }
        if primitive.is_over_agents() {
            self.totals.extend(&result.nodes);
        }
        Ok(result)
    }
}

/// Such as `grad1(x, u)`.
fn written(primitive: Primitive) -> String {
    format!("{}({})", primitive.name(), primitive.arguments().join(", "))
}

fn check_domains(primitive: Primitive, given: &[Value]) -> Result<()> {
    if matches!(primitive, Receive | Previous) || primitive.is_random() {
        return Ok(());
    }
    let is_over_links = matches!(primitive, SumLinks | MinLinks | MaxLinks | TrimmedMean);
    for (place, (value, name)) in given.iter().zip(primitive.arguments()).enumerate() {
        let (wanted, remedy) = match (value.domain, is_over_links && place == 0) {
            (Domain::Agents, true) => (
                "on links, but it is at agents",
                "`receive(v)` has the neighbours' values, and `on_links(v)` the agent's own",
            ),
            (Domain::Links, false) => (
                "at agents, but it is on links",
                "combine the links first, with `sum_links`, `min_links`, `max_links` or `trimmed_mean`",
            ),
            _ => continue,
        };
        let cause = format!("in `{}`, {name} must be {wanted}", written(primitive));
        return Err(Error::new(cause).remedy(remedy));
    }
    Ok(())
}

impl<H: Host> Scope for MethodScope<'_, H> {
    fn graph(&mut self) -> &mut ExprGraph {
        self.namespace.graph()
    }

    fn name(&mut self, name: &str) -> Result<Value> {
        self.namespace.value(name)
    }

    fn next(&mut self, name: &str) -> Result<Value> {
        let next = self.namespace.names.nexts.get(name).cloned();
        next.ok_or_else(|| match self.namespace.is_measure {
            true => Error::new(format!("`{name}` is no state")).remedy("remove the prime"),
            false => Error::new(format!(
                "`{name}'` is not known yet when this start is needed"
            ))
            .remedy("start from present values alone"),
        })
    }

    fn primitive(&mut self, primitive: Primitive, given: Arguments) -> Result<Value> {
        let graph = &self.namespace.host.system().graph;
        let is_inner = match &self.unknown {
            Some(unknown) => unknown.is_read_by(primitive, given, graph)?,
            None => false,
        };
        let is_without_u = !self.namespace.host.sizes().costs_read_u;
        let mut unnamed = given.unnamed.to_vec();
        if is_without_u && matches!(primitive, Cost | Grad1 | Grad2) {
            unnamed[1] = Value::number(self.graph().number(0.0));
        }
        let given = Arguments {
            unnamed: &unnamed,
            ..given
        };
        match primitive {
            Argmin => return self.argmin(&given.unnamed[1]),
            OnLinks => return self.on_links(&given.unnamed[0]),
            Top | Quantize => return self.compress(primitive, given.unnamed),
            _ => {}
        }
        let signature = self.signature(primitive, given.unnamed)?;
        let call = self.checked(primitive, given, &signature.arguments)?;
        if self.is_counted && matches!(primitive, Cost | Grad1 | Grad2) {
            let point = call.arguments.concat();
            let points = match &mut self.unknown {
                Some(unknown) if is_inner => &mut unknown.points,
                _ => &mut self.points,
            };
            if !points.contains(&point) {
                points.push(point);
            }
        }
        if let Some(known) = self.results.get(&call).filter(|_| !primitive.is_random()) {
            return Ok(known.clone());
        }
        let result = self.make(&call, given, signature.result)?;
        self.results.insert(call, result.clone());
        Ok(result)
    }

    fn bind(&mut self, line: usize) -> Result<Value> {
        let shape = self.namespace.host.sizes().x;
        self.unknown = Some(Unknown::new(self.graph().variables(shape), line));
        self.bound()
    }

    fn bound(&mut self) -> Result<Value> {
        let shape = self.namespace.host.sizes().x;
        let unknown = self.unknown.as_ref().expect("the parser binds it first");
        Ok(Value::new(shape, unknown.variables.clone()))
    }

    fn on_links(&mut self, value: &Value) -> Result<Value> {
        if let Some(unknown) = &self.unknown {
            unknown.check_stays_at_agents(value, &self.namespace.host.system().graph)?;
        }
        let copy = self.namespace.on_links(value)?;
        // A copy of what is compressed is as short.
        if let (Some(encoding), Domain::Agents) = (self.encodings.get(&value.nodes), value.domain) {
            let host = &mut *self.namespace.host;
            let encoding = encoding.moved(|node| host.on_links(node));
            self.encodings.insert(copy.nodes.clone(), encoding);
        }
        Ok(copy)
    }

    fn recover(&mut self, error: Error) -> Result<Value> {
        if !self.goes_on {
            return Err(error);
        }
        self.first_error.get_or_insert(error);
        Ok(Value::number(self.graph().variable(1)))
    }

    fn presence(&mut self) -> Vec<Id> {
        self.namespace.host.presence()
    }
}
