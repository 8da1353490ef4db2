//! Adds a method's equations to the graph of one problem.

use std::collections::{HashMap, HashSet};

use super::equations::Equations;
use super::host::{Built, Host, Names, Watched};
use super::names::Namespace;
use super::points::count_new;
use super::primitives::MethodScope;
use super::system::System;
use crate::formula::{evaluate, names_in};
use crate::graph::Id;
use crate::scope::Scope;
use crate::shape::Shape;
use crate::syntax::{Line, Role};
use crate::value::{Domain, Value};
use crate::{Error, Result};

/// What has been found out about the states.
#[derive(Default)]
struct Findings {
    shapes: HashMap<String, Shape>,
    on_links: HashSet<String>,
}

impl Equations {
    /// Adds the equations to the system of a host that `new_host` makes.
    ///
    /// A state has the shape and the domain that its equation gives it, and that equation may read it. So
    /// every state is first taken for a number at the agents, which goes with anything. Where that proves
    /// wrong, the work begins again with a new host. Each changes only once, so this ends. A mistake
    /// counts only when all are known, since `z[2]` is one for as long as z is a number.
    pub fn build<H: Host>(&self, new_host: impl Fn() -> H) -> Result<(H, Built)> {
        let mut findings = Findings::default();
        loop {
            let mut host = new_host();
            let mut builder = Builder::new(self, &mut host, &mut findings);
            let added = builder.add_lines();
            if !builder.has_misjudged {
                builder.scope.first_error.take().map_or(added, Err)?;
                let built = builder.finish();
                return Ok((host, built));
            }
        }
    }
}

impl Built {
    /// A method that has only its states `x`, and the variables `k`, `step`, `momentum` and then its
    /// other `parameters`.
    pub fn begin(host: &mut impl Host, parameters: &[String]) -> Self {
        let sizes = host.sizes();
        let start = Value::new(sizes.x, host.start(false));
        let system = host.system();
        let x = system.states_for(&start, System::state_in);
        let iteration = system.uniform();
        let declared = parameters.iter().map(String::as_str);
        let mut names = Names::default();
        let mut variables = Vec::new();
        for name in ["step", "momentum"].into_iter().chain(declared) {
            let variable = system.uniform();
            variables.push(variable);
            names.define(name, Value::number(variable));
        }
        names.define("k", Value::number(iteration));
        names.define("N", Value::number(system.graph.number(sizes.agents as f64)));
        names.define("x", x.clone());
        names.time = host.set_clock(iteration);
        Self {
            x: x.nodes,
            parameters: variables,
            iteration,
            u: None,
            s: None,
            messages: Vec::new(),
            points: 0,
            names,
        }
    }
}

struct Builder<'a, H> {
    equations: &'a Equations,
    scope: MethodScope<'a, H>,
    findings: &'a mut Findings,
    /// Whether a state has turned out to be no number, or to be on links.
    has_misjudged: bool,
    built: Built,
}

impl<'a, H: Host> Builder<'a, H> {
    fn new(equations: &'a Equations, host: &'a mut H, findings: &'a mut Findings) -> Self {
        let mut built = Built::begin(host, &equations.parameters);
        let mut declared = equations.parameters.clone();
        declared.extend(equations.lines.iter().map(|line| line.name.clone()));
        let names = std::mem::take(&mut built.names);
        let mut scope = MethodScope::new(Namespace::new(host, names, declared));
        scope.goes_on = true;
        Self {
            equations,
            scope,
            findings,
            has_misjudged: false,
            built,
        }
    }

    fn names(&mut self) -> &mut Names {
        &mut self.scope.namespace.names
    }

    fn system(&mut self) -> &mut System {
        self.scope.namespace.host.system()
    }

    fn add_lines(&mut self) -> Result<()> {
        let equations = self.equations;
        for line in &equations.lines {
            let is_state = line.role == Role::Next && line.name != "x";
            if is_state && equations.find(Role::Initial, &line.name).is_none() {
                let zero = Value::number(self.scope.graph().number(0.0));
                self.add_state(line, zero)?;
            }
        }
        for (index, line) in equations.lines.iter().enumerate() {
            // An `initial` line may stand below the lines that read its state.
            let used = names_in(&line.formula).chain([line.name.as_str()]);
            let starts = used
                .filter(|&name| name != "x")
                .filter_map(|name| equations.find(Role::Initial, name));
            let last = starts.fold(index, usize::max);
            for earlier in &equations.lines[..=last] {
                let is_known = self.names().values.contains_key(&earlier.name);
                if earlier.role == Role::Initial && !is_known {
                    let start = self.evaluate(earlier)?;
                    self.add_state(earlier, start)?;
                }
            }
            match line.role {
                Role::Initial => {}
                Role::Value => {
                    let value = self.evaluate(line)?;
                    self.names().define(&line.name, value);
                }
                Role::Next => self.add_next(line)?,
            }
        }
        Ok(())
    }

    fn evaluate(&mut self, line: &Line) -> Result<Value> {
        self.scope.is_counted = line.role != Role::Initial;
        evaluate(&self.equations.source, &line.formula, &mut self.scope)
    }

    fn on_links(&mut self, line: &Line, value: &Value) -> Result<Value> {
        let moved = self.scope.on_links(value);
        moved.map_err(|error| self.equations.source.point(line.at, error))
    }

    fn add_state(&mut self, line: &Line, mut start: Value) -> Result<()> {
        if self.findings.on_links.contains(&line.name) {
            start = self.on_links(line, &start)?;
        }
        let shape = *self.findings.shapes.get(&line.name).unwrap_or(&start.shape);
        let Some(nodes) = start.spread(self.scope.graph(), shape) else {
            return Err(self.misshapen(line, shape, start.shape));
        };
        let starts = Value::new(shape, nodes).within(start.domain);
        let mut value = self.system().states_for(&starts, System::state_in);
        value.rounds = start.rounds;
        self.names().define(&line.name, value);
        Ok(())
    }

    fn add_next(&mut self, line: &Line) -> Result<()> {
        let mut next = self.evaluate(line)?;
        let state = self.names().values[&line.name].clone();
        if state.domain == Domain::Links {
            next = self.on_links(line, &next)?;
        } else if next.domain == Domain::Links {
            self.move_to_links(line)?;
        }
        if let Some(nodes) = next.spread(self.scope.graph(), state.shape) {
            for (&value, &next) in state.nodes.iter().zip(&nodes) {
                self.system().set_next(value, next);
            }
            next.shape = state.shape;
            next.nodes = nodes;
        } else if state.shape == Shape::Number && line.name != "x" {
            self.findings.shapes.insert(line.name.clone(), next.shape);
            self.has_misjudged = true;
        } else {
            return Err(self.misshapen(line, state.shape, next.shape));
        }
        self.names().nexts.insert(line.name.clone(), next);
        Ok(())
    }

    fn move_to_links(&mut self, line: &Line) -> Result<()> {
        if line.name == "x" {
            let error = Error::new("x is at agents, but this gives a value on links").remedy(
                "combine the links with `sum_links`, `min_links`, `max_links` or `trimmed_mean`",
            );
            return Err(self.equations.source.point(line.at, error));
        }
        self.findings.on_links.insert(line.name.clone());
        self.has_misjudged = true;
        Ok(())
    }

    fn misshapen(&self, line: &Line, shape: Shape, given: Shape) -> Error {
        let name = &line.name;
        let cause = format!("the shapes do not match: `{name}` is {shape}, but this gives {given}");
        let remedy = "a state keeps its shape; `jacobian(x, s)` turns that of u into that of x";
        let error = Error::new(cause).remedy(remedy);
        self.equations.source.point(line.at, error)
    }

    fn finish(mut self) -> Built {
        let u = self.watched("u");
        let s = self.watched("s");
        let MethodScope {
            namespace,
            messages,
            points,
            ..
        } = self.scope;
        Built {
            u,
            s,
            messages,
            points: count_new(namespace.host.system(), &points, &self.built.parameters),
            names: namespace.names,
            ..self.built
        }
    }

    fn watched(&mut self, name: &str) -> Option<Watched> {
        let shape = self.scope.namespace.host.sizes().u;
        let value = self.names().values.get(name).cloned();
        let value = value.filter(|value| value.domain == Domain::Agents)?;
        let estimate: Vec<Id> = value.spread(self.scope.graph(), shape)?;
        Some(Watched {
            signal: self.scope.signal_of(&estimate),
            estimate,
        })
    }
}
