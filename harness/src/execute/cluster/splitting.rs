//! One run's agents over ranks. Rank 0 names each run in turn, and all advance it together.

use dagt_algos::internal::{Peers, Traffic, check_split, solve_split};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Root, Source};

use super::Cluster;
use super::packet::{Packet, Unpacker};
use crate::execute::worker::{Desk, prepare, row};
use crate::failure::Done;
use crate::plan::Builder;
use crate::spec::Spec;
use crate::{Result, Tuning};

struct Ranks<'a>(&'a SimpleCommunicator);

impl Peers for Ranks<'_> {
    fn place(&self) -> (usize, usize) {
        (self.0.rank() as usize, self.0.size() as usize)
    }

    fn swap(&mut self, outgoing: &[Vec<f64>], incoming: &mut [Vec<f64>]) {
        mpi::request::scope(|scope| {
            let sends = (0..).zip(outgoing).filter(|(_, values)| !values.is_empty());
            let requests: Vec<_> = sends
                .map(|(rank, values)| {
                    self.0
                        .process_at_rank(rank)
                        .immediate_send(scope, &values[..])
                })
                .collect();
            for (rank, values) in (0..).zip(incoming).filter(|(_, values)| !values.is_empty()) {
                self.0.process_at_rank(rank).receive_into(&mut values[..]);
            }
            requests
                .into_iter()
                .for_each(|request| request.wait_without_status());
        });
    }

    fn relay(&mut self, fold: &mut dyn FnMut([f64; 5]) -> [f64; 5]) -> [f64; 5] {
        let (rank, last, mut sums) = (self.0.rank(), self.0.size() - 1, [0.0; 5]);
        if rank > 0 {
            self.0.process_at_rank(rank - 1).receive_into(&mut sums[..]);
        }
        sums = fold(sums);
        if rank < last {
            self.0.process_at_rank(rank + 1).send(&sums[..]);
        }
        self.0.process_at_rank(last).broadcast_into(&mut sums[..]);
        sums
    }
}

/// Does every run of `desk`. Whatever is `auto` is searched for here, on rank 0 alone.
pub(super) fn lead(cluster: &Cluster, spec: &Spec, builder: &Builder, desk: &dyn Desk) -> Traffic {
    let mut total = Traffic::default();
    let mut one = |run: u64| -> Result<()> {
        let group = spec.group_of(run);
        let (solver, tuning) = prepare(&group, run, builder, &|| desk.is_cancelled())?;
        check_split(solver.setup(), cluster.ranks()).map_err(|error| error.in_file(&spec.name))?;
        if !desk.is_cancelled() {
            let mut order = Packet::default();
            order
                .word(run)
                .word(tuning.step.to_bits())
                .word(tuning.momentum.to_bits());
            cluster.broadcast(order.0);
            let (outcome, traffic) = solve_split(&solver, tuning, &mut Ranks(&cluster.world));
            total = Traffic {
                messages: total.messages + traffic.messages,
                bytes: total.bytes + traffic.bytes,
            };
            desk.put(
                run,
                group.key_of(group.free(run)),
                &row(solver.setup(), tuning, outcome).encode(),
            );
            desk.flush();
        }
        Ok(())
    };
    if let Err(error) = std::iter::from_fn(|| desk.take())
        .flatten()
        .try_for_each(&mut one)
    {
        desk.fail(error.into());
    }
    cluster.broadcast(Vec::new());
    total
}

pub(super) fn follow(cluster: &Cluster, spec: &Spec, builder: &Builder) -> Done {
    loop {
        let bytes = cluster.broadcast(Vec::new());
        let mut order = Unpacker(&bytes);
        let (Some(run), Some(step), Some(momentum)) = (order.word(), order.word(), order.word())
        else {
            return Ok(());
        };
        let tuning = Tuning::new(f64::from_bits(step), f64::from_bits(momentum));
        solve_split(
            &builder.solver(&spec.group_of(run))?,
            tuning,
            &mut Ranks(&cluster.world),
        );
    }
}
