//! A quick look at a spec's groups before anything is run or written.

use std::time::{Duration, Instant};

use dagt_problems::internal::Field;

use super::build::Builder;
use super::columns::Columns;
use super::group::Group;
use super::{corner, no_effect, perron_scaling, solution, typed};
use crate::Result;
use crate::spec::Spec;
use crate::store::{Kind, is_stored_whole};

/// Groups beyond this time are checked when their turn comes.
const BUDGET: Duration = Duration::from_millis(200);

/// From this many agents on, `auto` takes long enough to deserve a note.
const MANY_AGENTS: usize = 20_000;

/// The sizes of things in a results file, in bytes.
const NUMBER_BYTES: f64 = 8.0;
const TEXT_BYTES: f64 = 16.0;
const HEADER_BYTES: f64 = 64e3;

/// Beside its cells, a run has the number of its instance, the two halves of its key and a checksum.
const HIDDEN_NUMBERS_PER_RUN: f64 = 4.0;

/// What the look found. Sizes are in bytes, and assume that every run goes to `max_iterations`.
pub(crate) struct Survey {
    /// Remarks for the user, each once.
    pub notes: Vec<String>,
    /// The size of the results.
    pub bytes: f64,
    /// The part of that which is states and traces.
    pub states_and_traces: f64,
    /// The size of the largest run's traces.
    pub largest_trace: f64,
}

/// Sums over the runs of the groups that were looked at.
#[derive(Default)]
struct Seen {
    notes: Vec<String>,
    /// Whether another seed would change any of them.
    seed_matters: bool,
    /// One note on Perron scaling is enough, though a grid may have it on many graphs.
    has_noted_scaling: bool,
    runs: f64,
    states_and_traces: f64,
    /// The size of each run's problem, as it is stored.
    instances: f64,
    /// The size of their large arrays from a table, which all seeds share.
    arrays: f64,
    largest_trace: f64,
}

/// Builds the groups of the first seed, which is enough to meet every mistake that is not a seed's
/// bad luck. If time is short it samples them, from both ends inwards, since the extreme values of
/// an axis are the likeliest to be wrong.
pub(crate) fn preflight(spec: &Spec, builder: &Builder) -> Result<Survey> {
    let began = Instant::now();
    let mut seen = Seen {
        notes: spec.notes.clone(),
        ..Seen::default()
    };
    seen.note(no_effect::notes(spec));
    check_each_method(spec, builder, &mut seen)?;
    let mut unseen = 0..spec.runs_per_seed();
    for turn in 0.. {
        let has_seen_both_ends = turn >= 2;
        if unseen.is_empty() || (has_seen_both_ends && began.elapsed() > BUDGET) {
            break;
        }
        if turn % 2 == 0 {
            let group = Group::of(spec, unseen.start);
            unseen.start = group.runs.end;
            seen.add(&group, builder)?;
        } else {
            let group = Group::of(spec, unseen.end - 1);
            unseen.end = group.runs.start;
            seen.add(&group, builder)?;
        }
    }
    if unseen.is_empty() && !seen.seed_matters {
        seen.note([no_effect::ON_THE_SEEDS.to_owned()]);
    }
    Ok(seen.scaled_to(spec))
}

/// However many groups there are, every method's equations are tried on the first problem.
fn check_each_method(spec: &Spec, builder: &Builder, seen: &mut Seen) -> Result<()> {
    let mut first_run = 0;
    for branch in &spec.grids.method.branches {
        let group = Group::of(spec, first_run);
        seen.note(solution::on_another_goal(&group));
        if branch.chosen_method().method.paper_rule().is_none()
            || !spec.record.measures.is_empty()
            || !builder.problem(&group)?.model.instance().is_plain()
        {
            builder.setup(&group)?;
        }
        first_run += branch.len();
    }
    Ok(())
}

impl Seen {
    fn note(&mut self, notes: impl IntoIterator<Item = String>) {
        for note in notes {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
    }

    fn add(&mut self, group: &Group, builder: &Builder) -> Result<()> {
        let setup = builder.setup(group)?;
        let problem = builder.problem(group)?;
        let mut notes = problem.notes.clone();
        notes.extend(builder.network(group)?.notes);
        if let Some(bias) = setup.bias() {
            notes.push(bias.to_string());
        }
        if group.has_auto() && group.agents >= MANY_AGENTS {
            let note = "\"auto\" makes a few hundred trial runs, which is slow with so many \
                        agents; numbers for `step` and `momentum` skip it";
            notes.push(note.to_owned());
        }
        if group.method_under_faults().is_some() {
            let name = &group.method.chosen.name;
            notes.push(format!("on a channel with faults, `{name}` sends its whole estimates, at 64 bits for each number"));
        }
        notes.extend(typed::notes(group, &setup));
        notes.extend(solution::notes(group, &setup));
        notes.extend(corner::note(group, &setup));
        if !self.has_noted_scaling
            && let Some(note) = perron_scaling::note(group, &setup)
        {
            self.has_noted_scaling = true;
            notes.push(note);
        }
        self.note(notes);
        self.seed_matters = self.seed_matters || no_effect::seed_matters(group, builder);

        let runs = (group.runs.end - group.runs.start) as f64;
        let variables = setup.model.instance().start.len() as f64;
        let given = group.problem.common.data.as_ref();
        let given = given.map_or(0, |data| data.table.rows() * data.table.width());
        let count = |field: &Field| field.numbers.len();
        let arrays = problem
            .columns
            .iter()
            .filter(|field| is_stored_whole(field));
        let arrays = arrays.map(count).sum::<usize>().min(given);
        let data = problem.columns.iter().map(count).sum::<usize>() - arrays;
        let trace = NUMBER_BYTES * setup.trace_size();
        let state = if setup.record.state {
            // With its offset in the list.
            NUMBER_BYTES * (variables + 1.0)
        } else {
            0.0
        };
        self.runs += runs;
        self.states_and_traces += runs * (trace + state);
        self.instances += runs * NUMBER_BYTES * (variables + data as f64);
        self.arrays += runs * NUMBER_BYTES * arrays as f64;
        self.largest_trace = self.largest_trace.max(trace);
        Ok(())
    }

    /// Takes the runs that were seen for a fair sample of all.
    fn scaled_to(self, spec: &Spec) -> Survey {
        let runs = spec.runs() as f64;
        let states_and_traces = self.states_and_traces * (runs / self.runs);
        let of_all_seeds = self.instances * spec.seeds.len() as f64 + self.arrays;
        let instances = of_all_seeds / self.runs * spec.grids.problem.len() as f64;
        let inputs: usize = spec.files().iter().map(|file| file.bytes.len()).sum();
        let table = bytes_per_row(spec) * runs;
        Survey {
            notes: self.notes,
            bytes: states_and_traces + table + instances + inputs as f64 + HEADER_BYTES,
            states_and_traces,
            largest_trace: self.largest_trace,
        }
    }
}

fn bytes_per_row(spec: &Spec) -> f64 {
    let mut bytes = HIDDEN_NUMBERS_PER_RUN * NUMBER_BYTES;
    for heading in Columns::new(spec).headings {
        bytes += match heading.kind {
            Kind::Text => TEXT_BYTES,
            Kind::Count | Kind::Real => NUMBER_BYTES,
        };
    }
    bytes
}
