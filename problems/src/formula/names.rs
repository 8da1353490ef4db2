//! What the names in a formula mean: variables, columns and constants.

use std::collections::{HashMap, HashSet};

use dagt_equations::{Array, ExprGraph, Formula as Text, Id, Numbered, Scope, Shape, Value};

use crate::compiled::Variables;
use crate::spelling::identifier;
use crate::task::Goal;
use crate::{Data, Error, Result};

/// The most coordinates that `x_i` or `u` may have.
pub const MAX_DIM: usize = dagt_equations::MAX_DIM;

/// The numbers that every formula knows.
pub const BUILT_IN_NAMES: [&str; 3] = ["N", "pi", "e"];

/// A name that is `x` or `u`, alone or with a coordinate.
pub(super) struct Variable {
    is_x: bool,
    /// Counted from 1.
    coordinate: Option<usize>,
}

impl Variable {
    pub(super) fn named(written: &str) -> Option<Self> {
        let (letter, digits) = written.split_at_checked(1)?;
        // Coordinates count from 1, which leaves `x0` to name the start.
        let is_coordinate = !digits.starts_with('0') && digits.bytes().all(|b| b.is_ascii_digit());
        if !is_coordinate || !matches!(letter, "x" | "X" | "u" | "U") {
            return None;
        }
        Some(Self {
            is_x: letter.eq_ignore_ascii_case("x"),
            coordinate: (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX)),
        })
    }
}

pub(super) fn parse_phi(texts: &[&str]) -> Result<Vec<Text>> {
    let parse = |text: &&str| Text::parse(text).map_err(|error| error.about("`phi`"));
    texts.iter().map(parse).collect()
}

fn also_a_constant(name: &str) -> Error {
    Error::new(format!("`{name}` is both a column and a constant")).remedy("remove one of the two")
}

/// Gives the names of the formulas their meaning.
pub(crate) struct Names<'a> {
    pub graph: ExprGraph,
    /// `u` is empty until `φ` is known.
    pub variables: Variables,
    /// How many coordinates each formula of `φ` gives.
    pub phi_lengths: Vec<usize>,
    pub data: &'a mut Data,
    /// The names that the formula has beside the data, the constants and the built-in ones.
    pub reserved: Vec<&'static str>,
    /// The error for a formula that reads `u` where there is none.
    pub without_u: fn() -> Error,
    constants: &'a [(&'a str, f64)],
    /// The columns of numbers that have been read.
    columns: HashMap<String, Value>,
    /// The vectors and matrices that have been read.
    arrays: HashMap<String, Value>,
    agent_number: Option<Value>,
    /// The names that the formulas use, as they are written.
    written: HashSet<String>,
    /// Whether `x` is a number only because nothing gives its length.
    is_scalar_by_default: bool,
}

impl Scope for Names<'_> {
    fn graph(&mut self) -> &mut ExprGraph {
        &mut self.graph
    }

    /// A name is a variable, a column, the user's constant, a built-in one, or several columns, in
    /// that order. But a name in the exact letter case wins, so that a column `n` does not hide `N`.
    /// Last comes a column whose title no formula could write, such as `max power`.
    fn name(&mut self, written: &str) -> Result<Value> {
        let folded = written.to_lowercase();
        let name = self.data.name(written);
        if self.means_an_array(written)? {
            return self.array(&name, written);
        }
        self.written.insert(written.to_owned());
        if let Some(variable) = Variable::named(written) {
            return self.variable(&folded, &variable);
        }
        if let ("t", Some(time)) = (folded.as_str(), self.variables.time)
            && (written == "t" || !(self.data.has(&name) || self.constant(&name).is_some()))
        {
            return self.time(time);
        }
        if self.means_built_in(written)
            && let Some(value) = self.built_in(&folded)
        {
            return Ok(Value::number(self.graph.number(value)));
        }
        if self.data.has(&name) {
            return self.column(name, written);
        }
        if let Some(value) = self.constant(&name).or(self.built_in(&folded)) {
            return Ok(Value::number(self.graph.number(value)));
        }
        if !self.data.has(&format!("{name}_1"))
            && let Some(column) = self.data.tables.called(&name)?
        {
            return self.column(column, written);
        }
        self.array(&name, written)
    }
}

impl<'a> Names<'a> {
    pub(crate) fn new(data: &'a mut Data, constants: &'a [(&'a str, f64)]) -> Result<Self> {
        let names: Vec<&str> = constants.iter().map(|&(name, _)| name).collect();
        data.tables.tell_apart(&names)?;
        Ok(Self {
            graph: ExprGraph::default(),
            variables: Variables::default(),
            phi_lengths: Vec::new(),
            data,
            reserved: vec!["x", "u"],
            without_u: || {
                Error::new("`phi` cannot depend on u, which is its own average")
                    .remedy("write it in x alone")
            },
            constants,
            columns: HashMap::new(),
            arrays: HashMap::new(),
            agent_number: None,
            written: HashSet::new(),
            is_scalar_by_default: false,
        })
    }

    /// Makes the variables of `x`: `dim` of them, or else as many as the formulas name. `others`
    /// are the names that are read outside `phi`.
    pub(crate) fn make_x<'b>(
        &mut self,
        dim: Option<usize>,
        others: impl Iterator<Item = &'b str>,
        phi: &'b [Text],
    ) -> Result<()> {
        let of_task = self.data.task.names();
        let names = phi.iter().flat_map(Text::names).chain(others);
        let names = names
            .map(Variable::named)
            .chain(of_task.iter().map(|name| Variable::named(name)));
        // Where φ(x) = x, u is as long as x.
        let of_x = names
            .flatten()
            .filter(|variable| variable.is_x || phi.is_empty());
        let highest = of_x.filter_map(|variable| variable.coordinate).max();
        self.is_scalar_by_default = dim.or(highest).is_none();
        let dim = dim.unwrap_or(highest.unwrap_or(1).min(MAX_DIM));
        if !(1..=MAX_DIM).contains(&dim) {
            let error = Error::new(format!("`dim` is {dim}"));
            return Err(error.remedy(format!("make it 1 to {MAX_DIM}")));
        }
        self.variables.x = self.graph.variables(Shape::vector(dim));
        if self.data.task.time_step.is_some() {
            self.variables.time = Some(self.graph.variable(1));
            self.reserved.push("t");
        }
        Ok(())
    }

    /// Returns the nodes of `φ`, and makes as many variables of `u` and of `s`.
    pub(super) fn make_u(&mut self, phi_texts: &[Text]) -> Result<Vec<Id>> {
        let mut phi = Vec::new();
        for text in phi_texts {
            let value = text.evaluate(self).map_err(|error| error.about("`phi`"))?;
            if matches!(value.shape, Shape::Matrix { .. }) {
                let error = Error::new(format!("`phi` gives {}", value.shape));
                return Err(error.remedy("give a number or a vector, such as `M @ x`"));
            }
            self.phi_lengths.push(value.shape.size());
            phi.extend(value.nodes);
        }
        if phi_texts.is_empty() {
            phi.clone_from(&self.variables.x);
        }
        let length = self.graph.total_length(&phi);
        if length > MAX_DIM {
            let error = Error::new(format!("`phi` may have at most {MAX_DIM} coordinates"));
            return Err(error.remedy("aggregate fewer numbers"));
        }
        self.variables.u = self.graph.variables(Shape::vector(length));
        self.variables.s = self.graph.variables(Shape::vector(length));
        Ok(Value::vector(&mut self.graph, &phi).nodes)
    }

    /// The length of `x`.
    pub(crate) fn dim(&self) -> usize {
        self.graph.total_length(&self.variables.x)
    }

    /// Fails if the formulas, now that all are read, leave out what they need.
    pub(super) fn check_use(&self, phi_is_x: bool) -> Result<()> {
        let mut variables = self.written.iter().filter_map(|name| Variable::named(name));
        let has_a_term = self.data.task.nonsmooth.is_some();
        if !has_a_term && !variables.any(|variable| variable.is_x || phi_is_x) {
            let error = Error::new("neither `cost` nor `phi` depends on x");
            return Err(error.remedy("call the agent's own variable `x`"));
        }
        let of_task = self.data.task.names();
        let mut written = self.written.iter().chain(&of_task);
        if self.variables.time.is_some() && !written.any(|name| name == "t" || name == "T") {
            let error =
                Error::new("there is a `time_step`, but neither `cost` nor `phi` reads `t`");
            return Err(error.remedy("call the time `t`, or remove `time_step`"));
        }
        self.check_hidden_constants()
    }

    /// Whether `X`, `U` or `E` is the title of an array, as it often is in a file, and so no `x`, `u` or `e`.
    /// It fails for one such as `X1`, which would also give x its length.
    pub(super) fn means_an_array(&self, written: &str) -> Result<bool> {
        let folded = written.to_lowercase();
        let is_reserved = Variable::named(written).is_some() || folded == "e";
        let is_array = is_reserved && folded != written && self.data.has_array_titled(written);
        if is_array && written.len() > 1 {
            let cause = format!("a formula takes `{written}` for its own `{folded}`");
            return Err(Error::new(cause).remedy("give that vector or matrix another name"));
        }
        Ok(is_array)
    }

    /// The time, unless the user has another `t`. One that is written `T` is told from it.
    fn time(&self, time: Id) -> Result<Value> {
        if self.data.has_title("t") || self.constants.iter().any(|&(known, _)| known == "t") {
            let cause = "with `time_step`, `t` is the time, but it is also a column or constant";
            return Err(Error::new(cause).remedy("rename the column or constant"));
        }
        Ok(Value::number(time))
    }

    /// Whether a built-in name is written just so, and none of the user's is.
    fn means_built_in(&self, written: &str) -> bool {
        BUILT_IN_NAMES.contains(&written)
            && !self.data.has_title(written)
            && self.constants.iter().all(|&(known, _)| known != written)
    }

    /// Fails if the formulas say only `N` where the constant is `n`, or the like. A constant is
    /// given in order to be used, so the user can hardly have meant the built-in one.
    fn check_hidden_constants(&self) -> Result<()> {
        for &(constant, _) in self.constants {
            let spellings: Vec<&String> = self
                .written
                .iter()
                .filter(|written| written.eq_ignore_ascii_case(constant))
                .collect();
            if let [only] = spellings[..]
                && self.means_built_in(only)
            {
                let cause =
                    format!("`{only}` is built in, and the constant `{constant}` is not used");
                return Err(Error::new(cause).remedy(format!(
                    "write `{constant}` in the formula, or remove the constant"
                )));
            }
        }
        Ok(())
    }

    pub(super) fn constant(&self, name: &str) -> Option<f64> {
        self.constants
            .iter()
            .find(|(known, _)| self.data.name(known) == name)
            .map(|&(_, value)| value)
    }

    fn built_in(&self, name: &str) -> Option<f64> {
        match name {
            "n" => Some(self.data.agents() as f64),
            "pi" => Some(std::f64::consts::PI),
            "e" => Some(std::f64::consts::E),
            _ => None,
        }
    }

    pub(super) fn unknown(&self, written: &str) -> Error {
        let mut valid = self.reserved.clone();
        if written == "t" && valid.contains(&"x") {
            let error = Error::new("unknown name `t`");
            return error.remedy("for the time, give a `time_step`; otherwise add the column `t`");
        }
        // A vector or a matrix is listed once, by its own name.
        let columns: Vec<_> = self.data.names().map(identifier).collect();
        for name in &columns {
            let stem = Numbered::stem_of(name);
            if valid.last() != Some(&stem) {
                valid.push(stem);
            }
        }
        valid.extend(self.constants.iter().map(|&(name, _)| name));
        valid.extend(BUILT_IN_NAMES);
        Error::unknown("name", written, valid)
    }

    /// A column of numbers that the data has. It is read on first use.
    fn column(&mut self, name: String, written: &str) -> Result<Value> {
        if self.constant(&name).is_some() {
            return Err(also_a_constant(&name));
        }
        // `load_1` may stand for `load_01`.
        let name = self.data.tables.called(&name)?.unwrap_or(name);
        if let Some(known) = self.columns.get(&name) {
            return Ok(known.clone());
        }
        let numbers = match self.data.shared_number(&name) {
            Some(number) => vec![number],
            None => self.data.column_as_spelt(&name)?.expect("the data has it"),
        };
        self.remark_on_a_leftover(written, &numbers);
        let value = Value::of_array(&mut self.graph, &Array::new(Shape::Number, numbers));
        self.columns.insert(name, value.clone());
        Ok(value)
    }

    /// A saved workspace may hold a loop's `i`, or an `N` that counts something else.
    fn remark_on_a_leftover(&mut self, written: &str, numbers: &[f64]) {
        let meaning = match written {
            "i" => "each agent's own number",
            "N" => "the number of agents",
            "e" => "the base of `exp`",
            "pi" => "π",
            _ => return,
        };
        let is_one_number = numbers.len() > 1 && numbers.iter().all(|&other| other == numbers[0]);
        if is_one_number && self.built_in(&written.to_lowercase()) != Some(numbers[0]) {
            let remark = format!("`{written}` is one number of the data, and so is not {meaning}");
            self.data.remark = Some(remark);
        }
    }

    /// `i`, which counts the agents from 0.
    pub(super) fn agent_number(&mut self) -> Value {
        let number = || {
            let numbers = (0..self.data.agents()).map(|agent| agent as f64);
            Value::number(self.graph.column(&numbers.collect()))
        };
        self.agent_number.get_or_insert_with(number).clone()
    }

    /// A vector or a matrix of the data. It is read on first use.
    fn array(&mut self, name: &str, written: &str) -> Result<Value> {
        if let Some(known) = self.arrays.get(name) {
            return Ok(known.clone());
        }
        let Some(field) = self.data.array(name)? else {
            return match written {
                "i" => Ok(self.agent_number()),
                "dim" if self.dim() > 0 => Ok(Value::number(self.graph.number(self.dim() as f64))),
                _ => Err(self.unknown(written)),
            };
        };
        let constants = self.constants.iter();
        let mut constants = constants.map(|(constant, _)| self.data.name(constant));
        let prefix = format!("{}_", field.title);
        let is_entry = |constant: &String| {
            constant.starts_with(&prefix)
                && Numbered::stem_of(constant) == Numbered::stem_of(&field.title)
                && self.data.has(constant)
        };
        if let Some(constant) = constants.find(is_entry) {
            return Err(also_a_constant(&constant));
        }
        let array = field.array();
        let shape = array.shape();
        // A matrix says more of the length of x than a vector does.
        let says_most = self.data.remark.is_none() || matches!(shape, Shape::Matrix { .. });
        if self.is_scalar_by_default && shape.size() > 1 && says_most {
            self.data.remark = Some(format!(
                "`{written}` is {shape}, but x is one number; `dim` gives the length of x"
            ));
        }
        let table = self.data.tables.with_column(&field.title_of(0));
        let is_lone = shape == Shape::Number && !table.is_some_and(|table| table.is_whole(name));
        let mut value = Value::of_array(&mut self.graph, &array);
        value.lone_vector = is_lone.then(|| written.to_owned());
        self.arrays.insert(name.to_owned(), value.clone());
        Ok(value)
    }

    fn variable(&mut self, name: &str, variable: &Variable) -> Result<Value> {
        if self.data.has(name) || self.constant(name).is_some() {
            let cause = format!("`{name}` is a variable, and also a column or constant");
            return Err(Error::new(cause).remedy("rename the column or constant"));
        }
        let Variables { x, u, .. } = &self.variables;
        let vector = if variable.is_x { x } else { u };
        let length = self.graph.total_length(vector);
        let whole = Value::new(Shape::vector(length), vector.clone());
        if self.data.task.goal == Goal::Consensus && !variable.is_x {
            let error = Error::new("a cost has no u where the agents seek a consensus");
            return Err(error.remedy("write it in x alone, or remove `solution = \"consensus\"`"));
        }
        if length == 0 {
            return Err((self.without_u)());
        }
        match variable.coordinate {
            None => Ok(whole),
            Some(coordinate) if coordinate <= length => Ok(Value::number(
                whole.part(&mut self.graph, coordinate - 1, 1)[0],
            )),
            Some(coordinate) => {
                let cause = if coordinate > MAX_DIM {
                    format!("a vector may have at most {MAX_DIM} coordinates")
                } else if variable.is_x {
                    format!("x has {length} coordinates, as `dim` says")
                } else {
                    format!("u has {length} coordinates: one for each that `phi` gives")
                };
                Err(Error::new(cause).remedy(format!("count them from 1 to {length}")))
            }
        }
    }
}
