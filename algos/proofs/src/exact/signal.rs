//! A value at all the agents, as a linear combination of variables that have been mixed.

use std::collections::BTreeMap;
use std::ops::{Add, Sub};

use num_traits::{One, Zero};

use crate::rational::Rational;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variable {
    State(usize),
    /// One result of a call of an oracle.
    Output {
        call: usize,
        part: usize,
    },
    /// Anything of which nothing is known.
    Free(usize),
}

/// A matrix that acts across the agents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mixing {
    /// This power of the weights.
    Power(usize),
    /// 11ᵀ/N.
    Average,
}

impl Mixing {
    pub(super) const NONE: Self = Self::Power(0);

    fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Power(first), Self::Power(second)) => Self::Power(first + second),
            _ => Self::Average,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Term {
    pub variable: Variable,
    pub mixing: Mixing,
}

/// The coefficient of each term. None is zero, so equal signals compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Signal(BTreeMap<Term, Rational>);

impl Signal {
    pub(super) fn of(variable: Variable) -> Self {
        let mixing = Mixing::NONE;
        Self([(Term { variable, mixing }, Rational::one())].into())
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = (Term, &Rational)> {
        self.0.iter().map(|(&term, factor)| (term, factor))
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = Variable> {
        self.0.keys().map(|term| term.variable)
    }

    /// The highest power of the weights in it.
    pub(super) fn degree(&self) -> usize {
        let power = |term: &Term| match term.mixing {
            Mixing::Power(power) => power,
            Mixing::Average => 0,
        };
        self.0.keys().map(power).max().unwrap_or(0)
    }

    pub(super) fn times(&self, factor: &Rational) -> Self {
        self.terms()
            .map(|(term, own)| (term, own * factor))
            .collect()
    }

    pub(super) fn mixed(&self, mixing: Mixing) -> Self {
        self.with_mixing(|own| Some(own.times(mixing)))
    }

    /// With each matrix changed for another, or for zero.
    pub(super) fn with_mixing(&self, change: impl Fn(Mixing) -> Option<Mixing>) -> Self {
        let changed = |(term, factor): (Term, &Rational)| {
            let mixing = change(term.mixing)?;
            Some((Term { mixing, ..term }, factor.clone()))
        };
        self.terms().filter_map(changed).collect()
    }

    /// With each variable replaced by its `value`, where that gives one.
    pub(super) fn substituted(&self, mut value: impl FnMut(Variable) -> Option<Self>) -> Self {
        let mut terms = Vec::new();
        for (term, factor) in self.terms() {
            match value(term.variable) {
                Some(value) => terms.extend(value.mixed(term.mixing).times(factor).0),
                None => terms.push((term, factor.clone())),
            }
        }
        terms.into_iter().collect()
    }
}

impl FromIterator<(Term, Rational)> for Signal {
    fn from_iter<I: IntoIterator<Item = (Term, Rational)>>(terms: I) -> Self {
        let mut sums: BTreeMap<Term, Rational> = BTreeMap::new();
        for (term, factor) in terms {
            let sum = match sums.remove(&term) {
                Some(earlier) => earlier + factor,
                None => factor,
            };
            if !sum.is_zero() {
                sums.insert(term, sum);
            }
        }
        Self(sums)
    }
}

impl Add for Signal {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.0.into_iter().chain(other.0).collect()
    }
}

impl Sub for Signal {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        let negated = other.0.into_iter().map(|(term, factor)| (term, -factor));
        self.0.into_iter().chain(negated).collect()
    }
}
