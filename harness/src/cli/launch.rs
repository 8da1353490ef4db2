//! Whether a launcher such as `mpirun` or `srun` has started this process as one of several ranks.

use super::arguments::Run;

/// How this process is to run a spec.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Launch {
    Alone,
    /// With other ranks. Their number is not always told.
    Together {
        ranks: Option<usize>,
    },
}

/// Decides from the environment of this process, and from its command line.
pub(super) fn launch(arguments: &Run) -> Launch {
    // A shard is usually one task's own work, and the other tasks have theirs.
    if arguments.shard.is_some() && !arguments.over_ranks && !all_ranks_have_our_arguments() {
        return Launch::Alone;
    }
    let size = |variables: [&str; 2]| variables.into_iter().find_map(number);
    let ranks = match size(["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"]) {
        Some(ranks) => Some(ranks),
        // PMIx tells only the rank, but Slurm adds the number of tasks.
        None if number("PMIX_RANK").is_some() => size(["SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"]),
        None => return Launch::Alone,
    };
    match ranks {
        Some(0 | 1) => Launch::Alone,
        ranks => Launch::Together { ranks },
    }
}

/// Open MPI tells each rank the arguments of the command that it was asked to start. If those are
/// ours, then no script has come between to give each rank another shard.
fn all_ranks_have_our_arguments() -> bool {
    let ours: Vec<_> = std::env::args_os().skip(1).collect();
    let has_one_command = number("OMPI_NUM_APP_CTX").is_none_or(|commands| commands == 1);
    has_one_command && std::env::var_os("OMPI_ARGV") == Some(ours.join(" ".as_ref()))
}

fn number(variable: &str) -> Option<usize> {
    std::env::var(variable).ok()?.parse().ok()
}
