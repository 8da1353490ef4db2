//! Refusing a problem that cannot fit in memory.
//!
//! The command simply tries. But a process that runs out of memory is ended, and with it would go
//! all else that an interpreter holds.

use crate::execute::can_address;
use crate::plan::Group;
use crate::spec::Spec;
use crate::text::{count, size};
use crate::{Error, Result};

/// What one run of the paper's methods takes, in `cournot` and `placement` on a ring. The leanest
/// formulas take half as much.
const BYTES_PER_AGENT: usize = 130;
const BYTES_PER_VARIABLE: usize = 150;

/// Looks at both ends of the grid, where the largest problem of an axis is likely to be.
pub(super) fn check_memory(spec: &Spec) -> Result<()> {
    for run in [0, spec.runs_per_seed() - 1] {
        let group = Group::of(spec, run);
        let dim = group.problem.family.dim().unwrap_or(1);
        let bytes = group
            .agents
            .saturating_mul(BYTES_PER_AGENT + dim * BYTES_PER_VARIABLE);
        if !can_address(bytes) {
            let cause = format!(
                "one run with {} agents would take about {}, more than this machine's memory",
                count(group.agents as u64),
                size(bytes as f64)
            );
            let error = Error::new(cause).remedy("lower `agents` or `dim`");
            return Err(error.in_file(&spec.name));
        }
    }
    Ok(())
}
