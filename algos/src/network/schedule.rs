//! The rounds of a faulty network, as one batch of runs after another meets them.

use std::sync::Arc;

use dagt_problems::Weights;
use dagt_problems::internal::Reweighted;

use super::draws::{Draws, Event, Lists, Round, Tally};
use crate::Channel;

/// The first rounds are kept for the next batch, in up to this many bytes.
const MAX_KEPT_BYTES: usize = 4 << 20;

pub(crate) struct Schedule {
    seed: u64,
    draws: Draws,
    /// The first rounds, the tally after each, and how many it may keep. A single batch keeps none.
    kept: Lists,
    tallies: Vec<Tally>,
    room: usize,
    /// The draws as they stood when no more rounds could be kept.
    after_kept: Option<Draws>,
    /// The rounds that have begun.
    rounds: usize,
    /// The weights of this round, if they change.
    pub(super) reweighted: Option<Reweighted>,
}

impl Schedule {
    pub(super) fn new(
        weights: &Arc<Weights>,
        channel: Channel,
        seed: u64,
        wants_fates: bool,
    ) -> Self {
        let scheme = weights.scheme().filter(|_| channel.is_reweighted());
        Self {
            seed,
            draws: Draws::new(weights, channel, seed, wants_fates),
            kept: Lists::default(),
            tallies: Vec::new(),
            room: 0,
            after_kept: None,
            rounds: 0,
            reweighted: scheme.map(|scheme| Reweighted::new(weights.graph(), scheme)),
        }
    }

    /// The same schedule, from its first round again.
    pub(crate) fn rewound(mut self) -> Self {
        self.rounds = 0;
        if let Some(draws) = &self.after_kept {
            self.draws.clone_from(draws);
        }
        if !self.tallies.is_empty() {
            return self;
        }
        let Lists {
            awake,
            events,
            fates,
        } = &self.draws.latest;
        let bytes =
            size_of::<Tally>() + awake.len() + size_of_val(&events[..]) + size_of_val(&fates[..]);
        let room = MAX_KEPT_BYTES / bytes;
        let kept = Lists {
            awake: Vec::with_capacity(room * awake.len()),
            events: Vec::with_capacity(room * events.len()),
            fates: Vec::with_capacity(room * fates.len()),
        };
        let wants_fates = !fates.is_empty();
        let weights = Arc::clone(&self.draws.weights);
        let channel = self.draws.channel;
        // The old links go first, or both would be in memory together.
        drop(self.draws);
        Self {
            kept,
            tallies: Vec::with_capacity(room),
            room,
            ..Self::new(&weights, channel, self.seed, wants_fates)
        }
    }

    fn keep_latest(&mut self) {
        let Lists {
            awake,
            events,
            fates,
        } = &self.draws.latest;
        self.kept.awake.extend_from_slice(awake);
        self.kept.events.extend_from_slice(events);
        self.kept.fates.extend_from_slice(fates);
        self.tallies.push(self.draws.tally);
        self.after_kept = (self.tallies.len() == self.room).then(|| self.draws.clone());
    }

    /// Begins the next round.
    pub(crate) fn advance(&mut self) {
        if self.rounds >= self.tallies.len() {
            self.draws.advance();
            if self.rounds < self.room {
                self.keep_latest();
            }
        }
        let channel = &self.draws.channel;
        let may_change = channel.wake < 1.0 || self.rounds.is_multiple_of(channel.period);
        self.rounds += 1;
        if may_change && let Some(mut reweighted) = self.reweighted.take() {
            let events = self.now().events;
            let graph = self.draws.weights.graph();
            reweighted.renew(graph, |link| events[link] != Event::DOWN);
            self.reweighted = Some(reweighted);
        }
    }

    /// The round that has begun.
    #[inline(always)]
    pub(crate) fn now(&self) -> Round<'_> {
        let latest = &self.draws.latest;
        let index = self.rounds.wrapping_sub(1);
        let (lists, index, tally) = match self.tallies.get(index) {
            Some(&tally) => (&self.kept, index, tally),
            None => (latest, 0, self.draws.tally),
        };
        let part = |length: usize| index * length..(index + 1) * length;
        Round {
            awake: &lists.awake[part(latest.awake.len())],
            events: &lists.events[part(latest.events.len())],
            fates: &lists.fates[part(latest.fates.len())],
            tally,
        }
    }

    /// What has happened so far.
    pub(crate) fn tally(&self) -> Tally {
        match self.rounds {
            0 => Tally::default(),
            _ => self.now().tally,
        }
    }

    /// Writes on how many links each agent can send in this round.
    pub(crate) fn count_receivers(&self, out: &mut [f64]) {
        out.fill(0.0);
        let graph = self.draws.weights.graph();
        let senders = (0..graph.nodes()).flat_map(|agent| graph.sources(agent));
        for (sender, fate) in senders.zip(self.now().fates) {
            out[sender] += f64::from(u8::from(fate.is_sent));
        }
    }

    /// The weight in this round of a link that has the `usual` one. It is 0 while the link is down.
    #[inline(always)]
    pub(crate) fn weight(&self, link: usize, usual: f64) -> f64 {
        match &self.reweighted {
            Some(reweighted) => reweighted.links[link],
            None if self.now().events[link] == Event::DOWN => 0.0,
            None => usual,
        }
    }

    /// The weight of an agent's own value in this round, with those of its links that are down.
    pub(crate) fn self_weight(&self, agent: usize, first_link: usize) -> f64 {
        if let Some(reweighted) = &self.reweighted {
            return reweighted.diagonal[agent];
        }
        let weights = &self.draws.weights;
        let links = weights.heard(agent).zip(&self.now().events[first_link..]);
        let down = links.filter(|&(_, &event)| event == Event::DOWN);
        down.fold(weights.own(agent), |sum, ((_, weight), _)| sum + weight)
    }
}
