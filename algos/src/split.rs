//! One run whose agents are divided among processes, as the algorithm would be deployed.
//!
//! Each process advances its own agents with the ordinary engine, and sends only the messages that
//! another process's agents hear.

use std::ops::Range;

use dagt_problems::{Error, Result};

use crate::kernel::{Engine, ErrorSum, Watch, run_lanes};
use crate::solver::List;
use crate::tracker::Kind;
use crate::{Metric, Outcome, Quantity, Setup, Solver, Tuning};

/// The processes that share a run. All of them call each method together.
pub trait Peers {
    /// This process's number, and how many there are.
    fn place(&self) -> (usize, usize);

    /// Sends `outgoing[p]` to process `p` and fills `incoming[p]` from it, where those are not empty.
    fn swap(&mut self, outgoing: &[Vec<f64>], incoming: &mut [Vec<f64>]);

    /// Passes five numbers, at first zero, through each process's `fold` in turn, and returns the
    /// last process's result to all.
    fn relay(&mut self, fold: &mut dyn FnMut([f64; 5]) -> [f64; 5]) -> [f64; 5];
}

/// The tracker values that crossed from one process to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// The messages between processes.
    pub messages: u64,
    /// The bytes in them.
    pub bytes: u64,
}

/// Refuses a setup that cannot be split among `processes`.
pub fn check_split(setup: &Setup, processes: usize) -> Result<()> {
    let traces_more = setup
        .record
        .traces
        .iter()
        .any(|&quantity| quantity != Quantity::Error);
    let uncovered = [
        (setup.method.is_central(), "a centralized method"),
        (
            matches!(setup.tracking.kind, Kind::PushSum | Kind::RowStochastic),
            "this tracker",
        ),
        (!setup.channel.is_perfect(), "an imperfect channel"),
        (setup.gossip != 1, "several rounds of gossip"),
        (
            setup.stop.metric != Metric::Mse,
            "stopping on the gradient or the gap",
        ),
        (traces_more, "traces other than the error"),
        (
            setup.weights.graph().nodes() < processes,
            "more ranks than agents",
        ),
    ];
    match uncovered.iter().find(|(applies, _)| *applies) {
        None => Ok(()),
        Some((_, what)) => Err(Error::new(format!("splitting the agents does not cover {what}"))
            .remedy("use the plain or cumulative tracker on a perfect channel, or deal whole runs to the ranks")),
    }
}

/// This process's part of one run, with the traffic of all. Process 0 gets the whole final `x`.
pub fn solve_split(solver: &Solver, tuning: Tuning, peers: &mut dyn Peers) -> (Outcome, Traffic) {
    let (instance, graph) = (solver.setup.model.instance(), solver.setup.weights.graph());
    let ((me, count), n, d) = (peers.place(), instance.agents(), instance.aggregate_dim);
    let share = |process: usize| process * n / count..(process + 1) * n / count;
    // The places, among the messages, of the agents of `from` that those of `to` hear.
    let cut = |from: usize, to: usize| -> Vec<usize> {
        let (senders, mut heard) = (share(from), vec![false; share(from).len()]);
        for source in share(to)
            .filter(|_| from != to)
            .flat_map(|i| graph.sources(i))
            .filter(|j| senders.contains(j))
        {
            heard[source - senders.start] = true;
        }
        senders
            .zip(heard)
            .filter(|(_, heard)| *heard)
            .flat_map(|(agent, _)| agent * d..(agent + 1) * d)
            .collect()
    };
    let sends: Vec<_> = (0..count).map(|process| cut(me, process)).collect();
    let receives: Vec<_> = (0..count).map(|process| cut(process, me)).collect();
    let buffers = |places: &[Vec<usize>]| {
        places
            .iter()
            .map(|p| vec![0.0; 2 * p.len()])
            .collect::<Vec<_>>()
    };
    let (mut outgoing, mut incoming) = (buffers(&sends), buffers(&receives));

    let mut iterate = |engine: &mut Engine<f64>| {
        for (buffer, places) in outgoing.iter_mut().zip(&sends) {
            buffer
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(places)
                .for_each(|(pair, &at)| *pair = engine.sent[at].0);
        }
        peers.swap(&outgoing, &mut incoming);
        for (buffer, places) in incoming.iter().zip(&receives) {
            buffer
                .as_chunks()
                .0
                .iter()
                .zip(places)
                .for_each(|(pair, &at)| engine.sent[at].0 = *pair);
        }
        engine.iterate();
        peers.relay(&mut |sums| continue_error(engine, share(me), sums))[0] / n as f64
    };
    let tunings = [tuning];
    let mut list = List::new(&tunings);
    run_lanes(
        Engine::new(solver, share(me)),
        &mut list,
        &mut |engine, watch: &mut Watch<f64>| watch.follow(|| iterate(engine)),
    );
    let mut outcome = list.into_outcomes().remove(0);

    let own = [
        outgoing.iter().filter(|b| !b.is_empty()).count(),
        8 * outgoing.iter().map(Vec::len).sum::<usize>(),
    ];
    let all = peers.relay(&mut |[messages, bytes, ..]| {
        [
            messages + own[0] as f64,
            bytes + own[1] as f64,
            0.0,
            0.0,
            0.0,
        ]
    });
    let [messages, bytes, ..] = all.map(|each_round| each_round as u64 * outcome.iterations);
    if solver.setup.record.state {
        let part = |process: usize| outcome.x[instance.span(share(process))].to_vec();
        let (mut outgoing, mut incoming) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        match me {
            0 => (1..count).for_each(|process| incoming[process] = part(process)),
            _ => outgoing[0] = part(me),
        }
        peers.swap(&outgoing, &mut incoming);
        for (process, values) in incoming
            .iter()
            .enumerate()
            .filter(|(_, values)| !values.is_empty())
        {
            outcome.x[instance.span(share(process))].copy_from_slice(values);
        }
    }
    (outcome, Traffic { messages, bytes })
}

/// Carries the error's sum, that of the finished blocks and the parts of the open one, through the `owned` agents in the
/// order that a single process would, so that all stop at the same iteration as it does.
fn continue_error(
    engine: &Engine<f64>,
    owned: Range<usize>,
    [mut total, open @ ..]: [f64; 5],
) -> [f64; 5] {
    let mut open = ErrorSum(open);
    let instance = engine.solver.setup.model.instance();
    for (block, x) in engine
        .blocks()
        .filter(|(block, _)| block.start < owned.end && owned.start < block.end)
    {
        let span = instance.span(block.start.max(owned.start)..block.end.min(owned.end));
        let skipped = span.start - instance.span(block.clone()).start;
        open.add_all(
            &x[skipped..][..span.len()],
            &instance.reference_point()[span],
        );
        if block.end <= owned.end {
            (total, open) = (total + open.total(), ErrorSum::new());
        }
    }
    let [a, b, c, d] = open.0;
    [total, a, b, c, d]
}
