//! A convex function of one number that is linear in pieces, and finite only on an interval.

use crate::Lane;
use crate::bound::Bound;

/// `weight · max(x − at, 0)` in one coordinate.
#[derive(Clone, Copy)]
pub(super) struct Hinge {
    pub coordinate: usize,
    pub at: f64,
    pub weight: f64,
}

/// Puts `hinges` in order, and adds up those at one place.
pub(super) fn merge(hinges: &mut Vec<Hinge>) {
    hinges.sort_by(|a, b| a.coordinate.cmp(&b.coordinate).then(a.at.total_cmp(&b.at)));
    hinges.dedup_by(|later, earlier| {
        let is_same = later.coordinate == earlier.coordinate && later.at == earlier.at;
        if is_same {
            earlier.weight += later.weight;
        }
        is_same
    });
}

/// One such function for each coordinate. All have equally many pieces, of which some may have no width.
#[derive(Clone, PartialEq)]
pub struct Pieces {
    /// How many each has.
    pub count: usize,
    /// For each coordinate: its lower bound, its kinks in order, and its upper bound.
    breakpoints: Vec<f64>,
    slopes: Vec<f64>,
}

impl Pieces {
    /// Sums of `hinges`, whose slopes to the left of all are `first_slopes`, or 0 where those end.
    pub(super) fn new(bounds: &[Bound], first_slopes: &[f64], mut hinges: Vec<Hinge>) -> Self {
        merge(&mut hinges);
        let by_coordinate = hinges.chunk_by(|a, b| a.coordinate == b.coordinate);
        let count = 1 + by_coordinate.map(<[Hinge]>::len).max().unwrap_or(0);
        let mut breakpoints = Vec::with_capacity(bounds.len() * (count + 1));
        let mut slopes = Vec::with_capacity(bounds.len() * count);
        let mut hinges = hinges.iter().peekable();
        for (coordinate, bound) in bounds.iter().enumerate() {
            let mut slope = *first_slopes.get(coordinate).unwrap_or(&0.0);
            breakpoints.push(bound.lower);
            for _ in 0..count {
                slopes.push(slope);
                let hinge = hinges.next_if(|hinge| hinge.coordinate == coordinate);
                breakpoints.push(hinge.map_or(bound.upper, |hinge| bound.project(hinge.at)));
                slope += hinge.map_or(0.0, |hinge| hinge.weight);
            }
        }
        Self {
            count,
            breakpoints,
            slopes,
        }
    }

    /// How many functions it has.
    pub(super) fn dim(&self) -> usize {
        self.slopes.len() / self.count
    }

    /// Where a piece begins. Any beyond the last begins at the upper bound.
    #[inline(always)]
    pub fn start(&self, coordinate: usize, piece: usize) -> f64 {
        self.breakpoints[coordinate * (self.count + 1) + piece.min(self.count)]
    }

    /// The slope of a piece. Any beyond the last has the slope of that.
    #[inline(always)]
    pub fn slope(&self, coordinate: usize, piece: usize) -> f64 {
        self.slopes[coordinate * self.count + piece.min(self.count - 1)]
    }

    /// Where a function is finite.
    #[inline(always)]
    pub(super) fn domain(&self, coordinate: usize) -> Bound {
        Bound {
            lower: self.start(coordinate, 0),
            upper: self.start(coordinate, self.count),
        }
    }

    /// The number that minimises `size` times a function, plus half its squared distance from `value`.
    #[inline(always)]
    pub(super) fn prox(&self, coordinate: usize, value: f64, size: f64) -> f64 {
        let within = |piece: usize| {
            let stepped = value - size * self.slope(coordinate, piece);
            stepped.greater(self.start(coordinate, piece))
        };
        let least = (1..self.count).fold(within(0), |least, piece| least.lesser(within(piece)));
        least.lesser(self.start(coordinate, self.count))
    }
}
