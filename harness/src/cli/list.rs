//! `dagt list`.

use dagt_algos::internal::Searched;

use crate::Registry;
use crate::settings::network::{self, NetworkSettings};
use crate::settings::problem::ProblemSettings;
use crate::settings::run::{RecordSettings, StopSettings, seed_key, tuning_keys};
use crate::settings::task;
use crate::settings::{Key, NamedList, Settings, method};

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
        for Searched {
            name,
            low,
            high,
            unit,
        } in listed.parameters
        {
            let mut range = format!("a parameter; auto searches from {low} to {high}");
            if unit.is_some() {
                range += ", moved to suit the problem's units";
            }
            lines.push(line(INNER, &format!("{name} = \"auto\""), &range));
        }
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
        entry_lines(&registry.trackers, |_| &[]),
    );
    section(
        "Settings of every method",
        settings(method::keys(registry.trackers.names())),
    );
    section(
        "Settings under [tuning], which sets seeds aside for \"auto\"",
        settings(tuning_keys()),
    );
    section("Settings under [stop]", settings(StopSettings::keys()));
    section("Settings under [record]", settings(RecordSettings::keys()));
    section("At the top of a spec", settings(vec![seed_key()]));
    text + "Outside [tuning] and [record], any setting may be a list, and any number a range: \
            each is an axis of the grid.\n"
}
