//! How much memory this process may take.
//!
//! Many systems grant any reservation, and end the process once it uses too much. So a need is
//! estimated beforehand, and compared with the limits.

use std::io;

use bytemuck::Zeroable;
use sysinfo::{Process, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::text::size;
use crate::{Error, Result};

/// A need of fewer bytes than this is granted without a look at the limits.
pub(crate) const TRIFLE: f64 = 32e6;

/// Bytes of memory that are wanted.
#[derive(Clone, Copy)]
pub(crate) struct Need {
    /// Those that will be in use at one time.
    pub used: f64,
    /// Those that must have an address, whether or not they are ever touched.
    pub reserved: f64,
}

impl Need {
    pub(crate) fn of(bytes: f64) -> Self {
        Self {
            used: bytes,
            reserved: bytes,
        }
    }
}

struct Limit {
    /// What sets it, in words.
    name: &'static str,
    /// The bytes of it that this process has not taken yet.
    left: f64,
    counts_reserved: bool,
}

/// The limits on this process at one moment. What other processes use is not counted, since that
/// comes and goes.
#[derive(Default)]
pub(crate) struct Room(Vec<Limit>);

impl Room {
    pub(crate) fn now() -> Self {
        let mut room = Self::default();
        let Ok(mut system) = System::new() else {
            return room;
        };
        system.refresh_memory();
        let machine = system.total_memory();
        let swap = system.total_swap();
        let process = this_process(&mut system);
        let used = process.map_or(0, Process::memory);

        // It is 0 where the system does not tell.
        if machine > 0 {
            room.add("this machine's memory", machine + swap, used, false);
        }
        if let Some(group) = process.and_then(Process::cgroup_limits)
            && group.total_memory < machine
        {
            let name = "the limit of this job or container";
            room.add(name, group.total_memory + group.free_swap, used, false);
        }
        #[cfg(unix)]
        room.add_ulimits(used, process.map_or(0, Process::virtual_memory));
        room
    }

    fn add(&mut self, name: &'static str, bytes: u64, taken: u64, counts_reserved: bool) {
        self.0.push(Limit {
            name,
            left: bytes.saturating_sub(taken) as f64,
            counts_reserved,
        });
    }

    #[cfg(unix)]
    fn add_ulimits(&mut self, used: u64, reserved: u64) {
        use rustix::process::{Resource, getrlimit};
        if let Some(bytes) = getrlimit(Resource::As).current {
            self.add("`ulimit -v`", bytes, reserved, true);
        }
        // Elsewhere this limit leaves out the large blocks.
        if cfg!(target_os = "linux")
            && let Some(bytes) = getrlimit(Resource::Data).current
        {
            self.add("`ulimit -d`", bytes, used, true);
        }
    }

    /// If `need` does not fit, words that can follow its subject, on the tightest limit that it passes.
    pub(crate) fn shortage(&self, need: Need) -> Option<String> {
        let wanted = |limit: &Limit| {
            if limit.counts_reserved {
                need.reserved
            } else {
                need.used
            }
        };
        let passed = self.0.iter().filter(|limit| wanted(limit) > limit.left);
        let limit = passed.min_by(|a, b| a.left.total_cmp(&b.left))?;
        Some(format!(
            "would take about {} of memory, but {} leaves {}",
            size(wanted(limit)),
            limit.name,
            size(limit.left)
        ))
    }
}

fn this_process(system: &mut System) -> Option<&Process> {
    let id = sysinfo::get_current_pid().ok()?;
    let only_memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, only_memory);
    system.process(id)
}

/// Fails unless so many more `bytes` fit. `subject` is what would take them.
pub(crate) fn check(bytes: f64, subject: &str) -> Result<()> {
    if bytes < TRIFLE {
        return Ok(());
    }
    match Room::now().shortage(Need::of(bytes)) {
        Some(shortage) => Err(Error::new(format!("{subject} {shortage}"))
            .remedy("raise that limit, or use a machine with more memory")),
        None => Ok(()),
    }
}

/// So many zeros, whose pages cost nothing until they are touched. A refusal is an error and no abort.
pub(crate) fn zeros<T: Zeroable>(count: usize) -> io::Result<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(count).map_err(|()| io::ErrorKind::OutOfMemory.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn untouched_memory_counts_only_against_a_limit_on_addresses() {
        let mut room = Room::default();
        room.add("the job", 3_000, 1_000, false);
        room.add("the addresses", 9_000, 1_000, true);
        let shortage = |used, reserved| room.shortage(Need { used, reserved });
        assert_eq!(shortage(2e3, 8e3), None);
        assert!(
            shortage(2e3, 9e3)
                .unwrap()
                .ends_with("the addresses leaves 8 kB")
        );
        assert!(shortage(3e3, 9e3).unwrap().ends_with("the job leaves 2 kB"));
    }

    #[test]
    fn this_machine_has_room_for_something_but_not_for_everything() {
        assert_eq!(check(2.0 * TRIFLE, "it"), Ok(()));
        assert!(check(1e18, "it").unwrap_err().message().contains("1 EB"));
    }
}
