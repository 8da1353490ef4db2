//! What the comments at the top of a file declare, as SNAP, KONECT and networkx write them.

use crate::comments::{is_comment, without_mark};
use crate::delimiter::DELIMITERS;
use crate::row::Row;

/// KONECT's words for what the third column holds.
const KONECT_WEIGHTS: [&str; 10] = [
    "unweighted",
    "positive",
    "posweighted",
    "signed",
    "multisigned",
    "weighted",
    "multiweighted",
    "dynamic",
    "multiposweighted",
    "multi",
];

/// What may follow "directed" in a comment that says so of the file.
const AFTER_DIRECTED: [&str; 7] = [
    "graph",
    "multigraph",
    "network",
    "edges",
    "edge",
    "true",
    "yes",
];

/// Everything is false or absent in a file that declares nothing.
#[derive(Default)]
pub(crate) struct Preamble {
    pub directed: bool,
    /// The two columns are two kinds of node, each numbered on its own.
    pub bipartite: bool,
    /// It begins as KONECT's edge lists do.
    pub is_konect: bool,
    /// It begins as networkx's adjacency lists do, with the time at which it was written.
    pub is_adjacency_list: bool,
    /// The number of nodes that SNAP announces.
    pub nodes: Option<usize>,
    /// The number of edges that KONECT announces.
    pub edges: Option<usize>,
    /// The comments as cells, since SNAP and NumPy write the titles of the columns in one.
    pub comments: Vec<Row>,
}

impl Preamble {
    pub(crate) fn read(text: &str) -> Self {
        let mut preamble = Self::default();
        let top = text
            .lines()
            .take_while(|line| is_comment(line) || line.trim().is_empty());
        for (index, line) in top.enumerate() {
            preamble.is_adjacency_list |= index == 1 && line.starts_with("# GMT ");
            preamble.read_comment(&line.trim().to_lowercase());
            preamble.comments.push(cells_of_comment(index + 1, line));
        }
        preamble
    }

    fn read_comment(&mut self, comment: &str) {
        let words: Vec<&str> = comment
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();
        match words[..] {
            [kind @ ("sym" | "asym" | "bip"), ref rest @ ..]
                if comment.starts_with('%')
                    && rest
                        .first()
                        .is_none_or(|word| KONECT_WEIGHTS.contains(word)) =>
            {
                self.is_konect = true;
                self.directed = kind == "asym";
                self.bipartite = kind == "bip";
            }
            [edges, _, _] if self.is_konect && self.edges.is_none() => {
                self.edges = edges.parse().ok();
            }
            ["directed"] => self.directed = true,
            ["directed", next, ref rest @ ..] if AFTER_DIRECTED.contains(&next) => {
                self.directed = !matches!(rest, ["false" | "no"]);
            }
            ["nodes", nodes, "edges", _] => self.nodes = nodes.parse().ok(),
            _ => {}
        }
    }
}

fn cells_of_comment(line: usize, comment: &str) -> Row {
    let text = without_mark(comment);
    if text.contains(DELIMITERS) {
        Row::new(line, text.split(DELIMITERS))
    } else {
        Row::new(line, text.split_whitespace())
    }
}
