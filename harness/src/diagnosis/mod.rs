//! Why some runs did not converge, and what to try.
//!
//! | file | job |
//! |---|---|
//! | `notes` | The entry point: examines a few cases, and gives one line for each cause. |
//! | `cases` | Finds the runs that deserve a remark. |
//! | `examine` | Finds a case's cause, by running it again with one thing changed. |
//! | `guess` | Does without those runs, for a case that is too large for them. |
//! | `elsewhere` | Whether a run has settled at another stationary point. |
//! | `sequel` | What becomes of a run if it is allowed to go on. |
//! | `changes` | The changes to a tracker or a network that may cure it. |
//! | `trials` | Makes the runs, within a budget. |
//! | `cause` | The causes and the remedies, in words. |
//!
//! Nothing here changes a result, and budgets count arithmetic, so the notes are the same on every
//! machine.

mod cases;
mod cause;
mod changes;
mod elsewhere;
mod examine;
mod guess;
mod notes;
mod sequel;
mod trials;

pub(crate) use notes::diagnose;
