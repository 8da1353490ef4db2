//! Reading one `[[method]]`: methods by name, or one that is typed as its equations.

use std::sync::Arc;

use dagt_algos::internal::{CATALOGUE, RESERVED_NAMES};
use dagt_problems::internal::Goal;

use super::block::{Block, selection};
use super::grid::{Branch, Dimension};
use super::parameters::{TrackerPart, Trackers, given_parameters, parameter};
use super::tree::{Node, Shape};
use super::values::read_value;
use crate::settings::method::{self, ChosenMethod, MixingSettings, TextPlace};
use crate::settings::{Axis, Choice, Key, Settings};
use crate::{Error, Method, Registry, Result};

/// The most characters in a typed method's name, which labels rows and curves.
const MAX_NAME: usize = 60;

/// A method of a block, with the settings that only it has.
struct Candidate {
    chosen: Arc<ChosenMethod>,
    /// Its name, and for a typed method its text.
    definition: Vec<Dimension>,
    parameters: Vec<Dimension>,
}

/// One branch for each method of `block`. Remarks on keys that have no effect go to `notes`.
pub(super) fn read_methods(
    block: &Block,
    registry: &Registry,
    usual: &[&'static str],
    notes: &mut Vec<String>,
) -> Result<Vec<Branch>> {
    let selector = Key::selector(method::NAME, registry.methods.names());
    let trackers = registry.trackers.names();
    block.check_keys(&[vec![selector.clone()], method::keys(trackers.clone())].concat())?;
    let tracker = block.dimensions(&[method::tracker_key(trackers)])?;
    let trackers = Trackers::read(block, &tracker[0], registry)?;
    let candidates = match block.node.get(method::EQUATIONS) {
        Some(equations) => vec![typed(block, equations, registry, &trackers)?],
        None => named(block, &selector, registry, usual, &trackers)?,
    };

    let gossip = block.dimensions(&MixingSettings::keys())?;
    let step = block.dimensions(&[method::step_key()])?;
    let momentum = block.dimensions(&[method::momentum_key()])?;
    let no_momentum = [Dimension::new(&method::momentum_key(), Axis::one(0.0))];

    let mut branches = Vec::new();
    for candidate in &candidates {
        let of_method = &candidate.chosen.method;
        let uses_network = method::uses_network(of_method);
        let without = [TrackerPart::default()];
        for part in if of_method.tracks() {
            &trackers.parts[..]
        } else {
            &without
        } {
            // What a group of runs may differ in comes last, so that its runs are adjacent.
            let mut branch = Branch::of(&[
                &candidate.definition,
                &part.names,
                if uses_network { &gossip } else { &[] },
                &candidate.parameters,
                &part.parameters,
                if of_method.has_step() { &step } else { &[] },
                if of_method.has_momentum() {
                    &momentum
                } else {
                    &no_momentum
                },
            ]);
            branch.method = Some(Arc::clone(&candidate.chosen));
            branches.push(branch);
        }
    }
    notes.extend(check_tracker(block, &candidates)?);
    let settings = [tracker, gossip, step, momentum].concat();
    notes.extend(idle_settings(&candidates, &settings));
    Ok(branches)
}

/// The methods that a block names, or else the `usual` ones.
fn named(
    block: &Block,
    selector: &Key,
    registry: &Registry,
    usual: &[&'static str],
    trackers: &Trackers,
) -> Result<Vec<Candidate>> {
    if let Some(node) = block.node.get(method::SEEKS) {
        let error =
            Error::new("`method.seeks` describes a method's `equations`, and there are none");
        return Err(error
            .remedy("remove it: a named method says what it seeks")
            .at_line(node.line));
    }
    let given = given_parameters(block)?;
    let table = block.node.get(method::PARAMETERS);
    let mut known = trackers.parameter_names.clone();
    let mut candidates = Vec::new();
    for name in block.chosen(selector, usual)? {
        let listed = registry.listed(name);
        let mut parameters = Vec::new();
        for range in listed.map_or(&[][..], |listed| listed.parameters) {
            known.push(range.name);
            let node = table.and_then(|table| table.get(range.name));
            parameters.push(parameter(range.name, node, Some(range))?);
        }
        let entry = registry.methods.get(name);
        candidates.push(Candidate {
            chosen: Arc::new(ChosenMethod {
                name: name.to_owned(),
                method: entry.item.clone(),
                is_plug_in: entry.is_plug_in,
                is_typed: false,
                seeks: listed.map(|listed| listed.seeks).unwrap_or_default(),
                place: TextPlace::Within(block.node.line),
            }),
            definition: selection(selector, name).to_vec(),
            parameters,
        });
    }
    let mut entries = given.iter();
    let Some((name, node)) = entries.find(|(name, _)| !known.contains(&name.as_str())) else {
        return Ok(candidates);
    };
    let mut error = Error::unknown("parameter", name, known.iter().copied());
    if name.starts_with(method::ADMM) && trackers.parameter_names.is_empty() {
        error = error.remedy(format!(
            "set `tracker = \"{}\"`, or remove it",
            method::ADMM
        ));
    } else if known.is_empty() || [method::STEP, method::MOMENTUM].contains(&name.as_str()) {
        error = error.remedy(
            "`dagt list` shows each method's parameters; \
             `step` and `momentum` are keys of their own",
        );
    }
    Err(error.about("method.parameters").at_line(node.line))
}

/// The method that a block gives the `equations` of.
fn typed(
    block: &Block,
    equations: &Node,
    registry: &Registry,
    trackers: &Trackers,
) -> Result<Candidate> {
    let Shape::Text(text) = &equations.shape else {
        let expected = "one text, between lines of \"\"\"; give each method its own [[method]]";
        return Err(equations.mismatch("method.equations", expected));
    };
    let name = label(block, equations, registry)?;
    let mut given: Vec<_> = given_parameters(block)?.iter().collect();
    given.retain(|(name, _)| !trackers.parameter_names.contains(&name.as_str()));
    given.sort_by_key(|(name, _)| name);
    let place = match equations.first_line_of_text() {
        Some(line) => TextPlace::From(line),
        None => TextPlace::Within(equations.line),
    };
    let stand_ins: Vec<_> = given.iter().map(|(name, _)| (name.as_str(), 0.0)).collect();
    let method = Method::from_equations(text, &stand_ins).map_err(|error| {
        // An error that points at no equation is about a parameter, or about the text as a whole.
        let parameters = block
            .node
            .get(method::PARAMETERS)
            .filter(|_| error.message().contains("parameter"));
        let line = parameters.unwrap_or(equations).line;
        place
            .locate(error)
            .about(format_args!("method `{name}`"))
            .at_line(line)
    })?;

    let fixed = |key: &'static str, value: &str| {
        Dimension::new(&Key::selector(key, Vec::new()), Axis::one(value))
    };
    let mut definition = vec![fixed(method::NAME, &name), fixed(method::EQUATIONS, text)];
    let seeks = match block.node.get(method::SEEKS) {
        Some(node) => Some(read_value(&method::seeks_key(), node, "method.seeks")?),
        None => None,
    };
    let mut goals = Goal::NAMES.iter().map(|&(_, goal)| goal);
    let seeks = goals
        .find(|&goal| seeks == Some(goal.into()))
        .unwrap_or_default();
    if seeks != Goal::Optimum {
        definition.push(fixed(method::SEEKS, seeks.name()));
    }
    let parameters = given
        .iter()
        .map(|(name, node)| parameter(name, Some(node), None));
    Ok(Candidate {
        parameters: parameters.collect::<Result<_>>()?,
        definition,
        chosen: Arc::new(ChosenMethod {
            name,
            method,
            is_plug_in: false,
            is_typed: true,
            seeks,
            place,
        }),
    })
}

/// The name of a typed method.
fn label(block: &Block, equations: &Node, registry: &Registry) -> Result<String> {
    let Some(node) = block.node.get(method::NAME) else {
        let error = Error::new("a method with `equations` needs a `name`");
        return Err(error
            .remedy("add, for example, name = \"mine\"")
            .at_line(equations.line));
    };
    let is_fit = |name: &str| {
        (1..=MAX_NAME).contains(&name.chars().count()) && !name.contains(char::is_control)
    };
    let name = match &node.shape {
        Shape::Text(text) if is_fit(text.trim()) => text.trim(),
        _ => {
            let expected = format!("one label of up to {MAX_NAME} characters, beside `equations`");
            return Err(node.mismatch("method.name", &expected));
        }
    };
    let mut taken = registry.methods.names();
    let free = &CATALOGUE[RESERVED_NAMES..];
    taken.retain(|&name| free.iter().all(|listed| listed.name != name));
    if taken.iter().any(|other| other.eq_ignore_ascii_case(name)) {
        let error = Error::new(format!("`{name}` is already the name of a method"));
        let remedy =
            format!("call yours something else, such as \"my-{name}\", or remove `equations`");
        return Err(error.remedy(remedy).at_line(node.line));
    }
    Ok(name.to_owned())
}

/// Runs under one name are compared as one method, so they must be one.
pub(super) fn check_names_are_distinct(branches: &[Branch]) -> Result<()> {
    let text_of = |branch: &Branch| branch.axis(method::EQUATIONS).map(Axis::toml);
    for (index, branch) in branches.iter().enumerate() {
        let chosen = branch.chosen_method();
        let clashes = |other: &Branch| {
            other.chosen_method().name == chosen.name && text_of(other) != text_of(branch)
        };
        if branches[..index].iter().any(clashes) {
            let cause = format!(
                "two methods named `{}` have different equations",
                chosen.name
            );
            return Err(Error::new(cause)
                .remedy("rename one of them")
                .at_line(chosen.place.line()));
        }
    }
    Ok(())
}

/// Refuses a tracker that none of the block's methods can use, and remarks on one that some cannot.
fn check_tracker(block: &Block, candidates: &[Candidate]) -> Result<Option<String>> {
    let Some(node) = block.node.get(method::TRACKER) else {
        return Ok(None);
    };
    let tracks = |candidate: &Candidate| candidate.chosen.method.tracks();
    let mut others = candidates.iter().filter(|candidate| !tracks(candidate));
    let Some(lacking) = others.find(|candidate| !candidate.chosen.method.is_central()) else {
        return Ok(None);
    };
    let name = &lacking.chosen.name;
    if candidates.iter().any(tracks) {
        return Ok(Some(format!(
            "`method.tracker` has no effect on `{name}`, which has no `track`"
        )));
    }
    Err(Error::new(format!(
        "`tracker` chooses what `track` does, but `{name}` never calls that"
    ))
    .remedy("remove `tracker`, or estimate the averages with `track(…)` in place of `mix(…)`")
    .at_line(node.line))
}

/// Remarks on the `settings` that are given, but that no method of the block has.
fn idle_settings(candidates: &[Candidate], settings: &[Dimension]) -> Vec<String> {
    let methods = || candidates.iter().map(|candidate| &candidate.chosen.method);
    let any = |has: fn(&Method) -> bool| methods().any(has);
    let mut notes = Vec::new();
    for dimension in settings {
        let name = &*dimension.name;
        let (is_used, subject) = match name {
            method::STEP => (any(Method::has_step), "a method without a step"),
            method::MOMENTUM => (any(Method::has_momentum), "a method without momentum"),
            _ if any(Method::is_central) => (any(method::uses_network), "centralized methods"),
            _ => (
                any(method::uses_network),
                "a method that sends nothing to its neighbours",
            ),
        };
        let is_set = dimension
            .changed_values()
            .any(|value| value.real() != Some(0.0));
        if is_set && !is_used {
            notes.push(format!("`method.{name}` has no effect on {subject}"));
        }
    }
    notes
}
