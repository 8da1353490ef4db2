//! Whole runs over ranks: each reports its finished rows to rank 0, and asks for more batches.
//!
//! A report is the number of batches wanted, or `FAREWELL`, and then rows. Rank 0 answers a request
//! with that many batches, or with fewer when the grid has run out.

use std::collections::VecDeque;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;
use rayon::ThreadPool;

use super::packet::{Packet, Received, Unpacker, poll, send};
use crate::execute::{Coordinator, work};
use crate::plan::Builder;
use crate::spec::Spec;
use crate::{Error, Result};

/// MPI's own waiting spins, and would take a core from the workers. So main threads poll and sleep.
pub(super) const PAUSE: Duration = Duration::from_micros(500);

/// A rank reports this often, unless it runs short of work sooner.
const REPORT_EVERY: Duration = Duration::from_millis(10);

/// A rank stocks the batches for this many reports, and asks for more when half are gone. That is
/// enough never to wait, and leaves no long tail at the end of the grid.
const REPORTS_IN_STOCK: f64 = 2.0;

/// One quick burst may multiply the stock by at most this.
const MAX_GROWTH: usize = 4;

const FAREWELL: u64 = u64::MAX;

/// Rank 0 handles the reports that have come, and returns how many ranks have said farewell.
pub(super) fn serve(world: &SimpleCommunicator, coordinator: &dyn Coordinator) -> usize {
    let mut farewells = 0;
    // One for each rank at most, so that the caller gets to flush its journal.
    for _ in 0..world.size() {
        let Some(Received { sender, bytes }) = poll(world, &world.any_process()) else {
            break;
        };
        let mut report = Unpacker::new(&bytes);
        let wanted = report.word().unwrap_or(0);
        while let (Some(run), Some(key), Some(row)) = (report.word(), report.key(), report.bytes())
        {
            coordinator.put(run, key, row);
        }
        if wanted == FAREWELL {
            farewells += 1;
        } else if wanted > 0 {
            let answer = batches(coordinator, wanted);
            send(&world.process_at_rank(sender), &answer);
        }
    }
    farewells
}

/// Up to `wanted` batches, each as its length and then its runs.
fn batches(coordinator: &dyn Coordinator, wanted: u64) -> Packet {
    let mut packet = Packet::default();
    for runs in (0..wanted).map_while(|_| coordinator.take()) {
        packet.put_word(runs.len() as u64);
        for run in runs {
            packet.put_word(run);
        }
    }
    packet
}

/// The coordinator of a rank other than 0. Its main thread fills it, and empties it of rows.
#[derive(Default)]
struct RemoteCoordinator {
    state: Mutex<State>,
    /// Wakes the workers that wait for a batch.
    changed: Condvar,
}

#[derive(Default)]
struct State {
    batches: VecDeque<Vec<u64>>,
    /// Whether rank 0 has run out.
    is_exhausted: bool,
    /// The batches taken, and the rows finished, since the last report.
    taken: usize,
    rows: Packet,
    error: Option<Error>,
}

impl RemoteCoordinator {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes in rank 0's answer to a request for `asked` batches.
    fn accept(&self, answer: &[u8], asked: usize) {
        let mut answer = Unpacker::new(answer);
        let mut state = self.state();
        let mut given = 0;
        while let Some(length) = answer.word() {
            let runs = (0..length).filter_map(|_| answer.word());
            state.batches.push_back(runs.collect());
            given += 1;
        }
        state.is_exhausted = given < asked;
        self.changed.notify_all();
    }
}

impl Coordinator for RemoteCoordinator {
    fn take(&self) -> Option<Vec<u64>> {
        let must_wait = |state: &mut State| {
            state.batches.is_empty() && !state.is_exhausted && state.error.is_none()
        };
        let woken = self.changed.wait_while(self.state(), must_wait);
        let mut state = woken.unwrap_or_else(PoisonError::into_inner);
        if state.error.is_some() {
            return None;
        }
        state.taken += 1;
        state.batches.pop_front()
    }

    fn put(&self, run: u64, key: u128, row: &[u8]) {
        let rows = &mut self.state().rows;
        rows.put_word(run);
        rows.put_key(key);
        rows.put_bytes(row);
    }

    fn fail(&self, error: Error) {
        self.state().error.get_or_insert(error);
        self.changed.notify_all();
    }

    fn has_stopped(&self) -> bool {
        self.state().error.is_some()
    }
}

/// A rank's main thread, which talks to rank 0 while the workers compute.
struct Reporter<'a> {
    world: &'a SimpleCommunicator,
    coordinator: &'a RemoteCoordinator,
    threads: usize,
    /// How many batches it likes to have in hand.
    stock: usize,
    /// How many it has asked for and not yet been answered on.
    asked: usize,
    last_report: Instant,
}

impl Reporter<'_> {
    fn poll(&mut self) {
        if let Some(answer) = poll(self.world, &self.world.process_at_rank(0)) {
            self.coordinator.accept(&answer.bytes, self.asked);
            self.asked = 0;
        }
        // While an answer is on its way, sending could leave both sides waiting to be heard.
        if self.asked > 0 {
            return;
        }
        let mut state = self.coordinator.state();
        let in_hand = state.batches.len();
        let elapsed = self.last_report.elapsed();
        if !state.is_exhausted && 2 * in_hand < self.stock {
            let per_report = state.taken as f64 * REPORT_EVERY.div_duration_f64(elapsed);
            let wished = (REPORTS_IN_STOCK * per_report) as usize;
            self.stock = wished.clamp(self.threads, MAX_GROWTH * self.stock);
            self.asked = self.stock.saturating_sub(in_hand).max(1);
        } else if state.rows.bytes.is_empty() || elapsed < REPORT_EVERY {
            return;
        }
        state.taken = 0;
        drop(state);
        self.report(self.asked as u64);
    }

    fn report(&mut self, wanted: u64) {
        let rows = std::mem::take(&mut self.coordinator.state().rows);
        let mut report = Packet::default();
        report.put_word(wanted);
        report.bytes.extend(rows.bytes);
        send(&self.world.process_at_rank(0), &report);
        self.last_report = Instant::now();
    }
}

/// Works for rank 0 until it has nothing left.
pub(super) fn follow(
    world: &SimpleCommunicator,
    spec: &Spec,
    builder: &Builder,
    pool: &ThreadPool,
) -> Result<()> {
    let coordinator = &RemoteCoordinator::default();
    let threads = pool.current_num_threads();
    let mut reporter = Reporter {
        world,
        coordinator,
        threads,
        stock: threads,
        asked: 0,
        last_report: Instant::now(),
    };
    pool.in_place_scope(|scope| {
        // Nothing is sent on this channel. It closes when the last worker has ended.
        let (sender, receiver) = mpsc::channel::<()>();
        for _ in 0..threads {
            let sender = sender.clone();
            scope.spawn(move |_| {
                work(spec, builder, coordinator);
                drop(sender);
            });
        }
        drop(sender);
        while receiver.recv_timeout(PAUSE) != Err(RecvTimeoutError::Disconnected) {
            reporter.poll();
        }
    });
    if let Some(error) = coordinator.state().error.take() {
        return Err(error);
    }
    reporter.report(FAREWELL);
    Ok(())
}
