//! All the blocks of an engine.

use std::ops::Range;

use dagt_equations::{Domain, Plane};
use rayon::prelude::*;

use super::block::{Block, each};
use crate::lower::{Fills, Inputs, Plan};
use crate::simd::Vector;

/// Threads share the work block by block.
pub(super) struct Blocks<L> {
    /// Of the agents that this process advances.
    pub agents: Vec<Block<L>>,
    /// There are none unless the method holds something on links.
    pub links: Vec<Block<L>>,
}

impl<L: Vector> Blocks<L> {
    pub(super) fn new(plan: &Plan, inputs: &Inputs, owned: Range<usize>) -> Self {
        let links = 0..plan.style.links.unwrap_or(0);
        Self {
            agents: cut(plan, Domain::Agents, &inputs.agents, owned),
            links: cut(plan, Domain::Links, &inputs.links, links),
        }
    }

    pub(super) fn of(&self, domain: Domain) -> &[Block<L>] {
        match domain {
            Domain::Agents => &self.agents,
            Domain::Links => &self.links,
        }
    }

    /// Does `work` on every block of both domains.
    pub(super) fn each(&mut self, work: impl Fn(Domain, &mut Block<L>) + Send + Sync) {
        each(&mut self.agents, |block| work(Domain::Agents, block));
        each(&mut self.links, |block| work(Domain::Links, block));
    }

    /// One lane of some planes, agent by agent or link by link.
    pub(super) fn read(&self, domain: Domain, planes: &[Plane], lane: usize) -> Vec<f64> {
        let mut rows = Vec::new();
        for block in self.of(domain) {
            for k in 0..block.agents.len() {
                let number = |&plane: &Plane| block.plane(plane)[k].lanes()[lane];
                rows.extend(planes.iter().map(number));
            }
        }
        rows
    }
}

fn cut<L: Vector>(plan: &Plan, domain: Domain, fills: &Fills, all: Range<usize>) -> Vec<Block<L>> {
    let size = plan.block(domain, L::WIDTH);
    let block_at = |number: usize| {
        let first = number * size;
        let some = first.max(all.start)..all.end.min(first + size);
        Block::new(plan, domain, fills, some)
    };
    let numbers = all.start / size..all.end.div_ceil(size);
    match numbers.len() {
        0 | 1 => numbers.map(block_at).collect(),
        _ => numbers.into_par_iter().map(block_at).collect(),
    }
}

/// A plane of some `blocks` as one list. If they are several, it is copied to `room`.
#[inline(always)]
pub(super) fn whole<'a, L: Vector>(
    blocks: &'a [Block<L>],
    plane: Plane,
    room: &'a mut Vec<L>,
) -> &'a [L] {
    match blocks {
        [block] => block.plane(plane),
        _ => copied(blocks, plane, room),
    }
}

/// A copy in `room` of a plane of some `blocks`.
#[inline(always)]
pub(super) fn copied<'a, L: Vector>(
    blocks: &[Block<L>],
    plane: Plane,
    room: &'a mut Vec<L>,
) -> &'a [L] {
    room.clear();
    for block in blocks {
        room.extend_from_slice(block.plane(plane));
    }
    room
}
