//! Problems whose cost and `φ` are written as formulas, and differentiated exactly.

mod compiled;
mod draw;
mod names;
mod samples;
mod shapes;

use std::sync::Arc;

use dagt_equations::{Binary, ExprGraph, Formula as Text, Gradient, Id, Shape};

use compiled::{Compiled, Variables};
use names::{Names, parse_phi};

pub use draw::draw_columns;
pub use names::{BUILT_IN_NAMES, MAX_DIM};
pub use samples::{Rounded, Sample};
pub use shapes::{Lengths, Unfinished};

use crate::bound::Bound;
use crate::problem::{Block, Term};
use crate::symbolic::Symbolic;
use crate::table::Table;
use crate::{Data, Error, Lane, Problem, Result};

/// A problem given by the text of `f_i` and `φ_i`.
///
/// The variables are `x` and `u`, whose coordinates are `x1, x2, ...` and `u1, u2, ...`. Any other
/// name is a column of the data, a constant, `N`, `pi` or `e`. The columns `r_1, r_2, ...` are also
/// the vector `r`, and `M_1_1, M_1_2, ...` the matrix `M`. The start is the column or constant
/// `x0`, or `x0_1, x0_2, ...`, and otherwise zero.
pub struct Formula {
    agents: usize,
    x_dim: usize,
    u_dim: usize,
    start: Vec<f64>,
    graph: Arc<ExprGraph>,
    /// In the order of `Term::ALL`.
    terms: [Compiled; Term::ALL.len()],
    denominators: Compiled,
}

/// The node of the cost, which must be one number.
fn evaluate_cost(text: &Text, names: &mut Names) -> Result<Id> {
    let cost = text.evaluate(names);
    let cost = cost.map_err(|error| error.about("`cost`"))?;
    if cost.shape != Shape::Number {
        let count = cost.nodes.len();
        let cause = format!("`cost` must be a number, but has {count} coordinates");
        let remedy = "add them up with `sum(…)` or `dot(…, …)`, or write `x1`, `x2` and so on";
        return Err(Error::new(cause).remedy(remedy));
    }
    Ok(cost.nodes[0])
}

/// Tells the graph the agents' boxes, if it has a kink that may lie on one.
fn bound_the_variables(names: &mut Names) -> Result<()> {
    if !names.graph.has_kinks() {
        return Ok(());
    }
    let dim = names.variables.x.len();
    let Some(bounds) = names.data.bounds(&vec![dim; names.data.agents()])? else {
        return Ok(());
    };
    for (coordinate, &variable) in names.variables.x.iter().enumerate() {
        let mut column = |end: fn(&Bound) -> f64| {
            let ends = bounds[coordinate..].iter().step_by(dim).map(end);
            names.graph.column(&ends.collect())
        };
        let lower = column(|bound| bound.lower);
        let upper = column(|bound| bound.upper);
        names.graph.bound(variable, lower, upper);
    }
    Ok(())
}

/// The nodes of every term, in the order of `Term::ALL`.
fn differentiate(names: &mut Names, cost: Id, phi: &[Id]) -> [Vec<Id>; Term::ALL.len()] {
    let Variables { x, u, s, .. } = &names.variables;
    let graph = &mut names.graph;
    let as_written = [&[cost], phi].concat();
    let bounded = graph.without_overflow(&as_written);
    let guarded = graph.with_terms_switched_off(&bounded);
    let cost = guarded[0];
    let phi = &guarded[1..];

    // The gradient in x of s·φ is ∇φ s.
    let products = s.iter().zip(phi);
    let products = products.map(|(&s, &phi)| graph.binary(Binary::Multiply, s, phi));
    let products = products.collect();
    let weighted_phi = graph.sum(products);

    let of_cost = Gradient::of(graph, cost);
    let grad_x = of_cost.in_variables(x);
    let jacobian = Gradient::of(graph, weighted_phi).in_variables(x);
    Term::ALL.map(|term| match term {
        Term::Cost => vec![cost],
        Term::Phi => phi.to_vec(),
        Term::GradX => grad_x.clone(),
        Term::GradU => of_cost.in_variables(u),
        Term::Jacobian => jacobian.clone(),
        Term::Direction => (0..x.len())
            .map(|c| graph.binary(Binary::Add, grad_x[c], jacobian[c]))
            .collect(),
    })
}

/// Each coordinate of the start is its column, or else its own constant, the constant `x0`, or 0.
fn read_start(data: &mut Data, constants: &[(&str, f64)], dim: usize) -> Result<Vec<f64>> {
    let constant = |name: &str| {
        constants
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|&(_, value)| value)
    };
    let dims = vec![dim; data.agents()];
    data.vectors("x0", &dims, |data, name| {
        let value = constant(name).or(constant("x0")).unwrap_or(0.0);
        data.optional(name, value..value)
    })
}

/// A constant may be the total, the radius or the centre of every agent's set.
fn lend_to_the_set(data: &mut Data, constants: &[(&str, f64)]) -> Result<()> {
    let wanted = data.task.set.map_or(&[][..], |kind| kind.columns());
    for &(name, value) in constants.iter().filter(|(name, _)| wanted.contains(name)) {
        let table = Table::new("the constants", vec![(name.to_owned(), vec![value])])?;
        data.share(Arc::new(table))?;
    }
    Ok(())
}

impl Formula {
    /// Compiles `cost` and the formulas of `φ`, each of which gives one coordinate or several. With
    /// no `phi`, `φ(x) = x`. The length of `x` is the highest coordinate that they name.
    pub fn new(
        data: &mut Data,
        cost: &str,
        phi: &[&str],
        constants: &[(&str, f64)],
    ) -> Result<Self> {
        Self::compile(data, None, cost, phi, constants)
    }

    /// As [`new`](Self::new), for an `x` of length `dim`.
    pub fn with_dim(
        data: &mut Data,
        dim: usize,
        cost: &str,
        phi: &[&str],
        constants: &[(&str, f64)],
    ) -> Result<Self> {
        Self::compile(data, Some(dim), cost, phi, constants)
    }

    fn compile(
        data: &mut Data,
        dim: Option<usize>,
        cost: &str,
        phi: &[&str],
        constants: &[(&str, f64)],
    ) -> Result<Self> {
        let phi_texts = parse_phi(phi)?;
        let cost_text = Text::parse(cost).map_err(|error| error.about("`cost`"))?;
        let mut names = Names::new(data, constants)?;
        names.make_x(dim, cost_text.names(), &phi_texts)?;
        let phi = names.make_u(&phi_texts)?;
        let cost = evaluate_cost(&cost_text, &mut names)?;
        names.check_use(phi_texts.is_empty())?;

        bound_the_variables(&mut names)?;
        let terms = differentiate(&mut names, cost, &phi);
        let graph = names.graph;
        let variables = names.variables;
        let denominators = graph.denominators_of(cost);
        let x_dim = variables.x.len();

        // What depends on the columns alone is stored for each agent.
        let constants_of_terms = terms.iter().flat_map(|term| graph.constants_of(term));
        let stored = constants_of_terms.filter(|&id| graph.value(id).is_none());
        data.check_size(x_dim + stored.count())?;

        lend_to_the_set(data, constants)?;
        let agents = data.agents();
        Ok(Self {
            agents,
            x_dim,
            u_dim: variables.u.len(),
            start: read_start(data, constants, x_dim)?,
            terms: terms.map(|results| Compiled::new(&graph, &variables, results, agents)),
            denominators: Compiled::new(&graph, &variables, denominators, agents),
            graph: Arc::new(graph),
        })
    }

    /// One term of one agent. Blocks of agents go through `evaluate`, which does not allocate.
    fn single<L: Lane>(&self, term: Term, agent: usize, [x, u, s]: [&[L]; 3], out: &mut [L]) {
        let block = Block {
            agents: agent..agent + 1,
            x,
            u,
            s,
            time: L::splat(0.0),
        };
        let compiled = &self.terms[term as usize];
        compiled.run(&block, out, &mut vec![L::splat(0.0); compiled.scratch()]);
    }
}

impl Problem for Formula {
    fn agents(&self) -> usize {
        self.agents
    }

    fn dim(&self, _agent: usize) -> usize {
        self.x_dim
    }

    fn aggregate_dim(&self) -> usize {
        self.u_dim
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
        self.single(Term::GradX, agent, [x, u, &[]], out);
    }

    fn grad_u<L: Lane>(&self, agent: usize, x: &[L], u: &[L], out: &mut [L]) {
        self.single(Term::GradU, agent, [x, u, &[]], out);
    }

    fn phi<L: Lane>(&self, agent: usize, x: &[L], out: &mut [L]) {
        self.single(Term::Phi, agent, [x, &[], &[]], out);
    }

    fn add_jacobian<L: Lane>(&self, agent: usize, x: &[L], s: &[L], out: &mut [L]) {
        let mut product = vec![L::splat(0.0); out.len()];
        self.single(Term::Jacobian, agent, [x, &[], s], &mut product);
        for (out, term) in out.iter_mut().zip(product) {
            *out += term;
        }
    }

    fn scratch(&self) -> usize {
        let terms = self.terms.iter().map(Compiled::scratch);
        terms.fold(self.denominators.scratch(), usize::max)
    }

    fn denominators(&self) -> usize {
        self.denominators.results.len()
    }

    fn write_denominators(&self, block: &Block<f64>, out: &mut [f64], scratch: &mut [f64]) {
        self.denominators.run(block, out, scratch);
    }

    #[inline(always)]
    fn evaluate<L: Lane>(&self, term: Term, block: &Block<L>, out: &mut [L], scratch: &mut [L]) {
        self.terms[term as usize].run(block, out, scratch);
    }

    fn symbolic(&self, term: Term) -> Option<Symbolic> {
        Some(Symbolic {
            graph: Arc::clone(&self.graph),
            results: self.terms[term as usize].results.clone(),
        })
    }
}
