//! From the messages that agents send to the mixtures that they receive.
//!
//! `Mixer` multiplies by the weights. `Wire` adds a channel's faults, as `Schedule` draws them.
//! `Exchange` puts these together for the messages that travel in one round.

mod chebyshev;
mod exchange;
mod links;
mod mass;
mod mixer;
mod pair;
mod perron;
mod schedule;
mod sparse;
mod wire;

pub(crate) use chebyshev::Chebyshev;
pub(crate) use exchange::Exchange;
pub(crate) use links::Links;
pub(crate) use mixer::Form;
pub use mixer::Mixer;
pub(crate) use pair::Pair;
pub(crate) use schedule::Schedule;
pub(crate) use sparse::BLOCK;
