//! Problems whose cost and `φ` are written as formulas, and differentiated exactly.

mod compiler;
mod derivative;
mod expression;
mod function;
mod instruction;
mod names;
mod parser;
mod tape;

use derivative::Gradient;
use expression::{Dims, Expressions, Id, Node, Variable};
use function::Binary;
use names::{MAX_DIM, Names};
use tape::Tape;

pub use names::BUILT_IN_NAMES;

use crate::problem::{Block, Term};
use crate::{Data, Error, Lane, Problem, Result};

/// A problem given by the text of `f_i` and `φ_i`.
///
/// The variables are `x` and `u`, or `x1, x2, ...` and `u1, u2, ...`. Any other name is a column
/// of the data, a constant, `N`, `pi` or `e`. The start is the column or constant `x0`, or
/// `x0_1, x0_2, ...`, and otherwise zero.
pub struct Formula {
    agents: usize,
    dims: Dims,
    start: Vec<f64>,
    cost: Tape,
    phi: Tape,
    grad_u: Tape,
    /// `∇φ s`.
    jacobian: Tape,
    direction: Tape,
}

/// The formulas as the user wrote them.
struct Parsed {
    cost: Id,
    phi: Vec<Id>,
    dims: Dims,
    /// The columns that they use.
    columns: Vec<Vec<f64>>,
}

impl Parsed {
    fn new(
        expressions: &mut Expressions,
        mut names: Names,
        cost: &str,
        phi: &[&str],
    ) -> Result<Self> {
        if phi.len() > MAX_DIM {
            return Err(Error::new(format!(
                "`phi` may have at most {MAX_DIM} coordinates"
            )));
        }
        let mut phi = phi
            .iter()
            .map(|text| names.parse_phi(expressions, text))
            .collect::<Result<Vec<Id>>>()?;
        let aggregate_limit = if phi.is_empty() { MAX_DIM } else { phi.len() };
        let cost = names.parse_cost(expressions, cost, aggregate_limit)?;
        let mut x_dim = names.x.highest;
        if phi.is_empty() {
            // φ(x) = x, so x and u are equally long.
            x_dim = x_dim.max(names.u.highest);
            phi = (0..x_dim)
                .map(|c| expressions.intern(Node::Variable(Variable::X(c))))
                .collect();
        }
        if x_dim == 0 {
            return Err(Error::new("neither `cost` nor `phi` depends on x"));
        }
        let dims = Dims {
            x: x_dim,
            u: phi.len(),
        };
        names.check_hidden_constants()?;
        names.x.check_bare("x", dims.x)?;
        names.u.check_bare("u", dims.u)?;
        Ok(Self {
            cost,
            phi,
            dims,
            columns: names.columns,
        })
    }
}

/// The derivatives that the methods need, one node for each coordinate.
struct Derivatives {
    grad_u: Vec<Id>,
    jacobian: Vec<Id>,
    direction: Vec<Id>,
}

impl Derivatives {
    fn new(expressions: &mut Expressions, parsed: &Parsed) -> Self {
        // The gradient in x of s·φ is ∇φ s.
        let mut weighted_phi = expressions.number(0.0);
        for (c, &component) in parsed.phi.iter().enumerate() {
            let s = expressions.intern(Node::Variable(Variable::S(c)));
            let term = expressions.binary(Binary::Multiply, s, component);
            weighted_phi = expressions.binary(Binary::Add, weighted_phi, term);
        }
        let of_cost = Gradient::of(expressions, parsed.cost);
        let of_weighted_phi = Gradient::of(expressions, weighted_phi);
        let grad_x = of_cost.in_vector(Variable::X, parsed.dims.x);
        let jacobian = of_weighted_phi.in_vector(Variable::X, parsed.dims.x);
        let direction = (0..parsed.dims.x)
            .map(|c| expressions.binary(Binary::Add, grad_x[c], jacobian[c]))
            .collect();
        Self {
            grad_u: of_cost.in_vector(Variable::U, parsed.dims.u),
            jacobian,
            direction,
        }
    }
}

/// Each coordinate of the start is its column, or else its own constant, the constant `x0`, or 0.
fn read_start(data: &mut Data, constants: &[(&str, f64)], dim: usize) -> Result<Vec<f64>> {
    let constant = |name: &str| {
        constants
            .iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(name))
            .map(|&(_, value)| value)
    };
    let dims = vec![dim; data.agents()];
    data.vectors("x0", &dims, |data, name| {
        let value = constant(name).or(constant("x0")).unwrap_or(0.0);
        data.optional(name, value..value)
    })
}

impl Formula {
    /// Compiles `cost` and one formula per coordinate of `φ`. With no `phi`, `φ(x) = x`.
    pub fn new(
        data: &mut Data,
        cost: &str,
        phi: &[&str],
        constants: &[(&str, f64)],
    ) -> Result<Self> {
        let mut expressions = Expressions::default();
        let parsed = Parsed::new(&mut expressions, Names::new(data, constants), cost, phi)?;
        let dims = parsed.dims;
        let mut stored_per_agent = dims.x;
        if !parsed.columns.is_empty() {
            // Any node may depend on the columns alone, and is then stored for each agent.
            stored_per_agent += expressions.nodes.len();
        }
        data.check_size(stored_per_agent)?;

        let derivatives = Derivatives::new(&mut expressions, &parsed);
        let compile = |roots: &[Id]| compiler::compile(&expressions, roots, &parsed.columns, dims);
        Ok(Self {
            agents: data.agents(),
            dims,
            start: read_start(data, constants, dims.x)?,
            cost: compile(&[parsed.cost]),
            phi: compile(&parsed.phi),
            grad_u: compile(&derivatives.grad_u),
            jacobian: compile(&derivatives.jacobian),
            direction: compile(&derivatives.direction),
        })
    }
}

/// Runs a tape for one agent. The kernel goes through `evaluate` instead, which does not allocate.
fn run_single<L: Lane>(tape: &Tape, agent: usize, x: &[L], u: &[L], s: &[L], out: &mut [L]) {
    let block = Block {
        agents: agent..agent + 1,
        x,
        u,
        s,
    };
    let mut scratch = vec![L::splat(0.0); tape.scratch()];
    tape.run(&block, out, &mut scratch);
}

impl Problem for Formula {
    fn agents(&self) -> usize {
        self.agents
    }

    fn dim(&self, _agent: usize) -> usize {
        self.dims.x
    }

    fn aggregate_dim(&self) -> usize {
        self.dims.u
    }

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    fn cost<L: Lane>(&self, agent: usize, x: &[L], u: &[L]) -> L {
        let mut out = [L::splat(0.0)];
        run_single(&self.cost, agent, x, u, &[], &mut out);
        out[0]
    }

    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], u: &[L], out: &mut [L]) {
        // The direction is ∇₁f + ∇φ s.
        let s = vec![L::splat(0.0); u.len()];
        run_single(&self.direction, agent, x, u, &s, out);
    }

    fn grad_u<L: Lane>(&self, agent: usize, x: &[L], u: &[L], out: &mut [L]) {
        run_single(&self.grad_u, agent, x, u, &[], out);
    }

    fn phi<L: Lane>(&self, agent: usize, x: &[L], out: &mut [L]) {
        run_single(&self.phi, agent, x, &[], &[], out);
    }

    fn add_jacobian<L: Lane>(&self, agent: usize, x: &[L], s: &[L], out: &mut [L]) {
        let mut product = vec![L::splat(0.0); out.len()];
        run_single(&self.jacobian, agent, x, &[], s, &mut product);
        for (out, term) in out.iter_mut().zip(product) {
            *out += term;
        }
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
