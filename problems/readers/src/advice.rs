//! Remedies and remarks that several readers give, and that ask for another setting. Files are read
//! only for a spec, so these name its keys.

/// For a matrix that is not square.
pub(crate) const MAKE_IT_SQUARE: &str =
    r#"make it square, or set `format = "edges"` if it is an edge list"#;

/// For an edge list whose ends could be in several columns.
pub(crate) const NAME_THE_COLUMNS: &str = "set `source` and `target` under [network] to the titles of the two columns of nodes, \
             or to their numbers from 1";

/// For a first line that may be an edge or something else.
pub(crate) const REMOVE_IT_OR_SAY_EDGES: &str =
    r#"remove the line if it is no edge, or else set `format = "edges"` under [network]"#;

/// The note on a `sheet` beside another kind of file.
pub(crate) const SHEET_HAS_NO_EFFECT: &str = "`sheet` has no effect, since this is no workbook";

/// The note that `what` holds weights of edges, which are not used.
pub(crate) fn ignored_weights(what: &str) -> String {
    let remedy = r#"to mix with weights of your own, give a matrix and `weights = "given"`"#;
    format!("{what} is ignored; {remedy}")
}
