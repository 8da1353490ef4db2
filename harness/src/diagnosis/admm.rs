//! Whether the ADMM tracker would serve a case whose network holds it back.

use dagt_algos::internal::{Free, Wanted};

use super::cases::Case;
use super::cause::{Cause, Remedy, named};
use super::trials::Trials;
use crate::settings::method::{ADMM, MOMENTUM, STEP, TRACKER};
use crate::{Setup, Tracking};

/// The settings that switch to it, if a small search shows that they converge within the run's limit.
pub(super) fn offer(case: &Case, trials: &Trials, cause: &Cause) -> Option<Remedy> {
    let setup = trials.setup();
    let is_faulty = setup.channel.is_stale() || setup.channel.is_intermittent();
    let is_held_back = match cause {
        Cause::SlowMixing(_) => true,
        Cause::BiasedTracker { .. }
        | Cause::TooFewIterations { .. }
        | Cause::StillFalling { .. }
        | Cause::StepTooLarge(_)
        | Cause::MomentumTooLarge(_) => is_faulty,
        _ => false,
    };
    let has_another = case.group.method.tracker?.name != ADMM;
    if !(is_held_back && has_another && setup.suits_admm() && setup.gossip == 1) {
        return None;
    }
    let mut changed = setup.clone();
    changed.tracking = Tracking::admm(1.0, 1.0);
    let mut settings = vec![named(TRACKER, ADMM)];
    // More gossip is the other remedy for slow mixing, and the two do not go together.
    if case.given.gossip.is_none() || matches!(cause, Cause::SlowMixing(_)) && !is_faulty {
        settings.push("gossip = 1".to_owned());
    }
    // What suited another tracker says little about this one.
    if case.given.step.is_some() && setup.method.has_step() {
        settings.push(named(STEP, "auto"));
    }
    if case.given.momentum.is_some() && setup.method.has_momentum() {
        settings.push(named(MOMENTUM, "auto"));
    }
    let evidence = trials.converges_when_tuned(&changed, &all_but_the_method(&changed))?;
    Some(Remedy { settings, evidence })
}

/// The step, the momentum and the tracker's parameters are free.
fn all_but_the_method(setup: &Setup) -> Free {
    let given = setup.method.parameters().iter().copied().map(Wanted::Given);
    let searched = setup
        .tracking
        .searched()
        .iter()
        .map(|range| Wanted::Between {
            low: range.low,
            high: range.high,
        });
    Free {
        step: (!setup.method.has_step()).then_some(0.0),
        momentum: (!setup.method.has_momentum()).then_some(0.0),
        gossip: Some(1),
        parameters: given.chain(searched).collect(),
    }
}
