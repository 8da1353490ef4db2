//! Remedies that ask for another setting, in plain words and then in a spec's.

use dagt_equations::Interface::Spec;
use dagt_equations::Remedy;

/// For a problem whose optimum was not found.
pub const STOP_ON_THE_GRADIENT: Remedy = Remedy::new(
    Spec,
    "stop on the gradient, which needs no optimum, \
    or try another `x0`, or make the cost strongly convex and better conditioned",
    "set `metric = \"gradient\"` under [stop], which needs no optimum, \
             or try another `x0`, or make the cost strongly convex and better conditioned",
);

/// For a start from which no descent moves.
pub const START_ELSEWHERE: Remedy = Remedy::new(
    Spec,
    "give another `x0`, or stop on the gradient to accept any stationary point",
    "give another `x0`, or set `metric = \"gradient\"` under [stop] to accept any stationary point",
);

/// For a solution that lies on a kink.
pub const SMOOTH_THE_KINK: &str = "move a term such as `w*sum(abs(x - c))`, `w*sum(max(x - c, 0))` or \
    `w*norm(x - c)` from `cost` to `nonsmooth`; round any other kink off: \
    write `sqrt(z^2 + 1e-6)` for `abs(z)`, or `softplus(100*z)/100` for `max(z, 0)`";

/// For a problem with many minimisers.
pub const STOP_ON_THE_GAP: Remedy = Remedy::new(
    Spec,
    "stop on the gap in the cost, which is the same for every minimiser, or stop on the gradient",
    "set `metric = \"gap\"` under [stop], which is the same for every minimiser, \
             or `metric = \"gradient\"`",
);

/// For a game with many equilibria, or one that is measured by its total cost.
pub const STOP_ON_THE_PSEUDO_GRADIENT: Remedy = Remedy::new(
    Spec,
    "stop on the gradient, which is zero at every equilibrium",
    r#"set `metric = "gradient"` under [stop], which is zero at every equilibrium"#,
);

/// For a set whose total or radius is missing, or a solution that is.
pub const GIVE_THE_COLUMN: Remedy = Remedy::new(
    Spec,
    "add that column to the data",
    "give it under `data`, `draw` or `shared`",
);

/// For an Erdős–Rényi graph that is never connected.
pub const RAISE_THE_PROBABILITY: Remedy = Remedy::new(
    Spec,
    "raise the probability of a link",
    "raise `network.probability`",
);

/// For a geometric graph that is never connected.
pub const RAISE_THE_RADIUS: Remedy =
    Remedy::new(Spec, "raise the radius", "raise `network.radius`");

/// For a regular or small-world graph that is never connected.
pub const RAISE_THE_DEGREE: Remedy =
    Remedy::new(Spec, "raise the degree", "raise `network.degree`");

/// For a directed graph that is not strongly connected.
pub const READ_AS_TWO_WAY: Remedy = Remedy::new(
    Spec,
    "add links, or read them as two-way if they are, \
    or keep only the largest component",
    "add links, or set `directed = false` if they are two-way, \
             or keep only the largest component with `component = \"largest\"` under [network]",
);

/// For a graph that is not connected.
pub const KEEP_THE_LARGEST: Remedy = Remedy::new(
    Spec,
    "agents cannot agree across a gap: \
    add edges, or keep only the largest component",
    "agents cannot agree across a gap: add edges, \
             or keep only the largest component with `component = \"largest\"` under [network]",
);

/// For symmetric weights on a directed graph.
pub const USE_ONE_WAY_WEIGHTS: Remedy = Remedy::new(
    Spec,
    "use row-stochastic or column-stochastic weights",
    r#"use `weights = "row-stochastic"` or `"column-stochastic"`"#,
);

/// For weights that cannot mix.
pub const USE_MIXING_WEIGHTS: Remedy = Remedy::new(
    Spec,
    "use Metropolis weights, or others that give each agent a weight of its own",
    r#"use `weights = "metropolis"`, or others that give each agent a weight of its own"#,
);
