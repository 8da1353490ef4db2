//! The settings that any problem may add to its costs: more data, constraints, and what is sought.

use std::sync::Arc;

use dagt_problems::internal::{Goal, MAX_AGENTS, SetKind, Task, draw_columns};

use super::declare::{
    Settings, choice, each_coordinate, named_formulas, row, settings, size, text, vector,
};
use super::decode::{Choice, Coordinates, Named};
use super::input::TableInput;
use super::key::Key;
use super::point::Point;
use super::problem::{BuildProblem, Family};
use super::value::Value;
use crate::{Data, Result};

pub(crate) const SOLUTION: &str = "solution";
pub(crate) const MAX_DRAWN_AGENTS: &str = "max_agents";
pub(crate) const SET: &str = "set";
pub(crate) const SUBJECT_TO: &str = "subject_to";
pub(crate) const NONSMOOTH: &str = "nonsmooth";
pub(crate) const DRAW: &str = "draw";
pub(crate) const AGGREGATE_BOUNDS: [&str; 2] = ["aggregate_lower", "aggregate_upper"];

/// The kind of the agents' sets, where `None` is a box.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct SetChoice(Option<SetKind>);

impl Choice for SetChoice {
    const NAMES: &[(&str, Self)] = &[
        ("box", Self(None)),
        (SetKind::Budget.name(), Self(Some(SetKind::Budget))),
        (SetKind::Ball.name(), Self(Some(SetKind::Ball))),
        (SetKind::L1Ball.name(), Self(Some(SetKind::L1Ball))),
    ];
}

/// What is sought, where `None` is the column `x_star`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct SolutionChoice(pub Option<Goal>);

impl Choice for SolutionChoice {
    const NAMES: &[(&str, Self)] = &[
        (Goal::Optimum.name(), Self(Some(Goal::Optimum))),
        (Goal::Nash.name(), Self(Some(Goal::Nash))),
        (Goal::Consensus.name(), Self(Some(Goal::Consensus))),
        ("given", Self(None)),
    ];
}

settings! {
    pub(crate) struct TaskSettings {
        /// in place of `agents`, each seed draws their number, from this
        min_agents: Option<usize> = size(1..=MAX_AGENTS).optional(),
        /// up to this
        max_agents: Option<usize> = size(1..=MAX_AGENTS).optional(),
        /// a table of numbers, vectors and matrices that all agents have, or of their files
        shared: Option<Arc<TableInput>> = row().optional(),
        /// a table of columns to draw from the seed, such as { c = "uniform(1, 2)" }
        draw: Named<Value> = named_formulas(),
        /// where each x_i stays; a budget needs `total`, and a ball `radius`
        set: Option<SetChoice> = choice().optional(),
        /// affine constraints on each x_i, such as ["sum(x) == 0", "cumsum(x) <= capacity"]
        subject_to: Option<Vec<Arc<str>>> = vector(text()).optional(),
        /// added to each cost: a sum of w*abs(x - c), w*max(x - c, 0) and w*norm(x - c)
        nonsmooth: Option<Arc<str>> = text().optional(),
        /// a lower bound on every coordinate of u, or [[one for each]]
        aggregate_lower: Option<Coordinates> = each_coordinate(f64::NEG_INFINITY..=f64::MAX).optional(),
        /// an upper bound on every coordinate of u, or [[one for each]]
        aggregate_upper: Option<Coordinates> = each_coordinate(f64::MIN..=f64::INFINITY).optional(),
        /// the least total cost, a point where no agent gains alone, the best common x, or `x_star`
        solution: Option<SolutionChoice> = choice().optional(),
    }
}

settings! {
    /// How to read the file of the data. A file is read once, so this is not an axis.
    pub(crate) struct SheetSettings {
        /// the name of the sheet, if `data` is a workbook
        sheet: Option<Arc<str>> = text().optional(),
    }
}

/// The keys that every problem has, unless it is a plug-in with a setting of that name.
pub(crate) fn usual_keys() -> Vec<Key> {
    [TaskSettings::keys(), SheetSettings::keys()].concat()
}

impl Family {
    fn has_key(&self, name: &str) -> bool {
        self.keys.iter().any(|key| key.name == name)
    }

    /// The [`usual_keys`], less those that a plug-in has for settings of its own.
    pub(crate) fn task_keys(&self) -> Vec<Key> {
        let mut keys = usual_keys();
        keys.retain(|key| !self.has_key(key.name));
        keys
    }

    pub(crate) fn decode_task(&self, point: &Point) -> TaskSettings {
        let mut point = point.clone();
        point.settings.retain(|given| !self.has_key(&given.name));
        TaskSettings::decode(&point)
    }
}

impl TaskSettings {
    /// What is sought, unless the solution is given.
    pub(crate) fn goal(&self) -> Option<Goal> {
        self.solution.map_or(Some(Goal::Optimum), |choice| choice.0)
    }

    /// Puts all of it into the `data` that a problem of `family` will be built from.
    pub(crate) fn apply(&self, data: &mut Data, family: &dyn BuildProblem) -> Result<()> {
        let constants = family.constants();
        data.set_task(Task {
            set: self.set.and_then(|choice| choice.0),
            aggregate_lower: self.aggregate_lower.clone().unwrap_or_default().0,
            aggregate_upper: self.aggregate_upper.clone().unwrap_or_default().0,
            subject_to: self
                .subject_to
                .iter()
                .flatten()
                .map(|text| text.to_string())
                .collect(),
            nonsmooth: self.nonsmooth.as_deref().map(str::to_owned),
            constants: constants
                .iter()
                .map(|&(name, value)| (name.to_owned(), value))
                .collect(),
            goal: self.goal().unwrap_or_default(),
            is_given: self.goal().is_none(),
            time_step: family.time_step(),
        });
        if let Some(shared) = &self.shared {
            data.share(Arc::clone(&shared.table))?;
        }
        let Named(formulas) = &self.draw;
        let texts: Vec<String> = formulas.iter().map(|(_, text)| text.to_string()).collect();
        let names = formulas.iter().map(|(name, _)| name.as_str());
        let draws: Vec<_> = names.zip(texts.iter().map(String::as_str)).collect();
        draw_columns(data, &draws, &constants, family.dim())
    }
}
