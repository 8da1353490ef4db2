//! What each link delivers of the messages that `receive` sends.
//!
//! A `Wire` knows from the schedule alone which message arrives. Here a sender may be silent in some
//! lanes and not in others, so each link follows its own messages, lane by lane.

use std::ops::Range;

use dagt_problems::Lane;
use dagt_problems::internal::Stream;

use super::draws::Fate;
use super::schedule::Schedule;
use crate::Channel;

pub(crate) struct Inbox<'a, L> {
    channel: Channel,
    /// For each link, where its message is among those that are sent.
    origins: &'a [u32],
    /// The rounds so far.
    round: u64,
    /// 1 on the links on which a message has arrived in this round.
    pub arrivals: Vec<L>,
    /// If messages can be late.
    transit: Option<Transit<L>>,
    /// For each number of a message, the newest on each link. It is empty if nothing reads it.
    held: Vec<L>,
    noise: Stream,
}

/// The messages that are on their way. Each link has a slot for each of the rounds to come, as a ring.
struct Transit<L> {
    depth: usize,
    /// The slot that is due in this round.
    due: usize,
    /// For each link, the slot of this round's message, and 1 if that will get there.
    slots: Vec<usize>,
    departures: Vec<L>,
    /// The round in which the message in each slot was sent, or 0.
    stamps: Vec<L>,
    /// For each link, the round of the newest message that has arrived.
    newest: Vec<L>,
    /// For each number of a message, what each slot holds.
    numbers: Vec<L>,
}

#[inline(always)]
fn select<L: Lane>(condition: L, then: L, otherwise: L) -> L {
    L::splat(0.0).if_less(condition, then, otherwise)
}

impl<'a, L: Lane> Inbox<'a, L> {
    /// For messages of `width` numbers. If it `holds`, a link on which nothing arrives gives the newest
    /// message that has, and until then the first that was sent.
    pub(crate) fn new(
        channel: Channel,
        origins: &'a [u32],
        width: usize,
        holds: bool,
        noise: Stream,
    ) -> Self {
        let links = origins.len();
        let depth = channel.depth();
        let zeros = |count: usize| vec![L::splat(0.0); count];
        Self {
            channel,
            origins,
            round: 0,
            arrivals: zeros(links),
            transit: (depth > 1).then(|| Transit {
                depth,
                due: 0,
                slots: vec![0; links],
                departures: zeros(links),
                stamps: zeros(links * depth),
                newest: zeros(links),
                numbers: zeros(width * links * depth),
            }),
            held: zeros(if holds { width * links } else { 0 }),
            noise,
        }
    }

    /// Begins a round. `is_sent` is 1 where a sender is not silent, if any can be.
    #[inline(always)]
    pub(crate) fn post(&mut self, schedule: Option<&Schedule>, is_sent: Option<&[L]>) {
        self.round += 1;
        let usual = Fate {
            is_sent: true,
            is_lost: false,
            is_live: true,
            late: self.channel.delay as u16,
        };
        match schedule {
            Some(schedule) => self.meet(schedule.now().fates.iter().copied(), is_sent),
            None => self.meet(std::iter::repeat(usual), is_sent),
        }
    }

    #[inline(always)]
    fn meet(&mut self, fates: impl Iterator<Item = Fate>, is_sent: Option<&[L]>) {
        let flag = |is_so: bool| L::splat(f64::from(u8::from(is_so)));
        if let Some(transit) = &mut self.transit {
            transit.due = (self.round % transit.depth as u64) as usize;
        }
        let links = self.arrivals.iter_mut().zip(self.origins).zip(fates);
        for (link, ((arrival, &origin), fate)) in links.enumerate() {
            let mut departs = flag(fate.is_sent & !fate.is_lost);
            if let Some(is_sent) = is_sent {
                departs = departs * is_sent[origin as usize];
            }
            *arrival = match &mut self.transit {
                Some(transit) => transit.stamp(link, self.round, departs, fate),
                None => departs * flag(fate.is_live),
            };
        }
    }

    /// Writes what some `links` give of one number of this round's messages, which are `sent`.
    #[inline(always)]
    pub(crate) fn deliver(
        &mut self,
        number: usize,
        sent: &[L],
        links: Range<usize>,
        out: &mut [L],
    ) {
        for (value, &origin) in out.iter_mut().zip(&self.origins[links.clone()]) {
            *value = sent[origin as usize];
        }
        let first = number * self.origins.len();
        let mut held = self.held.get_mut(first + links.start..first + links.end);
        if let (Some(held), 1) = (&mut held, self.round) {
            held.copy_from_slice(out);
        }
        if self.channel.quantization > 0.0 {
            for value in out.iter_mut() {
                *value = self.channel.quantized(*value);
            }
        }
        if let Some(transit) = &mut self.transit {
            transit.exchange(first, links.clone(), out);
        }
        if self.channel.noise > 0.0 {
            // Every link draws, whatever arrives, so that all lanes meet the same noise.
            for value in out.iter_mut() {
                *value = *value + self.noise.normal() * self.channel.noise;
            }
        }
        if let Some(held) = held {
            for ((value, held), &arrival) in out.iter_mut().zip(held).zip(&self.arrivals[links]) {
                *held = select(arrival, *value, *held);
                *value = *held;
            }
        }
    }
}

impl<L: Lane> Transit<L> {
    /// Notes the message that `departs` on a link, and returns 1 where one arrives that is not overtaken.
    #[inline(always)]
    fn stamp(&mut self, link: usize, round: u64, departs: L, fate: Fate) -> L {
        let zero = L::splat(0.0);
        let stamps = &mut self.stamps[link * self.depth..][..self.depth];
        let ahead = self.due + usize::from(fate.late);
        let slot = if ahead < self.depth {
            ahead
        } else {
            ahead - self.depth
        };
        stamps[slot] = select(departs, L::splat(round as f64), stamps[slot]);
        self.slots[link] = slot;
        self.departures[link] = departs;
        let arrived = std::mem::replace(&mut stamps[self.due], zero);
        if !fate.is_live {
            return zero;
        }
        let newest = self.newest[link];
        self.newest[link] = newest.greater(arrived);
        newest.if_less(arrived, L::splat(1.0), zero)
    }

    /// Puts `values` on their way, and replaces them by those that are due. This number of the messages
    /// has `first` numbers on links before it.
    #[inline(always)]
    fn exchange(&mut self, first: usize, links: Range<usize>, values: &mut [L]) {
        let of_links =
            self.numbers[(first + links.start) * self.depth..].chunks_exact_mut(self.depth);
        for ((value, slots), link) in values.iter_mut().zip(of_links).zip(links) {
            let slot = &mut slots[self.slots[link]];
            *slot = select(self.departures[link], *value, *slot);
            *value = slots[self.due];
        }
    }
}
