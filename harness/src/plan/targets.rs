//! The tolerance and the targets of a run, where they follow from the error at its start.

use crate::settings::run::StopSettings;
use crate::{Error, Metric, Result, Setup};

/// Makes a relative tolerance absolute, and gives the record its targets.
pub(super) fn settle(stop: &StopSettings, setup: &mut Setup) -> Result<()> {
    let is_relative = stop.relative == Some(true);
    if !is_relative && stop.targets.is_none() {
        return Ok(());
    }
    if setup.stop.metric == Metric::Measure {
        let error = Error::new("`relative` and `targets` need a metric that is built in");
        return Err(error.remedy("use `mse`, `gradient` or `gap`, or leave those keys out"));
    }
    // It is not the method's own start, or a method could ease its targets by starting far off.
    let start = setup.error_at_the_problems_start()?;
    if !(start > 0.0 && start.is_finite()) {
        let cause = format!("the error at the start is {start}, so no share of it can be reached");
        return Err(Error::new(cause).remedy("give another `x0`"));
    }
    if is_relative {
        setup.stop.tolerance *= start;
    }
    let tolerance = setup.stop.tolerance;
    match stop.targets {
        Some(count) if tolerance > 0.0 => setup.record.targets = targets(start, tolerance, count),
        Some(_) => {
            let error = Error::new("`targets` lead down to the tolerance, which is 0");
            return Err(error.remedy("give a positive `tolerance`, or leave `targets` out"));
        }
        None => {}
    }
    Ok(())
}

/// So many values that fall by equal factors from `start`, and end at the `tolerance`.
pub(crate) fn targets(start: f64, tolerance: f64, count: usize) -> Vec<f64> {
    let ratio = (start / tolerance).max(1.0);
    let above_the_last = |steps: usize| tolerance * libm::pow(ratio, steps as f64 / count as f64);
    (0..count).rev().map(above_the_last).collect()
}
