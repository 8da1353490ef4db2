//! Remedies that ask for another setting, in plain words and then in the command's flags.

use dagt_equations::Interface::Command;
use dagt_equations::Remedy;

pub(crate) const CHOOSE_ANOTHER_PLACE: Remedy = Remedy::new(
    Command,
    "choose another place for the output",
    "choose another place with `-o`",
);

pub(crate) const NAME_A_FILE: Remedy = Remedy::new(
    Command,
    "name a file for the output, such as results.h5",
    "name a file with `-o`, such as results.h5",
);

pub(crate) const WAIT_FOR_THE_WRITER: Remedy = Remedy::new(
    Command,
    "wait for it, or choose another output file",
    "wait for it, or choose another file with `-o`",
);

pub(crate) const MOVE_IT_AWAY: Remedy = Remedy::new(
    Command,
    "move it away, or choose another output file",
    "move it away, or choose another file with `-o`",
);

pub(crate) const REPLACE_THE_FILE: Remedy = Remedy::new(
    Command,
    "choose another output file, or replace this one with `force`",
    "choose another file with `-o`, or replace this one with `--force`",
);

pub(crate) const MOVE_OR_REPLACE_IT: Remedy = Remedy::new(
    Command,
    "move it away, choose another place for the output, or replace it with `force`",
    "move it away, choose another directory with `-o`, or replace it with `--force`",
);

pub(crate) const GIVE_UP_THE_RUNS: Remedy = Remedy::new(
    Command,
    "choose another output file, or give them up with `force`",
    "choose another file with `-o`, or give them up with `--force`",
);

pub(crate) const REPAIR_THE_FILE: Remedy = Remedy::new(
    Command,
    "copy it again, or repeat its spec with `force`",
    "copy it again, or repeat its spec with `--force`",
);

pub(crate) const USE_FEWER_THREADS: Remedy =
    Remedy::new(Command, "ask for fewer threads", "lower `--threads`");
