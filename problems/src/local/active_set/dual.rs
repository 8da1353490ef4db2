//! The proximal step, by the dual method of Goldfarb and Idnani (1983).
//!
//! The point is always the answer for the constraints that are held. The one that it misses most is then
//! enforced, until none is missed. If the working set is still right, that takes one pass.

use std::iter::zip;

use super::quads::{add_multiple, place_of_greatest, sum_of};
use super::search::{FEASIBLE, Failure, Normal, SHARE_OF_THE_WAY, Search, Side};
use super::working_set::{HeldRow, Position};
use crate::Lane;
use crate::vector::largest_magnitude;

/// If one in so many coordinates has a wrong multiplier, it is quicker to begin afresh.
const FAR_OFF: usize = 3;

/// A held row that rounding has moved the point off is corrected at most this often in a row.
const MAX_CORRECTIONS: usize = 2;

/// Limits that were meant to meet are rounded too. So a set counts as empty only beyond this many tolerances.
const NEARLY_EMPTY: f64 = 100.0;

/// A constraint whose value lies outside its piece.
#[derive(Clone, Copy)]
struct Miss {
    constraint: usize,
    /// 1 above the piece, and −1 below it.
    sign: f64,
    excess: f64,
}

/// The held constraint whose multiplier first reaches its limit, and the step at which it does.
struct Blocker {
    constraint: usize,
    step: f64,
}

impl Search<'_> {
    /// Moves to the end of the step of this `size` from the given point, with these `rates` or none.
    #[inline(always)]
    pub fn prox(&mut self, size: f64, rates: &[f64]) -> Result<(), Failure> {
        self.adapt(size, rates);
        if self.working.held.is_empty() {
            self.place_the_coordinates();
        }
        loop {
            self.solve_for_the_held();
            match self.wrong_multipliers() {
                0 => break,
                wrong if wrong > self.width / FAR_OFF && !self.working.held.is_empty() => {
                    self.release_the_rows();
                    self.place_the_coordinates();
                }
                _ => self.release_wrong_multipliers(),
            }
        }
        self.enforce_all()
    }

    /// Enforces constraints until none is missed. The held multipliers must be within their limits.
    #[inline(always)]
    pub(super) fn enforce_all(&mut self) -> Result<(), Failure> {
        self.room.excused.clear();
        let mut corrections = 0;
        loop {
            self.evaluate_the_rows();
            let Some(miss) = self.worst_miss() else {
                return Ok(());
            };
            self.count_a_step()?;
            if !self.working.is_held(miss.constraint) {
                // Moves that are themselves rounding could take turns with corrections for ever.
                if miss.excess > FEASIBLE * largest_magnitude(&self.room.values[..self.width]) {
                    corrections = 0;
                }
                self.enforce(miss)?;
            } else if corrections < MAX_CORRECTIONS {
                corrections += 1;
                self.correct();
            } else {
                self.room.excused.push(miss.constraint);
            }
        }
    }

    /// With no row held, each coordinate has its own answer.
    #[inline(always)]
    fn place_the_coordinates(&mut self) {
        let pieces = &self.constraints.coordinates;
        for j in 0..pieces.dim() {
            let size = self.working.size / self.working.stiffness[j];
            let value = pieces.prox(j, self.room.given[j], size);
            let below = (0..pieces.count).filter(|&piece| pieces.start(j, piece) < value);
            let next = below.count();
            let position = 2 * next - usize::from(pieces.start(j, next) != value && next > 0);
            if position as Position != self.working.positions[j] {
                self.working
                    .place(self.constraints, j, position as Position);
            }
        }
    }

    /// Sets the point and the held multipliers, as if no other constraint could be missed.
    #[inline(always)]
    fn solve_for_the_held(&mut self) {
        let width = self.width;
        let (working, room) = (&*self.working, &mut *self.room);
        let (point, given) = (&mut room.values[..width], &room.given[..width]);
        let (low, least) = (&working.low[..width], &working.least[..width]);
        let (scales, positions) = (&working.scales[..width], &working.positions[..width]);
        for j in 0..width {
            let stepped = given[j] - scales[j] * scales[j] * least[j];
            point[j] = if positions[j] % 2 == 0 {
                low[j]
            } else {
                stepped
            };
        }
        self.correct();
        self.add_up_the_rows();

        let (working, room) = (&*self.working, &mut *self.room);
        let (of_coordinates, of_rows) = room.multipliers.split_at_mut(width);
        let (point, given) = (&room.values[..width], &room.given[..width]);
        let (stiffness, pull) = (&working.stiffness[..width], &room.sum[..width]);
        for j in 0..width {
            of_coordinates[j] = (given[j] - point[j]) * stiffness[j] - pull[j];
        }
        for (&share, held) in zip(&room.shares, &working.held) {
            of_rows[held.row] = share;
        }
    }

    /// How many held constraints pull the wrong way.
    #[inline(always)]
    fn wrong_multipliers(&self) -> usize {
        let count = self.room.multipliers.len();
        let working = &*self.working;
        let (least, most) = (&working.least[..count], &working.most[..count]);
        let (multipliers, positions) =
            (&self.room.multipliers[..count], &working.positions[..count]);
        let mut wrong = 0;
        for c in 0..count {
            let is_outside = (multipliers[c] < least[c]) | (multipliers[c] > most[c]);
            wrong += usize::from(is_outside & (positions[c] % 2 == 0));
        }
        wrong
    }

    fn release_the_rows(&mut self) {
        for held in self.working.take_rows() {
            self.working
                .place(self.constraints, self.width + held.row, 1);
        }
    }

    #[inline(always)]
    fn release_wrong_multipliers(&mut self) {
        let count = self.room.multipliers.len();
        // Rows go first, which leaves less to update for each coordinate.
        for c in (0..count).rev() {
            let multiplier = self.room.multipliers[c];
            let is_upwards = multiplier > self.working.most[c];
            if self.working.is_held(c) && (is_upwards || multiplier < self.working.least[c]) {
                self.working.release(self.constraints, c, is_upwards);
            }
        }
    }

    /// By how much rounding alone may make a constraint miss.
    #[inline(always)]
    fn tolerance(&self, constraint: usize) -> f64 {
        let (point, given) = (&self.room.values[..self.width], &self.room.given);
        let terms = match constraint.checked_sub(self.width) {
            None => point[constraint].abs() + SHARE_OF_THE_WAY * given[constraint].abs(),
            Some(row) => {
                let row = self.constraints.rows.row(row);
                let size = |a: f64, b: f64| (a * b).abs();
                sum_of(row, point, size) + SHARE_OF_THE_WAY * sum_of(row, given, size)
            }
        };
        FEASIBLE * terms
    }

    #[inline(always)]
    fn worst_miss(&mut self) -> Option<Miss> {
        let count = self.room.values.len();
        let (low, high) = (&self.working.low[..count], &self.working.high[..count]);
        let (values, distances) = (&self.room.values[..count], &mut self.room.scores[..count]);
        let inverse_norms = &self.constraints.rows.inverse_norms[..count];
        for c in 0..count {
            let excess = (low[c] - values[c]).greater(values[c] - high[c]);
            distances[c] = (excess - FEASIBLE * values[c].abs()) * inverse_norms[c];
        }
        loop {
            let constraint = place_of_greatest(&self.room.scores, 0.0)?;
            let excess =
                std::mem::take(&mut self.room.scores[constraint]) / inverse_norms[constraint];
            if excess > self.tolerance(constraint) && !self.room.excused.contains(&constraint) {
                let sign = (self.room.values[constraint] - high[constraint]).signum();
                return Some(Miss {
                    constraint,
                    sign,
                    excess,
                });
            }
        }
    }

    /// Raises the multiplier of a constraint until it is met, or has passed a kink. Held constraints whose own
    /// multipliers run out on the way are let go.
    #[inline(always)]
    fn enforce(
        &mut self,
        Miss {
            constraint, sign, ..
        }: Miss,
    ) -> Result<(), Failure> {
        let position = self.working.positions[constraint];
        let breakpoint = position.wrapping_add_signed(sign as i32);
        let limit = self.constraints.start(constraint, breakpoint as usize / 2);
        let slope = self.working.least[constraint];
        let next_piece = position as isize / 2 + sign as isize;
        let next_slope = self
            .constraints
            .slope(constraint, next_piece, self.working.size);
        let jump = sign * (next_slope - slope);
        let mut excess = sign * (self.room.values[constraint] - limit);
        let mut raised = 0.0;
        loop {
            self.count_a_step()?;
            let direction = self.take_apart(Normal::Of(constraint));
            let square = direction.length * direction.length;
            let to_meet = if square > 0.0 {
                excess / square
            } else {
                f64::INFINITY
            };
            let to_pass = jump - raised;
            let blocker = self.first_blocker(sign);
            let step = to_meet.lesser(to_pass).lesser(blocker.step);
            let slack = if step == f64::INFINITY {
                NEARLY_EMPTY
            } else {
                1.0
            };
            let is_implied = square == 0.0 && (raised == 0.0 || step == f64::INFINITY);
            if is_implied && excess <= slack * self.inherited_tolerance(constraint) {
                self.room.excused.push(constraint);
                return Ok(());
            }
            if step == f64::INFINITY {
                return Err(Failure::Empty(self.clash(constraint, sign)));
            }
            self.advance(sign * step, square > 0.0);
            raised += step;
            excess = (excess - step * square).greater(0.0);
            if step == to_meet {
                self.hold(constraint, breakpoint, direction);
                self.room.multipliers[constraint] = slope + sign * raised;
            } else if step == to_pass {
                let beyond = breakpoint.wrapping_add_signed(sign as i32);
                self.working.place(self.constraints, constraint, beyond);
            } else {
                let is_upwards = sign * self.room.changes[blocker.constraint] > 0.0;
                self.working
                    .release(self.constraints, blocker.constraint, is_upwards);
                continue;
            }
            self.room.excused.clear();
            return Ok(());
        }
    }

    /// A constraint that follows from the held ones is met no better than they are.
    fn inherited_tolerance(&self, constraint: usize) -> f64 {
        let of_row = |(share, held): (&f64, &HeldRow)| {
            let row = self.width + held.row;
            let miss = (self.room.values[row] - self.working.low[row]).abs();
            share.abs() * (miss + self.tolerance(row))
        };
        let of_rows = zip(&self.room.shares, &self.working.held).map(of_row);
        2.0 * (self.tolerance(constraint) + of_rows.sum::<f64>())
    }

    #[inline(always)]
    fn first_blocker(&mut self, sign: f64) -> Blocker {
        let count = self.room.changes.len();
        let (least, most) = (&self.working.least[..count], &self.working.most[..count]);
        let (multipliers, changes) = (&self.room.multipliers[..count], &self.room.changes[..count]);
        let scores = &mut self.room.scores[..count];
        for c in 0..count {
            let change = sign * changes[c];
            let (least, most) = (least[c], most[c]);
            let limit = if change > 0.0 { most } else { least };
            let step = ((limit - multipliers[c]) / change).greater(0.0);
            scores[c] = if change == 0.0 {
                f64::NEG_INFINITY
            } else {
                -step
            };
        }
        let first = place_of_greatest(scores, f64::NEG_INFINITY);
        Blocker {
            constraint: first.unwrap_or_default(),
            step: first.map_or(f64::INFINITY, |first| -scores[first]),
        }
    }

    /// Adds `step` to the multiplier of the normal that was taken apart last.
    #[inline(always)]
    fn advance(&mut self, step: f64, moves: bool) {
        let room = &mut *self.room;
        add_multiple(&mut room.multipliers, step, &room.changes);
        if moves {
            for ((value, rest), scale) in
                zip(zip(&mut room.values, &room.rest), &self.working.scales)
            {
                *value -= step * rest * scale;
            }
        }
    }

    /// Multipliers that can grow for ever prove that their constraints cannot all hold (Farkas 1902).
    fn clash(&self, constraint: usize, sign: f64) -> Vec<Side> {
        let mut changes = self.room.changes.clone();
        changes[constraint] = 1.0;
        let side = |c: usize| Side {
            is_row: c >= self.width,
            place: c.checked_sub(self.width).unwrap_or(c),
            is_upper: sign * changes[c] > 0.0,
        };
        (0..changes.len())
            .filter(|&c| changes[c] != 0.0)
            .map(side)
            .collect()
    }
}
