//! The class of a problem and a network, where it can be known exactly. No curvature is ever measured for it.

use dagt_equations::{Binary, Node, Unary};
use dagt_problems::internal::{Block, Instance, Symbolic, Term};
use dagt_proofs::{Class, QuadraticAgent, spectrum_of};

use crate::text::{count, significant};
use crate::{Error, Result, Weights};

/// The most agents whose spectrum is found by a dense solver.
const MAX_AGENTS: usize = 2000;

/// The most entries in all the agents' Hessians.
const MAX_ENTRIES: usize = 20_000_000;

/// An affine function at this power of 2 has lost its constant term to rounding, and nothing else.
const FAR: i32 = 300;

const GIVE_BOUNDS: &str = "add a [class] with `hessian_lower`, `hessian_upper`, and `phi` or `phi_norm`; \
                           `dagt list` shows its keys";

/// Whether a term is affine, unless the problem's code cannot be followed.
pub(super) fn is_affine(instance: &Instance, term: Term) -> Option<bool> {
    if instance.quadratic {
        return Some(true);
    }
    let symbolic = instance.symbolic(term)?;
    Some(symbolic.graph.are_affine(&symbolic.results))
}

/// Whether the cost is known to have no jump, of which its gradients would show nothing.
fn is_continuous(instance: &Instance) -> bool {
    let has_no_jump = |Symbolic { graph, results }| {
        let jumps = |id| match graph.node(id) {
            Node::Unary(Unary::Sign | Unary::Round | Unary::Floor, _)
            | Node::Binary(Binary::Less | Binary::LessOrEqual, ..) => graph.varies(id),
            Node::Select(condition, ..) => graph.varies(condition),
            _ => false,
        };
        !graph.needed_for(&results, |_| false).into_iter().any(jumps)
    };
    instance.quadratic || instance.symbolic(Term::Cost).is_some_and(has_no_jump)
}

/// A class that holds a quadratic problem on any graph with this `spectrum`.
pub(super) fn class_of(instance: &Instance, spectrum: [f64; 2]) -> Result<Class> {
    let refuse = |cause: &str| Err(Error::new(cause).remedy(GIVE_BOUNDS));
    let terms = [Term::Phi, Term::GradX, Term::GradU];
    let has_affine = |&term: &Term| is_affine(instance, term) == Some(true);
    if !terms.iter().all(has_affine) || !is_continuous(instance) {
        return refuse(
            "the costs are not known to be quadratic, so no bounds on their Hessians follow from them",
        );
    }
    let width = instance.widest() + instance.aggregate_dim;
    if instance.agents().saturating_mul(width * width) > MAX_ENTRIES {
        return refuse(&format!(
            "the Hessians have over {} entries, which is too many to bound",
            count(MAX_ENTRIES as u64)
        ));
    }
    let agents = matrices(instance);
    let mut all = agents
        .iter()
        .flat_map(|agent| [&agent.xx, &agent.ux, &agent.uu, &agent.phi])
        .flatten();
    if !all.all(|entry| entry.is_finite()) {
        return refuse("the Hessians of the costs are not finite");
    }
    let class = Class {
        sets: instance.is_constrained(),
        nonsmooth: instance.local.has_term(),
        ..Class::holding(&agents, spectrum)
    };
    match class.check() {
        Ok(()) => Ok(class),
        Err(mistake) => refuse(&format!(
            "the problem gives no class: {}",
            mistake.error.message()
        )),
    }
}

fn matrices(instance: &Instance) -> Vec<QuadraticAgent> {
    let mut agents = vec![QuadraticAgent::default(); instance.agents()];
    let u_dim = instance.aggregate_dim;
    let origin = Point::origin(instance);
    let far = libm::ldexp(1.0, FAR);
    let [grad_x, grad_u, of_phi] = [Term::GradX, Term::GradU, Term::Phi].map(|term| Affine {
        term,
        at_origin: origin.value(term),
    });
    for coordinate in 0..instance.widest() {
        let mut point = origin.clone();
        let places = (0..agents.len()).filter_map(|agent| instance.place(agent, coordinate));
        places.for_each(|place| point.x[place] = far);
        let [xx, ux, phi] = [&grad_x, &grad_u, &of_phi].map(|term| term.slopes(&point));
        for (number, agent) in agents.iter_mut().enumerate() {
            if instance.place(number, coordinate).is_some() {
                agent.xx.extend(&xx[instance.span(number..number + 1)]);
                agent.ux.extend(&ux[number * u_dim..][..u_dim]);
                agent.phi.extend(&phi[number * u_dim..][..u_dim]);
            }
        }
    }
    for coordinate in 0..u_dim {
        let mut point = origin.clone();
        point.u[coordinate..]
            .iter_mut()
            .step_by(u_dim)
            .for_each(|u| *u = far);
        let uu = grad_u.slopes(&point);
        for (agent, column) in agents.iter_mut().zip(uu.chunks(u_dim)) {
            agent.uu.extend(column);
        }
    }
    agents
}

/// Every agent's x and its own u.
#[derive(Clone)]
struct Point<'a> {
    instance: &'a Instance,
    x: Vec<f64>,
    u: Vec<f64>,
}

impl<'a> Point<'a> {
    fn origin(instance: &'a Instance) -> Self {
        Self {
            instance,
            x: vec![0.0; instance.start.len()],
            u: vec![0.0; instance.agents() * instance.aggregate_dim],
        }
    }

    fn value(&self, term: Term) -> Vec<f64> {
        let block = Block {
            agents: 0..self.instance.agents(),
            x: &self.x,
            u: &self.u,
            s: &vec![0.0; self.u.len()],
            time: 0.0,
        };
        let like = if term.is_like_x() { &self.x } else { &self.u };
        let mut out = vec![0.0; like.len()];
        self.instance.problem.write(term, &block, &mut out);
        out
    }
}

struct Affine {
    term: Term,
    at_origin: Vec<f64>,
}

impl Affine {
    /// From the origin to a `point` that is far along one coordinate.
    fn slopes(&self, point: &Point) -> Vec<f64> {
        let changes = point.value(self.term).into_iter().zip(&self.at_origin);
        changes
            .map(|(here, there)| libm::ldexp(here - there, -FAR) + 0.0)
            .collect()
    }
}

/// An interval that is certain to hold the eigenvalues of symmetric weights, other than 1.
pub(super) fn spectrum(weights: &Weights) -> Result<[f64; 2]> {
    let agents = weights.graph().nodes();
    let averages = |weight: f64| (weight * agents as f64 - 1.0).abs() <= 2.0 * f64::EPSILON;
    if agents == 1 || weights.complete_weight().is_some_and(averages) {
        return Ok([0.0, 0.0]);
    }
    if agents > MAX_AGENTS {
        let ends = weights.spectrum().expect("the weights are symmetric");
        let [least, greatest] = [ends.least, ends.greatest].map(|end| significant(end, 12));
        return Err(Error::new(format!(
            "with over {} agents the eigenvalues of the weights are only estimated, as from {least} to {greatest}",
            count(MAX_AGENTS as u64)
        ))
        .remedy("add a [class] with a `spectrum = [low, high]` that you know to hold them"));
    }
    let row = |agent| {
        let entries = weights.heard(agent).chain([(agent, weights.own(agent))]);
        entries.map(move |(other, weight)| (agent, other, weight))
    };
    Ok(spectrum_of(agents, (0..agents).flat_map(row)))
}
