//! A thread that turns batches of run numbers into rows.

use dagt_algos::internal::{Job, Queue, Usage};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::coordinator::Coordinator;
use crate::plan::{Builder, Group, Tuned};
use crate::spec::Spec;
use crate::store::Row;
use crate::{Error, ErrorKind, Outcome, Result, Setup, Tuning, advice};

/// The runs in a full batch: enough to fill the widest lanes.
pub(super) const BATCH: usize = 8;

/// More threads than this are taken for a mistake.
pub(crate) const MAX_THREADS: usize = 4096;

/// A pool of `threads`, or with 0 of one for each core.
pub(crate) fn thread_pool(threads: usize) -> Result<ThreadPool> {
    if threads > MAX_THREADS {
        let error = Error::new(format!("the limit is {MAX_THREADS} threads, not {threads}"));
        return Err(error.remedy(advice::USE_FEWER_THREADS));
    }
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|cause| {
        Error::new(format!("cannot start the threads: {cause}"))
            .of_kind(ErrorKind::System)
            .remedy(advice::USE_FEWER_THREADS)
    })
}

/// Works until the coordinator has nothing left.
pub(crate) fn work(spec: &Spec, builder: &Builder, coordinator: &dyn Coordinator) -> Usage {
    let mut usage = Usage::default();
    let mut batch = coordinator.take();
    while let Some(runs) = batch.take() {
        let group = Group::of(spec, runs[0]);
        match run_batch(&group, runs, builder, coordinator, &mut usage) {
            Ok(Some(next)) => batch = Some(next),
            Ok(None) => batch = coordinator.take(),
            Err(error) => coordinator.fail(error),
        }
    }
    usage
}

/// Runs a batch, and further ones of its group to keep the lanes full. Returns a batch of another
/// group, if it took one.
fn run_batch(
    group: &Group,
    runs: Vec<u64>,
    builder: &Builder,
    coordinator: &dyn Coordinator,
    usage: &mut Usage,
) -> Result<Option<Vec<u64>>> {
    let mut searched = None;
    let solver = if group.has_auto() {
        let Tuned { solver, tuning } =
            builder.tuned(group, runs[0], &|| coordinator.has_stopped())?;
        searched = Some(tuning);
        solver
    } else {
        builder.solver(group)?
    };
    let expected = runs.len();
    let mut queue = GroupQueue {
        group,
        coordinator,
        setup: solver.setup(),
        searched,
        runs: runs.into_iter(),
        may_refill: expected == BATCH,
        other_batch: None,
    };
    *usage += solver.run(&mut queue, expected);
    Ok(queue.other_batch)
}

/// The runs of one group, as a solver asks for them.
struct GroupQueue<'a> {
    group: &'a Group<'a>,
    coordinator: &'a dyn Coordinator,
    setup: &'a Setup,
    /// What the search chose, for a batch of one run.
    searched: Option<Tuning>,
    runs: std::vec::IntoIter<u64>,
    /// A batch that is not full was the last of its group.
    may_refill: bool,
    /// A batch that was taken to refill the lanes, but belongs to another group.
    other_batch: Option<Vec<u64>>,
}

impl Queue for GroupQueue<'_> {
    fn next(&mut self) -> Option<Job> {
        if self.runs.len() == 0 && self.may_refill {
            match self.coordinator.take() {
                Some(runs) if self.group.runs.contains(&runs[0]) => self.runs = runs.into_iter(),
                other => self.other_batch = other,
            }
        }
        // A search that was cancelled has chosen nothing that may be stored.
        if self.coordinator.has_stopped() {
            return None;
        }
        let run = self.runs.next()?;
        let (tuning, parameters) = match self.searched {
            // The solver was made for this run, and has its parameters.
            Some(tuning) => (tuning, Vec::new()),
            None => {
                let free = self.group.free(run);
                (free.tuning()?, free.typical_parameters())
            }
        };
        Some(Job {
            id: run,
            tuning,
            parameters,
            limit: u64::MAX,
        })
    }

    fn finish(&mut self, job: Job, outcome: Outcome) {
        let mut row = Row::new(self.setup, job.tuning, outcome);
        row.parameters = job.parameters;
        self.coordinator
            .put(job.id, self.group.key_of(job.id), &row.encode());
    }

    fn cancelled(&mut self) -> bool {
        self.coordinator.has_stopped()
    }
}
