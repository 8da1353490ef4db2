//! Who hands out runs, and who else may take them.

use std::time::Duration;

use dagt_algos::internal::Traffic;

use crate::Error;
use crate::plan::Builder;
use crate::spec::Spec;
use crate::store::Row;

/// Where workers get their work: this process's sweep, or a rank's link to it.
pub(crate) trait Coordinator: Sync {
    /// Some runs of one group, perhaps under several seeds, or `None` if there will be no more.
    fn take(&self) -> Option<Vec<u64>>;

    /// Accepts the encoded row of a run.
    fn put(&self, run: u64, key: u128, row: &[u8]);

    /// Accepts a row that is not encoded yet. The journal's owner can then spare the copy.
    fn put_row(&self, run: u64, key: u128, row: &Row) {
        self.put(run, key, &row.encode());
    }

    /// Makes the rows so far safe from a kill, if that is in this process's power.
    fn flush(&self) {}

    /// Ends the sweep with an error.
    fn fail(&self, error: Error);

    /// Whether the sweep has failed or been cancelled, so that work on it is wasted.
    fn has_stopped(&self) -> bool;
}

/// Other processes that work on this one's sweep.
pub(crate) trait Cluster {
    /// The number of processes, this one included.
    fn ranks(&self) -> usize;

    /// Sends the others the spec. If each run's agents are split among them, it then does all the
    /// runs, and returns their traffic.
    fn begin(
        &mut self,
        spec: &Spec,
        builder: &Builder,
        coordinator: &dyn Coordinator,
    ) -> Option<Traffic>;

    /// Answers those that have reported. Returns how long to pause, or `None` once all are done.
    fn serve(&mut self, coordinator: &dyn Coordinator) -> Option<Duration>;
}
