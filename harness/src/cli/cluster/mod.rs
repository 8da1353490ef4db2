//! Sweeps and single runs over the ranks of an MPI job.
//!
//! Rank 0 alone reads the inputs and writes the results. It sends the others the resolved spec and
//! the contents of its files, so they need no shared disk. Only each process's main thread calls MPI.

mod dealing;
mod packet;
mod splitting;

use std::sync::Arc;
use std::time::Duration;

use dagt_algos::internal::Traffic;
use mpi::Threading;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;
use packet::{Packet, Unpacker, broadcast, receive_broadcast};

use super::simd;
use crate::execute::{Cluster, Coordinator, thread_pool};
use crate::files::NamedBytes;
use crate::plan::Builder;
use crate::spec::Spec;
use crate::store::Numerics;
use crate::{Error, ErrorKind, Registry, Result};

/// This process, among those of an MPI job.
pub(super) struct Ranks {
    world: SimpleCommunicator,
    universe: Option<Universe>,
    /// Whether each run's agents are split, and not the runs.
    splits_agents: bool,
    /// How many ranks this one knows to be at work: on rank 0 the others, and elsewhere itself. It is
    /// `None` until the spec has been sent.
    working: Option<usize>,
}

impl Ranks {
    pub(super) fn join(splits_agents: bool, threads: usize) -> Result<Self> {
        let Some((universe, granted)) = mpi::initialize_with_threading(Threading::Funneled) else {
            let error = Error::new("MPI can be started only once in a process");
            return Err(error.of_kind(ErrorKind::System));
        };
        if granted < Threading::Funneled {
            return Err(
                Error::new("this MPI allows no threads in a rank, and dagt needs them")
                    .of_kind(ErrorKind::System)
                    .remedy(
                        "use an MPI with MPI_THREAD_FUNNELED, or give each task its own `--shard`",
                    ),
            );
        }
        if splits_agents {
            // The main thread does these runs itself, since it alone may call MPI. It belongs to no
            // pool, so their helpers come from the global one.
            let _ = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build_global();
        }
        Ok(Self {
            world: universe.world(),
            universe: Some(universe),
            splits_agents,
            working: None,
        })
    }

    pub(super) fn is_leader(&self) -> bool {
        self.world.rank() == 0
    }

    /// The whole part of any rank but 0.
    pub(super) fn follow(&mut self, registry: &Arc<Registry>, threads: usize) -> Result<()> {
        let message = receive_broadcast(&self.world);
        let mut parts = Unpacker::new(&message);
        // Nothing comes if rank 0 has found a mistake, which it reports itself.
        let Some(leaders_numerics) = parts.text() else {
            return Ok(());
        };
        let name = parts.text().unwrap_or_default();
        let resolved = parts.text().unwrap_or_default();
        let mut files = Vec::new();
        while let (Some(name), Some(bytes)) = (parts.text(), parts.bytes()) {
            files.push(NamedBytes::new(&name, bytes));
        }
        self.working = Some(1);
        let spec = Spec::stored(&name, &resolved, &files, registry)?;
        let numerics = Numerics::current(spec.uses_plug_ins()).to_string();
        if numerics != leaders_numerics {
            let rank = self.world.rank();
            return Err(Error::new(format!(
                "rank {rank} runs {numerics}, but rank 0 runs {leaders_numerics}"
            ))
            .remedy("install the same build on every node"));
        }
        let builder = Builder::new(simd::pinned()?);
        if self.splits_agents {
            splitting::follow(&self.world, &spec, &builder)?;
        } else {
            dealing::follow(&self.world, &spec, &builder, &thread_pool(threads)?)?;
        }
        self.working = Some(0);
        Ok(())
    }
}

impl Cluster for Ranks {
    fn ranks(&self) -> usize {
        self.world.size() as usize
    }

    fn begin(
        &mut self,
        spec: &Spec,
        builder: &Builder,
        coordinator: &dyn Coordinator,
    ) -> Option<Traffic> {
        let mut packet = Packet::default();
        let numerics = Numerics::current(spec.uses_plug_ins());
        packet.put_bytes(numerics.to_string().as_bytes());
        packet.put_bytes(spec.name.as_bytes());
        packet.put_bytes(spec.resolved().as_bytes());
        for file in spec.files() {
            packet.put_bytes(file.name.as_bytes());
            packet.put_bytes(&file.bytes);
        }
        broadcast(&self.world, packet);
        if self.splits_agents {
            self.working = Some(0);
            Some(splitting::lead(&self.world, spec, builder, coordinator))
        } else {
            self.working = Some(self.ranks() - 1);
            None
        }
    }

    fn serve(&mut self, coordinator: &dyn Coordinator) -> Option<Duration> {
        let working = self.working.as_mut().filter(|working| **working > 0)?;
        *working -= dealing::serve(&self.world, coordinator);
        Some(dealing::PAUSE)
    }
}

impl Drop for Ranks {
    fn drop(&mut self) {
        match self.working {
            // The others wait for a spec, and an empty one lets them go.
            None if self.is_leader() => broadcast(&self.world, Packet::default()),
            None | Some(0) => {}
            // Finalising would wait for the others. Leaving without it makes the launcher end them.
            Some(_) => std::mem::forget(self.universe.take()),
        }
    }
}
