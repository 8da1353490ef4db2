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
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Root};
use packet::{Packet, Unpacker};

use super::launched;
use super::worker::Desk;
use crate::failure::{Done, Failure};
use crate::plan::Builder;
use crate::spec::{Files, Spec};
use crate::{Error, Registry};

pub(crate) struct Cluster {
    world: SimpleCommunicator,
    universe: Option<Universe>,
    /// Whether each run's agents are split, and not the runs.
    split: bool,
    /// On rank 0: how many other ranks are still at work, once they have been given any.
    working: Option<usize>,
}

impl Cluster {
    /// `None` for a process that runs alone.
    pub(crate) fn join(split: bool) -> Done<Option<Self>> {
        if launched() == 1 && !split && std::env::var_os("PMIX_RANK").is_none() {
            return Ok(None);
        }
        let (universe, _) =
            mpi::initialize_with_threading(mpi::Threading::Funneled).ok_or_else(|| {
                Failure::Failed(Error::new("MPI can be started only once in a process"))
            })?;
        Ok(Some(Self {
            world: universe.world(),
            universe: Some(universe),
            split,
            working: None,
        }))
    }

    pub(crate) fn ranks(&self) -> usize {
        self.world.size() as usize
    }

    /// Rank 0's bytes, on every rank.
    fn broadcast(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        let (root, mut length) = (self.world.process_at_rank(0), bytes.len() as u64);
        root.broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        bytes
            .chunks_mut(1 << 30)
            .for_each(|chunk| root.broadcast_into(chunk));
        bytes
    }

    /// On any rank but 0, does that rank's whole part. On rank 0 it returns `None`.
    pub(crate) fn follow(
        &mut self,
        registry: &Arc<Registry>,
        pool: &rayon::ThreadPool,
    ) -> Option<Done> {
        (self.world.rank() != 0).then(|| {
            let bytes = self.broadcast(Vec::new());
            let mut parts = Unpacker(&bytes);
            let mut text = || {
                parts
                    .bytes()
                    .map(|bytes| String::from_utf8_lossy(bytes).into_owned())
            };
            // Nothing comes if rank 0 has found a mistake, which it reports itself.
            let (Some(name), Some(resolved)) = (text(), text()) else {
                return Ok(());
            };
            let file = || {
                Some((
                    String::from_utf8_lossy(parts.bytes()?).into_owned(),
                    parts.bytes()?.to_vec(),
                ))
            };
            let files: Vec<_> = std::iter::from_fn(file).collect();
            self.working = Some(1);
            let (spec, builder) = (
                Spec::parse(&name, &resolved, Files::Stored(&files), registry)?,
                Builder::new()?,
            );
            if self.split {
                splitting::follow(self, &spec, &builder)?;
            } else {
                dealing::follow(&self.world, &spec, &builder, pool)?;
            }
            self.working = Some(0);
            Ok(())
        })
    }

    /// Sends the spec. If the agents are split, it then does all the runs, and returns their traffic.
    pub(super) fn begin(
        &mut self,
        spec: &Spec,
        builder: &Builder,
        desk: &dyn Desk,
    ) -> Option<Traffic> {
        let mut packet = Packet::default();
        packet
            .bytes(spec.name.as_bytes())
            .bytes(spec.resolved().as_bytes());
        for input in spec.files() {
            packet.bytes(input.name.as_bytes()).bytes(&input.bytes);
        }
        self.broadcast(packet.0);
        self.working = Some(if self.split { 0 } else { self.ranks() - 1 });
        self.split
            .then(|| splitting::lead(self, spec, builder, desk))
    }

    /// Answers the ranks that have reported. Returns how long to pause, or `None` once all are done.
    pub(super) fn serve(&mut self, desk: &dyn Desk) -> Option<Duration> {
        let working = self.working.as_mut().filter(|working| **working > 0)?;
        *working -= dealing::serve(&self.world, desk);
        Some(dealing::PAUSE)
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        match self.working {
            None if self.world.rank() == 0 => drop(self.broadcast(Vec::new())),
            None | Some(0) => {}
            // Finalising would wait for the others. Leaving without it makes the launcher end them.
            Some(_) => std::mem::forget(self.universe.take()),
        }
    }
}
