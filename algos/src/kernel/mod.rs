//! The one engine, which runs the plan of any method on lanes of any width.
//!
//! | file | job |
//! |---|---|
//! | `job_list` | A queue of runs that are known beforehand. |
//! | `lanes` | Stops runs, and refills their lanes. |
//! | `recorder` | The traces. |
//! | `engine` | One iteration of all the agents: each stage's steps, and then its program. |
//! | `tight` | An iteration that is one program, with nothing looked up. |
//! | `metric` | The metric of each lane. |
//! | `steps` | Makes each step for which an agent must wait. |
//! | `meter` | The costs of each lane. |
//! | `links` | The steps between the agents and their links. |
//! | `messages` | The steps that go over the network. |
//! | `bundles` | Those steps, for a run that is cut into tiles. |
//! | `calls` | The steps that each agent makes alone: plug-ins and random numbers. |
//! | `searches` | Those in which it solves a problem of its own. |
//! | `blocks`, `block` | The memory of all the agents and links, and of some consecutive ones. |
//! | `sets` | The steps that take each agent to a point of its set. |
//! | `warm_starts` | What the searches keep. |
//! | `prepared` | What all the runs of a setup share. |
//! | `stopping` | The test that ends a stretch of iterations. |
//!
//! Each uses only those below it.

mod block;
mod blocks;
mod bundles;
mod calls;
mod engine;
mod job_list;
mod lanes;
mod links;
mod messages;
mod meter;
mod metric;
mod prepared;
mod recorder;
mod searches;
mod sets;
mod steps;
mod stopping;
mod tight;
mod warm_starts;

pub(crate) use engine::Engine;
pub(crate) use job_list::JobList;
pub(crate) use lanes::run_lanes;
pub use lanes::{Job, Queue, Usage};
pub use prepared::{Guest, Plans};
pub(crate) use prepared::{Ownership, Prepared};
pub(crate) use stopping::StoppingTest;
