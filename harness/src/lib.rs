//! Reproducible benchmarks for distributed aggregative optimization.
//!
//! N agents minimise `Σ f_i(x_i, u)`, where `u` is the average of `φ_i(x_i)`, and each talks only to
//! its neighbours. This crate is the `dagt` command, and the library behind it.
//!
//! # Running a spec
//!
//! An [`Experiment`] runs a spec, as `dagt run` does, and gives its [`Results`].
//!
//! ```
//! let spec = r#"
//!     seed = [1, 2, 3]
//!     problem = { kind = "cournot", agents = 20 }
//!     method = { name = ["dagt", "dagt-hb"], step = 0.02, momentum = 0.3 }
//! "#;
//! let results = dagt::Experiment::from_text(spec).run()?;
//!
//! assert_eq!(results.len(), 6);
//! for (method, iterations) in results.texts("method")?.iter().zip(results.numbers("iterations")?) {
//!     println!("{method} took {iterations} iterations");
//! }
//! # Ok::<(), dagt::Error>(())
//! ```
//!
//! # Solving one problem, with no spec
//!
//! ```
//! use dagt::{Cournot, Data, Method, Model, Scheme, Setup, Solver, Status, Topology, Weights};
//!
//! let mut data = Data::seeded(1, 50);
//! let model = Model::new(Cournot::new(&mut data, 200.0, 0.01)?, &mut data)?;
//! let weights = Weights::new(Topology::Random(0.3).build(50, 1)?, Scheme::Metropolis)?;
//! let solver = Solver::new(Setup::new(model, weights, Method::heavy_ball()))?;
//! let outcome = solver.solve(solver.best_tuning());
//!
//! assert_eq!(outcome.status, Status::Converged);
//! println!("{} iterations; the first generator makes {:.2}", outcome.iterations, outcome.x[0]);
//! # Ok::<(), dagt::Error>(())
//! ```
//!
//! # Adding your own
//!
//! Implement [`Rule`], [`Tracker`] or [`Problem`], test it with [`check_conformance`], and name it
//! in a [`Registry`]. An experiment can use that, and [`Registry::main`] is the whole command line
//! with your addition in it.
//! The crate's `examples` directory has one of each.

mod advice;
mod analyze;
mod benchmark;
#[doc(hidden)]
pub mod bindings;
mod cli;
mod diagnosis;
mod execute;
mod experiment;
mod files;
mod folder;
mod leftovers;
mod memory;
mod paper;
mod plan;
mod postprocess;
mod prove;
mod registry;
mod render;
mod report;
mod settings;
mod spec;
mod store;
mod text;

pub use dagt_algos::{
    Channel, Method, Metric, Model, Outcome, Quantity, Record, Rule, Setup, Solver, Status, Step,
    Stop, Tracker, Tracking, Tuning, check_conformance,
};
pub use dagt_problems::{
    Constants, Cournot, Curvature, Data, Error, ErrorKind, Formula, Graph, Lane, Placement,
    Problem, Quadratic, Result, Scheme, Separable, Surveillance, Topology, Weights,
};
pub use execute::{CancelToken, Event, Progress};
pub use experiment::Experiment;
pub use registry::Registry;
pub use store::{Column, Results, Trace};

/// The program's version, which results record.
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Has the tests run the manual's examples.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Manual;
