//! A thread that turns batches of run numbers into rows.

use std::collections::VecDeque;

use dagt_algos::internal::{Guest, Job, Queue, Usage};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::batches::BATCH;
use super::coordinator::Coordinator;
use super::monitor::Monitor;
use crate::plan::{Builder, Estimate, Group, Tuned, Work};
use crate::spec::Spec;
use crate::store::Row;
use crate::{Error, ErrorKind, Outcome, Result, Solver, Tuning, advice};

/// More threads than this are taken for a mistake.
pub(crate) const MAX_THREADS: usize = 4096;

/// The number of threads that are asked for, where 0 stands for one for each core.
fn thread_count(threads: usize) -> Result<usize> {
    if threads > MAX_THREADS {
        let error = Error::new(format!("the limit is {MAX_THREADS} threads, not {threads}"));
        return Err(error.remedy(advice::USE_FEWER_THREADS));
    }
    // The pool's own default, which it does not tell before it has started its threads.
    let named = std::env::var("RAYON_NUM_THREADS")
        .ok()
        .and_then(|text| text.parse().ok());
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    Ok([Some(threads), named]
        .into_iter()
        .flatten()
        .find(|&count| count > 0)
        .unwrap_or_else(cores))
}

/// A pool of `threads`, or of fewer if `work` would not fit in memory on so many.
pub(crate) fn pool_that_fits(
    estimate: &Estimate,
    work: Work,
    threads: usize,
    monitor: &mut Monitor,
) -> Result<ThreadPool> {
    let wanted = thread_count(threads)?;
    let fitting = estimate.threads(work, wanted)?;
    if fitting < wanted {
        monitor.note(format!(
            "there is memory for only {fitting} of the {wanted} threads"
        ));
    }
    thread_pool(fitting)
}

/// A pool of `threads`, or with 0 of one for each core.
pub(crate) fn thread_pool(threads: usize) -> Result<ThreadPool> {
    let threads = thread_count(threads)?;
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

/// Runs a batch, and further ones of its group to keep the lanes full. Returns any runs that it
/// took, but that need another solver.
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
    let is_own = |run: &&u64| group.runs.contains(run);
    let may_refill = runs.len() == BATCH;
    let mut expected = runs
        .iter()
        .filter(|run| solver.takes_guests() || is_own(run))
        .count();
    if expected == BATCH {
        // More will follow, of which this thread gets its share.
        let seeds = if runs.iter().all(|run| is_own(&run)) {
            1
        } else {
            group.spec.seeds.len()
        };
        let alike = (group.runs.end - group.runs.start) * seeds;
        expected = expected.max(alike as usize / rayon::current_num_threads());
    }
    let mut queue = GroupQueue {
        group,
        solver: &solver,
        builder,
        coordinator,
        searched,
        runs: runs.into(),
        may_refill,
        guest: None,
        keys: Vec::new(),
    };
    *usage += solver.run(&mut queue, expected);
    let is_left = !queue.runs.is_empty() && !coordinator.has_stopped();
    Ok(is_left.then(|| queue.runs.into()))
}

/// The runs of one group, and of the same group under other seeds, as a solver asks for them.
struct GroupQueue<'a> {
    group: &'a Group<'a>,
    solver: &'a Solver,
    builder: &'a Builder,
    coordinator: &'a dyn Coordinator,
    /// What the search chose, for a batch of one run.
    searched: Option<Tuning>,
    /// Those that have been taken. If the first does not fit the solver, they are all left over.
    runs: VecDeque<u64>,
    /// A batch that is not full was the last of its kind.
    may_refill: bool,
    /// The group of another seed that was last admitted.
    guest: Option<(Group<'a>, Guest)>,
    /// The runs that are under way, each with its key.
    keys: Vec<(u64, u128)>,
}

impl GroupQueue<'_> {
    /// Makes the group of `run` the guest, if it is this one under another seed and fits the lanes.
    fn admit(&mut self, run: u64) -> Option<()> {
        if let Some((group, _)) = &self.guest
            && group.runs.contains(&run)
        {
            return Some(());
        }
        let is_alike = self.group.is_like_that_of(run);
        if !(is_alike && self.solver.takes_guests() && self.group.has_fixed_network()) {
            return None;
        }
        let spare = self.guest.take().map(|(group, _)| group);
        let group = Group::reusing(spare, self.group.spec, run);
        // An error will be met again, when the run is left over.
        let guest = self
            .solver
            .admit(self.builder.unchecked_setup(&group).ok()?)?;
        self.guest = Some((group, guest));
        Some(())
    }
}

impl Queue for GroupQueue<'_> {
    fn next(&mut self) -> Option<Job> {
        if self.runs.is_empty() && self.may_refill {
            self.runs = self.coordinator.take()?.into();
        }
        // A search that was cancelled has chosen nothing that may be stored.
        if self.coordinator.has_stopped() {
            return None;
        }
        let run = *self.runs.front()?;
        let (group, guest) = if self.group.runs.contains(&run) {
            (self.group, None)
        } else {
            self.admit(run)?;
            let (group, guest) = self.guest.as_ref()?;
            (group, Some(guest.clone()))
        };
        let (tuning, parameters) = match self.searched {
            // The solver was made for this run, and has its parameters.
            Some(tuning) => (tuning, Vec::new()),
            None => {
                let free = group.free(run);
                (free.tuning()?, free.typical_parameters())
            }
        };
        self.keys.push((run, group.key_of(run)));
        self.runs.pop_front();
        Some(Job {
            id: run,
            parameters,
            guest,
            ..Job::new(tuning)
        })
    }

    fn finish(&mut self, job: Job, outcome: Outcome) {
        let mut row = Row::new(self.solver.setup(), job.tuning, outcome);
        row.parameters = job.parameters;
        for (run, key) in self.keys.extract_if(.., |(run, _)| *run == job.id) {
            self.coordinator.put_row(run, key, &row);
        }
    }

    fn cancelled(&mut self) -> bool {
        self.coordinator.has_stopped()
    }
}
