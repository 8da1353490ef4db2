//! Finds a case's cause, by running it again with one thing changed.

use super::cases::Case;
use super::cause::{Cause, Floor};
use super::sequel::Sequel;
use super::trials::{Attempt, Trials, has_converged, longer_limit};
use super::{changes, elsewhere};
use crate::settings::method::MOMENTUM;
use crate::{Setup, Tuning};

/// A change names the cause only if it is this many times quicker than simply running on.
const CLEAR_GAIN: u64 = 4;

/// A run has got down to a floor if its error is within this factor of it.
const NEAR_THE_FLOOR: f64 = 10.0;

/// The likeliest cause. Those that no step can cure are looked for first.
pub(super) fn examine(case: &Case, trials: &Trials) -> Cause {
    let examination = Examination {
        case,
        trials,
        sequel: Sequel::of(case, trials),
    };
    let questions = [
        Examination::rounding,
        Examination::other_point,
        Examination::wrong_point,
        Examination::noise,
        Examination::surge,
        Examination::tuned_elsewhere,
        Examination::momentum_alone,
        Examination::step,
        Examination::momentum_and_step,
        Examination::mixing,
    ];
    let cause = questions.iter().find_map(|ask| ask(&examination));
    cause.unwrap_or_else(|| examination.what_is_left())
}

struct Examination<'a> {
    case: &'a Case<'a>,
    trials: &'a Trials<'a>,
    sequel: Sequel,
}

impl Examination<'_> {
    /// Whether `attempt` converged, and far sooner than the run would have.
    fn cures(&self, attempt: &Attempt) -> bool {
        let is_far_sooner = match self.sequel {
            Sequel::Converges { iterations } => CLEAR_GAIN * attempt.iterations <= iterations,
            _ => true,
        };
        attempt.has_converged && is_far_sooner
    }

    fn rounding(&self) -> Option<Cause> {
        let Sequel::Stalls { level, .. } = self.sequel else {
            return None;
        };
        let is_rounding = level <= self.trials.solver().finest_error();
        is_rounding.then(|| Cause::RoundingFloor(self.floor(level)))
    }

    fn floor(&self, level: f64) -> Floor {
        let was_reached = self.case.error <= NEAR_THE_FLOOR * level;
        let own_error = if was_reached { self.case.error } else { 0.0 };
        Floor {
            level: level.max(own_error),
            was_reached,
        }
    }

    fn other_point(&self) -> Option<Cause> {
        let Sequel::Stalls { x, .. } = &self.sequel else {
            return None;
        };
        elsewhere::cause_at(self.trials.setup(), x)
    }

    /// The run settles on a wrong point, as its tracker is known to do even with exact numbers.
    fn wrong_point(&self) -> Option<Cause> {
        self.with_exact_numbers().bias()?;
        matches!(self.sequel, Sequel::Stalls { .. }).then(|| self.biased_tracker())?
    }

    /// The run converges once the numbers that are sent are exact.
    fn noise(&self) -> Option<Cause> {
        let is_noise = self.is_noisy()
            && !self.case.has_diverged
            && has_converged(self.trials.as_given(&self.with_exact_numbers()));
        let level = match self.sequel {
            Sequel::Stalls { level, .. } => level,
            _ => self.case.error,
        };
        is_noise.then(|| self.drift_or_floor(level))
    }

    fn is_noisy(&self) -> bool {
        let setup = self.trials.setup();
        setup.channel.is_inexact() && !setup.method.is_central()
    }

    fn with_exact_numbers(&self) -> Setup {
        let mut setup = self.trials.setup().clone();
        setup.channel = setup.channel.with_exact_numbers();
        setup
    }

    fn drift_or_floor(&self, level: f64) -> Cause {
        let floor = || Cause::NoiseFloor(self.floor(level));
        self.biased_tracker().unwrap_or_else(floor)
    }

    fn biased_tracker(&self) -> Option<Cause> {
        let bias = self.trials.setup().bias()?;
        let mut change = changes::unbiased(self.case, self.trials.setup(), &bias)?;
        change.setup.stop.max_iterations = longer_limit(&change.setup);
        let attempt = self.trials.preferably_as_given(&change.setup)?;
        let remedy = self.trials.remedy(change.settings, attempt);
        Some(Cause::BiasedTracker {
            fault: bias.fault,
            remedy,
        })
    }

    fn surge(&self) -> Option<Cause> {
        let surge = self.trials.setup().surge()?;
        let change = changes::push_sum(self.case, self.trials.setup())?;
        let attempt = self.trials.as_given(&change.setup)?;
        self.cures(&attempt).then(|| Cause::Surge {
            surge: surge.factor,
            remedy: self.trials.remedy(change.settings, attempt),
        })
    }

    /// The same parameters do far better on a seed that they were tuned on.
    fn tuned_elsewhere(&self) -> Option<Cause> {
        let setup = self.trials.on_tuning_seed.as_ref()?;
        let attempt = self.trials.best_of(setup, &[self.case.tuning])?;
        self.cures(&attempt).then_some(Cause::TunedElsewhere)
    }

    fn step(&self) -> Option<Cause> {
        let given = self.case.given.step?;
        // No step makes up for such a momentum.
        if self.case.tuning.momentum >= 1.0 {
            return None;
        }
        let attempt = self.trials.at_any_step(self.trials.setup())?;
        let remedy = self.trials.remedy(Vec::new(), attempt);
        // For a run that blows up, a smaller step that makes progress is evidence enough.
        let is_steadier = matches!(self.sequel, Sequel::Diverges) && self.makes_progress(&attempt);
        if attempt.step < given && (self.cures(&attempt) || is_steadier) {
            return Some(Cause::StepTooLarge(remedy));
        }
        (attempt.step > given && self.cures(&attempt)).then_some(Cause::StepTooSmall(remedy))
    }

    fn momentum_alone(&self) -> Option<Cause> {
        let same_step = [Tuning::new(self.case.given.step?, 0.0)];
        self.momentum(|setup| self.trials.best_of(setup, &same_step))
    }

    fn momentum_and_step(&self) -> Option<Cause> {
        self.momentum(|setup| self.trials.at_momentum(setup, 0.0))
    }

    /// Blames a momentum that is given, if the trial `without` it does far better.
    fn momentum(&self, without: impl Fn(&Setup) -> Option<Attempt>) -> Option<Cause> {
        let given = self.case.given.momentum.filter(|&given| given > 0.0)?;
        let attempt = without(self.trials.setup())?;
        let is_steadier = given >= 1.0 && self.makes_progress(&attempt);
        let remedy = self.trials.remedy(vec![format!("{MOMENTUM} = 0")], attempt);
        (self.cures(&attempt) || is_steadier).then_some(Cause::MomentumTooLarge(remedy))
    }

    fn mixing(&self) -> Option<Cause> {
        let change = changes::faster_mixing(self.case, self.trials.setup())?;
        let attempt = self.trials.preferably_as_given(&change.setup)?;
        let remedy = self.trials.remedy(change.settings, attempt);
        self.cures(&attempt).then_some(Cause::SlowMixing(remedy))
    }

    fn makes_progress(&self, attempt: &Attempt) -> bool {
        attempt.error < self.trials.solver().first_error()
    }

    fn what_is_left(&self) -> Cause {
        match self.sequel {
            Sequel::Converges { iterations } => Cause::TooFewIterations { needed: iterations },
            Sequel::Falls { error, iterations } => Cause::StillFalling {
                from: self.trials.solver().first_error(),
                to: error,
                iterations,
            },
            Sequel::Stalls { level, .. } if self.is_noisy() => self.drift_or_floor(level),
            Sequel::Stalls { level, .. } => Cause::Stalled { level },
            Sequel::Diverges if self.case.group.method.chosen.is_typed => Cause::UnsoundEquations,
            Sequel::Diverges => Cause::Unbounded,
        }
    }
}
