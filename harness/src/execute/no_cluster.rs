//! What stands for `cluster` in a build without the `mpi` feature.

use std::sync::Arc;
use std::time::Duration;

use dagt_algos::internal::Traffic;

use super::launched;
use super::worker::Desk;
use crate::failure::Done;
use crate::plan::Builder;
use crate::spec::Spec;
use crate::{Error, Registry};

/// There is never one.
pub(crate) enum Cluster {}

impl Cluster {
    pub(crate) fn join(split: bool) -> Done<Option<Self>> {
        let cause = match launched() {
            ranks @ 2.. => format!(
                "mpirun started this as one of {ranks} ranks, but this dagt was built without MPI"
            ),
            _ if split => {
                "`--split-agents` needs MPI, but this dagt was built without it".to_owned()
            }
            _ => return Ok(None),
        };
        Err(Error::new(cause)
            .remedy("build it with `--features mpi`, or run it alone, or use `--shard`")
            .into())
    }

    pub(crate) fn ranks(&self) -> usize {
        match *self {}
    }

    pub(crate) fn follow(&mut self, _: &Arc<Registry>, _: &rayon::ThreadPool) -> Option<Done> {
        match *self {}
    }

    pub(super) fn begin(&mut self, _: &Spec, _: &Builder, _: &dyn Desk) -> Option<Traffic> {
        match *self {}
    }

    pub(super) fn serve(&mut self, _: &dyn Desk) -> Option<Duration> {
        match *self {}
    }
}
