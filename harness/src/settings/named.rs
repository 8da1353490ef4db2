//! Things that a spec picks by name: problems, topologies, methods and trackers.

#[derive(Clone)]
pub(crate) struct NamedItem<T> {
    pub name: &'static str,
    /// Its line in `dagt list`.
    pub about: &'static str,
    pub is_plug_in: bool,
    pub item: T,
}

/// Named items of one kind, in the order that `dagt list` shows them.
#[derive(Clone)]
pub(crate) struct NamedList<T> {
    pub entries: Vec<NamedItem<T>>,
}

impl<T> NamedList<T> {
    pub(crate) fn new() -> Self {
        Self {
            entries: Vec::new(),
        }
    }

    /// Adds an item that is built in.
    pub(crate) fn add(&mut self, name: &'static str, about: &'static str, item: T) {
        self.entries.push(NamedItem {
            name,
            about,
            is_plug_in: false,
            item,
        });
    }

    /// A plug-in takes the place of anything that had its name, so a later release's new names
    /// cannot break it.
    pub(crate) fn add_plug_in(&mut self, name: &'static str, about: &'static str, item: T) {
        self.entries
            .retain(|entry| !entry.name.eq_ignore_ascii_case(name));
        self.entries.push(NamedItem {
            name,
            about,
            is_plug_in: true,
            item,
        });
    }

    pub(crate) fn names(&self) -> Vec<&'static str> {
        self.entries.iter().map(|entry| entry.name).collect()
    }

    /// The entry for a name that was checked against `names`.
    pub(crate) fn get(&self, name: &str) -> &NamedItem<T> {
        let found = self.entries.iter().find(|entry| entry.name == name);
        found.expect("a spec holds only names that are listed")
    }
}
