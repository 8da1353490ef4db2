//! The line of a method that first gave NaN or infinity.
//!
//! The run is made again with a measure for each line, which is NaN once the line's value is not finite. The
//! fault is then followed back from `x'`, so that one which never reaches x is not blamed.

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
    let watched = Watched { lines, traces };
    let mut lines = watched.lines.iter();
    let next_x = lines.position(|line| line.is_next && line.name == "x")?;
    let mut fault = Spot {
        line: next_x,
        iteration: (case.iterations as usize).checked_sub(1)?,
    };
    if !watched.is_wrong(fault) {
        return None;
    }
    while let Some(earlier) = watched.source_of(fault) {
        fault = earlier;
    }
    Some(FirstFault {
        culprit: culprit(case, &watched.lines[fault.line]),
        iteration: fault.iteration,
    })
}

/// One line in one iteration.
#[derive(Clone, Copy)]
struct Spot {
    line: usize,
    iteration: usize,
}

/// The lines in the order in which they are evaluated, each with the trace of its measure.
struct Watched<'a> {
    lines: Vec<Statement<'a>>,
    traces: Vec<Vec<f64>>,
}

impl Watched<'_> {
    fn is_wrong(&self, spot: Spot) -> bool {
        let value = self.traces[spot.line].get(spot.iteration);
        value.is_some_and(|value| value.is_nan())
    }

    /// An earlier spot that is wrong too, and that this one has read.
    fn source_of(&self, spot: Spot) -> Option<Spot> {
        let reader = self.lines[spot.line];
        let now = |line: usize| Spot { line, ..spot };
        let before = |line: usize| {
            Some(Spot {
                line,
                iteration: spot.iteration.checked_sub(1)?,
            })
        };
        let mut sources = Vec::new();
        for (place, line) in self.lines.iter().enumerate() {
            let applies = spot.iteration == 0 || !line.is_initial;
            if place < spot.line && applies && reader.reads(line.name, line.is_next) {
                sources.push(now(place));
            }
            // A state has its value from the iteration before, and so may `previous` and the channel.
            if !line.is_initial && (reader.reads(line.name, false) || place == spot.line) {
                sources.extend(before(place));
            }
        }
        // One that was wrong before without doing harm, as in a branch of `where`, is the last suspect.
        let was_harmless = |&source: &Spot| self.was_wrong(source) && !self.was_wrong(spot);
        sources.retain(|&source| self.is_wrong(source));
        sources.into_iter().min_by_key(was_harmless)
    }

    /// Whether it was wrong in the iteration before.
    fn was_wrong(&self, spot: Spot) -> bool {
        let before = spot.iteration.checked_sub(1);
        before.is_some_and(|iteration| self.is_wrong(Spot { iteration, ..spot }))
    }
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
