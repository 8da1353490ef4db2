//! The random events of a network: who is awake, which links are up, and what arrives when.
//!
//! Each kind of event has its own stream, which advances alike whatever else happens. So every
//! method on one seed meets the same events, and adding one fault does not move the others.

use std::hint::select_unpredictable;
use std::sync::Arc;

use dagt_problems::Weights;
use dagt_problems::internal::Stream;

use crate::Channel;

/// What a link does in one round. Any value but the two named ones is the age, in rounds, of the
/// message that it delivers.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Event(u16);

impl Event {
    /// It is switched off, or one of its ends is asleep.
    pub(super) const DOWN: Self = Self(u16::MAX);
    /// It delivers nothing newer than the receiver has.
    const SILENT: Self = Self(u16::MAX - 1);

    #[inline(always)]
    pub(super) fn age(self) -> Option<usize> {
        (self.0 < Self::SILENT.0).then_some(self.0.into())
    }
}

#[derive(Clone)]
struct Link {
    from: u32,
    to: u32,
    /// The earlier link whose switch this one shares, or else its own number.
    reverse: u32,
    up: bool,
    losing: bool,
    /// The rounds that this round's message takes.
    late: u16,
    /// The round of the newest message that has arrived.
    newest: u64,
}

/// What becomes of the message that a link is given in one round.
#[derive(Clone, Copy)]
pub(crate) struct Fate {
    /// Whether the link is on, and its sender awake.
    pub is_sent: bool,
    pub is_lost: bool,
    /// Whether its receiver is awake too, and so takes what arrives in this round.
    pub is_live: bool,
    /// The rounds that it takes.
    pub late: u16,
}

/// What has happened so far, whatever the method.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    /// The times that a link could send.
    pub messages: u64,
    /// The rounds in which any could.
    pub busy_rounds: u64,
    /// The times that an agent was awake.
    pub wakings: u64,
}

/// What happens in one round.
#[derive(Clone, Copy)]
pub(crate) struct Round<'a> {
    pub awake: &'a [bool],
    /// In the order of `Graph::sources`, receiver by receiver.
    pub(super) events: &'a [Event],
    /// In the same order. It is empty unless they are wanted.
    pub fates: &'a [Fate],
    /// With this round.
    pub tally: Tally,
}

/// Those of one round or of many, end to end.
#[derive(Clone, Default)]
pub(super) struct Lists {
    pub awake: Vec<bool>,
    pub events: Vec<Event>,
    pub fates: Vec<Fate>,
}

/// Draws one round after another.
#[derive(Clone)]
pub(super) struct Draws {
    pub weights: Arc<Weights>,
    pub channel: Channel,
    links: Vec<Link>,
    /// For each link and each round to come, the round of the newest message that arrives then.
    due: Vec<u64>,
    /// For waking, switching, loss and jitter.
    streams: [Stream; 4],
    round: u64,
    pub latest: Lists,
    pub tally: Tally,
}

impl Link {
    #[inline(always)]
    fn fate(&self, awake: &[bool]) -> Fate {
        let is_sent = self.up & awake[self.from as usize];
        Fate {
            is_sent,
            is_lost: self.losing,
            is_live: is_sent & awake[self.to as usize],
            late: self.late,
        }
    }
}

impl Draws {
    pub(super) fn new(
        weights: &Arc<Weights>,
        channel: Channel,
        seed: u64,
        wants_fates: bool,
    ) -> Self {
        let graph = weights.graph();
        let mut links: Vec<Link> = Vec::with_capacity(graph.links());
        for to in 0..graph.nodes() as u32 {
            for from in graph.sources(to as usize).map(|from| from as u32) {
                let shared = channel.switching > 0.0 && !graph.is_directed();
                let reverse =
                    || links.binary_search_by_key(&(from, to), |link| (link.to, link.from));
                let reverse = shared
                    .then(reverse)
                    .and_then(Result::ok)
                    .unwrap_or(links.len()) as u32;
                links.push(Link {
                    from,
                    to,
                    reverse,
                    up: true,
                    losing: false,
                    late: 0,
                    newest: 0,
                });
            }
        }
        let awake = vec![true; graph.nodes()];
        let wanted = links.iter().filter(|_| wants_fates);
        let latest = Lists {
            events: vec![Event::SILENT; links.len()],
            fates: wanted.map(|link| link.fate(&awake)).collect(),
            awake,
        };
        Self {
            weights: Arc::clone(weights),
            channel,
            due: vec![0; links.len() * channel.depth()],
            streams: ["wake", "switching", "loss", "jitter"]
                .map(|purpose| Stream::new(seed, &format!("channel/{purpose}"))),
            round: 0,
            links,
            latest,
            tally: Tally::default(),
        }
    }

    /// Draws the next round.
    pub(super) fn advance(&mut self) {
        let channel = self.channel;
        if channel.wake < 1.0 {
            let [wake, ..] = &mut self.streams;
            self.latest.awake.fill_with(|| wake.chance(channel.wake));
        }
        let is_switching = channel.switching > 0.0 || channel.takes_turns;
        if is_switching && self.round.is_multiple_of(channel.period as u64) {
            self.switch();
        }
        let sent = self.send();
        let Lists { awake, fates, .. } = &mut self.latest;
        let tally = &mut self.tally;
        tally.wakings += awake.iter().filter(|&&awake| awake).count() as u64;
        tally.messages += sent;
        tally.busy_rounds += u64::from(sent > 0);
        for (fate, link) in fates.iter_mut().zip(&self.links) {
            *fate = link.fate(awake);
        }
    }

    /// Sets which links are on for the next period.
    fn switch(&mut self) {
        let chance = self.channel.switching;
        let [_, switching, ..] = &mut self.streams;
        for k in 0..self.links.len() {
            let reverse = self.links[k].reverse as usize;
            self.links[k].up = match reverse < k {
                true => self.links[reverse].up,
                false => chance == 0.0 || !switching.chance(chance),
            };
        }
        let turns = self.weights.graph().turns();
        if self.channel.takes_turns && !turns.is_empty() {
            let turn = self.round / self.channel.period as u64 % turns.len() as u64;
            for (link, &is_on) in self.links.iter_mut().zip(&turns[turn as usize]) {
                link.up &= is_on;
            }
        }
    }

    /// Draws what each link loses, delays and delivers, and returns how many can send.
    fn send(&mut self) -> u64 {
        let Lists { awake, events, .. } = &mut self.latest;
        let (channel, [.., loss, jitter]) = (&self.channel, &mut self.streams);
        let mut sent = 0;
        // The first round draws from the stationary distribution of the loss chain.
        let chances = if self.round == 0 {
            [channel.loss; 2]
        } else {
            channel.loss_chances()
        };
        self.round += 1;
        let (depth, round) = (channel.depth(), self.round);
        let now = (round % depth as u64) as usize;
        for ((link, due), event) in self
            .links
            .iter_mut()
            .zip(self.due.chunks_exact_mut(depth))
            .zip(events)
        {
            link.losing = channel.loss > 0.0 && loss.chance(chances[usize::from(link.losing)]);
            let late = channel.delay
                + if channel.jitter > 0 {
                    jitter.below(channel.jitter + 1)
                } else {
                    0
                };
            link.late = late as u16;
            let sends = link.up & awake[link.from as usize];
            sent += u64::from(sends);
            let slot = &mut due[if now + late < depth {
                now + late
            } else {
                now + late - depth
            }];
            *slot = select_unpredictable(sends & !link.losing, round, *slot);
            let (arrived, live) = (
                std::mem::take(&mut due[now]),
                sends & awake[link.to as usize],
            );
            let fresh = live & (arrived > link.newest);
            link.newest = select_unpredictable(fresh, arrived, link.newest);
            let idle = select_unpredictable(live, Event::SILENT, Event::DOWN);
            *event = select_unpredictable(fresh, Event((round - arrived) as u16), idle);
        }
        sent
    }
}

#[cfg(test)]
mod tests {
    use dagt_problems::{Scheme, Topology};

    use super::*;

    /// The events of 20,000 rounds on a ring of ten.
    fn history(channel: Channel) -> Vec<Vec<Event>> {
        let ring = Topology::Ring.build(10, 0).unwrap();
        let weights = Weights::new(ring, Scheme::Metropolis).unwrap();
        let mut draws = Draws::new(&weights.into(), channel, 3, false);
        let round = |_| {
            draws.advance();
            draws.latest.events.clone()
        };
        (0..20_000).map(round).collect()
    }

    fn share(history: &[Vec<Event>], event: Event) -> f64 {
        history
            .iter()
            .flatten()
            .filter(|&&past| past == event)
            .count() as f64
            / 400_000.0
    }

    #[test]
    fn losses_have_the_stated_rate_and_burst_length() {
        for (burst, length) in [(0.0, 1.0 / 0.75), (6.0, 6.0)] {
            let rounds = history(Channel {
                loss: 0.25,
                burst,
                ..Channel::default()
            });
            let lost = share(&rounds, Event::SILENT);
            let begins = |[a, b]: &[Vec<Event>; 2]| {
                a.iter()
                    .zip(b)
                    .filter(|&(&a, &b)| a != Event::SILENT && b == Event::SILENT)
                    .count()
            };
            let bursts: usize = rounds.array_windows().map(begins).sum();
            assert!((lost - 0.25).abs() < 0.01, "{lost}");
            assert!((lost * 400_000.0 / bursts as f64 / length - 1.0).abs() < 0.03);
        }
    }

    #[test]
    fn a_late_message_never_replaces_a_newer_one() {
        let rounds = history(Channel {
            delay: 2,
            jitter: 3,
            ..Channel::default()
        });
        let sent = rounds
            .iter()
            .enumerate()
            .filter_map(|(round, events)| events[0].age().map(|age| (round - age, age)));
        let sent: Vec<_> = sent.collect();
        assert!(sent.array_windows().all(|[a, b]| a.0 < b.0));
        assert_eq!(sent.iter().map(|(_, age)| *age).min(), Some(2));
        assert_eq!(sent.iter().map(|(_, age)| *age).max(), Some(5));
    }

    #[test]
    fn an_edge_is_down_in_both_directions_for_a_whole_period() {
        let rounds = history(Channel {
            switching: 0.4,
            period: 5,
            ..Channel::default()
        });
        assert!((share(&rounds, Event::DOWN) - 0.4).abs() < 0.01);
        // Link 0 leads from agent 1 to agent 0, and link 2 leads back.
        assert!(rounds.iter().all(|events| events[0] == events[2]));
        assert!(
            rounds
                .chunks(5)
                .all(|period| period.iter().all(|events| *events == period[0]))
        );
        let sleepy = history(Channel {
            wake: 0.5,
            ..Channel::default()
        });
        assert!((share(&sleepy, Event::DOWN) - 0.75).abs() < 0.01);
    }
}
