//! Graph formats that are not supported, and whose lines might pass for edges.

use dagt_problems::{Error, Result};

use crate::comments::without_comments;

/// A format shows itself within this many lines.
const SAMPLE_LINES: usize = 200;

/// How the first line of each format begins, in lower case.
const BEGINNINGS: [(&str, &str); 9] = [
    ("*vertices", "Pajek"),
    ("*network", "Pajek"),
    ("leda.graph", "LEDA"),
    ("nodedef>", "GDF"),
    ("dl n=", "UCINET"),
    ("dl n =", "UCINET"),
    ("(tlp", "Tulip"),
    (">>graph6<<", "graph6"),
    (">>sparse6<<", "sparse6"),
];

/// Fails if the text is in one of them.
pub(crate) fn check(text: &str) -> Result<()> {
    let lines: Vec<String> = without_comments(text)
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .take(SAMPLE_LINES)
        .map(str::to_lowercase)
        .collect();
    match format_of(&lines) {
        Some(format) => Err(Error::new(format!("the {format} format is not supported"))
            .remedy("save the graph as GraphML, GML or an edge list")),
        None => Ok(()),
    }
}

fn format_of(lines: &[String]) -> Option<&'static str> {
    let first = lines.first()?;
    if let Some((_, format)) = BEGINNINGS
        .iter()
        .find(|(start, _)| first.starts_with(start))
    {
        return Some(format);
    }
    let keyword = first.split([' ', '{']).next()?;
    let opens_a_block = first.ends_with('{') || lines.get(1).is_some_and(|line| line == "{");
    let has_arrows = first.contains('{') && (first.contains("--") || first.contains("->"));
    if matches!(keyword, "graph" | "digraph" | "strict") && (opens_a_block || has_arrows) {
        return Some("DOT");
    }
    // DIMACS has comments that begin with `c`, and then a line such as `p edge 4 5`.
    let problem = lines.iter().find(|line| !line.starts_with('c'))?;
    let words: Vec<&str> = problem.split_whitespace().collect();
    matches!(
        words[..],
        [
            "p",
            "edge" | "edges" | "col" | "sp" | "max" | "min" | "tw",
            _,
            _
        ]
    )
    .then_some("DIMACS")
}
