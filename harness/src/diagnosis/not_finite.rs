//! The line of a method that first gave NaN or infinity.
//!
//! The run is made again with a measure for each line, which is NaN once the line's value is not finite.

use std::fmt;

use dagt_algos::internal::NamedMeasure;
use dagt_equations::Statement;

use super::cases::Case;
use super::trials::Trials;
use crate::settings::method::TextPlace;
use crate::{Record, Setup};

#[derive(PartialEq)]
pub(super) struct Culprit {
    method: String,
    /// Its line in the equations, and in the spec if it has one of its own.
    line: usize,
    line_of_spec: Option<usize>,
    /// The left side of that line.
    written: String,
}

/// The line, and the iteration in which it went wrong.
pub(super) struct FirstFault {
    pub culprit: Culprit,
    iteration: usize,
}

impl fmt::Display for FirstFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Culprit {
            line,
            line_of_spec,
            written,
            ..
        } = &self.culprit;
        write!(f, "`{written}`, in line {line} of its equations")?;
        if let Some(line) = line_of_spec {
            write!(f, " (line {line} of the spec)")?;
        }
        write!(
            f,
            ", is the first to be NaN or infinite, at k = {}",
            self.iteration
        )
    }
}

/// `None` if the run stayed finite.
pub(super) fn first_fault(case: &Case, trials: &Trials) -> Option<FirstFault> {
    if !case.has_diverged || case.error.is_finite() {
        return None;
    }
    let mut setup = trials.setup().clone();
    let mut lines: Vec<Statement> = trials.setup().method.equations()?.statements().collect();
    // The starts come first, wherever they are written.
    lines.sort_by_key(|line| !line.is_initial);
    watch(&mut setup, &lines);
    if setup.check().is_err() {
        // Some values, such as a matrix, cannot be measured.
        lines.retain(|&line| watch(&mut setup, &[line]).check().is_ok());
        watch(&mut setup, &lines);
    }
    let traces = trials.repeat(&setup)?.named_traces;
    let culprit_at = |iteration: usize| {
        let applies = |line: &Statement| iteration == 0 || !line.is_initial;
        let is_wrong = |trace: &[f64]| trace.get(iteration).is_some_and(|value| value.is_nan());
        let mut watched = lines.iter().zip(&traces);
        let (line, _) = watched.find(|(line, trace)| applies(line) && is_wrong(trace))?;
        Some(FirstFault {
            culprit: culprit(case, line),
            iteration,
        })
    };
    // An infinity that went away again, as `1/k` does, did no harm.
    let made = 0..case.iterations.max(1) as usize;
    made.rev().map_while(culprit_at).last()
}

/// Makes `setup` trace the measures of these `lines`, and nothing else.
fn watch<'a>(setup: &'a mut Setup, lines: &[Statement]) -> &'a Setup {
    setup.record = Record::default();
    setup.record.state = false;
    for line in lines {
        let value = format!("{}{}", line.name, if line.is_next { "'" } else { "" });
        let mut zero = format!("{value} - {value}");
        if setup.method.uses_links() {
            zero = format!("sum_links(on_links({zero}))");
        }
        let name = line.number.to_string();
        let measure = NamedMeasure::new(&name, &format!("sum_agents(sum({zero}))"));
        setup.record.measures.extend(measure);
        setup.record.names.push(name);
    }
    setup
}

fn culprit(case: &Case, line: &Statement) -> Culprit {
    let chosen = case.group.method.chosen;
    let before = if line.is_initial { "initial " } else { "" };
    let after = if line.is_next { "'" } else { "" };
    Culprit {
        method: chosen.name.clone(),
        line: line.number,
        line_of_spec: match chosen.place {
            TextPlace::From(first) => Some(first + line.number - 1),
            TextPlace::Within(_) => None,
        },
        written: format!("{before}{}{after}", line.name),
    }
}
