//! Files that must not outlive the process, such as a lock or a file that is half written.
//!
//! Their owners remove them as they finish or fail. But a process may have to end while some thread is
//! deep in work that cannot be stopped, so each is also listed here for as long as it exists.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

static LIST: Mutex<List> = Mutex::new(List {
    count: 0,
    entries: BTreeMap::new(),
});

pub(crate) struct List {
    /// How many have ever been listed, which numbers them.
    count: u64,
    entries: BTreeMap<u64, Entry>,
}

struct Entry {
    /// A forked process inherits the list, but the files are not its own.
    process: u32,
    remove: Box<dyn Fn() + Send>,
}

/// A file's place on the list, which it leaves when this is dropped.
pub(crate) struct Leftover(u64);

/// Whoever holds the list while making a file cannot be overtaken by [`List::remove_all`].
pub(crate) fn list() -> MutexGuard<'static, List> {
    LIST.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes a new file, for writing and reading, and lists it.
pub(crate) fn create(path: &Path) -> io::Result<(File, Leftover)> {
    let mut list = list();
    let file = File::create_new(path)?;
    let path = std::path::absolute(path)?;
    let leftover = list.add(move || {
        let _ = fs::remove_file(&path);
    });
    Ok((file, leftover))
}

impl List {
    /// Lists a file by the way to remove it.
    pub(crate) fn add(&mut self, remove: impl Fn() + Send + 'static) -> Leftover {
        self.count += 1;
        let entry = Entry {
            process: std::process::id(),
            remove: Box::new(remove),
        };
        self.entries.insert(self.count, entry);
        Leftover(self.count)
    }

    /// For a process that is about to end. The newest go first, so a lock outlasts what it guards.
    pub(crate) fn remove_all(&self) {
        for entry in self.entries.values().rev() {
            if entry.process == std::process::id() {
                (entry.remove)();
            }
        }
    }
}

impl Drop for Leftover {
    fn drop(&mut self) {
        list().entries.remove(&self.0);
    }
}
