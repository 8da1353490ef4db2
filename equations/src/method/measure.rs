//! A number that says how a run stands, as a formula in the names of its method.

use super::host::{Host, Names};
use super::names::{Namespace, SOLUTION};
use super::primitives::MethodScope;
use crate::formula::evaluate;
use crate::graph::Id;
use crate::shape::Shape;
use crate::syntax::{Dialect, Item, Source, Token, parse_formula};
use crate::value::Domain;
use crate::{Error, Result};

/// The formula of a measure.
#[derive(Clone, Debug)]
pub struct Measure {
    source: Source,
    items: Vec<Item>,
}

impl Measure {
    /// Fails, pointing at the character, unless `text` is one whole formula.
    pub fn parse(text: &str) -> Result<Self> {
        let (source, items) = parse_formula(text, Dialect::Measure)?;
        Ok(Self { source, items })
    }

    /// The names that it reads, with a prime or without.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.items.iter().filter_map(|item| match &item.token {
            Token::Name(name) | Token::Next(name) => Some(name.as_str()),
            _ => None,
        })
    }

    /// Whether it reads `x_star`.
    pub fn reads_the_solution(&self) -> bool {
        self.names().any(|name| name == SOLUTION)
    }

    /// Adds it to the system of a method that has these `names`, and returns a node that has it at
    /// every agent. There is none if the method lacks a name that it reads, and that is `optional`.
    pub fn build(
        &self,
        host: &mut impl Host,
        names: &Names,
        optional: &[String],
    ) -> Result<Option<Id>> {
        let mut declared: Vec<String> = names.values.keys().cloned().collect();
        declared.sort();
        let mut namespace = Namespace::new(host, names.clone(), declared);
        namespace.is_measure = true;
        for item in &self.items {
            let is_optional = |name: &String| optional.contains(name);
            let is_lacking = match &item.token {
                Token::Name(name) => is_optional(name) && namespace.find(name)?.is_none(),
                Token::Next(name) => is_optional(name) && !names.nexts.contains_key(name),
                _ => false,
            };
            if is_lacking {
                return Ok(None);
            }
        }
        let mut scope = MethodScope::new(namespace);
        let value = evaluate(&self.source, &self.items, &mut scope)?;

        let system = scope.namespace.host.system();
        let is_common = |id: Id| scope.totals.contains(&id) || system.is_uniform_variable(id);
        let error = if value.shape != Shape::Number {
            Error::new(format!(
                "a measure is one number, but this is {}",
                value.shape
            ))
            .remedy("combine its coordinates with `sum`, `norm` or `max`")
        } else if value.domain == Domain::Links {
            Error::new("a measure is one number, but this has one on each link")
                .remedy("combine them, as in `max_agents(max_links(v))`")
        } else if !system.graph.is_common(&value.nodes, is_common) {
            Error::new("a measure is one number, but this has one at each agent").remedy(
                "combine them with `mean_agents`, `sum_agents`, `max_agents` or `min_agents`",
            )
        } else {
            return Ok(Some(value.nodes[0]));
        };
        let last = self.items.last().map_or(0, |item| item.at);
        Err(self.source.point(last, error))
    }
}
