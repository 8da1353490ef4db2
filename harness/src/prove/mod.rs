//! `dagt prove`: a proved rate for each method of a spec.
//!
//! | file | job |
//! |---|---|
//! | `file` | Stores certificates, and checks them again. |
//! | `answer` | The search for each run, and its row. |
//! | `theorem` | A certificate in words, and in LaTeX. |
//! | `claims` | What is to be proved of a run, or why it is out of scope. |
//! | `classes` | The class of a run. |
//! | `derive` | The matrices of a quadratic problem, and the spectrum of a network. |

mod answer;
mod claims;
mod classes;
mod derive;
mod file;
mod theorem;

pub(crate) use answer::{Answer, answers};
pub(crate) use claims::Questions;
pub(crate) use file::ProofFile;
pub(crate) use theorem::{Style, Theorem};
