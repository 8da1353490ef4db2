//! The point and the multipliers of a search, and the directions in which they move.

use std::cell::RefCell;
use std::iter::zip;

use dagt_equations::Four;

use super::quads::{add_multiple, dot, sum_of};
use super::working_set::{Constraints, HeldRow, Position, WorkingSet};
use crate::Lane;

/// A constraint is met if it is missed by less than this share of its terms.
pub(super) const FEASIBLE: f64 = 1e-14;

/// What is below this share of the terms that cancel in it is rounding.
const CANCELLED: f64 = 1e-13;

/// A point that comes from far away is rounded at this share of that distance.
pub(super) const SHARE_OF_THE_WAY: f64 = 1e-3;

/// A search gives up after this many steps for each breakpoint. It usually takes less than one.
const STEPS_PER_BREAKPOINT: usize = 50;

thread_local! {
    /// All agents share it, so that it stays in the cache. Nothing is kept from one search to the next.
    static ROOM: RefCell<Room> = RefCell::default();
}

/// One side of a constraint.
#[derive(Clone, Copy)]
pub struct Side {
    /// It is a row, and otherwise a coordinate.
    pub is_row: bool,
    pub place: usize,
    pub is_upper: bool,
}

/// Why a search has no answer.
pub enum Failure {
    /// These sides cannot all hold.
    Empty(Vec<Side>),
    /// The set has no vertex that way, or a number was not finite, or the search did not end.
    NoAnswer,
}

#[derive(Default)]
pub(super) struct Room {
    /// The point that a step starts from, or the gradient of a vertex.
    pub given: Vec<f64>,
    /// For each constraint. The first values are the point itself.
    pub values: Vec<f64>,
    pub multipliers: Vec<f64>,
    /// How fast each held multiplier changes along the direction.
    pub changes: Vec<f64>,
    /// The part of the direction that keeps all held constraints, in the units of the step.
    pub rest: Vec<f64>,
    /// For each held row: the part of the direction along its column of Q, and its share of the direction.
    parts: Vec<f64>,
    pub shares: Vec<f64>,
    /// Room for a vector like the point, and for a number at each constraint.
    pub sum: Vec<f64>,
    pub scores: Vec<f64>,
    /// Constraints that only rounding keeps from being met.
    pub excused: Vec<usize>,
}

/// The vector that a direction is taken from.
#[derive(Clone, Copy)]
pub(super) enum Normal {
    Of(usize),
    Given,
}

/// A normal, taken apart into the held constraints and a rest.
#[derive(Clone, Copy)]
pub(super) struct Direction {
    /// The length of the rest, or 0 if that is rounding.
    pub length: f64,
    /// The length of the whole.
    norm: f64,
}

/// One search on one agent's polytope.
pub struct Search<'a> {
    pub(super) constraints: &'a Constraints,
    pub(super) working: &'a mut WorkingSet,
    pub(super) room: &'a mut Room,
    /// The coordinates, with their padding.
    pub(super) width: usize,
    steps_left: usize,
}

impl Search<'_> {
    /// Does some `work` from the vector that is `given`, and writes the point at which it ends.
    #[inline(always)]
    pub fn run(
        constraints: &Constraints,
        working: &mut WorkingSet,
        given: &[f64],
        out: &mut [f64],
        work: impl FnOnce(&mut Search) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let width = constraints.rows.width;
        let count = constraints.count();
        let ended = ROOM.with_borrow_mut(|room| {
            room.fit(width, count);
            room.given[..given.len()].copy_from_slice(given);
            room.given[given.len()..].fill(0.0);
            let breakpoints = count + width * constraints.coordinates.count;
            let mut search = Search {
                constraints,
                working,
                room,
                width,
                steps_left: STEPS_PER_BREAKPOINT * breakpoints,
            };
            Four::<f64>::vectorize(
                #[inline(always)]
                || {
                    let zero_if_finite =
                        sum_of(&search.room.given, &search.room.given, |a, b| a - b);
                    if zero_if_finite != 0.0 {
                        return Err(Failure::NoAnswer);
                    }
                    work(&mut search)?;
                    search.write(out);
                    Ok(())
                },
            )
        });
        if ended.is_err() {
            out.fill(f64::NAN);
            *working = WorkingSet::new(constraints);
        }
        ended
    }

    /// Rounding must not carry a coordinate over a bound.
    #[inline(always)]
    fn write(&self, out: &mut [f64]) {
        let ends = zip(&self.working.low, &self.working.high);
        for ((slot, &value), (&low, &high)) in zip(zip(out, &self.room.values), ends) {
            *slot = value.greater(low).lesser(high);
        }
    }

    #[inline(always)]
    pub(super) fn count_a_step(&mut self) -> Result<(), Failure> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Failure::NoAnswer)?;
        Ok(())
    }

    /// Makes the working set fit a step of this `size`, with these `rates` or none.
    #[inline(always)]
    pub(super) fn adapt(&mut self, size: f64, rates: &[f64]) {
        if self.working.adapt(self.constraints, size, rates) {
            self.factor_anew();
        }
    }

    /// A row that now depends on the others is let go.
    pub(super) fn factor_anew(&mut self) {
        for HeldRow { row, .. } in self.working.take_rows() {
            let constraint = self.width + row;
            let direction = self.take_apart(Normal::Of(constraint));
            let position = self.working.positions[constraint];
            if direction.length > 0.0 && self.working.is_held(constraint) {
                self.hold(constraint, position, direction);
            } else {
                self.working.place(self.constraints, constraint, 1);
            }
        }
    }

    /// Makes the shortest move that puts the point on all the held rows. Their multipliers are left in `shares`.
    #[inline(always)]
    pub(super) fn correct(&mut self) {
        let (working, room) = (&*self.working, &mut *self.room);
        let point = &mut room.values[..self.width];
        for (share, held) in zip(&mut room.shares, &working.held) {
            let value = dot(self.constraints.rows.row(held.row), point);
            *share = value - working.low[self.width + held.row];
        }
        working.factor.solve_transposed(&mut room.shares);
        room.sum.fill(0.0);
        for (column, &share) in room.shares[..working.held.len()].iter().enumerate() {
            add_multiple(&mut room.sum, share, working.factor.q(column));
        }
        for ((value, moved), scale) in zip(zip(point, &room.sum), &working.scales) {
            *value -= moved * scale;
        }
        working.factor.solve(&mut room.shares);
    }

    /// Sets `sum` to that of the held rows, each times its share.
    #[inline(always)]
    pub(super) fn add_up_the_rows(&mut self) {
        self.room.sum.fill(0.0);
        for (&share, held) in zip(&self.room.shares, &self.working.held) {
            add_multiple(
                &mut self.room.sum,
                share,
                self.constraints.rows.row(held.row),
            );
        }
    }

    /// Sets the values of the rows from the point.
    #[inline(always)]
    pub(super) fn evaluate_the_rows(&mut self) {
        let (point, of_rows) = self.room.values.split_at_mut(self.width);
        self.constraints.rows.multiply(point, of_rows);
    }

    /// Sets `rest` and `shares` for a normal, and `changes` to what a unit of its multiplier adds to the held ones.
    #[inline(always)]
    pub(super) fn take_apart(&mut self, normal: Normal) -> Direction {
        let (working, room) = (&*self.working, &mut *self.room);
        let whole = &mut room.changes[..self.width];
        match normal {
            Normal::Given => whole.copy_from_slice(&room.given),
            Normal::Of(constraint) if constraint < self.width => {
                whole.fill(0.0);
                whole[constraint] = 1.0;
            }
            Normal::Of(row) => whole.copy_from_slice(self.constraints.rows.row(row - self.width)),
        }
        let norm = working.norm_of(whole);
        let scales = zip(&working.scales, &working.positions);
        for ((rest, entry), (scale, position)) in zip(zip(&mut room.rest, &*whole), scales) {
            *rest = if position % 2 == 0 {
                0.0
            } else {
                entry * scale
            };
        }
        let length =
            working
                .factor
                .orthogonalise(&mut room.rest, &mut room.parts, &mut room.shares);
        let count = working.held.len();
        room.shares[..count].copy_from_slice(&room.parts[..count]);
        working.factor.solve(&mut room.shares);
        let terms = zip(&room.shares, &working.held).map(|(share, held)| share.abs() * held.norm);
        let noise = CANCELLED * (norm + terms.sum::<f64>());
        self.set_the_changes(noise);
        Direction {
            length: if length > noise { length } else { 0.0 },
            norm,
        }
    }

    /// The first `changes` must hold the normal.
    #[inline(always)]
    fn set_the_changes(&mut self, noise: f64) {
        self.add_up_the_rows();
        let (working, room) = (&*self.working, &mut *self.room);
        let (of_coordinates, of_rows) = room.changes.split_at_mut(self.width);
        let scales = zip(&working.scales, &working.positions);
        for ((change, sum), (scale, position)) in zip(zip(of_coordinates, &room.sum), scales) {
            let left = sum - *change;
            let counts = (position % 2 == 0) & (left.abs() * scale > noise);
            *change = if counts { left } else { 0.0 };
        }
        of_rows.fill(0.0);
        for (share, held) in zip(&room.shares, &working.held) {
            if share.abs() * held.norm > noise {
                of_rows[held.row] = -share;
            }
        }
    }

    /// Holds a constraint at a breakpoint. Its normal must have been taken apart last, and have a rest.
    #[inline(always)]
    pub(super) fn hold(&mut self, constraint: usize, position: Position, direction: Direction) {
        let (working, room) = (&mut *self.working, &mut *self.room);
        working.place(self.constraints, constraint, position);
        let Direction { length, norm } = direction;
        match constraint.checked_sub(self.width) {
            Some(row) => {
                working.factor.add_column(&room.parts, &room.rest, length);
                working.held.push(HeldRow { row, norm });
            }
            None => {
                working.factor.remove_row(constraint, &room.rest, length);
                room.values[constraint] = working.low[constraint];
            }
        }
    }
}

impl Room {
    #[inline(always)]
    fn fit(&mut self, width: usize, count: usize) {
        if self.given.len() == width && self.values.len() == count {
            return;
        }
        for list in [
            &mut self.values,
            &mut self.multipliers,
            &mut self.changes,
            &mut self.scores,
        ] {
            list.resize(count, 0.0);
        }
        let like_the_point = [&mut self.given, &mut self.rest, &mut self.sum];
        for list in like_the_point
            .into_iter()
            .chain([&mut self.parts, &mut self.shares])
        {
            list.resize(width, 0.0);
        }
    }
}
