//! What the names in a formula mean: variables, columns and constants.

use std::collections::HashSet;

use super::expression::{Expressions, Id, Node, Variable};
use super::parser;
use crate::{Data, Error, Result};

/// The most coordinates that `x_i` or `u` may have.
pub(super) const MAX_DIM: usize = 64;

/// The numbers that every formula knows.
pub const BUILT_IN_NAMES: [&str; 3] = ["N", "pi", "e"];

/// The vectors that a formula can name.
#[derive(Clone, Copy)]
enum Vector {
    X,
    U,
}

/// How the formulas so far have used one vector.
#[derive(Default)]
pub(super) struct Usage {
    /// The highest coordinate, counted from 1.
    pub highest: usize,
    /// Whether it appeared without a coordinate.
    bare: bool,
}

impl Usage {
    /// Fails if a vector of several coordinates was used as one number.
    pub(super) fn check_bare(&self, name: &str, dim: usize) -> Result<()> {
        if self.bare && dim > 1 {
            let cause = format!("`{name}` has {dim} coordinates, but is also used whole");
            return Err(Error::new(cause).remedy(format!("write `{name}1`, `{name}2` and so on")));
        }
        Ok(())
    }
}

/// Gives the names of the formulas their meaning, and notes which coordinates are used.
pub(super) struct Names<'a> {
    data: &'a mut Data,
    constants: &'a [(&'a str, f64)],
    column_names: Vec<String>,
    /// The columns that the formulas use, which `Node::Column` indexes.
    pub columns: Vec<Vec<f64>>,
    /// The names that the formulas use, as they are written.
    written: HashSet<String>,
    pub x: Usage,
    pub u: Usage,
    /// How many coordinates of `u` may be used; none inside `φ`.
    aggregate_limit: usize,
}

impl<'a> Names<'a> {
    pub(super) fn new(data: &'a mut Data, constants: &'a [(&'a str, f64)]) -> Self {
        Self {
            data,
            constants,
            column_names: Vec::new(),
            columns: Vec::new(),
            written: HashSet::new(),
            x: Usage::default(),
            u: Usage::default(),
            aggregate_limit: 0,
        }
    }

    /// Parses one coordinate of `φ`.
    pub(super) fn parse_phi(&mut self, expressions: &mut Expressions, text: &str) -> Result<Id> {
        self.aggregate_limit = 0;
        self.parse(expressions, "phi", text)
    }

    /// Parses the cost, in which `u` may have up to `aggregate_limit` coordinates.
    pub(super) fn parse_cost(
        &mut self,
        expressions: &mut Expressions,
        text: &str,
        aggregate_limit: usize,
    ) -> Result<Id> {
        self.aggregate_limit = aggregate_limit;
        self.parse(expressions, "cost", text)
    }

    fn parse(&mut self, expressions: &mut Expressions, key: &str, text: &str) -> Result<Id> {
        parser::parse(text, expressions, &mut |name| self.resolve(name))
            .map_err(|error| error.about(format_args!("`{key}`")))
    }

    /// A name is a variable, a column, the user's constant or a built-in one, in that order.
    /// But a name in the exact letter case wins, so that a column `n` does not hide `N`.
    fn resolve(&mut self, written: &str) -> Result<Node> {
        let name = written.to_lowercase();
        if let Some(variable) = self.variable(&name)? {
            return Ok(Node::Variable(variable));
        }
        self.written.insert(written.to_owned());
        if self.means_built_in(written)
            && let Some(value) = self.built_in(&name)
        {
            return Ok(Node::Number(value.to_bits()));
        }
        if self.data.has(&name) {
            return Ok(Node::Column(self.column(name)?));
        }
        match self.constant(&name).or(self.built_in(&name)) {
            Some(value) => Ok(Node::Number(value.to_bits())),
            None => Err(self.unknown(written)),
        }
    }

    /// Whether a built-in name is written just so, and none of the user's is.
    fn means_built_in(&self, written: &str) -> bool {
        BUILT_IN_NAMES.contains(&written)
            && !self.data.has_title(written)
            && self.constants.iter().all(|&(own, _)| own != written)
    }

    /// Fails if the formulas say only `N` where the constant is `n`, or the like. A constant is
    /// given in order to be used, so the user can hardly have meant the built-in one.
    pub(super) fn check_hidden_constants(&self) -> Result<()> {
        for &(own, _) in self.constants {
            let spellings: Vec<&String> = self
                .written
                .iter()
                .filter(|written| written.eq_ignore_ascii_case(own))
                .collect();
            if let [only] = spellings[..]
                && self.means_built_in(only)
            {
                let cause = format!("`{only}` is built in, and the constant `{own}` is not used");
                return Err(Error::new(cause).remedy(format!(
                    "write `{own}` in the formula, or remove the constant"
                )));
            }
        }
        Ok(())
    }

    fn constant(&self, name: &str) -> Option<f64> {
        self.constants
            .iter()
            .find(|(own, _)| own.to_lowercase() == name)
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

    fn unknown(&self, written: &str) -> Error {
        let mut valid = vec!["x", "u"];
        valid.extend(self.data.names());
        valid.extend(self.constants.iter().map(|&(name, _)| name));
        valid.extend(BUILT_IN_NAMES);
        Error::unknown("name", written, valid)
    }

    /// The place in `columns` of a column that the data has. It is read on first use.
    fn column(&mut self, name: String) -> Result<usize> {
        if self.constant(&name).is_some() {
            let error = Error::new(format!("`{name}` is both a column and a constant"));
            return Err(error.remedy("remove one of the two"));
        }
        if let Some(index) = self.column_names.iter().position(|own| *own == name) {
            return Ok(index);
        }
        if let Some(values) = self.data.column(&name)? {
            self.column_names.push(name);
            self.columns.push(values);
        }
        Ok(self.columns.len() - 1)
    }

    /// The variable that `name` stands for, if it is `x` or `u`, alone or with a coordinate.
    fn variable(&mut self, name: &str) -> Result<Option<Variable>> {
        let (vector, digits) = match name.split_at_checked(1) {
            Some(("x", digits)) => (Vector::X, digits),
            Some(("u", digits)) => (Vector::U, digits),
            _ => return Ok(None),
        };
        // Coordinates count from 1, which leaves `x0` to name the start.
        if digits.starts_with('0') || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(None);
        }
        if self.data.has(name) || self.constant(name).is_some() {
            let cause = format!("`{name}` is a variable, and also a column or constant");
            return Err(Error::new(cause).remedy("rename the column or constant"));
        }
        let bare = digits.is_empty();
        let coordinate = if bare {
            1
        } else {
            digits.parse().unwrap_or(usize::MAX)
        };
        self.check_coordinate(vector, coordinate)?;
        let (usage, variable) = match vector {
            Vector::X => (&mut self.x, Variable::X(coordinate - 1)),
            Vector::U => (&mut self.u, Variable::U(coordinate - 1)),
        };
        usage.bare |= bare;
        usage.highest = usage.highest.max(coordinate);
        Ok(Some(variable))
    }

    fn check_coordinate(&self, vector: Vector, coordinate: usize) -> Result<()> {
        let limit = match vector {
            Vector::X => MAX_DIM,
            Vector::U => self.aggregate_limit,
        };
        if coordinate <= limit {
            return Ok(());
        }
        Err(Error::new(match limit {
            0 => "`phi` cannot depend on u, which is its own average".to_owned(),
            MAX_DIM => format!("a vector may have at most {MAX_DIM} coordinates"),
            _ => format!("u has {limit} coordinates: one for each `phi`"),
        }))
    }
}
