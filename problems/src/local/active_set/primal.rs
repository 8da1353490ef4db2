//! The vertex, by the simplex method in the form of an active set.
//!
//! The point slides against the gradient, along the constraints that are held, until another stops it. Where
//! it cannot move, a constraint that pulls the wrong way is let go.

use super::quads::add_multiple;
use super::search::{Failure, Normal, Search};
use crate::Lane;
use crate::vector::largest_magnitude;

/// A move below this share of the point is taken for none.
const STALLED: f64 = 1e-12;

/// A value that changes by less than this share of the direction's rounding stops nothing.
const UNCHANGED: f64 = 0.01;

/// The constraint that stops a move, and the step at which it does.
struct Stop {
    constraint: usize,
    step: f64,
    is_upper: bool,
}

impl Search<'_> {
    /// Moves to a point of the polytope at which the product with the given gradient is least.
    #[inline(always)]
    pub fn vertex(&mut self) -> Result<(), Failure> {
        self.begin_within()?;
        let mut has_stalled = false;
        loop {
            self.count_a_step()?;
            let direction = self.take_apart(Normal::Given);
            if direction.length > 0.0 {
                has_stalled = self.slide(direction.noise)?;
                continue;
            }
            let Some(constraint) = self.wrong_multiplier(has_stalled) else {
                break;
            };
            let is_upwards = self.room.changes[constraint] > 0.0;
            self.working
                .release(self.constraints, constraint, is_upwards);
            self.room.excused.clear();
        }
        self.correct();
        self.working.vertex.extend(&self.room.values[..self.width]);
        Ok(())
    }

    /// Goes to the last vertex, or else to the point that is nearest to 0.
    fn begin_within(&mut self) -> Result<(), Failure> {
        self.adapt(0.0, &[]);
        if self.working.vertex.is_empty() {
            let gradient = std::mem::replace(&mut self.room.given, vec![0.0; self.width]);
            self.prox(0.0, &[])?;
            self.room.given = gradient;
            self.room.excused.clear();
        } else {
            self.room.values[..self.width].copy_from_slice(&self.working.vertex);
            self.working.vertex.clear();
        }
        Ok(())
    }

    /// Moves against the rest of the gradient as far as it can, and says whether that was nowhere.
    #[inline(always)]
    fn slide(&mut self, noise: f64) -> Result<bool, Failure> {
        self.evaluate_the_rows();
        let room = &mut *self.room;
        let (of_coordinates, of_rows) = room.changes.split_at_mut(self.width);
        of_coordinates.copy_from_slice(&room.rest);
        self.constraints.rows.multiply(&room.rest, of_rows);
        let stop = self.first_stop(noise).ok_or(Failure::NoAnswer)?;
        add_multiple(&mut self.room.values, -stop.step, &self.room.rest);
        let distance = stop.step * largest_magnitude(&self.room.rest);

        let direction = self.take_apart(Normal::Of(stop.constraint));
        let position = self.working.positions[stop.constraint];
        let breakpoint = if stop.is_upper {
            position + 1
        } else {
            position - 1
        };
        match direction.length > 0.0 {
            true => self.hold(stop.constraint, breakpoint, direction),
            false => self.room.excused.push(stop.constraint),
        }
        Ok(distance <= STALLED * largest_magnitude(&self.room.values[..self.width]))
    }

    #[inline(always)]
    fn first_stop(&self, noise: f64) -> Option<Stop> {
        let inverse_norms = &self.constraints.rows.inverse_norms;
        let mut first: Option<Stop> = None;
        for (constraint, &fall) in self.room.changes.iter().enumerate() {
            let is_idle = fall == 0.0 || self.working.is_held(constraint);
            if is_idle || fall.abs() * inverse_norms[constraint] <= UNCHANGED * noise {
                continue;
            }
            let is_upper = fall < 0.0;
            let ends = if is_upper {
                &self.working.high
            } else {
                &self.working.low
            };
            let step = ((self.room.values[constraint] - ends[constraint]) / fall).greater(0.0);
            let is_sooner = step < first.as_ref().map_or(f64::INFINITY, |stop| stop.step);
            if is_sooner && !self.room.excused.contains(&constraint) {
                first = Some(Stop {
                    constraint,
                    step,
                    is_upper,
                });
            }
        }
        first
    }

    /// The held constraint that pulls the wrong way most. After a stall it is the first that does, which rules
    /// out a cycle (Bland 1977).
    #[inline(always)]
    fn wrong_multiplier(&self, has_stalled: bool) -> Option<usize> {
        let multipliers = &self.room.changes;
        let working = &*self.working;
        let is_wrong =
            |&c: &usize| multipliers[c] < working.least[c] || multipliers[c] > working.most[c];
        let mut wrong = (0..multipliers.len()).filter(is_wrong);
        let pull = |c: usize| multipliers[c].abs() / self.constraints.rows.inverse_norms[c];
        match has_stalled {
            true => wrong.next(),
            false => wrong.max_by(|&a, &b| pull(a).total_cmp(&pull(b))),
        }
    }
}
