//! The settings that any problem may add to its costs: more data, constraints, and what is sought.

use std::sync::Arc;

use dagt_problems::internal::{Goal, SetKind, Task, draw_columns};

use super::declare::{Settings, choice, each_coordinate, named_formulas, row, settings, text};
use super::decode::{Choice, Coordinates, Named};
use super::input::TableInput;
use super::key::Key;
use super::method::NASH;
use super::point::Point;
use super::problem::{BuildProblem, Family};
use super::value::Value;
use crate::{Data, Result};

pub(crate) const SOLUTION: &str = "solution";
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

impl Choice for Goal {
    const NAMES: &[(&str, Self)] = &[("optimum", Self::Optimum), (NASH, Self::Nash)];
}

settings! {
    pub(crate) struct TaskSettings {
        /// a table of numbers, vectors and matrices that all agents have, or of their files
        shared: Option<Arc<TableInput>> = row().optional(),
        /// a table of columns to draw from the seed, such as { c = "uniform(1, 2)" }
        draw: Named<Value> = named_formulas(),
        /// where each x_i stays; a budget needs `total`, and a ball `radius`
        set: Option<SetChoice> = choice().optional(),
        /// a lower bound on every coordinate of u, or [[one for each]]
        aggregate_lower: Option<Coordinates> = each_coordinate(f64::NEG_INFINITY..=f64::MAX).optional(),
        /// an upper bound on every coordinate of u, or [[one for each]]
        aggregate_upper: Option<Coordinates> = each_coordinate(f64::MIN..=f64::INFINITY).optional(),
        /// the least total cost, or the point at which no agent gains alone
        solution: Option<Goal> = choice().optional(),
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
    pub(crate) fn goal(&self) -> Goal {
        self.solution.unwrap_or_default()
    }

    /// Puts all of it into the `data` that a problem of `family` will be built from.
    pub(crate) fn apply(&self, data: &mut Data, family: &dyn BuildProblem) -> Result<()> {
        data.set_task(Task {
            set: self.set.and_then(|choice| choice.0),
            aggregate_lower: self.aggregate_lower.clone().unwrap_or_default().0,
            aggregate_upper: self.aggregate_upper.clone().unwrap_or_default().0,
            goal: self.goal(),
            time_step: family.time_step(),
        });
        if let Some(shared) = &self.shared {
            data.share(Arc::clone(&shared.table))?;
        }
        let Named(formulas) = &self.draw;
        let texts: Vec<String> = formulas.iter().map(|(_, text)| text.to_string()).collect();
        let names = formulas.iter().map(|(name, _)| name.as_str());
        let draws: Vec<_> = names.zip(texts.iter().map(String::as_str)).collect();
        draw_columns(data, &draws, &family.constants(), family.dim())
    }
}
