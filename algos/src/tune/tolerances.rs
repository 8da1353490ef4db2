//! The thresholds by which the searches judge their runs.

pub(super) struct Tolerances {
    /// A stopping tolerance below this share of the finest error that can be relied on is unreachable.
    pub unreachable: f64,
    /// What a run's iterations are penalised by, for each unit of `−ln(1 − β)`. Where the network is
    /// the limit, momenta near 1 can save a few iterations in a thousand, and would be poor advice.
    pub momentum_penalty: f64,
    /// A cost below this share of another is a clear gain, and worth following further.
    pub clear_gain: f64,
    /// Another number of rounds of gossip is given up at this many times the best cost so far. Its
    /// coarse grid needs that slack, since the boxes gain much on it.
    pub gossip_slack: u64,
    /// All the steps of a grid stay in until its leader has cut the error to this share. From a start
    /// near the optimum, good steps first lead away while the trackers settle, and the leader merely
    /// stands still.
    pub headway: f64,
    /// No run of evolution goes on for more than this many times the length of the best member's.
    pub patience: u64,
    /// A child drops out once its runs so far are this many times as long as its parent's were.
    pub far_behind: f64,
    /// Evolution is idle while the best length stays above this share of what it was.
    pub little_gain: f64,
    /// The stability check moves the start by up to this share of the problem's length: far above
    /// rounding, and far below the usual stopping tolerances.
    pub perturbation: f64,
    /// What is left of that may be this many times as large, though the stopping tolerance is smaller.
    pub amplification: f64,
    /// A stable run may swing back over the stopping tolerance just after it got there. From this
    /// many times its length on, it must stay below.
    pub grace: u64,
    /// An error is contracting if its peak falls below this share, from one quarter to the next.
    pub contracting: f64,
    /// An error that has levelled off may still rise by this factor.
    pub level: f64,
    /// Beside parameters that cycle there are stable ones of nearly their cost. If contraction costs
    /// more than this many times as much, it is the problem that has a mode too slow to be seen falling.
    pub cost_of_contraction: f64,
}

pub(super) const TOLERANCES: Tolerances = Tolerances {
    unreachable: 1e-8,
    momentum_penalty: 0.003,
    clear_gain: 0.98,
    gossip_slack: 2,
    headway: 0.1,
    patience: 2,
    far_behind: 1.1,
    little_gain: 0.99,
    perturbation: 1e-7,
    amplification: 10.0,
    grace: 2,
    contracting: 0.5,
    level: 1.001,
    cost_of_contraction: 2.0,
};
