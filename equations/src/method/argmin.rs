//! What the expression of an `argmin` may do with its variable.

use super::host::Minimisation;
use super::points::Point;
use crate::graph::{ExprGraph, Id};
use crate::scope::Arguments;
use crate::shape::Shape;
use crate::syntax::Primitive::{self, Argmin, Cost, Grad1, Grad2, Jacobian, Phi, ProjectAggregate};
use crate::value::{Domain, Value};
use crate::{Error, Result};

/// The variable of an `argmin`, while its expression is read.
pub(super) struct Unknown {
    pub variables: Vec<Id>,
    /// The points that depend on it, at which the cost or a gradient is asked for.
    pub points: Vec<Point>,
    line: usize,
}

impl Unknown {
    pub(super) fn new(variables: Vec<Id>, line: usize) -> Self {
        let points = Vec::new();
        Self {
            variables,
            points,
            line,
        }
    }

    fn is_in<'a>(&self, values: impl IntoIterator<Item = &'a Value>, graph: &ExprGraph) -> bool {
        let reads = graph.readers_of(&self.variables);
        let mut nodes = values.into_iter().flat_map(|value| &value.nodes);
        nodes.any(|&node| reads[node])
    }

    /// Whether a call reads it. That is a mistake unless the call is arithmetic on an agent's own numbers.
    pub(super) fn is_read_by(
        &self,
        primitive: Primitive,
        given: Arguments,
        graph: &ExprGraph,
    ) -> Result<bool> {
        let all = given
            .unnamed
            .iter()
            .chain(given.otherwise)
            .chain(given.when);
        let is_read = self.is_in(all, graph);
        let is_arithmetic = matches!(
            primitive,
            Argmin | Phi | Cost | Grad1 | Grad2 | Jacobian | ProjectAggregate
        );
        if is_arithmetic || !is_read {
            return Ok(is_read);
        }
        let name = primitive.name();
        let cause = format!("`{name}` cannot read the variable of an `argmin`");
        Err(Error::new(cause).remedy(format!(
            "call `{name}` on what is known beforehand, or on the result of the `argmin`"
        )))
    }

    /// Fails if `value`, which is about to be put on links, reads it.
    pub(super) fn check_stays_at_agents(&self, value: &Value, graph: &ExprGraph) -> Result<()> {
        if !self.is_in([value], graph) {
            return Ok(());
        }
        let error = Error::new("the variable of an `argmin` cannot be put on links");
        Err(error.remedy("combine the links first, as in `dot(z, sum_links(w))`"))
    }

    /// The call that minimises `expression` over it.
    pub(super) fn minimising(self, expression: &Value, graph: &ExprGraph) -> Result<Minimisation> {
        if expression.shape != Shape::Number {
            let cause = format!("`argmin` minimises a number, not {}", expression.shape);
            return Err(Error::new(cause).remedy("add its coordinates up with `sum` or `dot`"));
        }
        if expression.domain == Domain::Links || !self.is_in([expression], graph) {
            let error = Error::new("the expression of this `argmin` does not read its variable");
            return Err(error.remedy("write it as in `argmin(z, cost(z, u) + dot(z - x, z - x))`"));
        }
        Ok(Minimisation {
            variables: self.variables,
            expression: expression.nodes[0],
            points: self.points.len(),
            line: self.line,
        })
    }
}
