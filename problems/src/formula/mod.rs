//! Problems whose cost and `φ` are written as formulas, and differentiated exactly.

mod expression;
mod function;
mod instruction;
mod parser;
mod tape;

use std::collections::HashMap;

use expression::{Expressions, Id, Node, Variable};
use function::Binary;
use tape::Tape;

use crate::problem::{Block, Term};
use crate::{Data, Error, Lane, Problem, Result};

/// The most coordinates that `x_i` or `u` may have.
const MAX_DIM: usize = 64;

/// A problem given by the text of `f_i` and `φ_i`.
///
/// The variables are `x` and `u`, or `x1, x2, ...` and `u1, u2, ...`. Any other name is a column
/// of the data, a constant, `N`, `pi` or `e`. The start is the column or constant `x0`, or
/// `x0_1, x0_2, ...`, and otherwise zero.
pub struct Formula {
    agents: usize,
    dims: [usize; 2],
    start: Vec<f64>,
    cost: Tape,
    phi: Tape,
    grad_u: Tape,
    jacobian: Tape,
    direction: Tape,
}

/// Gives the names of the formulas their meaning, and notes which coordinates are used.
struct Names<'a> {
    data: &'a mut Data,
    constants: &'a [(&'a str, f64)],
    columns: Vec<(String, Vec<f64>)>,
    /// The highest coordinates of `x` and of `u` so far.
    dims: [usize; 2],
    /// Whether `x` and `u` appeared without a coordinate.
    bare: [bool; 2],
    /// How many coordinates of `u` may be used; none inside `φ`.
    aggregate_limit: usize,
}

impl Names<'_> {
    fn constant(&self, name: &str) -> Option<f64> {
        self.constants
            .iter()
            .find(|(own, _)| own.to_lowercase() == name)
            .map(|&(_, value)| value)
    }

    fn resolve(&mut self, expressions: &mut Expressions, written: &str) -> Result<Id> {
        let name = written.to_lowercase();
        if let Some(variable) = self.variable(&name)? {
            return Ok(expressions.intern(Node::Variable(variable)));
        }
        if self.data.has(&name) {
            if self.constant(&name).is_some() {
                return Err(
                    Error::new(format!("`{name}` is both a column and a constant"))
                        .remedy("remove one of the two"),
                );
            }
            let known = self.columns.iter().position(|(own, _)| *own == name);
            if known.is_none() {
                self.columns
                    .extend(self.data.column(&name)?.map(|values| (name, values)));
            }
            return Ok(expressions.intern(Node::Column(known.unwrap_or(self.columns.len() - 1))));
        }
        let built_in = match name.as_str() {
            "n" => Some(self.data.agents() as f64),
            "pi" => Some(std::f64::consts::PI),
            "e" => Some(std::f64::consts::E),
            _ => None,
        };
        let value = self.constant(&name).or(built_in).ok_or_else(|| {
            let given = self
                .data
                .names()
                .chain(self.constants.iter().map(|&(name, _)| name));
            Error::unknown(
                "name",
                written,
                ["x", "u"].into_iter().chain(given).chain(["N", "pi", "e"]),
            )
        })?;
        Ok(expressions.number(value))
    }

    fn variable(&mut self, name: &str) -> Result<Option<Variable>> {
        let (which, digits) = match name.split_at_checked(1) {
            Some(("x", digits)) => (0, digits),
            Some(("u", digits)) => (1, digits),
            _ => return Ok(None),
        };
        if digits.starts_with('0') || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(None);
        }
        let coordinate = if digits.is_empty() {
            1
        } else {
            digits.parse().unwrap_or(usize::MAX)
        };
        let limit = [MAX_DIM, self.aggregate_limit][which];
        if self.data.has(name) || self.constant(name).is_some() {
            return Err(Error::new(format!(
                "`{name}` is a variable, and also a column or constant"
            ))
            .remedy("rename the column or constant"));
        }
        if coordinate > limit {
            return Err(Error::new(match (which, limit) {
                (1, 0) => "`phi` cannot depend on u, which is its own average".to_owned(),
                (1, _) if limit < MAX_DIM => {
                    format!("u has {limit} coordinates: one for each `phi`")
                }
                _ => format!("a vector may have at most {MAX_DIM} coordinates"),
            }));
        }
        self.bare[which] |= digits.is_empty();
        self.dims[which] = self.dims[which].max(coordinate);
        Ok(Some([Variable::X, Variable::U][which](coordinate - 1)))
    }

    fn parse(&mut self, expressions: &mut Expressions, key: &str, text: &str) -> Result<Id> {
        parser::parse(text, expressions, &mut |expressions, name| {
            self.resolve(expressions, name)
        })
        .map_err(|error| error.about(format_args!("`{key}`")))
    }

    fn start(&mut self, dim: usize) -> Result<Vec<f64>> {
        let constants = self.constants;
        let constant = |name: &str| {
            constants
                .iter()
                .find(|(own, _)| own.eq_ignore_ascii_case(name))
        };
        self.data
            .vectors("x0", &vec![dim; self.data.agents()], |data, name| {
                let value = constant(name)
                    .or(constant("x0"))
                    .map_or(0.0, |&(_, value)| value);
                data.optional(name, value..value)
            })
    }
}

impl Formula {
    /// Compiles `cost` and one formula per coordinate of `φ`. With no `phi`, `φ(x) = x`.
    pub fn new(
        data: &mut Data,
        cost: &str,
        phi: &[&str],
        constants: &[(&str, f64)],
    ) -> Result<Self> {
        if phi.len() > MAX_DIM {
            return Err(Error::new(format!(
                "`phi` may have at most {MAX_DIM} coordinates"
            )));
        }
        let (agents, e) = (data.agents(), &mut Expressions::default());
        let mut names = Names {
            data,
            constants,
            columns: Vec::new(),
            dims: [0; 2],
            bare: [false; 2],
            aggregate_limit: 0,
        };
        let mut phi = phi
            .iter()
            .map(|text| names.parse(e, "phi", text))
            .collect::<Result<Vec<_>>>()?;
        names.aggregate_limit = if phi.is_empty() { MAX_DIM } else { phi.len() };
        let cost = names.parse(e, "cost", cost)?;
        if phi.is_empty() {
            names.dims[0] = names.dims[0].max(names.dims[1]);
            phi = (0..names.dims[0])
                .map(|c| e.intern(Node::Variable(Variable::X(c))))
                .collect();
        }
        let dims = [names.dims[0], phi.len()];
        if dims[0] == 0 {
            return Err(Error::new("neither `cost` nor `phi` depends on x"));
        }
        if let Some(which) = (0..2).find(|&which| names.bare[which] && dims[which] > 1) {
            let (name, dim) = (["x", "u"][which], dims[which]);
            return Err(Error::new(format!(
                "`{name}` has {dim} coordinates, but is also used whole"
            ))
            .remedy(format!("write `{name}1`, `{name}2` and so on")));
        }
        names.data.check_size(
            dims[0]
                + if names.columns.is_empty() {
                    0
                } else {
                    e.nodes.len()
                },
        )?;

        // The gradient in x of s·φ is ∇φ s.
        let zero = e.number(0.0);
        let mut weighted = zero;
        for (c, &component) in phi.iter().enumerate() {
            let s = e.intern(Node::Variable(Variable::S(c)));
            let term = e.binary(Binary::Multiply, s, component);
            weighted = e.binary(Binary::Add, weighted, term);
        }
        let (of_cost, of_weighted) = (e.gradient(cost), e.gradient(weighted));
        let partials =
            |of: &HashMap<Variable, Id>, variable: fn(usize) -> Variable, dim| -> Vec<Id> {
                (0..dim)
                    .map(|c| of.get(&variable(c)).copied().unwrap_or(zero))
                    .collect()
            };
        let jacobian = partials(&of_weighted, Variable::X, dims[0]);
        let grad_x = partials(&of_cost, Variable::X, dims[0])
            .into_iter()
            .zip(&jacobian);
        let direction: Vec<Id> = grad_x
            .map(|(own, &rest)| e.binary(Binary::Add, own, rest))
            .collect();

        let start = names.start(dims[0])?;
        let columns: Vec<Vec<f64>> = names
            .columns
            .into_iter()
            .map(|(_, values)| values)
            .collect();
        let compile = |roots: &[Id]| Tape::new(e, roots, &columns, dims);
        Ok(Self {
            agents,
            dims,
            start,
            cost: compile(&[cost]),
            phi: compile(&phi),
            grad_u: compile(&partials(&of_cost, Variable::U, dims[1])),
            jacobian: compile(&jacobian),
            direction: compile(&direction),
        })
    }

    /// One term of one agent. The kernel goes through `evaluate` instead, which does not allocate.
    fn single<L: Lane>(&self, term: Term, agent: usize, [x, u, s]: [&[L]; 3], out: &mut [L]) {
        let block = Block {
            agents: agent..agent + 1,
            x,
            u,
            s,
        };
        self.evaluate(term, &block, out, &mut vec![L::splat(0.0); self.scratch()]);
    }
}

impl Problem for Formula {
    fn agents(&self) -> usize {
        self.agents
    }

    fn dim(&self, _agent: usize) -> usize {
        self.dims[0]
    }

    fn aggregate_dim(&self) -> usize {
        self.dims[1]
    }

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    fn cost<L: Lane>(&self, agent: usize, x: &[L], u: &[L]) -> L {
        let mut out = [L::splat(0.0)];
        self.single(Term::Cost, agent, [x, u, &[]], &mut out);
        out[0]
    }

    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], u: &[L], out: &mut [L]) {
        self.single(
            Term::Direction,
            agent,
            [x, u, &vec![L::splat(0.0); u.len()]],
            out,
        );
    }

    fn grad_u<L: Lane>(&self, agent: usize, x: &[L], u: &[L], out: &mut [L]) {
        self.single(Term::GradU, agent, [x, u, &[]], out);
    }

    fn phi<L: Lane>(&self, agent: usize, x: &[L], out: &mut [L]) {
        self.single(Term::Phi, agent, [x, &[], &[]], out);
    }

    fn add_jacobian<L: Lane>(&self, agent: usize, x: &[L], s: &[L], out: &mut [L]) {
        let block = Block {
            agents: agent..agent + 1,
            x,
            u: &[],
            s,
        };
        let mut product = out.to_vec();
        self.jacobian.run(
            &block,
            &mut product,
            &mut vec![L::splat(0.0); self.jacobian.scratch()],
        );
        out.iter_mut()
            .zip(product)
            .for_each(|(out, term)| *out += term);
    }

    fn scratch(&self) -> usize {
        let tapes = [&self.cost, &self.phi, &self.grad_u, &self.direction];
        tapes.map(Tape::scratch).into_iter().max().unwrap_or(0)
    }

    #[inline(always)]
    fn evaluate<L: Lane>(&self, term: Term, block: &Block<L>, out: &mut [L], scratch: &mut [L]) {
        let tape = match term {
            Term::Cost => &self.cost,
            Term::Phi => &self.phi,
            Term::GradU => &self.grad_u,
            Term::Direction => &self.direction,
        };
        tape.run(block, out, scratch);
    }
}
