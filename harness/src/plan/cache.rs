//! The last few things built, so that threads and consecutive groups share them.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::Result;

/// Entries are searched one by one, so there are few.
pub(super) const MAX_ENTRIES: usize = 64;

/// The agents of all entries together, which bounds their memory. The newest is kept at any size.
const MAX_AGENTS: usize = 100_000;

pub(super) struct Cache<K, V> {
    /// The most recently used comes first.
    entries: Mutex<VecDeque<Cached<K, V>>>,
}

struct Cached<K, V> {
    key: K,
    agents: usize,
    value: Arc<OnceLock<Result<V>>>,
}

impl<K: PartialEq, V: Clone> Cache<K, V> {
    pub(super) fn new() -> Self {
        Self {
            entries: Mutex::default(),
        }
    }

    /// What is kept under `key`, or else what `build` makes. Threads that ask for one key wait for
    /// a single build, and those that ask for others do not wait.
    pub(super) fn get(
        &self,
        key: K,
        agents: usize,
        build: impl FnOnce() -> Result<V>,
    ) -> Result<V> {
        self.get_within(MAX_ENTRIES, key, agents, build, |_, _| ())
    }

    /// The same, with `room` for only so many entries. `dropped` is shown those that must go.
    pub(super) fn get_within(
        &self,
        room: usize,
        key: K,
        agents: usize,
        build: impl FnOnce() -> Result<V>,
        dropped: impl Fn(K, &V),
    ) -> Result<V> {
        self.slot(room, key, agents, dropped)
            .get_or_init(build)
            .clone()
    }

    fn slot(
        &self,
        room: usize,
        key: K,
        agents: usize,
        dropped: impl Fn(K, &V),
    ) -> Arc<OnceLock<Result<V>>> {
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        let place = entries.iter().position(|entry| entry.key == key);
        let entry = match place.and_then(|place| entries.remove(place)) {
            Some(known) => known,
            None => Cached {
                key,
                agents,
                value: Arc::default(),
            },
        };
        let value = Arc::clone(&entry.value);
        entries.push_front(entry);
        while entries.len() > 1 && is_too_full(&entries, room) {
            if let Some(oldest) = entries.pop_back()
                && let Some(Ok(value)) = oldest.value.get()
            {
                dropped(oldest.key, value);
            }
        }
        value
    }
}

fn is_too_full<K, V>(entries: &VecDeque<Cached<K, V>>, room: usize) -> bool {
    let agents: usize = entries.iter().map(|entry| entry.agents).sum();
    entries.len() > room.min(MAX_ENTRIES) || agents > MAX_AGENTS
}
