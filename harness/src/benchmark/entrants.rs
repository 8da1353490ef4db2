//! The methods that take part: the catalogue, and then the user's.

use std::sync::Arc;

use dagt_algos::internal::CATALOGUE;
use dagt_problems::internal::Goal;

use super::scenario::Scenario;
use crate::execute::Monitor;
use crate::settings::method::{self, ChosenMethod};
use crate::settings::{Point, Setting};
use crate::spec::{Document, Inputs, Node, Section, Spec, toml_name};
use crate::text::{count, significant};
use crate::{Error, Registry, Result};

/// Each costs as much as a method of the catalogue, so more than this is taken for a grid.
const MAX_OWN_ENTRANTS: u64 = 50;

/// A label gives a number to this many digits.
const LABEL_DIGITS: usize = 6;

/// The strongest known rivals that are settings of a listed method. The first suite has no rows for them.
const RIVALS: [&str; 2] = [
    "name = 'dagt-hb'\ngossip = 'auto'",
    "name = 'dagt-hb'\ntracker = 'admm'",
];

/// One method, with one value for each of its settings.
pub(super) struct Entrant {
    /// What the tables call it.
    pub label: String,
    pub seeks: Goal,
    /// Whether it calls `track`, and leaves the tracker to the suite.
    pub needs_a_tracker: bool,
    /// Its line in the user's file, and `None` for a method of the catalogue.
    pub line: Option<usize>,
    name: String,
    /// Its keys, each with its value in TOML.
    settings: Vec<(String, String)>,
}

impl Entrant {
    /// Whether it is the user's.
    pub(super) fn is_own(&self) -> bool {
        self.line.is_some()
    }

    /// Its label, after a star if it is the user's.
    pub(super) fn marked_label(&self) -> String {
        let mark = if self.is_own() { "★ " } else { "" };
        format!("{mark}{}", self.label)
    }

    /// Its section of a spec, with this `tracker` if it needs one.
    pub(super) fn toml(&self, tracker: Option<&str>) -> String {
        let mut text = "\n[[method]]\n".to_owned();
        for (key, value) in &self.settings {
            text += &format!("{} = {value}\n", toml_name(key));
        }
        if let Some(tracker) = tracker {
            text += &format!("{} = \"{tracker}\"\n", method::TRACKER);
        }
        text
    }

    fn new(chosen: &ChosenMethod, point: &Point, has_own_tracker: bool) -> Self {
        let is_settled = |setting: &&Setting| has_own_tracker || &*setting.name != method::TRACKER;
        let settings = point.settings.iter().filter(is_settled);
        Self {
            label: chosen.name.clone(),
            seeks: chosen.seeks,
            needs_a_tracker: chosen.method.tracks() && !has_own_tracker,
            line: Some(chosen.place.line()),
            name: chosen.name.clone(),
            settings: settings
                .map(|setting| (setting.name.to_string(), setting.value.toml()))
                .collect(),
        }
    }
}

/// The place of a scenario's baseline among the `entrants`.
pub(super) fn baseline_of(scenario: &Scenario, entrants: &[Entrant]) -> usize {
    let mut labels = entrants.iter().map(|entrant| &entrant.label);
    let place = labels.position(|label| *label == scenario.baseline);
    place.expect("every baseline is in the catalogue")
}

/// Reads methods as a spec would, by setting them in the first of the scenarios.
pub(super) struct Reader<'a> {
    pub scenarios: &'a [Scenario],
    pub has_rivals: bool,
    pub registry: &'a Arc<Registry>,
}

impl Reader<'_> {
    /// The catalogue, and those methods of the user's that differ from it and from each other.
    pub(super) fn entrants(
        &self,
        methods: Option<&Document>,
        monitor: &mut Monitor,
    ) -> Result<Vec<Entrant>> {
        let mut entrants = self.listed(monitor)?;
        if let Some(document) = methods {
            for block in self.blocks_of(document, monitor)? {
                for entrant in self.of_block(&document.name, block, monitor)? {
                    let is_repeat = |known: &Entrant| known.settings == entrant.settings;
                    if !entrants.iter().any(is_repeat) {
                        entrants.push(entrant);
                    }
                }
            }
        }
        tell_apart(&mut entrants);
        Ok(entrants)
    }

    /// The methods of the catalogue that seek what some scenario asks for, and the rivals.
    fn listed(&self, monitor: &mut Monitor) -> Result<Vec<Entrant>> {
        let is_sought = |goal| self.scenarios.iter().any(|scenario| scenario.goal == goal);
        let wanted = CATALOGUE.iter().filter(|listed| is_sought(listed.seeks));
        let names: Vec<&str> = wanted.map(|listed| listed.name).collect();
        let mut blocks = vec![format!("name = {names:?}")];
        if self.has_rivals && is_sought(Goal::Optimum) {
            blocks.extend(RIVALS.map(str::to_owned));
        }
        let mut entrants = Vec::new();
        for block in blocks {
            entrants.extend(self.of_block("the catalogue", &Node::from_text(&block)?, monitor)?);
        }
        for entrant in &mut entrants {
            entrant.line = None;
        }
        Ok(entrants)
    }

    /// The `[[method]]`s of a file, once they have been checked together.
    fn blocks_of<'d>(&self, document: &'d Document, monitor: &mut Monitor) -> Result<&'d [Node]> {
        let Document { name, root, .. } = document;
        Spec::check_sections(root).map_err(|error| error.in_file(name))?;
        let section = Section::Method.name();
        let Some(methods) = root.get(section) else {
            return Err(Error::new("there is no [[method]] here")
                .remedy("write each method as in a spec, under a line [[method]]")
                .in_file(name));
        };
        let spec = self.spec_with(name, methods)?;
        let points = spec.grids.method.len();
        if points > MAX_OWN_ENTRANTS {
            let cause = format!(
                "its lists and ranges make {} methods, and the limit is {MAX_OWN_ENTRANTS}",
                count(points)
            );
            return Err(Error::new(cause)
                .remedy("give \"auto\" or { search = [low, high] } in place of them, to be tuned")
                .in_file(name));
        }
        for note in spec.notes {
            monitor.note(note);
        }
        Ok(methods.items())
    }

    /// One entrant for each point of a block's grid.
    fn of_block(&self, file: &str, block: &Node, monitor: &mut Monitor) -> Result<Vec<Entrant>> {
        let has_own_tracker = block.get(method::TRACKER).is_some();
        let mut entrants = Vec::new();
        for branch in &self.spec_with(file, block)?.grids.method.branches {
            let chosen = branch.chosen_method();
            if chosen.method.is_central() {
                let name = &chosen.name;
                monitor.note(format!("`{name}` is left out, since it uses no network"));
                continue;
            }
            let entrant_at = |index| Entrant::new(chosen, &branch.at(index), has_own_tracker);
            entrants.extend((0..branch.len()).map(entrant_at));
        }
        Ok(entrants)
    }

    fn spec_with(&self, file: &str, methods: &Node) -> Result<Spec> {
        let scenario = &self.scenarios[0];
        let root = Node::from_text(&scenario.spec)?;
        let root = root.with(Section::Method.name(), methods.clone());
        Spec::read(
            file,
            &root,
            &Inputs::Stored(&scenario.inputs),
            self.registry,
        )
    }
}

/// Adds to the label of each entrant the settings that others of its name lack.
fn tell_apart(entrants: &mut [Entrant]) {
    let label_of = |entrant| label(entrant, entrants);
    let labels: Vec<String> = entrants.iter().map(label_of).collect();
    for (entrant, label) in entrants.iter_mut().zip(labels) {
        entrant.label = label;
    }
}

fn label(entrant: &Entrant, all: &[Entrant]) -> String {
    let is_namesake = |other: &&Entrant| other.name == entrant.name;
    let mut namesakes: Vec<&Entrant> = all.iter().filter(is_namesake).collect();
    // A variant of a listed method is described by what it changes.
    if !namesakes[0].is_own() {
        namesakes.truncate(1);
    }
    let mut label = entrant.name.clone();
    for setting in &entrant.settings {
        let (key, value) = setting;
        let lacks_it = |namesake: &&Entrant| !namesake.settings.contains(setting);
        // A tracker's parameters go without saying, if they are as the catalogue has them.
        let is_usual = method::parameter_name(key).is_some()
            && all
                .iter()
                .any(|other| !other.is_own() && other.settings.contains(setting));
        if namesakes.iter().any(lacks_it) && !is_usual {
            let key = method::parameter_name(key).unwrap_or(key);
            let value = match value.parse() {
                Ok(number) => significant(number, LABEL_DIGITS),
                Err(_) => value.trim_matches('"').to_owned(),
            };
            label += &format!(", {key} {value}");
        }
    }
    label
}
