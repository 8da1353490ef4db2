//! A network that keeps a list of its messages, and follows the manual's account of each fault.

use std::cell::Cell;

use dagt_algos::{Channel, Setup};
use dagt_problems::internal::Stream;

use super::evaluate::Field;
use crate::support::dense;

pub struct Link {
    pub from: usize,
    pub to: usize,
    is_on: bool,
    is_lost: bool,
    /// The rounds that this round's message takes.
    late: usize,
}

/// It draws the events from the same streams as the engine, in the same order.
pub struct Network {
    channel: Channel,
    usual_weights: Vec<Vec<f64>>,
    /// For each graph that takes a turn, whether it has each link.
    turns: Vec<Vec<bool>>,
    streams: [Stream; 4],
    pub links: Vec<Link>,
    pub awake: Vec<bool>,
    /// In any round before this one.
    pub was_awake: Vec<bool>,
    /// The rounds that have begun.
    round: usize,
    /// Whether a number lay between two levels, so that its last bit decided.
    pub has_met_a_tie: Cell<bool>,
}

/// The messages of one call.
#[derive(Default)]
pub struct Mail {
    on_the_way: Vec<Letter>,
    /// For each link, the newest that has arrived.
    newest: Vec<Letter>,
}

#[derive(Clone)]
struct Letter {
    link: usize,
    sent: usize,
    due: usize,
    numbers: Vec<f64>,
}

/// What one link gives.
pub struct Delivery {
    pub newest: Vec<f64>,
    pub is_fresh: bool,
}

impl Network {
    pub fn of(setup: &Setup) -> Self {
        let graph = setup.weights.graph();
        let into = |to| {
            graph.sources(to).map(move |from| Link {
                from,
                to,
                is_on: true,
                is_lost: false,
                late: 0,
            })
        };
        let stream = |purpose| Stream::new(setup.seed, &format!("channel/{purpose}"));
        Self {
            channel: setup.channel,
            usual_weights: dense(&setup.weights),
            turns: graph.turns().to_vec(),
            streams: ["wake", "switching", "loss", "jitter"].map(stream),
            links: (0..graph.nodes()).flat_map(into).collect(),
            awake: vec![false; graph.nodes()],
            was_awake: vec![false; graph.nodes()],
            round: 0,
            has_met_a_tie: Cell::new(false),
        }
    }

    pub fn begin_round(&mut self) {
        let channel = self.channel;
        let [wake, switching, loss, jitter] = &mut self.streams;
        for (was_awake, &is_awake) in self.was_awake.iter_mut().zip(&self.awake) {
            *was_awake |= is_awake;
        }
        self.awake.fill_with(|| wake.chance(channel.wake));
        if self.round.is_multiple_of(channel.period) {
            let mut is_off = vec![vec![false; self.awake.len()]; self.awake.len()];
            let turn = self.round / channel.period % self.turns.len().max(1);
            for (number, link) in self.links.iter_mut().enumerate() {
                if link.to < link.from {
                    is_off[link.to][link.from] = switching.chance(channel.switching);
                }
                let has_its_turn = self.turns.get(turn).is_none_or(|is_on| is_on[number]);
                link.is_on =
                    has_its_turn && !is_off[link.to.min(link.from)][link.to.max(link.from)];
            }
        }
        for link in &mut self.links {
            link.is_lost = loss.chance(channel.loss);
            link.late = channel.delay + jitter.below(channel.jitter + 1);
        }
        self.round += 1;
    }

    fn is_up(&self, link: &Link) -> bool {
        link.is_on && self.awake[link.from] && self.awake[link.to]
    }

    /// The number of the link that leads back.
    pub fn reverse(&self, link: &Link) -> usize {
        let leads_back = |other: &Link| other.from == link.to && other.to == link.from;
        self.links.iter().position(leads_back).unwrap()
    }

    /// The weight of each link in this round. Only Metropolis's rule is applied anew.
    pub fn weights(&self) -> Vec<f64> {
        let mut degrees = vec![0.0_f64; self.awake.len()];
        for link in self.links.iter().filter(|link| self.is_up(link)) {
            degrees[link.to] += 1.0;
        }
        let weight = |link: &Link| match (self.is_up(link), self.channel.reweight) {
            (false, _) => 0.0,
            (true, false) => self.usual_weights[link.to][link.from],
            (true, true) => 1.0 / (1.0 + degrees[link.from].max(degrees[link.to])),
        };
        self.links.iter().map(weight).collect()
    }

    pub fn rounded(&self, value: f64, unit: f64) -> f64 {
        if ((value / unit).fract().abs() - 0.5).abs() < 1e-9 {
            self.has_met_a_tie.set(true);
        }
        (value / unit).round() * unit
    }

    /// Gives each link its message, unless it `is_silent`, and returns what each delivers.
    pub fn carry(&self, mail: &mut Mail, messages: &Field, is_silent: &[bool]) -> Vec<Delivery> {
        let unit = self.channel.quantization;
        let rounded = |&value: &f64| {
            if unit > 0.0 {
                self.rounded(value, unit)
            } else {
                value
            }
        };
        for (number, link) in self.links.iter().enumerate() {
            let numbers = messages[number].clone();
            let mut letter = Letter {
                link: number,
                sent: 0,
                due: 0,
                numbers,
            };
            if self.round == 1 {
                mail.newest.push(letter.clone());
            }
            let is_sent =
                link.is_on && self.awake[link.from] && (self.round == 1 || !is_silent[number]);
            if is_sent && !link.is_lost {
                letter.sent = self.round;
                letter.due = self.round + link.late;
                letter.numbers = letter.numbers.iter().map(rounded).collect();
                mail.on_the_way.push(letter);
            }
        }
        for letter in mail
            .on_the_way
            .extract_if(.., |letter| letter.due == self.round)
        {
            let newest = &mut mail.newest[letter.link];
            if self.is_up(&self.links[letter.link]) && letter.sent > newest.sent {
                *newest = letter;
            }
        }
        let delivery = |letter: &Letter| Delivery {
            newest: letter.numbers.clone(),
            is_fresh: letter.due == self.round,
        };
        mail.newest.iter().map(delivery).collect()
    }
}
