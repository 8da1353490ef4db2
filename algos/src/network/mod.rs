//! From the messages that agents send to the mixtures that they receive.
//!
//! `Mixer` multiplies by the weights. `Wire` adds a channel's faults, as `Schedule` draws them.
//! `Exchange` puts these together for one tracker.

mod chebyshev;
mod exchange;
mod mixer;
mod pair;
mod perron;
mod schedule;
mod sparse;
mod wire;

pub(crate) use chebyshev::Chebyshev;
pub(crate) use exchange::{Exchange, Scales};
pub(crate) use mixer::Form;
pub use mixer::Mixer;
pub(crate) use pair::Pair;
pub(crate) use perron::Perron;
