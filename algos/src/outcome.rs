//! What a run produces.

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The metric fell below the tolerance.
    Converged,
    /// The metric stopped being finite, or `x` strayed 10⁸ times further than the problem's scale.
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
}

impl Quantity {
    /// Every quantity, with its name in specs and results.
    #[doc(hidden)]
    pub const ALL: [(&str, Self); 9] = [
        ("error", Self::Error),
        ("objective_gap", Self::ObjectiveGap),
        ("gradient", Self::Gradient),
        ("u_tracking", Self::UTracking),
        ("s_tracking", Self::STracking),
        ("x", Self::X),
        ("u", Self::U),
        ("violation", Self::Violation),
        ("regret", Self::Regret),
    ];

    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }
}

/// The result of one run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// The iteration at which it ended, the start being 0.
    pub iterations: u64,
    /// The rounds of communication.
    pub rounds: u64,
    /// The numbers sent, counted once for each link.
    pub numbers: u64,
    /// The times that an agent evaluated its gradients.
    pub gradients: u64,
    /// The final metric.
    pub error: f64,
    /// The final `x`, agent by agent, if it is recorded.
    pub x: Vec<f64>,
    /// The iterations that the traces hold.
    pub samples: Vec<u64>,
    pub(crate) traces: Vec<(Quantity, Vec<f64>)>,
}

impl Outcome {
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
