//! A sweep: the runs that are wanted, where each finished one is, and the loop that finishes them.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use dagt_algos::internal::{Traffic, Usage};
use indicatif::{ProgressBar, ProgressStyle};

use super::worker::{BATCH, Desk, work};
use super::{Cluster, interrupted};
use crate::failure::{Done, Failure};
use crate::plan::{Builder, Columns, Group, Selection, Walker};
use crate::spec::Spec;
use crate::store::Cell;
use crate::store::{Journal, Row};
use crate::text::{count, counted};

/// Finished runs reach the journal at least this often.
const TICK: Duration = Duration::from_millis(25);

pub(crate) struct Sweep<'a> {
    pub spec: &'a Spec,
    pub builder: &'a Builder,
    pub selection: Selection,
    pub journal: Journal,
    /// For each selected run, its place in the journal, or 0 until it has one.
    pub offsets: Vec<u64>,
}

/// A finished run.
pub(crate) struct Finished<'a> {
    pub group: &'a Group<'a>,
    pub key: u128,
    pub cells: &'a [Cell],
    pub row: &'a Row,
}

/// What it took to finish a sweep.
#[derive(Default)]
pub(crate) struct Tally {
    pub computed: u64,
    pub reused: u64,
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
            offsets: vec![0; selection.len()],
            selection,
            journal,
        }
    }

    /// Calls `visit` with each run, in the grid's order, once all are finished.
    pub(crate) fn each(&mut self, mut visit: impl FnMut(Finished) -> Done) -> Done {
        let (mut walker, mut columns) = (Walker::new(self.spec), Columns::new(self.spec));
        for (position, &offset) in self.offsets.iter().enumerate() {
            if interrupted() {
                return Err(interruption(
                    self.offsets.len() as u64,
                    self.offsets.len() as u64,
                ));
            }
            let (run, (key, row)) = (self.selection.run(position), self.journal.read(offset)?);
            let group = walker.group_of(run);
            visit(Finished {
                group,
                key,
                cells: &columns.cells(group, run, &row),
                row: &row,
            })?;
        }
        Ok(())
    }

    /// Computes the runs that are missing, on `pool` and on the other ranks of `cluster`.
    pub(crate) fn finish(
        &mut self,
        pool: &rayon::ThreadPool,
        mut cluster: Option<&mut Cluster>,
        progress: bool,
    ) -> Done<Tally> {
        let (spec, builder, total) = (self.spec, self.builder, self.offsets.len() as u64);
        let reused = self.offsets.iter().filter(|&&offset| offset != 0).count() as u64;
        let desk = Home {
            selection: &self.selection,
            books: Mutex::new(Books {
                journal: &mut self.journal,
                offsets: &mut self.offsets,
                walker: Walker::new(spec),
                dealt: 0,
                computed: 0,
                failure: None,
            }),
            cancelled: AtomicBool::new(false),
        };
        let bar = progress_bar(total - reused, progress);
        let mut tally = Tally {
            reused,
            ..Tally::default()
        };
        if let Some(cluster) = &mut cluster {
            tally.traffic = cluster.begin(spec, builder, &desk);
        }
        pool.in_place_scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for _ in 0..pool.current_num_threads() {
                let (sender, desk) = (sender.clone(), &desk);
                scope.spawn(move |_| sender.send(work(spec, builder, desk)).unwrap_or(()));
            }
            drop(sender);
            let (mut working, mut ticked) = (true, Instant::now());
            loop {
                let waiting = cluster
                    .as_mut()
                    .and_then(|cluster| cluster.serve(&desk))
                    .filter(|_| !desk.is_cancelled());
                match (working, waiting) {
                    (false, None) => break,
                    (false, Some(pause)) => std::thread::sleep(pause),
                    (true, _) => match receiver.recv_timeout(waiting.unwrap_or(TICK)) {
                        Ok(used) => tally.usage += used,
                        Err(stopped) => working = stopped == mpsc::RecvTimeoutError::Timeout,
                    },
                }
                if ticked.elapsed() >= TICK {
                    ticked = Instant::now();
                    desk.flush();
                    bar.set_position(desk.books().computed);
                }
            }
        });
        desk.flush();
        tally.computed = desk.books().computed;
        bar.finish_and_clear();
        match desk.books().failure.take() {
            Some(failure) => Err(failure),
            None if interrupted() => Err(interruption(reused + tally.computed, total)),
            None => Ok(tally),
        }
    }
}

fn interruption(done: u64, total: u64) -> Failure {
    Failure::Interrupted(format!(
        "interrupted after {} of {}",
        count(done),
        counted(total, "run")
    ))
}

fn progress_bar(total: u64, wanted: bool) -> ProgressBar {
    if !wanted || !std::io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} runs, {eta} left");
    ProgressBar::new(total).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// The desk of the process that owns the journal.
struct Home<'a> {
    selection: &'a Selection,
    books: Mutex<Books<'a>>,
    cancelled: AtomicBool,
}

struct Books<'a> {
    journal: &'a mut Journal,
    offsets: &'a mut [u64],
    walker: Walker<'a>,
    /// The runs before this position have been dealt, or were finished already.
    dealt: usize,
    computed: u64,
    failure: Option<Failure>,
}

impl<'a> Home<'a> {
    fn books(&self) -> MutexGuard<'_, Books<'a>> {
        self.books.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Desk for Home<'_> {
    fn take(&self) -> Option<Vec<u64>> {
        let Books {
            offsets,
            walker,
            dealt,
            ..
        } = &mut *self.books();
        *dealt += offsets[*dealt..]
            .iter()
            .position(|&offset| offset == 0)
            .filter(|_| !self.is_cancelled())?;
        let group = walker.group_of(self.selection.run(*dealt));
        let (size, mut runs) = (if group.has_auto() { 1 } else { BATCH }, Vec::new());
        while runs.len() < size
            && *dealt < offsets.len()
            && self.selection.run(*dealt) < group.runs.end
        {
            runs.extend((offsets[*dealt] == 0).then(|| self.selection.run(*dealt)));
            *dealt += 1;
        }
        Some(runs)
    }

    fn put(&self, run: u64, key: u128, row: &[u8]) {
        let mut books = self.books();
        match (books.journal.append(key, row), self.selection.row(run)) {
            (Ok(offset), Some(position)) => {
                (books.offsets[position], books.computed) = (offset, books.computed + 1)
            }
            (Ok(_), None) => {}
            (Err(failure), _) => {
                drop(books);
                self.fail(failure);
            }
        }
    }

    fn flush(&self) {
        let flushed = self.books().journal.flush();
        flushed.unwrap_or_else(|failure| self.fail(failure));
    }

    fn fail(&self, failure: Failure) {
        self.cancelled.store(true, Ordering::Relaxed);
        self.books().failure.get_or_insert(failure);
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed) || interrupted()
    }
}
