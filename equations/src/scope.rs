//! What a formula needs from whoever evaluates it.

use crate::array::Array;
use crate::graph::{ExprGraph, Id};
use crate::shape::Shape;
use crate::syntax::{Law, Primitive};
use crate::value::Value;
use crate::{Error, Result};

/// What a [`Primitive`] is called with.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    pub(crate) unnamed: &'a [Value],
    pub(crate) otherwise: Option<&'a Value>,
    pub(crate) when: Option<&'a Value>,
}

/// Gives the names of a formula their meaning.
pub trait Scope {
    /// The graph that values are added to.
    fn graph(&mut self) -> &mut ExprGraph;

    /// The value of a name.
    fn name(&mut self, name: &str) -> Result<Value>;

    /// The value of `name'`.
    fn next(&mut self, name: &str) -> Result<Value> {
        let cause = format!("`{name}'` is a next value, which only a method has");
        Err(Error::new(cause).remedy(
            "for a product of vectors, write `dot(v, w)`, and for a transpose `transpose(M)`",
        ))
    }

    /// The value of a function that only methods have.
    fn primitive(&mut self, primitive: Primitive, _arguments: Arguments) -> Result<Value> {
        Err(Error::new(format!(
            "only a method can call `{}`",
            primitive.name()
        )))
    }

    /// Makes the variable of an `argmin` that begins in this line of the text.
    fn bind(&mut self, _line: usize) -> Result<Value> {
        Err(Error::new("only a method can call `argmin`"))
    }

    /// The variable of the `argmin` under way.
    fn bound(&mut self) -> Result<Value> {
        Err(Error::new("only a method can call `argmin`"))
    }

    /// `value` on each link into its agent. Only a method has links.
    fn on_links(&mut self, value: &Value) -> Result<Value> {
        Ok(value.clone())
    }

    /// Standard random numbers for each agent, in this shape: on `[0, 1)`, or with mean 0 and variance 1.
    fn random(&mut self, _law: Law, _shape: Shape) -> Result<Array> {
        Err(Error::new("only a draw can call this"))
    }

    /// Is told of a name or a call that failed. It may give a stand-in, so that the rest can still be read.
    fn recover(&mut self, error: Error) -> Result<Value> {
        Err(error)
    }

    /// For each coordinate of an [uneven](Shape::Uneven) vector, 1 at the agents that have it.
    fn presence(&mut self) -> Vec<Id> {
        Vec::new()
    }
}
