//! Problems whose cost and `φ` are written as formulas, and differentiated exactly.

mod draw;
mod names;
mod samples;
mod shapes;

use std::sync::Arc;

use dagt_equations::{Array, Binary, Formula as Text, Gradient, Id, Shape, Value};

pub(crate) use names::Names;
use names::parse_phi;

pub use draw::draw_columns;
pub use names::{BUILT_IN_NAMES, MAX_DIM};
pub use samples::{Rounded, Sample};
pub use shapes::{Lengths, Unfinished};

use crate::bound::Bound;
use crate::compiled::{Compiled, Context, Variables};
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
    x_dim: usize,
    u_dim: usize,
    start: Vec<f64>,
    context: Context,
    /// In the order of `Term::ALL`.
    terms: [Compiled; Term::ALL.len()],
    denominators: Compiled,
}

/// The node of the cost, which must be one number.
fn evaluate_cost(text: &Text, names: &mut Names) -> Result<Id> {
    let cost = text.evaluate(names);
    let cost = cost.map_err(|error| error.about("`cost`"))?;
    if cost.shape != Shape::Number {
        let count = cost.shape.size();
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
    let dim = names.dim();
    let Some(bounds) = names.data.bounds(&vec![dim; names.data.agents()])? else {
        return Ok(());
    };
    let mut ends = |end: fn(&Bound) -> f64| {
        let ends: Vec<f64> = bounds.iter().map(end).collect();
        Value::of_array(&mut names.graph, &Array::new(Shape::vector(dim), ends)).nodes
    };
    let lower = ends(|bound| bound.lower);
    let upper = ends(|bound| bound.upper);
    for (k, &variable) in names.variables.x.iter().enumerate() {
        names.graph.bound(variable, lower[k], upper[k]);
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
    let products: Vec<Id> = products.collect();
    let weighted_phi = graph.total(&products);

    let of_cost = Gradient::of(graph, cost);
    let grad_x = of_cost.in_variables(graph, x);
    let jacobian = Gradient::of(graph, weighted_phi).in_variables(graph, x);
    Term::ALL.map(|term| match term {
        Term::Cost => vec![cost],
        Term::Phi => phi.to_vec(),
        Term::GradX => grad_x.clone(),
        Term::GradU => of_cost.in_variables(graph, u),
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
        let x_dim = names.dim();
        let terms = differentiate(&mut names, cost, &phi);
        let mut graph = names.graph;
        let variables = names.variables;
        let denominators = graph.denominators_of(cost);

        // What depends on the data alone is stored for each agent.
        let roots = [terms.concat(), denominators.clone()].concat();
        let mut stored = graph.constants_of(&roots).values;
        stored.retain(|&id| !graph.is_shared(id));
        let largest = graph.largest_constant(&roots);
        data.check_size(x_dim + graph.total_length(&stored).max(largest))?;
        let agents = data.agents();
        let mut roots = graph.with_constants_computed(&roots, agents).into_iter();
        let mut compiled =
            |results: Vec<Id>| Compiled::new(roots.by_ref().take(results.len()).collect());

        lend_to_the_set(data, constants)?;
        Ok(Self {
            x_dim,
            u_dim: graph.total_length(&variables.u),
            start: read_start(data, constants, x_dim)?,
            terms: terms.map(&mut compiled),
            denominators: compiled(denominators),
            context: Context {
                graph: Arc::new(graph),
                variables,
                agents,
            },
        })
    }

    /// One term of one agent.
    fn single<L: Lane>(&self, term: Term, agent: usize, [x, u, s]: [&[L]; 3], out: &mut [L]) {
        let block = Block {
            agents: agent..agent + 1,
            x,
            u,
            s,
            time: L::splat(0.0),
        };
        self.terms[term as usize].run(&self.context, &block, out);
    }
}

impl Problem for Formula {
    fn agents(&self) -> usize {
        self.context.agents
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

    fn denominators(&self) -> usize {
        self.context.graph.total_length(&self.denominators.results)
    }

    fn write_denominators(&self, block: &Block<f64>, out: &mut [f64]) {
        self.denominators.run(&self.context, block, out);
    }

    #[inline(always)]
    fn evaluate<L: Lane>(&self, term: Term, block: &Block<L>, out: &mut [L]) {
        self.terms[term as usize].run(&self.context, block, out);
    }

    fn symbolic(&self, term: Term) -> Option<Symbolic> {
        Some(Symbolic {
            graph: Arc::clone(&self.context.graph),
            results: self.terms[term as usize].results.clone(),
        })
    }
}
