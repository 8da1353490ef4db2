//! The keys of a spec, each with its range, default and meaning, and what they build.

use dagt_problems::internal::MAX_AGENTS;

use super::Settings;
use super::key::{ABOVE_ZERO, BELOW_ONE, Key, Type};
use super::value::Value;
use crate::registry::Shelf;
use crate::{Channel, Metric, Quantity, Registry, Scheme, Stop, Topology};

pub(crate) const SCHEMES: [(&str, Scheme); 6] = [
    ("metropolis", Scheme::Metropolis),
    ("lazy-metropolis", Scheme::LazyMetropolis),
    ("max-degree", Scheme::MaxDegree),
    ("best-constant", Scheme::BestConstant),
    ("row-stochastic", Scheme::RowStochastic),
    ("column-stochastic", Scheme::ColumnStochastic),
];

pub(crate) fn seed_key() -> Key {
    Key::count(
        "seed",
        0..=u64::MAX,
        "keys the random problem, graph and channel",
    )
    .or(1)
}

/// The keys that every problem has, after `kind`.
pub(crate) fn problem_keys() -> Vec<Key> {
    vec![
        Key::count(
            "agents",
            1..=MAX_AGENTS as u64,
            "how many to draw; otherwise as `data` or the graph file has",
        ),
        Key::new(
            "data",
            Type::Input,
            "a CSV file or MATPOWER case, or a table of columns: one row per agent",
        ),
        Key::real(
            "lower",
            f64::NEG_INFINITY..=f64::MAX,
            "a bound on every coordinate that no column bounds",
        ),
        Key::real("upper", f64::MIN..=f64::INFINITY, "likewise from above"),
    ]
}

/// The keys of a topology, and how they make it.
pub(crate) type Shape = (Vec<Key>, fn(&Settings) -> Topology);

pub(crate) fn topologies() -> Shelf<Shape> {
    let probability =
        || vec![Key::real("probability", ABOVE_ZERO..=1.0, "the chance of each link").or(0.3)];
    let degree = || {
        Key::count(
            "degree",
            1..=MAX_AGENTS as u64,
            "the neighbours of each agent",
        )
        .or(4)
    };
    let radius = Key::real(
        "radius",
        ABOVE_ZERO..=f64::MAX,
        "the reach of an agent; auto is √(2 ln N / πN)",
    )
    .or(Value::Auto);
    let rewire = Key::real("rewire", 0.0..=1.0, "the chance that an edge is moved").or(0.1);
    let shapes: [(_, _, Shape); 13] = [
        (
            "ring",
            "agent i is joined to i + 1, and the last to the first",
            (vec![], |_| Topology::Ring),
        ),
        (
            "path",
            "a ring without its closing edge",
            (vec![], |_| Topology::Path),
        ),
        ("star", "agent 0 is the hub", (vec![], |_| Topology::Star)),
        (
            "complete",
            "every pair is joined",
            (vec![], |_| Topology::Complete),
        ),
        (
            "grid",
            "a nearly square lattice",
            (vec![], |_| Topology::Grid),
        ),
        (
            "torus",
            "a grid that wraps around",
            (vec![], |_| Topology::Torus),
        ),
        (
            "random",
            "Erdős–Rényi, drawn again until connected",
            (probability(), |s| Topology::Random(s.real("probability"))),
        ),
        (
            "regular",
            "random, with equal degrees",
            (vec![degree()], |s| Topology::Regular(s.count("degree"))),
        ),
        (
            "geometric",
            "near points of the unit square are joined",
            (vec![radius], |s| {
                Topology::Geometric(s.get("radius").and_then(Value::real))
            }),
        ),
        (
            "small-world",
            "Watts–Strogatz",
            (vec![degree(), rewire], |s| {
                Topology::SmallWorld(s.count("degree"), s.real("rewire"))
            }),
        ),
        (
            "directed-ring",
            "agent i sends to i + 1 only",
            (vec![], |_| Topology::DirectedRing),
        ),
        (
            "exponential",
            "agent i sends to i + 1, i + 2, i + 4, ...",
            (vec![], |_| Topology::Exponential),
        ),
        (
            "directed-random",
            "random one-way links, strongly connected",
            (probability(), |s| {
                Topology::DirectedRandom(s.real("probability"))
            }),
        ),
    ];
    Shelf::new("topology", shapes)
}

/// The keys of a graph from a file. `file` comes first.
pub(crate) fn file_keys() -> Vec<Key> {
    vec![
        Key::new(
            "file",
            Type::Input,
            "an edge list, a matrix, GraphML, GML or Matrix Market",
        ),
        Key::new(
            "directed",
            Type::Flag,
            "whether its edges are one-way; otherwise as the file says",
        ),
        Key::new(
            "format",
            Type::Name(vec!["edges", "matrix"]),
            "settles a small file that could be either",
        ),
    ]
}

/// The keys that every network has.
pub(crate) fn network_keys() -> Vec<Key> {
    let schemes = SCHEMES
        .iter()
        .map(|(name, _)| *name)
        .chain(["given"])
        .collect();
    let perfect = Channel::default();
    vec![
        Key::new(
            "weights",
            Type::Name(schemes),
            "auto is metropolis, or on one-way links what the tracker needs",
        )
        .or(Value::Auto),
        Key::count(
            "delay",
            0..=50_000,
            "neighbours' values arrive this many rounds late",
        )
        .or(perfect.delay as u64),
        Key::count("jitter", 0..=9_999, "and up to this many more, at random")
            .or(perfect.jitter as u64),
        Key::real("loss", 0.0..=BELOW_ONE, "the chance that a message is lost").or(perfect.loss),
        Key::real(
            "burst",
            0.0..=f64::MAX,
            "the mean length of a run of losses; 0 for independent ones",
        )
        .or(perfect.burst),
        Key::real(
            "noise",
            0.0..=f64::MAX,
            "the standard deviation added to each received number",
        )
        .or(perfect.noise),
        Key::real(
            "quantization",
            0.0..=f64::MAX,
            "numbers are rounded to multiples of this when sent",
        )
        .or(perfect.quantization),
        Key::real(
            "wake",
            ABOVE_ZERO..=1.0,
            "the chance that an agent is awake in an iteration",
        )
        .or(perfect.wake),
        Key::real(
            "switching",
            0.0..=BELOW_ONE,
            "the chance that a link is switched off",
        )
        .or(perfect.switching),
        Key::count("period", 1..=u32::MAX.into(), "the rounds between switches")
            .or(perfect.period as u64),
    ]
}

pub(crate) fn channel(network: &Settings) -> Channel {
    let mut channel = Channel::default();
    [channel.delay, channel.jitter, channel.period] =
        ["delay", "jitter", "period"].map(|name| network.count(name));
    [channel.loss, channel.burst, channel.noise] =
        ["loss", "burst", "noise"].map(|name| network.real(name));
    [channel.quantization, channel.wake, channel.switching] =
        ["quantization", "wake", "switching"].map(|name| network.real(name));
    channel
}

/// The keys of a method, after `name`. A grid relies on `step` and `momentum` coming last.
pub(crate) fn method_keys(registry: &Registry) -> Vec<Key> {
    vec![
        Key::new(
            "tracker",
            Type::Name(registry.trackers.names()),
            "how the two averages are estimated",
        )
        .or("plain"),
        Key::count(
            "gossip",
            1..=100_000,
            "rounds of Chebyshev mixing in each iteration",
        )
        .or(1),
        Key::real(
            "step",
            ABOVE_ZERO..=f64::MAX,
            "α; auto searches for the fewest iterations",
        )
        .or(Value::Auto),
        Key::real("momentum", 0.0..=f64::MAX, "β or γ; likewise").or(Value::Auto),
    ]
}

pub(crate) fn stop_keys() -> Vec<Key> {
    let usual = Stop::default();
    vec![
        Key::new(
            "metric",
            Type::Name(vec!["mse", "gradient"]),
            "(1/N) Σ |x_i − x_i*|², or |∇F(x)|",
        )
        .or("mse"),
        Key::real(
            "tolerance",
            0.0..=f64::MAX,
            "a run has converged below this; 0 runs to the end",
        )
        .or(usual.tolerance),
        Key::count(
            "max_iterations",
            0..=i64::MAX as u64,
            "a run ends here at the latest",
        )
        .or(usual.max_iterations),
    ]
}

pub(crate) fn stop(settings: &Settings) -> Stop {
    let mut stop = Stop::default();
    stop.metric = if settings.text("metric") == "gradient" {
        Metric::Gradient
    } else {
        Metric::Mse
    };
    stop.tolerance = settings.real("tolerance");
    stop.max_iterations = settings.count("max_iterations") as u64;
    stop
}

/// These apply to all the runs of a file, and are not axes.
pub(crate) fn record_keys() -> [Key; 3] {
    let quantity = Type::Name(Quantity::ALL.map(|(name, _)| name).to_vec());
    [
        Key::new("state", Type::Flag, "keep each run's final x").or(Value::Flag(false)),
        Key::new(
            "traces",
            Type::Vector(quantity.into()),
            "what to keep along each run",
        ),
        Key::count(
            "every",
            1..=i64::MAX as u64,
            "traces keep each such iteration, and the last",
        )
        .or(1),
    ]
}
