//! The steps in which each agent solves a problem of its own. They serve one lane.

use dagt_problems::internal::{LocalSolver, Step};

use super::block::Block;
use super::prepared::Prepared;
use super::warm_starts::Searches;
use crate::argmin::Task;
use crate::lower::{Local, PlacedStep};
use crate::simd::Vector;

/// So many agents are copied out of their planes together, and stay in the nearest cache.
const BATCH: usize = 16;

impl<L: Vector> Block<L> {
    /// Makes the step that is number `call` among such steps.
    pub(super) fn search(
        &mut self,
        prepared: &Prepared,
        problem: Local,
        call: usize,
        step: &PlacedStep,
    ) {
        assert_eq!(L::WIDTH, 1, "a plan with searches runs in one lane");
        let mut searches = std::mem::take(&mut self.searches);
        let instance = prepared.setup.model.instance();
        searches.make_room(call, || {
            LocalSolver::new(&instance.local, self.agents.clone())
        });
        let time = self.plane(step.arguments[0])[0].lanes()[0];
        searches.calls[call].local.go_to(time);
        match problem {
            Local::Argmin(number) => self.minimise(prepared, number, call, step, &mut searches),
            _ => self.step_each(problem, call, step, &mut searches),
        }
        self.searches = searches;
    }

    /// Proximal steps or vertices. All agents have every coordinate, or they would have no such step.
    fn step_each(
        &mut self,
        problem: Local,
        call: usize,
        step: &PlacedStep,
        searches: &mut Searches,
    ) {
        let Searches {
            calls,
            given,
            found,
            ..
        } = searches;
        let local = &mut calls[call].local;
        let planes = &step.arguments[1..];
        let dim = step.results.len();
        given.resize(BATCH * planes.len(), 0.0);
        found.resize(BATCH * dim, 0.0);
        for from in (0..self.agents.len()).step_by(BATCH) {
            let some = from..self.agents.len().min(from + BATCH);
            self.gather(planes, some.clone(), as_lanes(given), planes.len());
            let rows = given
                .chunks_exact(planes.len())
                .zip(found.chunks_exact_mut(dim));
            for (place, (row, out)) in some.clone().zip(rows) {
                let agent = self.agents.start + place;
                match problem {
                    Local::Prox => local.prox(agent, &row[..dim], Step::of_size(row[dim]), out),
                    _ => local.vertex(agent, row, out),
                }
            }
            self.scatter(&step.results, some, as_lanes(found), dim);
        }
    }

    fn minimise(
        &mut self,
        prepared: &Prepared,
        number: usize,
        call: usize,
        step: &PlacedStep,
        searches: &mut Searches,
    ) {
        let Searches {
            calls,
            given,
            failure,
            ..
        } = searches;
        let own = &mut calls[call];
        let planes = &step.arguments[1..];
        let all = 0..self.agents.len();
        given.resize(all.len() * planes.len(), 0.0);
        self.gather(planes, all.clone(), as_lanes(given), planes.len());
        let task = Task {
            expression: &prepared.expressions[number],
            instance: prepared.setup.model.instance(),
            start: &prepared.start.x,
            agents: self.agents.clone(),
            inputs: given,
        };
        *failure = failure.or(own.minimiser.solve(&task, &mut own.local).err());
        let (&count, point) = step.results.split_last().expect("it gives a count");
        self.scatter(point, all, as_lanes(&mut own.minimiser.points), point.len());
        let first = self.agents.start;
        self.spread(count, |agent| {
            own.minimiser.evaluations(agent - first) as f64
        });
    }
}

/// Plain numbers, as the type of one lane.
#[inline(always)]
fn as_lanes<L: Vector>(numbers: &mut [f64]) -> &mut [L] {
    pulp::bytemuck::cast_slice_mut(numbers)
}
