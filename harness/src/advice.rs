//! Remedies that ask for another option of an experiment.
//!
//! They are named so that the command line can say the same in terms of its flags.

pub(crate) const CHOOSE_ANOTHER_PLACE: &str = "choose another place for the output";

pub(crate) const NAME_A_FILE: &str = "name a file for the output, such as results.h5";

pub(crate) const WAIT_FOR_THE_WRITER: &str = "wait for it, or choose another output file";

pub(crate) const MOVE_IT_AWAY: &str = "move it away, or choose another output file";

pub(crate) const REPLACE_THE_FILE: &str =
    "choose another output file, or replace this one with `force`";

pub(crate) const MOVE_OR_REPLACE_IT: &str =
    "move it away, choose another place for the output, or replace it with `force`";

pub(crate) const GIVE_UP_THE_RUNS: &str =
    "choose another output file, or give them up with `force`";

pub(crate) const REPAIR_THE_FILE: &str = "copy it again, or repeat its spec with `force`";

pub(crate) const USE_FEWER_THREADS: &str = "ask for fewer threads";

/// Ends a note on a journal that is kept.
pub(crate) const GIVE_UP_THE_JOURNAL: &str = "`force` gives them up";
