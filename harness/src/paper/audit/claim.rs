//! One claim of the paper, with our verdict on it.

use std::fmt;

use serde_json::json;

use crate::report::Sample;
use crate::text::{count, significant};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Reproduced,
    Conditional,
    NotReproduced,
    Unchecked,
}

impl Verdict {
    pub(crate) const ALL: [Self; 4] = [
        Self::Reproduced,
        Self::Conditional,
        Self::NotReproduced,
        Self::Unchecked,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Conditional => "reproduced under stated conditions",
            Self::NotReproduced => "not reproduced",
            Self::Unchecked => "cannot be checked",
        }
    }

    /// Reproduced if the claim holds as the paper states it, and otherwise not.
    pub(super) fn reproduced_if(holds: bool) -> Self {
        if holds {
            Self::Reproduced
        } else {
            Self::NotReproduced
        }
    }

    /// A second chance for a claim that was not reproduced: it may hold under conditions.
    pub(super) fn or_conditional_if(self, holds: bool) -> Self {
        if self == Self::NotReproduced && holds {
            Self::Conditional
        } else {
            self
        }
    }
}

/// How much a claim's failure matters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A digit or a symbol is wrong.
    Misprint,
    /// A step on the way is wrong, and the theorems stand once it is done again.
    Derivation,
    /// A lemma or a finding is false as it is stated.
    Result,
}

impl Kind {
    pub(crate) const ALL: [Self; 3] = [Self::Misprint, Self::Derivation, Self::Result];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Misprint => "misprint",
            Self::Derivation => "derivation",
            Self::Result => "result",
        }
    }
}

pub(crate) struct Claim {
    pub id: &'static str,
    /// Where the paper makes it.
    pub place: &'static str,
    pub claim: &'static str,
    /// It says nothing that was not computed.
    pub measured: String,
    /// What we read in the paper that bears on the claim. It may be empty.
    pub remark: &'static str,
    /// How the verdict follows from the measurement.
    pub rule: &'static str,
    pub verdict: Verdict,
    /// What its failure would be.
    pub if_it_fails: Kind,
}

impl Claim {
    /// The titles of its `cells`.
    pub(crate) const TITLES: [&str; 6] =
        ["Place", "Claimed", "Measured", "Rule", "Verdict", "Kind"];

    /// Only a claim that was not reproduced has one.
    pub(crate) fn kind(&self) -> Option<Kind> {
        (self.verdict == Verdict::NotReproduced).then_some(self.if_it_fails)
    }

    pub(crate) fn cells(&self) -> Vec<String> {
        let claim = match self.remark {
            "" => self.claim.to_owned(),
            remark => format!("{} ({remark})", self.claim),
        };
        let cells = [
            self.place,
            &claim,
            &self.measured,
            self.rule,
            self.verdict.name(),
            self.kind().map_or("", Kind::name),
        ];
        cells.map(str::to_owned).to_vec()
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        json!({
            "id": self.id,
            "place": self.place,
            "claim": self.claim,
            "remark": self.remark,
            "measured": self.measured,
            "rule": self.rule,
            "verdict": self.verdict.name(),
            "kind": self.kind().map(Kind::name),
        })
    }
}

/// How many of some checks passed.
#[derive(Clone, Copy, Default)]
pub(super) struct Count {
    pub passed: usize,
    pub total: usize,
}

impl Count {
    /// No checks at all are no evidence.
    pub(super) fn is_all(self) -> bool {
        self.total > 0 && self.passed == self.total
    }
}

impl FromIterator<bool> for Count {
    fn from_iter<T: IntoIterator<Item = bool>>(checks: T) -> Self {
        let mut count = Self::default();
        for has_passed in checks {
            count.passed += usize::from(has_passed);
            count.total += 1;
        }
        count
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { passed, total } = *self;
        write!(f, "{} of {}", count(passed as u64), count(total as u64))
    }
}

/// Whether `a < b`, and both were measured. Beating a run that failed shows nothing.
pub(super) fn is_less(a: f64, b: f64) -> bool {
    a.is_finite() && b.is_finite() && a < b
}

#[cfg(test)]
#[track_caller]
pub(super) fn assert_none_holds(claims: &[Claim]) {
    assert!(!claims.is_empty());
    for claim in claims {
        let holds = matches!(claim.verdict, Verdict::Reproduced | Verdict::Conditional);
        assert!(!holds, "{} holds: {}", claim.id, claim.measured);
    }
}

/// `3 to 7`, or one figure if the least and the greatest agree to `digits` significant digits.
pub(super) fn range_text(sample: &Sample, digits: usize) -> String {
    let least = significant(sample.least(), digits);
    let greatest = significant(sample.greatest(), digits);
    if least == greatest {
        least
    } else {
        format!("{least} to {greatest}")
    }
}
