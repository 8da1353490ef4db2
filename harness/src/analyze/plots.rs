//! Which of a spec's groups get a plot of their stable region.

use dagt_plot::Figure;

use super::analysis::named_parameters;
use super::stability::stability_figure;
use crate::plan::{Builder, Group};
use crate::spec::Spec;
use crate::text::significant;
use crate::{Result, Tuning};

/// Each plot takes seconds, so only this many groups get one.
const MAX_PLOTS: usize = 12;

/// More of a group's runs than this would hide the regions under their marks.
const MAX_MARKED_RUNS: usize = 400;

pub(crate) struct StabilityPlots {
    /// One for each group, named after its first run.
    pub figures: Vec<Figure>,
    /// Why some groups have none.
    pub notes: Vec<String>,
}

impl StabilityPlots {
    pub(crate) fn of(spec: &Spec, builder: &Builder) -> Result<Self> {
        let mut plots = Self {
            figures: Vec::new(),
            notes: Vec::new(),
        };
        let mut next_run = 0;
        for _ in 0..MAX_PLOTS {
            let group = Group::of(spec, next_run);
            plots.add(&group, builder)?;
            next_run = group.runs.end;
            if next_run == spec.runs() {
                return Ok(plots);
            }
        }
        plots.notes.push(format!(
            "only the first {MAX_PLOTS} combinations of problem, graph and method are plotted"
        ));
        Ok(plots)
    }

    fn add(&mut self, group: &Group, builder: &Builder) -> Result<()> {
        let first = group.runs.start;
        // The plot is for the gossip and the method's own parameters of the first run.
        let free = group.free(first);
        let solver = if free.gossip.is_none() || free.searches_own_parameters() {
            builder.tuned(group, first, &|| false)?.solver
        } else {
            builder.solver(group)?
        };
        let runs = group.runs.clone().take(MAX_MARKED_RUNS);
        let marked = runs.filter(|&run| group.free(run).parameters == free.parameters);
        let given: Vec<Tuning> = marked.filter_map(|run| group.free(run).tuning()).collect();
        let mut title = format!(
            "{}, {}, {}, seed {}",
            group.method.chosen.name,
            group.problem.kind,
            group.network.graph.name(),
            group.seed
        );
        for (name, value) in named_parameters(solver.setup()) {
            title += &format!(", {name} {}", significant(value, 3));
        }
        match stability_figure(&format!("stability-{first}"), &title, &solver, &given) {
            Ok(figure) => self.figures.push(figure),
            Err(why) => self.notes.push(format!("no plot for {title}: {why}")),
        }
        Ok(())
    }
}
