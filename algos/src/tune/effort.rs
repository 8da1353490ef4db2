//! How many runs a search may make.

use crate::Setup;

/// An iteration with this much arithmetic takes about a millisecond, so a thorough search would take
/// minutes.
const COSTLY_ITERATION: u64 = 500_000;

/// Each race has this many times the iterations of the one before.
pub(super) const RACE_GROWTH: u64 = 4;

/// The terms of a search whose choice must serve seeds that it has not seen.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// The most candidates that it may try.
    pub candidates: usize,
    /// A step that it chooses must also do well when it is longer by this share.
    pub margin: f64,
}

/// The sizes of a search.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The first race has this many iterations, on the coarse grid and in evolution's initial sample.
    pub(super) first_race: u64,
    pub(super) first_sample_race: u64,
    /// Longer races on the coarse grid enter only the steps near the leader of each step grid.
    pub(super) longest_full_race: u64,
    /// Those are this many, of which one is larger than it. Most are smaller, since a step that is
    /// slowly unstable looks good in a short race.
    pub(super) promising_steps: usize,
    /// A step is left out of a race in which it would move less far than this many steps of `1/L`.
    pub(super) min_travel: f64,
    /// The half-widths of the boxes, in `ln α` and in `−ln(1 − β)`.
    pub(super) boxes: &'static [f64],
    /// How often in all a box may be moved before it shrinks.
    pub(super) max_moves: usize,
    /// The arithmetic that a box may cost, if one parameter is free.
    pub(super) work_on_a_line: u64,
    /// Whatever they cost, a box has this many runs for each free parameter.
    pub(super) min_runs_per_parameter: u64,
    /// Evolution has this many members for each free parameter.
    pub(super) members_per_parameter: usize,
    /// Without one, evolution goes on for as long as its arithmetic allows.
    pub(super) budget: Option<Budget>,
    /// Within one, it ends once all its members are within this share of the best.
    pub(super) agreement: f64,
    /// Whether it goes on at all after its initial sample.
    pub(super) breeds: bool,
}

impl Effort {
    /// The effort for most problems.
    pub const THOROUGH: Self = Self {
        first_race: 48,
        first_sample_race: 64,
        longest_full_race: 192,
        promising_steps: 5,
        min_travel: 1.0,
        // The first spans a cell of the grid.
        boxes: &[0.9, 0.6, 0.35, 0.2, 0.1, 0.05, 0.02],
        max_moves: 7,
        work_on_a_line: 2_500_000,
        min_runs_per_parameter: 8,
        members_per_parameter: 16,
        budget: None,
        agreement: 1e-3,
        breeds: true,
    };

    /// The effort for costly iterations.
    pub const FRUGAL: Self = Self {
        first_race: 16,
        first_sample_race: 16,
        longest_full_race: 16,
        promising_steps: 4,
        min_travel: 1.0,
        boxes: &[0.6, 0.25, 0.08],
        max_moves: 2,
        work_on_a_line: 0,
        min_runs_per_parameter: 4,
        members_per_parameter: 6,
        ..Self::THOROUGH
    };

    /// The coarse grid alone, for a step that merely works. Even one that only makes progress will do.
    pub const COARSE: Self = Self {
        min_travel: 0.01,
        boxes: &[],
        ..Self::THOROUGH
    };

    /// The effort of evolution within a budget. A small population leaves it more generations.
    pub(super) fn within(budget: Budget) -> Self {
        Self {
            members_per_parameter: 8,
            budget: Some(budget),
            ..Self::THOROUGH
        }
    }

    /// The same, for runs that are scored on other targets too. A closer search would not show there.
    pub(super) fn for_targets_within(budget: Budget) -> Self {
        Self {
            agreement: 0.02,
            ..Self::within(budget)
        }
    }

    /// Its initial sample alone, with no margin.
    pub(super) fn sample_within(budget: Budget) -> Self {
        Self {
            breeds: false,
            ..Self::within(Budget {
                margin: 0.0,
                ..budget
            })
        }
    }

    /// It goes by the arithmetic, and never by the clock, so that a search can be repeated.
    pub(super) fn on(setup: &Setup) -> Self {
        if setup.work() > COSTLY_ITERATION {
            Self::FRUGAL
        } else {
            Self::THOROUGH
        }
    }
}
