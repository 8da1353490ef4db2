//! Whether a method ignores a part of its problem, going by the functions that it calls.
//!
//! A box is not among these. A method may keep to one by its own arithmetic, since it can read
//! the bounds as columns.

use dagt_equations::Primitive::{self, Argmin, Project, ProjectAggregate, Prox, Vertex};
use dagt_problems::internal::Instance;
use dagt_problems::{Error, Result};

use crate::catalogue::{CATALOGUE, GRADIENT_TRACKING, TRACKING_ADMM};
use crate::{Method, Metric, Quantity, Setup};

/// What a method ignores, and the functions of which it would have to call one.
struct Ignored {
    part: String,
    calls: &'static str,
}

fn ignored_by(method: &Method, instance: &Instance) -> Option<Ignored> {
    let calls_any = |primitives: &[Primitive]| primitives.iter().any(|&one| method.calls(one));
    let ignored = |part: &str, calls| {
        let part = part.to_owned();
        Some(Ignored { part, calls })
    };
    let local = &instance.local;
    if instance.aggregate_bounds.is_some() && !method.calls(ProjectAggregate) {
        return ignored("the bounds on u", "`project_aggregate`");
    }
    if local.has_term() && !calls_any(&[Prox, Argmin]) {
        return ignored("the `nonsmooth` term", "`prox` or `argmin`");
    }
    let set = match local.sets() {
        _ if method.keeps_to_sets() => return None,
        Some(sets) => format!("each agent's `{}`", sets.kind.name()),
        None => local
            .has_constraints()
            .then_some("`subject_to`")?
            .to_owned(),
    };
    ignored(&set, "`project` or `vertex` or `prox` or `argmin`")
}

/// What a method of the catalogue needs of its problem, if `instance` lacks that.
fn lacked_by(instance: &Instance, method: &Method) -> Option<&'static str> {
    let name = method.listed?.name;
    if name == TRACKING_ADMM.name {
        let bounds = instance.aggregate_bounds.as_ref();
        if !bounds.is_some_and(|all| all.iter().all(|bound| bound.lower == bound.upper)) {
            return Some("an equation on every coordinate of u");
        }
        return instance
            .costs_read_u()
            .then_some("costs that do not depend on u");
    }
    let differs = name == GRADIENT_TRACKING.name && !instance.local.are_alike();
    differs.then_some("all agents to have the same set and `nonsmooth` term")
}

/// The methods of the catalogue that suit `instance`, for a remedy.
fn suitable_for(instance: &Instance) -> String {
    let mut names = Vec::new();
    for listed in CATALOGUE
        .iter()
        .filter(|listed| listed.seeks == instance.goal)
    {
        let method = Method::listed(listed);
        if ignored_by(&method, instance).is_none() && lacked_by(instance, &method).is_none() {
            names.push(format!("`{}`", listed.name));
        }
    }
    names.join(", ")
}

impl Method {
    /// Whether it calls a function that gives a point of the agent's set.
    #[doc(hidden)]
    pub fn keeps_to_sets(&self) -> bool {
        [Project, Vertex, Prox, Argmin]
            .into_iter()
            .any(|primitive| self.calls(primitive))
    }
}

impl Setup {
    /// Refuses a method that is known to ignore a constraint. A user's equations may keep to one by
    /// their own arithmetic, so they are let through.
    pub(crate) fn check_constraints(&self) -> Result<()> {
        let instance = self.model.instance();
        let needs_the_multiplier = self.stop.metric == Metric::Gradient
            || self.record.traces.contains(&Quantity::Gradient);
        if needs_the_multiplier && instance.given.is_some() && instance.aggregate_bounds.is_some() {
            let cause = "under bounds on u the gradient needs their multiplier, which `x_star` does not give";
            return Err(Error::new(cause)
                .remedy("use another metric or trace, or have the solution searched for"));
        }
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
        if let Some(need) = lacked_by(instance, &self.method) {
            let error = Error::new(format!("the method needs {need}"));
            return Err(error.remedy(format!("use {}", suitable_for(instance))));
        }
        let Some(Ignored { part, calls }) = ignored_by(&self.method, instance) else {
            return Ok(());
        };
        let suitable = suitable_for(instance);
        let error = Error::new(format!("the method ignores {part}"));
        Err(error.remedy(format!("use {suitable}, or equations that call {calls}")))
    }

    /// `never calls …, so it may ignore …`, if that is so.
    #[doc(hidden)]
    pub fn doubt_on_constraints(&self) -> Option<String> {
        let Ignored { part, calls } = ignored_by(&self.method, self.model.instance())?;
        Some(format!(
            "never calls {calls}, so it ignores {part} unless its own arithmetic sees to that"
        ))
    }
}
