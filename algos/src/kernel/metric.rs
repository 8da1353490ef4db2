//! The metric of each lane.

use dagt_equations::{Domain, Plane};
use rayon::prelude::*;

use super::block::{Block, each};
use super::prepared::Prepared;
use crate::erased::Width;
use crate::lower::Plan;
use crate::network::BLOCK;
use crate::reference_metrics::ReferenceMetrics;
use crate::sum::Sum;

pub(super) struct MetricEvaluator<'a, L> {
    prepared: &'a Prepared,
    /// Unless each agent measures its own error. The list is room for a whole `x`.
    central: Option<(ReferenceMetrics<'a, L>, Vec<L>)>,
    /// The sum of squared errors of each [`BLOCK`] of agents.
    errors: Vec<L>,
}

impl<'a, L: Width> MetricEvaluator<'a, L> {
    pub(super) fn new(prepared: &'a Prepared) -> Self {
        let instance = prepared.setup.model.instance();
        let zero = L::splat(0.0);
        let setup = &prepared.setup;
        let is_central = !setup.has_fixed_target() && setup.stopping_measure().is_none();
        let central = is_central.then(|| {
            let reference_metrics = ReferenceMetrics::new(&prepared.setup, &prepared.references);
            (reference_metrics, vec![zero; instance.start.len()])
        });
        Self {
            prepared,
            central,
            errors: vec![zero; instance.agents().div_ceil(BLOCK)],
        }
    }

    /// Tells it that a new run starts.
    pub(super) fn forget(&mut self) {
        if let Some((reference_metrics, _)) = &mut self.central {
            reference_metrics.residuals.forget();
        }
    }

    /// The mean squared error as machine code has added it up, in an order that depends on the lanes.
    #[inline(always)]
    pub(super) fn rough_metric(&self, blocks: &[Block<L>]) -> L {
        let plan = &self.prepared.plan;
        let mut total = L::splat(0.0);
        for block in blocks {
            total += block.rough_sum(plan.agents.places.sum);
        }
        total / plan.style.agents as f64
    }

    /// Computes each agent's squared error.
    #[inline(always)]
    pub(super) fn measure(&self, blocks: &mut [Block<L>], is_odd: bool) {
        each(blocks, |block| {
            block.run(Plan::FIRST_MEASURE + usize::from(is_odd))
        });
    }

    /// The metric, with the same bits on every path. If the problem moves, `clock` is the
    /// iteration of every lane.
    #[inline(always)]
    pub(super) fn metric(&mut self, blocks: &mut [Block<L>], is_odd: bool, clock: u64) -> L {
        if self.central.is_some() {
            return self.central_metric(blocks, is_odd, clock);
        }
        if let Some(&measure) = self.prepared.plan.outputs.metric.first() {
            return blocks[0].plane(measure)[0].abs();
        }
        self.measure(blocks, is_odd);
        let plane = self.prepared.plan.agents.places.errors;
        let agents = self.prepared.plan.style.agents as f64;
        match blocks {
            [_] => sum_of(blocks, plane) / agents,
            _ => self.sum_over_blocks(blocks, plane) / agents,
        }
    }

    #[inline(never)]
    fn sum_over_blocks(&mut self, blocks: &[Block<L>], plane: Plane) -> L {
        let simd = self.prepared.setup.instructions();
        let measure = |(blocks, error): (&[Block<L>], &mut L)| {
            simd.vectorize::<L>(
                #[inline(always)]
                || *error = sum_of(blocks, plane),
            );
        };
        // Tiles are added up as the block that they make would be.
        let together = BLOCK / self.prepared.plan.block(Domain::Agents, L::WIDTH);
        blocks
            .par_chunks(together)
            .zip(&mut self.errors)
            .for_each(measure);
        self.errors
            .iter()
            .fold(L::splat(0.0), |total, &error| total + error)
    }

    #[inline(never)]
    fn central_metric(&mut self, blocks: &[Block<L>], is_odd: bool, clock: u64) -> L {
        let instance = self.prepared.setup.model.instance();
        let planes = &self.prepared.plan.x[usize::from(is_odd)];
        let (reference_metrics, x) = self.central.as_mut().expect("such a metric has one");
        reference_metrics.go_to(clock);
        L::vectorize(
            #[inline(always)]
            || {
                for block in blocks {
                    let own = &mut x[instance.span(block.agents.clone())];
                    block.gather_x(instance, planes, 0..block.agents.len(), own);
                }
                reference_metrics.measure(self.prepared.setup.stop.metric, x)
            },
        )
    }
}

#[inline(always)]
fn sum_of<L: Width>(blocks: &[Block<L>], plane: Plane) -> L {
    let mut sum = Sum::new();
    for block in blocks {
        sum.add_all(block.plane(plane));
    }
    sum.total()
}
