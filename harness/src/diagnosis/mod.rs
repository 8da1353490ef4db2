//! Why some runs did not converge, and what to try.
//!
//! | file | job |
//! |---|---|
//! | `notes` | The entry point: examines a few cases, and gives one line for each cause. |
//! | `cases` | Finds the runs that deserve a remark. |
//! | `examine` | The list of causes, and the trial that confirms each. |
//! | `mixing` | Whether the network mixes too slowly, and what would mix faster. |
//! | `elsewhere` | Whether a run has settled at another stationary point. |
//! | `continued` | What becomes of a run if it is allowed to go on. |
//! | `changes` | The changes to a tracker that may cure it. |
//! | `admm` | Whether the ADMM tracker would serve. |
//! | `argmin` | The `argmin` that had no answer. |
//! | `not_finite` | The line of a method that first gave NaN or infinity. |
//! | `trials` | Makes the runs, within a budget. |
//! | `cause` | The causes and the remedies, in words. |
//!
//! Nothing here changes a result, and budgets count arithmetic, so the notes are the same on every
//! machine.

mod admm;
mod argmin;
mod cases;
mod cause;
mod changes;
mod continued;
mod elsewhere;
mod examine;
mod mixing;
mod not_finite;
mod notes;
mod trials;

pub(crate) use notes::diagnose;
