//! The steps that go between the agents and their links.

use std::iter::zip;

use dagt_equations::{Binary, Domain, Plane};

use super::block::{Block, each};
use super::blocks::{Blocks, copied, whole};
use super::messages::combined;
use crate::lower::{PlacedStep, Reception};
use crate::network::{Ends, Inbox, Links, Schedule};
use crate::simd::Vector;

/// What such a step works on.
pub(super) struct LinkStep<'a, L> {
    pub step: &'a PlacedStep,
    pub blocks: &'a mut Blocks<L>,
    pub ends: &'a Ends,
    pub schedule: Option<&'a Schedule>,
    /// For a plane of several blocks.
    pub room: &'a mut Vec<L>,
}

/// Does `work` on every block, with the instructions of its lanes.
#[inline(always)]
fn each_in_lanes<L: Vector>(blocks: &mut [Block<L>], work: impl Fn(&mut Block<L>) + Send + Sync) {
    each(
        blocks,
        #[inline(always)]
        |block| {
            block.simd.vectorize::<L>(
                #[inline(always)]
                || work(block),
            );
        },
    );
}

impl<L: Vector> LinkStep<'_, L> {
    #[inline(always)]
    pub(super) fn copy_to_links(self) {
        for (&from, &to) in zip(&self.step.arguments, &self.step.on_links.results) {
            let values = whole(&self.blocks.agents, from, self.room);
            each_in_lanes(
                &mut self.blocks.links,
                #[inline(always)]
                |block| {
                    let receivers = &self.ends.receivers[block.agents.clone()];
                    for (copy, &agent) in zip(block.plane_mut(to), receivers) {
                        *copy = values[agent as usize];
                    }
                },
            );
        }
    }

    /// Each agent takes its links in the order of their senders.
    #[inline(always)]
    pub(super) fn reduce(self, operation: Binary) {
        for (&from, &to) in zip(&self.step.on_links.arguments, &self.step.results) {
            let values = whole(&self.blocks.links, from, self.room);
            each_in_lanes(
                &mut self.blocks.agents,
                #[inline(always)]
                |block| {
                    let spans = self.ends.starts[block.agents.start..].array_windows();
                    for (result, &[first, end]) in zip(block.plane_mut(to), spans) {
                        *result = combined(operation, &values[first as usize..end as usize]);
                    }
                },
            );
        }
    }

    pub(super) fn trimmed_mean(self) {
        let step = self.step;
        let (&trimmed, at_home) = step.arguments.split_last().expect("f comes last");
        for ((&from, &home), &to) in zip(zip(&step.on_links.arguments, at_home), &step.results) {
            let values = whole(&self.blocks.links, from, self.room);
            each(&mut self.blocks.agents, |block| {
                let mut sorted = Vec::new();
                for (k, agent) in block.agents.clone().enumerate() {
                    let links =
                        self.ends.starts[agent] as usize..self.ends.starts[agent + 1] as usize;
                    let mut mean = block.plane(home)[k];
                    for (lane, mean) in mean.lanes_mut().iter_mut().enumerate() {
                        sorted.clear();
                        sorted.extend(
                            values[links.clone()]
                                .iter()
                                .map(|value| value.lanes()[lane]),
                        );
                        *mean =
                            trimmed_mean(&mut sorted, *mean, block.plane(trimmed)[k].lanes()[lane]);
                    }
                    block.plane_mut(to)[k] = mean;
                }
            });
        }
    }

    #[inline(always)]
    pub(super) fn receive(self, reception: Reception, inbox: &mut Inbox<L>) {
        let Self {
            step, blocks, room, ..
        } = self;
        let arguments = match reception.from {
            Domain::Agents => &step.arguments,
            Domain::Links => &step.on_links.arguments,
        };
        let (trigger, numbers) = arguments.split_at(usize::from(reception.is_triggered));
        let is_sent = trigger
            .first()
            .map(|&plane| whole(blocks.of(reception.from), plane, room));
        inbox.post(self.schedule, is_sent);

        let (&arrivals, results) = step
            .on_links
            .results
            .split_first()
            .expect("they come first");
        for block in &mut blocks.links {
            let links = block.agents.clone();
            block
                .plane_mut(arrivals)
                .copy_from_slice(&inbox.arrivals[links]);
        }
        for (number, (&from, &to)) in zip(numbers, results).enumerate() {
            let sent = match (reception.from, &mut blocks.links[..]) {
                (Domain::Links, [block]) => {
                    let (sent, out) = block.two_planes(from, to);
                    inbox.deliver(number, sent, 0..out.len(), out);
                    continue;
                }
                (Domain::Links, several) => copied(several, from, room),
                (Domain::Agents, _) => whole(&blocks.agents, from, room),
            };
            for block in &mut blocks.links {
                inbox.deliver(number, sent, block.agents.clone(), block.plane_mut(to));
            }
        }
    }

    #[inline(always)]
    pub(super) fn weigh_links(self, links: &Links) {
        let plane: Plane = self.step.on_links.results[0];
        let agents = 0..links.weights.graph().nodes();
        let mut usual = agents.flat_map(|agent| links.weights.heard(agent));
        for block in &mut self.blocks.links {
            block.spread(plane, |link| {
                let (_, weight) = usual.next().expect("every link has a weight");
                self.schedule
                    .map_or(weight, |schedule| schedule.weight(link, weight))
            });
        }
    }

    #[inline(always)]
    pub(super) fn weigh_agents(self, links: &Links) {
        for block in &mut self.blocks.agents {
            block.spread(self.step.results[0], |agent| match self.schedule {
                Some(schedule) => schedule.self_weight(agent, self.ends.starts[agent] as usize),
                None => links.weights.own(agent),
            });
        }
    }
}

/// The mean of `at_home`, and of the `heard` values without so many at each end. NaN counts as the
/// largest, whatever its sign, and so can be trimmed.
fn trimmed_mean(heard: &mut [f64], at_home: f64, trimmed: f64) -> f64 {
    let rank = |value: f64| if value.is_nan() { value.abs() } else { value };
    heard.sort_unstable_by(|&a, &b| rank(a).total_cmp(&rank(b)));
    let trimmed = trimmed as usize;
    let kept = heard.get(trimmed..heard.len().saturating_sub(trimmed));
    let kept = kept.unwrap_or_default();
    kept.iter().fold(at_home, |sum, value| sum + value) / (1 + kept.len()) as f64
}
