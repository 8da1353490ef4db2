//! The built-in graphs, as a spec sees them.

use dagt_problems::internal::MAX_AGENTS;

use super::declare::{Field, Settings, real, settings, size};
use super::decode::OrAuto;
use super::key::{ABOVE_ZERO, Key};
use super::named::NamedList;
use super::point::Point;
use crate::Topology;

/// The topology of a spec that names neither one nor a file.
pub(crate) const USUAL: &str = "ring";

/// A family of graphs: its own keys, and how they are decoded.
#[derive(Clone)]
pub(crate) struct GraphFamily {
    pub keys: Vec<Key>,
    pub decode: fn(&Point) -> Topology,
}

fn degree() -> Field<usize> {
    size(1..=MAX_AGENTS).or(4)
}

settings! {
    struct Random {
        /// the chance of each link
        probability: f64 = real(ABOVE_ZERO..=1.0).or(0.3),
    }
}

settings! {
    struct Regular {
        /// the neighbours of each agent
        degree: usize = degree(),
    }
}

settings! {
    struct Geometric {
        /// the reach of an agent; auto is √(2 ln N / πN)
        radius: OrAuto<f64> = real(ABOVE_ZERO..=f64::MAX).or_auto(),
    }
}

settings! {
    struct SmallWorld {
        /// the neighbours of each agent
        degree: usize = degree(),
        /// the chance that an edge is moved
        rewire: f64 = real(0.0..=1.0).or(0.1),
    }
}

fn family(keys: Vec<Key>, decode: fn(&Point) -> Topology) -> GraphFamily {
    GraphFamily { keys, decode }
}

/// A family with no keys of its own.
fn plain(decode: fn(&Point) -> Topology) -> GraphFamily {
    family(Vec::new(), decode)
}

pub(crate) fn built_in() -> NamedList<GraphFamily> {
    let mut families = NamedList::new();
    families.add(
        USUAL,
        "agent i is joined to i + 1, and the last to the first",
        plain(|_| Topology::Ring),
    );
    families.add(
        "path",
        "a ring without its closing edge",
        plain(|_| Topology::Path),
    );
    families.add("star", "agent 0 is the hub", plain(|_| Topology::Star));
    families.add(
        "complete",
        "every pair is joined",
        plain(|_| Topology::Complete),
    );
    families.add("grid", "a nearly square lattice", plain(|_| Topology::Grid));
    families.add(
        "torus",
        "a grid that wraps around",
        plain(|_| Topology::Torus),
    );
    families.add(
        "random",
        "Erdős–Rényi, drawn again until connected",
        family(Random::keys(), |point| {
            Topology::Random(Random::decode(point).probability)
        }),
    );
    families.add(
        "regular",
        "random, with equal degrees",
        family(Regular::keys(), |point| {
            Topology::Regular(Regular::decode(point).degree)
        }),
    );
    families.add(
        "geometric",
        "near points of the unit square are joined",
        family(Geometric::keys(), |point| {
            Topology::Geometric(Geometric::decode(point).radius.given())
        }),
    );
    families.add(
        "small-world",
        "Watts–Strogatz",
        family(SmallWorld::keys(), |point| {
            let SmallWorld { degree, rewire } = SmallWorld::decode(point);
            Topology::SmallWorld(degree, rewire)
        }),
    );
    families.add(
        "directed-ring",
        "agent i sends to i + 1 only",
        plain(|_| Topology::DirectedRing),
    );
    families.add(
        "exponential",
        "agent i sends to i + 1, i + 2, i + 4, ...",
        plain(|_| Topology::Exponential),
    );
    families.add(
        "directed-random",
        "random one-way links, strongly connected",
        family(Random::keys(), |point| {
            Topology::DirectedRandom(Random::decode(point).probability)
        }),
    );
    families
}
