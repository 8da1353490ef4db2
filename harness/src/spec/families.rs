//! The built-in problems, as a spec sees them.

use std::sync::Arc;

use super::key::{ABOVE_ZERO, Key, Type};
use super::{Settings, Value};
use crate::registry::Family;
use crate::{
    Cournot, Data, Error, Formula, Model, Placement, Problem, Quadratic, Result, Separable,
    Surveillance,
};

/// The settings of a formula's constants have names that begin with this.
pub(super) const CONSTANT: &str = "constants.";

fn family<P: Problem>(
    keys: Vec<Key>,
    build: fn(&mut Data, &Settings, bool) -> Result<P>,
) -> Family {
    let build = move |data: &mut Data, settings: &Settings, bare| {
        Model::new(build(data, settings, bare)?, data)
    };
    Family {
        keys,
        agents: 50,
        build: Arc::new(build),
    }
}

pub(crate) fn built_in_problems() -> [(&'static str, &'static str, Family); 6] {
    let (any, amount) = (f64::MIN..=f64::MAX, 0.0..=f64::MAX);
    let dim = || Key::count("dim", 1..=10_000, "the length of each x_i").or(2);
    let condition = || Key::real("condition", 1.0..=1e12, "the condition number of F").or(100.0);
    let placement = vec![
        dim(),
        Key::real(
            "weight",
            ABOVE_ZERO..=f64::MAX,
            "ω_i, unless a column gives it",
        )
        .or(20.0),
    ];
    let cournot = vec![
        Key::real("omega1", any.clone(), "the price at no output").or(200.0),
        Key::real(
            "omega2",
            amount.clone(),
            "the fall in price for each unit of output",
        )
        .or(0.01),
    ];
    let quadratic = vec![
        dim(),
        Key::new(
            "dims",
            Type::Vector(Type::Count(1..=10_000).into()),
            "lengths that the agents take in turn, in place of `dim`",
        ),
        Key::count("aggregate_dim", 1..=10_000, "the length of u").or(2),
        condition(),
        Key::real("coupling", 0.0..=1e6, "the size of the terms in u").or(0.5),
    ];
    let surveillance = vec![
        Key::real(
            "pursuit",
            amount.clone(),
            "the pull towards each robot's intruder",
        )
        .or(5.0),
        Key::real(
            "guard",
            amount,
            "the pull of the team's centre towards the protected point",
        )
        .or(3.0),
    ];
    let formula = vec![
        Key::new(
            "cost",
            Type::Text,
            "f_i, in x and u or in x1, x2, ... and u1, u2, ...",
        ),
        Key::new(
            "phi",
            Type::Vector(Type::Text.into()),
            "φ_i, one formula for each coordinate of u; otherwise x",
        ),
        Key::real(
            "x0",
            any.clone(),
            "the start, unless a column gives it; otherwise 0",
        ),
        Key::real(
            "constants",
            any,
            "a table of named numbers, each a possible axis",
        ),
    ];
    [
        (
            "placement",
            "entities between their anchors and their centre; alone, the paper's five",
            Family {
                agents: 5,
                ..family(placement, build_placement)
            },
        ),
        (
            "cournot",
            "generators in a market; columns kappa, theta, sigma, x0",
            family(cournot, |data, s, _| {
                Cournot::new(data, s.real("omega1"), s.real("omega2"))
            }),
        ),
        (
            "separable",
            "the example of the paper's Discussion; columns c, h, l, x0",
            family(vec![condition()], |data, s, _| {
                Separable::new(data, s.real("condition"))
            }),
        ),
        (
            "quadratic",
            "random, strongly convex and coupled through u",
            family(quadratic, build_quadratic),
        ),
        (
            "surveillance",
            "robots between intruders and a protected point; not quadratic",
            family(surveillance, |data, s, _| {
                Surveillance::new(data, s.real("pursuit"), s.real("guard"))
            }),
        ),
        (
            "formula",
            "your own cost, differentiated exactly",
            family(formula, build_formula),
        ),
    ]
}

fn build_placement(data: &mut Data, settings: &Settings, bare: bool) -> Result<Placement> {
    let (dim, weight) = (settings.count("dim"), settings.real("weight"));
    if bare && dim == 2 && data.agents() == 5 {
        return Ok(Placement::paper(data, weight));
    }
    Placement::new(data, dim, weight)
}

fn build_quadratic(data: &mut Data, s: &Settings, _: bool) -> Result<Quadratic> {
    let mut dims: Vec<usize> = s
        .vector("dims")
        .iter()
        .filter_map(Value::count)
        .map(|dim| dim as usize)
        .collect();
    dims.extend(dims.is_empty().then(|| s.count("dim")));
    Quadratic::new(
        data,
        &dims,
        s.count("aggregate_dim"),
        s.real("condition"),
        s.real("coupling"),
    )
}

fn build_formula(data: &mut Data, settings: &Settings, _: bool) -> Result<Formula> {
    if settings.get("cost").is_none() {
        return Err(Error::new("a formula problem needs `cost`")
            .remedy("add, for example, cost = \"(x - 1)^2 + u^2\""));
    }
    let phi: Vec<&str> = settings.vector("phi").iter().map(Value::text).collect();
    let constants = settings.iter().filter_map(|(name, value)| {
        Some((
            name.strip_prefix(CONSTANT)
                .or((name == "x0").then_some(name))?,
            value.real()?,
        ))
    });
    Formula::new(
        data,
        settings.text("cost"),
        &phi,
        &constants.collect::<Vec<_>>(),
    )
}
