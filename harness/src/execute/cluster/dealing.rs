//! Whole runs over ranks: each reports its finished rows to rank 0, and asks for more batches.
//!
//! A report is the number of batches wanted, or `FAREWELL`, and then rows. Rank 0 answers a request
//! with that many batches, or with fewer when the grid has run out.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Source};

use super::packet::{Packet, Unpacker};
use crate::execute::worker::{Desk, work};
use crate::failure::{Done, Failure};
use crate::plan::Builder;
use crate::spec::Spec;

/// MPI's own waiting spins, and would take a core from the workers. So main threads poll and sleep.
pub(super) const PAUSE: Duration = Duration::from_micros(500);

/// A rank reports this often, unless it runs short of work sooner.
const REPORT_EVERY: Duration = Duration::from_millis(10);

const FAREWELL: u64 = u64::MAX;

/// Handles the reports that have come, and returns how many ranks have said farewell.
pub(super) fn serve(world: &SimpleCommunicator, desk: &dyn Desk) -> usize {
    let mut farewells = 0;
    // One for each rank at most, so that the caller gets to flush its journal.
    for _ in 0..world.size() {
        let Some((message, status)) = world.any_process().immediate_matched_probe() else {
            break;
        };
        let bytes: Vec<u8> = (message, status).matched_receive_vec().0;
        let mut report = Unpacker(&bytes);
        let wanted = report.word().unwrap_or(0);
        while let (Some(run), Some(high), Some(low), Some(row)) =
            (report.word(), report.word(), report.word(), report.bytes())
        {
            desk.put(run, u128::from(high) << 64 | u128::from(low), row);
        }
        if wanted == FAREWELL {
            farewells += 1;
        } else if wanted > 0 {
            let mut answer = Packet::default();
            for runs in (0..wanted).map_while(|_| desk.take()) {
                runs.iter()
                    .fold(answer.word(runs.len() as u64), |answer, &run| {
                        answer.word(run)
                    });
            }
            world
                .process_at_rank(status.source_rank())
                .send(&answer.0[..]);
        }
    }
    farewells
}

/// The desk of a rank other than 0.
#[derive(Default)]
struct Away {
    tray: Mutex<Tray>,
    filled: Condvar,
}

#[derive(Default)]
struct Tray {
    batches: VecDeque<Vec<u64>>,
    /// Whether rank 0 has run out.
    exhausted: bool,
    /// The batches taken, and the rows finished, since the last report.
    taken: usize,
    rows: Packet,
    failure: Option<Failure>,
}

impl Away {
    fn tray(&self) -> MutexGuard<'_, Tray> {
        self.tray.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn accept(&self, answer: &[u8], asked: usize) {
        let (mut answer, mut tray, mut given) = (Unpacker(answer), self.tray(), 0);
        while let Some(length) = answer.word() {
            tray.batches
                .push_back((0..length).filter_map(|_| answer.word()).collect());
            given += 1;
        }
        tray.exhausted = given < asked;
        self.filled.notify_all();
    }
}

impl Desk for Away {
    fn take(&self) -> Option<Vec<u64>> {
        let waits =
            |tray: &mut Tray| tray.batches.is_empty() && !tray.exhausted && tray.failure.is_none();
        let mut tray = self
            .filled
            .wait_while(self.tray(), waits)
            .unwrap_or_else(PoisonError::into_inner);
        tray.taken += 1;
        tray.batches.pop_front().filter(|_| tray.failure.is_none())
    }

    fn put(&self, run: u64, key: u128, row: &[u8]) {
        self.tray()
            .rows
            .word(run)
            .word((key >> 64) as u64)
            .word(key as u64)
            .bytes(row);
    }

    fn fail(&self, failure: Failure) {
        self.tray().failure.get_or_insert(failure);
        self.filled.notify_all();
    }

    fn is_cancelled(&self) -> bool {
        self.tray().failure.is_some()
    }
}

/// Works for rank 0 until it has nothing left.
pub(super) fn follow(
    world: &SimpleCommunicator,
    spec: &Spec,
    builder: &Builder,
    pool: &rayon::ThreadPool,
) -> Done {
    let (desk, root, threads) = (
        Away::default(),
        world.process_at_rank(0),
        pool.current_num_threads(),
    );
    let report = |wanted: u64| {
        let rows = std::mem::take(&mut desk.tray().rows);
        root.send(&[&wanted.to_le_bytes()[..], &rows.0].concat()[..]);
    };
    pool.in_place_scope(|scope| {
        let (sender, receiver) = mpsc::channel::<()>();
        for _ in 0..threads {
            let (sender, desk) = (sender.clone(), &desk);
            scope.spawn(move |_| drop((work(spec, builder, desk), sender)));
        }
        drop(sender);
        let (mut asked, mut stock, mut reported) = (0, threads, Instant::now());
        while receiver.recv_timeout(PAUSE) != Err(mpsc::RecvTimeoutError::Disconnected) {
            if let Some(message) = root.immediate_matched_probe() {
                desk.accept(
                    &message.matched_receive_vec::<u8>().0,
                    std::mem::take(&mut asked),
                );
            }
            let mut tray = desk.tray();
            let short = asked == 0 && !tray.exhausted && 2 * tray.batches.len() < stock;
            // While an answer is on its way, sending could leave both sides waiting to be heard.
            let due = asked == 0 && !tray.rows.0.is_empty() && reported.elapsed() >= REPORT_EVERY;
            if short {
                // Keep about one report's worth in hand: enough never to wait, and no long tail.
                let pace = std::mem::take(&mut tray.taken) as f64
                    * REPORT_EVERY.div_duration_f64(reported.elapsed());
                stock = ((2.0 * pace) as usize).clamp(threads, 4 * stock);
                asked = stock.saturating_sub(tray.batches.len()).max(1);
            } else if due {
                tray.taken = 0;
            }
            drop(tray);
            if short || due {
                report(if short { asked as u64 } else { 0 });
                reported = Instant::now();
            }
        }
    });
    if let Some(failure) = desk.tray().failure.take() {
        return Err(failure);
    }
    report(FAREWELL);
    Ok(())
}
