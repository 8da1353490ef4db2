//! Where each constraint stands. An agent's next search begins there.

use std::sync::Arc;

use super::factor::Factor;
use super::quads::sum_of;
use super::rows::Rows;
use crate::bound::Bound;
use crate::local::pieces::Pieces;

/// The factors are made anew after this many changes for each of their columns, before rounding adds up.
const CHANGES_PER_COLUMN: usize = 64;

/// A polytope. Its coordinates are numbered first, with their padding, and then its rows.
pub struct Constraints {
    pub coordinates: Pieces,
    pub rows: Arc<Rows>,
    /// One for each row.
    pub limits: Vec<Bound>,
}

/// Breakpoints and pieces are numbered in turn, from the lower bound. So an even position is a breakpoint.
pub(super) type Position = u32;

/// The values and the multipliers that a position allows. One of the two is a single number.
struct Stand {
    values: Bound,
    multipliers: Bound,
}

impl Constraints {
    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.rows.width + self.rows.height()
    }

    /// How many pieces a constraint has.
    #[inline(always)]
    pub(super) fn pieces(&self, constraint: usize) -> usize {
        match constraint < self.coordinates.dim() {
            true => self.coordinates.count,
            false => 1,
        }
    }

    /// Where a piece of a constraint begins.
    #[inline(always)]
    pub(super) fn start(&self, constraint: usize, piece: usize) -> f64 {
        if constraint < self.coordinates.dim() {
            return self.coordinates.start(constraint, piece);
        }
        let row = constraint.checked_sub(self.rows.width);
        let limit = row.and_then(|row| self.limits.get(row));
        let Bound { lower, upper } = *limit.unwrap_or(&Bound::OPEN);
        if piece == 0 { lower } else { upper }
    }

    /// The multiplier of a constraint within a piece. Beyond its bounds that is infinite.
    #[inline(always)]
    pub(super) fn slope(&self, constraint: usize, piece: isize, size: f64) -> f64 {
        if piece < 0 {
            f64::NEG_INFINITY
        } else if piece as usize >= self.pieces(constraint) {
            f64::INFINITY
        } else if constraint < self.coordinates.dim() {
            size * self.coordinates.slope(constraint, piece as usize)
        } else {
            0.0
        }
    }

    #[inline(always)]
    fn stand(&self, constraint: usize, position: Position, size: f64) -> Stand {
        let position = position as usize;
        Stand {
            values: Bound {
                lower: self.start(constraint, position / 2),
                upper: self.start(constraint, position.div_ceil(2)),
            },
            multipliers: Bound {
                lower: self.slope(constraint, position.div_ceil(2) as isize - 1, size),
                upper: self.slope(constraint, position as isize / 2, size),
            },
        }
    }
}

/// The lists of numbers have an entry for each constraint, or for each coordinate, so that loops over them
/// take four at a time.
pub struct WorkingSet {
    /// Whether it was last used with the same constraints.
    pub is_current: bool,
    rows: Arc<Rows>,
    pub(super) positions: Vec<Position>,
    /// The values and the multipliers that the positions allow.
    pub(super) low: Vec<f64>,
    pub(super) high: Vec<f64>,
    pub(super) least: Vec<f64>,
    pub(super) most: Vec<f64>,
    pub(super) size: f64,
    /// Empty in a Euclidean step.
    rates: Vec<f64>,
    /// The root of each coordinate's rate, and the inverse of that rate.
    pub(super) scales: Vec<f64>,
    pub(super) stiffness: Vec<f64>,
    /// The rows that are held, in the order of the factors.
    pub(super) held: Vec<HeldRow>,
    pub(super) factor: Factor,
    changes: usize,
    /// The last vertex, if there has been one.
    pub(super) vertex: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct HeldRow {
    pub row: usize,
    /// Its length in the units of the step.
    pub norm: f64,
}

impl WorkingSet {
    /// Nothing is held.
    pub fn new(constraints: &Constraints) -> Self {
        let count = constraints.count();
        let width = constraints.rows.width;
        let mut factor = Factor::default();
        factor.clear(width, width.min(constraints.rows.count));
        Self {
            is_current: false,
            rows: Arc::clone(&constraints.rows),
            positions: vec![1; count],
            low: vec![0.0; count],
            high: vec![0.0; count],
            least: vec![0.0; count],
            most: vec![0.0; count],
            size: 0.0,
            rates: Vec::new(),
            scales: vec![1.0; width],
            stiffness: vec![1.0; width],
            held: Vec::new(),
            factor,
            changes: 0,
            vertex: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn is_held(&self, constraint: usize) -> bool {
        self.positions[constraint].is_multiple_of(2)
    }

    /// Moves a constraint, and leaves the factors to the caller.
    #[inline(always)]
    pub(super) fn place(
        &mut self,
        constraints: &Constraints,
        constraint: usize,
        position: Position,
    ) {
        let stand = constraints.stand(constraint, position, self.size);
        self.positions[constraint] = position;
        self.low[constraint] = stand.values.lower;
        self.high[constraint] = stand.values.upper;
        self.least[constraint] = stand.multipliers.lower;
        self.most[constraint] = stand.multipliers.upper;
        self.changes += 1;
    }

    /// Makes it fit a step on `constraints`, and says whether the factors must be made anew.
    #[inline(always)]
    pub(super) fn adapt(&mut self, constraints: &Constraints, size: f64, rates: &[f64]) -> bool {
        let mut is_stale = self.changes > CHANGES_PER_COLUMN * (1 + self.held.len());
        if !self.is_current || self.size != size {
            is_stale |= self.follow(constraints, size);
        }
        if self.rates.len() != rates.len() || (!rates.is_empty() && self.rates != rates) {
            self.set_rates(rates);
            is_stale = true;
        }
        is_stale
    }

    /// Keeps each position that the `constraints` still have, and says whether the factors are stale.
    fn follow(&mut self, constraints: &Constraints, size: f64) -> bool {
        if self.rows.count != constraints.rows.count {
            *self = Self::new(constraints);
        }
        let mut is_stale = !Arc::ptr_eq(&self.rows, &constraints.rows);
        if is_stale {
            self.rows = Arc::clone(&constraints.rows);
        }
        self.is_current = true;
        self.size = size;
        let changes = self.changes;
        for constraint in 0..self.positions.len() {
            let position = self.positions[constraint];
            self.place(constraints, constraint, position);
            let is_gone = position as usize > 2 * constraints.pieces(constraint)
                || self.low[constraint] == f64::INFINITY
                || self.high[constraint] == f64::NEG_INFINITY;
            if is_gone {
                self.place(constraints, constraint, 1);
                is_stale = true;
            }
        }
        self.changes = changes;
        is_stale
    }

    fn set_rates(&mut self, rates: &[f64]) {
        rates.clone_into(&mut self.rates);
        for j in 0..self.scales.len() {
            let rate = *rates.get(j).unwrap_or(&1.0);
            self.scales[j] = rate.sqrt();
            self.stiffness[j] = 1.0 / rate;
        }
    }

    /// The length of a vector in the units of the step.
    #[inline(always)]
    pub(super) fn norm_of(&self, v: &[f64]) -> f64 {
        sum_of(v, &self.scales, |v, scale| (v * scale) * (v * scale)).sqrt()
    }

    /// Empties the factors, and returns the rows that they had.
    pub(super) fn take_rows(&mut self) -> Vec<HeldRow> {
        let width = self.rows.width;
        self.factor.clear(width, width.min(self.rows.count));
        self.changes = 0;
        std::mem::take(&mut self.held)
    }

    /// Lets a constraint that is held go, into the piece above or below.
    #[inline(always)]
    pub(super) fn release(
        &mut self,
        constraints: &Constraints,
        constraint: usize,
        is_upwards: bool,
    ) {
        let position = self.positions[constraint];
        let next = if is_upwards {
            position + 1
        } else {
            position - 1
        };
        self.place(constraints, constraint, next);
        let rows = &constraints.rows;
        if let Some(row) = constraint.checked_sub(rows.width) {
            let column = self.held.iter().position(|held| held.row == row);
            let column = column.expect("a row that is held has a column");
            self.held.remove(column);
            self.factor.remove_column(column);
        } else if !self.held.is_empty() {
            let scale = self.scales[constraint];
            let entry = |held: &HeldRow| scale * rows.row(held.row)[constraint];
            self.factor.add_row(constraint, self.held.iter().map(entry));
        }
    }
}
