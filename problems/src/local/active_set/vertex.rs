//! The vertex, by the proximal point method, which ends exactly on a linear program (Polyak and Tretyakov 1972).
//!
//! The last vertex is moved far against the gradient, and projected. Unlike the simplex method, that does not
//! stall where many rows meet.

use super::search::{Failure, Normal, Search};
use crate::bound::Bound;
use crate::vector::largest_magnitude;

/// The first move is this many times the size of the last vertex, and each later one this many times as long.
const GROWTH: f64 = 100.0;

/// Long moves settle near ties. They end at this many times the largest limit.
const LONGEST: f64 = 1e14;

/// A point that is still falling at this many times that limit has met nothing.
const UNBOUNDED: f64 = 1e9;

impl Search<'_> {
    /// Moves to a point of the polytope at which the product with the given gradient is least.
    #[inline(always)]
    pub fn vertex(&mut self) -> Result<(), Failure> {
        let gradient = self.room.given.clone();
        let slope = largest_magnitude(&gradient);
        let limits = self.sizes_of_the_limits();
        let mut point = std::mem::take(&mut self.working.vertex);
        point.resize(self.width, 0.0);
        let mut reach = largest_magnitude(&point).max(limits.lower);
        let longest = LONGEST * limits.upper.max(reach);
        let mut is_lowest = false;
        while !is_lowest && reach < longest {
            reach *= GROWTH;
            for (j, slot) in self.room.given.iter_mut().enumerate() {
                let share = if slope > 0.0 {
                    gradient[j] / slope
                } else {
                    0.0
                };
                *slot = point[j] - reach * share;
            }
            self.prox(0.0, &[])?;
            point.copy_from_slice(&self.room.values[..self.width]);
            self.room.given.copy_from_slice(&gradient);
            is_lowest = self.is_lowest();
        }
        if !is_lowest && largest_magnitude(&point) > UNBOUNDED * limits.upper {
            return Err(Failure::NoAnswer);
        }
        // The long way has left more rounding than the point's own size excuses.
        self.room.given.fill(0.0);
        self.enforce_all()?;
        point.copy_from_slice(&self.room.values[..self.width]);
        self.working.vertex = point;
        Ok(())
    }

    /// The least and the greatest size of a limit that is finite and not 0. For a cone both are 1.
    fn sizes_of_the_limits(&self) -> Bound {
        let pieces = &self.constraints.coordinates;
        let of_coordinates = (0..pieces.dim()).map(|j| pieces.domain(j));
        let all = of_coordinates.chain(self.constraints.limits.iter().copied());
        let ends = all.flat_map(|bound| [bound.lower.abs(), bound.upper.abs()]);
        let sizes = ends.filter(|end| end.is_normal());
        Bound {
            lower: sizes.clone().reduce(f64::min).unwrap_or(1.0),
            upper: sizes.reduce(f64::max).unwrap_or(1.0),
        }
    }

    /// Whether the held constraints balance the gradient, each pulling the right way.
    #[inline(always)]
    fn is_lowest(&mut self) -> bool {
        let direction = self.take_apart(Normal::Given);
        let mut multipliers = self.room.changes.iter().enumerate();
        let working = &*self.working;
        direction.length == 0.0
            && multipliers
                .all(|(c, multiplier)| (working.least[c]..=working.most[c]).contains(multiplier))
    }
}
