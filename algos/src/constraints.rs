//! Whether a method ignores a constraint of its problem, going by the functions that it calls.
//!
//! A box is not among these. A method may keep to one by its own arithmetic, since it can read
//! the bounds as columns.

use dagt_equations::Primitive;
use dagt_problems::internal::{Goal, Instance};
use dagt_problems::{Error, Result};

use crate::catalogue::CATALOGUE;
use crate::{Method, Setup};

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

impl Setup {
    /// Refuses a method that is known to ignore a constraint. A user's equations may keep to one by
    /// their own arithmetic, so they are let through.
    pub(crate) fn check_constraints(&self) -> Result<()> {
        let is_typed = self.method.equations().is_some() && self.method.listed.is_none();
        if is_typed {
            return Ok(());
        }
        self.check_calls_for_constraints()
    }

    /// Refuses any method that does not call the functions which serve its problem's constraints.
    #[doc(hidden)]
    pub fn check_calls_for_constraints(&self) -> Result<()> {
        let instance = self.model.instance();
        let Some(Ignored { constraint, call }) = ignored_by(&self.method, instance) else {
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

    /// `never calls …, so it may ignore …`, if that is so.
    #[doc(hidden)]
    pub fn doubt_on_constraints(&self) -> Option<String> {
        let Ignored { constraint, call } = ignored_by(&self.method, self.model.instance())?;
        Some(format!(
            "never calls {call}, so it ignores {constraint} unless its own arithmetic sees to that"
        ))
    }
}
