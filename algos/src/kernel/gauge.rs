//! The metric of each lane.

use dagt_problems::internal::Objective;
use rayon::prelude::*;

use super::block::{Block, each};
use super::prepared::Prepared;
use crate::Metric;
use crate::erased::Width;
use crate::sum::Sum;

pub(super) struct Gauge<'a, L> {
    prepared: &'a Prepared,
    /// Unless the metric is the distance from the optimum: an evaluator, and room for a whole `x`.
    objective: Option<(Objective<'a, L>, Vec<L>)>,
    /// Each block's sum of squared errors.
    errors: Vec<L>,
}

impl<'a, L: Width> Gauge<'a, L> {
    pub(super) fn new(prepared: &'a Prepared, blocks: usize) -> Self {
        let instance = prepared.setup.model.instance();
        let zero = L::splat(0.0);
        let objective = (prepared.setup.stop.metric != Metric::Mse).then(|| {
            let problem = L::problem(&*prepared.setup.model.problem);
            let objective = Objective::new(instance, problem);
            (objective, vec![zero; instance.start.len()])
        });
        Self {
            prepared,
            objective,
            errors: vec![zero; blocks],
        }
    }

    /// The mean squared error as machine code has added it up, in an order that depends on the lanes.
    #[inline(always)]
    pub(super) fn rough_metric(&self, blocks: &[Block<L>]) -> L {
        let plan = &self.prepared.plan;
        let mut total = L::splat(0.0);
        for block in blocks {
            total += block.rough_sum(plan.places.sum);
        }
        total / plan.style.agents as f64
    }

    /// Computes each agent's squared error.
    #[inline(always)]
    pub(super) fn measure(&self, blocks: &mut [Block<L>], is_odd: bool) {
        let number = usize::from(is_odd);
        let program = &self.prepared.plan.measures[number];
        each(blocks, |block| block.run(program, number));
    }

    /// The metric, with the same bits on every path.
    #[inline(always)]
    pub(super) fn metric(&mut self, blocks: &mut [Block<L>], is_odd: bool) -> L {
        if self.objective.is_some() {
            return self.metric_of_the_cost(blocks, is_odd);
        }
        self.measure(blocks, is_odd);
        let plane = self.prepared.plan.places.errors;
        let agents = self.prepared.plan.style.agents as f64;
        match blocks {
            [block] => sum_of(block.plane(plane)) / agents,
            _ => self.sum_over_blocks(blocks, plane) / agents,
        }
    }

    #[inline(never)]
    fn sum_over_blocks(&mut self, blocks: &[Block<L>], plane: usize) -> L {
        let simd = self.prepared.setup.instructions();
        let measure = |(block, error): (&Block<L>, &mut L)| {
            simd.vectorize::<L>(
                #[inline(always)]
                || *error = sum_of(block.plane(plane)),
            );
        };
        blocks.par_iter().zip(&mut self.errors).for_each(measure);
        self.errors
            .iter()
            .fold(L::splat(0.0), |total, &error| total + error)
    }

    /// The gradient or the gap.
    #[inline(never)]
    fn metric_of_the_cost(&mut self, blocks: &[Block<L>], is_odd: bool) -> L {
        let instance = self.prepared.setup.model.instance();
        let planes = &self.prepared.plan.x[usize::from(is_odd)];
        let (objective, x) = self.objective.as_mut().expect("such a metric has one");
        L::vectorize(
            #[inline(always)]
            || {
                for block in blocks {
                    let own = &mut x[instance.span(block.agents.clone())];
                    block.gather_x(instance, planes, 0..block.agents.len(), own);
                }
                match self.prepared.start.least_cost {
                    Some(least) => objective.relative_gap(x, least),
                    None => objective.stationarity(x),
                }
            },
        )
    }
}

#[inline(always)]
fn sum_of<L: Width>(values: &[L]) -> L {
    let mut sum = Sum::new();
    sum.add_all(values);
    sum.total()
}
