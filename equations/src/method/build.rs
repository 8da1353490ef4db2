//! Adds a method's equations to the graph of one problem.

use std::collections::{HashMap, HashSet};
use std::f64::consts::{E, PI};

use super::equations::Equations;
use super::host::{Built, Counts, Host, Watched};
use super::system::System;
use crate::formula::{evaluate, names_in};
use crate::graph::{Column, ExprGraph, Id};
use crate::scope::Scope;
use crate::shape::Shape;
use crate::syntax::{Function, Line, Primitive, Role};
use crate::value::Value;
use crate::{Error, Result};

/// A message on an unknown name lists no more columns than this.
const MAX_LISTED_COLUMNS: usize = 30;

/// The shape of each state.
type Shapes = HashMap<String, Shape>;

impl Equations {
    /// Adds the equations to the system of a host that `new_host` makes.
    ///
    /// A state has the shape that its equation gives it, and that equation may read it. So every
    /// state is first taken for a number, which goes with any shape. Where that proves wrong, the
    /// work begins again with a new host. A shape changes only once, so this ends. A mistake
    /// counts only when all shapes are known, since `z[2]` is one for as long as z is a number.
    pub fn build<H: Host>(&self, new_host: impl Fn() -> H) -> Result<(H, Built)> {
        let mut shapes = Shapes::new();
        loop {
            let mut host = new_host();
            let mut builder = Builder::new(self, &mut host, &mut shapes);
            let added = builder.add_lines();
            if !builder.has_misjudged {
                builder.first_error.take().map_or(added, Err)?;
                let built = builder.finish();
                return Ok((host, built));
            }
        }
    }
}

/// A primitive with its arguments.
type Call = (Primitive, Vec<Vec<Id>>);

struct Builder<'a, H> {
    equations: &'a Equations,
    host: &'a mut H,
    shapes: &'a mut Shapes,
    /// Whether a state has turned out to be no number.
    has_misjudged: bool,
    first_error: Option<Error>,
    /// What each name stands for so far.
    values: HashMap<&'a str, Value>,
    /// The data that has been read.
    data: HashMap<String, Value>,
    /// The next values that have been given.
    nexts: HashMap<&'a str, Value>,
    parameters: Vec<Id>,
    iteration: Id,
    time: Option<Id>,
    /// The results of the calls so far, so that none is made twice.
    results: HashMap<Call, Value>,
    /// Those that are made in every iteration, and not only for a start.
    counted: HashSet<Call>,
    is_in_initial_line: bool,
    mixing_rounds: usize,
}

impl<'a, H: Host> Builder<'a, H> {
    fn new(equations: &'a Equations, host: &'a mut H, shapes: &'a mut Shapes) -> Self {
        let sizes = host.sizes();
        let start = host.start(false);
        let system = host.system();
        let x = system.states_for(sizes.x, &start, System::state);
        let graph = &mut system.graph;
        let iteration = graph.variable(1);
        let parameters = (0..2 + equations.parameters.len()).map(|_| graph.variable(1));
        let parameters: Vec<Id> = parameters.collect();

        let mut values = HashMap::from([
            ("x", Value::new(sizes.x, x)),
            ("k", Value::number(iteration)),
            ("N", Value::number(graph.number(sizes.agents as f64))),
        ]);
        let declared = equations.parameters.iter().map(String::as_str);
        let all = ["step", "momentum"].into_iter().chain(declared);
        for (name, &id) in all.zip(&parameters) {
            values.insert(name, Value::number(id));
        }
        Self {
            time: host.set_clock(iteration),
            equations,
            host,
            shapes,
            has_misjudged: false,
            first_error: None,
            values,
            data: HashMap::new(),
            nexts: HashMap::new(),
            parameters,
            iteration,
            results: HashMap::new(),
            counted: HashSet::new(),
            is_in_initial_line: false,
            mixing_rounds: 0,
        }
    }

    fn add_lines(&mut self) -> Result<()> {
        let equations = self.equations;
        for line in &equations.lines {
            let is_state = line.role == Role::Next && line.name != "x";
            if is_state && equations.find(Role::Initial, &line.name).is_none() {
                let zero = Value::number(self.graph().number(0.0));
                self.add_state(line, &zero)?;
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
                if earlier.role == Role::Initial && !self.values.contains_key(&*earlier.name) {
                    let start = self.evaluate(earlier)?;
                    self.add_state(earlier, &start)?;
                }
            }
            match line.role {
                Role::Initial => {}
                Role::Value => {
                    let value = self.evaluate(line)?;
                    self.values.insert(&line.name, value);
                }
                Role::Next => self.add_next(line)?,
            }
        }
        Ok(())
    }

    fn evaluate(&mut self, line: &Line) -> Result<Value> {
        self.is_in_initial_line = line.role == Role::Initial;
        evaluate(&self.equations.source, &line.formula, self)
    }

    fn add_state(&mut self, line: &'a Line, start: &Value) -> Result<()> {
        let shape = self.shapes.get(&line.name).copied().unwrap_or(start.shape);
        let Some(starts) = start.spread(self.graph(), shape) else {
            return Err(self.misshapen(line, shape, start.shape));
        };
        let system = self.host.system();
        let nodes = system.states_for(shape, &starts, System::state);
        let mut value = Value::new(shape, nodes);
        value.rounds = start.rounds;
        self.values.insert(&line.name, value);
        Ok(())
    }

    fn add_next(&mut self, line: &'a Line) -> Result<()> {
        let mut next = self.evaluate(line)?;
        let state = self.values[&*line.name].clone();
        if let Some(nodes) = next.spread(self.graph(), state.shape) {
            for (&value, &next) in state.nodes.iter().zip(&nodes) {
                self.host.system().set_next(value, next);
            }
            next.shape = state.shape;
            next.nodes = nodes;
        } else if state.shape == Shape::Number && line.name != "x" {
            self.shapes.insert(line.name.clone(), next.shape);
            self.has_misjudged = true;
        } else {
            return Err(self.misshapen(line, state.shape, next.shape));
        }
        self.nexts.insert(&line.name, next);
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
        let graph = &self.host.system().graph;
        let calls_of = |wanted: Primitive| {
            let calls = self.counted.iter();
            calls.filter(move |(primitive, _)| *primitive == wanted)
        };
        let numbers = |wanted| {
            calls_of(wanted)
                .map(|(_, given)| graph.total_length(&given[0]))
                .sum()
        };
        let tracked: usize = numbers(Primitive::Track);
        let gradients =
            [Primitive::Grad1, Primitive::Grad2].map(|gradient| calls_of(gradient).count());
        Built {
            x: self.values["x"].nodes.clone(),
            u,
            s,
            counts: Counts {
                // What `track` sends is first needed in the next iteration, so it waits for no
                // other message, and none waits for it.
                rounds: self.mixing_rounds.max(usize::from(tracked > 0)),
                tracked,
                mixed: numbers(Primitive::Mix),
                gradients: gradients[0].max(gradients[1]),
            },
            parameters: self.parameters,
            iteration: self.iteration,
        }
    }

    fn watched(&mut self, name: &str) -> Option<Watched> {
        let shape = self.host.sizes().u;
        let estimate = self
            .values
            .get(name)?
            .spread(&mut self.host.system().graph, shape)?;
        let mut results = self.results.iter();
        let tracked = results.find(|((primitive, _), result)| {
            *primitive == Primitive::Track && result.nodes == estimate
        });
        Some(Watched {
            signal: tracked.map(|((_, arguments), _)| arguments[0].clone()),
            estimate,
        })
    }

    /// A number, a vector or a matrix of the data. Each is read once.
    fn data(&mut self, name: &str) -> Result<Option<Value>> {
        if !self.data.contains_key(name)
            && let Some(array) = self.host.data(name)?
        {
            let value = Value::of_array(self.graph(), &array);
            self.data.insert(name.to_owned(), value);
        }
        Ok(self.data.get(name).cloned())
    }

    /// The coordinate that a name such as `x2` or `u1` stands for.
    fn coordinate(&mut self, name: &str) -> Option<Value> {
        let (vector, digits) = name.split_at_checked(1)?;
        let vector = self
            .values
            .get(vector)
            .filter(|_| matches!(vector, "x" | "u"))?;
        let index = digits.parse::<usize>().ok()?.checked_sub(1)?;
        let is_even = matches!(vector.shape, Shape::Number | Shape::Vector(_));
        if !is_even || index >= vector.shape.size() {
            return None;
        }
        let mut value = Value::number(vector.part(&mut self.host.system().graph, index, 1)[0]);
        value.rounds = vector.rounds;
        Some(value)
    }

    fn unknown(&self, name: &str) -> Error {
        let columns = self.host.data_names();
        let mut valid = vec!["x", "k", "i", "N", "step", "momentum"];
        valid.extend(self.equations.parameters.iter().map(String::as_str));
        for line in &self.equations.lines {
            if !valid.contains(&line.name.as_str()) {
                valid.push(&line.name);
            }
        }
        valid.extend(columns.iter().map(String::as_str).take(MAX_LISTED_COLUMNS));
        Error::unknown("name", name, valid)
    }

    /// The shapes that the arguments of `primitive` must have, and the shape of its result.
    fn signature(&self, primitive: Primitive, first: Shape) -> Result<(Vec<Shape>, Shape)> {
        let sizes = self.host.sizes();
        let (x, u) = (sizes.x, sizes.u);
        Ok(match primitive {
            Primitive::Phi => (vec![x], u),
            Primitive::Cost => (vec![x, u], Shape::Number),
            Primitive::Grad1 | Primitive::Jacobian => (vec![x, u], x),
            Primitive::Grad2 => (vec![x, u], u),
            Primitive::Project | Primitive::Vertex => (vec![x], x),
            Primitive::ProjectAggregate => (vec![u], u),
            Primitive::Mix | Primitive::Track if matches!(first, Shape::Uneven(_)) => {
                let error = Error::new(format!("agents cannot average {first}"));
                return Err(error.remedy("send something that all have alike, such as `phi(x)`"));
            }
            _ => (vec![first], first),
        })
    }
}

impl<H: Host> Scope for Builder<'_, H> {
    fn graph(&mut self) -> &mut ExprGraph {
        &mut self.host.system().graph
    }

    fn name(&mut self, name: &str) -> Result<Value> {
        if let Some(value) = self.values.get(name) {
            return Ok(value.clone());
        }
        if self.equations.find(Role::Value, name).is_some() {
            let cause = format!("`{name}` is not known yet when this start is needed");
            let remedy = "move this line, and what it reads, above the first use of its state";
            return Err(Error::new(cause).remedy(remedy));
        }
        if name == "x_before" {
            return Ok(Value::new(self.host.sizes().x, self.host.start(true)));
        }
        if let Some(value) = self.data(name)?.or_else(|| self.coordinate(name)) {
            return Ok(value);
        }
        if let ("t", Some(time)) = (name, self.time) {
            return Ok(Value::number(time));
        }
        match name {
            "pi" => Ok(Value::number(self.graph().number(PI))),
            "i" => {
                let agents = 0..self.host.sizes().agents;
                let numbers: Column = agents.map(|agent| agent as f64).collect();
                let value = Value::number(self.graph().column(&numbers));
                self.data.insert(name.to_owned(), value.clone());
                Ok(value)
            }
            "e" => Ok(Value::number(self.graph().number(E))),
            _ => Err(self.unknown(name)),
        }
    }

    fn next(&mut self, name: &str) -> Result<Value> {
        self.nexts.get(name).cloned().ok_or_else(|| {
            Error::new(format!(
                "`{name}'` is not known yet when this start is needed"
            ))
            .remedy("start from present values alone")
        })
    }

    fn primitive(&mut self, primitive: Primitive, given: &[Value]) -> Result<Value> {
        let (shapes, result_shape) = self.signature(primitive, given[0].shape)?;
        let names = Function::Primitive(primitive).arguments();
        let mut arguments = Vec::new();
        for ((value, &shape), name) in given.iter().zip(&shapes).zip(names) {
            arguments.push(value.spread(self.graph(), shape).ok_or_else(|| {
                let call = format!("{}({})", primitive.name(), names.join(", "));
                let cause = format!(
                    "the shapes do not match: in `{call}`, {name} must be {shape}, not {}",
                    value.shape
                );
                Error::new(cause).remedy("check the order of the arguments")
            })?);
        }
        let call = (primitive, arguments);
        if !self.is_in_initial_line {
            self.counted.insert(call.clone());
        }
        if let Some(known) = self.results.get(&call).filter(|_| !primitive.is_random()) {
            return Ok(known.clone());
        }

        let rounds = given.iter().map(|value| value.rounds).max().unwrap_or(0);
        let nodes = if primitive == Primitive::Previous {
            let system = self.host.system();
            system.states_for(result_shape, &call.1[0], System::previous)
        } else {
            self.host.call(primitive, &call.1, rounds)?
        };
        let mut result = Value::of_pieces(self.graph(), result_shape, &nodes);
        if primitive == Primitive::Mix {
            result.rounds = rounds + 1;
            self.mixing_rounds = self.mixing_rounds.max(result.rounds);
        }
        self.results.insert(call, result.clone());
        Ok(result)
    }

    fn recover(&mut self, error: Error) -> Result<Value> {
        self.first_error.get_or_insert(error);
        Ok(Value::number(self.graph().variable(1)))
    }

    fn presence(&mut self) -> Vec<Id> {
        self.host.presence()
    }
}
