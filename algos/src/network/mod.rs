//! From the messages that agents send to the mixtures that they receive.
//!
//! `Mixer` multiplies by the weights. `Wire` adds a channel's faults, as the `Schedule` has them.
//! `Exchange` puts these together for the messages that travel in one round. An `Inbox` does without the
//! weights, and leaves each message on its link.

mod admm;
mod chebyshev;
mod draws;
mod ends;
mod exchange;
mod inbox;
mod links;
mod mass;
mod mixer;
mod pair;
mod perron;
mod schedule;
mod sparse;
mod wire;

pub(crate) use chebyshev::Chebyshev;
pub(crate) use draws::Tally;
pub(crate) use ends::Ends;
pub(crate) use exchange::Exchange;
pub(crate) use inbox::Inbox;
pub(crate) use links::Links;
pub(crate) use mixer::Form;
pub use mixer::Mixer;
pub(crate) use pair::Pair;
pub(crate) use schedule::Schedule;
pub(crate) use sparse::BLOCK;
