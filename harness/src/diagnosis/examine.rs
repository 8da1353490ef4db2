//! The list of causes, and the trial that confirms each.
//!
//! A trial runs the case again with one thing changed. A case that is too large for that, or whose
//! solution moves, is judged from its final error and its graph, and its remedy is not tried.

use dagt_algos::internal::Repair;

use super::cases::Case;
use super::cause::{CLEARLY_MORE, Cause, Floor, Measured, Remedy};
use super::continued::Continued;
use super::trials::{Attempt, Trials, has_converged, longer_limit};
use super::{changes, elsewhere, mixing};
use crate::settings::method::{MOMENTUM, STEP};
use crate::text::significant;
use crate::{Metric, Setup, Status, Tuning};

/// A change names the cause only if it is this many times quicker than simply running on.
const CLEAR_GAIN: u64 = 4;

/// A run has got down to a floor if its error is within this factor of it.
const NEAR_THE_FLOOR: f64 = 10.0;

/// Without a trial, a step that is too large is divided by this.
const STEP_CUT: f64 = 10.0;

/// The likeliest cause. Those that no step can cure are looked for first.
pub(super) fn examine(case: &Case, trials: &Trials) -> Cause {
    let setup = trials.setup();
    let may_try = trials.can_repeat_the_run() && setup.model.instance().time_step.is_none();
    let examination = Examination {
        case,
        trials,
        setup,
        continued: may_try.then(|| Continued::of(case, trials)),
    };
    let causes = [
        Examination::undefined_measure,
        Examination::moving_target,
        Examination::transient,
        Examination::rounding,
        Examination::other_point,
        Examination::wrong_point,
        Examination::noise,
        Examination::perron_scaling,
        Examination::tuned_elsewhere,
        Examination::momentum_alone,
        Examination::step,
        Examination::momentum_and_step,
        Examination::mixing,
    ];
    let cause = causes.iter().find_map(|cause| cause(&examination));
    cause.unwrap_or_else(|| examination.what_is_left())
}

struct Examination<'a> {
    case: &'a Case<'a>,
    trials: &'a Trials<'a>,
    setup: &'a Setup,
    /// `None` if no trials are made.
    continued: Option<Continued>,
}

impl Examination<'_> {
    fn may_try(&self) -> bool {
        self.continued.is_some()
    }

    /// `settings` as a remedy, if `trial` bears them out. Where none is made, `is_likely` decides.
    fn confirm(
        &self,
        settings: Vec<String>,
        is_likely: bool,
        trial: impl FnOnce() -> Option<Attempt>,
    ) -> Option<Remedy> {
        if self.may_try() {
            trial().map(|attempt| self.trials.remedy(settings, attempt))
        } else {
            is_likely.then(|| Remedy::untried(settings))
        }
    }

    /// Whether `attempt` converged, and far sooner than the run would have.
    fn cures(&self, attempt: &Attempt) -> bool {
        let is_far_sooner = match self.continued {
            Some(Continued::Converges { iterations }) => {
                CLEAR_GAIN * attempt.iterations <= iterations
            }
            _ => true,
        };
        attempt.has_converged && is_far_sooner
    }

    /// Whether `attempt` converged, or else ended below both the start and where the run stalls.
    fn does_better(&self, attempt: &Attempt) -> bool {
        let to_beat = self
            .stalls_at()
            .unwrap_or(self.case.error)
            .min(self.first_error());
        attempt.has_converged || CLEARLY_MORE * attempt.error < to_beat
    }

    fn at_the_end(&self) -> Measured {
        Measured {
            error: self.case.error,
            iterations: self.case.iterations,
        }
    }

    fn first_error(&self) -> f64 {
        self.trials.solver().first_error()
    }

    /// The error at which the run stalls, if it is known to.
    fn stalls_at(&self) -> Option<f64> {
        match self.continued {
            Some(Continued::Stalls { level, .. }) => Some(level),
            _ => None,
        }
    }

    /// The metric is a measure that is NaN or infinite, at an x that is sound by another metric.
    fn undefined_measure(&self) -> Option<Cause> {
        let measure = self
            .case
            .group
            .measure
            .filter(|_| !self.case.error.is_finite())?;
        let mut setup = self.setup.clone();
        setup.stop.metric = Metric::Gradient;
        setup.stop.tolerance = 0.0;
        setup.stop.max_iterations = self.case.iterations;
        let is_sound = self.trials.repeat(&setup)?.status != Status::Diverged;
        is_sound.then(|| Cause::UndefinedMeasure(measure.name().to_owned()))
    }

    fn moving_target(&self) -> Option<Cause> {
        self.setup.model.instance().time_step?;
        let error = self.case.error;
        (error < self.first_error()).then_some(Cause::MovingTarget { error })
    }

    /// A trial ends at its first crossing of the tolerance, where a run with `targets` goes on.
    fn transient(&self) -> Option<Cause> {
        let Some(Continued::Converges { iterations }) = self.continued else {
            return None;
        };
        (iterations < self.case.iterations).then_some(Cause::Transient { iterations })
    }

    fn rounding(&self) -> Option<Cause> {
        let level = self.stalls_at()?;
        let is_rounding = level <= self.trials.solver().finest_error();
        is_rounding.then(|| Cause::RoundingFloor(self.floor(level)))
    }

    fn floor(&self, level: f64) -> Floor {
        let was_reached = self.case.error <= NEAR_THE_FLOOR * level;
        let final_error = if was_reached { self.case.error } else { 0.0 };
        Floor {
            level: level.max(final_error),
            was_reached,
            first_error: self.first_error(),
        }
    }

    fn other_point(&self) -> Option<Cause> {
        let Some(Continued::Stalls { x, .. }) = &self.continued else {
            return None;
        };
        elsewhere::cause_at(self.setup, x)
    }

    /// The run settles on a wrong point, as its tracker is known to do. With trials, a bias that
    /// comes from noise is left to `noise`.
    fn wrong_point(&self) -> Option<Cause> {
        if self.may_try() {
            self.stalls_at()?;
            self.setup.with_exact_numbers().bias()?;
        }
        self.biased_tracker()
    }

    fn biased_tracker(&self) -> Option<Cause> {
        let bias = self.setup.bias()?;
        let mut change = changes::unbiased(self.case, self.setup, &bias)?;
        let remedy = self.confirm(change.settings, !self.case.has_diverged, || {
            change.setup.stop.max_iterations = longer_limit(&change.setup);
            let attempt = self.trials.preferably_as_given(&change.setup);
            attempt.filter(|attempt| self.does_better(attempt))
        })?;
        let fault = bias.fault;
        Some(Cause::BiasedTracker { fault, remedy })
    }

    /// The run converges once the numbers that are sent are exact.
    fn noise(&self) -> Option<Cause> {
        let is_noise = self.may_try()
            && self.is_noisy()
            && !self.case.has_diverged
            && has_converged(self.trials.as_given(&self.setup.with_exact_numbers()));
        is_noise.then(|| self.drift_or_floor(self.stalls_at().unwrap_or(self.case.error)))
    }

    fn is_noisy(&self) -> bool {
        self.setup.channel.is_inexact() && !self.setup.method.is_central()
    }

    fn drift_or_floor(&self, level: f64) -> Cause {
        let floor = || Cause::NoiseFloor(self.floor(level));
        self.biased_tracker().unwrap_or_else(floor)
    }

    fn perron_scaling(&self) -> Option<Cause> {
        let scaling = self.setup.perron_scaling()?;
        let change = changes::push_sum(self.case, self.setup)?;
        let remedy = self.confirm(change.settings, scaling.is_ruinous(), || {
            self.trials
                .as_given(&change.setup)
                .filter(|attempt| self.cures(attempt))
        })?;
        let factor = scaling.factor;
        Some(Cause::PerronScaling { factor, remedy })
    }

    /// The same parameters do far better on a seed that they were tuned on.
    fn tuned_elsewhere(&self) -> Option<Cause> {
        let setup = self.trials.on_tuning_seed.as_ref()?;
        let is_likely = self.case.has_diverged && self.case.tuning.momentum < 1.0;
        self.confirm(Vec::new(), is_likely, || {
            self.trials
                .attempt(setup, self.case.tuning)
                .filter(|attempt| self.cures(attempt))
        })?;
        Some(Cause::TunedElsewhere)
    }

    fn step(&self) -> Option<Cause> {
        // No step makes up for such a momentum, and some methods have none.
        if self.case.tuning.momentum >= 1.0 || !self.setup.method.has_step() {
            return None;
        }
        if !self.may_try() {
            let has_grown = self.case.error > self.first_error() && !self.mixes_too_slowly();
            let step = significant(self.case.tuning.step / STEP_CUT, 2);
            let remedy = Remedy::untried(vec![format!("{STEP} = {step}")]);
            return (self.case.has_diverged || has_grown).then_some(Cause::StepTooLarge(remedy));
        }
        let given = self.case.given.step?;
        let attempt = self.trials.at_any_step(self.setup)?;
        let remedy = self.trials.remedy(Vec::new(), attempt);
        // For a run that blows up, a smaller step that makes progress is evidence enough.
        let is_steadier = matches!(self.continued, Some(Continued::Diverges))
            && attempt.error < self.first_error();
        if attempt.step < given && (self.cures(&attempt) || is_steadier) {
            return Some(Cause::StepTooLarge(remedy));
        }
        (attempt.step > given && self.cures(&attempt)).then_some(Cause::StepTooSmall(remedy))
    }

    fn momentum_alone(&self) -> Option<Cause> {
        self.momentum(|| {
            self.trials
                .attempt(self.setup, Tuning::new(self.case.given.step?, 0.0))
        })
    }

    fn momentum_and_step(&self) -> Option<Cause> {
        self.momentum(|| self.trials.at_momentum(self.setup, 0.0))
    }

    /// Blames a momentum that is given, if the trial `without` it does far better.
    fn momentum(&self, without: impl Fn() -> Option<Attempt>) -> Option<Cause> {
        let given = self.case.given.momentum.filter(|&given| given > 0.0)?;
        let is_unstable = given >= 1.0;
        let helps = |attempt: &Attempt| {
            self.cures(attempt) || (is_unstable && attempt.error < self.first_error())
        };
        let settings = vec![format!("{MOMENTUM} = 0")];
        let remedy = self.confirm(settings, is_unstable, || without().filter(helps))?;
        Some(Cause::MomentumTooLarge(remedy))
    }

    fn mixes_too_slowly(&self) -> bool {
        mixing::mixes_too_slowly(self.setup, self.case.iterations)
    }

    fn mixing(&self) -> Option<Cause> {
        if !self.may_try() {
            let remedy = Remedy::untried(vec![mixing::untried_setting(self.case, self.setup)]);
            return self.mixes_too_slowly().then_some(Cause::SlowMixing(remedy));
        }
        let change = mixing::faster_mixing(self.case, self.setup)?;
        let attempt = self.trials.preferably_as_given(&change.setup)?;
        let remedy = self.trials.remedy(change.settings, attempt);
        self.cures(&attempt).then_some(Cause::SlowMixing(remedy))
    }

    fn what_is_left(&self) -> Cause {
        let cause = match self.continued {
            None => self.course_to(self.at_the_end(), true),
            Some(Continued::Converges { iterations }) => {
                Cause::TooFewIterations { needed: iterations }
            }
            Some(Continued::Falls { error, iterations }) => {
                self.course_to(Measured { error, iterations }, true)
            }
            Some(Continued::Stalls { level, .. }) if self.is_noisy() => self.drift_or_floor(level),
            Some(Continued::Stalls {
                level, iterations, ..
            }) => self.course_to(
                Measured {
                    error: level,
                    iterations,
                },
                false,
            ),
            Some(Continued::Diverges)
                if !self.case.has_diverged && self.case.error < self.first_error() =>
            {
                Cause::DivergesLater {
                    error: self.case.error,
                }
            }
            Some(Continued::Diverges) if self.case.group.method.chosen.is_typed => {
                Cause::UnsoundEquations
            }
            Some(Continued::Diverges) => Cause::Unbounded,
        };
        let is_on_its_way = matches!(
            cause,
            Cause::TooFewIterations { .. } | Cause::StillFalling { .. }
        );
        match self.setup.bias() {
            Some(bias) if bias.repair == Repair::Track && !is_on_its_way => {
                Cause::BiasedMixing(bias.to_string())
            }
            _ => cause,
        }
    }

    /// What the errors at the start, at the end of the run and at the end of a trial say together.
    fn course_to(&self, later: Measured, is_falling: bool) -> Cause {
        let at_the_start = Measured {
            error: self.first_error(),
            iterations: 0,
        };
        let at_the_end = self.at_the_end();
        // The peaks of an error that swings lie somewhat above its last value.
        let swing = if is_falling { 1.0 } else { NEAR_THE_FLOOR };
        if later.error > swing * at_the_end.error && later.iterations > at_the_end.iterations {
            let earlier = at_the_end;
            Cause::NotFalling { earlier, later }
        } else if CLEARLY_MORE * later.error > at_the_start.error {
            let earlier = at_the_start;
            Cause::NotFalling { earlier, later }
        } else if is_falling {
            Cause::StillFalling {
                from: at_the_start.error,
                to: later.error,
                iterations: later.iterations,
            }
        } else {
            Cause::Stalled { level: later.error }
        }
    }
}
