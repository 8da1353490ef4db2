//! The steps that go over the network.

use dagt_equations::{Binary, Plane};
use pulp::bytemuck::{cast_slice, cast_slice_mut};
use rayon::prelude::*;

use super::block::Block;
use super::blocks::whole;
use crate::lower::{PlacedStep, Total};
use crate::network::{BLOCK, Exchange, Links, Pair, Schedule};
use crate::simd::Vector;
use crate::sum::Sum;

/// Fills in what other processes have sent. It gets every agent's pairs, and how many each has.
pub(crate) type Relay<'a, L> = dyn FnMut(&mut [Pair<L>], usize) + 'a;

/// The messages of one step.
pub(super) struct Messages<'a, L> {
    links: &'a Links,
    pub exchange: Exchange<'a, L>,
    /// Each agent's numbers side by side, so that a receiver finds them in one place. They are
    /// empty for as long as the planes can be mixed where they are.
    sent: Vec<Pair<L>>,
    mixed: Vec<Pair<L>>,
}

impl<'a, L: Vector> Messages<'a, L> {
    pub(super) fn new(links: &'a Links, exchange: Exchange<'a, L>) -> Self {
        Self {
            links,
            exchange,
            sent: Vec::new(),
            mixed: Vec::new(),
        }
    }

    /// Sends the arguments of `step`, and writes their mixtures to its results.
    #[inline(always)]
    pub(super) fn send(
        &mut self,
        step: &PlacedStep,
        blocks: &mut [Block<L>],
        schedule: Option<&Schedule>,
        relay: Option<&mut Relay<L>>,
    ) {
        if let ([block], true, None) = (&mut *blocks, self.exchange.is_direct(), &relay) {
            for (&argument, &result) in step.arguments.iter().zip(&step.results) {
                let (values, out) = block.two_planes(argument, result);
                self.links.mixer.apply(values, 1, 0, out);
            }
        } else {
            self.send_in_pairs(step, blocks, schedule, relay);
        }
    }

    fn send_in_pairs(
        &mut self,
        step: &PlacedStep,
        blocks: &mut [Block<L>],
        schedule: Option<&Schedule>,
        relay: Option<&mut Relay<L>>,
    ) {
        let pairs = step.arguments.len().div_ceil(2);
        let size = self.links.weights.graph().nodes() * pairs;
        self.sent.resize(size, Pair::splat([0.0; 2]));
        with_rows(
            blocks,
            &mut self.sent,
            pairs,
            #[inline(always)]
            |block, rows| {
                block.gather(
                    &step.arguments,
                    0..block.agents.len(),
                    cast_slice_mut(rows),
                    2 * pairs,
                );
            },
        );
        if let Some(relay) = relay {
            relay(&mut self.sent, pairs);
        }
        if self.exchange.is_direct() && self.links.mixer.is_divisible() {
            return self.mix_by_block(step, blocks, pairs);
        }
        self.mixed.resize(size, Pair::splat([0.0; 2]));
        self.exchange
            .communicate(schedule, &self.sent, &mut self.mixed);
        with_rows(
            blocks,
            &mut self.mixed,
            pairs,
            #[inline(always)]
            |block, rows| {
                block.scatter(
                    &step.results,
                    0..block.agents.len(),
                    cast_slice(rows),
                    2 * pairs,
                );
            },
        );
    }

    /// Each block mixes its own rows, in room that stays in its thread's cache.
    fn mix_by_block(&mut self, step: &PlacedStep, blocks: &mut [Block<L>], pairs: usize) {
        let agents = self.links.weights.graph().nodes();
        let mix = |room: &mut Vec<Pair<L>>, block: &mut Block<L>| {
            // The mixer knows only whole blocks. Where processes share a run, this may be less.
            let skipped = block.agents.start % BLOCK;
            let first = block.agents.start - skipped;
            room.resize(BLOCK.min(agents - first) * pairs, Pair::splat([0.0; 2]));
            L::vectorize(
                #[inline(always)]
                || {
                    self.links.mixer.apply(&self.sent, pairs, first, room);
                    let rows = cast_slice(&room[skipped * pairs..]);
                    block.scatter(&step.results, 0..block.agents.len(), rows, 2 * pairs);
                },
            );
        };
        match blocks {
            [block] => mix(&mut self.mixed, block),
            _ => blocks.par_iter_mut().for_each_init(Vec::new, mix),
        }
    }
}

/// Gives `work` each block, with the rows from its first agent on.
fn with_rows<L: Vector>(
    blocks: &mut [Block<L>],
    all_rows: &mut [Pair<L>],
    pairs: usize,
    work: impl Fn(&mut Block<L>, &mut [Pair<L>]) + Sync,
) {
    let one = |(block, rows): (&mut Block<L>, &mut [Pair<L>])| {
        let rows = &mut rows[block.agents.start % BLOCK * pairs..];
        L::vectorize(
            #[inline(always)]
            || work(block, rows),
        );
    };
    let rows = &mut all_rows[blocks[0].agents.start / BLOCK * BLOCK * pairs..];
    if blocks.len() == 1 {
        blocks
            .iter_mut()
            .zip(rows.chunks_mut(BLOCK * pairs))
            .for_each(one);
    } else {
        blocks
            .par_iter_mut()
            .zip(rows.par_chunks_mut(BLOCK * pairs))
            .for_each(one);
    }
}

/// The sum, the greatest or the least of some `values`, taken in order. Any NaN makes it NaN.
#[inline(always)]
pub(super) fn combined<L: Vector>(operation: Binary, values: &[L]) -> L {
    let infinity = L::splat(f64::INFINITY);
    if operation == Binary::Add {
        let mut total = L::splat(0.0);
        for &value in values {
            total += value;
        }
        return total;
    }
    let is_least = operation == Binary::Min;
    let mut extreme = if is_least { infinity } else { -infinity };
    for &value in values {
        let so_far = if is_least {
            extreme.lesser(value)
        } else {
            extreme.greater(value)
        };
        // Only NaN is neither below infinity nor above its opposite.
        extreme = value.if_less(infinity, so_far, (-infinity).if_less(value, so_far, value));
    }
    extreme
}

/// Combines each argument of `step` over all the agents, and gives every agent that over the `divisor`.
#[inline(always)]
pub(super) fn over_agents<L: Vector>(
    step: &PlacedStep,
    blocks: &mut [Block<L>],
    operation: Binary,
    divisor: f64,
    room: &mut Vec<L>,
) {
    for (&argument, &result) in step.arguments.iter().zip(&step.results) {
        let value = combined(operation, whole(blocks, argument, room)) / divisor;
        for block in blocks.iter_mut() {
            block.plane_mut(result).fill(value);
        }
    }
}

/// Puts the neighbours of each block's first and last agent beside some `planes`.
#[inline(always)]
pub(super) fn show_neighbours<L: Vector>(planes: &[Plane], blocks: &mut [Block<L>]) {
    if let [block] = blocks {
        for &plane in planes {
            let values = block.with_ends(plane);
            let last = values.len() - 2;
            values[0] = values[last];
            values[last + 1] = values[1];
        }
        return;
    }
    for here in 0..blocks.len() {
        let pair = blocks.get_disjoint_mut([here, (here + 1) % blocks.len()]);
        let [block, next] = pair.expect("there are several blocks");
        block.exchange_ends(next, planes);
    }
}

/// Sets the uniform of each total to `link` times the sum of its plane.
#[inline(always)]
pub(super) fn take_totals<L: Vector>(totals: &[Total], blocks: &mut [Block<L>], link: f64) {
    for &Total { plane, uniform } in totals {
        let mut sum = Sum::new();
        for block in blocks.iter() {
            sum.add_all(block.plane(plane));
        }
        let total = sum.total() * link;
        for block in blocks.iter_mut() {
            block.set_uniform(uniform, total);
        }
    }
}
