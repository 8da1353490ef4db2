//! The causes and the remedies, in words.

use std::fmt;
use std::mem::discriminant;

use dagt_algos::internal::{ArgminFailure, Flaw};

use crate::text::{count, counted, significant};

/// A place is given by at most this many of its coordinates.
const MAX_COORDINATES: usize = 4;

/// Rounding to one digit takes away less than a third, and adds less than a half.
const MARGIN: f64 = 1.5;

/// One error is clearly above another if it is this many times as large. Two digits then show it.
pub(super) const CLEARLY_MORE: f64 = 1.1;

const LOOK_AT_THE_TRACES: &str =
    "`traces = [\"error\", \"u_tracking\"]` under [record] shows whether the agents agree";

const ACCEPT_ANY_POINT: &str =
    "try `metric = \"gradient\"`, which accepts any stationary point, or another `x0`";

const DOUBT_THE_GIVEN: &str = "check that `x_star` is a solution, since nothing else does";

/// Why a run did not converge.
pub(super) enum Cause {
    StepTooLarge(Remedy),
    StepTooSmall(Remedy),
    MomentumTooLarge(Remedy),
    SlowMixing(Remedy),
    /// The tracker does not suit the channel or the weights, as `fault` says.
    BiasedTracker {
        fault: String,
        remedy: Remedy,
    },
    /// The `row-stochastic` tracker multiplies the signals by up to `factor`.
    PerronScaling {
        factor: f64,
        remedy: Remedy,
    },
    /// Its parameters were chosen on the seeds of `[tuning]`, and fail on its own.
    TunedElsewhere,
    /// It converges after `needed` iterations.
    TooFewIterations {
        needed: u64,
    },
    /// It is below the tolerance after so many iterations, but not at its end.
    Transient {
        iterations: u64,
    },
    NoiseFloor(Floor),
    RoundingFloor(Floor),
    /// It came to rest at `x`, whose cost is `excess` above the reference optimum's.
    OtherPoint {
        kind: Kind,
        x: Vec<f64>,
        reference: Vec<f64>,
        excess: f64,
        /// Whether the reference is the spec's own `x_star`.
        is_given: bool,
    },
    /// It lags behind a solution that moves, by this `error` at its end.
    MovingTarget {
        error: f64,
    },
    /// The measure of this name, which is the metric, is NaN or infinite though x is not.
    UndefinedMeasure(String),
    /// An `argmin` had no answer in this iteration.
    Unsolved {
        failure: ArgminFailure,
        iteration: u64,
    },
    /// It diverges at every step that was tried.
    Unbounded,
    /// It diverges at every step that was tried, on equations that the spec gives.
    UnsoundEquations,
    /// It is on its way, for all that is known.
    StillFalling {
        from: f64,
        to: f64,
        iterations: u64,
    },
    /// Its error is no lower after these iterations than it was earlier, and nothing that was tried helps.
    NotFalling {
        earlier: Measured,
        later: Measured,
    },
    /// It had got down to this error by its end, and diverges if it goes on.
    DivergesLater {
        error: f64,
    },
    /// Its own mixing does not suit the network, as this says.
    BiasedMixing(String),
    /// It gets no further, and nothing that was tried helps.
    Stalled {
        level: f64,
    },
}

impl Cause {
    /// Whether one line of a note can speak for both.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Self::Unsolved { failure: ours, .. },
                Self::Unsolved {
                    failure: theirs, ..
                },
            ) => ours.flaw == theirs.flaw,
            _ => discriminant(self) == discriminant(other),
        }
    }
}

/// An error, and when a run had it.
#[derive(Clone, Copy)]
pub(super) struct Measured {
    pub error: f64,
    pub iterations: u64,
}

impl fmt::Display for Measured {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let error = significant(self.error, 2);
        match self.iterations {
            0 => write!(f, "{error} at the start"),
            iterations => write!(f, "{error} after {}", counted(iterations, "iteration")),
        }
    }
}

/// What is known of a point at which no agent has a gradient to follow.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Minimum,
    Saddle,
    Unknown,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Minimum => "another minimum",
            Self::Saddle => "another stationary point, which is a saddle or a maximum",
            Self::Unknown => "another stationary point",
        })
    }
}

/// An error that a run cannot get below.
pub(super) struct Floor {
    pub level: f64,
    /// Whether the run had got down to it by its end.
    pub was_reached: bool,
    /// The error at the start.
    pub first_error: f64,
}

/// Some settings to try.
pub(super) struct Remedy {
    /// Lines of a spec.
    pub settings: Vec<String>,
    pub evidence: Evidence,
}

/// How a trial of a remedy ended.
#[derive(Clone, Copy)]
pub(super) enum Evidence {
    Converged { iterations: u64 },
    Reached { error: f64, iterations: u64 },
    NotTried,
}

impl Remedy {
    pub(super) fn untried(settings: Vec<String>) -> Self {
        Self {
            settings,
            evidence: Evidence::NotTried,
        }
    }
}

/// The line of a spec that gives `key` a name, or `"auto"`.
pub(super) fn named(key: &str, name: &str) -> String {
    format!("{key} = \"{name}\"")
}

fn what_it_did(flaw: Flaw) -> &'static str {
    match flaw {
        Flaw::NotConvex => "is not convex",
        Flaw::Unsettled => "does not settle",
        Flaw::NotFinite => "has an expression that is NaN or infinite",
    }
}

fn cure_for(flaw: Flaw) -> &'static str {
    match flaw {
        Flaw::NotConvex => "give a term such as `dot(z - x, z - x)/(2*step)` more weight",
        Flaw::Unsettled => {
            "it must be smooth and strongly convex, so move any kink to `nonsmooth`, \
             or give a term such as `dot(z - x, z - x)/(2*step)` more weight"
        }
        Flaw::NotFinite => {
            "keep the set within the domain of the cost, and check the lines that it reads"
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::StepTooLarge(remedy) => write!(f, "the step is too large; {remedy}"),
            Self::StepTooSmall(remedy) => write!(f, "the step is too small; {remedy}"),
            Self::MomentumTooLarge(remedy) => write!(f, "the momentum is too large; {remedy}"),
            Self::SlowMixing(remedy) => write!(f, "the network's mixing is the limit; {remedy}"),
            Self::BiasedTracker { fault, remedy } => write!(f, "{fault}; {remedy}"),
            Self::PerronScaling { factor, remedy } => write!(
                f,
                "on this graph the row-stochastic tracker multiplies signals by {} or more; {remedy}",
                significant(*factor, 2)
            ),
            Self::TunedElsewhere => f.write_str(
                "the parameters that were tuned on other seeds fail on this one; \
                 try more seeds, or a larger `margin`, under [tuning]",
            ),
            Self::Transient { iterations } => write!(
                f,
                "it is below the tolerance after {}, but does not stay there; `traces = [\"error\"]` under \
                 [record] shows why",
                counted(*iterations, "iteration")
            ),
            Self::TooFewIterations { needed } => write!(
                f,
                "it was stopped too soon, and converges in {}; try `{}`",
                counted(*needed, "iteration"),
                room_for(*needed)
            ),
            Self::NoiseFloor(floor) => write!(f, "noise or quantization {floor}"),
            Self::RoundingFloor(floor) => write!(f, "rounding {floor}"),
            Self::OtherPoint {
                kind,
                x,
                reference,
                excess,
                is_given,
            } => write!(
                f,
                "it settled at {kind}, x = {}, whose cost is {} {} than at the reference, x* = {}; {}",
                place(x),
                significant(excess.abs(), 3),
                if *excess < 0.0 { "lower" } else { "higher" },
                place(reference),
                if *is_given {
                    DOUBT_THE_GIVEN
                } else {
                    ACCEPT_ANY_POINT
                }
            ),
            Self::Unsolved { failure, iteration } => write!(
                f,
                "the `argmin` in line {} of its equations {} at agent {} (counting from 1), at k = {iteration}; {}",
                failure.line,
                what_it_did(failure.flaw),
                failure.agent + 1,
                cure_for(failure.flaw)
            ),
            Self::MovingTarget { error } => write!(
                f,
                "the solution moves, and the run follows it with an error of {}; \
                 try `tolerance = 0`, and trace `error` or `regret`",
                significant(*error, 2)
            ),
            Self::UndefinedMeasure(name) => write!(
                f,
                "the metric `{name}` is NaN or infinite, though x is finite; \
                 check its formula for a division by 0, or the root or logarithm of a negative number"
            ),
            Self::Unbounded => f.write_str(
                "no step that was tried brings the error down; \
                 check that the cost has a minimum, and that `x0` is near enough to it",
            ),
            Self::UnsoundEquations => f.write_str(
                "it diverges at every setting that was tried; check the signs in the equations, \
                 that nothing divides by 0 as `k` is at first, and that `dagt` converges here",
            ),
            Self::StillFalling {
                from,
                to,
                iterations,
            } => write!(
                f,
                "the error falls from {} to {} in {} iterations; raise `max_iterations`",
                significant(*from, 2),
                significant(*to, 2),
                count(*iterations)
            ),
            Self::NotFalling { earlier, later } => {
                let grows = later.error > CLEARLY_MORE * earlier.error;
                let trend = if grows { "grows" } else { "hardly changes" };
                write!(
                    f,
                    "the error {trend}: it is {earlier}, and {later}; {LOOK_AT_THE_TRACES}"
                )
            }
            Self::DivergesLater { error } => write!(
                f,
                "the error has fallen to {}, but the run diverges if it goes on; try a smaller step",
                significant(*error, 2)
            ),
            Self::BiasedMixing(bias) => f.write_str(bias),
            Self::Stalled { level } => write!(
                f,
                "the error stops falling near {}, and no setting that was tried helps; {LOOK_AT_THE_TRACES}",
                significant(*level, 2)
            ),
        }
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "try `{}`", self.settings.join("` and `"))?;
        match self.evidence {
            Evidence::Converged { iterations } => {
                let iterations = counted(iterations, "iteration");
                write!(f, " (a trial converged in {iterations})")
            }
            Evidence::Reached { error, iterations } => {
                let error = significant(error, 2);
                let iterations = counted(iterations, "iteration");
                write!(f, " (a trial had an error of {error} after {iterations})")
            }
            Evidence::NotTried => Ok(()),
        }
    }
}

impl fmt::Display for Floor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A tolerance that the start meets would be no remedy.
        if MARGIN * MARGIN * self.level >= self.first_error {
            return write!(
                f,
                "holds the error near {}, and it is {} at the start, so no tolerance tells the two apart",
                significant(self.level, 2),
                significant(self.first_error, 2)
            );
        }
        write!(
            f,
            "holds the error near {}, above the tolerance; try `tolerance = {}`",
            significant(self.level, 2),
            round_above(self.level)
        )?;
        if !self.was_reached {
            f.write_str(", and raise `max_iterations`")?;
        }
        Ok(())
    }
}

/// The line of a spec that leaves room for a run of `needed` iterations.
pub(super) fn room_for(needed: u64) -> String {
    format!("max_iterations = {}", round_above(needed as f64))
}

/// A number of one digit that is safely above `value`, and at most about twice it.
fn round_above(value: f64) -> String {
    significant(MARGIN * value, 1)
}

/// `0.96 in every coordinate`, or `(1, 2, 3, 4, ...)`.
fn place(x: &[f64]) -> String {
    let text = |value: &f64| significant(*value, 4);
    let first = text(&x[0]);
    if x.iter().all(|value| text(value) == first) {
        return format!("{first} in every coordinate");
    }
    let shown: Vec<String> = x.iter().take(MAX_COORDINATES).map(text).collect();
    let rest = if x.len() > shown.len() { ", ..." } else { "" };
    format!("({}{rest})", shown.join(", "))
}
