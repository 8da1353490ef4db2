//! Remedies and remarks that ask for another setting.
//!
//! They are named so that a crate above this one can say the same in its own users' terms.

/// For a problem whose optimum was not found.
pub const STOP_ON_THE_GRADIENT: &str = "stop on the gradient, which needs no optimum, \
    or try another `x0`, or make the cost strongly convex";

/// For a problem with many minimisers.
pub const STOP_ON_THE_GAP: &str =
    "stop on the gap in the cost, which is the same for every minimiser, or stop on the gradient";

/// For a cost that a MATPOWER case gives as a polynomial of high degree.
pub const WRITE_A_FORMULA: &str = "fit a quadratic, or write the cost as a formula";

/// For an Erdős–Rényi graph that is never connected.
pub const RAISE_THE_PROBABILITY: &str = "raise the probability of a link";

/// For a geometric graph that is never connected.
pub const RAISE_THE_RADIUS: &str = "raise the radius";

/// For a regular or small-world graph that is never connected.
pub const RAISE_THE_DEGREE: &str = "raise the degree";

/// For a directed graph that is not strongly connected.
pub const READ_AS_TWO_WAY: &str = "add links, or read them as two-way if they are";

/// For symmetric weights on a directed graph.
pub const USE_ONE_WAY_WEIGHTS: &str = "use row-stochastic or column-stochastic weights";

/// For weights that cannot mix.
pub const USE_MIXING_WEIGHTS: &str =
    "use Metropolis weights, or others that give each agent a weight of its own";

/// For a file that could be an edge list or a matrix.
pub const STATE_THE_LAYOUT: &str = "say whether it is an edge list or a matrix";

/// For a matrix that is not square.
pub const MAKE_IT_SQUARE: &str = "make it square, or say so if it is an edge list";

/// A remark on a matrix that is read as a graph.
pub const ONLY_THE_PATTERN: &str = "only the pattern is used, and not the numbers";
