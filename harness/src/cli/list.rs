//! `dagt list`.

use dagt_algos::internal::Searched;

use crate::settings::network::{self, NetworkSettings};
use crate::settings::problem::ProblemSettings;
use crate::settings::run::{RecordSettings, StopSettings, seed_key, tuning_keys};
use crate::settings::task;
use crate::settings::{Key, NamedList, Settings, Type, method};
use crate::spec::CLASS_KEYS;
use crate::{Quantity, Registry};

/// The column at which every description begins.
const MARGIN: usize = 28;

/// The indents of a name or a common key, and of a key that belongs to the name above it.
const OUTER: usize = 2;
const INNER: usize = 6;

fn line(indent: usize, name: &str, about: &str) -> String {
    format!(
        "{:indent$}{name:width$} {about}",
        "",
        width = MARGIN - 1 - indent
    )
}

fn key_lines(keys: &[Key], indent: usize) -> String {
    let mut text = String::new();
    for key in keys {
        let setting = match &key.default {
            Some(default) => format!("{} = {}", key.name, default.toml()),
            None => key.name.to_owned(),
        };
        text += line(indent, &setting, key.about).trim_end();
        text += "\n";
        // The trackers have a section of their own.
        let names = key.kind.names();
        if names.len() > 1 && key.name != method::TRACKER {
            text += &format!("{:MARGIN$}({})\n", "", names.join(", "));
        }
    }
    text
}

fn entry_lines<T>(list: &NamedList<T>, keys_of: impl Fn(&T) -> &[Key]) -> String {
    let mut text = String::new();
    for entry in &list.entries {
        text += &line(OUTER, entry.name, entry.about);
        text += "\n";
        text += &key_lines(keys_of(&entry.item), INNER);
    }
    text
}

fn parameter_line(
    Searched {
        name,
        low,
        high,
        unit,
    }: &Searched,
) -> String {
    let mut range = format!("a parameter; auto searches from {low} to {high}");
    if unit.is_some() {
        range += ", moved to suit the problem's units";
    }
    line(INNER, &format!("{name} = \"auto\""), &range)
}

fn tracker_lines(registry: &Registry) -> String {
    let mut lines = Vec::new();
    for entry in &registry.trackers.entries {
        lines.push(line(OUTER, entry.name, entry.about));
        lines.extend(entry.item.searched().iter().map(parameter_line));
    }
    lines.join("\n") + "\n"
}

fn record_lines() -> String {
    let mut keys = RecordSettings::keys();
    for key in keys.iter_mut().filter(|key| key.name == "traces") {
        key.kind = Type::Name(Quantity::ALL.map(|(name, _)| name).to_vec());
    }
    key_lines(&keys, OUTER)
}

/// Each method, and for those of the catalogue their source, their standing and their parameters.
fn method_lines(registry: &Registry) -> String {
    let mut lines = Vec::new();
    for entry in &registry.methods.entries {
        lines.push(line(OUTER, entry.name, entry.about));
        let Some(listed) = registry.listed(entry.name) else {
            continue;
        };
        lines.push(line(INNER, "", &format!("source: {}", listed.source)));
        lines.push(line(INNER, "", &format!("standing: {}", listed.standing)));
        lines.extend(listed.parameters.iter().map(parameter_line));
    }
    lines.push(
        "  `dagt init NAME` writes the equations of a method with a source, to copy and change."
            .to_owned(),
    );
    lines.join("\n") + "\n"
}

pub(super) fn list(registry: &Registry) -> String {
    let settings = |keys: Vec<Key>| key_lines(&keys, OUTER);
    let mut text = String::new();
    let mut section = |title: &str, body: String| text += &format!("{title}\n{body}\n");
    section(
        "Problems, for `kind` under [problem]",
        entry_lines(&registry.problems, |family| &family.keys),
    );
    section(
        "Settings of every problem",
        settings([ProblemSettings::keys(), task::usual_keys()].concat()),
    );
    section(
        "Topologies, for `topology` under [network]; the default is ring",
        entry_lines(&registry.topologies, |family| &family.keys),
    );
    section("A graph from a file", settings(network::file_keys()));
    section(
        "Settings of every network",
        settings(NetworkSettings::keys()),
    );
    section(
        "Methods, for `name` under [[method]]; the default is the first three, where they suit",
        method_lines(registry),
    );
    section(
        "Trackers, for `tracker` under [[method]]",
        tracker_lines(registry),
    );
    section(
        "Settings of every method",
        settings(method::keys(registry.trackers.names())),
    );
    section(
        "Settings under [tuning], which says how \"auto\" searches",
        settings(tuning_keys()),
    );
    section("Settings under [stop]", settings(StopSettings::keys()));
    section("Settings under [record]", record_lines());
    section(
        "Under [measures]",
        line(
            OUTER,
            "name = \"formula\"",
            "a number of your own, such as \"max_agents(norm(x - x_star))\"\n",
        ),
    );
    let class_line =
        |[key, example, about]: [&str; 3]| line(OUTER, &format!("{key} = {example}"), about) + "\n";
    section(
        "Under [class], for `dagt prove`; the values are examples",
        CLASS_KEYS.map(class_line).concat(),
    );
    section("At the top of a spec", settings(vec![seed_key()]));
    text + "Outside [tuning], [record], [measures] and [class], any setting may be a list, and any number a range: \
            each is an axis of the grid.\n"
}
