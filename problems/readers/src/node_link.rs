//! Node-link JSON, as networkx's `node_link_data` and D3 have it.

use dagt_problems::{Error, Result};
use serde_json::Value;

use crate::declarations::{Declarations, Edge, Node};
use crate::graph_file::{Direction, GraphFile};
use crate::hints::{ColumnName, Ends};
use dagt_equations::excerpt;

const USE_NODE_LINK_DATA: &str = "save what networkx's `node_link_data` gives, or GraphML";

/// What Python writes for numbers that JSON has not.
const NOT_FINITE: [&str; 2] = ["NaN", "Infinity"];

/// The parser does not tell the lines of values, and this stands for none.
const NO_LINE: usize = 0;

/// Whether the text begins as an object or a list of lists or objects does.
pub(crate) fn is_json(text: &str) -> bool {
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    matches!(
        (marks.next(), marks.next()),
        (Some('{'), Some('"' | '\'' | '}')) | (Some('['), Some('[' | '{' | '('))
    )
}

pub(crate) fn read(text: &str, ends: Option<&Ends>) -> Result<GraphFile> {
    let root: Value = serde_json::from_str(&with_finite_numbers(text)).map_err(|error| {
        Error::new(format!("this is not valid JSON: {error}")).remedy(USE_NODE_LINK_DATA)
    })?;
    let nodes = list(&root, &["nodes"])?;
    let links = list(&root, &["edges", "links"])?;
    let ids = ids(nodes)?;
    let sources = ends_of(links, key_of(ends.map(|ends| &ends.source), "source"))?;
    let targets = ends_of(links, key_of(ends.map(|ends| &ends.target), "target"))?;

    let mut declarations = Declarations {
        direction: direction(&root)?,
        ..Declarations::default()
    };
    for id in &ids {
        declarations.nodes.push(Node { line: NO_LINE, id });
    }
    for (source, target) in sources.iter().zip(&targets) {
        declarations.edges.push(Edge {
            line: NO_LINE,
            source,
            target,
            direction: None,
        });
    }
    let mut weights = links.iter().filter_map(|link| link["weight"].as_f64());
    declarations.weighted = weights.any(|weight| weight != 1.0);
    let mut file = declarations.resolve("node-link JSON")?;
    file.has_named_ends = ends.is_some_and(Ends::has_a_title);
    Ok(file)
}

/// The text with `0` for each `NaN` and `Infinity`, so that an attribute that is not used cannot
/// spoil the file. Spaces keep the columns that an error names.
fn with_finite_numbers(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    let mut in_string = false;
    let mut is_escaped = false;
    for c in text.chars() {
        in_string ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        result.push(c);
        if !in_string && let Some(word) = NOT_FINITE.iter().find(|word| result.ends_with(**word)) {
            result.truncate(result.len() - word.len());
            result.push_str(&format!("{:<width$}", 0, width = word.len()));
        }
    }
    result
}

/// The list under one of `keys`.
fn list<'a>(root: &'a Value, keys: &[&str]) -> Result<&'a [Value]> {
    let lists: Vec<&Vec<Value>> = keys
        .iter()
        .filter_map(|&key| root[key].as_array())
        .collect();
    let cause = match lists[..] {
        [only] => return Ok(only),
        [] => format!("this JSON has no list `{}`", keys.join("` or `")),
        _ => format!("this JSON has both `{}`", keys.join("` and `")),
    };
    Err(Error::new(cause).remedy(USE_NODE_LINK_DATA))
}

/// The id of each node. Where none has one, D3's links refer to their places.
fn ids(nodes: &[Value]) -> Result<Vec<String>> {
    if nodes
        .iter()
        .all(|node| node.is_object() && node["id"].is_null())
    {
        return Ok((0..nodes.len()).map(|place| place.to_string()).collect());
    }
    let mut ids = Vec::new();
    for (node, place) in nodes.iter().zip(1..) {
        let id = if node.is_object() { &node["id"] } else { node };
        ids.push(label(id).ok_or_else(|| {
            Error::new(format!("node {place} has no `id`")).remedy("give each node its own id")
        })?);
    }
    Ok(ids)
}

fn key_of<'a>(name: Option<&'a ColumnName>, usual: &'a str) -> &'a str {
    match name {
        Some(ColumnName::Title(title)) => title,
        _ => usual,
    }
}

/// What each link has under `key`.
fn ends_of(links: &[Value], key: &str) -> Result<Vec<String>> {
    let remedy = "set `source` and `target` under [network] to the keys that hold the two nodes";
    let end = |(link, place): (&Value, usize)| {
        label(&link[key]).ok_or_else(|| {
            Error::new(format!("link {place} has no `{}`", excerpt(key))).remedy(remedy)
        })
    };
    links.iter().zip(1..).map(end).collect()
}

/// An id may be any value. A tuple becomes a list.
fn label(id: &Value) -> Option<String> {
    match id {
        Value::Null => None,
        Value::String(text) => Some(text.clone()),
        other => Some(other.to_string()),
    }
}

fn direction(root: &Value) -> Result<Direction> {
    match root["directed"] {
        Value::Null => Ok(Direction::TwoWay),
        Value::Bool(directed) => Ok(Direction::one_way_if(directed)),
        _ => {
            Err(Error::new("`directed` is neither true nor false")
                .remedy("write it without quotes"))
        }
    }
}
