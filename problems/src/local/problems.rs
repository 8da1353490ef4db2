//! The sets and the nonsmooth terms of all the agents.

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::active_set::Failure;
use super::bounds::Bounds;
use super::constraints::{Clash, SubjectTo};
use super::nonsmooth::Nonsmooth;
use super::parts::{Paired, Parts};
use super::pieces::Pieces;
use super::proximal::{Proximal, Step};
use super::sets::{Sets, empty};
use crate::bound::Bound;
use crate::set_kind::SetKind;
use crate::task::Goal;
use crate::vector::all_finite;
use crate::words::briefly;
use crate::{Data, Error, Lane, Result};

/// The constraint of a budget, where that is one row of a polytope.
const BUDGET: &str = "sum(x) == total";

/// What a spec says of them.
struct Given {
    agents: usize,
    bounds: Option<Arc<[Bound]>>,
    /// Unless there is a key below.
    sets: Option<Sets>,
    subject_to: Option<SubjectTo>,
    nonsmooth: Option<Nonsmooth>,
}

/// Each agent's set and nonsmooth term.
pub struct LocalProblems {
    given: Arc<Given>,
    /// Where each agent's variables begin in the flat `x`, and then the length of `x`.
    pub(crate) offsets: Arc<[usize]>,
    /// Whether one agent stands for all, with the set that they have in common and the sum of their terms.
    is_pooled: bool,
    /// Each agent's at time 0. It is empty if a box or a set is all that there is.
    pub(super) at_first: Vec<Paired>,
    is_bounded: OnceLock<bool>,
    /// Up to which iteration they are known to be sound, if they move.
    checked: Mutex<u64>,
}

impl LocalProblems {
    /// Reads those of the agents whose variables begin at `offsets`. It refuses a set that is empty at time 0.
    pub(crate) fn read(data: &mut Data, offsets: Arc<[usize]>) -> Result<Self> {
        let dims: Vec<usize> = offsets.windows(2).map(|ends| ends[1] - ends[0]).collect();
        let task = data.task.clone();
        let mut constraints = task.subject_to;
        let has_formulas = !constraints.is_empty() || task.nonsmooth.is_some();
        if has_formulas && dims.iter().any(|&dim| dim != dims[0]) {
            let error =
                Error::new("`subject_to` and `nonsmooth` need every x_i to have one length");
            return Err(error.remedy("give `dim` in place of `dims`"));
        }
        let mut sets = task
            .set
            .map(|kind| Sets::read(kind, data, &dims))
            .transpose()?;
        match task.set {
            Some(SetKind::Budget) if has_formulas || task.goal == Goal::Consensus => {
                constraints.push(BUDGET.to_owned());
                sets = None;
            }
            Some(kind) if has_formulas => {
                let name = kind.name();
                let cause = format!(
                    "no exact prox is known for a `{name}` with `subject_to` or `nonsmooth`"
                );
                return Err(Error::new(cause).remedy("those go with a box or a budget"));
            }
            _ => {}
        }
        let bounds = if sets.is_none() {
            data.bounds(&dims)?
        } else {
            None
        };
        let has_constraints = !constraints.is_empty();
        let subject_to = has_constraints.then(|| SubjectTo::read(constraints, data, dims[0]));
        let nonsmooth = task
            .nonsmooth
            .map(|text| Nonsmooth::read(&text, data, dims[0]));
        let given = Given {
            agents: dims.len(),
            bounds: bounds.map(Arc::from),
            sets,
            subject_to: subject_to.transpose()?,
            nonsmooth: nonsmooth.transpose()?,
        };
        if given.nonsmooth.as_ref().is_some_and(Nonsmooth::has_norm)
            && (has_constraints || given.bounds.is_some())
        {
            let cause = "`nonsmooth`: no exact prox is known for a `norm` within a set";
            return Err(Error::new(cause).remedy(
                "remove the bounds and constraints, or use `abs`, or put `sqrt(dot(x, x) + 1e-6)` in `cost`",
            ));
        }
        Self::new(Arc::new(given), offsets, false)
    }

    fn new(given: Arc<Given>, offsets: Arc<[usize]>, is_pooled: bool) -> Result<Self> {
        let mut problems = Self {
            given,
            offsets,
            is_pooled,
            at_first: Vec::new(),
            is_bounded: OnceLock::new(),
            checked: Mutex::new(0),
        };
        if problems.has_formulas() || (is_pooled && problems.given.bounds.is_some()) {
            problems.at_first = problems.checked_at(0.0)?;
        }
        Ok(problems)
    }

    /// Those of one agent that stands for all.
    pub(crate) fn pooled(&self) -> Result<Self> {
        if let Some(sets) = self.sets().filter(|sets| !sets.are_alike()) {
            let name = sets.kind.name();
            let cause = format!(
                "no exact projection is known onto what several of `{name}` have in common"
            );
            return Err(Error::new(cause).remedy("give all agents the same `radius` and `center`"));
        }
        Self::new(Arc::clone(&self.given), self.offsets[..2].into(), true)
    }

    /// A bound for each coordinate, if any is finite and the set is no budget or ball alone.
    pub(crate) fn bounds(&self) -> Option<&Arc<[Bound]>> {
        self.given.bounds.as_ref().filter(|_| !self.is_pooled)
    }

    /// The budgets or the balls, if those are all that there is.
    pub fn sets(&self) -> Option<&Sets> {
        self.given.sets.as_ref()
    }

    /// Whether the sets are polytopes.
    pub fn has_constraints(&self) -> bool {
        self.given.subject_to.is_some()
    }

    /// Whether the costs have a nonsmooth term.
    pub fn has_term(&self) -> bool {
        self.given.nonsmooth.is_some()
    }

    fn has_formulas(&self) -> bool {
        self.has_constraints() || self.has_term()
    }

    /// Whether each agent has no more than a box.
    pub fn are_boxes(&self) -> bool {
        self.sets().is_none() && self.at_first.is_empty()
    }

    /// Whether a set or a term depends on the time.
    pub fn moves(&self) -> bool {
        let Given {
            subject_to,
            nonsmooth,
            ..
        } = &*self.given;
        subject_to
            .as_ref()
            .is_some_and(|constraints| constraints.moves)
            || nonsmooth.as_ref().is_some_and(|term| term.moves)
    }

    /// An agent's box and term, if those are all that it has, and they stand still.
    pub fn pieces(&self, agent: usize) -> Option<&Pieces> {
        match self.at_first.get(agent)? {
            Paired::Separable(pieces) if !self.moves() && !self.has_constraints() => Some(pieces),
            _ => None,
        }
    }

    /// About how many arithmetic steps one agent's projection takes, if that is onto a polytope.
    pub fn work(&self) -> usize {
        match self.at_first.first() {
            Some(Paired::Polytope(polytope)) => {
                self.span(0).len() * (8 + polytope.0.rows.count / 2)
            }
            _ => 0,
        }
    }

    /// Whether all agents have the same set and term at time 0.
    pub fn are_alike(&self) -> bool {
        let first = |bounds: &Arc<[Bound]>| bounds[self.span(0)].to_vec();
        let repeats = |bounds: &Arc<[Bound]>| **bounds == first(bounds).repeat(self.agents());
        self.bounds().is_none_or(repeats)
            && self.sets().is_none_or(Sets::are_alike)
            && self
                .at_first
                .iter()
                .all(|own| own.is_like(&self.at_first[0]))
    }

    pub(super) fn agents(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Where an agent's variables lie in the flat `x`.
    #[inline]
    pub(super) fn span(&self, agent: usize) -> Range<usize> {
        self.offsets[agent]..self.offsets[agent + 1]
    }

    /// Does `work` on what an agent has at time 0.
    #[inline(always)]
    pub(super) fn with_agent<R>(&self, agent: usize, work: impl FnOnce(&dyn Proximal) -> R) -> R {
        match (self.at_first.get(agent), self.sets(), self.bounds()) {
            (Some(paired), ..) => work(paired.as_proximal()),
            (_, Some(sets), _) => work(sets.of_agent(agent).as_proximal()),
            (.., bounds) => work(&Bounds(bounds.map_or(&[], |all| &all[self.span(agent)]))),
        }
    }

    /// An interval that holds one coordinate of an agent's set at all times.
    pub(crate) fn interval(&self, agent: usize, coordinate: usize) -> Bound {
        if self.moves() {
            let place = self.offsets[agent] + coordinate;
            return self
                .given
                .bounds
                .as_ref()
                .map_or(Bound::OPEN, |all| all[place]);
        }
        self.with_agent(agent, |own| own.interval(coordinate))
    }

    /// Whether no agent's set reaches to infinity at time 0.
    pub fn are_bounded(&self) -> bool {
        let is_bounded =
            |agent| self.with_agent(agent, |own| is_bounded(own, self.span(agent).len()));
        *self.is_bounded.get_or_init(|| match self.sets() {
            Some(sets) => sets.are_bounded(),
            None if self.has_constraints() => (0..self.agents()).all(is_bounded),
            None => self
                .bounds()
                .is_some_and(|all| all.iter().all(|bound| bound.is_finite())),
        })
    }

    /// Writes each agent's nonsmooth term at `x`, if they have one.
    pub(crate) fn write_terms<L: Lane>(&self, x: &[L], time: f64, out: &mut [L]) {
        let Some(nonsmooth) = &self.given.nonsmooth else {
            return;
        };
        if !self.is_pooled {
            return nonsmooth.write(x, time, out);
        }
        let mut each = vec![L::splat(0.0); self.given.agents];
        nonsmooth.write(&x.repeat(self.given.agents), time, &mut each);
        out[0] = each
            .into_iter()
            .fold(L::splat(0.0), |total, term| total + term);
    }

    fn parts_at(&self, mut agents: Range<usize>, time: f64) -> Result<Vec<Parts>> {
        if self.is_pooled {
            agents = 0..self.given.agents;
        }
        let Given {
            bounds,
            subject_to,
            nonsmooth,
            ..
        } = &*self.given;
        let limits = subject_to
            .iter()
            .map(|constraints| constraints.at(agents.clone(), time));
        let mut limits = limits.collect::<Result<Vec<_>>>()?.into_iter().flatten();
        let terms = nonsmooth.iter().map(|term| term.at(agents.clone(), time));
        let mut terms = terms.collect::<Result<Vec<_>>>()?.into_iter().flatten();
        let dim = self.offsets[1];
        let of_agent = |agent: usize| Parts {
            bounds: match bounds {
                Some(all) => all[agent * dim..][..dim].to_vec(),
                None => vec![Bound::OPEN; dim],
            },
            limits: limits.next(),
            terms: terms.next().unwrap_or_default(),
        };
        let each = agents.map(of_agent).collect();
        Ok(if self.is_pooled {
            vec![Parts::pooled(each)]
        } else {
            each
        })
    }

    /// What some `agents` have at a time, unless that is plainly unsound.
    pub(super) fn at(&self, agents: Range<usize>, time: f64) -> Option<Vec<Paired>> {
        let all = self.parts_at(agents, time).ok()?;
        all.iter().map(|parts| parts.pair().ok()?.ok()).collect()
    }

    /// What all have at a time. It fails if a set is empty.
    fn checked_at(&self, time: f64) -> Result<Vec<Paired>> {
        let checked = |(agent, parts): (usize, Parts)| {
            let paired = parts
                .pair()?
                .and_then(|paired| with_a_point(paired, parts.bounds.len()));
            paired.map_err(|clash| self.refusal(agent, &parts, &clash))
        };
        let all = self.parts_at(0..self.agents(), time)?;
        all.into_iter().enumerate().map(checked).collect()
    }

    fn refusal(&self, agent: usize, parts: &Parts, clash: &Clash) -> Error {
        let (Some(subject_to), Some(limits), false) =
            (&self.given.subject_to, &parts.limits, self.is_pooled)
        else {
            let error = Error::new("the agents' sets have no point in common");
            return error.remedy("widen them, so that one x can serve all");
        };
        let why = subject_to.explain(limits, &parts.bounds, clash);
        empty(agent, &why).remedy("widen or remove one of those, or correct that agent's data")
    }

    /// Fails if a set is empty, or a term unsound, in some iteration up to `last`.
    pub(crate) fn check_until(&self, last: u64, time_step: f64) -> Result<()> {
        let mut checked = self.checked.lock().unwrap_or_else(PoisonError::into_inner);
        while self.moves() && *checked < last {
            let iteration = *checked + 1;
            let time = iteration as f64 * time_step;
            self.checked_at(time).map_err(|error| {
                error.about(format_args!(
                    "at t = {}, in iteration {iteration}",
                    briefly(time)
                ))
            })?;
            *checked = iteration;
        }
        Ok(())
    }
}

/// `paired`, unless its set is empty.
fn with_a_point(paired: Paired, dim: usize) -> std::result::Result<Paired, Clash> {
    if let Paired::Polytope(polytope) = &paired {
        let origin = vec![0.0; dim];
        let found = polytope.try_prox(&origin, Step::PROJECTION, &mut None, &mut origin.clone());
        if let Err(Failure::Empty(sides)) = found {
            return Err(Clash::Between(sides));
        }
    }
    Ok(paired)
}

/// Once each coordinate is known to have one finite end, a single vertex shows whether all have the other.
fn is_bounded(set: &dyn Proximal, dim: usize) -> bool {
    let mut warm = None;
    let mut vertex = vec![0.0; dim];
    let mut has_a_vertex = |gradient: &[f64]| {
        set.vertex(gradient, &mut warm, &mut vertex);
        all_finite(&vertex)
    };
    let outwards = |j: usize| {
        if set.interval(j).upper.is_finite() {
            1.0
        } else {
            -1.0
        }
    };
    let unit = |j: usize| -> Vec<f64> { (0..dim).map(|k| f64::from(u8::from(k == j))).collect() };
    let mut open = (0..dim).filter(|&j| !set.interval(j).restricts());
    open.all(|j| has_a_vertex(&unit(j)))
        && has_a_vertex(&(0..dim).map(outwards).collect::<Vec<_>>())
}
