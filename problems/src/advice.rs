//! Remedies and remarks that ask for another setting.
//!
//! They are named so that a crate above this one can say the same in its own users' terms.

/// For a problem whose optimum was not found.
pub const STOP_ON_THE_GRADIENT: &str = "stop on the gradient, which needs no optimum, \
    or try another `x0`, or make the cost strongly convex, with variables of like sizes";

/// For a start from which no descent moves.
pub const START_ELSEWHERE: &str =
    "give another `x0`; if the cost is flat on purpose, stop on the gradient";

/// For a problem with many minimisers.
pub const STOP_ON_THE_GAP: &str =
    "stop on the gap in the cost, which is the same for every minimiser, or stop on the gradient";

/// For a game with many equilibria, or one that is measured by its total cost.
pub const STOP_ON_THE_SLOPES: &str = "stop on the gradient, which is zero at every equilibrium";

/// For a set whose total or radius is missing.
pub const GIVE_THE_COLUMN: &str = "add that column to the data";

/// For a cost that a MATPOWER case gives as a polynomial of high degree.
pub const WRITE_A_FORMULA: &str = "fit a quadratic, or write the cost as a formula";

/// For an Erdős–Rényi graph that is never connected.
pub const RAISE_THE_PROBABILITY: &str = "raise the probability of a link";

/// For a geometric graph that is never connected.
pub const RAISE_THE_RADIUS: &str = "raise the radius";

/// For a regular or small-world graph that is never connected.
pub const RAISE_THE_DEGREE: &str = "raise the degree";

/// For a directed graph that is not strongly connected.
pub const READ_AS_TWO_WAY: &str = "add links, or read them as two-way if they are, \
    or keep only the largest component";

/// For a graph that is not connected.
pub const KEEP_THE_LARGEST: &str = "agents cannot agree across a gap: \
    add edges, or keep only the largest component";

/// For symmetric weights on a directed graph.
pub const USE_ONE_WAY_WEIGHTS: &str = "use row-stochastic or column-stochastic weights";

/// For weights that cannot mix.
pub const USE_MIXING_WEIGHTS: &str =
    "use Metropolis weights, or others that give each agent a weight of its own";

/// For a file that could be an edge list or a matrix.
pub const STATE_THE_LAYOUT: &str = "say whether it is an edge list or a matrix";

/// For a matrix that is not square.
pub const MAKE_IT_SQUARE: &str = "make it square, or say so if it is an edge list";

/// For an edge list whose ends could be in several columns.
pub const NAME_THE_COLUMNS: &str = "name the columns of the source and the target";

/// For an edge list whose titles are in a comment, and put the ends in unusual columns.
pub const UNCOMMENT_THE_HEADER: &str =
    "remove the mark that makes it a comment, or number the columns of the source and the target";

/// For node-link JSON whose links have their ends under other keys.
pub const NAME_THE_KEYS: &str = "name the keys of the source and the target";

/// For an edge list in which spaces may be part of the names.
pub const USE_A_DELIMITER: &str = "if names have spaces, put a comma or a tab between them \
    as the delimiter; otherwise name the columns of the source and the target";

/// For a file that could be an edge list or an adjacency list.
pub const EDGES_OR_NEIGHBOURS: &str = "say whether it is an edge list or an adjacency list";

/// For a first line that may be an edge or something else.
pub const REMOVE_IT_OR_SAY_EDGES: &str =
    "remove the line if it is no edge, or else say that the file is an edge list";

/// A remark on the weights of edges.
pub const WEIGHTS_NEED_A_MATRIX: &str = "only a matrix can give the mixing weights";

/// A remark on a matrix that is read as a graph.
pub const ONLY_THE_PATTERN: &str = "only the pattern is used, and not the numbers";
