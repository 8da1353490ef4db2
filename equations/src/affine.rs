//! Formulas that must be affine in x: constraints, and sums of kinks.
//!
//! Each call is looked at as it is made, so that an error points at the first that goes too far.

use crate::formula::{Call, Formula, apply, evaluate_with};
use crate::graph::{Binary, ExprGraph, Id, Unary};
use crate::scope::Scope;
use crate::shape::Shape;
use crate::syntax::{Comparison, Function, Logic};
use crate::value::Value;
use crate::{Error, Result};

const WRITE_A_CONSTRAINT: &str = "write it as in `sum(x) <= limit`, with <=, >= or ==";

const WRITE_A_TERM: &str = "write a sum of `w*abs(x - c)`, `w*max(x - c, 0)` and `w*norm(x - c)`, \
                            and move all that is smooth to `cost`";

/// Some numbers that are affine in x, and must be at most 0.
pub struct Relation {
    /// Their nodes.
    pub excess: Vec<Id>,
    /// Whether they must be 0.
    pub is_equation: bool,
}

/// `max(argument, 0)` in each coordinate, or `norm(argument)`.
pub struct Kink {
    /// Which of the two it is.
    pub is_norm: bool,
    /// It is affine in x.
    pub argument: Vec<Id>,
    /// The variables that stand for its value.
    pub variables: Vec<Id>,
    /// The character at which it was written.
    pub at: usize,
}

/// A formula that is affine in x and in the values of some kinks.
pub struct SumOfKinks {
    /// In the variables of x and of the kinks.
    pub sum: Id,
    /// The kinks.
    pub kinks: Vec<Kink>,
}

/// How a node depends on x. Each takes in those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Degree {
    Constant,
    Affine,
    /// It is affine in x and in the variables that stand for kinks or for constraints.
    Marked,
    Other,
}

/// The degree of each node of a graph so far.
struct Degrees(Vec<Degree>);

impl Degrees {
    fn new(graph: &ExprGraph, x: &[Id]) -> Self {
        let mut degrees = Self(Vec::new());
        degrees.follow(graph, x, Degree::Affine);
        degrees
    }

    /// Takes in the new nodes, among which some `variables` have this `degree`.
    fn follow(&mut self, graph: &ExprGraph, variables: &[Id], degree: Degree) {
        for id in (self.0.len()..graph.size()).map(Id::new) {
            let node = graph.node(id);
            let greatest = node.operands().map(|operand| self.0[operand]).max();
            self.0.push(if variables.contains(&id) {
                degree
            } else if node.is_affine(|operand| self.0[operand] > Degree::Constant) {
                greatest.unwrap_or(Degree::Constant)
            } else {
                Degree::Other
            });
        }
    }

    fn of(&mut self, graph: &ExprGraph, values: &[Value]) -> Degree {
        self.follow(graph, &[], Degree::Constant);
        let nodes = values.iter().flat_map(|value| &value.nodes);
        nodes
            .map(|&id| self.0[id])
            .max()
            .unwrap_or(Degree::Constant)
    }

    /// New variables that stand for a value of this shape.
    fn mark(&mut self, graph: &mut ExprGraph, shape: Shape) -> Value {
        let variables = graph.variables(shape);
        self.follow(graph, &variables, Degree::Marked);
        Value::new(shape, variables)
    }

    /// The value of a call, unless it is no longer affine.
    fn apply(&mut self, call: Call, scope: &mut impl Scope) -> Result<Option<Value>> {
        let value = apply(call.function, call.operands, scope)?;
        let degree = self.of(scope.graph(), std::slice::from_ref(&value));
        Ok((degree < Degree::Other).then_some(value))
    }
}

fn combine(operation: Binary, a: &Value, b: &Value, scope: &mut impl Scope) -> Result<Value> {
    apply(Function::Binary(operation), &[a.clone(), b.clone()], scope)
}

impl Formula {
    /// The constraints on `x` that it states: a comparison, or several with `and` between them.
    pub fn relations(&self, scope: &mut impl Scope, x: &[Id]) -> Result<Vec<Relation>> {
        let last = self
            .items
            .last()
            .expect("the parser gives no empty formula");
        let mut degrees = Degrees::new(scope.graph(), x);
        let mut relations = Vec::new();
        // The constraints that nothing has joined to another.
        let mut loose = 0;
        let value = evaluate_with(&self.source, &self.items, scope, |call, scope| {
            let degree = degrees.of(scope.graph(), call.operands);
            let mut operands = call.operands.chunks(1);
            match call.function {
                Function::Logic(Logic::And) | Function::Join(_) | Function::Rows(_)
                    if operands.all(|one| degrees.of(scope.graph(), one) == Degree::Marked) =>
                {
                    loose -= call.operands.len() as isize;
                }
                _ if degree == Degree::Marked => {
                    let error = Error::new("constraints on x can be joined only by `and`");
                    return Err(error.remedy("give each one a place of its own in the list"));
                }
                // A constant that is 0 may have removed x from the last one.
                Function::Compare(comparison) if degree == Degree::Affine || call.at == last.at => {
                    relations.push(relation(comparison, call.operands, scope)?);
                }
                _ => return degrees.apply(call, scope)?.ok_or_else(not_affine),
            }
            loose += 1;
            Ok(degrees.mark(scope.graph(), Shape::Number))
        })?;
        let error = if degrees.of(scope.graph(), &[value]) != Degree::Marked {
            Error::new("this is no comparison").remedy(WRITE_A_CONSTRAINT)
        } else if loose > 1 {
            Error::new("a line above compares x, but this leaves it out")
                .remedy("join them with `and`")
        } else {
            return Ok(relations);
        };
        Err(self.source.point(last.at, error))
    }

    /// The formula, which must be one number, as a sum of kinks in `x`.
    pub fn sum_of_kinks(&self, scope: &mut impl Scope, x: &[Id]) -> Result<SumOfKinks> {
        let mut degrees = Degrees::new(scope.graph(), x);
        let mut kinks = Vec::new();
        let value = evaluate_with(&self.source, &self.items, scope, |call, scope| {
            let is_of_x = degrees.of(scope.graph(), call.operands) == Degree::Affine;
            let first = &call.operands[0];
            let mut kink = |argument: &Value, is_norm: bool, graph: &mut ExprGraph| {
                let shape = if is_norm {
                    Shape::Number
                } else {
                    argument.shape
                };
                let value = degrees.mark(graph, shape);
                kinks.push(Kink {
                    is_norm,
                    argument: argument.nodes.clone(),
                    variables: value.nodes.clone(),
                    at: call.at,
                });
                value
            };
            match call.function {
                Function::Norm if is_of_x && first.shape != Shape::Number => {
                    Ok(kink(first, true, scope.graph()))
                }
                // |a| = 2 max(a, 0) − a
                Function::Norm | Function::Unary(Unary::Abs) if is_of_x => {
                    let hinge = kink(first, false, scope.graph());
                    let twice = combine(Binary::Add, &hinge, &hinge, scope)?;
                    combine(Binary::Subtract, &twice, first, scope)
                }
                // max(a, b) = b + max(a − b, 0), and min(a, b) = a − max(a − b, 0)
                Function::Binary(extreme @ (Binary::Max | Binary::Min)) if is_of_x => {
                    let second = &call.operands[1];
                    let difference = combine(Binary::Subtract, first, second, scope)?;
                    let hinge = kink(&difference, false, scope.graph());
                    match extreme {
                        Binary::Max => combine(Binary::Add, second, &hinge, scope),
                        _ => combine(Binary::Subtract, first, &hinge, scope),
                    }
                }
                _ => degrees.apply(call, scope)?.ok_or_else(|| {
                    Error::new("no exact prox is known for this").remedy(WRITE_A_TERM)
                }),
            }
        })?;
        if value.shape != Shape::Number {
            let cause = format!("it must be a number, but is {}", value.shape);
            return Err(Error::new(cause).remedy("add its coordinates up, as in `sum(abs(x))`"));
        }
        let sum = value.nodes[0];
        Ok(SumOfKinks { sum, kinks })
    }

    /// Adds its text around character `at` to `error`, with a caret under it.
    pub fn point(&self, at: usize, error: Error) -> Error {
        self.source.point(at, error)
    }
}

fn not_affine() -> Error {
    Error::new("this is not affine in x").remedy(
        "use sums of coordinates times numbers or data; write `abs(v) <= c` as `v <= c` and `v >= -c`, \
         and for a ball use `set`",
    )
}

fn relation(comparison: Comparison, sides: &[Value], scope: &mut impl Scope) -> Result<Relation> {
    let excess = match comparison {
        Comparison::Less | Comparison::Greater => {
            let error = Error::new("a strict inequality leaves no nearest point on its edge");
            return Err(error.remedy(WRITE_A_CONSTRAINT));
        }
        Comparison::GreaterOrEqual => combine(Binary::Subtract, &sides[1], &sides[0], scope)?,
        _ => combine(Binary::Subtract, &sides[0], &sides[1], scope)?,
    };
    Ok(Relation {
        excess: excess.nodes,
        is_equation: comparison == Comparison::Equal,
    })
}
