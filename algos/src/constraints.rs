//! Refuses a method that ignores a constraint of its problem.
//!
//! A box is not among these. A method may keep to one by its own arithmetic, since it can read
//! the bounds as columns.

use dagt_equations::Primitive;
use dagt_problems::internal::{Goal, Instance};
use dagt_problems::{Error, Result};

use crate::Method;
use crate::catalogue::CATALOGUE;

/// What a method ignores, and the function that it would have to call.
struct Ignored {
    constraint: String,
    call: &'static str,
}

fn ignored_by(method: &Method, instance: &Instance) -> Option<Ignored> {
    if instance.aggregate_bounds.is_some() && !method.calls(Primitive::ProjectAggregate) {
        return Some(Ignored {
            constraint: "the bounds on u".to_owned(),
            call: "`project_aggregate`",
        });
    }
    let sets = instance.sets.as_ref()?;
    let keeps_to_them = method.calls(Primitive::Project) || method.calls(Primitive::Vertex);
    (!keeps_to_them).then(|| Ignored {
        constraint: format!("each agent's `{}`", sets.kind.name()),
        call: "`project` or `vertex`",
    })
}

pub(crate) fn check_constraints(method: &Method, instance: &Instance) -> Result<()> {
    let Some(Ignored { constraint, call }) = ignored_by(method, instance) else {
        return Ok(());
    };
    let mut suitable = Vec::new();
    for listed in &CATALOGUE {
        let shares_the_goal = listed.seeks_nash == (instance.goal == Goal::Nash);
        if shares_the_goal && ignored_by(&Method::listed(listed), instance).is_none() {
            suitable.push(format!("`{}`", listed.name));
        }
    }
    let suitable = suitable.join(", ");
    let error = Error::new(format!("the method ignores {constraint}"));
    Err(error.remedy(format!("use {suitable}, or equations that call {call}")))
}
