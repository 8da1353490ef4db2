//! The letter case of the names that a problem gives its columns and constants.
//!
//! The keys of runs and the columns of results have these names in lower case. A name keeps its
//! case only where that tells it from another, as it does `Q` from `q`, `n` from the built-in `N`,
//! or `X` from the variable `x`.

use std::collections::HashSet;

use dagt_problems::internal::{BUILT_IN_NAMES, Namesakes};

use super::tree::{Node, Shape, TABLES_OF_NAMES};
use crate::Result;

/// The table of one `problem`, with those names settled. `titles` are the columns of its data.
pub(super) fn settled(problem: &Node, titles: &[&str]) -> Result<Node> {
    let mut copy = problem.clone();
    let Shape::Table(entries) = &mut copy.shape else {
        return Ok(copy);
    };
    for (key, node) in entries {
        if !TABLES_OF_NAMES.contains(&key.as_str()) {
            continue;
        }
        let other_keys = TABLES_OF_NAMES.into_iter().filter(|other| other != key);
        let mut others = titles.to_vec();
        for table in other_keys.filter_map(|other| problem.get(other)) {
            others.extend(table.items().iter().flat_map(names_in));
        }
        // The tables of a list are never used together.
        match &mut node.shape {
            Shape::List(tables) => tables
                .iter_mut()
                .try_for_each(|table| settle(table, &others))?,
            _ => settle(node, &others)?,
        }
    }
    Ok(copy)
}

fn names_in(table: &Node) -> impl Iterator<Item = &str> + Clone {
    table.entries().iter().map(|(name, _)| name.as_str())
}

fn settle(table: &mut Node, others: &[&str]) -> Result<()> {
    let namesakes = Namesakes::among(names_in(table).chain(others.iter().copied()));
    let Shape::Table(entries) = &mut table.shape else {
        return Ok(());
    };
    let mut seen = HashSet::new();
    for (name, node) in entries {
        let is_like = |built_in: &&str| built_in.eq_ignore_ascii_case(name);
        let is_like_a_variable = matches!(name.as_str(), "X" | "U");
        if !is_like_a_variable && !BUILT_IN_NAMES.iter().any(is_like) {
            *name = namesakes.name(name);
        }
        if !seen.insert(name.clone()) {
            return Err(node.given_twice(name));
        }
    }
    Ok(())
}
