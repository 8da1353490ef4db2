//! `dagt list`.

use crate::Registry;
use crate::registry::Shelf;
use crate::spec::{Key, Value, schema};

fn keys(keys: &[Key], indent: usize) -> String {
    let line = |key: &Key| {
        let setting = key.default.as_ref().map_or(key.name.to_owned(), |default| {
            format!("{} = {}", key.name, Value::toml(default))
        });
        let mut text = format!(
            "{:indent$}{setting:width$} {}",
            "",
            key.about,
            width = 27 - indent
        )
        .trim_end()
        .to_owned();
        if key.names().len() > 1 && key.name != "tracker" {
            text += &format!("\n{:28}({})", "", key.names().join(", "));
        }
        text + "\n"
    };
    keys.iter().map(line).collect()
}

fn shelf<T>(shelf: &Shelf<T>, own: impl Fn(&T) -> &[Key]) -> String {
    shelf
        .entries
        .iter()
        .map(|entry| {
            format!(
                "  {:25} {}\n{}",
                entry.name,
                entry.about,
                keys(own(&entry.item), 6)
            )
        })
        .collect()
}

pub(super) fn list(registry: &Registry) -> String {
    let sections = [
        (
            "Problems, for `kind` under [problem]",
            shelf(&registry.problems, |family| &family.keys),
        ),
        (
            "Settings of every problem",
            keys(&schema::problem_keys(), 2),
        ),
        (
            "Topologies, for `topology` under [network]; the default is ring",
            shelf(&schema::topologies(), |shape| &shape.0),
        ),
        ("A graph from a file", keys(&schema::file_keys(), 2)),
        (
            "Settings of every network",
            keys(&schema::network_keys(), 2),
        ),
        (
            "Methods, for `name` under [[method]]; the default is the first three",
            shelf(&registry.methods, |_| &[]),
        ),
        (
            "Trackers, for `tracker` under [[method]]",
            shelf(&registry.trackers, |_| &[]),
        ),
        (
            "Settings of every method",
            keys(&schema::method_keys(registry), 2),
        ),
        ("Settings under [stop]", keys(&schema::stop_keys(), 2)),
        ("Settings under [record]", keys(&schema::record_keys(), 2)),
        ("At the top of a spec", keys(&[schema::seed_key()], 2)),
    ];
    let text: String = sections
        .iter()
        .map(|(title, body)| format!("{title}\n{body}\n"))
        .collect();
    text + "Outside [record], any setting may be a list, and any number a range: each is an axis of the grid.\n"
}
