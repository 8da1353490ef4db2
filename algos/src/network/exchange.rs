//! One iteration's communication, for any tracker and channel.

use dagt_problems::{Lane, Weights};

use super::Pair;
use super::schedule::Schedule;
use super::wire::Wire;
use crate::tracker::Kind;
use crate::{Channel, Solver};

/// Per-agent factors that correct the plain recursion for unbalanced weights.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scales<'a> {
    /// For the new signals.
    pub signal: Option<&'a [f64]>,
    /// For the estimates before this iteration's mixing.
    pub estimate: Option<&'a [f64]>,
    /// For the estimates after it.
    pub next_estimate: Option<&'a [f64]>,
}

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
        self.kept.copy_from_slice(mass);
        for i in (0..weights.graph().nodes()).filter(|&i| schedule.is_none_or(|s| s.awake[i])) {
            for (k, &mass) in (i * width..(i + 1) * width).zip(&mass[i * width..]) {
                // The sender gives up what the total really grew by, so rounding loses no mass.
                let total = self.sent[k] + mass * shares[i];
                self.kept[k] = mass - (total - self.sent[k]) * (1.0 - weights.own(i));
                self.sent[k] = total;
            }
        }
        self.wire.carry(schedule, false, &self.sent, out);
        for ((out, heard), &kept) in out.iter_mut().zip(&mut self.heard).zip(&self.kept) {
            (*out, *heard) = (kept + (*out - *heard), *out);
        }
    }
}

/// Push-sum's weights, which are the same in every lane and travel without noise.
struct Ratio<'a> {
    ledger: Ledger<'a, f64>,
    weights: [Vec<Pair<f64>>; 2],
    /// No agent gives away more weight than leaves it this much. While nothing arrives, its weight
    /// would otherwise shrink geometrically, and its estimate's response to its signal grow so.
    floor: f64,
    /// The share of its mass and weight that each agent mixes in this round.
    shares: Vec<f64>,
    /// The weights' reciprocals before and after the round.
    factors: [Vec<f64>; 2],
}

enum Carrier<'a, L> {
    Perfect,
    /// Receivers average the newest values that they have.
    Values(Box<Wire<'a, L>>),
    /// Receivers add up the mass that reaches them.
    Mass(Box<(Ledger<'a, L>, Ratio<'a>)>),
}

pub(crate) struct Exchange<'a, L> {
    solver: &'a Solver,
    carrier: Carrier<'a, L>,
    schedule: Option<Schedule>,
    spare: [Vec<Pair<L>>; 2],
    /// The `row-stochastic` tracker's factors, and the rounds that they have been mixed for.
    perron: Vec<f64>,
    rounds: usize,
}

impl<'a, L: Lane> Exchange<'a, L> {
    pub(crate) fn new(solver: &'a Solver) -> Self {
        let (setup, mixer) = (&solver.setup, &solver.mixer);
        let (weights, instance) = (&*setup.weights, setup.model.instance());
        let (n, d) = (instance.agents(), instance.aggregate_dim);
        let channel = if setup.method.central {
            Channel::default()
        } else {
            setup.channel
        };
        let wire = || Wire::new(weights, mixer, channel, d, setup.seed);
        let carrier = if setup.tracking.kind == Kind::PushSum {
            let exact = channel.with_exact_numbers();
            let ratio = Ratio {
                ledger: Ledger::new(Wire::new(weights, mixer, exact, 1, setup.seed), n),
                weights: [(); 2].map(|()| vec![Pair([1.0, 0.0]); n]),
                floor: if channel.is_stale() || channel.is_intermittent() {
                    0.5 / channel.depth() as f64
                } else {
                    0.0
                },
                shares: vec![1.0; n],
                factors: [(); 2].map(|()| vec![1.0; n]),
            };
            Carrier::Mass(Box::new((Ledger::new(wire(), n * d), ratio)))
        } else if channel.is_perfect() {
            Carrier::Perfect
        } else {
            Carrier::Values(Box::new(wire()))
        };
        let zeros = |count| vec![Pair::splat([0.0; 2]); count];
        Self {
            solver,
            carrier,
            schedule: channel
                .is_per_link()
                .then(|| Schedule::new(weights.graph(), channel, setup.seed)),
            spare: [(); 2].map(|()| zeros(if solver.chebyshev.is_some() { n * d } else { 0 })),
            perron: vec![0.0; if solver.perron.is_some() { n } else { 0 }],
            rounds: 0,
        }
    }

    /// Whether what it does depends on the round, so that all lanes must start together.
    pub(crate) fn has_clock(&self) -> bool {
        self.schedule.is_some()
            || self.solver.perron.is_some()
            || match self.carrier {
                Carrier::Perfect => false,
                Carrier::Values(_) => self.solver.setup.channel.noise > 0.0,
                Carrier::Mass(_) => true,
            }
    }

    /// Tells it the first messages of the run that starts in `lane`.
    pub(crate) fn load(&mut self, lane: usize, first: &[Pair<f64>]) {
        if let Carrier::Values(wire) = &mut self.carrier {
            wire.load(lane, first);
        }
    }

    /// Whether the agents mix by the weights alone, on a perfect channel.
    pub(crate) fn is_direct(&self) -> bool {
        matches!(self.carrier, Carrier::Perfect) && self.solver.chebyshev.is_none()
    }

    /// Begins an iteration. Unless the mixing is direct, it does that, and returns true.
    #[inline(always)]
    pub(crate) fn communicate(&mut self, sent: &[Pair<L>], mixed: &mut Vec<Pair<L>>) -> bool {
        let (solver, direct) = (self.solver, self.is_direct());
        self.rounds += 1;
        if let Some(perron) = &solver.perron {
            perron.factors(&solver.mixer, self.rounds, &mut self.perron);
        }
        if direct {
            return false;
        }
        if let Some(schedule) = &mut self.schedule {
            schedule.advance();
        }
        let Self {
            carrier,
            schedule,
            spare,
            ..
        } = self;
        let mut round = |values: &[Pair<L>], out: &mut [Pair<L>]| {
            L::vectorize(
                #[inline(always)]
                || carrier.round(solver, schedule.as_ref(), values, out),
            );
        };
        match &solver.chebyshev {
            Some(chebyshev) => chebyshev.apply(sent, mixed, spare, round),
            None => round(sent, mixed),
        }
        true
    }

    #[inline(always)]
    pub(crate) fn scales(&self) -> Scales<'_> {
        let factors = |which: usize| match &self.carrier {
            Carrier::Mass(mass) => Some(&mass.1.factors[which][..]),
            _ => None,
        };
        let signal = self.solver.perron.is_some().then_some(&self.perron[..]);
        Scales {
            signal,
            estimate: factors(0),
            next_estimate: factors(1),
        }
    }

    /// Who is awake, unless everyone always is.
    #[inline(always)]
    pub(crate) fn awake(&self) -> Option<&[bool]> {
        let sleepy = self
            .schedule
            .as_ref()
            .filter(|_| self.solver.setup.channel.wake < 1.0);
        sleepy.map(|schedule| &schedule.awake[..])
    }

    /// The rounds, the numbers sent and the gradient calls of a run that has reached `iteration`.
    pub(crate) fn costs(&self, iteration: u64) -> [u64; 3] {
        let setup = &self.solver.setup;
        let (graph, d) = (setup.weights.graph(), setup.model.instance().aggregate_dim);
        let rounds = if setup.method.central {
            0
        } else {
            iteration.saturating_mul(setup.gossip as u64)
        };
        let (messages, gradients) = match &self.schedule {
            Some(schedule) => (schedule.messages, schedule.wakings),
            None => (
                rounds.saturating_mul(graph.links() as u64),
                iteration.saturating_mul(graph.nodes() as u64),
            ),
        };
        let extra = match setup.tracking.kind {
            Kind::PushSum => 1,
            Kind::RowStochastic => graph.nodes(),
            _ => 0,
        };
        [
            rounds,
            messages.saturating_mul((2 * d + extra) as u64),
            gradients,
        ]
    }
}

impl<L: Lane> Carrier<'_, L> {
    /// One round of mixing.
    #[inline(always)]
    fn round(
        &mut self,
        solver: &Solver,
        schedule: Option<&Schedule>,
        values: &[Pair<L>],
        out: &mut [Pair<L>],
    ) {
        let (weights, width) = (
            &*solver.setup.weights,
            solver.setup.model.instance().aggregate_dim,
        );
        match self {
            Self::Perfect => solver.mixer.apply(values, width, 0, out),
            Self::Values(wire) => {
                wire.carry(schedule, true, values, out);
                for (i, out) in out.chunks_exact_mut(width).enumerate() {
                    for (out, &own) in out.iter_mut().zip(&values[i * width..]) {
                        *out = *out + own * weights.own(i);
                    }
                }
            }
            Self::Mass(mass) => {
                let (
                    ledger,
                    Ratio {
                        ledger: of_weights,
                        weights: [now, next],
                        floor,
                        shares,
                        factors,
                    },
                ) = &mut **mass;
                for (i, (share, weight)) in shares
                    .iter_mut()
                    .zip(&*now)
                    .enumerate()
                    .filter(|_| *floor > 0.0)
                {
                    *share =
                        ((1.0 - *floor / weight.0[0]) / (1.0 - weights.own(i))).clamp(0.0, 1.0);
                }
                ledger.mix(weights, schedule, shares, values, out);
                of_weights.mix(weights, schedule, shares, now, next);
                std::mem::swap(now, next);
                factors.swap(0, 1);
                factors[1]
                    .iter_mut()
                    .zip(now)
                    .for_each(|(factor, weight)| *factor = 1.0 / weight.0[0]);
            }
        }
    }
}
