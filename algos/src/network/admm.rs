//! The links of the ADMM tracker, after Carnevale, Bastianello, Notarstefano and Carli (arXiv 2309.14142).
//!
//! The average of the signals `v` minimises `Σ ‖u − v_i‖²`. Relaxed ADMM solves that with one state `z` on
//! each link, and a link on which nothing arrives simply keeps its state:
//!
//! ```text
//! initial z = on_links(penalty*v)
//! u = (v + sum_links(z))/(1 + penalty*degree)
//! z' = z + relaxation*(receive(2*penalty*u - z, otherwise = z) - z)
//! ```
//!
//! Typed as equations, that takes five passes over the links. Here it takes two: a message is never stored,
//! but is worked out on arrival from what its sender had when it was sent.

use dagt_problems::Lane;
use dagt_problems::internal::Stream;

use super::links::Links;
use super::pair::Pair;
use super::schedule::Schedule;
use crate::Channel;

/// A two-way link. Each list has an entry for each of its ends.
struct Edge {
    agents: [u32; 2],
    /// The numbers of the links into those agents.
    links: [u32; 2],
}

/// The `z` at both ends of an edge.
type States<L> = [Pair<L>; 2];

pub(super) struct AdmmLinks<'a, L> {
    edges: Vec<Edge>,
    /// Where the links into each agent begin, and the place of each among the edges' ends.
    starts: &'a [u32],
    places: Vec<u32>,
    channel: Channel,
    /// The pairs that an agent tracks.
    width: usize,
    /// The share of the way that a state moves if no message arrives, which is 0, and if one does.
    gains: [L; 2],
    /// The rounds so far.
    round: usize,
    /// The place of this round in the rings below.
    now: usize,
    /// The states of all the rounds whose messages may be on their way, as a ring. Within a round
    /// they go pair by pair, and then edge by edge.
    states: Vec<States<L>>,
    /// The same for the agents' `2*penalty*u`, if messages can be late.
    offers: Vec<Pair<L>>,
    /// For each agent, whether it has slept so far. It is empty once none has.
    is_unwoken: Vec<bool>,
    noise: Stream,
}

impl<'a, L: Lane> AdmmLinks<'a, L> {
    pub(super) fn new(links: &'a Links, width: usize, noise: Stream) -> Self {
        let graph = links.weights.graph();
        let channel = links.channel;
        let ends = links.ends();
        let edge = |link: usize| Edge {
            agents: [ends.receivers[link], ends.senders[link]],
            links: [link as u32, ends.reverses[link]],
        };
        let edges = (0..graph.links()).map(edge);
        let edges: Vec<Edge> = edges
            .filter(|edge| edge.agents[0] > edge.agents[1])
            .collect();
        let mut places = vec![0; graph.links()];
        for (place, link) in (0..).zip(edges.iter().flat_map(|edge| edge.links)) {
            places[link as usize] = place;
        }
        let zero = Pair::splat([0.0; 2]);
        let kept_offers = if channel.depth() > 1 {
            channel.depth()
        } else {
            0
        };
        Self {
            states: vec![[zero; 2]; channel.depth() * edges.len() * width],
            offers: vec![zero; kept_offers * graph.nodes() * width],
            is_unwoken: vec![true; if channel.wake < 1.0 { graph.nodes() } else { 0 }],
            edges,
            starts: &ends.starts,
            places,
            channel,
            width,
            gains: [L::splat(0.0); 2],
            round: 0,
            now: 0,
            noise,
        }
    }

    pub(super) fn set_relaxation(&mut self, lane: usize, relaxation: f64) {
        self.gains[1].lanes_mut()[lane] = relaxation;
    }

    /// Starts the run in `lane` from its first `offers`, in which each `u` is the agent's own signal. An
    /// agent's first iteration is the first in which it is awake.
    pub(super) fn load(&mut self, lane: usize, offers: &[Pair<L>]) {
        let size = self.edges.len() * self.width;
        let present = &mut self.states[self.now * size..][..size];
        for (place, states) in present.iter_mut().enumerate() {
            let column = place / self.edges.len();
            for (state, agent) in states
                .iter_mut()
                .zip(self.edges[place % self.edges.len()].agents)
            {
                if self.is_unwoken.get(agent as usize) != Some(&false) {
                    for (z, twice) in state
                        .0
                        .iter_mut()
                        .zip(&offers[agent as usize * self.width + column].0)
                    {
                        z.lanes_mut()[lane] = 0.5 * twice.lanes()[lane];
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn next_slot(&self) -> usize {
        if self.now + 1 < self.channel.depth() {
            self.now + 1
        } else {
            0
        }
    }

    fn wake(&mut self, awake: &[bool], offers: &[Pair<L>]) {
        (0..L::WIDTH).for_each(|lane| self.load(lane, offers));
        for (is_unwoken, &is_awake) in self.is_unwoken.iter_mut().zip(awake) {
            *is_unwoken &= !is_awake;
        }
        if !self.is_unwoken.contains(&true) {
            self.is_unwoken.clear();
        }
    }

    /// Takes each agent's `2*penalty*u`, and writes the `sum_links(z')` of each.
    #[inline(always)]
    pub(super) fn round(
        &mut self,
        schedule: Option<&Schedule>,
        offers: &[Pair<L>],
        totals: &mut [Pair<L>],
    ) {
        // Most problems have one pair, and loops that are compiled for it have less to work out.
        match self.width {
            1 => self.round_of(1, schedule, offers, totals),
            width => self.round_of(width, schedule, offers, totals),
        }
    }

    #[inline(always)]
    fn round_of(
        &mut self,
        width: usize,
        schedule: Option<&Schedule>,
        offers: &[Pair<L>],
        totals: &mut [Pair<L>],
    ) {
        let round = schedule.map(Schedule::now);
        if let (Some(round), false) = (round, self.is_unwoken.is_empty()) {
            self.wake(round.awake, offers);
        }
        let events = round.map(|round| round.events);
        let channel = self.channel;
        if channel.depth() > 1 || channel.is_inexact() || channel.wake < 1.0 {
            let delay = Some(channel.delay).filter(|&delay| delay <= self.round);
            self.relax(
                |link| events.map_or(delay, |events| events[link].age()),
                offers,
            );
        } else if let Some(events) = events {
            self.relax_at_once(width, |link| events[link].age().is_some(), offers);
        } else {
            self.relax_at_once(width, |_| true, offers);
        }
        self.round += 1;
        self.now = self.next_slot();
        self.add_up(width, totals);
    }

    #[inline(always)]
    fn add_up(&self, width: usize, totals: &mut [Pair<L>]) {
        let size = self.edges.len();
        let present = self.now * width;
        for column in 0..width {
            let states = self.states[(present + column) * size..][..size].as_flattened();
            for (totals, &[first, end]) in totals
                .chunks_exact_mut(width)
                .zip(self.starts.array_windows())
            {
                let mut total = Pair::splat([0.0; 2]);
                // Two at a time, since the loop itself costs as much as its additions.
                let (twos, last) = self.places[first as usize..end as usize].as_chunks();
                for &[a, b] in twos {
                    total = total + (states[a as usize] + states[b as usize]);
                }
                if let &[place] = last {
                    total = total + states[place as usize];
                }
                totals[column] = total;
            }
        }
    }

    /// The usual case, in which a message arrives as it is and at once, or never.
    #[inline(always)]
    fn relax_at_once(&mut self, width: usize, arrives: impl Fn(usize) -> bool, offers: &[Pair<L>]) {
        for column in 0..width {
            let states = &mut self.states[column * self.edges.len()..];
            let offers = &offers[column..];
            for (edge, states) in self.edges.iter().zip(states) {
                let both = states[0] + states[1];
                for (side, state) in states.iter_mut().enumerate() {
                    // Losses are random, so looking the gain up beats a branch.
                    let gain = self.gains[usize::from(arrives(edge.links[side] as usize))];
                    let offer = offers[edge.agents[1 - side] as usize * width];
                    *state = moved(*state, offer - both, gain);
                }
            }
        }
    }

    /// `age` is that of the message which a link delivers, if it delivers one.
    #[inline(always)]
    fn relax(&mut self, age: impl Fn(usize) -> Option<usize>, offers: &[Pair<L>]) {
        let depth = self.channel.depth();
        let now = self.now;
        let next = self.next_slot();
        if depth > 1 {
            self.offers[now * offers.len()..][..offers.len()].copy_from_slice(offers);
        }
        let past_offers = if depth > 1 { &self.offers } else { offers };
        let size = self.edges.len() * self.width;
        for column in 0..self.width {
            for (place, edge) in (column * self.edges.len()..).zip(&self.edges) {
                let mut states = self.states[now * size + place];
                for (side, state) in states.iter_mut().enumerate() {
                    if let Some(age) = age(edge.links[side] as usize) {
                        let then = if age > now {
                            now + depth - age
                        } else {
                            now - age
                        };
                        let sender = edge.agents[1 - side] as usize * self.width + column;
                        let offer = past_offers[then * offers.len() + sender];
                        let mut heard = offer - self.states[then * size + place][1 - side];
                        for value in &mut heard.0 {
                            *value = distorted(*value, &self.channel, &mut self.noise);
                        }
                        *state = moved(*state, heard - *state, self.gains[1]);
                    }
                }
                self.states[next * size + place] = states;
            }
        }
    }
}

#[inline(always)]
fn moved<L: Lane>(Pair(from): Pair<L>, Pair(way): Pair<L>, share: L) -> Pair<L> {
    Pair([
        share.fused_mul_add(way[0], from[0]),
        share.fused_mul_add(way[1], from[1]),
    ])
}

#[inline(always)]
fn distorted<L: Lane>(mut value: L, channel: &Channel, noise: &mut Stream) -> L {
    if channel.quantization > 0.0 {
        value = channel.quantized(value);
    }
    if channel.noise > 0.0 {
        value = value + noise.normal() * channel.noise;
    }
    value
}
