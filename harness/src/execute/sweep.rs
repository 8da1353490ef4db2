//! A sweep: the runs that are wanted, where each finished one is, and the loop that finishes them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use dagt_algos::internal::{Traffic, Usage};
use rayon::ThreadPool;

use super::batches::Batches;
use super::coordinator::{Cluster, Coordinator};
use super::monitor::{CancelToken, Monitor, Progress};
use super::worker::work;
use crate::plan::{Builder, Selection};
use crate::spec::Spec;
use crate::store::{Journal, Row};
use crate::{Error, Result};

/// Finished runs reach the journal, and the observer hears of them, at least this often.
const TICK: Duration = Duration::from_millis(25);

/// The offset of a run that is not in the journal. The journal's header is there, and no entry.
pub(super) const UNFINISHED: u64 = 0;

pub(crate) struct Sweep<'a> {
    pub(super) spec: &'a Spec,
    pub(super) builder: &'a Builder,
    pub(super) selection: Selection,
    pub(super) journal: Journal,
    /// For each selected run, its place in the journal.
    pub(super) offsets: Vec<u64>,
    /// Not so if its runs come from a release that counted none.
    pub counts_bits: bool,
}

/// What it took to finish a sweep.
pub(crate) struct Tally {
    pub progress: Progress,
    pub usage: Usage,
    /// Set if the agents were split among ranks.
    pub traffic: Option<Traffic>,
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(
        spec: &'a Spec,
        builder: &'a Builder,
        selection: Selection,
        journal: Journal,
    ) -> Self {
        Self {
            spec,
            builder,
            offsets: vec![UNFINISHED; selection.len()],
            selection,
            journal,
            counts_bits: true,
        }
    }

    /// Takes a run that was finished elsewhere, for the given row of the selection.
    pub(crate) fn adopt(&mut self, row: usize, key: u128, finished: &Row) -> Result<()> {
        self.offsets[row] = self.journal.append(key, &finished.pieces())?;
        Ok(())
    }

    /// How many runs are still to be finished.
    pub(crate) fn unfinished(&self) -> u64 {
        let offsets = self.offsets.iter();
        offsets.filter(|&&offset| offset == UNFINISHED).count() as u64
    }

    /// Makes the finished runs safe from the end of this process.
    pub(crate) fn flush(&mut self) -> Result<()> {
        self.journal.flush()
    }

    /// The outcome of a finished row of the selection, whose run has this `key`.
    pub(crate) fn read(&mut self, row: usize, key: u128) -> Result<Row> {
        self.journal.read(self.offsets[row], key)
    }

    /// Computes the runs that are missing, on `pool` and on the other ranks of `cluster`.
    pub(crate) fn finish(
        &mut self,
        pool: &ThreadPool,
        mut cluster: Option<&mut (dyn Cluster + '_)>,
        monitor: &mut Monitor,
    ) -> Result<Tally> {
        let spec = self.spec;
        let builder = self.builder;
        let ranks = cluster.as_ref().map_or(1, |cluster| cluster.ranks());
        let workers = ranks * pool.current_num_threads();
        let coordinator = LocalCoordinator::new(self, workers, monitor.token.clone());
        monitor.progress(coordinator.progress());
        let traffic = match &mut cluster {
            Some(cluster) => cluster.begin(spec, builder, &coordinator),
            None => None,
        };
        let usage = pool.in_place_scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for _ in 0..pool.current_num_threads() {
                let sender = sender.clone();
                let coordinator = &coordinator;
                scope.spawn(move |_| {
                    let _ = sender.send(work(spec, builder, coordinator));
                });
            }
            drop(sender);
            supervise(&coordinator, &receiver, cluster, monitor)
        });
        coordinator.flush();
        let progress = coordinator.progress();
        monitor.progress(progress);
        if let Some(error) = coordinator.state().error.take() {
            return Err(error);
        }
        if monitor.token.is_cancelled() {
            return Err(progress.cancellation());
        }
        Ok(Tally {
            progress,
            usage,
            traffic,
        })
    }
}

/// The calling thread's part while the workers run: it serves the other ranks, flushes the journal
/// and tells the observer. Each worker sends its usage as it ends.
fn supervise(
    coordinator: &LocalCoordinator,
    workers: &mpsc::Receiver<Usage>,
    mut cluster: Option<&mut (dyn Cluster + '_)>,
    monitor: &mut Monitor,
) -> Usage {
    // If the observer panics, the workers must stop too, or the panic would wait for the whole grid.
    let _stop = StopOnPanic(coordinator);
    let mut usage = Usage::default();
    let mut last_tick = Instant::now();
    loop {
        let mut pause = cluster
            .as_mut()
            .and_then(|cluster| cluster.serve(coordinator));
        if coordinator.has_stopped() {
            // The other ranks are not waited for.
            pause = None;
        }
        match (workers.recv_timeout(pause.unwrap_or(TICK)), pause) {
            (Ok(used), _) => usage += used,
            (Err(RecvTimeoutError::Timeout), _) => {}
            (Err(RecvTimeoutError::Disconnected), Some(pause)) => std::thread::sleep(pause),
            (Err(RecvTimeoutError::Disconnected), None) => return usage,
        }
        if last_tick.elapsed() >= TICK {
            last_tick = Instant::now();
            coordinator.flush();
            monitor.progress(coordinator.progress());
        }
    }
}

struct StopOnPanic<'a, 'b>(&'a LocalCoordinator<'b>);

impl Drop for StopOnPanic<'_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.has_failed.store(true, Ordering::Relaxed);
        }
    }
}

/// The coordinator of the process that owns the journal.
struct LocalCoordinator<'a> {
    selection: &'a Selection,
    state: Mutex<State<'a>>,
    /// Workers ask very often whether to stop, so this is outside the lock.
    has_failed: AtomicBool,
    token: CancelToken,
}

struct State<'a> {
    journal: &'a mut Journal,
    offsets: &'a mut [u64],
    batches: Batches<'a>,
    progress: Progress,
    /// The first that occurred.
    error: Option<Error>,
}

impl<'a> LocalCoordinator<'a> {
    fn new(sweep: &'a mut Sweep, workers: usize, token: CancelToken) -> Self {
        let total = sweep.offsets.len() as u64;
        let progress = Progress {
            computed: 0,
            reused: total - sweep.unfinished(),
            total,
        };
        let state = State {
            journal: &mut sweep.journal,
            offsets: &mut sweep.offsets,
            batches: Batches::new(sweep.spec, &sweep.selection, workers),
            progress,
            error: None,
        };
        Self {
            selection: &sweep.selection,
            state: Mutex::new(state),
            has_failed: AtomicBool::new(false),
            token,
        }
    }

    fn state(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn progress(&self) -> Progress {
        self.state().progress
    }

    fn record(&self, run: u64, key: u128, row: &[impl AsRef<[u8]>]) -> Result<()> {
        let mut state = self.state();
        let offset = state.journal.append(key, row)?;
        if let Some(row) = self.selection.row(run) {
            state.offsets[row] = offset;
            state.progress.computed += 1;
        }
        Ok(())
    }
}

impl Coordinator for LocalCoordinator<'_> {
    fn take(&self) -> Option<Vec<u64>> {
        if self.has_stopped() {
            return None;
        }
        let State {
            offsets, batches, ..
        } = &mut *self.state();
        batches.next(|row| offsets[row] == UNFINISHED)
    }

    fn put(&self, run: u64, key: u128, row: &[u8]) {
        if let Err(error) = self.record(run, key, &[row]) {
            self.fail(error);
        }
    }

    fn put_row(&self, run: u64, key: u128, row: &Row) {
        if let Err(error) = self.record(run, key, &row.pieces()) {
            self.fail(error);
        }
    }

    fn flush(&self) {
        let flushed = self.state().journal.flush();
        if let Err(error) = flushed {
            self.fail(error);
        }
    }

    fn fail(&self, error: Error) {
        self.has_failed.store(true, Ordering::Relaxed);
        self.state().error.get_or_insert(error);
    }

    fn has_stopped(&self) -> bool {
        self.has_failed.load(Ordering::Relaxed) || self.token.is_cancelled()
    }
}
