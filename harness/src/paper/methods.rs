//! The paper's three methods, as the figures and the audit name them.

use dagt_algos::theory::PaperRule;
use dagt_plot::Interval;

use crate::store::column::{METHOD, MOMENTUM};

#[derive(Clone, Copy)]
pub(super) struct PaperMethod {
    /// What specs and results call it.
    pub name: &'static str,
    /// What the paper calls it.
    pub label: &'static str,
    /// Its style in every figure that compares the three.
    pub style: usize,
    pub rule: PaperRule,
}

pub(super) const DAGT: PaperMethod = PaperMethod {
    name: "dagt",
    label: "DAGT",
    style: 0,
    rule: PaperRule::Gradient,
};

pub(super) const HEAVY_BALL: PaperMethod = PaperMethod {
    name: "dagt-hb",
    label: "DAGT-HB",
    style: 1,
    rule: PaperRule::HeavyBall,
};

pub(super) const NESTEROV: PaperMethod = PaperMethod {
    name: "dagt-nes",
    label: "DAGT-NES",
    style: 2,
    rule: PaperRule::Nesterov,
};

pub(super) const METHODS: [PaperMethod; 3] = [DAGT, HEAVY_BALL, NESTEROV];
pub(super) const ACCELERATED: [PaperMethod; 2] = [HEAVY_BALL, NESTEROV];

/// What picks each of the `METHODS` out of the specs whose faults conserve the trackers' average.
pub(super) const CONSERVING: [&[(&str, &str)]; 3] = [
    &[(METHOD, "conserving-hb"), (MOMENTUM, "0")],
    &[(METHOD, "conserving-hb"), (MOMENTUM, "0.006")],
    &[(METHOD, "conserving-nes")],
];

/// The parameter that scales the Metropolis weights in the one with a delay.
pub(super) const SHARE: &str = "share";

/// The momentum of an accelerated method.
#[derive(Clone, Copy)]
pub(super) struct Momentum {
    pub method: PaperMethod,
    pub symbol: &'static str,
    /// Where the paper finds its best value, in Fig. 7.
    pub best: Interval,
}

pub(super) const BETA: Momentum = Momentum {
    method: HEAVY_BALL,
    symbol: "β",
    best: Interval::new(0.4, 0.5),
};

pub(super) const GAMMA: Momentum = Momentum {
    method: NESTEROV,
    symbol: "γ",
    best: Interval::new(0.5, 0.6),
};

/// The two steps at which the specs of Fig. 7 sweep the momentum, as the results spell them. The
/// simulation has the first, but the paper's best momenta appear near the second.
pub(super) const SIMULATIONS_STEP: &str = "0.003";
pub(super) const LARGER_STEP: &str = "0.15";
