//! What a run produces.

use crate::argmin::ArgminFailure;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The metric fell below the tolerance.
    Converged,
    /// The metric stopped being finite, or `x` strayed 10⁸ times further than the problem's scale, or an
    /// `argmin` had no answer.
    Diverged,
    /// Neither happened in the iterations allowed.
    MaxIterations,
}

impl Status {
    #[doc(hidden)]
    pub const ALL: [Self; 3] = [Self::Converged, Self::Diverged, Self::MaxIterations];

    /// `converged`, `diverged` or `max-iterations`.
    pub fn name(self) -> &'static str {
        ["converged", "diverged", "max-iterations"][self as usize]
    }
}

/// Something that can be traced along a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Quantity {
    /// The stopping metric.
    Error,
    /// `F(x) − F(x*)`.
    ObjectiveGap,
    /// `‖∇F(x)‖`, projected under bounds.
    Gradient,
    /// The distance of the agents' estimates `u` from the average of `φ`.
    UTracking,
    /// The distance of their estimates `s` from the average of `∇₂f`.
    STracking,
    /// All of `x`.
    X,
    /// Every agent's estimate `u`.
    U,
    /// The distance of the true aggregate from its bounds.
    Violation,
    /// The sum of `F(x) − F(x*)` over all iterations so far, each at its own time.
    Regret,
    /// The rounds of communication so far.
    Rounds,
    /// The numbers sent so far.
    Numbers,
    /// The bits sent so far.
    Bits,
    /// The gradients evaluated so far.
    Gradients,
}

impl Quantity {
    /// Every quantity, with its name in specs and results.
    #[doc(hidden)]
    pub const ALL: [(&str, Self); 13] = [
        ("error", Self::Error),
        ("objective_gap", Self::ObjectiveGap),
        ("gradient", Self::Gradient),
        ("u_tracking", Self::UTracking),
        ("s_tracking", Self::STracking),
        ("x", Self::X),
        ("u", Self::U),
        ("violation", Self::Violation),
        ("regret", Self::Regret),
        ("rounds", Self::Rounds),
        ("numbers", Self::Numbers),
        ("bits", Self::Bits),
        ("gradients", Self::Gradients),
    ];

    #[doc(hidden)]
    pub const fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    /// The one that has this name, in any letter case.
    #[doc(hidden)]
    pub fn named(name: &str) -> Option<Self> {
        let mut all = Self::ALL.into_iter();
        let (_, quantity) = all.find(|(known, _)| known.eq_ignore_ascii_case(name))?;
        Some(quantity)
    }
}

/// One of the four things that a run spends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cost {
    /// Rounds of communication.
    #[default]
    Rounds,
    /// Numbers sent.
    Numbers,
    /// Bits sent.
    Bits,
    /// Points at which a cost or a gradient was asked for.
    Gradients,
}

impl Cost {
    /// All four.
    pub const ALL: [Self; 4] = [Self::Rounds, Self::Numbers, Self::Bits, Self::Gradients];

    /// How much of it has been spent so far, as a trace.
    pub const fn quantity(self) -> Quantity {
        match self {
            Self::Rounds => Quantity::Rounds,
            Self::Numbers => Quantity::Numbers,
            Self::Bits => Quantity::Bits,
            Self::Gradients => Quantity::Gradients,
        }
    }

    /// Its name in specs and results.
    pub const fn name(self) -> &'static str {
        self.quantity().name()
    }
}

/// What a run has spent.
#[derive(Default)]
pub(crate) struct Costs {
    pub rounds: u64,
    pub numbers: u64,
    pub bits: u64,
    pub gradients: u64,
}

/// The result of one run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// The iteration at which it ended, the start being 0.
    pub iterations: u64,
    /// The rounds of communication in which anything was sent.
    pub rounds: u64,
    /// The numbers sent, counted once for each link.
    pub numbers: u64,
    /// The bits that those numbers took.
    pub bits: u64,
    /// The points at which an agent asked for its cost or a gradient.
    pub gradients: u64,
    /// The final metric.
    pub error: f64,
    /// The final `x`, agent by agent, if it is recorded.
    pub x: Vec<f64>,
    /// The iterations that the traces hold.
    pub samples: Vec<u64>,
    pub(crate) traces: Vec<(Quantity, Vec<f64>)>,
    /// The trace of each of the record's names.
    #[doc(hidden)]
    pub named_traces: Vec<Vec<f64>>,
    /// The last value of each of the record's measures.
    #[doc(hidden)]
    pub measures: Vec<f64>,
    /// The `argmin` that ended it, if one had no answer.
    #[doc(hidden)]
    pub failure: Option<ArgminFailure>,
}

impl Outcome {
    /// How much it spent of one cost.
    pub(crate) fn spent(&self, cost: Cost) -> u64 {
        match cost {
            Cost::Rounds => self.rounds,
            Cost::Numbers => self.numbers,
            Cost::Bits => self.bits,
            Cost::Gradients => self.gradients,
        }
    }

    /// The values of `quantity`, sample by sample. It is empty unless it was recorded.
    pub fn trace(&self, quantity: Quantity) -> &[f64] {
        let found = self.traces.iter().find(|(traced, _)| *traced == quantity);
        found.map_or(&[], |(_, values)| values)
    }

    /// Takes those values out, without a copy.
    #[doc(hidden)]
    pub fn take_trace(&mut self, quantity: Quantity) -> Vec<f64> {
        let found = self
            .traces
            .iter_mut()
            .find(|(traced, _)| *traced == quantity);
        found.map_or(Vec::new(), |(_, values)| std::mem::take(values))
    }
}

/// The sign and payload of a NaN depend on the instructions that made it, so only one is reported.
pub(crate) fn canonical(value: f64) -> f64 {
    if value.is_nan() {
        f64::from_bits(0x7ff8 << 48)
    } else {
        value
    }
}
