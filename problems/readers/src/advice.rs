//! Remedies and remarks that ask for another setting. Files are read only for a spec, so these
//! name its keys.

/// For a cost that a MATPOWER case gives as a polynomial of high degree.
pub(crate) const WRITE_A_FORMULA: &str =
    r#"fit a quadratic, or write the cost with `kind = "formula"`"#;

/// For a file that could be an edge list or a matrix.
pub(crate) const STATE_THE_LAYOUT: &str =
    r#"set `format = "edges"` or `format = "matrix"` under [network]"#;

/// For a matrix that is not square.
pub(crate) const MAKE_IT_SQUARE: &str =
    r#"make it square, or set `format = "edges"` if it is an edge list"#;

/// For an edge list whose ends could be in several columns.
pub(crate) const NAME_THE_COLUMNS: &str = "set `source` and `target` under [network] to the titles of the two columns of nodes, \
             or to their numbers from 1";

/// For an edge list whose titles are in a comment, and put the ends in unusual columns.
pub(crate) const UNCOMMENT_THE_HEADER: &str = "remove the mark that makes it a comment, or set `source` and `target` under [network] \
             to the numbers of the two columns of nodes, from 1";

/// For node-link JSON whose links have their ends under other keys.
pub(crate) const NAME_THE_KEYS: &str =
    "set `source` and `target` under [network] to the keys that hold the two nodes";

/// For an edge list in which spaces may be part of the names.
pub(crate) const USE_A_DELIMITER: &str = "if names have spaces, put a comma or a tab between them as the delimiter; \
             otherwise number the columns of nodes under [network], as `source = 1` and `target = 2`";

/// For a file that could be an edge list or an adjacency list.
pub(crate) const EDGES_OR_NEIGHBOURS: &str =
    r#"set `format = "edges"` or `format = "adjacency-list"` under [network]"#;

/// For a first line that may be an edge or something else.
pub(crate) const REMOVE_IT_OR_SAY_EDGES: &str =
    r#"remove the line if it is no edge, or else set `format = "edges"` under [network]"#;

/// A remark on the weights of edges.
pub(crate) const WEIGHTS_NEED_A_MATRIX: &str =
    r#"to mix with weights of your own, give a matrix and `weights = "given"`"#;

/// A remark on a matrix that is read as a graph.
pub(crate) const ONLY_THE_PATTERN: &str =
    r#"only the pattern is used; `weights = "given"` uses the numbers"#;
