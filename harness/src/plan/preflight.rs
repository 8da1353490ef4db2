//! A quick look at a spec's groups before anything is run or written.

use std::time::{Duration, Instant};

use super::{Builder, Columns, Group};
use crate::Result;
use crate::spec::Spec;

/// Groups beyond this time are checked when their turn comes.
const BUDGET: Duration = Duration::from_millis(200);

/// What the look found.
pub(crate) struct Survey {
    /// Remarks for the user, each once.
    pub notes: Vec<String>,
    /// The size of the results if every run goes to `max_iterations`.
    pub bytes: f64,
    /// The part of that which is states and traces.
    pub lists: f64,
    /// The size of the largest run's traces, likewise.
    pub largest_trace: f64,
}

/// Builds the groups of the first seed, which is enough to meet every mistake that is not a seed's
/// bad luck. If time is short it samples them, from both ends inwards.
pub(crate) fn preflight(spec: &Spec, builder: &Builder) -> Result<Survey> {
    let (began, per_seed) = (Instant::now(), spec.runs() / spec.seeds.len());
    let mut survey = Survey {
        notes: spec.notes.clone(),
        bytes: 0.0,
        lists: 0.0,
        largest_trace: 0.0,
    };
    let row = Columns::new(spec).bytes_per_run();
    let (mut unseen, mut seen, mut instances) = (0..per_seed, 0.0, 0.0);
    for turn in 0.. {
        if unseen.is_empty() || (turn >= 2 && began.elapsed() > BUDGET) {
            break;
        }
        let group = spec.group_of(if turn % 2 == 0 {
            unseen.start
        } else {
            unseen.end - 1
        });
        unseen = if turn % 2 == 0 {
            group.runs.end..unseen.end
        } else {
            unseen.start..group.runs.start
        };
        let (setup, built) = (builder.setup(&group)?, builder.problem(&group)?);
        for note in built
            .notes
            .iter()
            .cloned()
            .chain(builder.network(&group)?.1)
            .chain(setup.bias())
            .chain(slow_search(&group))
        {
            let note = crate::spec::wording::note(note);
            if !survey.notes.contains(&note) {
                survey.notes.push(note);
            }
        }
        let (x, trace) = (
            setup.model.instance().start.len() as f64,
            8.0 * setup.trace_size(),
        );
        let runs = (group.runs.end - group.runs.start) as f64;
        survey.lists += runs
            * (trace
                + if spec.record.state {
                    8.0 * (x + 1.0)
                } else {
                    0.0
                });
        survey.largest_trace = survey.largest_trace.max(trace);
        instances += runs
            * 8.0
            * (x + built
                .columns
                .iter()
                .map(|(_, values)| values.len() as f64)
                .sum::<f64>());
        seen += runs;
    }
    let inputs: usize = spec.files().iter().map(|input| input.bytes.len()).sum();
    let per_instance = instances / seen * (spec.seeds.len() * spec.problems.len()) as f64;
    survey.lists *= spec.runs() as f64 / seen;
    survey.bytes = survey.lists + row * spec.runs() as f64 + per_instance + inputs as f64 + 64e3;
    Ok(survey)
}

fn slow_search(group: &Group) -> Option<String> {
    let note = "\"auto\" makes a few hundred trial runs, which is slow with so many agents; numbers for `step` and `momentum` skip it";
    (group.has_auto() && group.agents >= 20_000).then(|| note.to_owned())
}
