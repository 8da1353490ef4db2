//! The order in which a sweep's runs are handed out.
//!
//! A batch is some runs that can share the lanes of one solver. Usually they are of one group. But
//! where groups are small and there are many seeds, they are of the same group under several seeds.

use std::collections::VecDeque;
use std::ops::Range;

use crate::plan::{Group, GroupFinder, Selection};
use crate::spec::Spec;

/// The runs in a full batch. A solver that has more lanes takes several.
pub(super) const BATCH: usize = 8;

/// Seeds are taken this many at a time, so that their problems stay among those that are kept.
const SEEDS_AT_ONCE: u64 = 32;

/// They are mixed only if each has no more runs than this.
const MAX_RUNS_PER_SEED: u64 = 1024;

/// Nor are they with more agents than this, of which one run fills the vectors well enough.
const MAX_AGENTS: usize = 1000;

/// A group, under any seed.
struct Slot {
    /// Its runs under the first.
    runs: Range<u64>,
    has_auto: bool,
    mixes_seeds: bool,
}

pub(super) struct Batches<'a> {
    spec: &'a Spec,
    selection: &'a Selection,
    groups: GroupFinder<'a>,
    /// The groups of a seed, or none if seeds are not mixed.
    slots: Vec<Slot>,
    /// The rows before this one have been made into batches, or were finished already.
    next_row: usize,
    ready: VecDeque<Vec<u64>>,
}

/// A search fills the lanes with its own trial runs.
fn batch_size(has_auto: bool) -> usize {
    if has_auto { 1 } else { BATCH }
}

impl<'a> Batches<'a> {
    /// Seeds are mixed only if that leaves enough batches for all the `workers`.
    pub(super) fn new(spec: &'a Spec, selection: &'a Selection, workers: usize) -> Self {
        let may_mix = spec.seeds.len() > 1
            && spec.runs_per_seed() <= MAX_RUNS_PER_SEED
            && selection.len() >= 2 * BATCH * workers;
        Self {
            spec,
            selection,
            groups: GroupFinder::new(spec),
            slots: may_mix
                .then(|| slots_of(spec))
                .flatten()
                .unwrap_or_default(),
            next_row: 0,
            ready: VecDeque::new(),
        }
    }

    /// The next batch of the rows that are `wanted`.
    pub(super) fn next(&mut self, wanted: impl Fn(usize) -> bool) -> Option<Vec<u64>> {
        if self.ready.is_empty() {
            self.next_row = (self.next_row..self.selection.len()).find(|&row| wanted(row))?;
            let first = self.selection.run(self.next_row);
            if self.slots.is_empty() {
                let group = self.groups.group_of(first);
                let (end, size) = (group.runs.end, batch_size(group.has_auto()));
                return Some(self.take_runs(end, size, wanted));
            }
            let per_seed = self.spec.runs_per_seed();
            let end = (first / per_seed + SEEDS_AT_ONCE) * per_seed;
            let runs = self.take_runs(end, usize::MAX, wanted);
            self.sort_into_batches(runs);
        }
        self.ready.pop_front()
    }

    /// Up to `count` of the next runs that are `wanted`, all before the run `end`.
    fn take_runs(&mut self, end: u64, count: usize, wanted: impl Fn(usize) -> bool) -> Vec<u64> {
        let mut runs = Vec::new();
        while runs.len() < count && self.next_row < self.selection.len() {
            let run = self.selection.run(self.next_row);
            if run >= end {
                break;
            }
            if wanted(self.next_row) {
                runs.push(run);
            }
            self.next_row += 1;
        }
        runs
    }

    fn sort_into_batches(&mut self, mut runs: Vec<u64>) {
        let per_seed = self.spec.runs_per_seed();
        let slot_of = |run: u64| {
            self.slots
                .partition_point(|slot| slot.runs.end <= run % per_seed)
        };
        let go_together = |&a: &u64, &b: &u64| {
            let has_one_seed = a / per_seed == b / per_seed;
            slot_of(a) == slot_of(b) && (has_one_seed || self.slots[slot_of(a)].mixes_seeds)
        };
        runs.sort_by_key(|&run| slot_of(run));
        for alike in runs.chunk_by(go_together) {
            let size = batch_size(self.slots[slot_of(alike[0])].has_auto);
            self.ready.extend(alike.chunks(size).map(<[u64]>::to_vec));
        }
    }
}

/// The groups of the first seed, unless it is no use to mix the seeds.
fn slots_of(spec: &Spec) -> Option<Vec<Slot>> {
    let mut slots = Vec::new();
    let mut first_run = 0;
    while first_run < spec.runs_per_seed() {
        let group = Group::of(spec, first_run);
        if group.agents > MAX_AGENTS {
            return None;
        }
        first_run = group.runs.end;
        slots.push(Slot {
            has_auto: group.has_auto(),
            mixes_seeds: group.has_fixed_network() && !group.has_auto(),
            runs: group.runs,
        });
    }
    slots.iter().any(|slot| slot.mixes_seeds).then_some(slots)
}
