//! What is to be proved of each run of a spec, or why a run is out of scope.

use dagt_algos::internal::Wanted;
use dagt_equations::Equations;
use dagt_problems::internal::{self, Instance, Term};
use dagt_proofs::{Claim, Goal, NoProof, Searched};

use super::classes::Classes;
use super::derive::is_affine;
use crate::plan::{Builder, Columns, Estimate, Group};
use crate::settings::method::{MOMENTUM, PLAIN, STEP, TextPlace};
use crate::spec::{Document, Node, Spec};
use crate::store::{Cell, column};
use crate::text::count;
use crate::{Error, Result};

/// Each takes a semidefinite program or hundreds, and all their theorems are kept.
const MAX_QUESTIONS: u64 = 100_000;

/// The greatest momentum that is searched.
const MAX_MOMENTUM: f64 = 0.99;

/// One run of a spec.
pub(super) struct Question {
    /// What tells it from the others, by column.
    pub settings: Vec<(String, Cell)>,
    pub method: String,
    /// The line of the spec on which the equations begin, if they are written there.
    pub first_line: Option<usize>,
    /// The parameters that are numbers in the spec.
    pub given: Vec<(String, f64)>,
    pub searched: Vec<Searched>,
    pub claim: std::result::Result<Claim, NoProof>,
}

/// All the runs of a spec, apart from those that differ only in what no proof reads.
pub(crate) struct Questions {
    pub(super) all: Vec<Question>,
    pub notes: Vec<String>,
}

impl Questions {
    /// Lets a spec with a whole class do without a problem. It returns whether it has one of its own.
    pub(crate) fn complete(document: &mut Document) -> Result<bool> {
        let has_problem = document.root.get("problem").is_some();
        if !has_problem {
            // It gives the grid its shape, and is never built.
            let stand_in = Node::from_value(&serde_json::json!({ "kind": "cournot" }))?;
            document.root = document.root.clone().with("problem", stand_in);
        }
        Ok(has_problem)
    }

    pub(crate) fn of(spec: &Spec, builder: &Builder, has_problem: bool) -> Result<Self> {
        let refuse =
            |cause: String, remedy: &str| Err(Error::new(cause).remedy(remedy).in_file(&spec.name));
        if has_problem {
            Estimate::of(spec, builder)?;
        } else if !spec.class.is_whole() {
            let lacking = if spec.class.costs.is_some() {
                "`class.spectrum`"
            } else {
                "a [class] of costs"
            };
            return refuse(
                format!("the spec has neither {lacking} nor a [problem] to derive that from"),
                "add one of the two, since a [network] alone has no number of agents; `dagt list` shows the keys of [class]",
            );
        }
        let runs = if spec.class.is_whole() {
            spec.runs_per_seed()
        } else {
            spec.runs()
        };
        if runs > MAX_QUESTIONS {
            let cause = format!(
                "the grid has {} runs, and the limit for proofs is {}",
                count(runs),
                count(MAX_QUESTIONS)
            );
            return refuse(cause, "shorten a list, or use \"auto\" in its place");
        }
        let mut asker = Asker {
            builder,
            has_problem,
            classes: Classes::new(builder),
        };
        let mut columns = Columns::new(spec);
        // Without a problem, these columns would be those of its stand-in.
        let mut unsettled = vec![column::RUN, column::SEED, column::PROBLEM, column::AGENTS];
        if spec.grids.network.len() == 1 {
            unsettled.extend([column::TOPOLOGY, column::WEIGHTS]);
        }
        let mut all = Vec::new();
        for run in 0..runs {
            let group = Group::of(spec, run);
            if group.places.stop > 0 {
                continue;
            }
            let mut settings = columns.named_settings(&group, run);
            settings.retain(|(name, _)| has_problem || !unsettled.contains(&name.as_str()));
            all.push(asker.question(&group, run, settings)?);
        }
        Ok(Self {
            all,
            notes: [spec.notes.clone(), asker.classes.notes].concat(),
        })
    }
}

struct Asker<'a> {
    builder: &'a Builder,
    has_problem: bool,
    classes: Classes<'a>,
}

impl Asker<'_> {
    fn question(
        &mut self,
        group: &Group,
        run: u64,
        settings: Vec<(String, Cell)>,
    ) -> Result<Question> {
        let chosen = group.method.chosen;
        let mut question = Question {
            settings,
            method: chosen.name.clone(),
            first_line: match chosen.place {
                TextPlace::From(line) => Some(line),
                TextPlace::Within(_) => None,
            },
            given: Vec::new(),
            searched: Vec::new(),
            claim: Err(NoProof::new(
                "the method is written in Rust, and a proof needs its equations",
            )),
        };
        let Some(equations) = chosen.method.equations() else {
            return Ok(question);
        };
        question.add_parameters(group, run, equations);
        let problem = self
            .has_problem
            .then(|| self.builder.problem(group))
            .transpose()?;
        let instance = problem.as_ref().map(|problem| problem.model.instance());
        if let Some(reason) = self.out_of_scope(group, instance)? {
            question.claim = Err(NoProof::new(reason));
            return Ok(question);
        }
        let goal = match chosen.seeks {
            internal::Goal::Optimum => Goal::Optimum,
            internal::Goal::Nash => Goal::Nash,
            internal::Goal::Consensus => Goal::Consensus,
        };
        let needs_agents = goal == Goal::Nash || equations.reads("N");
        question.claim = Ok(Claim {
            equations: equations.text(),
            parameters: question.given.iter().cloned().collect(),
            gossip: group.method.gossip.given().unwrap_or(1),
            central: chosen.method.is_central(),
            goal,
            agents: (needs_agents && self.has_problem).then_some(group.agents),
            class: self.classes.of(group, instance)?.for_goal(goal),
        });
        Ok(question)
    }

    fn out_of_scope(&self, group: &Group, instance: Option<&Instance>) -> Result<Option<String>> {
        let method = &group.method;
        let not_covered = |what: &str| Ok(Some(format!("a proof does not cover {what}")));
        // On a perfect channel the cumulative tracker has the plain one's estimates.
        if let Some(tracker) = method.tracker
            && (tracker.is_plug_in || ![PLAIN, "cumulative"].contains(&tracker.name))
        {
            return not_covered(&format!("the tracker `{}`", tracker.name));
        }
        if method.gossip.given().is_none() {
            return not_covered("`gossip = \"auto\"`; give a number of rounds");
        }
        let uses_network = !method.chosen.method.is_central();
        if uses_network && !group.network.channel().is_perfect() {
            return not_covered("a channel with faults, or a graph that changes");
        }
        let is_symmetric = match instance {
            Some(_) => self.builder.network(group)?.weights.is_symmetric(),
            None => !group.network.graph.is_directed(),
        };
        if uses_network && !is_symmetric {
            return not_covered("one-way links, or weights that are not symmetric");
        }
        let Some(instance) = instance else {
            return Ok(None);
        };
        if instance.time_step.is_some() {
            return not_covered("costs that move");
        }
        if instance.aggregate_bounds.is_some() {
            return not_covered("bounds on the aggregate");
        }
        if is_affine(instance, Term::Phi) == Some(false) {
            return not_covered("a `phi` that is not affine");
        }
        if method.chosen.seeks == internal::Goal::Consensus
            && !group.seeks_another_point()
            && instance.costs_read_u()
        {
            return not_covered("a consensus on costs that read u");
        }
        let [seeks, asked] = [method.chosen.seeks, instance.goal].map(|goal| goal.name());
        let mismatch =
            || format!("the method seeks \"{seeks}\", but the problem's `solution` is \"{asked}\"");
        Ok(group.seeks_another_point().then(mismatch))
    }
}

impl Question {
    fn add_parameters(&mut self, group: &Group, run: u64, equations: &Equations) {
        let free = group.free(run);
        match free.step {
            _ if !equations.reads(STEP) => {}
            Some(step) => self.given.push((STEP.to_owned(), step)),
            None => self.searched.push(Searched::Step),
        }
        let any_momentum = Wanted::Between {
            low: 0.0,
            high: MAX_MOMENTUM,
        };
        let momentum = (MOMENTUM, free.momentum.map_or(any_momentum, Wanted::Given));
        let own = equations
            .parameters()
            .iter()
            .map(String::as_str)
            .zip(free.parameters);
        for (name, wanted) in equations
            .reads(MOMENTUM)
            .then_some(momentum)
            .into_iter()
            .chain(own)
        {
            let name = name.to_owned();
            match wanted {
                Wanted::Given(value) => self.given.push((name, value)),
                Wanted::Between { low, high } => {
                    self.searched.push(Searched::Between { name, low, high })
                }
            }
        }
    }
}
