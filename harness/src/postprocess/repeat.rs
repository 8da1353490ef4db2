//! Repeating another build's runs with the parameters that they were stored with, and judging
//! whether they differ by more than rounding.
//!
//! `"auto"` is not searched for again, since a change in the last bit can send a search elsewhere.

use super::rounding::{ACCURACY, Scales, is_close};
use crate::execute::CancelToken;
use crate::plan::{Builder, Group};
use crate::store::{Row, StoredRun};
use crate::text::number;
use crate::{Result, Setup, Solver, Status, Tuning};

/// The step is changed by these shares, to see how much a run amplifies a small change. They exceed
/// rounding, since bounds can hide most of a change in the step. There is one for each lane.
const NUDGES: [f64; 8] = [1e-13, -1e-13, 1e-12, -1e-12, 5e-12, -5e-12, 1e-11, -1e-11];

/// Each nudge settles a tie between two levels like the toss of a coin, so it takes many to be sure
/// of seeing both sides.
const TOSSES: usize = 24;

/// A run is taken for chaotic if a nudge changes its final error by this share.
const CHAOS: f64 = 0.01;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Verdict {
    /// Every bit matches.
    Same,
    Rounding,
    /// It differs by more, but so does the run itself when it is nudged.
    Amplified,
    /// The first difference, in words.
    Differs(String),
}

/// What is known to differ between the two builds.
#[derive(Clone, Copy, Default)]
pub(super) struct Leeway {
    /// How far the optimum has moved.
    pub shift: f64,
    /// The releases that counted no bits counted a round in which nobody sends, and one gradient for each
    /// iteration.
    pub has_old_counts: bool,
}

/// The verdicts on some runs of one group, which have the same `gossip`. Once `token` is cancelled, they
/// mean nothing.
pub(super) fn judge(
    group: &Group,
    runs: &[StoredRun],
    leeway: Leeway,
    builder: &Builder,
    token: &CancelToken,
) -> Result<Vec<Verdict>> {
    let mut verdicts = Vec::new();
    let parameters_of = |stored: &StoredRun| {
        let free = group.free(stored.run);
        let mut parameters = free.typical_parameters();
        let pairs = free.parameters.iter().zip(&stored.row.parameters);
        for (index, (wanted, &found)) in pairs.enumerate() {
            if wanted.given().is_none() {
                parameters[index] = found;
            }
        }
        parameters
    };
    for alike in runs.chunk_by(|a, b| parameters_of(a) == parameters_of(b)) {
        let mut setup = builder.setup(group)?;
        setup.set_parameters(&parameters_of(&alike[0]));
        verdicts.extend(judge_on(setup, group, alike, leeway, token)?);
    }
    Ok(verdicts)
}

/// The verdicts on runs whose method's own parameters are those of `setup`.
fn judge_on(
    mut setup: Setup,
    group: &Group,
    runs: &[StoredRun],
    leeway: Leeway,
    token: &CancelToken,
) -> Result<Vec<Verdict>> {
    if group.method.gossip.given().is_none() {
        setup.gossip = runs[0].row.gossip as usize;
    }
    let solver = Solver::new(setup)?;
    let tuning_of = |stored: &StoredRun| {
        let free = group.free(stored.run);
        Tuning::new(
            free.step.unwrap_or(stored.row.step),
            free.momentum.unwrap_or(stored.row.momentum),
        )
    };
    let tunings: Vec<Tuning> = runs.iter().map(tuning_of).collect();
    let judge = Judge {
        solver: &solver,
        scales: Scales::new(solver.setup(), leeway.shift),
        has_old_counts: leeway.has_old_counts,
        token,
    };
    let repeats = repeat(&solver, &tunings, token);
    let pairs = runs.iter().zip(&repeats);
    pairs
        .map(|(stored, again)| judge.verdict(&stored.row, again))
        .collect()
}

struct Judge<'a> {
    solver: &'a Solver,
    scales: Scales<'a>,
    has_old_counts: bool,
    token: &'a CancelToken,
}

impl Judge<'_> {
    fn verdict(&self, stored: &Row, again: &Row) -> Result<Verdict> {
        if stored.pieces() == again.pieces() {
            return Ok(Verdict::Same);
        }
        if let Some(difference) = parameter_difference(stored, again) {
            return Ok(Verdict::Differs(difference));
        }
        if stored.traces.len() != again.traces.len() {
            return Ok(Verdict::Differs("it has other traces than its spec".into()));
        }
        let Some(difference) = self.difference(stored, again, &[]) else {
            return Ok(Verdict::Rounding);
        };
        if self.part_on_the_threshold(stored, again)? {
            return Ok(Verdict::Rounding);
        }
        let nudged = self.nudged(again)?;
        Ok(if self.amplifies_enough(stored, again, &nudged) {
            Verdict::Amplified
        } else {
            Verdict::Differs(difference)
        })
    }

    fn difference(&self, stored: &Row, again: &Row, nudged: &[Row]) -> Option<String> {
        if !end_alike(stored, again) {
            let ending = |row: &Row| format!("{} at {}", row.status.name(), row.iterations);
            return Some(in_words("it", ending(stored), ending(again)));
        }
        self.difference_in_values(stored, again, nudged)
    }

    /// For runs of the same length.
    fn difference_in_values(&self, stored: &Row, again: &Row, nudged: &[Row]) -> Option<String> {
        let costs = [
            ("numbers", stored.numbers, again.numbers),
            ("rounds", stored.rounds, again.rounds),
            ("bits", stored.bits, again.bits),
            ("gradients", stored.gradients, again.gradients),
        ];
        let compared = if self.has_old_counts { 1 } else { costs.len() };
        if let Some((name, old, new)) = costs
            .into_iter()
            .take(compared)
            .find(|(_, old, new)| old != new)
        {
            return Some(in_words(name, old, new));
        }
        match self.scales.final_difference(stored, again, nudged) {
            Some("error") => {
                return Some(in_words("error", number(stored.error), number(again.error)));
            }
            Some(name) => return Some(format!("its {name} differs")),
            None => {}
        }
        if stored.samples != again.samples {
            return Some("its traces hold other iterations".to_owned());
        }
        let samples = stored.samples.len();
        let name = self
            .scales
            .trace_difference(stored, again, nudged, samples)?;
        Some(format!("its trace of {name} differs"))
    }

    /// Whether one run stopped just within the tolerance, where the other just missed it.
    fn part_on_the_threshold(&self, stored: &Row, again: &Row) -> Result<bool> {
        let barely_stops = |one: &Row, other: &Row| {
            one.status == Status::Converged
                && one.iterations <= other.iterations
                && self.scales.ends_on_the_threshold(one)
        };
        if end_alike(stored, again) || !(barely_stops(stored, again) || barely_stops(again, stored))
        {
            return Ok(false);
        }
        // Their values can be compared only at the same iteration.
        let mut setup = self.solver.setup().clone();
        setup.stop.tolerance = 0.0;
        setup.stop.max_iterations = stored.iterations.min(setup.stop.max_iterations);
        let tuning = Tuning::new(again.step, again.momentum);
        let as_long = repeat(&self.solver.for_setup(setup)?, &[tuning], self.token);
        Ok(as_long.first().is_some_and(|row| {
            row.iterations == stored.iterations
                && self.difference_in_values(stored, row, &[]).is_none()
        }))
    }

    /// The run again, with its step changed in the last digits.
    fn nudged(&self, run: &Row) -> Result<Vec<Row>> {
        let tunings = NUDGES.map(|nudge| Tuning::new(run.step * (1.0 + nudge), run.momentum));
        if self.solver.setup().channel.quantization == 0.0 {
            return Ok(repeat(self.solver, &tunings, self.token));
        }
        // An agent at its bound can send, or creep up to, a number that is exactly between two
        // levels. Rounding then decides a whole level, and the step has no say in it.
        let mut rows = Vec::new();
        for (nudge, tuning) in NUDGES.into_iter().zip(tunings).cycle().take(TOSSES) {
            let mut setup = self.solver.setup().clone();
            // The noise takes other signs with another seed, but the run's own faults must not move.
            if !setup.channel.is_per_link() && setup.channel.noise == 0.0 {
                setup.seed = rows.len() as u64;
            }
            setup.channel.quantization *= 1.0 + nudge;
            setup.channel.noise += nudge.abs() * self.scales.u;
            rows.extend(repeat(
                &self.solver.for_setup(setup)?,
                &[tuning],
                self.token,
            ));
        }
        Ok(rows)
    }

    /// Whether the `nudged` repeats differ from the plain one about as much as the stored run does.
    fn amplifies_enough(&self, stored: &Row, again: &Row, nudged: &[Row]) -> bool {
        let strays = |row: &Row| {
            !is_close(row.error, again.error, CHAOS * again.error)
                && self.scales.final_difference(row, again, &[]).is_some()
        };
        let is_chaotic = nudged.iter().any(strays);
        let is_end_steady = nudged.iter().all(|row| end_alike(row, again));
        if is_end_steady && (end_alike(stored, again) || !is_chaotic) {
            return self.difference(stored, again, nudged).is_none();
        }

        // When it ends is a matter of chance. Where it ends must still be plausible.
        let is_plausible = if stored.status != again.status {
            is_chaotic || nudged.iter().any(|row| row.status == stored.status)
        } else {
            let difference = self.scales.final_difference(stored, again, nudged);
            stored.status == Status::Diverged || difference.is_none()
        };
        let in_common = |row: &Row| {
            let pairs = row.samples.iter().zip(&again.samples);
            pairs.take_while(|(a, b)| a == b).count()
        };
        let samples = nudged
            .iter()
            .map(in_common)
            .fold(in_common(stored), usize::min);
        let difference = self.scales.trace_difference(stored, again, nudged, samples);
        is_plausible && difference.is_none()
    }
}

fn end_alike(a: &Row, b: &Row) -> bool {
    a.status == b.status && a.iterations == b.iterations
}

fn parameter_difference(stored: &Row, again: &Row) -> Option<String> {
    if stored.parameters != again.parameters {
        return Some("its method has other parameters than its spec gives".to_owned());
    }
    let allowances = [
        ("gossip", stored.gossip as f64, again.gossip as f64, 0.0),
        ("step", stored.step, again.step, 0.0),
        ("momentum", stored.momentum, again.momentum, 0.0),
        ("rho", stored.rho, again.rho, ACCURACY),
    ];
    let mut allowances = allowances.into_iter();
    let (name, old, new, _) = allowances.find(|&(_, a, b, allowed)| !is_close(a, b, allowed))?;
    Some(in_words(name, number(old), number(new)))
}

pub(super) fn in_words(name: &str, stored: impl ToString, again: impl ToString) -> String {
    let stored = stored.to_string();
    let again = again.to_string();
    format!("{name} is stored as {stored}, but comes out as {again}")
}

/// The rows of some runs, in order. There may be none if `token` is cancelled.
fn repeat(solver: &Solver, tunings: &[Tuning], token: &CancelToken) -> Vec<Row> {
    let outcomes = solver.sweep_unless(tunings, &|| token.is_cancelled());
    let pairs = tunings.iter().zip(outcomes);
    pairs
        .map(|(&tuning, outcome)| Row::new(solver.setup(), tuning, outcome))
        .collect()
}

#[cfg(test)]
mod tests;
