//! The hidden file that lists what each command has written in a directory.
//!
//! After its heading, each line is a hash of a file's contents, the command, and the file's name.

use std::collections::BTreeSet;
use std::path::Path;

use crate::files::read_regular_file;

pub(super) const NAME: &str = ".dagt-written";

const HEADING: &str = "# The files here that dagt wrote, and may replace. Format version 1.";

#[derive(Default)]
pub(super) struct Manifest {
    /// In order, so that the same files give the same manifest.
    entries: BTreeSet<ListedFile>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ListedFile {
    name: String,
    command: String,
    hash: u64,
}

pub(super) fn hash(contents: &[u8]) -> u64 {
    xxhash_rust::xxh3::xxh3_64(contents)
}

impl Manifest {
    /// It is empty if there is no file, and `None` if the file is something else.
    pub(super) fn read(path: &Path) -> Option<Self> {
        let mut manifest = Self::default();
        if !path.exists() {
            return Some(manifest);
        }
        let text = String::from_utf8(read_regular_file(path)?).ok()?;
        let mut lines = text.lines();
        if lines.next() != Some(HEADING) {
            return None;
        }
        for line in lines {
            let (hash, rest) = line.split_once(' ')?;
            let (command, name) = rest.split_once(' ')?;
            manifest.entries.insert(ListedFile {
                name: name.to_owned(),
                command: command.to_owned(),
                hash: u64::from_str_radix(hash, 16).ok()?,
            });
        }
        Some(manifest)
    }

    pub(super) fn text(&self) -> String {
        let mut text = format!("{HEADING}\n");
        for entry in &self.entries {
            text += &format!("{:016x} {} {}\n", entry.hash, entry.command, entry.name);
        }
        text
    }

    /// Whether it lists any file of this command's.
    pub(super) fn knows(&self, command: &str) -> bool {
        self.entries.iter().any(|entry| entry.command == command)
    }

    /// The hashes of what `command` may have left under `name`.
    pub(super) fn hashes(&self, command: &str, name: &str) -> Vec<u64> {
        let entries = self.entries.iter();
        let listed = entries.filter(|entry| entry.command == command && entry.name == name);
        listed.map(|entry| entry.hash).collect()
    }

    /// Lists one of the contents that a file may have.
    pub(super) fn add(&mut self, command: &str, name: &str, contents: &[u8]) {
        self.entries.insert(ListedFile {
            name: name.to_owned(),
            command: command.to_owned(),
            hash: hash(contents),
        });
    }

    /// Lists the only contents that it has.
    pub(super) fn replace(&mut self, command: &str, name: &str, contents: &[u8]) {
        self.entries.retain(|entry| entry.name != name);
        self.add(command, name, contents);
    }
}
