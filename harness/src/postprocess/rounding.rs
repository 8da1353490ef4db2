//! How far the numbers of two builds may lie apart by rounding alone.
//!
//! A run's error is a small difference of large numbers, so its own last digits mean nothing. Every
//! allowance is therefore a share of the size of the problem, and not of the number compared.

use crate::store::Row;
use crate::{Metric, Quantity, Setup};

/// The share of a size that rounding may take: some tens of thousands of units in the last place.
pub(super) const ROUNDING: f64 = 1e-11;

/// A tracker never forgets a rounding error, so each round adds this share.
const ROUNDING_PER_ROUND: f64 = 1e-14;

/// An optimum or an eigenvalue comes from a search, which is good to this share.
pub(super) const ACCURACY: f64 = 1e-9;

/// Where a run amplifies rounding, it may differ by this many times what its nudged repeats do.
const MARGIN: f64 = 30.0;

/// Whether two numbers are at most `allowed` apart, or are the same infinity, or are both NaN.
pub(super) fn is_close(a: f64, b: f64, allowed: f64) -> bool {
    a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= allowed
}

/// The greatest magnitude among those that are finite.
pub(super) fn largest(values: &[f64]) -> f64 {
    let finite = values.iter().filter(|value| value.is_finite());
    finite.fold(0.0, |most, value| value.abs().max(most))
}

/// The sizes of the quantities in one problem.
pub(super) struct Scales<'a> {
    setup: &'a Setup,
    x: f64,
    pub u: f64,
    gradient: f64,
    objective: f64,
    /// The number of coordinates, by whose root a norm exceeds its terms.
    variables: f64,
    /// How far apart the two builds have the optimum, in any coordinate.
    shift: f64,
}

/// What one quantity is measured against.
struct Measure {
    size: f64,
    /// A difference that is allowed on top of rounding.
    slack: f64,
    /// A mean squared error is compared by its root, which is a distance.
    is_squared: bool,
}

impl<'a> Scales<'a> {
    pub(super) fn new(setup: &'a Setup, shift: f64) -> Self {
        let instance = setup.model.instance();
        let start = &instance.start;
        let variables = start.len() as f64;
        let mut objective = instance.objective();
        let gradient = largest(objective.gradient(start)) * variables.sqrt();
        let mut x = largest(start);
        if setup.stop.metric == Metric::Mse {
            x = x.max(largest(instance.reference_point()));
        }
        Self {
            setup,
            x,
            u: largest(&objective.u).max(x),
            gradient,
            objective: largest(&[objective.value(start), gradient * x]),
            variables,
            shift,
        }
    }

    fn measure(&self, quantity: Quantity) -> Measure {
        let plain = |size| Measure {
            size,
            slack: 0.0,
            is_squared: false,
        };
        match quantity {
            Quantity::Error if self.setup.stop.metric == Metric::Mse => {
                let agents = self.setup.model.instance().agents() as f64;
                let per_agent = (self.variables / agents).sqrt();
                Measure {
                    size: self.x * per_agent,
                    slack: self.shift * per_agent,
                    is_squared: true,
                }
            }
            Quantity::Error if self.setup.stop.metric == Metric::Gap => {
                let instance = self.setup.model.instance();
                let least = instance.objective().value(instance.reference_point());
                plain(self.objective / least.abs().max(1.0))
            }
            Quantity::Error if self.setup.stop.metric == Metric::Measure => self.of_any_value(),
            Quantity::Rounds | Quantity::Numbers | Quantity::Bits | Quantity::Gradients => {
                plain(0.0)
            }
            Quantity::X => plain(self.x),
            Quantity::U => plain(self.u),
            Quantity::UTracking => plain(self.u * self.variables.sqrt()),
            Quantity::ObjectiveGap => plain(self.objective),
            _ => plain(self.gradient),
        }
    }

    /// A value of the user's own may be in any of the problem's units.
    fn of_any_value(&self) -> Measure {
        Measure {
            size: self.u.max(self.gradient).max(self.objective),
            slack: self.shift,
            is_squared: false,
        }
    }

    /// Whether a run that converged did so by no more than rounding.
    pub(super) fn ends_on_the_threshold(&self, row: &Row) -> bool {
        let series = Series {
            stored: &[row.error],
            again: &[self.setup.stop.tolerance],
            nudged: Vec::new(),
            width: 1,
        };
        series.agrees(&self.measure(Quantity::Error), row)
    }

    /// The name of the first final value in which two runs of the same length differ. The `nudged`
    /// repeats, if any, show how much this run amplifies rounding.
    pub(super) fn final_difference(
        &self,
        stored: &Row,
        again: &Row,
        nudged: &[Row],
    ) -> Option<&'static str> {
        let error = Series::of(stored, again, nudged, 1, |row| {
            std::slice::from_ref(&row.error)
        });
        if !error.agrees(&self.measure(Quantity::Error), stored) {
            return Some("error");
        }
        let measures = Series::of(stored, again, nudged, 1, |row| &row.measures);
        if stored.measures.len() != again.measures.len()
            || !measures.agrees(&self.of_any_value(), stored)
        {
            return Some("last value of a measure");
        }
        let state = Series::of(stored, again, nudged, again.x.len(), |row| &row.x);
        let is_alike = stored.x.len() == again.x.len();
        (!is_alike || !state.agrees(&self.measure(Quantity::X), stored)).then_some("state")
    }

    /// The first trace that differs within the first `samples`, which every run must have.
    pub(super) fn trace_difference(
        &self,
        stored: &Row,
        again: &Row,
        nudged: &[Row],
        samples: usize,
    ) -> Option<&'a str> {
        for (place, name) in self.setup.record.traced().enumerate() {
            let width = again.traces[place].len() / again.samples.len().max(1);
            let length = stored.traces.get(place).map(Vec::len);
            if length != Some(width * stored.samples.len()) {
                return Some(name);
            }
            let series = Series::of(stored, again, nudged, width, |row| {
                &row.traces[place][..width * samples]
            });
            let measure =
                Quantity::named(name).map_or(self.of_any_value(), |known| self.measure(known));
            if !series.agrees(&measure, stored) {
                return Some(name);
            }
        }
        None
    }
}

/// One quantity along a run, sample by sample, as each of the runs has it.
struct Series<'a> {
    stored: &'a [f64],
    again: &'a [f64],
    nudged: Vec<&'a [f64]>,
    /// The numbers in a sample.
    width: usize,
}

impl<'a> Series<'a> {
    fn of(
        stored: &'a Row,
        again: &'a Row,
        nudged: &'a [Row],
        width: usize,
        values: impl Fn(&'a Row) -> &'a [f64],
    ) -> Self {
        Self {
            stored: values(stored),
            again: values(again),
            nudged: nudged.iter().map(values).collect(),
            width,
        }
    }

    fn agrees(&self, measure: &Measure, run: &Row) -> bool {
        let rounds = run.rounds.max(run.iterations) as f64;
        let share = ROUNDING + ROUNDING_PER_ROUND * rounds;
        let read = |value: f64| {
            if measure.is_squared {
                value.sqrt()
            } else {
                value
            }
        };
        // Errors that were made while a run was far out stay with it, so these two never shrink.
        let mut size = measure.size;
        let mut spread: f64 = 0.0;
        for first in (0..self.again.len()).step_by(self.width.max(1)) {
            let sample = first..first + self.width;
            for k in sample.clone() {
                let repeated = read(self.again[k]);
                size = size.max(largest(&[repeated]));
                for nudged in &self.nudged {
                    spread = spread.max(distance(read(nudged[k]), repeated));
                }
            }
            let allowed = share * size + measure.slack + MARGIN * spread;
            for k in sample {
                if distance(read(self.stored[k]), read(self.again[k])) > allowed {
                    return false;
                }
            }
        }
        true
    }
}

/// Whether an overflow gives an infinity or NaN depends on the order of a sum, so those are alike.
fn distance(a: f64, b: f64) -> f64 {
    match (a.is_finite(), b.is_finite()) {
        (true, true) => (a - b).abs(),
        (false, false) => 0.0,
        _ => f64::INFINITY,
    }
}
