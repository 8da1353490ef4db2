//! `top` and `quantize`, whose results take fewer bits to send.

use crate::graph::{Binary, ExprGraph, Id, Kernel, Node, Unary};
use crate::shape::Shape;
use crate::text::number;
use crate::value::Value;
use crate::{Error, Result};

/// How the numbers of a message are written down.
#[derive(Clone, Debug, PartialEq)]
pub enum Encoding {
    /// Each in full.
    Full,
    /// Some of them in full, each with its index.
    Sparse {
        /// How many.
        count: Id,
    },
    /// Each as a whole multiple of a unit.
    Multiples {
        /// The multiples.
        multiples: Vec<Id>,
        /// The unit, which may be one number for all.
        unit: Vec<Id>,
    },
}

impl Encoding {
    /// The same with `new` nodes for all that decides its length.
    pub(crate) fn moved(&self, mut new: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::Full => Self::Full,
            &Self::Sparse { count } => Self::Sparse { count: new(count) },
            Self::Multiples { multiples, unit } => Self::Multiples {
                multiples: multiples.iter().copied().map(new).collect(),
                unit: unit.clone(),
            },
        }
    }
}

/// The result of a compression, and how it can be sent.
pub(crate) struct Compressed {
    pub value: Value,
    pub encoding: Encoding,
}

/// Fails if `count` is plainly no whole number. One that a run computes is rounded down.
pub(crate) fn check_count(graph: &ExprGraph, count: &Value, what: &str) -> Result<()> {
    let is_unfit = |count: &f64| count.fract() != 0.0 || *count < 0.0;
    let found = match graph.value(count.nodes[0]).filter(is_unfit) {
        _ if count.shape != Shape::Number => count.shape.to_string(),
        Some(given) => number(given),
        None => return Ok(()),
    };
    Err(Error::new(format!("{what} is {found}")).remedy("give a whole number that is 0 or more"))
}

/// `top(v, count)`
pub(crate) fn top(graph: &mut ExprGraph, v: &Value, count: &Value) -> Result<Compressed> {
    if matches!(v.shape, Shape::Uneven(_)) {
        let error = Error::new(format!("`top` cannot pick from {}", v.shape));
        return Err(error.remedy("give it something that all have alike, such as `phi(x)`"));
    }
    check_count(graph, count, "the count of `top`")?;
    let zero = graph.number(0.0);
    let all = graph.number(v.shape.size() as f64);
    let whole = graph.unary(Unary::Floor, count.nodes[0]);
    let at_most_all = graph.binary(Binary::Min, whole, all);
    // This also turns NaN into 0.
    let count = graph.select(at_most_all, at_most_all, zero);

    let joined = graph.join(&v.nodes);
    let kept = graph.add(Node::Kernel(Kernel::Top, joined, Some(count)));
    Ok(Compressed {
        value: Value::of_pieces(graph, v.shape, &[kept]),
        encoding: Encoding::Sparse { count },
    })
}

/// `quantize(v, unit)`
pub(crate) fn quantize(graph: &mut ExprGraph, v: &Value, unit: &Value) -> Result<Compressed> {
    let shape = v.shape.with(unit.shape)?;
    let mut units = unit.nodes.iter().filter_map(|&id| graph.value(id));
    if let Some(given) = units.find(|&unit| unit <= 0.0) {
        let cause = format!("the unit of `quantize` is {}", number(given));
        return Err(Error::new(cause).remedy("give one above 0"));
    }
    let mut multiples = Vec::new();
    let mut nodes = Vec::new();
    for place in 0..graph.lengths_for(shape).len() {
        let ratio = graph.binary(Binary::Divide, v.at(place), unit.at(place));
        let multiple = graph.unary(Unary::Round, ratio);
        nodes.push(graph.binary(Binary::Multiply, unit.at(place), multiple));
        multiples.push(multiple);
    }
    let unit = unit.nodes.clone();
    Ok(Compressed {
        value: Value::new(shape, nodes),
        encoding: Encoding::Multiples { multiples, unit },
    })
}
