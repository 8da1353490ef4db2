//! What the parser produces, and the functions that it knows.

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
    Primitive(Primitive),
    Random {
        law: Law,
        /// None, the length of a vector, or the rows and the columns of a matrix.
        lengths: usize,
    },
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
}

/// A distribution that a problem's data can be drawn from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    /// `uniform(low, high)`
    Uniform,
    /// `gaussian(mean, sd)`
    Gaussian,
}

/// A function that only a method can call, since it needs a problem, a network or an iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// `phi(x)`
    Phi,
    /// `cost(x, u)`
    Cost,
    /// `grad1(x, u)`
    Grad1,
    /// `grad2(x, u)`
    Grad2,
    /// `jacobian(x, s)`
    Jacobian,
    /// `project(x)`
    Project,
    /// `project_aggregate(u)`
    ProjectAggregate,
    /// `vertex(g)`
    Vertex,
    /// `mix(v)`
    Mix,
    /// `track(v)`
    Track,
    /// `previous(v)`
    Previous,
    /// `normal(v)`
    Normal,
    /// `laplace(v)`
    Laplace,
    /// `uniform(v)`
    Uniform,
}

impl Primitive {
    const NAMED: [(&str, Self); 14] = [
        ("phi", Self::Phi),
        ("cost", Self::Cost),
        ("grad1", Self::Grad1),
        ("grad2", Self::Grad2),
        ("jacobian", Self::Jacobian),
        ("project", Self::Project),
        ("project_aggregate", Self::ProjectAggregate),
        ("vertex", Self::Vertex),
        ("mix", Self::Mix),
        ("track", Self::Track),
        ("previous", Self::Previous),
        ("normal", Self::Normal),
        ("laplace", Self::Laplace),
        ("uniform", Self::Uniform),
    ];

    /// Its name in the language.
    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    /// Whether it draws random numbers.
    pub fn is_random(self) -> bool {
        matches!(self, Self::Normal | Self::Laplace | Self::Uniform)
    }
}

impl Function {
    /// Those that a text may call.
    pub(super) fn named(dialect: Dialect) -> Vec<(&'static str, Self)> {
        let mut named = Vec::new();
        if dialect == Dialect::Method {
            named.extend(Primitive::NAMED.map(|(name, call)| (name, Self::Primitive(call))));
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
            _ => self.arguments().len(),
        }
    }

    /// What its arguments are called in a message.
    pub(crate) fn arguments(self) -> &'static [&'static str] {
        use Primitive::{Cost, Grad1, Grad2, Jacobian, Phi, Project, ProjectAggregate, Vertex};
        match self {
            Self::Primitive(Phi | Project) => &["x"],
            Self::Primitive(Cost | Grad1 | Grad2) => &["x", "u"],
            Self::Primitive(Jacobian) => &["x", "s"],
            Self::Primitive(ProjectAggregate) => &["u"],
            Self::Primitive(Vertex) => &["g"],
            Self::Primitive(_) | Self::Unary(_) | Self::Sum | Self::Norm => &["v"],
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
