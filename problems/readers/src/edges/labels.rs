//! The labels of nodes: which cells can be one, and how the nodes are numbered.

use std::collections::HashMap;

use crate::comments::is_failed_cell;
use crate::number::{NEVER_COMPUTED, is_missing, never_computed, whole};
use dagt_equations::excerpt;
use dagt_problems::{Error, Result};

/// What other notations put between two nodes, as in `0 -> 1`, or in place of rows left out.
const PUNCTUATION: &str = "-<>=.:→—…";

const NOT_FINITE: [&str; 3] = ["nan", "inf", "infinity"];

const BRACKETS: [(char, char); 3] = [('(', ')'), ('[', ']'), ('{', '}')];

/// Fails if a cell cannot be the label of a node.
pub(super) fn check(label: &str) -> Result<()> {
    if label == NEVER_COMPUTED {
        return Err(never_computed());
    }
    if is_label(label) {
        return Ok(());
    }
    Err(not_a_node(label))
}

pub(super) fn not_a_node(label: &str) -> Error {
    let found = match label {
        "" => "nothing".to_owned(),
        _ => format!("`{}`", excerpt(label)),
    };
    let cause = format!("an edge needs two nodes, but one of them is {found}");
    Error::new(cause).remedy("write one edge per line, with whole numbers or names, as `0 1`")
}

fn is_label(cell: &str) -> bool {
    // Nearly every label of a large file is settled here.
    if cell.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        let is_not_finite = NOT_FINITE
            .iter()
            .any(|word| cell.eq_ignore_ascii_case(word));
        return !cell.is_empty() && !is_not_finite;
    }
    let is_fraction = cell.parse::<f64>().is_ok_and(|value| value.fract() != 0.0);
    let is_punctuation = cell.chars().all(|c| PUNCTUATION.contains(c));
    let is_cut_apart = BRACKETS
        .iter()
        .any(|&(open, close)| cell.starts_with(open) && !cell.contains(close));
    let heads_a_list = cell
        .strip_suffix(':')
        .is_some_and(|rest| whole(rest).is_some());
    !(is_fraction || is_punctuation || is_cut_apart || heads_a_list || is_failed_cell(cell))
}

/// The nodes that the ends of the edges name.
pub(crate) struct Numbering {
    /// The label of each node.
    pub labels: Vec<String>,
    /// The node at each end.
    pub nodes: Vec<usize>,
    /// Whether every label is a whole number.
    pub is_numeric: bool,
}

impl Numbering {
    /// Whole numbers count in numeric order, and names as they first appear.
    pub(crate) fn new(ends: &[&str]) -> Self {
        Self::by_value(ends).unwrap_or_else(|| Self::by_appearance(ends))
    }

    /// For pairs of ends whose sources and targets are different kinds of node. The sources count
    /// first.
    pub(super) fn of_two_sides(ends: &[&str]) -> Self {
        let side = |first: usize| {
            let labels: Vec<&str> = ends.iter().copied().skip(first).step_by(2).collect();
            Self::new(&labels)
        };
        let left = side(0);
        let right = side(1);
        let left_labels = left.labels.iter().map(|label| format!("left {label}"));
        let right_labels = right.labels.iter().map(|label| format!("right {label}"));
        let pairs = left.nodes.iter().zip(&right.nodes);
        Self {
            labels: left_labels.chain(right_labels).collect(),
            nodes: pairs
                .flat_map(|(&from, &to)| [from, left.labels.len() + to])
                .collect(),
            is_numeric: left.is_numeric && right.is_numeric,
        }
    }

    fn by_value(ends: &[&str]) -> Option<Self> {
        let values: Vec<i64> = ends.iter().map(|end| whole(end)).collect::<Option<_>>()?;
        let mut sorted = values.clone();
        sorted.sort_unstable();
        sorted.dedup();
        let rank = |value: &i64| sorted.partition_point(|other| other < value);
        Some(Self {
            labels: sorted.iter().map(i64::to_string).collect(),
            nodes: values.iter().map(rank).collect(),
            is_numeric: true,
        })
    }

    pub(crate) fn by_appearance(ends: &[&str]) -> Self {
        let mut labels = Vec::new();
        let mut nodes = Vec::with_capacity(ends.len());
        let mut known = HashMap::new();
        for &label in ends {
            let node = *known.entry(label).or_insert(labels.len());
            if node == labels.len() {
                labels.push(label.to_owned());
            }
            nodes.push(node);
        }
        Self {
            labels,
            nodes,
            is_numeric: false,
        }
    }

    /// The nodes two by two, where the ends came so.
    pub(super) fn pairs(&self) -> Vec<(usize, usize)> {
        let (pairs, _) = self.nodes.as_chunks();
        pairs.iter().map(|&[from, to]| (from, to)).collect()
    }

    /// Whether the labels are whole numbers with no gap between them.
    pub(super) fn is_without_gaps(&self) -> bool {
        let value = |label: Option<&String>| label.and_then(|label| whole(label));
        match (value(self.labels.first()), value(self.labels.last())) {
            (Some(first), Some(last)) if self.is_numeric => {
                first.abs_diff(last) == self.labels.len() as u64 - 1
            }
            _ => false,
        }
    }

    /// The labels that are names, if they are a few among numbers. They are likely a slip.
    pub(super) fn stray_names(&self) -> Vec<&str> {
        if self.is_numeric {
            return Vec::new();
        }
        let labels = self.labels.iter().map(String::as_str);
        let names: Vec<&str> = labels.filter(|label| whole(label).is_none()).collect();
        if 2 * names.len() >= self.labels.len() {
            return Vec::new();
        }
        names
    }

    /// The first end that is `NA` or the like among numbers. Among names, `NA` may well be one.
    pub(super) fn first_missing(&self) -> Option<usize> {
        let names = self.stray_names();
        let missing = names.into_iter().find(|name| is_missing(name))?;
        let node = self.labels.iter().position(|label| label == missing)?;
        self.nodes.iter().position(|&other| other == node)
    }
}
