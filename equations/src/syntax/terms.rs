//! What the parser produces, and the functions that it knows.

use super::primitive::Primitive;
use crate::graph::{Binary, Unary};

/// One line of a method.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub role: Role,
    pub name: String,
    /// The character at which the name stands.
    pub at: usize,
    pub formula: Vec<Item>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// `name = …`
    Value,
    /// `name' = …`
    Next,
    /// `initial name = …`
    Initial,
}

/// A formula is a list of items with each operation after its operands: `a b +` for `a + b`. So it
/// can be evaluated with a stack, and however long it is, nothing recurses.
#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub token: Token,
    /// The character at which it was written.
    pub at: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Token {
    Number(f64),
    Name(String),
    /// `name'`
    Next(String),
    /// The value of one of a formula's named lines, by its place among them.
    Line(usize),
    /// Ends a named line, whose value comes before it.
    EndOfLine,
    /// The first argument of `argmin`, which makes its variable.
    Bind,
    /// That variable, within the second.
    Bound,
    /// A function or an operator.
    Call(Function),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Unary(Unary),
    Binary(Binary),
    Compare(Comparison),
    Logic(Logic),
    /// `@`
    MatrixProduct,
    Transpose,
    Solve,
    /// `v[2]` or `M[2, 3]`, with so many indices.
    Index(usize),
    /// `[a, b]`, with so many elements.
    Join(usize),
    /// `[[a, b], [c, d]]`, with so many rows.
    Rows(usize),
    Sum,
    Mean,
    /// `max(v)` or `min(v)`
    Extreme(Binary),
    Cumsum,
    Diff,
    Dot,
    Norm,
    Mod,
    Clip,
    Where,
    Primitive(Primitive, Keywords),
    Random {
        law: Law,
        /// None, the length of a vector, or the rows and the columns of a matrix.
        lengths: usize,
    },
}

/// The named arguments that a call has. Their values follow the others, in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Keywords {
    pub otherwise: bool,
    pub when: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Logic {
    And,
    Or,
    Not,
}

impl Logic {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::And => "and",
            Self::Or => "or",
            Self::Not => "not",
        }
    }
}

/// What a text is for, which decides the functions that it may call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Formula,
    /// A formula that may draw random numbers.
    Draw,
    Method,
    /// A formula in the names of a method.
    Measure,
}

/// A distribution that a problem's data can be drawn from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    /// `uniform(low, high)`
    Uniform,
    /// `gaussian(mean, sd)`
    Gaussian,
}

impl Function {
    /// Those that a text may call.
    pub(super) fn named(dialect: Dialect) -> Vec<(&'static str, Self)> {
        let mut named = Vec::new();
        for (name, primitive) in Primitive::NAMED {
            let is_known = match dialect {
                Dialect::Method => !primitive.is_over_agents(),
                // Looking at a run must not change it.
                Dialect::Measure => {
                    !primitive.sends() && !primitive.is_random() && primitive != Primitive::Argmin
                }
                Dialect::Formula | Dialect::Draw => false,
            };
            if is_known {
                named.push((name, Self::Primitive(primitive, Keywords::default())));
            }
        }
        if dialect == Dialect::Draw {
            for (name, law) in [("uniform", Law::Uniform), ("gaussian", Law::Gaussian)] {
                named.push((name, Self::Random { law, lengths: 0 }));
            }
        }
        named.extend(Unary::NAMED.map(|(name, function)| (name, Self::Unary(function))));
        named.extend(Binary::NAMED.map(|(name, operation)| (name, Self::Binary(operation))));
        named.extend([
            ("mod", Self::Mod),
            ("clip", Self::Clip),
            ("where", Self::Where),
            ("sum", Self::Sum),
            ("dot", Self::Dot),
            ("norm", Self::Norm),
            ("mean", Self::Mean),
            ("cumsum", Self::Cumsum),
            ("diff", Self::Diff),
            ("transpose", Self::Transpose),
            ("solve", Self::Solve),
        ]);
        named
    }

    /// What a method calls it, unless it is an operator.
    pub(crate) fn name(self) -> &'static str {
        let function = match self {
            Self::Extreme(extreme) => Self::Binary(extreme),
            _ => self,
        };
        let mut named = Self::named(Dialect::Method).into_iter();
        let found = named.find(|&(_, known)| known == function);
        found.map_or("", |(name, _)| name)
    }

    /// The function of this name that comes nearest to taking so many arguments.
    pub(super) fn for_arguments(self, given: usize) -> Self {
        match self {
            Self::Binary(extreme @ (Binary::Max | Binary::Min)) if given == 1 => {
                Self::Extreme(extreme)
            }
            Self::Random { law, .. } => Self::Random {
                law,
                lengths: given.clamp(2, 4) - 2,
            },
            _ => self,
        }
    }

    /// How many arguments it has.
    pub(crate) fn arity(self) -> usize {
        match self {
            Self::Index(indices) => 1 + indices,
            Self::Join(count) | Self::Rows(count) => count,
            Self::Primitive(primitive, Keywords { otherwise, when }) => {
                primitive.arguments().len() + usize::from(otherwise) + usize::from(when)
            }
            _ => self.arguments().len(),
        }
    }

    /// What its arguments are called in a message.
    pub(crate) fn arguments(self) -> &'static [&'static str] {
        match self {
            Self::Primitive(primitive, _) => primitive.arguments(),
            Self::Unary(_) | Self::Sum | Self::Norm => &["v"],
            Self::Binary(_) | Self::Dot | Self::Mod => &["a", "b"],
            Self::Mean | Self::Extreme(_) | Self::Cumsum | Self::Diff => &["v"],
            Self::Logic(Logic::Not) => &["a"],
            Self::Compare(_) | Self::Logic(_) | Self::MatrixProduct => &["a", "b"],
            Self::Transpose => &["M"],
            Self::Solve => &["M", "v"],
            Self::Index(_) | Self::Join(_) | Self::Rows(_) => &[],
            Self::Clip => &["v", "low", "high"],
            Self::Where => &["a < b", "p", "q"],
            Self::Random { law, lengths } => match (law, lengths) {
                (Law::Uniform, 0) => &["low", "high"],
                (Law::Uniform, 1) => &["low", "high", "length"],
                (Law::Uniform, _) => &["low", "high", "rows", "columns"],
                (Law::Gaussian, 0) => &["mean", "sd"],
                (Law::Gaussian, 1) => &["mean", "sd", "length"],
                (Law::Gaussian, _) => &["mean", "sd", "rows", "columns"],
            },
        }
    }
}
