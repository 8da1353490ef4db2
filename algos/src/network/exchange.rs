//! What becomes of the messages that travel together, on any channel.

use dagt_problems::Lane;
use dagt_problems::internal::Stream;

use super::admm::AdmmLinks;
use super::links::Links;
use super::mass::Mass;
use super::pair::Pair;
use super::schedule::Schedule;
use super::wire::Wire;

enum Carrier<'a, L> {
    Perfect,
    /// Receivers average the newest values that they have.
    Values(Box<Wire<'a, L>>),
    /// Receivers add up the mass that reaches them.
    Mass(Box<Mass<'a, L>>),
    /// Receivers add up the states of their links.
    Admm(Box<AdmmLinks<'a, L>>),
}

pub(crate) struct Exchange<'a, L> {
    links: &'a Links,
    carrier: Carrier<'a, L>,
    /// The pairs that each agent sends.
    width: usize,
    /// Room for Chebyshev's recurrence.
    spare: [Vec<Pair<L>>; 2],
    /// The lanes whose runs have sent nothing yet.
    new_lanes: Vec<usize>,
}

/// The noise on the tracker's messages, or on those of one round of `mix`.
fn noise(links: &Links, mixing_round: Option<usize>) -> Stream {
    match mixing_round {
        None => Stream::new(links.seed, "channel/noise"),
        Some(round) => Stream::new(links.seed, &format!("channel/noise/{round}")),
    }
}

impl<'a, L: Lane> Exchange<'a, L> {
    /// For the tracker's values, or for those of one round of `mix`.
    pub(crate) fn of_values(links: &'a Links, width: usize, mixing_round: Option<usize>) -> Self {
        if links.channel.is_perfect() {
            return Self::new(links, width, Carrier::Perfect);
        }
        let wire = Wire::new(links, links.channel, width, noise(links, mixing_round));
        Self::new(links, width, Carrier::Values(Box::new(wire)))
    }

    /// For push-sum.
    pub(crate) fn of_mass(links: &'a Links, width: usize) -> Self {
        let mass = Mass::new(links, width, noise(links, None));
        Self::new(links, width, Carrier::Mass(Box::new(mass)))
    }

    /// For the ADMM tracker.
    pub(crate) fn of_admm(links: &'a Links, width: usize) -> Self {
        let admm = AdmmLinks::new(links, width, noise(links, None));
        Self::new(links, width, Carrier::Admm(Box::new(admm)))
    }

    fn new(links: &'a Links, width: usize, carrier: Carrier<'a, L>) -> Self {
        let spare = match links.chebyshev {
            Some(_) => vec![Pair::splat([0.0; 2]); links.weights.graph().nodes() * width],
            None => Vec::new(),
        };
        Self {
            links,
            carrier,
            width,
            spare: [spare.clone(), spare],
            new_lanes: Vec::new(),
        }
    }

    /// Tells it that a new run starts in `lane`, whose tracker has these `parameters`.
    pub(crate) fn load(&mut self, lane: usize, parameters: &[f64]) {
        if let (Carrier::Admm(admm), &[_, relaxation]) = (&mut self.carrier, parameters) {
            admm.set_relaxation(lane, relaxation);
        }
        if !self.is_direct() && !self.new_lanes.contains(&lane) {
            self.new_lanes.push(lane);
        }
    }

    /// Whether the agents mix by the weights alone, on a perfect channel.
    #[inline(always)]
    pub(crate) fn is_direct(&self) -> bool {
        matches!(self.carrier, Carrier::Perfect) && self.links.chebyshev.is_none()
    }

    /// What an agent must divide its mass by.
    pub(crate) fn weight(&self, agent: usize) -> f64 {
        match &self.carrier {
            Carrier::Mass(mass) => mass.weight(agent),
            _ => 1.0,
        }
    }

    /// One iteration's mixing.
    pub(crate) fn communicate(
        &mut self,
        schedule: Option<&Schedule>,
        sent: &[Pair<L>],
        mixed: &mut Vec<Pair<L>>,
    ) {
        for lane in self.new_lanes.drain(..) {
            match &mut self.carrier {
                Carrier::Values(wire) => wire.load(lane, sent),
                Carrier::Admm(admm) => admm.load(lane, sent),
                Carrier::Perfect | Carrier::Mass(_) => {}
            }
        }
        let mut round = |values: &[Pair<L>], out: &mut [Pair<L>]| {
            L::vectorize(
                #[inline(always)]
                || {
                    self.carrier
                        .round(self.links, self.width, schedule, values, out)
                },
            );
        };
        match &self.links.chebyshev {
            Some(chebyshev) => L::vectorize(
                #[inline(always)]
                || chebyshev.apply(sent, mixed, &mut self.spare, round),
            ),
            None => round(sent, mixed),
        }
    }
}

impl<L: Lane> Carrier<'_, L> {
    /// One round of mixing.
    #[inline(always)]
    fn round(
        &mut self,
        links: &Links,
        width: usize,
        schedule: Option<&Schedule>,
        values: &[Pair<L>],
        out: &mut [Pair<L>],
    ) {
        match self {
            Self::Perfect => links.mixer.apply(values, width, 0, out),
            Self::Values(wire) => wire.mix(schedule, values, out),
            Self::Mass(mass) => mass.round(schedule, values, out),
            Self::Admm(admm) => admm.round(schedule, values, out),
        }
    }
}
