//! The vertex, by the proximal point method, which ends exactly on a linear program (Polyak and Tretyakov 1972).
//!
//! The last vertex is moved far against the gradient, and projected. Unlike the simplex method, that does not
//! stall where many rows meet.

use super::search::{Failure, Normal, Search};
use crate::vector::{greatest, largest_magnitude};

/// The moves, as multiples of the size of the set. The long ones settle near ties, and are seldom needed.
const REACHES: [f64; 9] = [1e2, 1e2, 1e4, 1e4, 1e6, 1e8, 1e10, 1e12, 1e14];

/// A point that ends this many times that size away has met nothing.
const UNBOUNDED: f64 = 1e9;

impl Search<'_> {
    /// Moves to a point of the polytope at which the product with the given gradient is least.
    #[inline(always)]
    pub fn vertex(&mut self) -> Result<(), Failure> {
        let gradient = self.room.given.clone();
        let slope = largest_magnitude(&gradient);
        let size = self.size_of_the_set();
        let mut point = std::mem::take(&mut self.working.vertex);
        point.resize(self.width, 0.0);
        for reach in REACHES {
            for (j, slot) in self.room.given.iter_mut().enumerate() {
                let share = if slope > 0.0 {
                    gradient[j] / slope
                } else {
                    0.0
                };
                *slot = point[j] - reach * size * share;
            }
            self.prox(0.0, &[])?;
            point.copy_from_slice(&self.room.values[..self.width]);
            self.room.given.copy_from_slice(&gradient);
            if self.is_lowest() {
                break;
            }
        }
        if largest_magnitude(&point) > UNBOUNDED * size {
            return Err(Failure::NoAnswer);
        }
        // The long way has left more rounding than the point's own size excuses.
        self.room.given.fill(0.0);
        self.enforce_all()?;
        point.copy_from_slice(&self.room.values[..self.width]);
        self.working.vertex = point;
        Ok(())
    }

    /// The largest finite limit, or 1 for a cone.
    fn size_of_the_set(&self) -> f64 {
        let pieces = &self.constraints.coordinates;
        let of_coordinates = (0..pieces.dim()).map(|j| pieces.domain(j));
        let all = of_coordinates.chain(self.constraints.limits.iter().copied());
        let ends = all.flat_map(|bound| [bound.lower.abs(), bound.upper.abs()]);
        let size = greatest(ends.filter(|end| end.is_finite()));
        if size > 0.0 { size } else { 1.0 }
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
