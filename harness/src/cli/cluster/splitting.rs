//! One run's agents over ranks. Rank 0 names each run in turn, and all advance it together.

use dagt_algos::internal::{Peers, Traffic, check_split, solve_split};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Root, Source};

use super::packet::{PIECE, Packet, Unpacker, broadcast, receive_broadcast};
use crate::execute::Coordinator;
use crate::plan::{Builder, Group, Tuned};
use crate::spec::Spec;
use crate::store::Row;
use crate::{Result, Solver, Tuning};

const VALUES_IN_PIECE: usize = PIECE / size_of::<f64>();

struct MpiPeers<'a> {
    world: &'a SimpleCommunicator,
}

impl Peers for MpiPeers<'_> {
    fn place(&self) -> (usize, usize) {
        (self.world.rank() as usize, self.world.size() as usize)
    }

    fn swap(&mut self, outgoing: &[Vec<f64>], incoming: &mut [Vec<f64>]) {
        // The sends do not block, or two ranks that send to each other would both wait.
        mpi::request::scope(|scope| {
            let mut requests = Vec::new();
            for (rank, values) in (0..).zip(outgoing) {
                for piece in values.chunks(VALUES_IN_PIECE) {
                    let peer = self.world.process_at_rank(rank);
                    requests.push(peer.immediate_send(scope, piece));
                }
            }
            for (rank, values) in (0..).zip(incoming) {
                for piece in values.chunks_mut(VALUES_IN_PIECE) {
                    self.world.process_at_rank(rank).receive_into(piece);
                }
            }
            for request in requests {
                request.wait_without_status();
            }
        });
    }

    fn relay(&mut self, fold: &mut dyn FnMut([f64; 5]) -> [f64; 5]) -> [f64; 5] {
        let rank = self.world.rank();
        let last = self.world.size() - 1;
        let mut sums = [0.0; 5];
        if rank > 0 {
            self.world
                .process_at_rank(rank - 1)
                .receive_into(&mut sums[..]);
        }
        sums = fold(sums);
        if rank < last {
            self.world.process_at_rank(rank + 1).send(&sums[..]);
        }
        self.world
            .process_at_rank(last)
            .broadcast_into(&mut sums[..]);
        sums
    }
}

/// Does every run of `coordinator`, and returns their traffic.
pub(super) fn lead(
    world: &SimpleCommunicator,
    spec: &Spec,
    builder: &Builder,
    coordinator: &dyn Coordinator,
) -> Traffic {
    let mut total = Traffic::default();
    for run in std::iter::from_fn(|| coordinator.take()).flatten() {
        match lead_run(world, &Group::of(spec, run), run, builder, coordinator) {
            Ok(traffic) => {
                total.messages += traffic.messages;
                total.bytes += traffic.bytes;
            }
            Err(error) => {
                coordinator.fail(error);
                break;
            }
        }
    }
    // An empty order lets the others go.
    broadcast(world, Packet::default());
    total
}

/// Whatever is `auto` is searched for here, on rank 0 alone.
fn lead_run(
    world: &SimpleCommunicator,
    group: &Group,
    run: u64,
    builder: &Builder,
    coordinator: &dyn Coordinator,
) -> Result<Traffic> {
    let Tuned { solver, tuning } = builder.tuned(group, run, &|| coordinator.has_stopped())?;
    check_split(solver.setup(), world.size() as usize)
        .map_err(|error| error.in_file(&group.spec.name))?;
    if coordinator.has_stopped() {
        return Ok(Traffic::default());
    }
    let mut order = Packet::default();
    order.put_word(run);
    order.put_word(tuning.step.to_bits());
    order.put_word(tuning.momentum.to_bits());
    for value in solver.setup().parameters() {
        order.put_word(value.to_bits());
    }
    broadcast(world, order);

    let (outcome, traffic) = solve_split(&solver, tuning, &mut MpiPeers { world });
    let row = Row::new(solver.setup(), tuning, outcome);
    coordinator.put_row(run, group.key_of(run), &row);
    coordinator.flush();
    Ok(traffic)
}

/// Takes part in each run that rank 0 names.
pub(super) fn follow(world: &SimpleCommunicator, spec: &Spec, builder: &Builder) -> Result<()> {
    loop {
        let message = receive_broadcast(world);
        let mut order = Unpacker::new(&message);
        let (Some(run), Some(step), Some(momentum)) = (order.word(), order.word(), order.word())
        else {
            return Ok(());
        };
        let tuning = Tuning::new(f64::from_bits(step), f64::from_bits(momentum));
        let parameters: Vec<f64> = std::iter::from_fn(|| order.word())
            .map(f64::from_bits)
            .collect();
        let mut setup = builder.setup(&Group::of(spec, run))?;
        setup.set_parameters(&parameters);
        let solver = Solver::new(setup)?;
        solve_split(&solver, tuning, &mut MpiPeers { world });
    }
}
