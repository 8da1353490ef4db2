//! The random events of a network: who is awake, which links are up, and what arrives when.
//!
//! Each kind of event has its own stream, which advances alike whatever else happens. So every
//! method on one seed meets the same events, and adding one fault does not move the others.

use std::hint::select_unpredictable;

use dagt_problems::Graph;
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

struct Link {
    from: u32,
    to: u32,
    /// The earlier link whose switch this one shares, or else its own number.
    reverse: u32,
    up: bool,
    losing: bool,
    /// The round of the newest message that has arrived.
    newest: u64,
}

pub(crate) struct Schedule {
    channel: Channel,
    links: Vec<Link>,
    /// For each link and each round to come, the round of the newest message that arrives then.
    due: Vec<u64>,
    /// For waking, switching, loss and jitter.
    streams: [Stream; 4],
    round: u64,
    pub awake: Vec<bool>,
    /// In the order of `Graph::sources`, receiver by receiver.
    pub(super) events: Vec<Event>,
    /// The messages sent so far.
    pub messages: u64,
    /// The times that an agent has been awake.
    pub wakings: u64,
}

impl Schedule {
    pub(super) fn new(graph: &Graph, channel: Channel, seed: u64) -> Self {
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
                    newest: 0,
                });
            }
        }
        Self {
            channel,
            due: vec![0; links.len() * channel.depth()],
            streams: ["wake", "switching", "loss", "jitter"]
                .map(|purpose| Stream::new(seed, &format!("channel/{purpose}"))),
            round: 0,
            awake: vec![true; graph.nodes()],
            events: vec![Event::SILENT; links.len()],
            links,
            messages: 0,
            wakings: 0,
        }
    }

    /// Draws the next round.
    pub(crate) fn advance(&mut self) {
        let (channel, [wake, switching, loss, jitter]) = (&self.channel, &mut self.streams);
        if channel.wake < 1.0 {
            self.awake
                .iter_mut()
                .for_each(|awake| *awake = wake.chance(channel.wake));
        }
        self.wakings += self.awake.iter().filter(|&&awake| awake).count() as u64;
        if channel.switching > 0.0 && self.round.is_multiple_of(channel.period as u64) {
            for k in 0..self.links.len() {
                let reverse = self.links[k].reverse as usize;
                self.links[k].up = if reverse < k {
                    self.links[reverse].up
                } else {
                    !switching.chance(channel.switching)
                };
            }
        }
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
            .zip(&mut self.events)
        {
            link.losing = channel.loss > 0.0 && loss.chance(chances[usize::from(link.losing)]);
            let late = channel.delay
                + if channel.jitter > 0 {
                    jitter.below(channel.jitter + 1)
                } else {
                    0
                };
            let sends = link.up & self.awake[link.from as usize];
            self.messages += u64::from(sends);
            let slot = &mut due[if now + late < depth {
                now + late
            } else {
                now + late - depth
            }];
            *slot = select_unpredictable(sends & !link.losing, round, *slot);
            let (arrived, live) = (
                std::mem::take(&mut due[now]),
                sends & self.awake[link.to as usize],
            );
            let fresh = live & (arrived > link.newest);
            link.newest = select_unpredictable(fresh, arrived, link.newest);
            let idle = select_unpredictable(live, Event::SILENT, Event::DOWN);
            *event = select_unpredictable(fresh, Event((round - arrived) as u16), idle);
        }
    }
}

#[cfg(test)]
mod tests {
    use dagt_problems::Topology;

    use super::*;

    /// The events of 20,000 rounds on a ring of ten.
    fn history(channel: Channel) -> Vec<Vec<Event>> {
        let mut schedule = Schedule::new(&Topology::Ring.build(10, 0).unwrap(), channel, 3);
        let round = |_| {
            schedule.advance();
            schedule.events.clone()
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
