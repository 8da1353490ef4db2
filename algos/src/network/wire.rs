//! What receivers hear over an imperfect channel.

use std::hint::select_unpredictable;

use dagt_problems::internal::Stream;
use dagt_problems::{Lane, Weights};

use super::draws::Event;
use super::links::Links;
use super::schedule::Schedule;
use super::{Mixer, Pair};
use crate::Channel;

pub(super) struct Wire<'a, L> {
    weights: &'a Weights,
    mixer: &'a Mixer,
    channel: Channel,
    /// The broadcasts of the last `Channel::depth` rounds, as a ring, and the newest of them.
    history: Vec<Pair<L>>,
    newest: usize,
    /// The newest values that have arrived over each link, where links differ.
    held: Vec<Pair<L>>,
    width: usize,
    noise: Stream,
    /// For each receiver, the standard deviation of the weighted sum of its links' noise.
    spread: Vec<f64>,
}

impl<'a, L: Lane> Wire<'a, L> {
    /// A wire for `width` pairs from each agent, on which only zeros have been sent.
    pub(super) fn new(links: &'a Links, channel: Channel, width: usize, noise: Stream) -> Self {
        let weights = &*links.weights;
        let (graph, zeros) = (weights.graph(), |count| vec![Pair::splat([0.0; 2]); count]);
        let squares = |i| match weights.complete_weight() {
            Some(link) => link * link * (graph.nodes() - 1) as f64,
            None => weights.heard(i).map(|(_, weight)| weight * weight).sum(),
        };
        let noisy = if channel.noise > 0.0 {
            graph.nodes()
        } else {
            0
        };
        Self {
            weights,
            mixer: &links.mixer,
            channel,
            history: zeros(graph.nodes() * width * channel.depth()),
            newest: 0,
            held: zeros(if channel.is_per_link() {
                graph.links() * width
            } else {
                0
            }),
            width,
            noise,
            spread: (0..noisy)
                .map(|i| channel.noise * squares(i).sqrt())
                .collect(),
        }
    }

    /// Makes it as if `first` had always been sent and heard in `lane`.
    pub(super) fn load(&mut self, lane: usize, first: &[Pair<L>]) {
        let (graph, width) = (self.weights.graph(), self.width);
        Pair::load(&mut self.history, lane, first);
        let sources = (0..graph.nodes()).flat_map(|i| graph.sources(i));
        for (held, source) in self.held.chunks_exact_mut(width).zip(sources) {
            Pair::load(held, lane, &first[source * width..][..width]);
        }
    }

    /// Sends `values`, and writes each agent's mixture of its own and the newest that it has.
    #[inline(always)]
    pub(super) fn mix(
        &mut self,
        schedule: Option<&Schedule>,
        values: &[Pair<L>],
        out: &mut [Pair<L>],
    ) {
        self.carry(schedule, true, values, out);
        let reweighted = schedule.and_then(|schedule| schedule.reweighted.as_ref());
        for (i, out) in out.chunks_exact_mut(self.width).enumerate() {
            let weight = reweighted.map_or(self.weights.own(i), |weights| weights.diagonal[i]);
            for (out, &value) in out.iter_mut().zip(&values[i * self.width..]) {
                *out = *out + value * weight;
            }
        }
    }

    /// Sends `values`, and writes for each receiver `Σ_{j≠i} a_ij h_j`, where `h_j` is the newest
    /// value that it has from `j`. If `stand_in` is set, its own value replaces that of a link that
    /// is down.
    #[inline(always)]
    pub(super) fn carry(
        &mut self,
        schedule: Option<&Schedule>,
        stand_in: bool,
        values: &[Pair<L>],
        out: &mut [Pair<L>],
    ) {
        self.newest = (self.newest + 1) % self.channel.depth();
        let broadcast = &mut self.history[self.newest * values.len()..][..values.len()];
        broadcast.copy_from_slice(values);
        if self.channel.quantization > 0.0 {
            for value in broadcast.iter_mut().flat_map(|pair| &mut pair.0) {
                *value = self.channel.quantized(*value);
            }
        }
        match schedule {
            Some(schedule) => self.hear_each_link(schedule, stand_in, values, out),
            None => self.hear_all_alike(out),
        }
    }

    /// Where in the history the broadcast of `age` rounds ago begins.
    #[inline(always)]
    fn sent_at(&self, age: usize, size: usize) -> usize {
        size * (self.newest + select_unpredictable(age > self.newest, self.channel.depth(), 0)
            - age)
    }

    /// Independent Gaussian noise on a receiver's links adds up to one Gaussian, which is drawn.
    #[inline(always)]
    fn hear_all_alike(&mut self, out: &mut [Pair<L>]) {
        let width = self.width;
        let arrived = &self.history[self.sent_at(self.channel.delay, out.len())..][..out.len()];
        self.mixer.apply(arrived, width, 0, out);
        for (i, out) in out.chunks_exact_mut(width).enumerate() {
            for (out, &value) in out.iter_mut().zip(&arrived[i * width..]) {
                *out = *out - value * self.weights.own(i);
                if let Some(&spread) = self.spread.get(i) {
                    *out = *out + Pair::splat([self.noise.normal(), self.noise.normal()]) * spread;
                }
            }
        }
    }

    #[inline(always)]
    fn hear_each_link(
        &mut self,
        schedule: &Schedule,
        stand_in: bool,
        values: &[Pair<L>],
        out: &mut [Pair<L>],
    ) {
        let (width, weights, size) = (self.width, self.weights, out.len());
        let reweighted = schedule.reweighted.as_ref();
        let events = schedule.now().events;
        let changed = reweighted.map_or(&[][..], |weights| &weights.links);
        for column in 0..width {
            let mut link = 0;
            for i in 0..weights.graph().nodes() {
                let mut sum = Pair::splat([0.0; 2]);
                for (j, weight) in weights.heard(i) {
                    // Events are random, so choosing between addresses beats branching.
                    let (event, at) = (events[link], j * width + column);
                    let (held, age) = (link * width + column, event.age());
                    let fresh = &self.history[self.sent_at(age.unwrap_or(0), size) + at];
                    let mut value = *select_unpredictable(age.is_some(), fresh, &self.held[held]);
                    if self.channel.noise > 0.0 && age.is_some() {
                        value = value
                            + Pair::splat([self.noise.normal(), self.noise.normal()])
                                * self.channel.noise;
                    }
                    self.held[held] = value;
                    if stand_in && event == Event::DOWN {
                        value = values[i * width + column];
                    }
                    sum = sum + value * changed.get(link).copied().unwrap_or(weight);
                    link += 1;
                }
                out[i * width + column] = sum;
            }
        }
    }
}
