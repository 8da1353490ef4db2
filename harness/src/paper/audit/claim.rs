//! One claim of the paper, with our verdict on it.

use serde_json::json;

use crate::report::Sample;
use crate::text::significant;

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

pub(crate) struct Claim {
    pub id: &'static str,
    /// Where the paper makes it.
    pub place: &'static str,
    pub claim: &'static str,
    pub measured: String,
    /// How the verdict follows from the measurement.
    pub rule: &'static str,
    pub verdict: Verdict,
}

impl Claim {
    /// The titles of its `cells`.
    pub(crate) const TITLES: [&str; 5] = ["Place", "Claimed", "Measured", "Rule", "Verdict"];

    pub(crate) fn cells(&self) -> Vec<String> {
        let cells = [
            self.place,
            self.claim,
            &self.measured,
            self.rule,
            self.verdict.name(),
        ];
        cells.map(str::to_owned).to_vec()
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        json!({
            "id": self.id,
            "place": self.place,
            "claim": self.claim,
            "measured": self.measured,
            "rule": self.rule,
            "verdict": self.verdict.name(),
        })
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
