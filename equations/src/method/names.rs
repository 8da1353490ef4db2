//! What the names of a method or a measure stand for.

use std::collections::HashMap;
use std::f64::consts::{E, PI};

use super::host::{Host, Names};
use crate::graph::{Column, ExprGraph};
use crate::shape::Shape;
use crate::value::{Domain, Value};
use crate::{Error, Result};

/// A message on an unknown name lists no more columns than this.
const MAX_LISTED_COLUMNS: usize = 30;

/// The solution, which only a measure may read.
pub(super) const SOLUTION: &str = "x_star";

/// The method's own names come first, then the data's, and last those that are built in.
pub(super) struct Namespace<'a, H> {
    pub host: &'a mut H,
    pub names: Names,
    /// The names of the parameters and of all the lines, though some may have no value yet.
    pub declared: Vec<String>,
    pub is_measure: bool,
    /// What the host has been asked for. Each is read once.
    read: HashMap<String, Value>,
}

impl<'a, H: Host> Namespace<'a, H> {
    pub(super) fn new(host: &'a mut H, names: Names, declared: Vec<String>) -> Self {
        Self {
            host,
            names,
            declared,
            is_measure: false,
            read: HashMap::new(),
        }
    }

    pub(super) fn graph(&mut self) -> &mut ExprGraph {
        &mut self.host.system().graph
    }

    pub(super) fn value(&mut self, name: &str) -> Result<Value> {
        self.find(name)?.ok_or_else(|| self.unknown(name))
    }

    pub(super) fn find(&mut self, name: &str) -> Result<Option<Value>> {
        if let Some(value) = self.names.values.get(name).or(self.read.get(name)) {
            return Ok(Some(value.clone()));
        }
        if self.declared.iter().any(|declared| declared == name) {
            let cause = format!("`{name}` is not known yet when this start is needed");
            let remedy = "move this line, and what it reads, above the first use of its state";
            return Err(Error::new(cause).remedy(remedy));
        }
        let found = self.ask_host(name)?;
        if let Some(value) = &found {
            self.read.insert(name.to_owned(), value.clone());
        }
        Ok(found)
    }

    fn ask_host(&mut self, name: &str) -> Result<Option<Value>> {
        if name == "x_before" {
            return Ok(Some(Value::new(self.host.sizes().x, self.host.start(true))));
        }
        if let Some(array) = self.host.data(name)? {
            return Ok(Some(Value::of_array(self.graph(), &array)));
        }
        if let Some(value) = self.coordinate(name) {
            return Ok(Some(value));
        }
        let node = match name {
            "t" => self.names.time,
            "pi" => Some(self.graph().number(PI)),
            "e" => Some(self.graph().number(E)),
            "i" => {
                let agents = 0..self.host.sizes().agents;
                let numbers: Column = agents.map(|agent| agent as f64).collect();
                Some(self.graph().column(&numbers))
            }
            SOLUTION if !self.is_measure => None,
            _ => return self.host.built_in(name),
        };
        Ok(node.map(Value::number))
    }

    /// The coordinate that a name such as `x2` or `u1` stands for.
    fn coordinate(&mut self, name: &str) -> Option<Value> {
        let (vector, digits) = name.split_at_checked(1)?;
        let vector = self
            .names
            .values
            .get(vector)
            .filter(|_| matches!(vector, "x" | "u"))?;
        let index = digits.parse::<usize>().ok()?.checked_sub(1)?;
        let is_even = matches!(vector.shape, Shape::Number | Shape::Vector(_));
        if !is_even || index >= vector.shape.size() {
            return None;
        }
        let node = vector.part(&mut self.host.system().graph, index, 1)[0];
        let mut value = Value::number(node).within(vector.domain);
        value.rounds = vector.rounds;
        Some(value)
    }

    fn unknown(&self, name: &str) -> Error {
        let columns = self.host.data_names();
        let mut valid = vec!["x", "k", "i", "N", "step", "momentum"];
        for declared in &self.declared {
            if !valid.contains(&declared.as_str()) {
                valid.push(declared);
            }
        }
        valid.extend(columns.iter().map(String::as_str).take(MAX_LISTED_COLUMNS));
        valid.extend(["degree", "link_weight"]);
        valid.extend(self.is_measure.then_some(SOLUTION));
        Error::unknown("name", name, valid)
    }

    /// `value` on each link into its agent.
    pub(super) fn on_links(&mut self, value: &Value) -> Result<Value> {
        if value.domain == Domain::Links {
            return Ok(value.clone());
        }
        if matches!(value.shape, Shape::Uneven(_)) {
            let error = Error::new(format!("a link cannot hold {}", value.shape));
            return Err(error.remedy("use something that all agents have alike, such as `phi(x)`"));
        }
        let mut copy = value.clone().within(Domain::Links);
        for node in &mut copy.nodes {
            *node = self.host.on_links(*node);
        }
        Ok(copy)
    }
}
