//! A thread that turns batches of run numbers into rows.

use dagt_algos::internal::{Choice, Job, Queue, Usage, tune};

use crate::failure::{Done, Failure};
use crate::plan::{Builder, Group};
use crate::spec::Spec;
use crate::store::Row;
use crate::{Error, Outcome, Result, Setup, Solver, Tuning};

/// The runs in a full batch: enough to fill the widest lanes.
pub(super) const BATCH: usize = 8;

/// Beyond this many agents the table has no `rho`, which could cost more than the runs.
const MAX_AGENTS_FOR_RHO: usize = 2000;

/// Where workers get their work: this process's sweep, or a rank's link to it.
pub(super) trait Desk: Sync {
    /// Some runs of one group, or `None` if there will be no more.
    fn take(&self) -> Option<Vec<u64>>;

    /// Accepts the encoded row of a run.
    fn put(&self, run: u64, key: u128, row: &[u8]);

    /// Makes the rows so far safe from a kill, if that is in this process's power.
    fn flush(&self) {}

    /// Ends the sweep with an error.
    fn fail(&self, failure: Failure);

    fn is_cancelled(&self) -> bool;
}

/// A pool of `threads`, by default one for each core.
pub(crate) fn thread_pool(threads: Option<usize>) -> Done<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .build();
    pool.map_err(|cause| {
        Failure::Failed(
            Error::new(format!("cannot start the threads: {cause}")).remedy("lower `--threads`"),
        )
    })
}

/// Works until the desk has nothing left.
pub(super) fn work(spec: &Spec, builder: &Builder, desk: &dyn Desk) -> Usage {
    let (mut usage, mut batch) = (Usage::default(), desk.take());
    while let Some(runs) = batch.take() {
        let group = spec.group_of(runs[0]);
        match run_batch(&group, runs, builder, desk, &mut usage) {
            Ok(next) => batch = next.or_else(|| desk.take()),
            Err(error) => desk.fail(error.into()),
        }
    }
    usage
}

/// The solver for a run, with whatever is `auto` searched for.
pub(crate) fn prepare(
    group: &Group,
    run: u64,
    builder: &Builder,
    cancelled: &dyn Fn() -> bool,
) -> Result<(Solver, Tuning)> {
    let (mut setup, free) = (builder.setup(group)?, group.free(run));
    let choice = match (free.tuning(), free.gossip) {
        (Some(tuning), Some(gossip)) => Choice { tuning, gossip },
        _ => tune(&setup, free, cancelled)?,
    };
    setup.gossip = choice.gossip;
    Ok((Solver::new(setup)?, choice.tuning))
}

/// The row of a run that has ended.
pub(super) fn row(setup: &Setup, tuning: Tuning, outcome: Outcome) -> Row {
    let rho = (setup.weights.graph().nodes() <= MAX_AGENTS_FOR_RHO)
        .then(|| setup.weights.rho())
        .flatten();
    Row::new(
        Choice {
            tuning,
            gossip: setup.gossip,
        },
        rho.unwrap_or(f64::NAN),
        &setup.record,
        outcome,
    )
}

/// Runs a batch, and further ones of its group to keep the lanes full. Returns a batch of another
/// group, if it took one.
fn run_batch(
    group: &Group,
    runs: Vec<u64>,
    builder: &Builder,
    desk: &dyn Desk,
    usage: &mut Usage,
) -> Result<Option<Vec<u64>>> {
    let (solver, tuned) = if group.has_auto() {
        prepare(group, runs[0], builder, &|| desk.is_cancelled())
            .map(|(solver, tuning)| (solver, Some(tuning)))?
    } else {
        (builder.solver(group)?, None)
    };
    let expected = runs.len();
    let mut feed = Feed {
        group,
        desk,
        setup: solver.setup(),
        tuned,
        runs: runs.into_iter(),
        refill: expected == BATCH,
        other: None,
    };
    *usage += solver.run(&mut feed, expected);
    Ok(feed.other)
}

struct Feed<'a> {
    group: &'a Group<'a>,
    desk: &'a dyn Desk,
    setup: &'a Setup,
    /// What the search chose, for a batch of one run.
    tuned: Option<Tuning>,
    runs: std::vec::IntoIter<u64>,
    refill: bool,
    other: Option<Vec<u64>>,
}

impl Queue for Feed<'_> {
    fn next(&mut self) -> Option<Job> {
        if self.runs.len() == 0 && self.refill {
            match self.desk.take() {
                Some(runs) if self.group.runs.contains(&runs[0]) => self.runs = runs.into_iter(),
                other => self.other = other,
            }
        }
        // A search that was cancelled has chosen nothing that may be stored.
        let run = self.runs.next().filter(|_| !self.desk.is_cancelled())?;
        let tuning = self.tuned.or_else(|| self.group.free(run).tuning())?;
        Some(Job {
            id: run,
            tuning,
            limit: u64::MAX,
        })
    }

    fn finish(&mut self, job: Job, outcome: Outcome) {
        let key = self.group.key_of(self.group.free(job.id));
        self.desk
            .put(job.id, key, &row(self.setup, job.tuning, outcome).encode());
    }

    fn cancelled(&mut self) -> bool {
        self.desk.is_cancelled()
    }
}
