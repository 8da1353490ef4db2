//! Reading the `parameters` of one `[[method]]`: the methods' own, and those of its trackers.

use dagt_algos::internal::{Searched, check_admm_parameter};

use super::block::Block;
use super::grid::Dimension;
use super::tree::{Node, Shape};
use super::values::{read_axis, read_value};
use crate::settings::{Axis, Key, Type, Value, method};
use crate::{Error, Registry, Result};

/// The trackers of a block.
pub(super) struct Trackers {
    /// In their order, so that no tracker is repeated for parameters that it does not have.
    pub parts: Vec<TrackerPart>,
    pub parameter_names: Vec<&'static str>,
}

/// One tracker with parameters, or some that follow one another and have none.
#[derive(Default)]
pub(super) struct TrackerPart {
    pub names: Vec<Dimension>,
    pub parameters: Vec<Dimension>,
}

impl Trackers {
    /// `chosen` is what the block gives `tracker`.
    pub(super) fn read(block: &Block, chosen: &Dimension, registry: &Registry) -> Result<Self> {
        let ranges = |name: &Value| registry.trackers.get(&name.to_string()).item.searched();
        let table = block.node.get(method::PARAMETERS);
        let mut trackers = Self {
            parts: Vec::new(),
            parameter_names: Vec::new(),
        };
        let names = chosen.axis.written();
        for names in names.chunk_by(|a, b| ranges(a).is_empty() && ranges(b).is_empty()) {
            let mut parameters = Vec::new();
            for range in ranges(&names[0]) {
                let node = table.and_then(|table| table.get(range.name));
                let dimension = parameter(range.name, node, Some(range))?;
                check_admm(range.name, &dimension)
                    .map_err(|error| error.at_line(node.map_or(0, |node| node.line)))?;
                parameters.push(dimension);
                trackers.parameter_names.push(range.name);
            }
            let axis = Axis::List(names.to_vec());
            trackers.parts.push(TrackerPart {
                names: vec![Dimension {
                    axis,
                    ..chosen.clone()
                }],
                parameters,
            });
        }
        Ok(trackers)
    }
}

/// A setup checks only the values of its first run, and these are all the others.
fn check_admm(name: &str, dimension: &Dimension) -> Result<()> {
    for value in dimension.axis.written() {
        match *value {
            Value::Search { low, high } => {
                check_admm_parameter(name, low)?;
                check_admm_parameter(name, high)?;
            }
            _ => check_admm_parameter(name, value.decode())?,
        }
    }
    Ok(())
}

pub(super) fn given_parameters<'a>(block: &Block<'a>) -> Result<&'a [(String, Node)]> {
    match block.node.get(method::PARAMETERS) {
        None => Ok(&[]),
        Some(node) if matches!(node.shape, Shape::Table(_)) => Ok(node.entries()),
        Some(node) => Err(node.mismatch("method.parameters", "a table, such as { gain = 2.0 }")),
    }
}

/// The values that `node` gives a parameter. `"auto"` is the `listed` range, and so is no value.
pub(super) fn parameter(
    name: &str,
    node: Option<&Node>,
    listed: Option<&Searched>,
) -> Result<Dimension> {
    let place = format!("method.parameters.{name}");
    let automatic = listed.map(|range| Value::Search {
        low: range.low,
        high: range.high,
    });
    let number = Key::new(method::PARAMETERS, Type::ANY_REAL);
    let read_one = |node: &Node| match (&node.shape, &automatic) {
        (Shape::Text(text), Some(range)) if text.eq_ignore_ascii_case("auto") => Ok(range.clone()),
        (Shape::Table(_), _) => search(node, &place),
        _ => read_value(&number, node, &place).map_err(|error| {
            error.remedy("give a number, a list, a range, or { search = [low, high] }")
        }),
    };
    let axis = match node {
        None => Axis::List(automatic.iter().cloned().collect()),
        Some(node) if node.items().is_empty() || node.get("from").is_some() => {
            read_axis(&number, node, &place)?
        }
        Some(node) => Axis::List(node.items().iter().map(read_one).collect::<Result<_>>()?),
    };
    Ok(Dimension {
        name: format!("{}.{name}", method::PARAMETERS).into(),
        axis,
        default: None,
        has_fixed_column: true,
        lists_are_axes: false,
    })
}

/// Reads `{ search = [low, high] }`.
fn search(node: &Node, place: &str) -> Result<Value> {
    node.check_keys(place, &["search"])?;
    let ends = node.get("search").map(Node::items).unwrap_or_default();
    let ends: Vec<Option<f64>> = ends.iter().map(Node::number).collect();
    match ends[..] {
        [Some(low), Some(high)] if low < high && (high - low).is_finite() => {
            Ok(Value::Search { low, high })
        }
        _ => Err(Error::new(format!("`{place}` has no range to search"))
            .remedy("write it as { search = [low, high] }, with two finite numbers in order")
            .at_line(node.line)),
    }
}
