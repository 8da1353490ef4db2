//! The sets that a spec can choose by name, other than boxes.

/// The form of a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetKind {
    /// A box, in which the coordinates sum to a total.
    Budget,
    /// The points within a distance of a centre.
    Ball,
    /// The sum of the coordinates' distances from a centre is at most a radius.
    L1Ball,
}

impl SetKind {
    /// Its name in specs and messages.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Budget => "budget",
            Self::Ball => "ball",
            Self::L1Ball => "l1-ball",
        }
    }

    /// How many vectors describe such a set, after its total or its radius.
    pub fn vectors(self) -> usize {
        match self {
            Self::Budget => 2,
            Self::Ball | Self::L1Ball => 1,
        }
    }

    /// The columns that only a problem with such a set reads.
    pub fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Budget => &["total"],
            Self::Ball | Self::L1Ball => &["radius", "center"],
        }
    }
}
