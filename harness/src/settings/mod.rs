//! What a spec may set, and the structs that one point of its grid is decoded into.
//!
//! A setting is one field of a `settings!` struct. Its parsing, its line in `dagt list`, its place
//! in the resolved spec, its part in a run's key and its column all follow from that field.

mod axis;
mod declare;
mod decode;
pub(crate) mod families;
mod generators;
mod input;
mod key;
pub(crate) mod method;
mod named;
pub(crate) mod network;
mod point;
pub(crate) mod problem;
pub(crate) mod run;
pub(crate) mod task;
pub(crate) mod topologies;
mod value;

pub(crate) use axis::{Axis, Scale};
pub(crate) use declare::{Settings, real};
pub(crate) use decode::{Choice, OrAuto};
pub(crate) use input::{ArrayInput, GraphInput, Source, TableInput};
pub(crate) use key::{Key, Type};
pub(crate) use named::{NamedItem, NamedList};
pub(crate) use point::{Point, Setting};
pub(crate) use value::{Value, quoted};
