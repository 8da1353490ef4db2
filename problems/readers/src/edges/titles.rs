//! What the titles of an edge list's columns mean. Titles are compared in their simple form.

/// Titles of the two ends, the surest first.
const END_TITLES: [(&str, &str); 13] = [
    ("source", "target"),
    ("source", "destination"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("tail", "head"),
    ("fromnodeid", "tonodeid"),
    ("fromnode", "tonode"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("endnodes1", "endnodes2"),
    ("u", "v"),
    ("i", "j"),
];

/// These are as often times as they are nodes, so they count only if no others are there.
const LAST_RESORT: (&str, &str) = ("start", "end");

/// A word for a node and one of these, before or after it, make the titles of the two ends, as in
/// `from_bus` and `to_bus`, or `bus0` and `bus1`.
const END_MARKS: [(&str, &str); 10] = [
    ("from", "to"),
    ("source", "target"),
    ("src", "dst"),
    ("start", "end"),
    ("origin", "destination"),
    ("f", "t"),
    ("0", "1"),
    ("1", "2"),
    ("a", "b"),
    ("i", "j"),
];

const NODE_WORDS: [&str; 7] = ["node", "nodeid", "id", "bus", "busid", "vertex", "agent"];

/// Titles of a column that names the edge itself. An empty title is that of an index, and pandas
/// calls it `Unnamed: 0` once it has been read and saved again.
const EDGE_TITLES: [&str; 14] = [
    "", "unnamed0", "index", "row", "edge", "edgeid", "line", "lineid", "link", "linkid", "branch",
    "branchid", "arc", "fid",
];

/// Titles of a column that may name the edge, or its first node.
const VAGUE_TITLES: [&str; 6] = ["id", "idx", "name", "label", "key", "no"];

/// Titles of a column that says how strong an edge is.
const WEIGHT_TITLES: [&str; 5] = ["weight", "weights", "wt", "value", "strength"];

/// Titles of other quantities, which are no nodes either.
const QUANTITY_TITLES: [&str; 6] = ["w", "cost", "length", "distance", "km", "capacity"];

/// Two places among the columns, from 0.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct EndColumns {
    pub source: usize,
    pub target: usize,
}

impl EndColumns {
    /// The column at `source` and the next.
    pub(super) const fn starting_at(source: usize) -> Self {
        Self {
            source,
            target: source + 1,
        }
    }

    pub(super) fn contains(self, column: usize) -> bool {
        column == self.source || column == self.target
    }
}

/// A title without case or punctuation.
pub(crate) fn simplify(title: &str) -> String {
    let lower_case = title.to_lowercase();
    lower_case.replace(|c: char| !c.is_alphanumeric(), "")
}

/// The columns whose titles say that they are the two ends.
pub(super) fn find_ends(titles: &[String]) -> Option<EndColumns> {
    let column_of = |title: &str| titles.iter().position(|known| known == title);
    let pair = |source: &str, target: &str| {
        Some(EndColumns {
            source: column_of(source)?,
            target: column_of(target)?,
        })
    };
    let mut composed = Vec::new();
    for word in NODE_WORDS {
        for (from, to) in END_MARKS {
            composed.extend(pair(&format!("{from}{word}"), &format!("{to}{word}")));
            composed.extend(pair(&format!("{word}{from}"), &format!("{word}{to}")));
        }
    }
    END_TITLES
        .iter()
        .find_map(|(source, target)| pair(source, target))
        .or(composed.into_iter().min_by_key(|ends| ends.source))
        .or(pair(LAST_RESORT.0, LAST_RESORT.1))
}

pub(crate) fn names_the_edge(title: &str) -> bool {
    EDGE_TITLES.contains(&title)
}

pub(super) fn is_vague(title: &str) -> bool {
    VAGUE_TITLES.contains(&title)
}

pub(super) fn is_weight(title: &str) -> bool {
    WEIGHT_TITLES.contains(&title)
}

pub(super) fn is_quantity(title: &str) -> bool {
    is_weight(title) || QUANTITY_TITLES.contains(&title)
}
