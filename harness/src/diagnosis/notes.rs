//! Examines a few cases, and gives one line for each cause.

use dagt_algos::internal::Wanted;

use super::cases::{Case, MAX_CASES, find_cases};
use super::cause::{Cause, Remedy};
use super::examine::examine;
use super::not_finite::{FirstFault, first_fault};
use super::trials::{Budget, Trials};
use super::{admm, argmin, elsewhere};
use crate::plan::Builder;
use crate::spec::Spec;
use crate::store::Results;
use crate::text::significant;
use crate::{Result, Setup};

/// A range is wide if its ends differ by this factor, and a value is at an end within that one.
const WIDE_RANGE: f64 = 1e4;
const NEAR_AN_END: f64 = 1.5;

/// A start is steep if the cost curves this many times as much there as at the solution.
const STEEP_START: f64 = 1e4;

/// The cases that have one kind of cause. The first speaks for all.
struct Finding {
    subject: String,
    cause: Cause,
    fault: Option<FirstFault>,
    /// A second remedy.
    admm: Option<Remedy>,
    /// What else may be to blame.
    aside: Option<String>,
    other_runs: Vec<u64>,
}

/// Remarks on the runs that did not converge. Once `cancelled` returns true, it gives what it has.
pub(crate) fn diagnose(
    spec: &Spec,
    builder: &Builder,
    results: &Results,
    cancelled: &dyn Fn() -> bool,
) -> Result<Vec<String>> {
    let budget = Budget::new();
    let found = find_cases(spec, results)?;
    let mut findings = Findings::default();
    let mut ending = None;
    for (examined, case) in found.cases.iter().enumerate() {
        if budget.is_low() || examined == MAX_CASES {
            let first = case.group.runs.start;
            ending = Some(format!("the runs from {first} on were not examined"));
            break;
        }
        let trials = Trials::new(case, builder, &budget, cancelled)?;
        let cause = argmin::cause_of(case, &trials).unwrap_or_else(|| examine(case, &trials));
        // Trials that were cut short prove nothing.
        if cancelled() {
            break;
        }
        findings.add(case, &trials, cause);
    }
    let is_new = |case: &&Case| found.cases.iter().all(|known| known.run != case.run);
    for case in found.unsolved.iter().filter(is_new) {
        let trials = Trials::new(case, builder, &budget, cancelled)?;
        if let Some(cause) = argmin::cause_of(case, &trials) {
            findings.add(case, &trials, cause);
        }
    }
    for case in &found.strays {
        let model = &builder.problem(&case.group)?.model;
        if budget.is_low() || !elsewhere::is_possible(model.instance(), case.group.stop.metric) {
            continue;
        }
        let trials = Trials::new(case, builder, &budget, cancelled)?;
        if trials.can_repeat_the_run()
            && let Some(cause) = elsewhere::cause_of(case, &trials)
        {
            findings.add(case, &trials, cause);
        }
    }
    Ok(findings.0.iter().map(Finding::line).chain(ending).collect())
}

#[derive(Default)]
struct Findings(Vec<Finding>);

impl Findings {
    fn add(&mut self, case: &Case, trials: &Trials, cause: Cause) {
        let setup = trials.setup();
        let is_unsolved = matches!(cause, Cause::Unsolved { .. });
        let fault = (!is_unsolved).then(|| first_fault(case, trials)).flatten();
        let is_alike = |known: &&mut Finding| {
            let [ours, theirs] =
                [&fault, &known.fault].map(|fault| fault.as_ref().map(|fault| &fault.culprit));
            known.cause.is_like(&cause) && ours == theirs
        };
        match self.0.iter_mut().find(is_alike) {
            Some(known) => known.other_runs.push(case.run),
            None => self.0.push(Finding {
                subject: subject(case),
                aside: on_a_narrow_range(case, setup).or_else(|| on_a_steep_start(setup, &cause)),
                admm: admm::offer(case, trials, &cause),
                cause,
                fault,
                other_runs: Vec::new(),
            }),
        }
    }
}

fn subject(case: &Case) -> String {
    let chosen = case.group.method.chosen;
    if chosen.method.is_central() {
        return format!("run {} ({})", case.run, chosen.name);
    }
    let graph = case.group.network.graph.name();
    format!("run {} ({} on {graph})", case.run, chosen.name)
}

/// A parameter with a wide range has units, and the problem's own may put its best value outside.
fn on_a_narrow_range(case: &Case, setup: &Setup) -> Option<String> {
    let names = setup.parameter_names();
    let searched = case.given.for_setup(setup).parameters;
    for (place, (wanted, &value)) in searched.iter().zip(&case.parameters).enumerate() {
        let &Wanted::Between { low, high } = wanted else {
            continue;
        };
        let is_at_an_end = value < NEAR_AN_END * low || NEAR_AN_END * value > high;
        if low > 0.0 && high >= WIDE_RANGE * low && is_at_an_end {
            return Some(format!(
                ". The search left `{}` at an end of its range, so give it another `search`",
                names[place]
            ));
        }
    }
    None
}

/// A step that is safe at a steep start gets nowhere afterwards.
fn on_a_steep_start(setup: &Setup, cause: &Cause) -> Option<String> {
    if !matches!(
        cause,
        Cause::Stalled { .. } | Cause::NotFalling { .. } | Cause::StillFalling { .. }
    ) {
        return None;
    }
    let &[at_the_solution, at_the_start] = setup.model.instance().steepest_curvatures() else {
        return None;
    };
    let ratio = at_the_start / at_the_solution;
    (ratio > STEEP_START && ratio.is_finite()).then(|| {
        format!(
            ". The cost curves {} times as much at the start as at the solution, \
             so no one step suits both: give an `x0` that is nearer",
            significant(ratio, 1)
        )
    })
}

impl Finding {
    fn line(&self) -> String {
        let others: Vec<String> = self.other_runs.iter().map(u64::to_string).collect();
        let like_others = match &others[..] {
            [] => String::new(),
            [run] => format!(", like run {run}"),
            runs => format!(", like runs {}", runs.join(", ")),
        };
        let aside = self.aside.as_deref().unwrap_or_default();
        let fault = self
            .fault
            .as_ref()
            .map(|fault| format!("{fault}; "))
            .unwrap_or_default();
        let admm = self
            .admm
            .as_ref()
            .map(|remedy| format!(", or {remedy}"))
            .unwrap_or_default();
        format!(
            "{}{like_others}: {fault}{}{admm}{aside}",
            self.subject, self.cause
        )
    }
}
