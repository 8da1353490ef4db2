//! Why an `argmin` has ended a run.

/// What is wrong with an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// It curves downwards between two points of the set.
    NotConvex,
    /// The search ran away, or ran out of steps.
    Unsettled,
    /// It or its gradient is NaN or infinite where the search begins.
    NotFinite,
}

/// The first `argmin` of a run that had no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArgminFailure {
    /// Its line in the equations, counted from 1.
    pub line: usize,
    /// Counted from 0.
    pub agent: usize,
    /// Why.
    pub flaw: Flaw,
}
