//! One run whose agents are divided among processes, as the algorithm would be deployed.
//!
//! Each process advances its own agents with the ordinary engine, and sends only the messages that
//! another process's agents hear.

use dagt_equations::Primitive;
use dagt_problems::{Error, Result};

use crate::kernel::{Engine, Job, JobList, Ownership, Plans, Prepared, StoppingTest, run_lanes};
use crate::network::Pair;
use crate::outcome::Costs;
use crate::sum::Sum;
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

/// The values that crossed from one process to another.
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
        .traced()
        .any(|name| name != Quantity::Error.name());
    let uncovered = [
        (setup.method.is_central(), "a centralized method"),
        (
            matches!(setup.tracker(), Some(Kind::PushSum | Kind::RowStochastic)),
            "this tracker",
        ),
        (
            setup.uses_links(),
            "values on links, `when` or the ADMM tracker",
        ),
        (setup.method.calls(Primitive::Average), "`average`"),
        (!setup.record.measures.is_empty(), "measures"),
        (!setup.channel.is_perfect(), "an imperfect channel"),
        (setup.gossip != 1, "several rounds of gossip"),
        (
            setup.stop.metric != Metric::Mse,
            "stopping on the gradient, the gap or a measure",
        ),
        (
            setup.model.instance().time_step.is_some(),
            "a problem that moves",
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
    let instance = solver.setup().model.instance();
    let graph = solver.setup().weights.graph();
    let (me, count) = peers.place();
    let agents = instance.agents();
    let share = |process: usize| process * agents / count..(process + 1) * agents / count;
    // The agents of process `from` that those of process `to` hear.
    let cut = |from: usize, to: usize| {
        let sources = share(to).flat_map(|agent| graph.sources(agent));
        let is_sent = |source: &usize| from != to && share(from).contains(source);
        let mut heard: Vec<usize> = sources.filter(is_sent).collect();
        heard.sort_unstable();
        heard.dedup();
        heard
    };
    let mut border = Border {
        sends: (0..count).map(|process| cut(me, process)).collect(),
        receives: (0..count).map(|process| cut(process, me)).collect(),
        outgoing: vec![Vec::new(); count],
        incoming: vec![Vec::new(); count],
        traffic: Traffic::default(),
    };

    let mut counted = Costs::default();
    let mut iterate = |engine: &mut Engine<f64>| {
        engine.advance(Some(&mut |sent, pairs| border.swap(peers, sent, pairs)));
        counted = engine.counted(0);
        let sums = peers.relay(&mut |[mut total, open @ ..]| {
            let mut open = Sum(open);
            engine.continue_errors(&mut total, &mut open);
            let [a, b, c, d] = open.0;
            [total, a, b, c, d]
        });
        sums[0] / agents as f64
    };
    let prepared = Prepared::new(
        solver.setup().clone(),
        solver.prepared.start.x.clone(),
        &Plans::default(),
        Ownership::Split,
    );
    let prepared = prepared.expect("the setup passed the same checks for the solver");
    let mut list = JobList::new(vec![Job::new(tuning)], &|| false);
    run_lanes(
        Engine::new(&prepared, share(me)),
        &mut list,
        &mut |engine, stopping: &mut StoppingTest<f64>| stopping.follow(|| iterate(engine)),
    );
    let mut outcome = list.into_outcomes().remove(0);

    let sent = border.traffic;
    let ours = [
        sent.messages,
        sent.bytes,
        counted.numbers,
        counted.bits,
        counted.gradients,
    ];
    let [messages, bytes, numbers, bits, gradients] =
        peers.relay(&mut |sums| std::array::from_fn(|k| sums[k] + ours[k] as f64));
    outcome.numbers += numbers as u64 - counted.numbers;
    outcome.bits += bits as u64 - counted.bits;
    outcome.gradients += gradients as u64 - counted.gradients;
    let traffic = Traffic {
        messages: messages as u64,
        bytes: bytes as u64,
    };
    if solver.setup().record.state {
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
    (outcome, traffic)
}

/// Where this process's agents meet those of the others. Each list has an entry for each process.
struct Border {
    /// Its agents that the other hears, and the other's that it hears.
    sends: Vec<Vec<usize>>,
    receives: Vec<Vec<usize>>,
    outgoing: Vec<Vec<f64>>,
    incoming: Vec<Vec<f64>>,
    /// What it has sent so far.
    traffic: Traffic,
}

impl Border {
    /// Sends the rows of `sent` that others hear, and fills in those that they send.
    fn swap(&mut self, peers: &mut dyn Peers, sent: &mut [Pair<f64>], pairs: usize) {
        let row = |agent: usize| agent * pairs..(agent + 1) * pairs;
        for (buffer, agents) in self.outgoing.iter_mut().zip(&self.sends) {
            buffer.clear();
            let own_pairs = agents.iter().flat_map(|&agent| &sent[row(agent)]);
            buffer.extend(own_pairs.flat_map(|pair| pair.0));
            self.traffic.messages += u64::from(!buffer.is_empty());
            self.traffic.bytes += size_of_val(&buffer[..]) as u64;
        }
        for (buffer, agents) in self.incoming.iter_mut().zip(&self.receives) {
            buffer.resize(2 * pairs * agents.len(), 0.0);
        }
        peers.swap(&self.outgoing, &mut self.incoming);
        for (buffer, agents) in self.incoming.iter().zip(&self.receives) {
            let places = agents.iter().flat_map(|&agent| row(agent));
            for (place, &pair) in places.zip(buffer.as_chunks().0) {
                sent[place] = Pair(pair);
            }
        }
    }
}
