//! Push-sum's mass and weight, which travel as running totals.

use dagt_problems::internal::Stream;
use dagt_problems::{Lane, Weights};

use super::links::Links;
use super::pair::Pair;
use super::schedule::Schedule;
use super::wire::Wire;

/// Mass that is sent as running totals, so that a late or lost message loses none of it.
struct Ledger<'a, L> {
    wire: Wire<'a, L>,
    /// What each agent has sent, and what it has heard, since the start.
    sent: Vec<Pair<L>>,
    heard: Vec<Pair<L>>,
    kept: Vec<Pair<L>>,
}

impl<'a, L: Lane> Ledger<'a, L> {
    fn new(wire: Wire<'a, L>, size: usize) -> Self {
        let zeros = vec![Pair::splat([0.0; 2]); size];
        Self {
            wire,
            sent: zeros.clone(),
            heard: zeros.clone(),
            kept: zeros,
        }
    }

    #[inline(always)]
    fn mix(
        &mut self,
        weights: &Weights,
        schedule: Option<&Schedule>,
        shares: &[f64],
        mass: &[Pair<L>],
        out: &mut [Pair<L>],
    ) {
        let width = mass.len() / weights.graph().nodes();
        let round = schedule.map(Schedule::now);
        for (i, &share) in shares.iter().enumerate() {
            let of_agent = i * width..(i + 1) * width;
            if round.is_some_and(|round| !round.awake[i]) {
                self.kept[of_agent.clone()].copy_from_slice(&mass[of_agent]);
                continue;
            }
            let given = 1.0 - weights.own(i);
            for k in of_agent {
                // The sender gives up what the total really grew by, so rounding loses no mass.
                let total = self.sent[k] + mass[k] * share;
                self.kept[k] = mass[k] - (total - self.sent[k]) * given;
                self.sent[k] = total;
            }
        }
        self.wire.carry(schedule, false, &self.sent, out);
        for ((out, heard), &kept) in out.iter_mut().zip(&mut self.heard).zip(&self.kept) {
            (*out, *heard) = (kept + (*out - *heard), *out);
        }
    }
}

pub(super) struct Mass<'a, L> {
    links: &'a Links,
    of_values: Ledger<'a, L>,
    /// The weights are the same in every lane, and travel without noise.
    of_weights: Ledger<'a, f64>,
    weights: Vec<Pair<f64>>,
    next_weights: Vec<Pair<f64>>,
    /// No agent gives away more weight than leaves it this much. While nothing arrives, its weight
    /// would otherwise shrink geometrically, and its estimate's response to its signal grow so.
    floor: f64,
    /// The share of its mass and weight that each agent mixes in this round.
    shares: Vec<f64>,
}

impl<'a, L: Lane> Mass<'a, L> {
    pub(super) fn new(links: &'a Links, width: usize, noise: Stream) -> Self {
        let agents = links.weights.graph().nodes();
        let channel = links.channel;
        let exact = Wire::new(links, channel.with_exact_numbers(), 1, noise.clone());
        Self {
            links,
            of_values: Ledger::new(Wire::new(links, channel, width, noise), agents * width),
            of_weights: Ledger::new(exact, agents),
            weights: vec![Pair([1.0, 0.0]); agents],
            next_weights: vec![Pair([1.0, 0.0]); agents],
            floor: if channel.is_stale() || channel.is_intermittent() {
                0.5 / channel.depth() as f64
            } else {
                0.0
            },
            shares: vec![1.0; agents],
        }
    }

    pub(super) fn weight(&self, agent: usize) -> f64 {
        self.weights[agent].0[0]
    }

    #[inline(always)]
    pub(super) fn round(
        &mut self,
        schedule: Option<&Schedule>,
        mass: &[Pair<L>],
        out: &mut [Pair<L>],
    ) {
        if self.links.channel.is_reweighted() {
            // Each round's columns sum to 1 and nothing is late or lost, so no totals are needed.
            self.of_values.wire.mix(schedule, mass, out);
            let next = &mut self.next_weights;
            self.of_weights.wire.mix(schedule, &self.weights, next);
            return std::mem::swap(&mut self.weights, next);
        }
        let matrix = &*self.links.weights;
        if self.floor > 0.0 {
            for (i, (share, weight)) in self.shares.iter_mut().zip(&self.weights).enumerate() {
                let spare = 1.0 - self.floor / weight.0[0];
                *share = (spare / (1.0 - matrix.own(i))).clamp(0.0, 1.0);
            }
        }
        self.of_values
            .mix(matrix, schedule, &self.shares, mass, out);
        let next = &mut self.next_weights;
        self.of_weights
            .mix(matrix, schedule, &self.shares, &self.weights, next);
        std::mem::swap(&mut self.weights, next);
    }
}
