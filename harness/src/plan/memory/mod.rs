//! Whether a spec fits in memory, and on how many threads, judged before anything large is built.

mod footprint;
mod largest;
mod sample;

use footprint::Footprint;
use largest::{Largest, largest};
use sample::{Builders, Sample};

use super::build::Builder;
use super::group::Group;
use super::problems::MAX_NUMBERS_KEPT;
use crate::memory::{self, Need, Room, TRIFLE};
use crate::spec::Spec;
use crate::text::counted;
use crate::{Error, Result};

/// The addresses that a thread takes for its stack, and on Linux for a heap of its own.
const ADDRESSES_PER_THREAD: f64 = 70e6;

/// Beside the workers, one thread listens for signals and another keeps the lock.
const HELPER_THREADS: usize = 2;

/// Vectors have room to grow, and one thread cannot reuse the addresses that another has freed.
const ADDRESSES_PER_BYTE: f64 = 1.2;

/// A thread takes this many runs of a group at a time, unless they are tuned.
const RUNS_AT_ONCE: u64 = 8;

/// What is done with a spec's runs, beside computing them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Work {
    pub runs: u64,
    /// What is kept in memory for each.
    pub bytes_per_run: f64,
    pub records_traces: bool,
    /// The size of the file that is written in the end, which must have addresses but is never held.
    pub file_bytes: f64,
}

pub(crate) struct Estimate {
    /// What errors call the spec.
    name: String,
    /// That of its largest group.
    footprint: Footprint,
    /// Whether all threads share one problem and one graph.
    is_shared: bool,
    /// The bytes of the other problems that wait to be stored.
    waiting: f64,
    /// How many runs there are to one thread's batch.
    batch: u64,
    /// The room before any problem was built, unless they are too small to count.
    room: Option<Room>,
}

impl Estimate {
    /// Fails if the spec's largest problem cannot even be built.
    pub(crate) fn of(spec: &Spec, builder: &Builder) -> Result<Self> {
        let Largest { run, footprint } = largest(spec, builder);
        let group = Group::of(spec, run);
        let size = group.runs.end - group.runs.start;
        let others = spec.seeds.len() * spec.grids.problem.len() - 1;
        let most_waiting = (MAX_NUMBERS_KEPT * size_of::<f64>()) as f64;
        let estimate = Self {
            waiting: most_waiting.min(others as f64 * footprint.kept),
            name: spec.name.clone(),
            is_shared: spec.seeds.len() * spec.grids.problem.len() * spec.grids.network.len() == 1,
            batch: if group.has_auto() {
                1
            } else {
                size.min(RUNS_AT_ONCE)
            },
            room: (footprint.kept + footprint.building >= TRIFLE).then(Room::now),
            footprint,
        };
        if let Some(room) = &estimate.room
            && let Some(shortage) = room.shortage(estimate.need_to_build())
        {
            // The need of a whole run is the one to tell.
            estimate.threads(Work::default(), 1)?;
            return Err(estimate.refusal(Work::default(), &shortage));
        }
        Ok(estimate)
    }

    /// The most threads, up to `wanted`, on which `work` fits. Fails if it does not fit on one.
    pub(crate) fn threads(&self, work: Work, wanted: usize) -> Result<usize> {
        let most = self.need(work, wanted);
        if most.used.max(work.file_bytes) < TRIFLE {
            return Ok(wanted);
        }
        let room = match &self.room {
            Some(before) => before,
            None => &Room::now(),
        };
        if let Some(shortage) = room.shortage(self.need(work, 1)) {
            return Err(self.refusal(work, &shortage));
        }
        let fits = |&threads: &usize| room.shortage(self.need(work, threads)).is_none();
        Ok((1..=wanted).rev().find(fits).unwrap_or(1))
    }

    fn need_to_build(&self) -> Need {
        let used = self.footprint.kept + self.footprint.building;
        Need {
            used,
            reserved: ADDRESSES_PER_BYTE * used + ADDRESSES_PER_THREAD,
        }
    }

    fn need(&self, work: Work, threads: usize) -> Need {
        let Footprint {
            kept,
            building,
            running,
            ..
        } = self.footprint;
        let busy = work.runs.div_ceil(self.batch).clamp(1, threads as u64) as f64;
        let of_groups = |traces: f64| {
            if self.is_shared {
                kept + building.max(busy * (running + traces))
            } else {
                busy * (kept + building.max(running + traces))
            }
        };
        let peak = of_groups(self.traces(work));
        let of_grid = work.runs as f64 * work.bytes_per_run + self.waiting;
        // A trace's room to grow has been counted already.
        let slack = (ADDRESSES_PER_BYTE - 1.0) * of_groups(0.0);
        let of_threads = (threads + HELPER_THREADS) as f64 * ADDRESSES_PER_THREAD;
        // The heap keeps its addresses while the file is written. Only the traces give theirs back.
        let while_writing = of_groups(0.0) + work.file_bytes;
        Need {
            used: peak + of_grid,
            reserved: peak.max(while_writing) + of_grid + slack + of_threads,
        }
    }

    fn traces(&self, work: Work) -> f64 {
        if work.records_traces {
            self.footprint.traces
        } else {
            0.0
        }
    }

    /// It blames the largest part.
    fn refusal(&self, work: Work, shortage: &str) -> Error {
        let of_run = self.footprint.rank() - self.footprint.traces;
        let of_traces = self.traces(work);
        let of_grid = work.runs as f64 * work.bytes_per_run + work.file_bytes;
        let error = if of_grid > of_run.max(2.0 * of_traces) {
            Error::new(format!(
                "a grid of {} {shortage}",
                counted(work.runs, "run")
            ))
            .remedy("lower the number of runs, or split the grid with `--shard`, or record less")
        } else if of_traces > of_run {
            Error::new(format!("one run and its traces {shortage}"))
                .remedy("under [record], raise `every` or trace less; or lower `max_iterations`")
        } else {
            Error::new(format!("{} {shortage}", self.footprint.subject()))
                .remedy(self.footprint.remedy())
        };
        error.in_file(&self.name)
    }
}

/// Whether one run of `group` fits, with nothing recorded.
pub(crate) fn has_room_for(group: &Group, builder: &Builder) -> bool {
    let Footprint {
        kept,
        building,
        running,
        ..
    } = Footprint::of(group, &Sample::of(group, &Builders::beside(builder)));
    memory::check(kept + building.max(running), "it").is_ok()
}
